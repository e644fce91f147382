"""Narrower lines: with some placements fixed, or with only those that a good enough schedule can use."""

from dataclasses import dataclass, replace

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.exact.encoding.formulation import formulate, pooling_loses_nothing
from rotasquare.engines.exact.model import Abandoned, read
from rotasquare.engines.exact.runners import run_linear, suits_highs
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.instance import chosen
from rotasquare.engines.lines import Lines
from rotasquare.engines.task import Kept, Task
from rotasquare.model.arrays import Floats, Ints, Mask


def restricted(lines: Lines, offered: Mask, fixed: Mask) -> Lines:
    """The schedules that have every `fixed` triple, and otherwise only `offered` ones."""
    in_round, with_item, seated = fixed.any(axis=1), fixed.any(axis=2), fixed.sum(axis=0)
    clashing = np.expand_dims(in_round, 1) | np.expand_dims(with_item, 2) | (seated >= lines.high)
    return replace(
        lines,
        allowed=lines.allowed & (fixed | (offered & ~clashing)),
        round_due=lines.round_due | in_round,
        item_due=lines.item_due | with_item,
    )


def with_items_of(grid: Ints, lines: Lines) -> Lines:
    """The schedules that give everyone the same items as `grid` does, in any order."""
    pairs = np.asarray(chosen(grid, len(lines.low)).any(axis=2))
    return replace(lines, allowed=lines.allowed & pairs[:, :, None], item_due=pairs)


@dataclass(frozen=True, eq=False)
class Prices:
    """A solved linear relaxation. Going against a triple's profit lowers `bound` by as much."""

    bound: float
    profits: Floats  # [agent, item, round], or [agent, item, 1] where rounds are pooled
    shares: Floats  # likewise: the fractional schedule

    def lines_reaching(self, target: float, lines: Lines) -> Lines:
        """Lines that every schedule with a score of `target` or more keeps to."""
        spare = self.bound - target + 1e-6
        return self._narrowed(lines, self.profits >= -spare, self.profits > spare)

    def lines_around(self, free: Mask, lines: Lines) -> Lines:
        """All but the `free` agents keep their part of the fractional schedule, which must be whole."""
        free = free[:, None, None]
        return self._narrowed(lines, np.broadcast_to(free, self.shares.shape), ~free & (self.shares > 0.5))

    @property
    def divided(self) -> Mask:
        """[agent]: whether they have a fraction of some placement."""
        return np.asarray((np.abs(self.shares - np.rint(self.shares)) > 1e-6).any(axis=(1, 2)))

    def _narrowed(self, lines: Lines, offered: Mask, fixed: Mask) -> Lines:
        if offered.shape == lines.allowed.shape:
            return restricted(lines, offered, fixed)
        allowed = np.broadcast_to(lines.allowed[:, :, :1] & (offered | fixed), lines.allowed.shape)
        return replace(lines, allowed=allowed, item_due=lines.item_due | fixed[:, :, 0])


def find_prices(task: Task, best: Incumbent, budget: Budget) -> Prices | None:
    """Solves the task's linear relaxation, and reports its bound. None if no solution was found."""
    try:
        formulation = formulate(task, budget, best.grid, pooled=pooling_loses_nothing(task))
    except Abandoned:
        return None
    program, encoding = formulation.program, formulation.encoding
    # An old schedule is all but the answer, which simplex reaches sooner than presolve would end.
    options = {"presolve": "off"} if task.aim == Kept() else {}
    answer = run_linear(program, budget, options=options)
    if answer.status == "infeasible" and suits_highs(program, best.slack):
        best.exhaust("highs")
    if answer.values is None or answer.duals is None:
        return None
    bound, profits = program.priced(answer.duals)
    best.tighten(bound)
    profits = np.where(encoding.forced, np.inf, read(encoding.placed, profits))
    return Prices(bound, profits, read(encoding.placed, answer.values))


def choices(task: Task) -> int:
    """About how many variables a solver would have to decide."""
    lines = task.instance.lines
    if pooling_loses_nothing(task):
        return int(np.count_nonzero(lines.allowed[:, :, 0] & ~lines.item_due))
    options = lines.allowed.sum(axis=1)
    return int(options.sum(where=(options > 1) | ~lines.round_due))


def passing_on(task: Task, best: Incumbent) -> Incumbent:
    """For another task on the same instance. Its schedules are offered to `best`, and its bounds are not."""
    offered = best.grid

    def pass_on(other: Incumbent) -> None:
        nonlocal offered
        if other.grid is not None and other.grid is not offered:
            offered = other.grid
            best.offer(other.grid, other.method)

    other = Incumbent(task, is_valid=best.is_valid, on_change=pass_on)
    if best.grid is not None:
        other.offer(best.grid, best.method)
    return other


def within(task: Task, best: Incumbent, lines: Lines) -> Incumbent:
    """For a search of narrower lines."""
    inner = passing_on(task.within(lines), best)
    inner.tighten(best.bound)
    return inner

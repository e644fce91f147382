"""The strategy for tasks that the fast engines cannot take: with rules, fairness, holds or a leximin aim."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.exact.formulation import counts_moves
from rotasquare.engines.exact.keeping import by_counting, keeping_prices, lines_keeping
from rotasquare.engines.exact.narrowing import Prices, choices, find_prices, restricted, within
from rotasquare.engines.exact.neighbourhoods import Search
from rotasquare.engines.exact.outlines import best_outline
from rotasquare.engines.exact.repair import Repair
from rotasquare.engines.exact.solve import solve_exactly
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.instance import chosen
from rotasquare.engines.lines import Lines
from rotasquare.engines.task import Kept, Lowest, Task, Total
from rotasquare.model.arrays import Ints, same_every_round

Plain = Callable[[Task, Incumbent, Budget], None]

# In variables left to decide.
_SMALL = 3_000  # the exact model goes first
_SMALL_REPLAN = 40_000  # the same, where old placements make it easy
_PROVABLE = 150_000  # it gets the time that the search cannot use


def maximise(task: Task, best: Incumbent, budget: Budget, plain: Plain, *, method: str = "auto") -> None:
    """Reports to `best` until it is settled or the budget ends.

    Args:
        plain: runs the fast engines on a plain task whose aim is Total, Kept or Lowest(1).
        method: "search" keeps to neighbourhoods for as long as they are smaller than the task.
    """
    for hold in task.holds:
        if hold.aim == Kept() and not best.settled:
            task = task.within(lines_keeping(hold.least, task.instance, _part(budget, 0.4)))
    strategy = _Strategy(task, best, budget, plain, prefers_search=method == "search")
    if task.aim == Kept():
        strategy.keep_most()
    strategy.pursue()


def _part(budget: Budget, share: float) -> Budget:
    """Work ends the stage. The clock does so only on a machine that is much slower than work assumes."""
    work = share * min(budget.scale, budget.work)
    return replace(budget.stage(work, time_share=min(2 * share + 0.1, 0.8)), scale=work)


@dataclass(eq=False)
class _Strategy:
    task: Task
    best: Incumbent
    budget: Budget
    plain: Plain
    prefers_search: bool
    prices: Prices | None = None

    @property
    def over(self) -> bool:
        return self.best.settled or self.budget.spent()

    def keep_most(self) -> None:
        """Looks for a schedule that meets a bound, as one that does leaves very little to decide."""
        instance = self.task.instance
        self._try_to_reach(*by_counting(instance))
        if not self.over:
            self.prices = keeping_prices(instance, _part(self.budget, 0.4), self.best)
        if self.prices is not None and not self.over:
            target = math.floor(min(self.prices.bound, self.best.bound))
            if self.prices.bound - target < 1:
                self._try_to_reach(target, self.prices.lines_reaching(target, instance.lines))

    def _try_to_reach(self, target: int, lines: Lines) -> None:
        """All schedules that score `target` keep to `lines`, and none scores more."""
        self.best.tighten(target)
        if not self.over:
            inner = within(self.task, self.best, lines.tightened())
            if inner.task.instance.lines.evidently_impossible():
                inner.exhaust("counting")
            replace(self, task=inner.task, best=inner, budget=_part(self.budget, 0.3), prices=None).pursue()
            self.best.tighten(max(inner.bound, target - 1))

    def pursue(self) -> None:
        if self.over:
            return
        small = choices(self.task) <= (_SMALL_REPLAN if counts_moves(self.task) else _SMALL)
        if small and not self.prefers_search:
            solve_exactly(self.task, self.best, _part(self.budget, 0.15))
        repair = None if self.over else self._repair_a_relaxation()
        if not self.over and not small:
            self._use_prices()
        while self.best.grid is None and not self.over:
            self._find_any(repair)
        if not self.over:
            self._improve()

    def _repair_a_relaxation(self) -> Repair | None:
        """The best schedule without the rules is often valid, and otherwise near a good one that is."""
        task, best = self.task, self.best
        fast = task.aim in (Total(), Kept(), Lowest())
        if best.grid is not None and not fast:
            return None
        relaxed = self._solve_plainly(task.relaxed() if fast else replace(task.relaxed(), aim=Total()))
        if relaxed.impossible:
            best.exhaust(relaxed.method)
        elif fast:
            best.tighten(relaxed.bound)
        start = relaxed.grid
        if start is not None:
            best.offer(start, relaxed.method)
        if not self.over and (outlined := self._follow_outline()) is not None:
            start = outlined
        if start is None or self.over or task.score(start) <= best.score:
            return None
        repair = Repair(task, best, start)
        repair.run(_part(self.budget, 0.3 if best.grid is None else 0.15))
        return repair

    def _solve_plainly(self, task: Task) -> Incumbent:
        relaxed = Incumbent(task)
        if self.best.grid is not None:
            relaxed.offer(self.best.grid, self.best.method)
        self.plain(task, relaxed, _part(self.budget, 0.2))
        return relaxed

    def _follow_outline(self) -> Ints | None:
        """A schedule that meets all that the rules say about who gets what, and about which cells run."""
        task, instance = self.task, self.task.instance
        if instance.only_lines or counts_moves(task) or not same_every_round(instance.weights):
            return None
        outline = best_outline(task, self.best, _part(self.budget, 0.3))
        if outline is None or self.over:
            return None
        grid = outline.schedule(task, self.budget)
        if grid is not None and not self.best.offer(grid, "highs"):  # first by changing only the rounds
            kept = chosen(grid, instance.shape[1]).any(axis=2, keepdims=True)
            lines = restricted(instance.lines, kept, np.zeros_like(instance.open))
            repair = Repair(task.within(replace(lines, item_due=kept[:, :, 0])), self.best, grid)
            repair.run(_part(self.budget, 0.1))
            grid = repair.grid
        if grid is None:
            grid = self._solve_plainly(replace(task.relaxed().within(outline.lines), aim=Total())).grid
        if grid is not None:
            self.best.offer(grid, "highs")
        return grid

    def _use_prices(self) -> None:
        """The linear relaxation gives a bound, and is often whole for all but a few agents."""
        task, best = self.task, self.best
        outlined = same_every_round(task.instance.weights) and not task.instance.only_lines
        if self.prices is None and (counts_moves(task) or not outlined):
            self.prices = find_prices(task, best, _part(self.budget, 0.3))
        if self.prices is None or self.over:
            return
        divided = self.prices.divided
        rng = np.random.default_rng(task.seed)
        free = divided | (rng.random(len(divided)) * choices(task) < _SMALL)
        inner = within(task, best, self.prices.lines_around(free, task.instance.lines))
        solve_exactly(inner.task, inner, _part(self.budget, 0.1))

    def _find_any(self, repair: Repair | None) -> None:
        """Only the exact model can prove that there is no schedule, so the two take turns."""
        if repair is None or repair.finished:
            solve_exactly(self.task, self.best, self.budget)
            self.budget = self.budget.stage(self.budget.work if self.best.grid is not None else 0)
            return
        if choices(self.task) <= _PROVABLE:
            solve_exactly(self.task, self.best, _part(self.budget, 0.2))
        if self.best.grid is None and not self.over:
            repair.run(_part(self.budget, 0.3))

    def _improve(self) -> None:
        """Searches until that stops paying, and then tries for a proof."""
        task, best, budget = self.task, self.best, self.budget
        search = Search(task, best)
        if not self.prefers_search:
            search.run(budget, patience=budget.scale / (10 if choices(task) <= _SMALL else 5))
            lines = task.instance.lines
            if self.prices is not None:
                lines = self.prices.lines_reaching(best.score, lines)
            if not self.over and choices(task.within(lines)) <= _PROVABLE:
                solve_exactly(task.within(lines), best, budget)
        search.run(budget)

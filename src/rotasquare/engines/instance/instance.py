"""A problem as the engines see it: in positions and whole numbers, without names or rules."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from rotasquare.engines.instance.constraints import Constraint, Count, Meetings, Pairwise, SameCell, Schedule
from rotasquare.engines.instance.limits import Limits
from rotasquare.engines.instance.lottery import Lottery
from rotasquare.engines.instance.objectives import Objective, Product
from rotasquare.engines.instance.weights import Scale
from rotasquare.model.allocation import Allocation, from_grid
from rotasquare.model.arrays import Ints, Mask, stored
from rotasquare.model.past import Past

_Kind = TypeVar("_Kind", bound=Constraint)


@dataclass(frozen=True, eq=False)
class Instance:
    """A schedule is an [agent, round] grid of items, with IDLE for no placement.

    It is valid when it keeps to `limits`, `thresholds`, the hard `constraints` and `require`. Arrays over
    triples may repeat one layer in every round without storing it (`model.arrays.stored`).
    """

    weights: Ints  # [agent, item, round]
    scale: Scale
    open: Mask  # neither closed nor banned; in a frozen round, only the old placement
    due: Ints  # [agent]: placements in a complete schedule
    seats: Ints  # [item, round]: the problem's capacity, whatever is frozen
    complete: bool
    limits: Limits
    thresholds: Ints  # [item, round]: an optional cell holds nobody or at least this many; else 0
    optional: Mask  # [item, round]: the cells that may stay empty whatever their minimum
    constraints: tuple[Constraint, ...]  # the side constraints: those that the limits cannot express
    absorbed: tuple[Constraint, ...]  # those that they do express, for explanations; dropped by `shuffled`
    require: tuple[str, ...]
    past: Past | None
    lottery: Lottery

    @property
    def shape(self) -> tuple[int, int, int]:
        agents, items, rounds = self.weights.shape
        return agents, items, rounds

    @cached_property
    def hard(self) -> tuple[Constraint, ...]:
        return tuple(constraint for constraint in self.constraints if constraint.hard)

    @cached_property
    def soft(self) -> tuple[Constraint, ...]:
        return tuple(constraint for constraint in self.constraints if not constraint.hard)

    @cached_property
    def present(self) -> Mask:
        """[agent, round]: whether the agent has an open cell."""
        return np.broadcast_to(stored(self.open).any(axis=1), self.limits.round_due.shape)

    @cached_property
    def teams(self) -> Ints:
        """A label for each agent, shared by those who cannot move without each other."""
        return teams_of(self.shape[0], [one for one in self.of_kind(SameCell) if one.hard])

    def of_kind(self, kind: type[_Kind]) -> list[_Kind]:
        return [constraint for constraint in self.constraints if isinstance(constraint, kind)]

    def schedule(self, grid: Ints) -> Schedule:
        """A grid in the forms that constraints count. It should keep to the limits."""
        cut = self.limits.stints and self.limits.stints.cut(grid)
        return Schedule(grid, *(cut or (grid, grid)), self.present, self.shape[1])

    def admits(self, grid: Ints) -> bool:
        """Whether a grid is valid, fairness apart."""
        if not self.limits.admit(grid):
            return False
        schedule = self.schedule(grid)
        if (
            self.thresholds.any()
            and (schedule.running & (schedule.loads(np.arange(len(grid))) < self.thresholds)).any()
        ):
            return False
        return not any(constraint.broken(schedule) for constraint in self.hard)

    def penalty(self, grid: Ints) -> int:
        """What the soft constraints charge for a grid, in weights."""
        schedule = self.schedule(grid)
        return sum((constraint.penalty or 0) * constraint.broken(schedule) for constraint in self.soft)

    def slack(self, objective: Objective) -> int:
        """The gap to a bound that still counts as optimal. Only the problem's own values are ever rounded."""
        if isinstance(objective, Product):
            return 3 * len(self.due)  # each logarithm is rounded, and so are the rows that bound it
        return self.scale.slack(objective.terms(self.due)) if objective.gains is self.weights else 0

    def relaxed(self) -> "Instance":
        """With nothing but its limits."""
        return replace(self, thresholds=np.zeros_like(self.thresholds), constraints=(), require=())

    def shuffled(self, rng: np.random.Generator) -> "Instance":
        """In an order drawn by lot, and with like pairs joined in one constraint, as the engines take it."""
        ordered = self.limits.stints is not None or any(constraint.ordered for constraint in self.constraints)
        lottery, past = Lottery.draw(self.shape, rng, ordered=ordered), self.past
        is_open = lottery.shuffle_triples(self.open)
        return replace(
            self,
            weights=lottery.shuffle_triples(self.weights),
            open=is_open,
            due=self.due[lottery.agents],
            seats=lottery.shuffle_cells(self.seats),
            limits=self.limits.shuffled(lottery),
            thresholds=lottery.shuffle_cells(self.thresholds),
            optional=lottery.shuffle_cells(self.optional),
            constraints=tuple(constraint.shuffled(lottery) for constraint in _joined(self.constraints)),
            absorbed=(),
            past=past and Past(lottery.shuffle_grid(past.grid), past.frozen[lottery.rounds]),
            lottery=lottery,
        )

    def allocation(self, grid: Ints) -> Allocation:
        """A schedule in the problem's own positions."""
        return from_grid(self.lottery.restore_grid(grid))


def teams_of(agents: int, together: list[SameCell]) -> Ints:
    """A label for each agent, shared by those whom these constraints link, directly or not."""
    if not together:
        return np.arange(agents)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = np.hstack(
        [one.pairs if one.zipped else [one.involved[1:], one.involved[:-1]] for one in together]
    )
    graph = coo_array((np.ones(links.shape[1]), tuple(links)), (agents, agents))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64)


def joined_counts(constraints: Iterable[Constraint]) -> Iterator[Constraint]:
    """Counts of the same window become one, since a table may have a row for each agent."""
    alike: dict[object, list[Count]] = defaultdict(list)
    for one in constraints:
        if isinstance(one, Count):
            alike[
                one.window.items.tobytes(), one.window.rounds.tobytes(), one.window.mark, one.penalty
            ].append(one)
        else:
            yield one
    for group in alike.values():
        agents, low, high = map(
            np.concatenate, zip(*((one.agents, one.low, one.high) for one in group), strict=True)
        )
        yield replace(group[0], agents=agents, low=low, high=high)


def _joined(constraints: Iterable[Constraint]) -> list[Constraint]:
    """Those about a single pair are zipped into one where they differ in nothing else."""
    joined: list[Constraint] = []
    alike: dict[object, list[Pairwise]] = defaultdict(list)
    for one in constraints:
        if isinstance(one, Pairwise) and len(one.agents) == len(one.others) == 1 and one.agents != one.others:
            detail = (one.most, id(one.prior)) if isinstance(one, Meetings) else None
            alike[type(one), one.penalty, one.rounds.tobytes(), detail].append(one)
        else:
            joined.append(one)
    for group in alike.values():
        agents, others = np.array([(one.agents[0], one.others[0]) for one in group]).T
        joined.append(replace(group[0], agents=agents, others=others, zipped=True))
    return joined

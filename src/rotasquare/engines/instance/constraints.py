"""The side constraints: the few kinds to which every rule is compiled.

Engines, the lottery, explanations and reasons see only these. Frozen rounds and history are folded in
already, so a constraint means just what its fields say. Whoever takes constraints apart by kind ends with
`unknown_kind`.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Literal, NoReturn, Self

import numpy as np

from rotasquare.engines.instance.lottery import Lottery
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints, Mask

UNLIMITED = 2**30  # the upper limit of a count that has none

Mark = Literal["fills", "starts", "ends"]


@dataclass(frozen=True, eq=False)
class Schedule:
    """A schedule in the forms that constraints count. All are [agent, round], with an item or IDLE."""

    fills: Ints
    starts: Ints  # only in a stint's first round
    ends: Ints  # only in its last
    present: Mask  # whether the agent has an open cell
    items: int

    def loads(self, agents: Ints) -> Ints:
        """[item, round]: how many of these agents are there."""
        rounds = self.fills.shape[1]
        cells = (self.fills[agents] + 1) * rounds + np.arange(rounds)
        return np.bincount(cells.ravel(), minlength=(self.items + 1) * rounds).reshape(-1, rounds)[1:]

    @cached_property
    def running(self) -> Mask:
        """[item, round]: whether anyone is there."""
        return self.loads(np.arange(len(self.fills))) > 0


@dataclass(frozen=True, eq=False)
class Window:
    """Some items in some rounds, and what counts there: rounds filled, or stints that start or end."""

    items: Mask
    rounds: Mask
    mark: Mark = "fills"

    @property
    def cells(self) -> Mask:
        return np.outer(self.items, self.rounds)

    def count(self, schedule: Schedule, agents: Ints) -> Ints:
        """For each of `agents`."""
        marks = getattr(schedule, self.mark)[agents]
        return np.asarray((self.items[marks] & (marks != IDLE) & self.rounds).sum(axis=1))

    def shuffled(self, lottery: Lottery) -> "Window":
        return Window(self.items[lottery.items], self.rounds[lottery.rounds], self.mark)


@dataclass(frozen=True, eq=False, kw_only=True)
class Constraint:
    """What all kinds share. The traits' defaults are the cautious ones."""

    agents: Ints
    rule: int | None = None  # its position among the problem's rules; None for what history alone forbids
    penalty: int | None = None  # in weights, for each unit broken; None where it must hold

    personal: ClassVar[bool] = False  # whether it is about each of its agents alone

    @property
    def hard(self) -> bool:
        return self.penalty is None

    @property
    def ordered(self) -> bool:
        """Whether it has to do with the order of the rounds."""
        return True

    @property
    def involved(self) -> Ints:
        """Everyone whose placements it can depend on."""
        return self.agents

    def broken(self, schedule: Schedule) -> int:
        """By how many units."""
        raise NotImplementedError

    def shuffled(self, lottery: Lottery) -> Self:
        raise NotImplementedError


@dataclass(frozen=True, eq=False, kw_only=True)
class Count(Constraint):
    """Each agent's count in `window` lies between their `low` and `high`. A unit is one short or over."""

    window: Window
    low: Ints  # for each of `agents`
    high: Ints

    personal = True

    @property
    def ordered(self) -> bool:
        return 1 < int(self.window.rounds.sum()) < len(self.window.rounds)

    def excess(self, schedule: Schedule) -> Ints:
        """For each of `agents`."""
        return _outside(self.window.count(schedule, self.agents), self.low, self.high)

    def broken(self, schedule: Schedule) -> int:
        return int(self.excess(schedule).sum())

    def shuffled(self, lottery: Lottery) -> Self:
        return replace(self, agents=lottery.places[self.agents], window=self.window.shuffled(lottery))


@dataclass(frozen=True, eq=False, kw_only=True)
class Implication(Constraint):
    """An agent with any count in `trigger` has some in `then` or, unless `wanted`, none.

    A unit is an agent.
    """

    trigger: Window
    then: Window
    wanted: bool

    personal = True

    def excess(self, schedule: Schedule) -> Ints:
        """For each of `agents`."""
        triggered, followed = (
            window.count(schedule, self.agents) > 0 for window in (self.trigger, self.then)
        )
        return np.asarray(triggered & (followed != self.wanted), np.int64)

    def broken(self, schedule: Schedule) -> int:
        return int(self.excess(schedule).sum())

    def shuffled(self, lottery: Lottery) -> Self:
        trigger, then = self.trigger.shuffled(lottery), self.then.shuffled(lottery)
        return replace(self, agents=lottery.places[self.agents], trigger=trigger, then=then)


@dataclass(frozen=True, eq=False, kw_only=True)
class CountRange(Constraint):
    """The agents' counts in `window`, each on top of their `prior`, differ by at most `most`."""

    window: Window
    prior: Ints  # for each of `agents`
    most: int

    def broken(self, schedule: Schedule) -> int:
        return max(int(np.ptp(self.window.count(schedule, self.agents) + self.prior)) - self.most, 0)

    def shuffled(self, lottery: Lottery) -> Self:
        return replace(self, agents=lottery.places[self.agents], window=self.window.shuffled(lottery))


@dataclass(frozen=True, eq=False, kw_only=True)
class _OnCells(Constraint):
    """About who is in the cells of `window`, and so never about order."""

    window: Window

    @property
    def ordered(self) -> bool:
        return False

    def shuffled(self, lottery: Lottery) -> Self:
        return replace(self, agents=lottery.places[self.agents], window=self.window.shuffled(lottery))


@dataclass(frozen=True, eq=False, kw_only=True)
class Load(_OnCells):
    """In each round of `window`, `low` to `high` of the agents are on its items. A unit is one short or over.

    With `unless_empty`, a round in which nobody at all is on those items is let off.
    """

    low: int
    high: int
    unless_empty: bool = False

    def broken(self, schedule: Schedule) -> int:
        items, rounds = self.window.items, self.window.rounds
        if self.unless_empty:
            rounds = rounds & schedule.running[items].any(axis=0)
        return int(
            _outside(schedule.loads(self.agents)[items].sum(axis=0), self.low, self.high)[rounds].sum()
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class LoadRange(_OnCells):
    """In the one round of `window`, the numbers of the agents on its items differ by at most `most`.

    An item that is `optional` does not count while nobody at all is on it.
    """

    optional: Mask  # [item]
    most: int

    def broken(self, schedule: Schedule) -> int:
        counted = self.window.cells & (schedule.running | ~self.optional[:, None])
        return max(int(np.ptp(schedule.loads(self.agents)[counted])) - self.most, 0) if counted.any() else 0

    def shuffled(self, lottery: Lottery) -> Self:
        return replace(super().shuffled(lottery), optional=self.optional[lottery.items])


@dataclass(frozen=True, eq=False, kw_only=True)
class Running(_OnCells):
    """At most `most` cells of `window` hold anyone. A unit is a cell over. `agents` is everyone."""

    most: int

    def broken(self, schedule: Schedule) -> int:
        return max(int(np.count_nonzero(schedule.running & self.window.cells)) - self.most, 0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Pairwise(Constraint):
    """About each pair of two different agents, one of `agents` and one of `others`, in `rounds`.

    Where `zipped`, the two are lists of equal length, and the pairs are only those side by side.
    """

    others: Ints
    rounds: Mask
    zipped: bool = False

    @property
    def ordered(self) -> bool:
        return False

    @cached_property
    def involved(self) -> Ints:
        return np.union1d(self.agents, self.others)

    @cached_property
    def pairs(self) -> Ints:
        """[2, pair], each pair once. Between two large groups there are very many."""
        if self.zipped:
            return np.array([self.agents, self.others])
        pairs = np.sort(np.reshape(np.meshgrid(self.agents, self.others), (2, -1)), axis=0)
        return np.asarray(np.unique(pairs[:, pairs[0] != pairs[1]], axis=1))

    def shuffled(self, lottery: Lottery) -> Self:
        agents, others = lottery.places[self.agents], lottery.places[self.others]
        return replace(self, agents=agents, others=others, rounds=self.rounds[lottery.rounds])

    def _pairs_within(self, labels: Ints) -> int:
        """Over the columns of [agent, column] labels, how many pairs have the same one, other than IDLE."""
        if self.zipped:
            ones = labels[self.agents]
            return int(np.count_nonzero((ones == labels[self.others]) & (ones != IDLE)))
        columns = labels.shape[1]
        size = (int(labels.max(initial=0)) + 2) * columns
        ones, others, both = (
            np.bincount(((labels[group] + 1) * columns + np.arange(columns)).ravel(), minlength=size)[
                columns:
            ]
            for group in (self.agents, self.others, np.intersect1d(self.agents, self.others))
        )
        return int((ones * others - both * (both + 1) // 2).sum())


@dataclass(frozen=True, eq=False, kw_only=True)
class SameCell(Pairwise):
    """A pair has the same item, or none, wherever both are present. A unit is a pair in a round."""

    def broken(self, schedule: Schedule) -> int:
        bound = schedule.present & self.rounds
        return self._pairs_within(np.where(bound, 0, IDLE)) - self._pairs_within(
            np.where(bound, schedule.fills + 1, IDLE)
        )

    def links(self, present: Mask) -> Ints:
        """[3, link] of (agent, leader, round): fewer equalities than pairs, which imply them all."""
        present = present & self.rounds
        if self.zipped:
            pair, rounds = np.nonzero(present[self.agents] & present[self.others])
            return np.array([self.agents[pair], self.others[pair], rounds])
        members = self.involved
        bound = present[members] & present[self.agents].any(axis=0) & present[self.others].any(axis=0)
        positions, rounds = np.nonzero(bound)
        links = np.array([members[positions], members[bound.argmax(axis=0)][rounds], rounds])
        return np.asarray(links[:, links[0] != links[1]])


@dataclass(frozen=True, eq=False, kw_only=True)
class Meetings(Pairwise):
    """A pair shares at most `most` cells, less those that it shares in `prior`. A unit is a meeting over."""

    most: int
    prior: Ints | None = None  # [agent, earlier round], over all agents

    def allowance(self, ones: Ints, others: Ints) -> Ints:
        """How often these pairs may still meet. The arguments broadcast."""
        if self.prior is None:
            return np.full(np.broadcast_shapes(ones.shape, others.shape), self.most)
        return np.maximum(self.most - meetings(self.prior, ones, others), 0)

    def broken(self, schedule: Schedule) -> int:
        grid = schedule.fills[:, self.rounds]
        if self.most == 0:
            return self._pairs_within(grid)
        if self.zipped:
            return self._excess(grid, self.agents, self.others, 2) // 2
        # A block at a time, as all pairs at once may not fit. One that turns up twice counts half each time.
        twice = np.isin(np.arange(len(grid)), np.intersect1d(self.agents, self.others))
        blocks = np.array_split(self.agents[:, None], len(self.agents) * len(self.others) // 2**21 + 1)
        return (
            sum(
                self._excess(grid, ones, self.others, 2 - (twice[ones] & twice[self.others]))
                for ones in blocks
            )
            // 2
        )

    def shuffled(self, lottery: Lottery) -> Self:
        prior = None if self.prior is None else self.prior[lottery.agents]
        return replace(super().shuffled(lottery), prior=prior)

    def _excess(self, grid: Ints, ones: Ints, others: Ints, weight: Ints | int) -> int:
        over = np.maximum(meetings(grid, ones, others) - self.allowance(ones, others), 0)
        return int((over * (ones != others) * weight).sum())


@dataclass(frozen=True, eq=False, kw_only=True)
class EvenTransitions(Constraint):
    """Over all of the agents, each item directly follows each other item equally often. It is never soft."""

    def broken(self, schedule: Schedule) -> int:
        first, second = schedule.fills[self.agents, :-1], schedule.fills[self.agents, 1:]
        steps = (first * schedule.items + second)[(first != IDLE) & (second != IDLE) & (first != second)]
        counts = np.unique(steps, return_counts=True)[1]
        every_step = len(counts) == schedule.items * (schedule.items - 1)
        return int(counts.max(initial=0) - (counts.min() if every_step and len(counts) else 0))

    def shuffled(self, lottery: Lottery) -> Self:
        return replace(self, agents=lottery.places[self.agents])


def unknown_kind(constraint: Constraint) -> NoReturn:
    raise NotImplementedError(
        f"A constraint of the kind {type(constraint).__name__} is not provided for here."
    )


def meetings(grid: Ints, ones: Ints, others: Ints) -> Ints:
    """How many cells each pair shares. `ones` and `others` broadcast."""
    counts = np.zeros(np.broadcast_shapes(ones.shape, others.shape), np.int32)
    for items in grid.T:
        counts += np.where(items == IDLE, IDLE - 1, items)[ones] == items[others]
    return counts.astype(np.int64)


def _outside(counts: Ints, low: Ints | int, high: Ints | int) -> Ints:
    return np.asarray(np.maximum(low - counts, 0) + np.maximum(counts - high, 0))

"""One stage of a goal: a whole number to maximise, while the gains of earlier stages are kept."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rotasquare.engines.instance import Instance, chosen, earned
from rotasquare.engines.lines import Lines
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints


@dataclass(frozen=True)
class Total:
    """The sum of utilities."""


@dataclass(frozen=True)
class Kept:
    """How many of the old placements stay."""


@dataclass(frozen=True)
class Lowest:
    """The sum of the `count` lowest utilities. With 1, the egalitarian value."""

    count: int = 1


@dataclass(frozen=True)
class Capped:
    """The sum of utilities, each counted only up to `cap`: one for all, or one for each agent."""

    cap: int | tuple[int, ...]


Aim = Total | Kept | Lowest | Capped


def score(aim: Aim, instance: Instance, grid: Ints) -> int:
    if isinstance(aim, Kept):
        assert instance.past is not None
        return int(np.count_nonzero((grid == instance.past.grid) & (grid != IDLE)))
    return measure(aim, earned(instance.weights, grid))


def measure(aim: Aim, utilities: Ints) -> int:
    """The aim's score from what each agent earns of a task's gains."""
    match aim:
        case Total() | Kept():
            return int(utilities.sum())
        case Lowest(count):
            return int(np.partition(utilities, count - 1)[:count].sum())
        case Capped(cap):
            return int(np.minimum(utilities, cap).sum())


@dataclass(frozen=True)
class Hold:
    """A schedule must score at least this on `aim`."""

    aim: Aim
    least: int


@dataclass(frozen=True, eq=False)
class Task:
    instance: Instance
    aim: Aim
    holds: tuple[Hold, ...] = ()
    seed: int = 0  # for an engine's own random choices

    @property
    def plain(self) -> bool:
        """Whether lines are all that limits a schedule."""
        return self.instance.only_lines and not self.holds

    @cached_property
    def gains(self) -> Ints:
        """What each triple adds to the aim, or to its agent's utility where the aim is not a plain sum."""
        if isinstance(self.aim, Kept):
            assert self.instance.past is not None
            return chosen(self.instance.past.grid, self.instance.shape[1]).astype(np.int64)
        return self.instance.weights

    @property
    def terms(self) -> int:
        """How many rounded values the aim adds up, at most."""
        due = self.instance.due
        if isinstance(self.aim, Lowest):
            return int(np.sort(due)[-self.aim.count :].sum())
        return 0 if isinstance(self.aim, Kept) else int(due.sum())

    def score(self, grid: Ints) -> int:
        return score(self.aim, self.instance, grid)

    def keeps_holds(self, grid: Ints) -> bool:
        return all(score(hold.aim, self.instance, grid) >= hold.least for hold in self.holds)

    def relaxed(self) -> "Task":
        """With nothing but its lines. A bound on that is a bound on this."""
        return replace(self, instance=self.instance.relaxed(), holds=())

    def within(self, lines: Lines) -> "Task":
        """With narrower lines. A bound on that says nothing of the schedules left out."""
        return replace(self, instance=replace(self.instance, lines=lines))

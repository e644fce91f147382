"""What each cell costs an agent under the side constraints, while all others stay where they are.

Arrays go by [agent, round, item], and the last item stands for being idle. Costs are in typical steps of an
agent's gains.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rotasquare.engines.features import SMALL_GROUP
from rotasquare.engines.instance.constraints import (
    UNLIMITED,
    Constraint,
    Load,
    Meetings,
    Pairwise,
    SameCell,
    Window,
)
from rotasquare.engines.instance.instance import Instance
from rotasquare.model.arrays import Floats, Ints, Mask

_SEAT_WEIGHT = 4  # of a cell that is twice too full, against one rival in it
_FEWEST_SEATS = 60  # that a cell is weighed for, lest small ones freeze early
_PRICE_RATE = 1.5  # how far a price follows its toll in one sweep


@dataclass(frozen=True, eq=False)
class Movers:
    """Some agents who choose at the same time."""

    agents: Ints
    seated: Mask  # [mover, round, item]
    sizes: Ints  # [mover]: of their teams


class Toll(Protocol):
    def of(self, movers: Movers, stiffness: float) -> Floats:
        """[mover, round, item]. `stiffness` weighs a broken unit."""

    def move(self, agents: Ints, change: Floats, stiffness: float, pace: float) -> None:
        """Hears that the agents' placements rose by `change`, and that `pace` of a sweep has passed."""


class Seats:
    """A group's loads against their limits, by an augmented Lagrangian. Without `windows`, of every cell."""

    def __init__(self, group: Mask, windows: Floats | None, low: Ints, high: Ints, ceiling: Floats) -> None:
        self._group, self._windows, self._low, self._high, self._ceiling = group, windows, low, high, ceiling
        self._loads, self._prices = np.zeros(len(low)), np.zeros(len(low))
        self._weights = _SEAT_WEIGHT / np.maximum(np.where(high < group.sum(), high, low), _FEWEST_SEATS)

    def of(self, movers: Movers, stiffness: float) -> Floats:
        others = self._loads - self._counted(movers.seated) * movers.sizes[:, None]
        tolls = self._tolls(others + movers.sizes[:, None], others, stiffness)
        tolls *= self._group[movers.agents, None]
        return np.asarray(tolls if self._windows is None else tolls @ self._windows).reshape(
            movers.seated.shape
        )

    def move(self, agents: Ints, change: Floats, stiffness: float, pace: float) -> None:
        self._loads += self._group[agents] @ self._counted(change)
        if pace:
            wanted = self._tolls(self._loads, self._loads, stiffness)
            self._prices += _PRICE_RATE * pace * (wanted - self._prices)

    def _counted(self, placements: Floats | Mask) -> Floats:
        flat = np.asarray(placements, np.float64).reshape(len(placements), -1)
        return flat if self._windows is None else flat @ self._windows.T

    def _tolls(self, with_one: Floats, without: Floats, stiffness: float) -> Floats:
        weights = stiffness * self._weights
        over = np.clip(self._prices + weights * (with_one - self._high), 0, self._ceiling)
        return np.asarray(over - np.clip(weights * (self._low - without) - self._prices, 0, self._ceiling))


class Sides:
    """Two large groups that are to be apart, or with a negative `ceiling`, together."""

    def __init__(self, one: Pairwise, shape: tuple[int, int, int], ceiling: float) -> None:
        agents, items, rounds = shape
        everyone = np.arange(agents)
        ones, others = np.isin(everyone, one.agents), np.isin(everyone, one.others)
        self._members = 1.0 * np.array([ones, others, ones & others])
        self._rivals = np.array([others, ones, -1.0 * (ones & others)]).T  # each pair once
        self._loads = np.zeros((3, rounds * (items + 1)))
        self._cells = np.outer(one.rounds, np.arange(items + 1) < items)
        self._crowd, self._ceiling = max(min(ones.sum(), others.sum()) / items, 1), ceiling

    def of(self, movers: Movers, stiffness: float) -> Floats:
        met = (self._rivals[movers.agents] @ self._loads).reshape(movers.seated.shape)
        met -= movers.seated * self._members[2, movers.agents, None, None]
        return np.asarray(met * (self._cells * _limited(_firm(stiffness) / self._crowd, self._ceiling)))

    def move(self, agents: Ints, change: Floats, stiffness: float, pace: float) -> None:
        self._loads += self._members[:, agents] @ change.reshape(len(agents), -1)


class Pairs:
    """Listed pairs that are to be apart, or with a negative `ceiling`, together."""

    def __init__(self, pairs: Ints, rounds: Mask, shape: tuple[int, int, int], ceiling: float) -> None:
        agents, items, _ = shape
        ones, others = np.hstack([pairs, pairs[::-1]])
        self._partners, self._counts = others[np.argsort(ones)], np.bincount(ones, minlength=agents)
        self._firsts = self._counts.cumsum() - self._counts
        self._grid = np.full((agents, len(rounds)), items)
        self._cells, self._ceiling = np.outer(rounds, np.arange(items + 1) < items), ceiling

    def of(self, movers: Movers, stiffness: float) -> Floats:
        counts, (rounds, items) = self._counts[movers.agents], self._cells.shape
        mover = np.repeat(np.arange(len(counts)), counts)
        at = np.arange(len(mover)) + (self._firsts[movers.agents] - counts.cumsum() + counts)[mover]
        cells = (mover[:, None] * rounds + np.arange(rounds)) * items + self._grid[self._partners[at]]
        met = np.bincount(cells.ravel(), minlength=movers.seated.size).reshape(movers.seated.shape)
        return np.asarray(met * (self._cells * _limited(_firm(stiffness), self._ceiling)))

    def move(self, agents: Ints, change: Floats, stiffness: float, pace: float) -> None:
        self._grid[agents] = np.where(change.any(axis=2), change.argmax(axis=2), self._grid[agents])


def shared_tolls(instance: Instance, constraints: list[Constraint], step: float) -> Iterator[Toll]:
    """For the seats, and for those of the constraints that are loads or about pairs."""
    (agents, _, rounds), limits = instance.shape, instance.limits
    low, high = np.vstack([limits.low, [0] * rounds]), np.vstack([limits.high, [UNLIMITED] * rounds])
    yield Seats(np.ones(agents, np.bool_), None, low.T.ravel(), high.T.ravel(), np.full(low.size, np.inf))

    loads: dict[bytes, list[Load]] = defaultdict(list)
    listed: dict[tuple[bytes, float], list[Pairwise]] = defaultdict(list)
    for one in constraints:
        if isinstance(one, Load):
            loads[one.agents.tobytes()].append(one)
        elif isinstance(one, SameCell | Meetings):
            ceiling = ceiling_of(one, step) * (-1 if isinstance(one, SameCell) else 1)
            if one.zipped or len(one.involved) <= SMALL_GROUP:
                listed[one.rounds.tobytes(), ceiling].append(one)
            else:
                yield Sides(one, instance.shape, ceiling)
    for (_, ceiling), alike in listed.items():
        yield Pairs(np.hstack([one.pairs for one in alike]), alike[0].rounds, instance.shape, ceiling)
    for group in loads.values():
        rows = [
            (
                cells_of(Window(one.window.items, np.arange(rounds) == now)).ravel(),
                one.low,
                one.high,
                ceiling_of(one, step),
            )
            for one in group
            for now in np.flatnonzero(one.window.rounds)
        ]
        if rows:
            windows, *limited = map(np.array, zip(*rows, strict=True))
            yield Seats(np.isin(np.arange(agents), group[0].agents), 1.0 * windows, *limited)


def cells_of(window: Window) -> Mask:
    return np.outer(window.rounds, np.append(window.items, False))


def ceiling_of(constraint: Constraint, step: float) -> float:
    """The most that a broken unit costs."""
    return np.inf if constraint.penalty is None else constraint.penalty / step


def _firm(stiffness: float) -> float:
    """Pairs can take a far higher one than seats, whose loads would swing from batch to batch."""
    return stiffness * max(stiffness, 1) ** 3


def _limited(weight: float, ceiling: float) -> float:
    return float(np.copysign(min(weight, abs(ceiling)), ceiling))

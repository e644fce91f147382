"""A task's lines as groups of identical agents who compete for goods."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rotasquare.engines import flow
from rotasquare.engines.task import Task
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Floats, Ints

Gain = Callable[[Ints], Floats]  # what a bundle adds to the objective, by its utility


@dataclass(frozen=True, eq=False)
class Bundles:
    groups: Ints
    goods: Ints  # [bundle, slot], with IDLE for an empty slot
    utilities: Ints

    def __len__(self) -> int:
        return len(self.groups)

    def __getitem__(self, which: np.ndarray) -> "Bundles":
        return Bundles(self.groups[which], self.goods[which], self.utilities[which])

    def __add__(self, other: "Bundles") -> "Bundles":
        return Bundles(
            np.append(self.groups, other.groups),
            np.vstack([self.goods, other.goods]),
            np.append(self.utilities, other.utilities),
        )

    def costs(self, prices: Floats) -> Floats:
        padded = np.append(prices, 0)
        return np.asarray(sum(padded[slot] for slot in self.goods.T))


class Market:
    """A good is an item where rounds do not matter (`pooled`), and otherwise a cell. A slot is a round."""

    def __init__(self, task: Task) -> None:
        self.lines = lines = task.instance.lines
        agents, self.items, self.slots = task.instance.shape
        self.pooled = not flow.rounds_matter(task)
        layers = 1 if self.pooled else self.slots
        values, allowed = (table[:, :, :layers].reshape(agents, -1) for table in (task.gains, lines.allowed))
        tables = values, allowed, lines.item_due, lines.round_due
        seen: dict[bytes, int] = {}
        keys = (b"".join(row.tobytes() for row in rows) for rows in zip(*tables, strict=True))
        self.group_of = np.array([seen.setdefault(key, len(seen)) for key in keys])
        _, first, self.sizes = np.unique(self.group_of, return_index=True, return_counts=True)
        self.values, self.allowed, self.item_due, self.round_due = (table[first] for table in tables)
        self.low, self.high = (
            seats.sum(axis=1) if self.pooled else seats.ravel() for seats in (lines.low, lines.high)
        )

    def bundles(self, groups: Ints, goods: Ints) -> Bundles:
        utilities = self.values[groups[:, None], goods].sum(axis=1, where=goods != IDLE)
        return Bundles(groups, np.sort(goods, axis=1) if self.pooled else goods, utilities)

    def bundles_of(self, grid: Ints) -> Bundles:
        cells = np.where(grid == IDLE, IDLE, grid * self.slots + np.arange(self.slots))
        return self.bundles(self.group_of, grid if self.pooled else cells)

    def schedule(self, bundles: Bundles, counts: Ints, seed: int) -> Ints | None:
        """Hands out so many of each bundle, which must come to one for every agent."""
        taken = bundles[np.repeat(np.arange(len(bundles)), counts)]
        goods = np.empty_like(taken.goods)
        goods[np.argsort(self.group_of, kind="stable")] = taken.goods[np.argsort(taken.groups, kind="stable")]
        if not self.pooled:
            return np.where(goods == IDLE, IDLE, goods // self.slots)
        pairs = np.zeros((len(goods), self.items + 1), np.bool_)
        np.put_along_axis(pairs, goods, True, axis=1)
        return flow.deal(pairs[:, :-1], self.lines, seed)

"""Every bundle that reaches a floor, written out. A high floor leaves few, whatever the values."""

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.bundles.market import Bundles, Gain, Market
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Floats, Ints, Mask

_NOTHING = -(2**60)
_BLOCK = 500_000  # extensions tried at a time
_WORK_PER_EXTENSION, _WORK_PER_BUNDLE = 1.5e-8, 4e-8


class Catalogue:
    exact = True

    def __init__(self, market: Market, bundles: Bundles) -> None:
        """`bundles` come in the order of their groups."""
        self._market, self.bundles = market, bundles

    def offers(
        self, prices: Floats, gain: Gain, wanted: Mask, budget: Budget
    ) -> tuple[Bundles, Floats] | None:
        """A best bundle for each wanted group, and what each group can profit at most."""
        bundles = self.bundles if wanted.all() else self.bundles[np.flatnonzero(wanted[self.bundles.groups])]
        budget.charge(1e-4 + _WORK_PER_BUNDLE * (len(bundles) + len(self.bundles) / 10))
        profits = gain(bundles.utilities) - bundles.costs(prices)
        starts = np.flatnonzero(np.diff(bundles.groups, prepend=-1))
        most = np.full(len(wanted), -np.inf)
        most[bundles.groups[starts]] = np.maximum.reduceat(profits, starts)
        winners = np.flatnonzero(profits == most[bundles.groups])
        # Groups break ties differently, or they would all ask for the same goods.
        groups, first, ties = np.unique(bundles.groups[winners], return_index=True, return_counts=True)
        return bundles[winners[first + groups * 7919 % ties]], most


def catalogue(market: Market, floor: int, most: int, budget: Budget) -> Catalogue | None:
    """None if there are more than `most` bundles, or beginnings of bundles, or the budget ends."""
    groups = np.arange(len(market.sizes))
    picks = np.zeros((len(groups), 0), np.int64)
    needs = np.full(len(groups), floor)
    goods, values, reach = _choices(market)
    size = max(_BLOCK // (market.items + 1), 1)
    for slot in range(market.slots):
        found, count = [np.zeros((2, 0), np.int64)], 0
        for first in range(0, len(groups), size):
            part = slice(first, first + size)
            fits = reach[slot][groups[part]] >= needs[part, None]
            _drop_repeats(fits, picks[part], market.pooled)
            found.append(np.array(np.nonzero(fits)) + np.array([[first], [0]]))
            count += found[-1].shape[1]
            budget.charge(fits.size * _WORK_PER_EXTENSION)
            if count > most or budget.spent():
                return None
        parents, picked = np.hstack(found)
        groups, picks = groups[parents], np.column_stack([picks[parents], picked])
        needs = needs[parents] - values[slot][groups, picked]
    taken = np.column_stack([goods[slot][groups, picks[:, slot]] for slot in range(market.slots)])
    items = taken if market.pooled else taken // market.slots
    pinned = market.item_due[groups[:, None], items].sum(axis=1, where=taken != IDLE)
    valid = pinned == market.item_due.sum(axis=1)[groups]
    return Catalogue(market, market.bundles(groups[valid], taken[valid]))


def _drop_repeats(fits: Mask, picks: Ints, pooled: bool) -> None:
    """No item comes twice, and a set of pooled items comes in one order only. The last pick is idleness."""
    if not pooled:
        idle = fits[:, -1].copy()
        np.put_along_axis(fits, picks, False, axis=1)
        fits[:, -1] = idle
    elif picks.shape[1]:
        fits[:, :-1] &= np.arange(fits.shape[1] - 1) > picks[:, -1:]


def _choices(market: Market) -> tuple[list[Ints], list[Ints], list[Ints]]:
    """For each slot, by [group, pick]: the good, its value, and the most that it and later slots can earn."""
    offered = np.where(market.allowed, market.values, _NOTHING)
    idle = np.where(market.round_due, _NOTHING, 0)
    slots = range(market.slots)
    if market.pooled:
        order = np.argsort(-offered, axis=1, kind="stable")
        goods = [np.column_stack([order, np.full(len(order), IDLE)])] * market.slots
        values = [np.column_stack([np.take_along_axis(offered, order, axis=1), idle[:, 0]])] * market.slots
        sums = np.maximum(values[0], 0).cumsum(axis=1)
        ahead = np.arange(market.items + 1) + market.slots - 1
        later = [sums[:, np.minimum(ahead - slot, market.items)] - sums for slot in slots]
    else:
        cells = np.arange(market.items) * market.slots
        goods = [
            np.broadcast_to(np.append(cells + slot, IDLE), (len(idle), len(cells) + 1)) for slot in slots
        ]
        values = [np.column_stack([offered[:, cells + slot], idle[:, slot]]) for slot in slots]
        tops = np.column_stack([table.max(axis=1) for table in values])
        later = [tops[:, slot + 1 :].sum(axis=1, keepdims=True) for slot in slots]
    return goods, values, [now + rest for now, rest in zip(values, later, strict=True)]

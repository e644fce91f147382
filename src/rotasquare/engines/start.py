"""A first schedule and a first bound, in moments, so that a search always has something to return."""

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.instance import Instance
from rotasquare.engines.lines import Lines
from rotasquare.graphs.transport import Side, best_edges
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints, stored

_NOTHING = -(2**60)


def cyclic(instance: Instance) -> Ints:
    """Everyone walks round the items from another starting point. Valid where all cells are alike."""
    agents, items, rounds = instance.shape
    period = max(items, rounds)
    starts = np.arange(agents) * period // min(agents, period) if agents < period else np.arange(agents)
    grid = (starts[:, None] + np.arange(rounds)) % period
    return np.where(grid < items, grid, IDLE)


def empty(instance: Instance) -> Ints:
    return np.full((instance.shape[0], instance.shape[2]), IDLE, dtype=np.int64)


def utility_ceilings(gains: Ints, lines: Lines) -> Ints:
    """For each agent, no less than their best bundle: their best in each round, or of each item."""
    rounds = gains.shape[2]
    offered = np.where(stored(lines.allowed), stored(gains), _NOTHING)
    by_round = np.broadcast_to(offered.max(axis=1), lines.round_due.shape)
    by_item = offered.max(axis=2)
    return np.minimum(
        _best_sum(by_round, lines.round_due, most=rounds),
        _best_sum(by_item, lines.item_due, most=rounds, least=lines.round_due.sum(axis=1)),
    )


def _best_sum(offers: Ints, due: np.ndarray, most: int, least: Ints | int = 0) -> Ints:
    """Per row: every due offer, and the best others up to `most` in all, losses only to reach `least`."""
    others = -np.sort(-np.where(due, _NOTHING, offers), axis=1)[:, :most]
    place = due.sum(axis=1, keepdims=True) + np.arange(others.shape[1])
    taken = (place < most) & (others > _NOTHING) & ((others > 0) | (place < np.reshape(least, (-1, 1))))
    return np.asarray(offers.sum(axis=1, where=due & (offers > _NOTHING)) + others.sum(axis=1, where=taken))


def round_by_round(gains: Ints, lines: Lines, budget: Budget) -> Ints | None:
    """Fills one round at a time by min-cost flow, leaving room for the items still due. It can get stuck."""
    agents, _, rounds = gains.shape
    grid = np.full((agents, rounds), IDLE, dtype=np.int64)
    had = np.zeros_like(lines.item_due)
    chances = lines.allowed.sum(axis=2)  # [agent, item]: rounds left in which the pair is allowed
    present = lines.allowed.any(axis=1)
    order = np.argsort(lines.allowed.sum(axis=(0, 1)), kind="stable")  # the rounds with least choice go first
    for step, now in enumerate(order):
        if budget.interrupted():
            return None
        later = order[step + 1 :]
        owed = lines.item_due & ~had
        offered = lines.allowed[:, :, now] & ~had
        chances -= lines.allowed[:, :, now]
        last_chance = owed & (chances == 0)
        cornered = last_chance.any(axis=1)
        pressed = owed.sum(axis=1) > present[:, later].sum(axis=1)
        offered &= np.where(cornered[:, None], last_chance, owed | ~pressed[:, None])

        who, what = np.nonzero(offered)
        budget.charge(1e-4 + len(who) * 1e-6)
        needed = owed.sum(axis=0) - lines.high[:, later].sum(axis=1)
        spared = (
            (~had & (chances > 0)).sum(axis=0)
            + (offered & (chances == 0)).sum(axis=0)
            - lines.low[:, later].sum(axis=1)
        )
        picked = best_edges(
            Side(
                who,
                low=(lines.round_due[:, now] | cornered | pressed).astype(np.int64),
                high=np.ones(agents, np.int64),
            ),
            Side(
                what, low=np.maximum(lines.low[:, now], needed), high=np.minimum(lines.high[:, now], spared)
            ),
            gains[who, what, now],
        )
        if picked is None:
            return None
        grid[who[picked], now] = what[picked]
        had[who[picked], what[picked]] = True
    return grid

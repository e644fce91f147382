"""First schedules, in moments, so that a search always has something to return."""

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.instance import Instance
from rotasquare.engines.lines import Lines
from rotasquare.graphs.transport import Side, best_edges
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints


def cyclic(instance: Instance) -> Ints:
    """Everyone walks round the items from another starting point. Valid where all cells are alike."""
    agents, items, rounds = instance.shape
    period = max(items, rounds)
    starts = np.arange(agents) * period // min(agents, period) if agents < period else np.arange(agents)
    grid = (starts[:, None] + np.arange(rounds)) % period
    return np.where(grid < items, grid, IDLE)


def empty(instance: Instance) -> Ints:
    return np.full((instance.shape[0], instance.shape[2]), IDLE, dtype=np.int64)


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

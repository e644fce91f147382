"""The LP bound on the cells that can be filled, from prices on the lines."""

import math

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.model.arrays import Floats
from rotasquare.squares.grid import filled_cells
from rotasquare.squares.triples import Triples

_MOST_STEPS = 3000
_CHECK_EVERY = 20
_ROUNDING = 1e-6  # far more than floating point loses in the sum of the prices


def lp_bound(triples: Triples, enough: int, budget: Budget) -> int:
    """Primal-dual steps with diagonal scaling (Pock and Chambolle, 2011). The bound is true after any step.

    It stops early once the bound is down to `enough`.
    """
    given, lines = filled_cells(triples.grid), triples.lines.astype(np.intp)
    rates = 1 / np.bincount(lines.ravel())
    shares, prices = np.zeros(len(triples)), np.full(triples.line_count, 1 / 3)
    bound = triples.grid.size
    for step in range(_MOST_STEPS):
        profits = 1 - prices[lines].sum(axis=0)
        if step % _CHECK_EVERY == 0:
            bound = min(bound, given + _worth(prices, profits))
        if bound <= enough or budget.spent():
            break
        before, shares = shares, np.maximum(shares + profits / 3, 0)
        loads = np.bincount(lines.ravel(), np.tile(2 * shares - before, 3))
        prices = np.maximum(prices + rates * (loads - 1), 0)
        budget.charge(2e-5 + 1.5e-8 * len(triples))
    return bound


def _worth(prices: Floats, profits: Floats) -> int:
    """Each triple chosen is worth 1: the prices of its lines, which no other pays, plus its profit."""
    return math.floor(float(prices.sum() + np.maximum(profits, 0).sum()) + _ROUNDING)

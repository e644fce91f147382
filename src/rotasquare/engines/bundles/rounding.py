"""From the LP's shares of bundles to whole ones: by diving, or exactly."""

import math

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.bundles.catalogue import Catalogue
from rotasquare.engines.bundles.master import TOLERANCE, Master
from rotasquare.engines.exact.model import Model
from rotasquare.engines.exact.runners import run, suits_highs
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints

_FLEXIBLE = 150  # so many agents stay free to make up for what rounding takes
_RETRIES = 12  # roundings that one dive may take back
_MOST_BUNDLES = 40_000  # in an exact model


def dive(
    master: Master, rng: np.random.Generator, budget: Budget, *, least: float, enough: float
) -> Ints | None:
    """Rounds up one share after another and solves again, for goods that gain `least` or more.

    `master` must hold a solution. New bundles are sought only while it gains less than `enough`.
    """
    fixed, retries, goods = np.zeros(0, np.int64), _RETRIES, None
    shares = master.shares
    refused: list[int] = []
    while not budget.spent():
        whole = np.floor(shares + TOLERANCE).astype(np.int64)
        parts = shares - whole
        if parts.max() < TOLERANCE:
            goods = master.market.hand_out(master.pool, whole)
            break
        parts[refused] = 0
        if parts.max() < TOLERANCE or retries < 0:
            break
        fixed = np.pad(fixed, (0, len(whole) - len(fixed)))
        trial, loose = fixed.copy(), (whole - fixed).sum()
        if not refused and loose > _FLEXIBLE:
            trial += rng.binomial(whole - fixed, min(0.3, 1 - _FLEXIBLE / loose))
        pick = int(np.argmax(parts * rng.uniform(0.7, 1, len(parts))))
        trial[pick] = whole[pick] + 1
        master.fix(trial)
        if master.solve(budget, enough=enough) and master.value >= least - TOLERANCE:
            fixed, shares, refused = trial, master.shares, []
            enough = min(enough, master.value)
        else:
            refused.append(pick)
            retries -= 1
    master.fix(np.zeros(0, np.int64))
    return goods


def finish(master: Master, gains: Ints, least: int, seed: int, budget: Budget) -> tuple[Ints | None, float]:
    """The best goods that gain `least` or more, among the bundles that the master's proof leaves to it.

    `gains` go with the catalogue's bundles. Also returns a bound, if any schedule gains that much.
    """
    assert isinstance(master.seller, Catalogue)
    market, proof, bundles = master.market, master.proof, master.seller.bundles
    if proof is not None:
        losses = proof.profits[bundles.groups] - master.profits(bundles, proof.prices)
        useful = losses <= proof.bound - least + TOLERANCE
        bundles, gains = bundles[useful], gains[useful]
    if not 0 < len(bundles) <= _MOST_BUNDLES:
        return None, math.inf
    model, rows = Model(), master.rows_of(bundles)
    counts = model.variables(len(bundles), high=market.sizes[bundles.groups])
    low, high = (np.append(market.sizes, side) for side in master.sides())
    model.add_sparse(len(low), rows[rows != IDLE], np.nonzero(rows != IDLE)[0], low=low, high=high)
    model.maximise(counts, gains)
    program = model.program()
    answer = run(program, budget, "highs" if suits_highs(program) else "cp-sat", seed=seed)
    return None if answer.values is None else market.hand_out(bundles, answer.values), answer.bound

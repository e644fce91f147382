import math
from itertools import product

import numpy as np
import pytest

from rotasquare import paper
from tests.paper.cases import CASES, optimum, random_values, utilities

GUARANTEE = 1 - 1 / math.e


def test_derandomised_rounding_keeps_both_guarantees():
    rng = np.random.default_rng(0)
    for n in [1, 2, 3, 4, 5] * 8:
        values = random_values(rng, n)
        lp = paper.solve_configuration_lp(values)
        partial = paper.round_derandomised(lp)
        mean, best = paper.expected_welfare(lp), optimum(values)
        assert best + 1e-6 >= sum(utilities(values, partial)) + 1e-6 >= mean >= GUARANTEE * lp.value
        assert lp.value >= best - 1e-6
        square = paper.complete_best_block(values, partial)
        assert sum(utilities(values, square, complete=True)) >= GUARANTEE / 4 * best


def test_derandomising_beats_the_mean_of_any_fractional_point():
    rng = np.random.default_rng(1)
    for n in [2, 3, 5, 8] * 10:
        values = random_values(rng, n)
        spread = paper.ConfigurationLP(values, values.sum() / n, np.full(values.shape, 1 / n), None, None)
        mean = paper.expected_welfare(spread)
        assert (
            sum(utilities(values, paper.round_derandomised(spread))) + 1e-9
            >= mean
            >= GUARANTEE * spread.value
        )


def test_random_rounding_keeps_the_guarantee_in_the_mean():
    values = np.array(CASES["lp"][1]["v"]) * np.array([2, 3, 2])[:, None, None]
    lp = paper.solve_configuration_lp(CASES["lp"][1]["v"])
    lp = paper.ConfigurationLP(values, (values * lp.marginals).sum(), lp.marginals, None, None)
    mean = 0
    for draw in product(*map(lp.distribution, range(3))):
        bids = np.zeros(values.shape)
        for agent, (_, bundle) in enumerate(draw):
            for cell in bundle:
                bids[agent][cell] = values[agent][cell]
        mean += math.prod(probability for probability, _ in draw) * bids.max(0).sum()
    assert paper.expected_welfare(lp) == pytest.approx(mean)
    draws = [sum(utilities(values, paper.round_randomly(lp, seed=seed))) for seed in range(300)]
    assert len(set(draws)) > 1
    assert np.mean(draws) == pytest.approx(mean, rel=0.03)
    assert np.mean(draws) >= GUARANTEE * lp.value

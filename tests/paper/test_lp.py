import numpy as np
import pytest
from scipy.optimize import linprog

import rotasquare as rs
from rotasquare import paper
from tests import brute
from tests.paper.cases import CASES, optimum, random_values


@pytest.mark.parametrize("case", CASES["lp"], ids=lambda case: case["name"])
def test_known_values(case):
    values = np.array(case["v"])
    assert paper.solve_configuration_lp(values).value == pytest.approx(case["lp"])
    assert optimum(values) == case["umax_partial"]
    if "lp_with_equalities" in case:
        cube = np.eye(values.size).reshape(-1, *values.shape)
        lines = np.hstack([cube.sum(axis).reshape(values.size, -1) for axis in (1, 2, 3)]).T
        assert (
            -linprog(-values.ravel(), A_eq=lines, b_eq=np.ones(len(lines))).fun == case["lp_with_equalities"]
        )


def test_the_value_is_that_of_the_lp_over_all_bundles():
    rng = np.random.default_rng(0)
    rows = brute.Oracle(rs.Problem(np.ones((3, 3, 3)))).rows(0)
    holds = np.array([np.arange(3)[:, None] == row for row in rows]).reshape(len(rows), -1)
    for _ in range(20):
        values = random_values(rng, 3)
        written_out = linprog(
            -(values.reshape(3, -1) @ holds.T).ravel(),
            *(np.tile(holds.T, 3), np.ones(9)),
            *(np.repeat(np.eye(3), len(rows), axis=1), np.ones(3)),
        )
        assert paper.solve_configuration_lp(values).value == pytest.approx(-written_out.fun)


def test_distributions_and_prices_are_feasible_and_have_the_same_value():
    rng = np.random.default_rng(1)
    for n in [1, 2, 3, 4, 5, 6] * 4:
        values = random_values(rng, n)
        lp = paper.solve_configuration_lp(values)
        chances = np.zeros(values.shape)
        for agent in range(n):
            for probability, bundle in lp.distribution(agent):
                for cell in bundle:
                    chances[agent][cell] += probability
        assert chances.sum(0).max() <= 1 + 1e-7
        assert (chances * values).sum() == pytest.approx(lp.value)
        assert lp.agent_prices.sum() + lp.cell_prices.sum() == pytest.approx(lp.value)
        assert paper.separation_oracle(values, lp.agent_prices, lp.cell_prices) is None


def test_the_oracle_finds_the_most_violated_constraint():
    values = [[[5, 0], [0, 1]], [[0, 3], [4, 0]]]
    assert paper.separation_oracle(values, [0, 0], np.zeros((2, 2))) == (1, ((0, 1), (1, 0)))
    assert paper.separation_oracle(values, [0, 1], np.full((2, 2), 2)) == (0, ((0, 0),))
    assert paper.separation_oracle(values, [3, 3], np.full((2, 2), 2)) is None
    with pytest.raises(rs.InputError, match="non-negative cell prices"):
        paper.separation_oracle(values, [0, 0], -np.ones((2, 2)))

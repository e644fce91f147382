"""The benchmarks compare fairly only if the peers get the same problem."""

import numpy as np
import pytest

import rotasquare as rs
from benchmarks import peers, tables
from benchmarks.cases import CASES
from rotasquare.rules import Apart, Ban, Before, Even, Gap, Optional, Pin, Quota, Seats, Streak, Together
from tests import brute

RULES = [
    Ban(who="Agent 1", item="Item 2", round="Round 2"),
    Pin(who="Agent 2", item="Item 1", round="Round 3"),
    Quota(item="Item 2", max=1),
    Before(item="Item 1", other="Item 3"),
    Seats(item="Item 2; Item 3", max=1),
    Seats(max=1),
    Gap(item="Item 2", other="Item 2; Item 3", min=1),
    Gap(item="Item 2; Item 3", min=2, penalty=2),
    Streak(item="Item 1; Item 2", max=2),
    Even(item="Item 2", max=0),
    Together(who="Agent 1", other="Agent 2"),
    Together(who="Agent 1", other="Agent 2", penalty=3),
    Apart(who="Agent 1", other="Agent 2"),
    Optional(),
]


@pytest.mark.parametrize("rule", RULES, ids=str)
def test_the_natural_model_has_the_true_optimum(rule):
    for seed in range(2):
        values = np.random.default_rng(seed).integers(0, 10, (2, 3, 4))
        least = 2 * (rule.kind == "optional")
        problem = rs.Problem(
            values, capacity=2, minimum=least, length=[2, 1, 1], times=[1, 2, 2], rules=[rule]
        )
        proved, bound = peers.highs(peers.natural_model(problem), 60, lambda value: None)
        assert proved and bound == brute.optimum(problem)[0]


def test_a_row_compares_solvers_on_the_same_seeds():
    case = next(case for case in CASES if case.title == "uniform(20)" and case.peers)
    shared = {
        "case": case.name,
        "status": "feasible",
        "bound": 100,
        "lp": 100,
        "seconds": 1,
        "first": 1,
        "megabytes": 1,
    }
    runs = [("rotasquare", 1, 90), ("highs", 1, 95), ("rotasquare", 2, 98)]
    text = tables.render(
        [shared | {"solver": solver, "seed": seed, "value": value} for solver, seed, value in runs]
    )
    beside = text.splitlines()[-1]
    assert "| 1 | 90.000 |" in beside and "**95.000**" in beside
    assert "98.000" not in text  # the peer has yet to run on that seed


def test_each_case_has_its_own_name():
    assert len({case.name for case in CASES}) == len(CASES)

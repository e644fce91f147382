import json
import math
import pickle
import random

import numpy as np
import pytest

import rotasquare as rs
from rotasquare.audit.fairness import check_requirable, judge
from rotasquare.model.allocation import from_grid
from rotasquare.model.verdicts import NOTIONS
from tests import brute
from tests.audit.test_violations import random_past
from tests.paper.cases import CASES, allocation_of, corrected

JUDGED = [
    *(
        {"v": case["v"]} | square
        for case in CASES["fairness_instances"]
        for square in case["complete_allocations"]
    ),
    *CASES["fairness_partial_allocations"],
]


@pytest.mark.parametrize("case", JUDGED)
def test_verdicts_on_the_papers_examples(case):
    audit = rs.evaluate(rs.Problem(case["v"]), allocation_of(case["grid"]), complete=False)
    assert list(audit.utilities.values()) == case["utilities"]
    expected = corrected(case["verdict"])
    assert {notion: audit.fairness[notion].holds for notion in expected} == expected


def check_against_definitions(problem, allocation, past=None):
    oracle = brute.Oracle(problem, past)
    plan = oracle.plan_of(allocation)
    verdicts = judge(problem, allocation, past=past)
    for notion, verdict in verdicts.items():
        assert verdict.holds is oracle.holds(plan, notion), (notion, problem.values, allocation)
        assert (verdict.witness is not None) == (verdict.holds is False)
        if verdict.witness and notion != "non-wasteful":
            names = verdict.witness["agent"], verdict.witness["other"]
            pair = tuple(name and problem.agents.index(name) for name in names)
            amount = oracle.shortfalls(plan, notion)[pair] / oracle.scale
            assert amount > 0
            assert verdict.witness["amount"] == pytest.approx(float(amount))
    return verdicts


def test_verdicts_and_witnesses_follow_the_definitions():
    rng, seen = random.Random(0), set()
    for trial in range(400):
        problem = brute.random_problem(rng, rules=["ban"][: trial % 2])
        if trial % 7 == 0:
            problem = problem.replace(values=np.rint(problem.values * 4) * (2**46 + 1))
        past = random_past(rng, problem) if trial % 5 == 0 else None
        agents, items, rounds = problem.values.shape
        oracle = brute.Oracle(problem, past)
        grid = [rng.choice(oracle.rows(agent)[-6:]) for agent in range(agents)]
        if trial % 3 == 0:  # repeated items and closed cells
            grid = [rng.choices(range(-1, items), k=rounds) for _ in range(agents)]
        verdicts = check_against_definitions(problem, from_grid(np.array(grid)), past)
        seen |= {(notion, verdict.holds) for notion, verdict in verdicts.items()}
    assert seen >= {(notion, holds) for notion in NOTIONS for holds in (True, False)}


def test_a_witness_is_found_in_a_late_block():
    values = np.tile([1, 0, 0], (200, 1))
    values[-1] = 2, 9, 0
    grid = np.zeros((200, 1), dtype=int)
    grid[0], values[0] = 1, (0, 1, 0)
    verdicts = check_against_definitions(rs.Problem(values, rounds=1, capacity=200), from_grid(grid))
    assert verdicts["EF"].witness["agent"] == verdicts["PROP"].witness["agent"] == "Agent 200"


@pytest.mark.parametrize(
    ("values", "equal"),
    [
        ([0.1, 0.2, 0.3], True),
        ([2**53, 1, 2**53], False),
        ([math.pi, math.e, math.pi + math.e + 1e-12], True),
        ([math.pi, math.e, math.pi + math.e + 1e-7], False),
        ([1e90, 2e90, 3e90], True),
    ],
)
def test_whole_units_are_exact_and_other_fractions_have_a_tolerance(values, equal):
    allocation = rs.Allocation([(0, 0, 0), (0, 1, 1), (1, 2, 0)])
    verdicts = judge(rs.Problem([values, values], rounds=2), allocation)
    assert verdicts["EQ"].holds is verdicts["EF"].holds is equal


def test_the_share_is_weighted_by_seats_and_capped_at_the_best_bundle():
    problem = rs.Problem([[9, 0]], rounds=2, capacity=[10**9, 1])
    assert judge(problem, rs.Allocation([(0, 0, 0), (0, 1, 1)]))["PROP"].holds
    assert judge(problem, rs.Allocation())["PROP"].witness["amount"] == 9
    assert judge(problem.replace(capacity=[1, 2]), rs.Allocation())["PROP"].witness["amount"] == 6


def test_negative_values_leave_only_the_notions_that_forgive_nothing():
    verdicts = judge(rs.Problem([[-1, 2], [2, -1]], rounds=1), rs.Allocation([(0, 1, 0), (1, 0, 0)]))
    judged = {notion for notion, verdict in verdicts.items() if verdict.holds is not None}
    assert judged == {"EF", "PROP", "EQ", "non-wasteful"}


def test_witnesses_read_well_and_can_be_stored():
    problem = rs.Problem([[0, 3], [2, 1]], agents=["Ada", "Ben"], items=["Art", "Gym"], rounds=["Mon"])
    verdicts = judge(problem, rs.Allocation([(0, 0, 0), (1, 1, 0)]))
    assert {notion: v.witness["message"] for notion, v in verdicts.items() if v.witness} == {
        "EF": "Ada has 0, and would get 3 from the placements of Ben.",
        "PROP": "Ada has 0, below their share of 1.5.",
        "EQ": "Ada has 0, and Ben has 1.",
        "non-wasteful": "Art in Mon is worth 2 to Ben, but Ada has it and gains nothing.",
    }
    assert pickle.loads(pickle.dumps(verdicts)) == verdicts
    assert json.loads(json.dumps(verdicts["EF"].witness))["amount"] == 3


def test_any_triples_are_judged():
    everything = rs.Allocation(np.argwhere(np.ones((2, 3, 3)))[:-1])
    verdicts = rs.evaluate(rs.Problem(np.full((2, 3, 3), 100)), everything).fairness
    assert (verdicts["EF"].witness["amount"], verdicts["EF1"].holds) == (100, True)


def test_sums_past_64_bits_stay_exact():
    n = 1100
    values = np.full((2, n), 2**53)
    values[1, 0] -= 1
    allocation = rs.Allocation((agent, item, (item + agent) % n) for agent in (0, 1) for item in range(n))
    capacity = np.ones((n, n))
    capacity[0, 5] = 10**9
    verdicts = judge(
        rs.Problem(values, rounds=n, capacity=capacity), allocation, notions=["EF", "PROP", "EQ"]
    )
    assert (verdicts["EF"].holds, verdicts["PROP"].holds, verdicts["EQ"].witness["amount"]) == (True, True, 1)


def test_only_a_notion_that_applies_can_be_required():
    problem = rs.Problem([[-1, 2], [2, 1]], rounds=1)
    with pytest.raises(rs.InputError, match=r"EF1 cannot be.*Item 1 in Round 1 is worth -1 to Agent 1"):
        check_requirable(problem, ["EF", "EF1"])
    check_requirable(problem, ["EF", "non-wasteful"])
    check_requirable(problem.replace(capacity=[0, 2]), NOTIONS)

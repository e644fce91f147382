"""`write_model` and `solutions`, against brute force."""

import threading

import highspy
import numpy as np
import pytest

import rotasquare as rs
from rotasquare.model.allocation import from_grid
from rotasquare.model.options import OBJECTIVES
from tests import brute
from tests.rotation_cases import random_case

SEEDS = 14


def solved(path):
    """The optimum or None, and each variable's value."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "mip_rel_gap": 0.0, "threads": 1}.items():
        highs.setOptionValue(name, value)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None, {}
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue(), dict(
        zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)
    )


def best_schedules(problem, objective, complete, require=(), past=None):
    ranked = [
        (brute.key(problem, schedule, objective, past=past, fewest_moves=past is not None), schedule)
        for schedule in brute.schedules(problem, complete=complete, past=past)
        if all(brute.holds(problem, schedule, notion, past=past) for notion in require)
    ]
    best = max((key for key, _ in ranked), default=None)
    return {schedule for key, schedule in ranked if key == best}


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.usefixtures("unexplained")
def test_another_solver_reaches_the_same_optimum(seed, tmp_path):
    problem, complete, _ = random_case(seed, tiers=0.2, history=0.2, most=300)
    options = {
        "objective": OBJECTIVES[seed % len(OBJECTIVES)],
        "complete": complete,
        "require": ["EQ"] * (seed % 8 == 0),
    }
    options["at_least"] = None if seed % 5 else 2
    result = rs.solve(problem, **options, method="exact", effort=3000)
    expected = result.value
    if options["objective"] == "nash" and expected is not None:
        expected = sum(np.log(utility) for utility in result.utilities.values() if utility > 0)
    for path in (tmp_path / "m.mps", tmp_path / "m.lp"):
        rs.write_model(problem, path, **options)
        assert solved(path)[0] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("scale", [np.pi, 1e7 + 1, 0.01])
@pytest.mark.parametrize(
    "options", [{}, {"objective": "egalitarian"}, {"require": ["EF1"]}, {"require": ["PROP1"]}]
)
def test_values_that_are_not_small_whole_numbers(scale, options, tmp_path):
    rng = np.random.default_rng(1)
    problem = rs.Problem(scale * (rng.integers(9, size=(3, 3, 3)) + (scale == np.pi) * rng.random((3, 3, 3))))
    rs.write_model(problem, tmp_path / "m.mps", **options)
    assert solved(tmp_path / "m.mps")[0] == pytest.approx(brute.optimum(problem, **options)[0])


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_names_are_readable_and_distinct(suffix, tmp_path):
    names = {
        "agents": ["Zoë O'Neil", "Zoe O Neil", "李"],
        "items": ["Art: 2+D", "e1", "Chess"],
        "rounds": ["Mon"],
    }
    problem = rs.Problem(np.eye(3), **names, rules=[rs.rules.Quota(who="李", item="e1", min=1, penalty=0.5)])
    rs.write_model(problem, path := tmp_path / f"m{suffix}")
    value, variables = solved(path)
    chosen = {name for name, taken in variables.items() if taken > 0.5 and name.startswith("x")}
    assert value == 2.5 and chosen == {
        "x(Zoe_O_Neil.1,Art_2_D,Mon)",
        "x(Zoe_O_Neil.2,e1,Mon)",
        "x(agent3,Chess,Mon)",
    }
    assert all(
        row in path.read_text(encoding="ascii") for row in ("seats(Chess,Mon)", "rule1_quota(agent3,e1,Mon)")
    )
    assert not {"bin", "gen", "semi"} & set(path.read_text(encoding="ascii").splitlines())


def test_a_problem_with_nothing_open_is_written_too(tmp_path):
    for minimum, expected in ((0, 0), (1, None)):
        problem = rs.Problem(np.ones((1, 1, 1)), minimum=minimum, rules=[rs.rules.Ban(item="Item 1")])
        for path in (tmp_path / "m.mps", tmp_path / "m.lp"):
            rs.write_model(problem, path)
            assert solved(path)[0] == expected


@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_solutions_are_all_the_best_schedules(seed):
    problem, complete, past = case = random_case(seed, tiers=0.2, history=0.2, replan=0.2, most=150)
    values = np.sign(problem.values)  # for ties
    values[0, 0, 0] = 1
    problem, objective = problem.replace(values=values), OBJECTIVES[seed % len(OBJECTIVES)]
    replan = {"previous": from_grid(past.grid), "frozen_rounds": case.frozen_rounds} if past else {}
    found = rs.solutions(
        problem, objective=objective, complete=complete, method="exact", effort=3000, **replan
    )
    expected = best_schedules(problem, objective, complete, past=past)
    assert found.found_all and len(found) == len(expected)
    assert {result.allocation for result in found} == expected
    assert all((result.status, result.value) == ("optimal", found.first.value) for result in found)


def test_solutions_under_a_fairness_notion():
    problem = rs.families.identical(3, seed=5)
    found = rs.solutions(problem, require="EF1", method="exact", effort=3000)
    assert found.found_all and {r.allocation for r in found} == best_schedules(
        problem, "utilitarian", True, ["EF1"]
    )


def test_equal_products_tie_whatever_their_logarithms():
    for values in ([[2, 3], [4, 6]], [[3, 5], [9, 15]], [[7, 21], [11, 33]], [[6, 10], [9, 15]]):
        found = rs.solutions(rs.Problem(values, rounds=1), objective="nash", method="exact", effort=3000)
        assert found.found_all and len(found) == 2


def test_all_576_squares_of_order_4():
    found = rs.solutions(rs.Problem(np.zeros((4, 4, 4))), method="exact", effort=3000)
    assert found.found_all and len({result.allocation for result in found}) == len(found) == 576


@pytest.mark.parametrize(
    ("limit", "count", "whole"), [(1, 1, False), (11, 11, False), (12, 12, True), (13, 12, True)]
)
def test_a_limit_says_whether_more_exist(limit, count, whole):
    found = rs.solutions(rs.Problem(np.zeros((3, 3, 3))), limit=limit, method="exact", effort=3000)
    assert (len(found), found.found_all) == (count, whole)


def test_a_search_that_is_cut_short_claims_nothing():
    assert not rs.solutions(rs.Problem(np.zeros((6, 6, 6))), effort=10).found_all
    (stop := threading.Event()).set()
    unproved = rs.solutions(rs.families.uniform(9), stop=stop)
    assert not unproved and not unproved.found_all and unproved.first.status != "optimal"

import json
import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pytest

import rotasquare as rs
from rotasquare.model.allocation import as_array, from_grid, to_grid
from rotasquare.model.options import Options
from rotasquare.model.result import relative_gap

PROBLEM = rs.Problem([[[0, 0.1], [0.2, 0]], [[1, 0], [0, 0]]], agents=["Ben", "Ada"], items=["x", "y"])


def pickled(thing):
    return pickle.loads(pickle.dumps(thing))


def test_a_result_pickles_and_cannot_change():
    result = rs.solve(PROBLEM)
    clone = pickled(result)
    assert clone == result and (clone.value, clone.bound, clone.gap) == (1.3, 1.3, 0)
    assert not as_array(clone.allocation).flags.writeable
    with pytest.raises(FrozenInstanceError):
        clone.value = 2
    for mapping in (clone.utilities, clone.fairness, clone.fairness["EQ"].witness):
        with pytest.raises(TypeError):
            mapping.clear()


def test_assignments_go_by_agent_and_then_by_round():
    assert json.loads(json.dumps(rs.solve(PROBLEM).assignments))[:3] == [
        {"agent": "Ben", "item": "y", "round": "Round 1", "value": 0.2},
        {"agent": "Ben", "item": "x", "round": "Round 2", "value": 0.1},
        {"agent": "Ada", "item": "x", "round": "Round 1", "value": 1},
    ]


def test_an_impossible_result_has_only_its_explanation():
    result = pickled(rs.solve(rs.Problem(np.ones((3, 2, 2)))))
    assert {result.value, result.bound, result.gap, result.allocation, result.assignments} == {None}
    why = result.explanation
    assert json.loads(json.dumps(why)) == {"message": why.message, "rules": why.rules, "fix": why.fix}
    assert why.message and why.rules and why.fix


@pytest.mark.parametrize(
    ("value", "bound", "gap"),
    [(0, 0, 0), (3, 4, 0.25), (-4, -3, 0.25), (-1, 1, 2), (0, 5, 1), (None, 1, None), (1, None, None)],
)
def test_gap(value, bound, gap):
    assert relative_gap(value, bound) == gap


def test_an_allocation_is_its_triples_in_any_order():
    allocation = rs.Allocation(iter([(1, 0, 0), [0, 1, 1]]))
    assert allocation.triples() == [(0, 1, 1), (1, 0, 0)]
    assert {allocation} == {rs.Allocation(np.array([[0, 1, 1], [1, 0, 0]], np.uint8))}
    assert from_grid(to_grid(allocation, (2, 2, 2))) == allocation != rs.Allocation([])


@pytest.mark.parametrize(
    "triples",
    [None, np.array(3), [0, 0, 0], [(0, 0)], [(0, 0, 0), (0,)], [(0, 0, 0.5)], ["abc"], [(0, -1, 0)]],
)
def test_bad_triples_are_refused(triples):
    with pytest.raises(rs.InputError, match="triple"):
        rs.Allocation(triples)


@pytest.mark.parametrize(
    "option",
    [
        {"objective": "fair"},
        {"method": None},
        {"complete": "no"},
        {"require": ["EF2"]},
        *[{"time_limit": bad} for bad in (0, -1, np.nan, np.inf, True, "5", None)],
        *[{"effort": bad} for bad in (0, 1.5)],
        {"seed": -1},
        {"threads": 0},
    ],
)
def test_a_bad_option_is_named(option):
    with pytest.raises(rs.InputError, match=next(iter(option)).replace("require", "notion")):
        Options(**option)


def test_notions_are_taken_in_any_spelling():
    assert Options(require=["efx-weak", "EFX_weak", "Non_Wasteful"]).require == ("EFX_weak", "non-wasteful")
    assert (Options(require="ef").require, Options(require=None).require) == (("EF",), ())


@pytest.mark.parametrize("option", ["time_limit", "effort"])
def test_no_budget_is_too_large(option):
    assert rs.solve(PROBLEM, **{option: 10**400}).status == "optimal"

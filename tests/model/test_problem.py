import copy
import pickle
import tracemalloc
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from rotasquare import InputError, Problem
from rotasquare.model.problem import with_reading
from rotasquare.model.reading import Reading
from rotasquare.rules import Ban, Pin

TABLE = [[1, 2, 3], [4, 5, 6]]
CUBE = np.arange(12).reshape(2, 3, 2)
NAMES = {"agents": ["Ada", "Ben"], "items": ["x", "y", "z"], "rounds": ["Mon", "Tue"]}


def full():
    return Problem(
        TABLE,
        **NAMES,
        capacity=[1, 2, 3],
        minimum=1,
        categories={"Art": ["z", "x"]},
        attributes={"Grade": [7, None]},
        ranks=[[3, 2, 1], [0, 0, 1]],
        rules=[Pin(who="Ada", item="x", source="rules.csv, row 2")],
    )


@pytest.mark.parametrize(
    "values",
    [
        TABLE,
        tuple(map(tuple, TABLE)),
        np.array(TABLE, np.uint8),
        np.asfortranarray(TABLE),
        np.ma.masked_array(TABLE),
        np.dstack([TABLE, TABLE]),
        [[Fraction(1), Decimal(2), 3.0], np.array([4, 5, 6])],
        {"Ada": {"x": 1, "y": Decimal(2), "z": 3}, "Ben": {"z": 6, "y": 5, "x": 4}},
        {"Ben": {"x": 4, "y": 5, "z": 6}, "Ada": {("x", "Tue"): 1, ("x", "Mon"): 1, "x": 9, "y": 2, "z": 3}},
    ],
)
def test_every_form_of_values_gives_the_same_problem(values):
    problem = Problem(values, **NAMES)
    assert problem.values.tolist() == np.dstack([TABLE, TABLE]).tolist()
    assert problem == Problem(TABLE, **NAMES) and hash(problem) == hash(Problem(TABLE, **NAMES))


def test_defaults():
    problem = Problem(CUBE, agents=2)
    assert (problem.agents[1], problem.items[2], problem.rounds) == (
        "Agent 2",
        "Item 3",
        ("Round 1", "Round 2"),
    )
    assert (problem.capacity == 1).all() and not problem.minimum.any()
    assert (problem.ranks, problem.reading, problem.rules, problem.warnings) == (None, None, (), ())
    assert Problem(CUBE, rules=None) == problem


def test_dicts_take_items_from_every_row_and_fill_gaps_with_zero():
    problem = Problem({"Ada": {"x": 1}, 2: {"y": -0.5}}, rounds=1)
    assert (problem.agents, problem.items) == (("Ada", "2"), ("x", "y"))
    assert problem.values[:, :, 0].tolist() == [[1, 0], [0, -0.5]]


@pytest.mark.parametrize(
    ("keys", "rounds", "expected"),
    [
        ([10, 9], None, {"9": 2, "10": 1}),
        (["Round 2", "Round 1"], 2, {"Round 1": 2, "Round 2": 1}),
        (["Round 3", "Round 1"], 3, {"Round 1": 2, "Round 2": 0, "Round 3": 1}),
        (["Jul", "Jan"], None, {"Jul": 1, "Jan": 2}),
        (["B2", "A1"], None, {"B2": 1, "A1": 2}),
        ([1, 2], [2, 1], {"2": 2, "1": 1}),
    ],
)
def test_the_order_of_rounds_in_dicts(keys, rounds, expected):
    problem = Problem({"Ada": {("x", keys[0]): 1, ("x", keys[1]): 2}}, rounds=rounds)
    assert list(zip(problem.rounds, problem.values[0, 0], strict=True)) == list(expected.items())


@pytest.mark.parametrize("seats", [[1, 0, 3], {"z": 3, "x": 1, "y": 0}, [[1, 1], [0, 0], [3.0, 3]]])
def test_every_form_of_seats(seats):
    assert Problem(CUBE, **NAMES, capacity=seats).capacity.tolist() == [[1, 1], [0, 0], [3, 3]]


def test_a_closed_cell_may_have_any_minimum():
    assert Problem(CUBE, capacity=[0, 5, 5], minimum=5).minimum[0, 0] == 5


def test_labels_are_kept_as_text():
    assert (full().categories, full().attributes) == ({"Art": ("x", "z")}, {"Grade": ("7", "")})
    assert Problem(CUBE, attributes={"Grade": np.array([7, np.nan])}).attributes["Grade"] == ("7.0", "")


def endless_list():
    values = []
    values.append(values)
    return values


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"values": [[[1, np.nan]]]}, r"values\[0\]\[0\]\[1\] is nan"),
        ({"values": [[[-np.inf]]]}, "is -inf"),
        ({"values": [[[1e101]]]}, "too large"),
        ({"values": [[[1, 2], [3]]]}, "ragged"),
        ({"values": np.ma.masked_equal(CUBE, 3)}, r"values\[0\]\[1\]\[1\] is masked"),
        *[({"values": [[[1, bad]]]}, "only numbers") for bad in ("2", None, 1j, 10**400)],
        ({"values": np.array([[[1, "2"]]], object)}, "only numbers"),
        *[({"values": empty, "rounds": 1}, "empty") for empty in ([], [[]], {}, {"Ada": {}})],
        *[({"values": bad}, r"\[agent, item, round\]") for bad in (None, 3, "a", [1], [[[[1]]]])],
        ({"values": endless_list()}, r"\[agent, item, round\]"),
        ({"values": TABLE}, "give `rounds`"),
        ({"values": TABLE, "rounds": []}, "one round or more"),
        ({"values": {"Ada": [1]}}, '"Ada" must be a dict'),
        ({"values": {"Ada": {("x", 1, 2): 1}}}, "pair"),
        *[
            ({"values": {"Ada": {"x": bad}}}, "not a finite")
            for bad in ("1", np.nan, Decimal("NaN"), 10**400)
        ],
        ({"values": {"Ada": {1: 1, "1": 2}}}, "read the same"),
        ({"values": {1: {"x": 1}, "1": {"x": 2}}}, "more than once"),
        ({"values": {"Ada": {"Chess": 1}}, "items": ["Ches"]}, 'Did you mean "Ches"'),
        ({"values": {"Ada": {"x": 1}}, "agents": 2}, "1 agents, but 2"),
        ({"agents": ["Ada"]}, "2 agents, but 1"),
        ({"agents": ["Ada", "Ada"]}, '"Ada" more than once'),
        *[({"agents": ["Ada", blank]}, "blank name") for blank in (" ", None, np.nan)],
        ({"agents": {"Ada", "Ben"}}, "no order"),
        *[({"rounds": bad}, "count or a list") for bad in ("ab", 2.0, np.array(2))],
        *[({"rounds": bad}, "whole number from 1") for bad in (0, -1, True)],
        *[({"capacity": bad}, "whole number from 0") for bad in (-1, 1.5, 10**10)],
        ({"capacity": [1, 1]}, "one for each of the 3 items"),
        ({"capacity": {"Item 1": 1}}, 'no number for the item "Item 2"'),
        ({"minimum": {"Item 11": 1}}, 'unknown item "Item 11"'),
        ({"minimum": [0, 2, 0]}, "Item 2 has a minimum of 2 in Round 1, above its capacity of 1"),
        ({"ranks": [[1]]}, "shape of values"),
        ({"ranks": -CUBE}, r"ranks\[0\]\[0\]\[1\] is -1"),
        ({"categories": {"Art": ["Clay"]}}, 'unknown item "Clay"'),
        ({"categories": {"Art": "Item 1"}}, "name to a list"),
        ({"attributes": {"Grade": [7]}}, "1 values for 2 agents"),
        *[({"rules": bad}, "rotasquare.rules") for bad in ("pin", [Pin], [{"rule": "pin"}])],
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        Problem(**{"values": CUBE} | arguments)


@pytest.mark.parametrize(
    "build",
    [
        lambda: Problem(np.broadcast_to(1.0, (311, 311, 311))),
        lambda: Problem([[[0] * 311] * 311] * 311),
        lambda: Problem(TABLE, rounds=10**9),
        lambda: Problem(TABLE, rounds=5_000_001),
        lambda: Problem(TABLE, rounds=range(10**30)),
        lambda: Problem({"Ada": {"x": 1}}, rounds=10**9),
        lambda: Problem({"Ada": {("x", "Round 1"): 1, "y": 1}}, rounds=20_000_000),
        lambda: Problem({at: {(at, at): 1} for at in range(311)}),
        lambda: full().replace(rounds=10**9),
        lambda: full().replace(values=np.broadcast_to(1.0, (311, 311, 311))),
    ],
)
def test_too_many_entries_are_refused_before_they_are_allocated(build):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="30 million"):
            build()
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


def test_a_table_at_the_limit_is_stored_and_pickled_once():
    problem = Problem(np.ones((300, 100)), rounds=1000)
    assert problem.values.size == 30_000_000
    assert len(pickle.dumps(problem.replace(capacity=2))) < 2 * 2**20


@pytest.mark.parametrize("clone", [lambda same: same, copy.deepcopy, lambda p: pickle.loads(pickle.dumps(p))])
def test_a_problem_and_its_copies_cannot_change(clone):
    reading = Reading(file="a.csv", layout="long", kind="ranks")
    problem = clone(with_reading(full(), reading, ["A warning."]))
    assert problem == full() and problem.rules[0].source == "rules.csv, row 2"
    assert (problem.reading, problem.warnings) == (reading, ("A warning.",))
    for array in (problem.values, problem.ranks, problem.capacity, problem.minimum):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(AttributeError):
        problem.rules = ()
    with pytest.raises(AttributeError):
        del problem.values
    with pytest.raises(TypeError):
        problem.categories["Sport"] = ("y",)


def test_it_copies_the_callers_arrays():
    values, seats = np.ones((2, 2, 2)), np.ones((2, 2), np.int64)
    problem = Problem(values, capacity=seats)
    values[:] = seats[:] = 5
    assert problem.values.max() == problem.capacity.max() == 1


@pytest.mark.parametrize(
    "change",
    [
        {"values": CUBE},
        {"agents": ["Ada", "Cy"]},
        {"rounds": 2},
        {"capacity": 25},
        {"minimum": 0},
        {"categories": None},
        {"attributes": None},
        {"ranks": None},
        {"rules": [Ban(item="x")]},
    ],
)
def test_replace_changes_a_copy(change):
    problem = full()
    changed = problem.replace(**change)
    assert changed != problem and problem == full() == problem.replace()
    assert changed.replace(**{name: getattr(problem, name) for name in [*change, "ranks"]}) == problem


def test_replace_stretches_only_what_is_the_same_in_every_round():
    longer = full().replace(rounds=5)
    assert longer.values.shape == longer.ranks.shape == (2, 3, 5) and longer.capacity[2].tolist() == [3] * 5
    with pytest.raises(InputError, match="2 rounds, but 5"):
        Problem(CUBE).replace(rounds=5)


def test_replace_drops_the_ranks_of_old_values_and_checks_again():
    assert full().replace(values=CUBE).ranks is None
    with pytest.raises(InputError, match='no person called "Ada"'):
        full().replace(agents=2)
    with pytest.raises(InputError, match='Did you mean "capacity"'):
        full().replace(capacty=2)

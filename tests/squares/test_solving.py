import pickle
import subprocess
import sys
import threading

import numpy as np
import pytest

import rotasquare as rs
from rotasquare.squares import search
from tests.squares.samples import assert_extends, most_cells, partial, with_holes


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5])
def test_both_agree_with_brute_force(order):
    completable = set()
    for seed in range(40):
        given = partial(order, order * order + seed % 3 * order, seed)
        most = most_cells(given)
        extended, completed = rs.extend_square(given, seed=seed), rs.complete_square(given, seed=seed)
        assert (extended.status, extended.filled, extended.bound) == ("optimal", most, most)
        assert_extends(extended.grid, given)
        assert (extended.grid >= 0).sum() == most
        if most == given.size:
            assert (completed.status, completed.filled, completed.bound) == ("optimal", most, most)
            assert_extends(completed.grid, given)
            assert completed.grid.min() == 0
        else:
            assert (completed.status, completed.grid, completed.filled) == ("infeasible", None, None)
        completable.add(most == given.size)
    assert completable == ({True} if order == 1 else {True, False})


@pytest.mark.parametrize(("order", "holes"), [(12, 0.6), (25, 0.45), (40, 0.4), (40, 0.9), (150, 0.95)])
def test_a_square_with_holes_is_completed(order, holes):
    given = with_holes(order, holes, seed=1)
    done = rs.complete_square(given, time_limit=120)
    assert done.status == "optimal" and done.grid.min() == 0
    assert_extends(done.grid, given)


def test_an_empty_square_of_the_largest_order_is_completed():
    given = np.full((300, 300), -1)
    done = rs.complete_square(given)
    assert done.grid.min() == 0
    assert_extends(done.grid, given)


def test_a_large_open_square_is_proved_impossible():
    given = np.full((110, 110), -1)
    given[0, :-1], given[1, -1] = range(109), 109
    assert rs.complete_square(given, time_limit=120).status == "infeasible"
    most = rs.extend_square(given, time_limit=120)
    assert (most.status, most.filled) == ("optimal", given.size - 2)


@pytest.mark.parametrize("seed", range(3))
def test_a_middling_extension_is_proved(seed):
    most = rs.extend_square(partial(16, 900, seed), time_limit=120)
    assert most.status == "optimal" and most.filled == most.bound < 256


def test_the_seed_alone_decides_the_grid():
    given = with_holes(30, 0.42, seed=3)
    first, again, other = (rs.complete_square(given, seed=seed, time_limit=120).grid for seed in (5, 5, 6))
    assert (first == again).all() and (first != other).any()


class StopAfter:
    def __init__(self, looks):
        self.looks = looks

    def is_set(self):
        self.looks -= 1
        return self.looks < 0


@pytest.mark.parametrize("looks", [0, 1, 3, 10, 30, 60, 100, 150, 300])
def test_a_stop_at_any_moment_leaves_a_true_answer(looks):
    given = with_holes(24, 0.45, seed=2)
    most = rs.extend_square(given, stop=StopAfter(looks))
    assert_extends(most.grid, given)
    assert (given >= 0).sum() < most.filled <= most.bound == given.size
    assert rs.complete_square(given, stop=StopAfter(looks)).status in ("optimal", "unknown")


def test_a_stopped_completion_is_unknown():
    stop = threading.Event()
    stop.set()
    done = rs.complete_square(with_holes(40, 0.35, seed=0), stop=stop)
    assert (done.status, done.grid, done.filled, done.bound) == ("unknown", None, None, 1600)


def test_a_wrong_grid_is_never_returned(monkeypatch):
    monkeypatch.setattr(search, "fill_by_matchings", lambda grid, *_: np.zeros_like(grid))
    with pytest.raises(RuntimeError):
        rs.complete_square([[-1, -1], [-1, -1]])


def test_the_input_is_left_alone_and_the_result_pickles():
    given = np.array([[0, 1], [1, 0]])
    done = rs.complete_square(given)
    assert not np.shares_memory(done.grid, given)
    assert pickle.loads(pickle.dumps(done)).grid.tolist() == [[0, 1], [1, 0]]


def test_easy_squares_need_no_heavy_library():
    code = (
        "import sys, rotasquare as rs; from tests.squares.samples import with_holes\n"
        "assert all(rs.complete_square(with_holes(9, 0.6, seed)).filled == 81 for seed in range(5))\n"
        "assert not {'numba', 'scipy', 'ortools'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=__file__.rpartition("tests")[0])


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ([[0, 0], [-1, -1]], r"grid\[0\]\[0\] and grid\[0\]\[1\] clash"),
        ([[-1, 1], [-1, 1]], r"grid\[0\]\[1\] and grid\[1\]\[1\] clash"),
        ([[0, 2], [-1, -1]], r"grid\[0\]\[1\] is 2"),
        ([[0, -2], [-1, -1]], r"grid\[0\]\[1\] is -2"),
        ([[0.5]], "is 0.5"),
        ([[np.nan]], "is nan"),
        ([[0, None], [1, 0]], "only integers"),
        ([[10**30]], "only integers"),
        ([["a"]], "only integers"),
        ([[True]], "only integers"),
        ([[0, 1], [1]], "equal length"),
        ([[0, 1]], "shape"),
        ([], "shape"),
        (None, "shape"),
        (np.array(3), "shape"),
        (np.broadcast_to(-1, (100_000, 100_000)), "limit is 300"),
    ],
)
def test_a_bad_grid_is_refused(grid, message):
    with pytest.raises(rs.InputError, match=message):
        rs.extend_square(grid)


@pytest.mark.parametrize("option", [{"time_limit": 0}, {"seed": -1}, {"stop": True}])
def test_a_bad_option_is_refused(option):
    with pytest.raises(rs.InputError, match=next(iter(option))):
        rs.complete_square([[0]], **option)

import itertools
import time
from types import SimpleNamespace

import numpy as np
import pytest

from rotasquare.engines.budget import Budget
from rotasquare.squares import _compiled, _plain, kernels
from rotasquare.squares.beliefs import NO_SLACK, Beliefs
from rotasquare.squares.grid import allowed_triples, filled_cells
from rotasquare.squares.race import Lane, race
from rotasquare.squares.strategies import Passing
from rotasquare.squares.triples import Triples
from rotasquare.squares.walker import Moves, Walker
from tests.squares.samples import assert_extends, partial, with_holes


def listed(grid):
    return Triples.of(grid, allowed_triples(grid), np.random.default_rng(0))


@pytest.fixture
def still_compiling(monkeypatch):
    monkeypatch.setattr(kernels.native, "ready", lambda *_: False)
    return kernels.Kernels(Budget())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("slack", "cap"), [(NO_SLACK, 0.3), (NO_SLACK, 99), (1e-7, 99)])
def test_compiled_messages_equal_plain_ones_bit_for_bit(slack, cap):
    triples = listed(partial(20, 900, seed=0))
    runs = [
        Beliefs(triples, each, np.random.default_rng(0), gain=0.02, slack=slack)
        for each in (_plain, _compiled)
    ]
    for run, _ in itertools.product(runs, range(40)):
        run.step(cap)
    assert runs[0]._messages.tobytes() == runs[1]._messages.tobytes()
    assert runs[0].decided() and (runs[0].likely() == runs[1].likely()).all()


@pytest.mark.parametrize("moves", [Moves.anywhere, lambda grid: Moves.among(listed(grid))])
def test_the_walk_keeps_a_valid_record_whether_compiled_or_not(moves, still_compiling):
    given = partial(12, 400, seed=1)
    walkers = [Walker(moves(given), each, np.random.default_rng(0)) for each in (still_compiling, _compiled)]
    for walker in walkers:
        walker.start_from(*np.nonzero(allowed_triples(given)))  # most of these clash
        start, seen = walker.filled, []
        for _ in range(100):
            walker.walk(100)
            seen.append(walker.filled)
        assert_extends(walker.best(), given)
        assert filled_cells(walker.best()) == walker.most_filled >= max(seen) > start
    assert (walkers[0].best() == walkers[1].best()).all()


@pytest.mark.parametrize("strategy", [Passing.complete, Passing.extend])
def test_a_strategy_finds_the_same_grid_while_numba_compiles(strategy, still_compiling):
    given = with_holes(18, 0.55, seed=4)
    triples, grids = listed(given), []
    for each in (still_compiling, _compiled):
        rng = np.random.default_rng(0)
        walker = Walker(Moves.among(triples), each, rng)
        grids.append(
            race([Lane(strategy(Passing(triples, walker, each, rng)), walker)], given.size, 1, Budget())
        )
    assert grids[0].min() == 0 and (grids[0] == grids[1]).all()


def test_the_least_work_wins_the_race_however_slow_its_thread():
    def lane(name, steps, pause):
        walker = SimpleNamespace(most_filled=-steps, best=lambda: name)

        def run():
            while True:
                time.sleep(pause)
                walker.most_filled += 1
                yield 1

        return Lane(run(), walker)

    lanes = [lane("quick", 9, 0), lane("thrifty", 5, 0.01), lane("lost", 10**9, 0)]
    assert race(lanes, goal=0, work=10**9, budget=Budget()) == "thrifty"

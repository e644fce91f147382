import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csr_array

from rotasquare.engines.budget import Budget
from rotasquare.squares.exact import complete_exactly, extend_exactly
from rotasquare.squares.grid import allowed_triples, filled_cells
from rotasquare.squares.planes import fill_by_matchings, matching_bound, narrow
from rotasquare.squares.relaxation import lp_bound
from rotasquare.squares.triples import Triples
from tests.squares.samples import assert_extends, extensions, most_cells, partial, with_holes


def listed(grid):
    return Triples.of(grid, allowed_triples(grid), np.random.default_rng(0))


def test_narrowing_loses_no_completion():
    narrowed = refuted = 0
    for seed in range(80):
        given = partial(5, 16, seed)
        allowed, completions = allowed_triples(given), list(extensions(given, gaps=0))
        if (found := narrow(given, allowed, Budget())) is None:
            assert not completions
            refuted += 1
            continue
        forced, left = found
        narrowed += left.sum() < allowed.sum()
        for full in completions:
            assert (np.take_along_axis(left, full[:, :, None], 2)[:, :, 0] | (forced == full)).all()
    assert narrowed > 10 and refuted > 10


@pytest.mark.parametrize("seed", range(25))
def test_bounds_are_true_and_exact_search_is_exact(seed):
    given = partial(5, 28, seed)
    most, triples = most_cells(given), listed(given)
    assert matching_bound(given, allowed_triples(given), Budget()) >= most
    assert lp_bound(triples, most, Budget(work=0.002)) >= most
    grid, bound = extend_exactly(triples, given, given.size, Budget(), seed)
    assert_extends(grid, given)
    assert filled_cells(grid) == bound == most
    assert extend_exactly(triples, grid, given.size, Budget(), seed) == (None, most)
    if triples.line_count == 3 * (given < 0).sum():
        grid, bound = complete_exactly(triples, Budget(), seed)
        assert (grid is not None) == (bound == given.size) == (most == given.size)


@pytest.mark.parametrize("seed", range(3))
def test_the_lp_bound_reaches_the_lp_optimum(seed):
    given = partial(20, 1500, seed)
    triples = listed(given)
    rows = csr_array((np.ones(3 * len(triples)), (triples.lines.ravel(), np.tile(range(len(triples)), 3))))
    optimum = -linprog(-np.ones(len(triples)), rows, np.ones(triples.line_count)).fun
    assert lp_bound(triples, 0, Budget()) == filled_cells(given) + int(optimum + 1e-6) < given.size


def test_whole_rows_columns_or_symbols_need_no_search():
    full = with_holes(20, 0, seed=0)
    rows, columns = np.indices(full.shape)
    for kept in (rows, columns, full):
        given = np.where(kept % 3 > 0, full, -1)
        grid = fill_by_matchings(given, allowed_triples(given), np.random.default_rng(0))
        assert grid.min() == 0
        assert_extends(grid, given)

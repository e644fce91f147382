"""The reductions to EQ1, EF1 and PROP1, on every partial square of the smallest orders."""

from functools import cache
from itertools import permutations, product

import numpy as np
import pytest

import rotasquare as rs
from rotasquare import paper


@cache
def grids(n, *, complete):
    allocations = list(paper.all_allocations(n, complete=complete))
    every = np.full((len(allocations), n, n), -1)
    for grid, allocation in zip(every, allocations, strict=True):
        for agent, item, when in allocation.triples():
            grid[item, when] = agent
    return every


def completions(grid):
    squares = grids(len(grid), complete=True)
    return squares[((squares == grid) | (grid < 0)).all((1, 2))]


def check_maps(reduction, grid, notions):
    for square in completions(grid):
        allocation = reduction.forward(square)
        audit = rs.evaluate(reduction.problem, allocation)
        assert not audit.violations and all(audit.fairness[notion].holds for notion in notions)
        assert reduction.decode(allocation) == square.tolist()


def proportional_square(values, barred=np.s_[:0]):
    """A complete PROP1 allocation for binary values in which nobody can hold all that they like, or None."""
    from ortools.sat.python import cp_model

    n, model = len(values), cp_model.CpModel()
    takes = np.array([model.new_bool_var("") for _ in range(n**3)]).reshape(values.shape)
    for axis in range(3):
        for line in np.moveaxis(takes, axis, 2).reshape(-1, n):
            model.add_exactly_one(line)
    for own, liked in zip(takes, values > 0, strict=True):
        model.add(n * (sum(own[liked]) + 1) >= int(liked.sum()))
    model.add(sum(takes[barred].flat) == 0)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    solver.parameters.catch_sigint_signal = False
    solver.parameters.symmetry_level = solver.parameters.cp_model_probing_level = 0
    if solver.solve(model) == cp_model.INFEASIBLE:
        return None
    return rs.Allocation(triple for triple in np.ndindex(values.shape) if solver.value(takes[triple]))


@pytest.mark.parametrize("n", [1, 2, 3])
def test_the_eq1_squares_are_the_completions(n):
    for grid in grids(n, complete=False):
        if n == 3 and 2 in grid:  # order 6 has too many squares, and any unused symbol may be called 2
            continue
        values = paper.EQ1Reduction(grid).problem.values
        squares = grids(len(values), complete=True)
        utilities = ((squares[:, None] == np.arange(len(values))[:, None, None]) * values).sum((2, 3))
        fair = squares[np.ptp(utilities, axis=1) <= 1]
        assert set(np.unique(values)) <= {0, 1}
        assert sorted(fair[:, :n, :n].tolist()) == sorted(completions(grid).tolist())


@pytest.mark.usefixtures("unexplained")
def test_eq1_where_every_symbol_is_used():
    full = [grid for grid in grids(3, complete=False) if {0, 1, 2} <= set(grid.flat)]
    answers = set()
    for grid in full[::1400]:
        reduction = paper.EQ1Reduction(grid)
        result = rs.solve(reduction.problem, require="EQ1", objective="any", method="exact", effort=500)
        assert result.status == ("optimal" if len(completions(grid)) else "infeasible")
        assert not result.allocation or reduction.decode(result.allocation) in completions(grid).tolist()
        check_maps(reduction, grid, ["EQ1"])
        answers.add(result.status)
    assert len(answers) == 2


@pytest.mark.parametrize("n", [1, 2])
def test_a_prop1_square_exists_only_with_a_completion(n):
    for grid in grids(n, complete=False):
        reduction = paper.EF1Reduction(grid)
        check_maps(reduction, grid, ["EF1", "PROP1"])
        if not len(completions(grid)):
            assert proportional_square(reduction.problem.values) is None


def least_impossible_grids(n):
    """One of each kind, up to the order of rows, columns and symbols. Every impossible grid extends one."""
    every, squares = grids(n, complete=False), grids(n, complete=True)
    impossible = every[~((every[:, None] == squares) | (every[:, None] < 0)).all((2, 3)).any(1)]
    orders = [list(order) for order in permutations(range(n))]
    while len(impossible):
        yield (least := impossible[(impossible >= 0).sum((1, 2)).argmin()])
        for rows, columns, symbols in product(orders, repeat=3):
            twin = np.array([*symbols, -1])[least[np.ix_(rows, columns)]]
            impossible = impossible[~((impossible == twin) | (twin < 0)).all((1, 2))]


def test_no_impossible_grid_of_order_3_has_a_prop1_square():
    """For the least such grids. The solver needs it proved apart that dummies keep out of the corner."""
    from scipy.optimize import linear_sum_assignment

    for grid in least_impossible_grids(3):
        values = paper.EF1Reduction(grid).problem.values
        assert (values[3:] == values[-1]).all()
        for cell in np.ndindex(3, 3):
            forced = values[-1].copy()
            forced[cell] += 100
            assert values[-1][linear_sum_assignment(forced, maximize=True)].sum() + 1 < values[-1].sum() / 19
        assert proportional_square(values, barred=np.s_[3:, :3, :3]) is None


def test_a_prop1_square_decodes():
    reduction = paper.EF1Reduction([[-1, -1], [0, -1]])
    assert reduction.decode(proportional_square(reduction.problem.values)) == [[1, 0], [0, 1]]


def test_the_ef1_witness_at_larger_orders():
    for grid in ([[0, 1, -1], [-1, -1, -1], [-1, -1, 1]], np.where(np.eye(4), 2, -1)[::-1]):
        check_maps(paper.EF1Reduction(grid), np.array(grid), ["EF1", "PROP1"])


def test_an_unfair_square_is_not_decoded():
    reduction = paper.EF1Reduction([[-1, -1], [-1, -1]])
    with pytest.raises(rs.InputError, match="no completion"):
        reduction.decode(rs.Allocation(((i + j) % 9, i, j) for i in range(9) for j in range(9)))

"""The paper's examples through the public solver."""

import pytest

import rotasquare as rs
from rotasquare import paper
from tests.paper.cases import CASES, allocation_of, corrected

EXAMPLES = pytest.mark.parametrize("case", CASES["fairness_instances"], ids=lambda case: case["name"])


@EXAMPLES
def test_optima(case):
    for setting, complete in (("partial", False), ("complete", True)):
        for name, objective in (("umax", "utilitarian"), ("emax", "egalitarian")):
            result = rs.solve(rs.Problem(case["v"]), objective=objective, complete=complete, method="exact")
            assert (result.status, result.value) == ("optimal", case[f"{name}_{setting}"])


@EXAMPLES
@pytest.mark.usefixtures("unexplained")
def test_which_fair_squares_exist(case):
    for notion, exists in corrected(case["exists_complete"]).items():
        assert rs.solve(rs.Problem(case["v"]), require=[notion]).status == (
            "optimal" if exists else "infeasible"
        )


def test_a_square_of_example_1_is_pareto_optimal_only_among_squares():
    problem, square = rs.Problem(CASES["fairness_instances"][0]["v"]), allocation_of([[0, 1], [1, 0]])
    assert rs.pareto(problem, square).holds is True
    assert rs.pareto(problem, square, complete=False).holds is False


@pytest.mark.parametrize("case", CASES["completion_reduction"])
def test_corollary_1_a_non_wasteful_allocation_is_a_completion(case):
    reduction = paper.CompletionReduction([[-1 if s is None else s for s in row] for row in case["grid"]])
    result = rs.solve(reduction.problem, require=["non-wasteful"], complete=False)
    assert result.status == ("optimal" if case["completable"] else "infeasible")

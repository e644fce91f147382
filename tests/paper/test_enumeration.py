import numpy as np
import pytest

import rotasquare as rs
from rotasquare import paper
from tests import brute
from tests.paper.cases import CASES, allocation_of, corrected, random_values, utilities


@pytest.mark.parametrize(
    ("n", "complete", "count"),
    [(1, False, 2), (2, False, 35), (3, False, 11_776), (1, True, 1), (3, True, 12), (4, True, 576)],
)
def test_every_allocation_comes_once(n, complete, count):
    found = list(paper.all_allocations(n, complete=complete))
    assert len(found) == len(set(found)) == count


@pytest.mark.parametrize("case", CASES["fairness_instances"], ids=lambda case: case["name"])
def test_the_papers_examples(case):
    problem, squares = rs.Problem(case["v"]), set(paper.all_allocations(case["n"]))
    assert squares == {allocation_of(square["grid"]) for square in case["complete_allocations"]}
    verdicts = [rs.evaluate(problem, square).fairness for square in squares]
    for notion, exists in corrected(case["exists_complete"]).items():
        assert any(verdict[notion].holds for verdict in verdicts) == exists
    for setting, complete in (("partial", False), ("complete", True)):
        for name, objective, score in (("umax", "utilitarian", sum), ("emax", "egalitarian", min)):
            best = paper.best_by_enumeration(problem, objective=objective, complete=complete)
            assert score(utilities(problem, best, complete=complete)) == case[f"{name}_{setting}"]


@pytest.mark.parametrize("objective", ["utilitarian", "egalitarian"])
@pytest.mark.parametrize(("complete", "sizes"), [(True, [2, 3, 4]), (False, [2, 2, 3])])
def test_the_best_is_brute_forces(objective, complete, sizes):
    rng = np.random.default_rng(0)
    for n in sizes * 8:
        problem = rs.Problem(random_values(rng, n) / rng.choice([1, 10]))
        best = paper.best_by_enumeration(problem, objective=objective, complete=complete)
        assert rs.evaluate(problem, best, complete=complete).violations == []
        assert brute.key(problem, best, objective) == brute.optimum(
            problem, objective=objective, complete=complete
        )

import random
from itertools import combinations, product

import numpy as np
import pytest

import rotasquare as rs
from rotasquare import paper
from tests.paper.cases import CASES, allocation_of, corrected, optimum, reaching, utilities

STRONG = ("EF", "EQ", "PROP", "EFX", "EQX", "PROPX")
SETTINGS = (("partial", False), ("complete", True))


def worst_off_optimum_is(values, expected, *, complete=False):
    reached, beaten = (reaching(values, target, complete=complete) for target in (expected, expected + 1))
    return reached is not None and beaten is None


@pytest.mark.parametrize("case", CASES["completion_reduction"])
def test_completion_cases(case):
    reduction = paper.CompletionReduction([[-1 if s is None else s for s in row] for row in case["grid"]])
    values = reduction.problem.values
    for setting, complete in SETTINGS:
        assert optimum(values, complete=complete) == case[f"umax_{setting}"]
        assert worst_off_optimum_is(values, case[f"emax_{setting}"], complete=complete)
    assert (case["emax_complete"] == reduction.target) == case["completable"]


def test_completion_both_ways():
    rng, answers = np.random.default_rng(0), set()
    squares = np.array(
        [paper.CompletionReduction([[-1] * 4] * 4).decode(s) for s in paper.all_allocations(4)]
    )
    for _ in range(30):
        grid = np.full((4, 4), -1)
        for agent, item, when in paper.greedy_allocation(rng.random((4, 4, 4)) < 0.15).triples():
            grid[item, when] = agent
        completions = squares[((squares == grid) | (grid < 0)).all((1, 2))].tolist()
        reduction = paper.CompletionReduction(grid)
        best = paper.best_by_enumeration(reduction.problem)
        answers.add(bool(completions))
        if completions:
            assert utilities(reduction.problem, reduction.forward(completions[0]), complete=True) == [4] * 4
            assert reduction.decode(best) in completions
        else:
            with pytest.raises(rs.InputError, match="no completion"):
                reduction.decode(best)
    assert answers == {True, False}


def models_of(clauses):
    truths = product([False, True], repeat=3 * len(clauses) // 4)
    return [list(t) for t in truths if all(any(t[abs(x) - 1] == (x > 0) for x in c) for c in clauses)]


@pytest.mark.parametrize("case", CASES["sat_reduction"], ids=lambda case: case["name"])
def test_sat_cases(case):
    """The answers are for the construction as printed, without the cells that repair tautologies."""
    clauses, problem = case["clauses"], paper.SatReduction(case["clauses"]).problem
    printed = problem.values.copy()
    for number, clause in enumerate(clauses):
        if any(-literal in clause for literal in clause):
            spare = (5 * case["variables"] + number, 2 * case["variables"] + number, 2 * case["variables"])
            assert printed[spare] == 1
            printed[spare] = 0
    liked = {
        name: (np.argwhere(table) + 1).tolist() for name, table in zip(problem.agents, printed, strict=True)
    }
    assert liked == case["liked_cells_1based"]
    assert (len(printed), len(models_of(clauses))) == (case["n"], case["models"])
    assert bool(case["models"]) == case["satisfiable"]
    assert optimum(printed) == case["umax_partial"]
    assert worst_off_optimum_is(printed, case["emax_partial"])
    doubled = paper.SatReduction(clauses, complete=True).problem.values.copy()
    doubled[: case["n"]] = np.pad(printed, [(0, 0), (0, case["n"]), (0, case["n"])])
    square = paper.extend(reaching(printed, case["emax_partial"]), case["n_complete"])
    assert min(utilities(doubled, square, complete=True)) == case["emax_complete"] == case["emax_partial"]


def test_the_papers_table_of_order_38():
    case = CASES["sat_reduction"][0]
    reduction = paper.SatReduction(case["clauses"])
    names = reduction.problem.agents
    red = rs.Allocation((names.index(name), i - 1, r - 1) for name, i, r in case["red_allocation_1based"])
    assert utilities(reduction.problem, red) == [2] * 38
    assert reduction.decode(red) == case["caption_assignment"]
    differing = set(red.triples()) ^ set(reduction.forward(case["caption_assignment"]).triples())
    assert all(names[agent].startswith("C") for agent, _, _ in differing)  # a clause may choose its literal


def test_sat_both_ways():
    rng, formulas = random.Random(0), [case["clauses"] for case in CASES["sat_reduction"][1:]]
    formulas += [np.reshape(rng.sample([1, 2, 3, -1, -2, -3] * 2, 12), (4, 3)).tolist() for _ in range(25)]
    for clauses in formulas:
        models, reduction = models_of(clauses), paper.SatReduction(clauses)
        found, best = reaching(reduction.problem.values, 2), paper.best_by_kernel(reduction.problem)
        assert (found is not None) == (sum(utilities(reduction.problem, best)) == 2 * 19) == bool(models)
        if not models:
            with pytest.raises(rs.InputError, match="less than 2"):
                reduction.decode(best)
            continue
        assert reduction.decode(found) in models
        assert reduction.decode(best) in models
        for model in models:
            assert utilities(reduction.problem, reduction.forward(model)) == [2] * 19
        doubled = paper.SatReduction(clauses, complete=True)
        assert utilities(doubled.problem, square := doubled.forward(models[0]), complete=True) == [2] * 38
        assert doubled.decode(square) == models[0]


def worst_share(table, owners):
    return min(
        sum(v for v, owner in zip(row, owners, strict=True) if owner == a) for a, row in enumerate(table)
    )


@pytest.mark.parametrize("case", CASES["maxmin_reduction"])
def test_max_min_cases(case):
    reduction = paper.MaxMinReduction(case["utilities"])
    assert len(reduction.problem.agents) == case["n"]
    for setting, complete in SETTINGS:
        assert worst_off_optimum_is(reduction.problem.values, case[f"emax_{setting}"], complete=complete)
        found = reaching(reduction.problem.values, case["maxmin"], complete=complete)
        assert worst_share(case["utilities"], reduction.decode(found)) == case["maxmin"]


def test_max_min_both_ways():
    rng = np.random.default_rng(0)
    for _ in range(20):
        table = rng.integers(0, 6, rng.integers(1, 4, 2))
        reduction, best = paper.MaxMinReduction(table), 0
        for owners in product(range(len(table)), repeat=table.shape[1]):
            square = reduction.forward(owners)
            assert min(utilities(reduction.problem, square, complete=True)) == worst_share(table, owners)
            best = max(best, worst_share(table, owners))
        assert reaching(reduction.problem.values, best + 1) is None
        assert worst_share(table, reduction.decode(reaching(reduction.problem.values, best))) == best


def partition_of(numbers, places):
    if not places:
        return []
    for pair in combinations(places[1:], 2):
        triple = [places[0], *pair]
        if sum(numbers[place] for place in triple) * len(numbers) == 3 * sum(numbers):
            rest = partition_of(numbers, [place for place in places if place not in triple])
            if rest is not None:
                return [triple, *rest]
    return None


def check_three_partition(numbers):
    """Returns whether the numbers split, after checking both directions."""
    triples, plain = partition_of(numbers, range(len(numbers))), paper.ThreePartitionReduction(numbers)
    found = reaching(plain.problem.values, plain.target)
    assert (found is None) == (triples is None)
    if triples is None:
        return False
    assert all(sum(numbers[place] for place in triple) == plain.target for triple in plain.decode(found))
    for weak in (False, True):
        reduction = paper.ThreePartitionReduction(numbers, weak=weak)
        audit = rs.evaluate(reduction.problem, reduction.forward(triples))
        assert (audit.violations, set(audit.utilities.values())) == ([], {reduction.target})
        assert all(audit.fairness[notion].holds for notion in (*STRONG, "EFX_weak", "EQX_weak", "PROPX_weak"))
        assert reduction.decode(audit.allocation) == triples
    return True


@pytest.mark.parametrize("numbers", [[5, 5, 6], [6, 6, 6, 6, 7, 9], [6, 7, 8, 6, 7, 6], [6, 6, 6, 6, 8, 8]])
def test_three_partition_both_ways(numbers):
    assert check_three_partition(numbers) == (9 not in numbers)


@pytest.mark.parametrize("case", CASES["three_partition_reduction"], ids=lambda case: str(case["a"]))
def test_three_partition_cases(case):
    fixed, reduction = case["fixed"], paper.ThreePartitionReduction(case["a"])
    table = reduction.problem.values[0]
    assert [[*cell, table[tuple(cell)]] for cell in np.argwhere(table).tolist()] == fixed["positive_cells"]
    assert (len(table), reduction.target, table.sum()) == (case["n"], case["T"], fixed["needed"])
    assert (
        check_three_partition(case["a"]) == case["is_yes"] == fixed["fair_exists"] == fixed["emax_at_least_T"]
    )
    unscaled = reduction.problem.values.copy()
    unscaled[:, -1] = 1
    variants = {
        "no_eps": reduction.problem,
        "eps1_unscaled": rs.Problem(unscaled),
        "eps1_scaled2": paper.ThreePartitionReduction(case["a"], weak=True).problem,
    }
    for name, problem in variants.items():
        verdicts = rs.evaluate(problem, allocation_of(case["weak_witness_grid"])).fairness
        expected = corrected(case["weak_witness_verdicts"][name])
        assert {notion: verdicts[notion].holds for notion in expected} == expected


@pytest.mark.parametrize("case", CASES["three_partition_reduction"], ids=lambda case: str(case["a"]))
def test_the_printed_three_partition_table_falls_short_for_small_m(case):
    m, table = case["m"], np.diag(case["a"])
    full = np.zeros(table.shape, dtype=bool)
    full[-2, : 2 * m + 1] = full[-1, : 3 * m - 1] = True
    for name, cells in (("printed", full & (table == 0)), ("T-wins", full)):
        assert np.where(cells, case["T"], table).sum() == case[name]["total"]
        assert case[name]["fair_exists"] == (case["is_yes"] and case[name]["total"] == case[name]["needed"])


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: paper.CompletionReduction([[0, 0], [-1, -1]]), "no partial Latin square"),
        (lambda: paper.CompletionReduction([[0, 2], [-1, -1]]), "from 0 to n"),
        (lambda: paper.SatReduction([[1, 2, 3]]), "exactly twice"),
        (lambda: paper.SatReduction([[1, 2], [3]]), "three literals"),
        (lambda: paper.SatReduction(CASES["sat_reduction"][1]["clauses"]).forward([0, 0, 0]), "not satisfy"),
        (lambda: paper.MaxMinReduction([[1, -1]]), "non-negative"),
        (lambda: paper.MaxMinReduction([[1, 1]]).forward([0, 1]), "names an agent"),
        (lambda: paper.ThreePartitionReduction([1, 1, 2]), "T/4 < a < T/2"),
        (lambda: paper.ThreePartitionReduction([4, 4, 5, 4]), "3m integers"),
        (lambda: paper.ThreePartitionReduction([4, 4, 5] * 2).forward([[0, 1, 3], [2, 4, 5]]), "the sum 13"),
        (lambda: paper.ThreePartitionReduction([4, 4, 5] * 999), "too large"),
    ],
)
def test_bad_source_problems_are_refused(build, cause):
    with pytest.raises(rs.InputError, match=cause):
        build()

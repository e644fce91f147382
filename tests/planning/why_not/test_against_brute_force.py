import numpy as np
import pytest

from rotasquare.engines.budget import Budget
from rotasquare.model.options import Options
from rotasquare.model.past import Past
from rotasquare.planning.why_not.case import Case
from rotasquare.planning.why_not.clash import find_clash
from rotasquare.planning.why_not.conditions import (
    Completeness,
    Fairness,
    FrozenRound,
    GivenRule,
    Limit,
    history_is_excused,
)
from rotasquare.planning.why_not.explain import explain
from rotasquare.planning.why_not.prover import Prover
from tests import brute
from tests.planning.why_not.cases import possible, random_case
from tests.planning.why_not.organiser import alternatives


def impossible_cases(seeds):
    return [(seed, case) for seed in seeds if not possible(case := random_case(seed))]


def can_hold(case, kept):
    """By brute force, with every other condition lifted and the numbers of placements as they were."""
    problem, whole = case.problem, brute.Oracle(case.problem, case.past)
    seats = {"capacity": np.full(problem.capacity.shape, 9), "minimum": np.zeros_like(problem.minimum)}
    for limit in (condition for condition in kept if isinstance(condition, Limit)):
        cells = np.ix_(limit.items, limit.rounds)
        seats[limit.seats][cells] = (getattr(problem, limit.seats) * (problem.capacity > 0))[cells]
    seats["capacity"][seats["capacity"] == 9] = max(len(problem.agents), seats["minimum"].max())
    rules = [rule for n, rule in enumerate(problem.rules) if GivenRule(n) in kept or rule.kind == "optional"]
    frozen = np.array([FrozenRound(when) in kept for when in range(len(problem.rounds))])
    require = tuple(notion for notion in case.require if Fairness(notion) in kept)
    past = case.past and Past(case.past.grid, frozen)
    lifted = Case(problem.replace(rules=rules, **seats), Completeness() in kept, require, past)

    oracle = brute.Oracle(lifted.problem, past)
    for agent in oracle.agents:
        oracle.rows(agent)
    if not require:
        oracle.open = whole.open  # the rows are settled, so this only says where `together` applies
    judge, oracle.due = brute.Oracle(lifted.problem, past), whole.due
    oracle.holds = judge.holds
    return possible(lifted, oracle)


def one_fewer(case, conditions):
    for condition in conditions:
        if not (isinstance(condition, FrozenRound) and history_is_excused(case, conditions)):
            yield [other for other in conditions if other != condition]


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_a_clash_is_impossible_on_its_own_and_minimal(first):
    for seed, case in impossible_cases(range(first, first + 100)):
        clash = find_clash(case, Prover(Budget()))
        assert clash.minimal, seed
        assert not can_hold(case, clash.conditions), seed
        assert all(can_hold(case, rest) for rest in one_fewer(case, clash.conditions)), seed


@pytest.mark.parametrize("first", range(300, 600, 100))
def test_every_fix_works_as_it_is_worded(first):
    for seed, case in impossible_cases(range(first, first + 100)):
        options = Options(complete=case.complete, require=case.require)
        fix = explain(case.problem, options, case.past, Budget()).fix
        assert fix is not None, seed
        for changed in alternatives(case, fix):
            assert possible(changed), (seed, fix)

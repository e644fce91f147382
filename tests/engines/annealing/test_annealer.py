"""What the annealer finds, against brute force and the audit."""

import numpy as np
import pytest

import rotasquare as rs
from rotasquare.engines.annealing.cooling import COLD, HOT, Annealer
from rotasquare.engines.annealing.interpreted import interpreter
from rotasquare.engines.annealing.landscape import landscape_of
from rotasquare.engines.budget import Budget
from rotasquare.engines.flow.greedy import empty
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.instance.compile import compile_problem
from rotasquare.engines.instance.constraints import Constraint
from rotasquare.engines.instance.objectives import Lowest, Sum
from rotasquare.engines.task import Task
from tests import brute
from tests.rotation_cases import random_case


def task_of(problem, objective=lambda weights: Sum(weights, penalised=True), **options):
    instance = compile_problem(problem, **options).shuffled(np.random.default_rng(0))
    return Task(instance, objective(instance.weights))


def annealed(task, work):
    best = Incumbent(task)
    Annealer(task, best, Budget()).cool(empty(task.instance), HOT, Budget(work=work))
    return best


def test_it_finds_the_optimum_of_nearly_every_small_rotation_from_nothing():
    possible = found = optimal = 0
    for seed in range(80):
        problem, complete, past = random_case(seed, history=0.2, replan=0.2, most=500)
        task = task_of(problem, complete=complete, past=past)
        if task.instance.limits.evidently_impossible():
            continue
        best, optimum = annealed(task, 0.008), brute.optimum(problem, complete=complete, past=past)
        possible += optimum is not None
        if best.grid is not None:
            found += 1
            optimal += brute.key(problem, task.instance.allocation(best.grid), past=past) == optimum
    assert found == possible > 40
    assert optimal >= possible - 2


@pytest.mark.parametrize(
    "problem",
    [
        lambda: rs.families.year(40),
        lambda: rs.families.residency(36),
        lambda: rs.families.project_week(200),
        lambda: rs.families.split_school(300),
        lambda: rs.families.apart_school(300),
    ],
)
def test_it_finds_a_valid_schedule_for_larger_problems(problem):
    problem = problem()
    task = task_of(problem)
    allocation = task.instance.allocation(annealed(task, 0.15).grid)
    assert not rs.evaluate(problem, allocation).violations


def test_a_concave_worth_lifts_the_worst_off():
    task = task_of(rs.families.project_week(200), Lowest)
    best = annealed(task, 0.05)  # with no schedule to judge by, it goes for the sum
    before = best.score
    Annealer(task, best, Budget()).cool(best.grid, HOT, Budget(work=0.05))
    assert best.score > before


def test_plain_python_takes_the_same_steps_as_the_compiled_kernel():
    task = task_of(rs.families.project_week(60))
    compiled, plain = (
        Annealer(task, Incumbent(task), Budget()).walker(empty(task.instance)) for _ in range(2)
    )
    for walker in (compiled, plain):
        walker.tune(COLD, 1)
    compiled.advance(20_000)
    interpreter(plain)(20_000)
    assert compiled.walk["moves"] == plain.walk["moves"] > 60
    assert np.array_equal(compiled.schedule(best=False), plain.schedule(best=False))


def test_an_unknown_kind_of_constraint_is_an_error():
    task = task_of(rs.families.uniform(3))
    vars(task.instance)["hard"] = (Constraint(rule=None, agents=np.arange(3)),)
    with pytest.raises(NotImplementedError, match="Constraint"):
        landscape_of(task, None)

"""Best responses, against the audit, the constraints' own counts and a flow's bound."""

import numpy as np
import pytest

import rotasquare as rs
from rotasquare.engines.best_response.dynamics import respond
from rotasquare.engines.best_response.tolls import Movers, shared_tolls
from rotasquare.engines.budget import Budget
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.instance.compile import compile_problem
from rotasquare.engines.instance.objectives import Sum
from rotasquare.engines.stage import Stage
from rotasquare.engines.task import Task
from rotasquare.rules import Apart, Ban, Pin, Quota, Seats, Together
from tests.rotation_cases import random_case


def responded(problem, work, **options):
    instance = compile_problem(problem, **options).shuffled(np.random.default_rng(0))
    task = Task(instance, Sum(instance.weights, penalised=True))
    stage = Stage(task, Incumbent(task), Budget(), None)
    respond(stage, Budget(work=work))
    return stage


def graded(agents, *rules):
    problem = rs.families.split_school(agents)
    return problem.replace(rules=rules, categories={"Sport": problem.items[:8]})


def pinned():
    problem = rs.families.apart_school(300)
    one, other = problem.agents[:2]
    pins = Pin(who=one, item=problem.items[0]), Ban(who=other, round=problem.rounds[0])
    return problem.replace(rules=[*problem.rules, *pins])


@pytest.mark.parametrize(
    ("problem", "share"),
    [
        (lambda: rs.families.split_school(600), 0.98),
        (lambda: rs.families.split_school(600).replace(capacity=22), 0.97),
        (lambda: rs.families.quota_school(600), 0.93),
        (lambda: graded(600, Seats(who="Grade=1", min=3, max=11)), 0.97),
        (pinned, 0.98),
    ],
)
def test_it_comes_near_to_what_the_problem_allows_without_its_rules(problem, share):
    problem = problem()
    stage = responded(problem, 0.5)
    assert not rs.evaluate(problem, stage.task.instance.allocation(stage.best.grid)).violations
    assert stage.best.score >= share * rs.solve(problem.replace(rules=[])).value


def test_it_breaks_a_soft_quota_where_that_pays():
    problem = graded(300, Quota(item="Sport", min=1, penalty=1))
    stage, exact = responded(problem, 0.5), rs.solve(problem)
    assert exact.status == "optimal"
    assert stage.task.instance.penalty(stage.best.grid) > 0
    assert stage.best.score >= 0.997 * exact.value


def test_it_finds_a_schedule_for_most_odd_small_problems_that_have_one():
    possible = found = 0
    for seed in range(150):
        problem, complete, _ = random_case(seed, most=500)
        limits = compile_problem(problem, complete=complete).limits
        if limits.stints is None and not limits.evidently_impossible():
            best = responded(problem, 0.01, complete=complete).best
            found += best.grid is not None
            possible += best.grid is not None or rs.solve(problem, complete=complete).allocation is not None
    assert found >= 0.8 * possible > 10


@pytest.mark.parametrize(
    "rule",
    [
        Apart(who="Grade=1", other="Grade=2", penalty=3),
        Apart(who="Grade=1", other="Grade=1", penalty=3),
        Together(who="Grade=1", other="Grade=2", penalty=3),
    ],
)
@pytest.mark.parametrize("agents", [12, 60])
def test_a_toll_on_pairs_is_what_a_move_adds_to_the_penalty(rule, agents):
    instance, rng = compile_problem(graded(agents, rule)), np.random.default_rng(0)
    grid, everyone = rng.integers(3, size=(agents, 4)), np.arange(agents)
    seated = grid[:, :, None] == np.arange(31)
    _, toll = shared_tolls(instance, list(instance.constraints), 1)
    toll.move(everyone, 1.0 * seated, 0, 0)
    tolls = toll.of(Movers(everyone, seated, np.ones(agents, np.int64)), 1e9)
    for agent, now, item in rng.integers((agents, 4, 4), size=(30, 3)):
        moved = grid.copy()
        moved[agent, now] = item
        rise = instance.penalty(moved) - instance.penalty(grid)
        assert tolls[agent, now, item] - tolls[agent, now, grid[agent, now]] == rise

"""Seeded tiny cases, most of them impossible, and a brute-force verdict on each."""

import random

import numpy as np

from rotasquare.model.past import Past
from rotasquare.planning.why_not.case import Case
from tests import brute


def random_case(seed):
    rng = random.Random(seed)
    kinds = rng.sample(brute.RULE_KINDS, rng.choice([0, 1, 1, 2, 2, 3]))
    problem = brute.random_problem(rng, rules=kinds)
    _, items, rounds = problem.values.shape
    if rng.random() < 0.4:
        capacity = np.maximum(problem.capacity - [[rng.random() < 0.6] for _ in range(items)], 1)
        capacity *= problem.capacity > 0
        wanted = np.array([[rng.choice([0, 0, 1, 2])] for _ in range(items)]) * (rng.random() < 0.5)
        problem = problem.replace(capacity=capacity, minimum=np.minimum(wanted, capacity))
    complete = "carryover" in kinds or rng.random() < 0.75
    require = (rng.choice(["EF", "PROP", "EQ", "EF1"]),) if rng.random() < 0.1 else ()
    if require:
        problem = problem.replace(values=np.abs(problem.values))
    past = random_past(rng, problem) if rounds > 1 and rng.random() < 0.25 else None
    return Case(problem, complete, require, past)


def random_past(rng, problem):
    agents, items, rounds = problem.values.shape
    rows = [
        rng.sample([*range(items), *[brute.IDLE] * max(rounds - items, 1)], rounds) for _ in range(agents)
    ]
    return Past(np.array(rows), np.arange(rounds) < rng.randint(1, rounds - 1))


def possible(case, oracle=None):
    oracle = oracle or brute.Oracle(case.problem, case.past)
    plans = oracle.plans(case.complete)
    return any(all(oracle.holds(plan, notion) for notion in case.require) for plan in plans)

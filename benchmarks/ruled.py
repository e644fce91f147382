"""Seeded problems with rules, and changes to a problem that call for a replan."""

import numpy as np

import rotasquare as rs
from benchmarks.families import clerkship, school


def pinned_clerkship(seed: int = 0) -> rs.Problem:
    """clerkship(180, 12), with 100 pins drawn from a shuffled cyclic schedule and 300 bans outside it."""
    problem, rng = _problem(*clerkship(180, 12, seed)), np.random.default_rng([seed, 1])
    agents, items, rounds = problem.values.shape
    grid = rng.permutation(items)[(rng.permutation(agents)[:, None] + rng.permutation(rounds)) % items]
    inside = grid[:, None, :] == np.arange(items)[:, None]
    rules = [
        kind(who=problem.agents[agent], item=problem.items[item], round=problem.rounds[when])
        for kind, among, count in ((rs.rules.Pin, inside, 100), (rs.rules.Ban, ~inside, 300))
        for agent, item, when in rng.choice(np.argwhere(among), count, replace=False)
    ]
    return problem.replace(rules=rules)


def paired_school(seed: int = 0) -> rs.Problem:
    """school(400, 30, 6), with one to three of the first ten items each, 20 pairs together and 20 apart."""
    problem = _problem(*school(400, 30, 6, seed))
    pairs = np.random.default_rng([seed, 2]).choice(problem.agents, (40, 2), replace=False).tolist()
    rules = [
        rs.rules.Quota(item="First ten", min=1, max=3),
        *(rs.rules.Together(who=one, other=other) for one, other in pairs[:20]),
        *(rs.rules.Apart(who=one, other=other) for one, other in pairs[20:]),
    ]
    return problem.replace(categories={"First ten": problem.items[:10]}, rules=rules)


def optional_school(seed: int = 0) -> rs.Problem:
    """school(400, 30, 6), with a minimum of 12 and every item optional."""
    return _problem(*school(400, 30, 6, seed)).replace(minimum=12, rules=[rs.rules.Optional()])


def school_closure(seed: int = 0) -> tuple[rs.Problem, rs.Problem]:
    """school(2000, 60, 6), before and after the most wanted item closes in one round."""
    before = _problem(*school(2000, 60, 6, seed))
    capacity = before.capacity.copy()
    capacity[before.values.sum(axis=(0, 2)).argmax(), np.random.default_rng([seed, 3]).integers(6)] = 0
    return before, before.replace(capacity=capacity)


def clerkship_turnover(seed: int = 0) -> tuple[rs.Problem, rs.Problem]:
    """clerkship(180, 12), before and after three people leave and three join."""
    before = _problem(*clerkship(180, 12, seed))
    staying = np.sort(np.random.default_rng([seed, 4]).permutation(180)[3:])
    values = np.concatenate([before.values[staying], clerkship(3, 12, seed + 1000)[0]])
    agents = [*(before.agents[agent] for agent in staying), "Newcomer 1", "Newcomer 2", "Newcomer 3"]
    return before, before.replace(values=values, agents=agents)


def _problem(values: np.ndarray, capacity: int) -> rs.Problem:
    return rs.Problem(values, capacity=capacity)

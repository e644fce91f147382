"""The oracle for tiny problems: plain Python, straight from the definitions, using no engine and no audit.

`rng` is a `random.Random`, a NumPy generator or a seed.
"""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise, permutations, product

from rotasquare import Allocation, Problem
from rotasquare import rules as kinds
from rotasquare.model.problem import indexed_rules

RULE_KINDS = (
    *("pin", "ban", "quota", "before", "together"),
    *("apart", "meet", "carryover", "optional", "runs"),
)
IDLE = -1


def schedules(problem, *, complete=True, past=None):
    """Yields every valid Allocation."""
    for plan in Oracle(problem, past).plans(complete):
        yield _allocation(plan)


def optimum(problem, *, objective="utilitarian", complete=True, require=(), past=None):
    """The best `key` among the valid schedules that meet the required notions, or None."""
    oracle, best = Oracle(problem, past), None
    for plan in oracle.plans(complete):
        score = _score(oracle.utilities(plan), objective)
        if (best is None or score > best) and all(oracle.holds(plan, notion) for notion in require):
            best = score
    return None if best is None else oracle.numbers(best)


def key(problem, allocation, objective="utilitarian"):
    """utilitarian: (sum,); egalitarian: (min, sum); leximin: the sorted utilities."""
    oracle = Oracle(problem)
    return oracle.numbers(_score(oracle.utilities(oracle.plan_of(allocation)), objective))


def holds(problem, allocation, notion, *, past=None):
    """Whether a fairness notion holds, with no tolerance; None where it does not apply."""
    oracle = Oracle(problem, past)
    return oracle.holds(oracle.plan_of(allocation), notion)


def _score(utilities, objective):
    if objective == "leximin":
        return tuple(sorted(utilities))
    return {"utilitarian": (sum(utilities),), "egalitarian": (min(utilities), sum(utilities))}[objective]


def _allocation(plan):
    return Allocation([(a, i, r) for a, row in enumerate(plan) for i, r in _cells(row)])


def _cells(row):
    return [(item, when) for when, item in enumerate(row) if item != IDLE]


def _fraction(value):
    simple = Fraction(value).limit_denominator(10**6)
    return simple if math.isclose(simple, value, rel_tol=1e-15) else Fraction(value)


class Oracle:
    """A plan is a tuple of rows, one for each agent. A row holds the agent's item in each round, or IDLE."""

    def __init__(self, problem, past=None):
        self.agents, self.items, self.rounds = map(range, problem.values.shape)
        self.capacity, self.minimum = problem.capacity.tolist(), problem.minimum.tolist()
        self.rules = indexed_rules(problem)
        self.old = past and past.grid.tolist()
        self.frozen = [r for r in self.rounds if past and past.frozen[r]]
        self.future = [r for r in self.rounds if r not in self.frozen]
        exact = {value: _fraction(value) for value in set(problem.values.ravel().tolist())}
        self.scale = math.lcm(*(fraction.denominator for fraction in exact.values()))
        whole = {value: int(fraction * self.scale) for value, fraction in exact.items()}
        self.values = [
            {(i, r): whole[table[i][r]] for i in self.items for r in self.rounds}
            for table in problem.values.tolist()
        ]
        self.open = [self._open_cells(agent) for agent in self.agents]
        self._rows, self._shares = {}, {}

    def _open_cells(self, agent):
        cells = {(i, r) for i in self.items for r in self.future if self.capacity[i][r]}
        for ban in self._of_kind("ban"):
            if agent in ban.agents:
                cells -= set(product(ban.items.tolist(), ban.rounds.tolist()))
        return cells | {(self.old[agent][r], r) for r in self.frozen if self.old[agent][r] != IDLE}

    def _of_kind(self, *names):
        return [rule for rule in self.rules if rule.rule.kind in names]

    def rows(self, agent):
        """Every bundle of the agent's open cells."""
        if agent not in self._rows:
            rows = [()]
            for r in self.rounds:
                options = [i for i in self.items if (i, r) in self.open[agent]]
                rows = [(*row, i) for row in rows for i in [IDLE, *options] if i == IDLE or i not in row]
            self._rows[agent] = rows
        return self._rows[agent]

    def due(self, agent):
        return max(len(_cells(row)) for row in self.rows(agent))

    def plans(self, complete):
        choices = [
            [
                (row, [(i, r) for i, r in _cells(row) if r in self.future])
                for row in self.rows(agent)
                if len(_cells(row)) >= least and self._suits(agent, row)
            ]
            for agent in self.agents
            for least in [self.due(agent) if complete else 0]
        ]
        taken = [[0] * len(self.rounds) for _ in self.items]

        def extend(plan):
            if len(plan) == len(self.agents):
                if self._seats_filled(taken) and all(self._obeys(plan, rule) for rule in joint):
                    yield plan
                return
            for row, cells in choices[len(plan)]:
                if all(taken[i][r] < self.capacity[i][r] for i, r in cells):
                    for i, r in cells:
                        taken[i][r] += 1
                    yield from extend((*plan, row))
                    for i, r in cells:
                        taken[i][r] -= 1

        joint = self._of_kind("together", "apart", "meet", "carryover", "runs")
        return extend(())

    def _suits(self, agent, row):
        """History, and the rules about one agent at a time."""
        if any(row[r] != self.old[agent][r] for r in self.frozen):
            return False
        for rule in self._of_kind("pin", "quota", "before"):
            if agent not in rule.agents:
                continue
            rounds = [r for r in rule.rounds.tolist() if row[r] in rule.items]
            if rule.rule.kind == "pin":
                good = rounds or (rule.rule.round is not None and rule.rounds[0] in self.frozen)
            elif rule.rule.kind == "quota":
                good = len(rounds) >= rule.low and (rule.high is None or self._within(rounds, rule.high))
            else:
                good = all(rule.items[0] in row[:r] for r in self.future if row[r] == rule.others[0])
            if not good:
                return False
        return True

    def _within(self, rounds, limit):
        return len(rounds) <= max(limit, sum(r in self.frozen for r in rounds))

    def _seats_filled(self, taken):
        return all(
            taken[i][r] >= self.minimum[i][r]
            or self.capacity[i][r] == 0
            or (not taken[i][r] and any(i in o.items and r in o.rounds for o in self._of_kind("optional")))
            for i in self.items
            for r in self.future
        )

    def _obeys(self, plan, rule):
        def meetings(a, b):
            return [r for r in self.rounds if plan[a][r] == plan[b][r] != IDLE]

        def present(a, r):
            return any((i, r) in self.open[a] for i in self.items)

        match rule.rule.kind:
            case "together":
                return all(
                    plan[a][r] == plan[b][r] or not (present(a, r) and present(b, r))
                    for a, b in rule.pairs()
                    for r in self.future
                )
            case "apart":
                return all(self._within(meetings(a, b), 0) for a, b in rule.pairs())
            case "meet":
                pairs = combinations(rule.agents.tolist(), 2)
                return all(self._within(meetings(a, b), rule.high) for a, b in pairs)
            case "carryover":
                steps = Counter(step for a in rule.agents.tolist() for step in pairwise(plan[a]))
                return len({steps[step] for step in permutations(self.items, 2)}) <= 1
        running = [{row[r] for row in plan} - {IDLE} for r in self.rounds]
        if rule.rule.item is not None:
            return self._within([r for r in self.rounds if rule.items[0] in running[r]], rule.high)
        return all(len(running[r]) <= rule.high for r in self.future if r in rule.rounds)

    def plan_of(self, allocation):
        plan = [[IDLE] * len(self.rounds) for _ in self.agents]
        for agent, item, when in allocation.triples():
            assert plan[agent][when] == IDLE, "two items in one round"
            plan[agent][when] = item
        return plan

    def utilities(self, plan):
        return [sum(self.values[a][cell] for cell in _cells(row)) for a, row in enumerate(plan)]

    def numbers(self, scaled):
        return tuple(n // self.scale if n % self.scale == 0 else n / self.scale for n in scaled)

    def share(self, agent):
        if agent not in self._shares:
            values = self.values[agent]
            seats = {(i, r): max(self.capacity[i][r], 1) for i, r in self.open[agent]}
            mean = Fraction(sum(values[cell] * seats[cell] for cell in seats), sum(seats.values()) or 1)
            best = max(sum(values[cell] for cell in _cells(row)) for row in self.rows(agent))
            self._shares[agent] = min(mean * self.due(agent), best)
        return self._shares[agent]

    def holds(self, plan, notion):
        if notion == "non-wasteful":
            return self._non_wasteful(plan)
        seen = (self.values[a][cell] for a in self.agents for cell in [*self.open[a], *_cells(plan[a])])
        if notion not in ("EF", "PROP", "EQ") and any(value < 0 for value in seen):
            return None
        return all(amount <= 0 for amount in self.shortfalls(plan, notion).values())

    def shortfalls(self, plan, notion):
        """By how much the notion's condition fails, for each (agent, other agent or None)."""

        def forgiven(agent, cells):
            values = [self.values[agent][cell] for cell in cells]
            if notion.endswith("_weak"):
                return min((value for value in values if value > 0), default=0)
            return {"1": max, "X": min}[notion[-1]](values, default=0) if notion[-1] in "1X" else 0

        own, held = self.utilities(plan), [set(_cells(row)) for row in plan]
        if notion.startswith("PROP"):
            return {
                (a, None): self.share(a) - forgiven(a, self.open[a] - held[a]) - own[a] for a in self.agents
            }
        pairs = permutations(self.agents, 2)
        if notion.startswith("EQ"):
            return {(a, b): own[b] - forgiven(b, held[b]) - own[a] for a, b in pairs}
        return {
            (a, b): sum(self.values[a][cell] for cell in cells) - forgiven(a, cells) - own[a]
            for a, b in pairs
            for cells in [held[b] & self.open[a]]
        }

    def _non_wasteful(self, plan):
        for i, r in product(self.items, self.future):
            wanting = [a for a in self.agents if (i, r) in self.open[a] and self.values[a][i, r] > 0]
            if sum(plan[a][r] == i for a in wanting) < min(self.capacity[i][r], len(wanting)):
                return False
        return True


def random_problem(rng, *, rules=()):
    """A problem with at most 4 agents, 3 or 4 items and 3 rounds, and one or two rules of each named kind.

    Some have no valid schedule. None has more than a few ten thousand, even when partial.
    """
    rng = _generator(rng)
    while True:
        agents, items, rounds = rng.randint(1, 4), rng.randint(1, 4), rng.randint(1, 3)
        bundles = sum(math.comb(items, k) * math.perm(rounds, k) for k in range(rounds + 1))
        enough = min(agents, items) >= 2 if rules else agents * items * rounds > 3 or rng.random() < 0.2
        if enough and bundles**agents <= 40_000:
            break
    names = (
        [f"A{a}" for a in range(agents)],
        [f"I{i}" for i in range(items)],
        [f"R{r}" for r in range(rounds)],
    )
    capacity = _random_capacity(rng, agents, items, rounds)
    minimum = 0
    if "optional" in rules or rng.random() < 0.25:
        wanted = [rng.choice([0, 1, 1, 2] if "optional" in rules else [0, 0, 1]) for _ in range(items)]
        minimum = [[min(wanted[i], seats or 1) for seats in capacity[i]] for i in range(items)]
    return Problem(
        _random_values(rng, agents, items, rounds),
        agents=names[0],
        items=names[1],
        rounds=names[2],
        capacity=capacity,
        minimum=minimum,
        categories={"Group": rng.sample(names[1], rng.randint(1, items))},
        attributes={"Team": [1, *(rng.randint(1, 2) for _ in range(agents - 1))]},
        rules=[_random_rule(rng, kind, *names) for kind in rules for _ in range(rng.choice([1, 1, 2]))],
    )


def _generator(rng):
    if isinstance(rng, random.Random):
        return rng
    return random.Random(rng if isinstance(rng, int) else int(rng.integers(2**62)))


def _random_values(rng, agents, items, rounds):
    pool = rng.choice(
        [
            range(10),
            range(10),
            [0, 1],
            [0, 0, 0, 1, 2, 5],
            range(-4, 6),
            [tenths / 10 for tenths in range(25)],
            [quarters / 4 for quarters in range(-6, 12)],
        ]
    )
    timeless = rng.random() < 0.35

    def table():
        return [rng.choice(pool) if timeless else rng.choices(pool, k=rounds) for _ in range(items)]

    return [table()] * agents if rng.random() < 0.1 else [table() for _ in range(agents)]


def _random_capacity(rng, agents, items, rounds):
    tight = math.ceil(agents / items)
    style = rng.random()
    if style < 0.5:
        return [[rng.choice([tight, tight + 1])] * rounds] * items
    if style < 0.7:
        return [[rng.randint(1, tight + 1)] * rounds for _ in range(items)]
    return [rng.choices([0, 1, tight, tight + 1, tight + 1], k=rounds) for _ in range(items)]


def _random_rule(rng, kind, agents, items, rounds):
    one, other = rng.sample(agents, 2)
    item, later = rng.sample(items, 2)
    who = rng.choice([one, one, one, "Team=1", None])
    when = rng.choice([rng.choice(rounds), None])
    match kind:
        case "pin":
            return kinds.Pin(who=rng.choice([one, one, who]), item=item, round=when)
        case "ban":
            return kinds.Ban(who=who, item=rng.choice([item, "Group", None if when else item]), round=when)
        case "quota":
            low, high = rng.choice([(1, None), (None, 1), (1, 1), (1, 2), (None, 0), (2, None)])
            return kinds.Quota(who=who, item="Group", min=low, max=high)
        case "before":
            return kinds.Before(who=who, item=item, other=later)
        case "together" | "apart":
            rule = kinds.Together if kind == "together" else kinds.Apart
            return rule(who="Team=1" if other != agents[0] and rng.random() < 0.25 else one, other=other)
        case "meet":
            return kinds.Meet(who=rng.choice([None, None, "Team=1"]), max=rng.choice([0, 1, 1, 2]))
        case "carryover":
            return kinds.Carryover(who=rng.choice([None, None, "Team=1"]))
        case "optional":
            return kinds.Optional(item=rng.choice([item, None]), round=rng.choice([None, when]))
        case "runs":
            columns = rng.choice([{"item": item}, {"round": when}])
            return kinds.Runs(max=rng.choice([0, 1, 1, 2, 2]), **columns)
    raise ValueError(f"unknown kind of rule: {kind}")

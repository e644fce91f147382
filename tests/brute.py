"""The oracle for tiny problems: plain Python, straight from the definitions, using no engine and no audit.

`rng` is a `random.Random`, a NumPy generator or a seed.
"""

import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations, groupby, pairwise, permutations, product

import numpy as np

from rotasquare import Allocation, Problem
from rotasquare import rules as kinds
from rotasquare.model.problem import indexed_rules
from rotasquare.model.ranks import choice_ranks

RULE_KINDS = (  # that `random_problem` draws. tests/rotation_cases.py draws all
    *("pin", "ban", "quota", "before", "together"),
    *("apart", "meet", "carryover", "optional", "runs"),
)
PERSONAL = ("pin", "ban", "quota", "before", "gap", "next", "streak")
IDLE = -1


def schedules(problem, *, complete=True, past=None):
    """Yields every valid Allocation."""
    for plan in Oracle(problem, past).plans(complete):
        yield _allocation(plan)


def optimum(problem, *, objective="utilitarian", complete=True, require=(), past=None, fewest_moves=False):
    """The best `key` among the valid schedules that meet the required notions, or None.

    With `fewest_moves`, the key begins with the number of the past's placements that are kept.
    """
    oracle, best = Oracle(problem, past), None
    for plan in oracle.plans(complete):
        score = oracle.score(plan, objective, fewest_moves)
        if (best is None or score > best) and all(oracle.holds(plan, notion) for notion in require):
            best = score
    return None if best is None else _numbers(best)


def key(problem, allocation, objective="utilitarian", *, past=None, fewest_moves=False):
    """What the goal maximises, in order of importance.

    For one tier it is: utilitarian (sum,); egalitarian (min, sum); leximin, the sorted utilities; nash
    (how many are positive, their product); rank-maximal, the placements of each rank; generous, the negated
    placements that were unasked, then of the last rank, and so on; any (). Tiers follow one another.
    With soft rules the negated penalty comes first, unless it can be taken off one sum.
    """
    oracle = Oracle(problem, past)
    return _numbers(oracle.score(oracle.plan_of(allocation), objective, fewest_moves))


def penalty(problem, allocation, *, past=None):
    """What the soft rules that a valid schedule breaks cost in all."""
    oracle = Oracle(problem, past)
    return _numbers([oracle.penalty(oracle.plan_of(allocation))])[0]


def holds(problem, allocation, notion, *, past=None):
    """Whether a fairness notion holds, with no tolerance; None where it does not apply."""
    oracle = Oracle(problem, past)
    return oracle.holds(oracle.plan_of(allocation), notion)


def _numbers(exact):
    return tuple(int(number) if number == int(number) else float(number) for number in exact)


def _allocation(plan):
    return Allocation([(a, i, r) for a, row in enumerate(plan) for i, r in _cells(row)])


def _cells(row):
    return [(item, when) for when, item in enumerate(row) if item != IDLE]


@cache
def _fraction(value):
    simple = Fraction(value).limit_denominator(10**6)
    return simple if math.isclose(simple, value, rel_tol=1e-15) else Fraction(value)


@cache
def _unscaled(whole, scale):
    return whole if scale == 1 else Fraction(whole, scale)


def _cut(row, length):
    """The (item, first round, last round) of a row's stints. What is left of a run joins its last stint."""
    stints, first = [], 0
    for item, run in groupby(row):
        size = len(list(run))
        if item != IDLE:
            firsts = [first + k * length[item] for k in range(max(size // length[item], 1))]
            stints += [(item, start, end - 1) for start, end in pairwise([*firsts, first + size])]
        first += size
    return stints


def _outside(count, low, high):
    return max(low - count, 0) + (0 if high is None else max(count - high, 0))


class _Rule:
    """An indexed rule in plain lists."""

    def __init__(self, indexed):
        self.kind, self.low, self.high = indexed.rule.kind, indexed.low, indexed.high
        self.agents, self.items = indexed.agents.tolist(), indexed.items.tolist()
        self.rounds, self.others = indexed.rounds.tolist(), indexed.others.tolist()
        self.pairs = indexed.pairs() if self.kind in ("together", "apart") else []
        self.penalty, self.one_item = indexed.penalty and _fraction(indexed.penalty), indexed.one_item
        self.names_items = getattr(indexed.rule, "item", None) is not None
        self.names_rounds = getattr(indexed.rule, "round", None) is not None


class Oracle:
    """A plan is a tuple of rows, one for each agent. A row holds the agent's item in each round, or IDLE."""

    def __init__(self, problem, past=None):
        self.problem, self.history = problem, problem.history
        self.agents, self.items, self.rounds = map(range, problem.values.shape)
        self.capacity, self.minimum = problem.capacity.tolist(), problem.minimum.tolist()
        self.length, self.times = problem.length.tolist(), problem.times.tolist()
        self.rules = [_Rule(rule) for rule in indexed_rules(problem)]
        self.soft = [rule for rule in self.rules if rule.penalty]
        self.earlier = self.history.grid.tolist() if self.history else [[] for _ in self.agents]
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
        self.coverable = {
            (i, r)
            for i, first in product(self.items, self.rounds)
            for span in [range(first, first + self.length[i])]
            if problem.starts[i, first] and all(r in self.rounds and self.capacity[i][r] for r in span)
            for r in span
        }
        allowed = [self._allowed_cells(agent) for agent in self.agents]
        self.kept = [self._kept_stints(agent, allowed[agent], past) for agent in self.agents]
        self.fixed = [
            dict.fromkeys(self.frozen, IDLE)
            | {r: i for i, first, last in kept for r in range(first, last + 1)}
            for kept in self.kept
        ]
        self.open = [
            {(i, r) for i, r in cells if r not in fixed} | {(i, r) for r, i in fixed.items() if i != IDLE}
            for cells, fixed in zip(allowed, self.fixed, strict=True)
        ]
        self.leavers = {agent for agent in self.agents if self._has_left(agent)}
        self.long = max(self.length) > 1 or any(last > first for kept in self.kept for _, first, last in kept)
        self._rows, self._shares, self._costs = {}, {}, {}
        self._utility, self._claim = cache(self._utility), cache(self._claim)  # plans share their rows

    def _allowed_cells(self, agent):
        cells = {(i, r) for i, r in self.coverable if not (self.history and self.history.barred[agent, i])}
        for ban in self.rules:
            if ban.kind == "ban" and not ban.penalty and agent in ban.agents:
                cells -= set(product(ban.items, ban.rounds))
        return cells

    def _kept_stints(self, agent, allowed, past):
        if not self.frozen:
            return []
        kept = []
        for item, first, last in _cut(self.old[agent], self.length if past.length is None else past.length):
            stands = {r: r in self.frozen or (item, r) in allowed for r in range(first, last + 1)}
            pieces = [list(rounds) for is_kept, rounds in groupby(stands, stands.get) if is_kept]
            kept += [(item, piece[0], piece[-1]) for piece in pieces if set(piece) & set(self.frozen)]
        return kept

    def _has_left(self, agent):
        if not self.kept[agent] or self.frozen[-1] == self.rounds[-1]:
            return False
        return not any(r > self.frozen[-1] for _, r in self.open[agent])

    def rows(self, agent):
        """Every way in which the agent could spend the rounds alone, with fixed places kept or left empty."""
        if agent not in self._rows:
            alike = (self._rows[other] for other in self._rows if self._may_do_the_same(agent, other))
            self._rows[agent] = next(alike, None) or list(self._extend(agent, (), ()))
        return self._rows[agent]

    def _may_do_the_same(self, agent, other):
        return (self.open[agent], self.kept[agent]) == (self.open[other], self.kept[other])

    def _extend(self, agent, row, had):
        first = len(row)
        if first == len(self.rounds):
            yield row
            return
        yield from self._extend(agent, (*row, IDLE), had)
        if first in self.fixed[agent]:
            options = [(i, last - first + 1) for i, start, last in self.kept[agent] if start == first]
        else:
            options = [
                (i, self.length[i])
                for i in self.items
                for span in [range(first, first + self.length[i])]
                if self.problem.starts[i, first]
                and all((i, r) in self.open[agent] and r not in self.fixed[agent] for r in span)
            ]
        for item, size in options:
            if had.count(item) < self.times[item]:
                yield from self._extend(agent, row + (item,) * size, (*had, item))

    def _keeps_fixed_places(self, agent, row):
        return all(row[r] == item for r, item in self.fixed[agent].items())

    def due(self, agent):
        rows = [row for row in self.rows(agent) if self._keeps_fixed_places(agent, row)]
        return max(len(_cells(row)) for row in rows or self.rows(agent))

    def stints(self, agent, row):
        """The (item, first round, last round) of each stint in a row."""
        kept = [(i, first, last) for i, first, last in self.kept[agent] if row[first] == i]
        rest = [IDLE if self.fixed[agent].get(r) == item else item for r, item in enumerate(row)]
        return kept + _cut(rest, self.length)

    def choices(self, agent, complete):
        """The rows that keep the agent's fixed places and their own hard rules."""
        least = self.due(agent) if complete else 0
        own = [rule for rule in self.rules if rule.kind in PERSONAL and not rule.penalty]
        return [
            row
            for row in self.rows(agent)
            if len(_cells(row)) >= least
            and self._keeps_fixed_places(agent, row)
            and not any(self._own_units(agent, row, rule) for rule in own)
        ]

    def plans(self, complete):
        choices = [
            [
                (row, [(i, r) for i, r in _cells(row) if r in self.future])
                for row in self.choices(agent, complete)
            ]
            for agent in self.agents
        ]
        taken = [[0] * len(self.rounds) for _ in self.items]

        def extend(plan):
            if len(plan) == len(self.agents):
                if self._seats_filled(plan, taken) and not any(self.units(plan, rule) for rule in joint):
                    yield plan
                return
            for row, cells in choices[len(plan)]:
                if all(taken[i][r] < self.capacity[i][r] for i, r in cells):
                    for i, r in cells:
                        taken[i][r] += 1
                    yield from extend((*plan, row))
                    for i, r in cells:
                        taken[i][r] -= 1

        joint = [rule for rule in self.rules if rule.kind not in PERSONAL and not rule.penalty]
        return extend(())

    def _seats_filled(self, plan, taken):
        return all(
            taken[i][r] >= self.minimum[i][r] or self._waived(plan, i, r) for i, r in self._with_minimum
        )

    @cached_property
    def _with_minimum(self):
        return [(i, r) for i, r in product(self.items, self.future) if self.minimum[i][r]]

    def _waived(self, plan, i, r):
        return (i, r) not in self.coverable or ((i, r) in self._optional and all(row[r] != i for row in plan))

    @cached_property
    def _optional(self):
        return {cell for o in self.rules if o.kind == "optional" for cell in product(o.items, o.rounds)}

    def _own_units(self, agent, row, rule):
        """How many units of a rule about one person at a time this row breaks."""
        if agent not in rule.agents:
            return 0
        earlier, fixed, stints = self.earlier[agent], self.fixed[agent], self.stints(agent, row)
        waived = agent in self.leavers or (rule.names_rounds and set(rule.rounds) <= set(self.frozen))
        ends = [last for i, _, last in stints if i in rule.items]
        ends += [
            k - len(earlier) for k, i in enumerate(earlier) if i in rule.items and self.history.ends[agent, k]
        ]
        later = [first for i, first, _ in stints if i in rule.others and first not in fixed]
        match rule.kind:
            case "pin":
                return int(not waived and not any(row[r] in rule.items for r in rule.rounds))
            case "ban":
                return sum(row[r] in rule.items for r in rule.rounds if r in self.future)
            case "quota":
                firsts = [first for i, first, _ in stints if i in rule.items and first in rule.rounds]
                high = None if rule.high is None else max(rule.high, sum(first in fixed for first in firsts))
                return _outside(len(firsts), 0 if waived else rule.low, high)
            case "before":
                return sum(not any(end < first for end in ends) for first in later)
            case "gap":
                return sum(any(0 <= first - end - 1 < rule.low for end in ends) for first in later)
            case "next":
                bound = [end + 1 for end in ends if end + 1 in self.rounds and end + 1 not in fixed]
                return 0 if agent in self.leavers else sum(row[r] not in rule.others for r in bound)
        spent = [item in rule.items for item in (*earlier, *row)]
        lasts = [len(earlier) + r for r in self.rounds if r not in fixed]
        return sum(last >= rule.high and all(spent[last - rule.high : last + 1]) for last in lasts)

    def units(self, plan, rule):
        """How many units of a rule the plan breaks."""
        rounds = [r for r in rule.rounds if r in self.future]

        def present(a, r):
            return any((i, r) in self.open[a] for i in self.items)

        def heads(items, r):
            return sum(plan[a][r] in items for a in rule.agents)

        def runs(i, r):
            return any(row[r] == i for row in plan)

        match rule.kind:
            case "optional":
                return 0
            case "together":
                cases = product(rule.pairs, rounds)
                return sum(
                    plan[a][r] != plan[b][r] and present(a, r) and present(b, r) for (a, b), r in cases
                )
            case "apart":
                return sum(plan[a][r] == plan[b][r] != IDLE for a, b in rule.pairs for r in rounds)
            case "meet":
                return sum(
                    self._extra_meetings(plan, a, b, rule.high) for a, b in combinations(rule.agents, 2)
                )
            case "carryover":
                steps = Counter(step for a in rule.agents for step in pairwise(plan[a]))
                return int(len({steps[step] for step in permutations(self.items, 2)}) > 1)
            case "runs" if rule.one_item:
                running = [r for r in rule.rounds if runs(rule.items[0], r)]
                return _outside(len(running), 0, max(rule.high, sum(r in self.frozen for r in running)))
            case "runs":
                return sum(_outside(sum(runs(i, r) for i in rule.items), 0, rule.high) for r in rounds)
            case "seats":
                groups = [rule.items] if rule.names_items else [[i] for i in rule.items]
                return sum(
                    _outside(heads(items, r), rule.low, rule.high)
                    for items, r in product(groups, rounds)
                    if not all(self._waived(plan, i, r) for i in items)
                )
            case "spread":
                tallies = [
                    [heads([i], r) for i in rule.items if not self._waived(plan, i, r)] for r in rounds
                ]
                return sum(_outside(max(tally) - min(tally), 0, rule.high) for tally in tallies if tally)
            case "even":
                return self._unevenness(plan, rule)
        return sum(self._own_units(a, plan[a], rule) for a in rule.agents)

    def _extra_meetings(self, plan, a, b, limit):
        before = sum(
            one == other != IDLE for one, other in zip(self.earlier[a], self.earlier[b], strict=True)
        )
        now = [r for r in self.rounds if plan[a][r] == plan[b][r] != IDLE]
        return _outside(before + len(now), 0, max(limit, before + sum(r in self.frozen for r in now)))

    def _unevenness(self, plan, rule):
        names = [self.problem.rounds[r] for r in rule.rounds]
        earlier = self.history.rounds if self.history else ()
        counted = [k for k, name in enumerate(earlier) if name in names or not rule.names_rounds]

        def difference(rounds):
            loads = [
                sum(
                    item in rule.items
                    for item in [*(self.earlier[a][k] for k in counted), *(plan[a][r] for r in rounds)]
                )
                for a in rule.agents
                if a not in self.leavers
            ]
            return max(loads, default=0) - min(loads, default=0)

        used = difference([r for r in rule.rounds if r in self.frozen])
        return _outside(difference(rule.rounds), 0, max(rule.high, used))

    def penalty(self, plan):
        total = sum(rule.penalty * self.units(plan, rule) for rule in self.soft if rule.kind not in PERSONAL)
        own = [rule for rule in self.soft if rule.kind in PERSONAL]
        for agent, row in enumerate(map(tuple, plan) if own else ()):
            if (agent, row) not in self._costs:
                self._costs[agent, row] = sum(
                    rule.penalty * self._own_units(agent, row, rule) for rule in own
                )
            total += self._costs[agent, row]
        return total

    def score(self, plan, objective, fewest_moves=False):
        """`key`, in exact numbers."""
        tiers, utilities = self._tiers, self.utilities(plan)
        score = [part for tier in tiers for part in self._tier_score(plan, utilities, tier, objective)]
        if self.soft and objective == "utilitarian" and len(tiers) == 1:
            score[0] -= self.penalty(plan)
        elif self.soft and objective != "any":
            score.insert(0, -self.penalty(plan))
        if fewest_moves:
            score.insert(0, sum(self.old[a][r] == i for a, row in enumerate(plan) for i, r in _cells(row)))
        return tuple(score)

    @cached_property
    def _tiers(self):
        priority = [0] * len(self.agents) if self.problem.priority is None else self.problem.priority.tolist()
        return [[a for a in self.agents if priority[a] == tier] for tier in sorted(set(priority))]

    def _tier_score(self, plan, utilities, tier, objective):
        """Sums and sorts while the numbers are still whole, since fractions are slow."""
        own = [utilities[a] for a in tier]
        if objective in ("egalitarian", "leximin"):
            start = self.history and self.history.head_start
            if start is None:
                levels = [_unscaled(utility, self.scale) for utility in sorted(own)]
            else:
                levels = sorted(_unscaled(utilities[a], self.scale) + _fraction(start[a]) for a in tier)
            return levels if objective == "leximin" else [levels[0], _unscaled(sum(own), self.scale)]
        if objective == "nash":
            positive = [_unscaled(utility, self.scale) for utility in own if utility > 0]
            return [len(positive), math.prod(positive)]
        if objective in ("rank-maximal", "generous"):
            got = Counter(self._ranks[a][i][r] for a in tier for i, r in _cells(plan[a]))
            ranks = range(1, max(rank for table in self._ranks for row in table for rank in row) + 1)
            if objective == "rank-maximal":
                return [got[k] for k in ranks]
            return [sum(got[k] for k in ranks), *(-got[k] for k in [0, *ranks[::-1]])]
        return {"utilitarian": [_unscaled(sum(own), self.scale)], "any": []}[objective]

    @cached_property
    def _ranks(self):
        return np.broadcast_to(choice_ranks(self.problem), self.problem.values.shape).tolist()

    def plan_of(self, allocation):
        plan = [[IDLE] * len(self.rounds) for _ in self.agents]
        for agent, item, when in allocation.triples():
            assert plan[agent][when] == IDLE, "two items in one round"
            plan[agent][when] = item
        return plan

    def utilities(self, plan):
        return [self._utility(agent, tuple(row)) for agent, row in enumerate(plan)]

    def _utility(self, agent, row):
        return sum(self.values[agent][cell] for cell in _cells(row))

    def numbers(self, scaled):
        return _numbers(Fraction(number, self.scale) for number in scaled)

    def share(self, agent):
        if agent not in self._shares:
            values = self.values[agent]
            seats = {(i, r): max(self.capacity[i][r], 1) for i, r in self.open[agent]}
            mean = Fraction(sum(values[cell] * seats[cell] for cell in seats), sum(seats.values()) or 1)
            best = max(sum(values[cell] for cell in _cells(row)) for row in self.rows(agent))
            self._shares[agent] = min(mean * self.due(agent), best)
        return self._shares[agent]

    def holds(self, plan, notion):
        if self.long and notion.startswith(("PROP", "non-")):
            return None
        if notion == "non-wasteful":
            return self._non_wasteful(plan)
        seen = (self.values[a][cell] for a in self.agents for cell in [*self.open[a], *_cells(plan[a])])
        if notion not in ("EF", "PROP", "EQ") and any(value < 0 for value in seen):
            return None
        return all(amount <= 0 for amount in self.shortfalls(plan, notion).values())

    def shortfalls(self, plan, notion):
        """By how much the notion's condition fails, for each (agent, other agent or None)."""
        own, rows = self.utilities(plan), list(map(tuple, plan))
        if notion.startswith("PROP"):
            return {(a, None): self._claim(notion, a, a, rows[a]) - own[a] for a in self.agents}
        return {(a, b): self._claim(notion, a, b, rows[b]) - own[a] for a, b in permutations(self.agents, 2)}

    def _claim(self, notion, a, b, row):
        """The utility that the notion asks for `a`, when `b` has this row."""
        held = set(_cells(row))

        def parts(cells):
            """The row's stints, as far as they lie among these cells."""
            stints = [{(i, r) for r in range(first, last + 1)} for i, first, last in self.stints(b, row)]
            return [part for stint in stints if (part := stint & cells)]

        def forgiven(agent, pieces):
            values = [sum(self.values[agent][cell] for cell in piece) for piece in pieces]
            if notion.endswith("_weak"):
                return min((value for value in values if value > 0), default=0)
            return {"1": max, "X": min}[notion[-1]](values, default=0) if notion[-1] in "1X" else 0

        if notion.startswith("PROP"):
            return self.share(a) - forgiven(a, [[cell] for cell in self.open[a] - held])
        if notion.startswith("EQ"):
            return self._utility(b, row) - forgiven(b, parts(held))
        cells = held & self.open[a]
        return sum(self.values[a][cell] for cell in cells) - forgiven(a, parts(cells))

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

"""The rules and limits that can take part in a clash, and the case that keeps only some of them."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal

import numpy as np

from rotasquare.audit.openness import history
from rotasquare.audit.roster import Roster
from rotasquare.audit.rules import breaches
from rotasquare.model.allocation import Allocation
from rotasquare.model.arrays import Mask
from rotasquare.model.indexed import IndexedRule
from rotasquare.model.problem import indexed_rules
from rotasquare.model.rules import Apart, Ban, Optional, Pin, Together
from rotasquare.planning.why_not.case import Case
from rotasquare.planning.why_not.implications import parties_of

Seats = Literal["capacity", "minimum"]


@dataclass(frozen=True)
class Limit:
    """The capacities, closed cells among them, or the minimums of some items in some rounds."""

    seats: Seats
    items: tuple[int, ...]
    rounds: tuple[int, ...]


@dataclass(frozen=True)
class Completeness:
    """Everyone gets as many placements as the whole problem gives them."""


@dataclass(frozen=True)
class Fairness:
    notion: str


@dataclass(frozen=True)
class FrozenRound:
    position: int


@dataclass(frozen=True)
class GivenRule:
    position: int


Condition = Limit | Completeness | Fairness | FrozenRound | GivenRule


def conditions_of(case: Case) -> Iterator[Condition]:
    problem, to_come = case.problem, tuple(np.flatnonzero(~case.frozen).tolist())
    yield from map(Fairness, case.require)
    if len(items := np.flatnonzero(case.problem.minimum.any(axis=1))):
        yield Limit("minimum", tuple(items.tolist()), to_come)
    yield Limit("capacity", tuple(range(len(problem.items))), to_come)
    if case.complete:
        yield Completeness()
    # An `optional` rule only waives a limit, so it always stays.
    yield from (GivenRule(n) for n, rule in enumerate(problem.rules) if not isinstance(rule, Optional))
    yield from map(FrozenRound, np.flatnonzero(case.frozen).tolist())


def only(case: Case, kept: Collection[Condition]) -> Case:
    """The case with all other conditions lifted. A round that is no longer frozen has no limits."""
    problem, kept = case.problem, set(kept)
    minimum = problem.minimum * (cells_under(case, kept, "minimum") & (problem.capacity > 0))
    unlimited = np.maximum(len(problem.agents), minimum)
    rules = enumerate(problem.rules)
    lifted = case.changed(
        capacity=np.where(cells_under(case, kept, "capacity"), problem.capacity, unlimited),
        minimum=minimum,
        rules=[
            rule
            for n, rule in rules
            if GivenRule(n) in kept or (isinstance(rule, Optional) and minimum.any())
        ],
    )
    return replace(
        lifted.thawed([when for when in range(len(problem.rounds)) if FrozenRound(when) not in kept]),
        complete=Completeness() in kept,
        require=tuple(notion for notion in case.require if Fairness(notion) in kept),
        held=case.own_numbers,
    )


def rules_by_people(case: Case, kept: Collection[Condition]) -> tuple[list[Condition], list[Condition]]:
    """The pins and bans of people under no other rule of their own; and all other rules.

    In each list, rules about the same or linked people stand side by side. A clash is usually among those,
    so halving the list seldom splits it.
    """
    indexed, agents = indexed_rules(case.problem), len(case.problem.agents)
    rules = {given: indexed[given.position] for given in kept if isinstance(given, GivenRule)}
    circle, tied = np.arange(agents), np.zeros(agents, np.bool_)
    pairs = [rule for rule in rules.values() if isinstance(rule.rule, Together | Apart)]
    for party in parties_of(pairs, present=np.ones((agents, 1), np.bool_)):
        circle[party], tied[party] = party[0], True
    for rule in rules.values():
        if len(rule.agents) < agents and not isinstance(rule.rule, Pin | Ban):
            tied[rule.agents] = True
    loose: list[Condition] = []
    others: list[Condition] = []
    for given, rule in sorted(rules.items(), key=lambda entry: circle[entry[1].agents[0]]):
        is_loose = isinstance(rule.rule, Pin | Ban) and not tied[rule.agents].any()
        (loose if is_loose else others).append(given)
    return loose, others


def history_is_excused(case: Case, kept: Collection[Condition]) -> bool:
    """Whether frozen rounds break one of these rules. To thaw them would then add a demand, not lift one."""
    if case.past is None:
        return False
    placements, rules = Allocation(history(case.past)), indexed_rules(case.problem)
    frozen, thawed = (Roster(case.problem, placements, past) for past in (case.past, None))
    return any(
        _breach_count(thawed, rules[given.position]) > _breach_count(frozen, rules[given.position])
        for given in kept
        if isinstance(given, GivenRule)
    )


def _breach_count(roster: Roster, rule: IndexedRule) -> int:
    return sum(1 for _ in islice(breaches(roster, rule), len(roster.problem.agents) + 1))


def cells_under(case: Case, conditions: Collection[Condition], seats: Seats) -> Mask:
    cells = np.zeros(case.problem.capacity.shape, np.bool_)
    for limit in conditions:
        if isinstance(limit, Limit) and limit.seats == seats:
            cells[np.ix_(limit.items, limit.rounds)] = True
    return cells

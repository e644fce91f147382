"""A clash in the user's own names."""

from collections.abc import Sequence

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.model.problem import Problem
from rotasquare.model.rules import Rule, cite
from rotasquare.model.words import counted, listed, people
from rotasquare.planning.why_not.case import Case
from rotasquare.planning.why_not.clash import Clash
from rotasquare.planning.why_not.conditions import (
    Completeness,
    Condition,
    Fairness,
    FrozenRound,
    GivenRule,
    Limit,
)
from rotasquare.planning.why_not.counts import optional_cells

_MOST_NAMED = 8


def message(case: Case, clash: Clash) -> str:
    conditions = _rules_first(clash)
    names = [_name(case, condition) for condition in conditions]
    sentences = [clash.shortfall.message] if clash.shortfall else []
    if not clash.falls_short:
        verb = {1: "cannot be met", 2: "cannot both hold"}.get(len(names), "cannot all hold")
        sentences.append(capitalised(f"{'besides, ' * len(sentences)}{listed(names, most=4)} {verb}."))
    elif clash.minimal and (rules := sum(isinstance(condition, GivenRule) for condition in conditions)):
        sentences.append(f"This comes from {listed(names[:rules], most=3)}.")
    if not clash.minimal:
        sentences.append("Time ran out first, so this set of rules and limits may not be minimal.")
    return " ".join(sentences)


def entries(case: Case, clash: Clash) -> list[str]:
    """One for each condition, in the form of `model.rules.cite`."""
    return [_entry(case, condition) for condition in _rules_first(clash)]


def quoted(rule: Rule) -> str:
    return f'the {rule.kind} rule "{rule}"' + (f" ({rule.source})" if rule.source else "")


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def item_names(problem: Problem, items: Sequence[int], *, every: bool = False) -> str:
    """`every` leaves none out of a long list, as a change to make needs."""
    if len(items) == len(problem.items) > 1:
        return "every item"
    return listed([problem.items[item] for item in items], most=len(items) if every else _MOST_NAMED)


def during(case: Case, rounds: Sequence[int]) -> str:
    """Nothing, if these are all the rounds to come."""
    if len(rounds) == np.count_nonzero(~case.frozen):
        return ""
    return f" in {listed([case.problem.rounds[when] for when in rounds], most=_MOST_NAMED)}"


def _rules_first(clash: Clash) -> list[Condition]:
    return sorted(clash.conditions, key=lambda condition: not isinstance(condition, GivenRule))


def _name(case: Case, condition: Condition) -> str:
    match condition:
        case GivenRule(position):
            return quoted(case.problem.rules[position])
        case Limit(seats, items, rounds):
            return f"the {seats} of {item_names(case.problem, items)}{during(case, rounds)}"
        case Completeness():
            return "the need for a complete schedule"
        case Fairness(notion):
            return f"the requirement to be {notion}"
        case FrozenRound(position):
            return f"what is frozen in {case.problem.rounds[position]}"


def _entry(case: Case, condition: Condition) -> str:
    match condition:
        case GivenRule(position):
            return cite(case.problem.rules[position])
        case Limit():
            return f"{condition.seats}: {_limit(case, condition)}"
        case Completeness():
            due = case.own_numbers.due
            if due.min() == due.max():
                return f"complete: everyone gets {counted(due.max(), 'placement')}"
            return f"complete: everyone gets all the placements open to them, {due.min()} to {due.max()} each"
        case Fairness(notion):
            return f"require: the schedule is {notion}"
        case FrozenRound(position):
            return f"frozen: {case.problem.rounds[position]} stays as it was"


def _limit(case: Case, limit: Limit) -> str:
    """Items with the same numbers are named together."""
    problem = case.problem
    numbers = problem.capacity if limit.seats == "capacity" else problem.minimum * (problem.capacity > 0)
    optional, rounds = optional_cells(problem), np.array(limit.rounds, dtype=np.int64)
    groups: dict[tuple[tuple[int, ...], bool], list[int]] = {}
    for item in limit.items:
        waived = limit.seats == "minimum" and bool(optional[item, rounds].all())
        groups.setdefault((tuple(numbers[item, rounds].tolist()), waived), []).append(item)
    parts = []
    for (row, waived), items in groups.items():
        several = 1 < len(items) < len(problem.items)
        amounts = listed(_amounts(case, limit, np.array(row), several=several), most=_MOST_NAMED)
        parts.append(f"{item_names(problem, items)} {amounts}{' if running' * waived}")
    more = [f"and {len(parts) - _MOST_NAMED:,} more such limits"] * (len(parts) > _MOST_NAMED)
    return "; ".join(parts[:_MOST_NAMED] + more)


def _amounts(case: Case, limit: Limit, row: Ints, *, several: bool) -> list[str]:
    amounts = []
    for number in dict.fromkeys(row.tolist()):
        when = during(case, np.array(limit.rounds)[row == number].tolist())
        if number:
            verb = "hold" if limit.seats == "capacity" else "need"
            amounts.append(f"{f'each {verb}' if several else f'{verb}s'} {people(number)}{when}")
        elif limit.seats == "capacity":
            amounts.append(f"{'are' if several else 'is'} closed{when}")
    return amounts

"""Changes that make a schedule possible. Each is verified with its own numbers of placements."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import reduce
from itertools import islice

import numpy as np

from rotasquare.model.arrays import Mask
from rotasquare.model.checks import MAX_ENTRIES
from rotasquare.model.problem import indexed_rules
from rotasquare.model.rules import Carryover, Meet, Optional, Quota, Rule, Runs, filled_columns
from rotasquare.model.words import listed, people
from rotasquare.planning.why_not.case import Case
from rotasquare.planning.why_not.clash import Clash, find_clash
from rotasquare.planning.why_not.conditions import Completeness, Fairness, FrozenRound, GivenRule, cells_under
from rotasquare.planning.why_not.prover import Prover
from rotasquare.planning.why_not.seat_changes import SeatChange
from rotasquare.planning.why_not.shrinking import shrunk
from rotasquare.planning.why_not.wording import during, item_names, quoted

_MOST_OFFERED = 3
_WEAKER = {"EF": "EF1", "EFX": "EF1", "PROP": "PROP1", "PROPX": "PROP1", "EQ": "EQ1", "EQX": "EQ1"}


@dataclass(frozen=True)
class _Change:
    words: str
    apply: Callable[[Case], Case]


def find_fixes(case: Case, clash: Clash, prover: Prover) -> list[str]:
    """A few alternatives, the gentlest first; or, where clashes are several, one change for each."""
    offers = list(islice(_single_changes(case, clash, prover), _MOST_OFFERED))
    if not offers:
        offers = list(_several_changes(case, prover))
    if (
        len(offers) < _MOST_OFFERED
        and _may_be_partial(case, clash)
        and prover.works(replace(case, complete=False))
    ):
        offers.append("let some people have fewer placements (--partial)")
    return offers


def _single_changes(case: Case, clash: Clash, prover: Prover) -> Iterator[str]:
    full, unfilled = (cells_under(case, clash.conditions, seats) for seats in ("capacity", "minimum"))
    if full.any() and (words := SeatChange(case, "capacity", prover).verified(alike=_every_item(full))):
        yield words
    if unfilled.any():
        yield from _optional_items(case, prover)
        if words := SeatChange(case, "minimum", prover).verified(alike=_every_item(unfilled)):
            yield words
    for changes in (
        _openings(case, full),
        _more_people(case, clash),
        _rule_changes(case, clash),
        _fairness_changes(clash),
        _thaws(case, clash),
    ):
        tried = (
            change for change in changes if not prover.budget.spent() and prover.works(change.apply(case))
        )
        yield from (change.words for change in islice(tried, 1))


def _every_item(cells: Mask) -> bool:
    return bool(cells.any(axis=1).all())


def _may_be_partial(case: Case, clash: Clash) -> bool:
    balanced = any(isinstance(rule, Carryover) for rule in case.problem.rules)
    return Completeness() in clash.conditions and not balanced


def _optional_items(case: Case, prover: Prover) -> Iterator[str]:
    def works(items: list[int]) -> bool:
        return bool(items) and prover.works(_made_optional(case, items).apply(case))

    items = np.flatnonzero(case.counts.items.minimum.any(axis=1)).tolist()
    if works(items):
        yield _made_optional(case, shrunk(items, works, prover.budget)).words


def _made_optional(case: Case, items: list[int]) -> _Change:
    rules = [Optional(item=case.problem.items[item]) for item in items]
    return _Change(
        f"make {item_names(case.problem, items, every=True)} optional, with an `optional` rule",
        lambda case: case.changed(rules=[*case.problem.rules, *rules]),
    )


def _openings(case: Case, cells: Mask) -> Iterator[_Change]:
    """A closed cell, with as many seats as its item has elsewhere."""
    problem = case.problem
    for item, when in np.argwhere(cells & (problem.capacity == 0)).tolist():
        capacity = problem.capacity.copy()
        capacity[item, when] = max(capacity[item].max(), problem.minimum[item, when], 1)
        words = f"open {problem.items[item]}{during(case, [when])} for {people(capacity[item, when])}"
        yield _replacing(words, capacity=capacity)


def _more_people(case: Case, clash: Clash) -> Iterator[_Change]:
    """A carry-over design among people who are all alike needs the right number of them."""
    problem, (agents, items, rounds) = case.problem, case.problem.values.shape
    named = any("who" in filled_columns(rule) for rule in problem.rules)
    if named or case.require or case.past or not any(isinstance(r, Carryover) for r in _rules(case, clash)):
        return
    unit = items * (items - 1) // math.gcd(items * (items - 1), min(items, rounds) - 1)
    for count in (unit * (agents // unit + more) for more in (1, 2)):
        seats = math.ceil(count / max(items, rounds))
        capacity = np.maximum(problem.capacity, seats) * (problem.capacity > 0)
        room = f" with a capacity of {seats:,}" if (capacity != problem.capacity).any() else ""
        if count * items * rounds <= MAX_ENTRIES:
            changes = {"values": np.zeros((count, items)), "agents": count, "attributes": None}
            yield _replacing(f"plan for {people(count)}{room}", capacity=capacity, **changes)


def _replacing(words: str, **changes: object) -> _Change:
    return _Change(words, lambda case: case.changed(**changes))


def _rules(case: Case, clash: Clash) -> list[Rule]:
    """Those in the clash: first what touches the fewest people, and among equals the later row."""
    indexed = indexed_rules(case.problem)
    rows = [given.position for given in clash.conditions if isinstance(given, GivenRule)]
    return [indexed[row].rule for row in sorted(rows, key=lambda row: (len(indexed[row].agents), -row))]


def _rule_changes(case: Case, clash: Clash) -> Iterator[_Change]:
    for rule in _rules(case, clash):
        for by in (1, 2):
            if isinstance(rule, Quota) and (rule.min or 0) > by:
                yield _rewritten(rule, replace(rule, min=(rule.min or 0) - by))
            if (
                isinstance(rule, Quota | Meet | Runs)
                and rule.max is not None
                and rule.max + by < _most(case, rule)
            ):
                yield _rewritten(rule, replace(rule, max=rule.max + by))
        yield _rewritten(rule, None)


def _most(case: Case, rule: Rule) -> int:
    """The `max` from which a rule says nothing."""
    items, rounds = len(case.problem.items), len(case.problem.rounds)
    if isinstance(rule, Runs):
        return items if rule.item is None else rounds
    return min(items, rounds)


def _rewritten(rule: Rule, looser: Rule | None) -> _Change:
    def apply(case: Case) -> Case:
        rules = (looser if other is rule else other for other in case.problem.rules)
        return case.changed(rules=[other for other in rules if other is not None])

    words = f"drop {quoted(rule)}" if looser is None else f'loosen {quoted(rule)} to "{looser}"'
    return _Change(words, apply)


def _fairness_changes(clash: Clash) -> Iterator[_Change]:
    for condition in clash.conditions:
        if isinstance(condition, Fairness):
            if condition.notion in _WEAKER:
                yield _required(condition.notion, _WEAKER[condition.notion])
            yield _required(condition.notion, None)


def _required(notion: str, weaker: str | None) -> _Change:
    def apply(case: Case) -> Case:
        notions = (weaker if other == notion else other for other in case.require)
        return replace(case, require=tuple(dict.fromkeys(filter(None, notions))))

    return _Change(f"require {weaker} in place of {notion}" if weaker else f"do not require {notion}", apply)


def _thaws(case: Case, clash: Clash) -> Iterator[_Change]:
    for condition in reversed(clash.conditions):
        if isinstance(condition, FrozenRound):
            yield _thaw(case, condition.position)


def _thaw(case: Case, when: int) -> _Change:
    return _Change(f"do not freeze {case.problem.rounds[when]}", lambda case: case.thawed([when]))


def _several_changes(case: Case, prover: Prover) -> Iterator[str]:
    """Undoes one clash after another with seats to spare, and then adds the seats that are still missing."""
    problem = case.problem
    roomy = case.changed(capacity=np.maximum(problem.capacity, len(problem.agents)) * (problem.capacity > 0))
    changes: list[_Change] = []
    while not prover.budget.spent() and prover.impossible(roomy):
        if (change := _undoing(roomy, find_clash(roomy, prover))) is None:
            return
        changes.append(change)
        roomy = change.apply(roomy)
    if not changes or prover.budget.spent():
        return
    if prover.works(_after(case, changes)):
        changes = shrunk(changes, lambda some: prover.works(_after(case, some)), prover.budget)
        yield _in_turn([change.words for change in changes])
    elif seats := SeatChange(_after(case, changes), "capacity", prover).verified(alike=True):
        yield _in_turn([*(change.words for change in changes), seats])


def _undoing(case: Case, clash: Clash) -> _Change | None:
    for rule in _rules(case, clash):
        return _rewritten(rule, None)
    for change in (*list(_fairness_changes(clash))[-1:], *_thaws(case, clash)):
        return change
    unfilled = cells_under(case, clash.conditions, "minimum")
    if not unfilled.any():
        return None
    if len(items := np.flatnonzero((unfilled & (case.counts.items.minimum > 0)).any(axis=1))):
        return _made_optional(case, items.tolist())
    names = item_names(case.problem, np.flatnonzero(unfilled.any(axis=1)).tolist(), every=True)
    kept = ~unfilled.any(axis=1, keepdims=True)
    return _Change(
        f"drop the minimum of {names}", lambda case: case.changed(minimum=case.problem.minimum * kept)
    )


def _after(case: Case, changes: list[_Change]) -> Case:
    return reduce(lambda changed, change: change.apply(changed), changes, case)


def _in_turn(steps: list[str]) -> str:
    return steps[0] if len(steps) == 1 else f"as one change is not enough, {listed(steps, most=len(steps))}"

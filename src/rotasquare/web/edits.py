"""Applies a draft's edits of seats and rules to the problem that was read."""

from collections.abc import Iterable, Mapping

from rotasquare.model.errors import one_of
from rotasquare.model.problem import Problem
from rotasquare.model.rules import RULE_TYPES, Rule, columns_of
from rotasquare.web.draft import Draft, SeatEdit
from rotasquare.web.fields import whole


def rule_key(rule: Rule) -> str:
    return repr(rule)


def rule_from(row: Mapping[str, str]) -> Rule:
    kind = RULE_TYPES[one_of("rule", row.get("rule"), list(RULE_TYPES))]
    columns = {column: row.get(column, "") for column in columns_of(kind)}
    counts = {
        column: whole(label, columns[column])
        for column, label in (("min", "At least"), ("max", "At most"))
        if column in columns
    }
    return kind(**(columns | counts))  # type: ignore[arg-type]


def with_seats(problem: Problem, edits: Iterable[SeatEdit]) -> Problem:
    """An edit to an item or a round that is gone has no effect."""
    capacity, minimum = problem.capacity.copy(), problem.minimum.copy()
    items = {name: position for position, name in enumerate(problem.items)}
    rounds = {name: position for position, name in enumerate(problem.rounds)}
    edits = [edit for edit in edits if edit.item in items and (edit.round is None or edit.round in rounds)]
    for edit in edits:
        if edit.round is None:
            if (least := whole(f"The minimum of {edit.item}", edit.seats)) is not None:
                minimum[items[edit.item]] = least
        elif (seats := whole(f"The seats of {edit.item} in {edit.round}", edit.seats)) is not None:
            capacity[items[edit.item], rounds[edit.round]] = seats
    return problem.replace(capacity=capacity, minimum=minimum) if edits else problem


def edited(problem: Problem, draft: Draft) -> Problem:
    problem = with_seats(problem, draft.seats)
    if not draft.rules and not draft.dropped_rules:
        return problem
    dropped = set(draft.dropped_rules)
    kept = [rule for rule in problem.rules if rule_key(rule) not in dropped]
    return problem.replace(rules=dict.fromkeys([*kept, *map(rule_from, draft.rules)]))

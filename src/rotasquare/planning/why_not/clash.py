"""Shrinks an impossible case to a minimal set of rules and limits that is impossible on its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from rotasquare.engines.budget import Budget
from rotasquare.model.arrays import Ints
from rotasquare.planning.why_not.case import Case
from rotasquare.planning.why_not.conditions import (
    Condition,
    FrozenRound,
    Limit,
    conditions_of,
    history_is_excused,
    only,
    rules_by_people,
)
from rotasquare.planning.why_not.counting import Argument, first_shortfall
from rotasquare.planning.why_not.counts import Shortfall
from rotasquare.planning.why_not.prover import Prover
from rotasquare.planning.why_not.shrinking import shrunk

_Test = Callable[[list[Condition]], bool]


@dataclass(frozen=True)
class Clash:
    """Either all conditions of the case, or some that were proved impossible with all others lifted."""

    conditions: tuple[Condition, ...]
    shortfall: Shortfall | None  # what counting finds in the whole case
    falls_short: bool  # whether that is why these conditions clash
    minimal: bool  # whether a schedule is known to exist without any one of them


def find_clash(case: Case, prover: Prover) -> Clash:
    """A cheap proof sheds most conditions first, so that searches on the whole problem are few."""
    kept, budget = list(conditions_of(case)), prover.budget
    argument, shortfall = first_shortfall(case.counts) or (None, None)
    # Where all items together fall short, their capacity is one limit, and a list of them would say no more.
    divide = not (shortfall and shortfall.every_item)
    if argument and shortfall:
        same_reason = _on(case, partial(_falls_short, prover, argument, shortfall))
        # Rules go first here, so that none is blamed for a plain shortage.
        kept = _fewer(case, kept, same_reason, budget, rules_first=True)
        kept = _narrower(case, kept, same_reason, budget, by_item=divide)
    else:
        for_a_few = _on(case, prover.impossible_for_a_few)
        likeliest = _without(kept, set(rules_by_people(case, kept)[0]))
        if start := next(filter(for_a_few, (likeliest, kept)), None):
            kept = _fewer(case, start, for_a_few, budget)

    impossible, counted, before = _on(case, prover.impossible), kept, None
    while kept != before:  # again after any change, since fairness and frozen rounds bend the other rules
        before, kept = kept, _fewer(case, kept, impossible, budget)
        if divide and not case.require:
            kept = _narrower(case, kept, impossible, budget, by_item=True)
    minimal = not (prover.in_doubt or budget.spent())
    falls_short = argument is not None and (kept == counted or argument(only(case, kept).counts) is not None)
    return Clash(tuple(kept), shortfall, falls_short, minimal)


def _on(case: Case, test: Callable[[Case], bool]) -> _Test:
    remembered = cache(lambda kept: test(only(case, kept)))
    return lambda kept: remembered(frozenset(kept))


def _falls_short(prover: Prover, argument: Argument, shortfall: Shortfall, case: Case) -> bool:
    found = prover.shortfall(case.counts, argument)
    return found is not None and found.subject == shortfall.subject


def _fewer(
    case: Case, kept: list[Condition], impossible: _Test, budget: Budget, *, rules_first: bool = False
) -> list[Condition]:
    """Limits usually go first, as each makes later searches easier. Frozen rounds go last."""
    loose, rules = rules_by_people(case, kept)
    frozen: list[Condition] = [condition for condition in kept if isinstance(condition, FrozenRound)]
    limits = [[limit] for limit in _without(kept, {*loose, *rules, *frozen})]
    groups = [rules, loose, *limits] if rules_first else [*limits, loose, rules]
    for group in groups:
        kept = _without(kept, _spare(group, kept, impossible, budget))
    if frozen and not history_is_excused(case, kept):
        kept = _without(kept, _spare(frozen, kept, impossible, budget))
    return kept


def _spare(
    group: list[Condition], kept: list[Condition], impossible: _Test, budget: Budget
) -> set[Condition]:
    others = _without(kept, set(group))
    needed = shrunk(group, lambda part: impossible([*others, *part]), budget)
    return set(group) - set(needed)


def _without(kept: list[Condition], dropped: set[Condition]) -> list[Condition]:
    return [condition for condition in kept if condition not in dropped]


def _narrower(
    case: Case, kept: list[Condition], impossible: _Test, budget: Budget, *, by_item: bool
) -> list[Condition]:
    kept = list(kept)
    for place, limit in enumerate(kept):
        if isinstance(limit, Limit):
            enough = partial(_clashes_with, _without(kept, {limit}), impossible)
            kept[place] = _narrowed(
                getattr(case.problem, limit.seats), limit, enough, budget, by_item=by_item
            )
    return kept


def _clashes_with(others: list[Condition], impossible: _Test, limit: Limit) -> bool:
    return bool(limit.items and limit.rounds) and impossible([*others, limit])


def _narrowed(
    numbers: Ints, limit: Limit, enough: Callable[[Limit], bool], budget: Budget, *, by_item: bool
) -> Limit:
    """To the items, and then the rounds, where it matters."""

    def on_items(items: Sequence[int]) -> bool:
        return enough(replace(limit, items=tuple(items)))

    items = limit.items
    if not by_item:
        if (numbers == numbers[:, :1]).all():
            return limit
    elif len(items) > 1 and numbers.min() == numbers.max():
        # One number for all is one limit. Naming some items would only puzzle, unless one alone is to blame.
        while len(items) > 1:
            halves = items[: len(items) // 2], items[len(items) // 2 :]
            items = next((half for half in halves if not budget.spent() and on_items(half)), ())
        if not items:
            return limit
    else:
        items = tuple(shrunk(items, on_items, budget))
    rounds = shrunk(limit.rounds, lambda some: enough(Limit(limit.seats, items, tuple(some))), budget)
    return Limit(limit.seats, items, tuple(rounds))

"""Quotas against each other, the seats and the minimums."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rotasquare.model.arrays import Ints, Mask
from rotasquare.model.indexed import IndexedRule
from rotasquare.model.rules import Quota, filled_columns
from rotasquare.model.words import counted, listed
from rotasquare.planning.why_not.arguments.seats import need, over_rounds, places
from rotasquare.planning.why_not.counts import Counts, Shortfall


@dataclass(frozen=True, eq=False)
class _Category:
    """How many of its items each agent has yet to get, by all quotas on it."""

    name: str
    items: Mask
    low: Ints
    high: Ints


def beyond_one_person(counts: Counts) -> Shortfall | None:
    more = " more" * bool(counts.frozen.any())
    for category in _categories(counts):
        low, high = category.low, category.high
        if (failing := low > high).any():
            agent, who = int(failing.argmax()), _capitalised(counts.who(failing, low, high))
            most = f"at most {high[agent]:,}" if high[agent] else "none"
            message = (
                f"{who} must have at least {low[agent]:,}{more} of {category.name}, and can have {most}."
            )
            return Shortfall((category.name, agent), message)
    return None


def wrong_sum(counts: Counts) -> Shortfall | None:
    """Over categories that share no item."""
    covered, names = np.zeros(len(counts.problem.items), np.bool_), []
    low, high = np.zeros((2, len(counts.problem.agents)), np.int64)
    for category in _categories(counts):
        if not (covered & category.items).any():
            covered |= category.items
            low, high = low + category.low, high + category.high
            names.append(category.name)
    if len(names) < 2:
        return None
    needed = counts.least - counts.items.allowed[:, ~covered].sum(axis=1)
    low, high = np.maximum(low, needed), np.minimum(high, counts.most)
    if not (failing := low > high).any():
        return None
    agent, who = int(failing.argmax()), _capitalised(counts.who(failing, low, high))
    return Shortfall(
        agent,
        f"{who} must have at least {counted(low[agent], 'item')} from {listed(names)} together, "
        f"and can have at most {high[agent]:,}.",
    )


def short_category(counts: Counts) -> Shortfall | None:
    side = counts.items
    for category in _categories(counts):
        parts = (
            (f"{category.name} has", category.items, category.low),
            (f"The items outside {category.name} have", ~category.items, counts.least - category.high),
        )
        for subject, items, wanted in parts:
            needed, takers = wanted.sum(where=wanted > 0), (wanted > 0).sum()
            if needed > side.usable[items].sum():
                amount = "one" if needed == takers else f"{needed:,} there"
                supply = places(side, items, over_rounds(counts))
                return Shortfall(subject, f"{subject} {supply}; {need(takers, counts)} {amount}.")
    return None


def unfilled_category(counts: Counts) -> Shortfall | None:
    for category in _categories(counts):
        parts = (
            (f"of {category.name}", category.items, category.high),
            (f"outside {category.name}", ~category.items, counts.most - category.low),
        )
        for where, items, most in parts:
            if (needed := counts.items.minimum[items].sum()) > most.sum():
                return Shortfall(
                    where,
                    f"The minimums {where} add up to {counted(needed, 'placement')}, "
                    f"and the rules allow only {most.sum():,}.",
                )
    return None


def _categories(counts: Counts) -> Iterator[_Category]:
    by_items: dict[bytes, list[IndexedRule]] = {}
    for rule in counts.rules(Quota):
        by_items.setdefault(rule.items.tobytes(), []).append(rule)
    if not by_items:
        return
    allowed, due = counts.items.allowed, counts.item_due
    all_allowed, all_due = allowed.sum(axis=1), due.sum(axis=1)
    for rules in by_items.values():
        items = rules[0].items
        had, open_here, due_here = (mask[:, items].sum(axis=1) for mask in (counts.had, allowed, due))
        low = np.maximum(due_here, counts.least - (all_allowed - open_here))
        high = np.minimum(open_here, counts.most - (all_due - due_here))
        for rule in rules:
            agents = rule.agents
            low[agents] = np.maximum(low[agents], rule.low - had[agents])
            if rule.high is not None:
                high[agents] = np.minimum(high[agents], np.maximum(rule.high - had[agents], 0))
        members = np.isin(np.arange(allowed.shape[1]), items)
        yield _Category(str(filled_columns(rules[0].rule)["item"]), members, low, high)


def _capitalised(who: str) -> str:
    return "Everyone" if who == "everyone" else who

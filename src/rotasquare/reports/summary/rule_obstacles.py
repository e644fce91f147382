"""Finds the rule or minimum that stops one person taking a free seat while all else stays as it is."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rotasquare.model import rules
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints
from rotasquare.model.indexed import IndexedRule
from rotasquare.model.problem import indexed_rules
from rotasquare.model.words import people
from rotasquare.reports.summary.seating import Seating


@dataclass(frozen=True)
class Swap:
    """`agent` takes `item` in round `when`, and gives up `old`, which may be IDLE."""

    agent: int
    item: int
    when: int
    old: int


class RuleObstacles:
    def __init__(self, seating: Seating) -> None:
        self._seating = seating
        self._optional = np.zeros(seating.load.shape, dtype=bool)
        self._for_everyone: list[IndexedRule] = []
        self._by_agent: dict[int, list[IndexedRule]] = defaultdict(list)
        for indexed in indexed_rules(seating.problem):
            if isinstance(indexed.rule, rules.Optional):
                self._optional[np.ix_(indexed.items, indexed.rounds)] = True
            elif len(indexed.agents) == len(seating.grid):
                self._for_everyone.append(indexed)
            else:
                partners = indexed.others.tolist() if _is_about_pairs(indexed) else []
                for agent in {*indexed.agents.tolist(), *partners}:
                    self._by_agent[agent].append(indexed)

    def ban(self, swap: Swap) -> str:
        """The ban on a cell that is known to be banned."""
        return next(
            _in_words(indexed)
            for indexed in self._rules_of(swap.agent)
            if isinstance(indexed.rule, rules.Ban)
            and swap.item in indexed.items
            and swap.when in indexed.rounds
        )

    def against(self, swap: Swap) -> str | None:
        """What the swap would break, in words, or None if it would break nothing."""
        for indexed in self._rules_of(swap.agent):
            breaks = _CHECKS.get(type(indexed.rule))
            if breaks and breaks(self._seating, indexed, swap):
                return _in_words(indexed)
        return self._minimum(swap)

    def _rules_of(self, agent: int) -> list[IndexedRule]:
        return [*self._by_agent.get(agent, ()), *self._for_everyone]

    def _minimum(self, swap: Swap) -> str | None:
        problem, load = self._seating.problem, self._seating.load
        taken, left = (swap.item, swap.when), (swap.old, swap.when)
        if self._optional[taken] and load[taken] == 0 and problem.minimum[taken] > 1:
            return f"it did not run, and needs {people(problem.minimum[taken])} to run"
        if swap.old == IDLE or problem.capacity[left] == 0 or (self._optional[left] and load[left] == 1):
            return None
        if load[left] <= problem.minimum[left]:
            return f"{problem.items[swap.old]} would fall below its minimum of {problem.minimum[left]:,}"
        return None


def _in_words(indexed: IndexedRule) -> str:
    """One person's reasons never name another."""
    rule = indexed.rule
    if isinstance(rule, rules.Together):
        return "they stay together with someone else"
    if isinstance(rule, rules.Apart):
        return "they stay apart from someone who is there"
    return str(rule)


def _is_about_pairs(indexed: IndexedRule) -> bool:
    return isinstance(indexed.rule, rules.Together | rules.Apart)


def _partners(indexed: IndexedRule, agent: int) -> Ints:
    sides = [(indexed.agents, indexed.others), (indexed.others, indexed.agents)]
    partners: Ints = np.concatenate([others for side, others in sides if agent in side])
    return np.setdiff1d(partners, [agent])


def _pin(seating: Seating, indexed: IndexedRule, swap: Swap) -> bool:
    return swap.old in indexed.items and swap.when in indexed.rounds


def _quota(seating: Seating, indexed: IndexedRule, swap: Swap) -> bool:
    members = set(indexed.items.tolist())
    count = len(members.intersection(seating.grid[swap.agent].tolist()))
    change = (swap.item in members) - (swap.old in members)
    if change > 0:
        return indexed.high is not None and count >= indexed.high
    return change < 0 and count <= indexed.low


def _before(seating: Seating, indexed: IndexedRule, swap: Swap) -> bool:
    first, then, row = indexed.items[0], indexed.others[0], seating.grid[swap.agent]
    if swap.item == then:
        return first not in row[: swap.when]
    return bool(swap.old == first and then in row[swap.when + 1 :])


def _together(seating: Seating, indexed: IndexedRule, swap: Swap) -> bool:
    partners = _partners(indexed, swap.agent)
    return bool(
        (seating.present[partners, swap.when] & (seating.grid[partners, swap.when] != swap.item)).any()
    )


def _apart(seating: Seating, indexed: IndexedRule, swap: Swap) -> bool:
    return swap.item in seating.grid[_partners(indexed, swap.agent), swap.when]


def _meet(seating: Seating, indexed: IndexedRule, swap: Swap) -> bool:
    row = seating.grid[swap.agent]
    there = indexed.agents[seating.grid[indexed.agents, swap.when] == swap.item]
    meetings = ((seating.grid[there] == row) & (row != IDLE)).sum(axis=1)
    return indexed.high is not None and bool((meetings >= indexed.high).any())


def _carryover(seating: Seating, indexed: IndexedRule, swap: Swap) -> bool:
    """One more of a sequence, and no more of its reverse, upsets any balance."""
    row = seating.grid[swap.agent]
    return any(0 <= when < len(row) and row[when] != IDLE for when in (swap.when - 1, swap.when + 1))


def _runs(seating: Seating, indexed: IndexedRule, swap: Swap) -> bool:
    load = seating.load
    if load[swap.item, swap.when] or swap.item not in indexed.items or swap.when not in indexed.rounds:
        return False
    assert isinstance(indexed.rule, rules.Runs) and indexed.high is not None
    if indexed.rule.item is not None:
        return bool(np.count_nonzero(load[swap.item]) >= indexed.high)
    another_stops = swap.old != IDLE and load[swap.old, swap.when] == 1
    return not another_stops and bool(np.count_nonzero(load[:, swap.when]) >= indexed.high)


_CHECKS: dict[type[rules.Rule], Callable[[Seating, IndexedRule, Swap], bool]] = {
    rules.Pin: _pin,
    rules.Quota: _quota,
    rules.Before: _before,
    rules.Together: _together,
    rules.Apart: _apart,
    rules.Meet: _meet,
    rules.Carryover: _carryover,
    rules.Runs: _runs,
}

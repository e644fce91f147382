"""Checks the ten rules. Each check yields what happened, as clauses that `violations` finishes.

`model.past.Past` says how frozen rounds bend a rule.
"""

from collections.abc import Callable, Iterator
from itertools import permutations

import numpy as np

from rotasquare.audit.roster import Roster
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints, Mask
from rotasquare.model.indexed import IndexedRule
from rotasquare.model.rules import filled_columns
from rotasquare.model.words import counted, listed


def breaches(roster: Roster, rule: IndexedRule) -> Iterator[str]:
    return _CHECKS[rule.rule.kind](roster, rule)


def _held(roster: Roster, rule: IndexedRule) -> Mask:
    """[agent, item, round] over the rule's own positions."""
    return roster.held[rule.agents[:, None], rule.items][:, :, rule.rounds]


def _pin(roster: Roster, rule: IndexedRule) -> Iterator[str]:
    problem, item = roster.problem, int(rule.items[0])
    wanted = problem.items[item]
    if "round" in filled_columns(rule.rule):
        if roster.frozen[rule.rounds[0]]:
            return
        wanted = roster.cell_name(item, rule.rounds[0])
    for agent in rule.agents[~_held(roster, rule).any((1, 2))]:
        yield f"{problem.agents[agent]} does not have {wanted}"


def _ban(roster: Roster, rule: IndexedRule) -> Iterator[str]:
    banned = _held(roster, rule) & ~roster.frozen[rule.rounds]
    if banned.any():
        for agent, item, when in np.argwhere(banned):
            cell = roster.cell_name(rule.items[item], rule.rounds[when])
            yield f"{roster.problem.agents[rule.agents[agent]]} has {cell}"


def _quota(roster: Roster, rule: IndexedRule) -> Iterator[str]:
    held = _held(roster, rule)
    counts = held.sum((1, 2))
    wrong = counts < rule.low
    if rule.high is not None:
        wrong |= counts > np.maximum(rule.high, held[:, :, roster.frozen].sum((1, 2)))
    for agent, count in zip(rule.agents[wrong], counts[wrong], strict=True):
        yield f"{roster.problem.agents[agent]} has {count} of {filled_columns(rule.rule)['item']}"


def _before(roster: Roster, rule: IndexedRule) -> Iterator[str]:
    problem, earlier, later = roster.problem, int(rule.items[0]), int(rule.others[0])
    has_earlier = roster.held[rule.agents, earlier]
    prepared = has_earlier.cumsum(1) > has_earlier  # had it in a strictly earlier round
    for agent, when in np.argwhere(roster.held[rule.agents, later] & ~prepared & ~roster.frozen):
        yield (
            f"{problem.agents[rule.agents[agent]]} has {roster.cell_name(later, when)} "
            f"without {problem.items[earlier]} before it"
        )


def _together(roster: Roster, rule: IndexedRule) -> Iterator[str]:
    problem, grid, present = roster.problem, roster.grid, roster.present
    both = np.concatenate([rule.agents, rule.others])
    lowest = grid[both].min(0, where=present[both], initial=roster.shape[1])
    highest = grid[both].max(0, where=present[both], initial=IDLE)
    for when in np.flatnonzero((lowest < highest) & ~roster.frozen):
        others = rule.others[present[rule.others, when]]
        for pair in _pairs(rule.agents[present[rule.agents, when]], others, grid[:, when]):
            places = ["nothing" if item == IDLE else problem.items[item] for item in grid[list(pair), when]]
            yield (
                f"{problem.agents[pair[0]]} has {places[0]} and {problem.agents[pair[1]]} has {places[1]} "
                f"in {problem.rounds[when]}"
            )


def _apart(roster: Roster, rule: IndexedRule) -> Iterator[str]:
    names, held = roster.problem.agents, roster.held
    shared = held[rule.agents].any(0) & held[rule.others].any(0) & ~roster.frozen
    if not shared.any():
        return
    everyone = np.arange(len(names))
    for item, when in np.argwhere(shared):
        there = held[:, item, when]
        for one, other in _pairs(rule.agents[there[rule.agents]], rule.others[there[rule.others]], everyone):
            yield f"{names[one]} and {names[other]} share {roster.cell_name(item, when)}"


def _pairs(agents: Ints, others: Ints, labels: Ints) -> Iterator[tuple[int, int]]:
    """Each pair from the two groups whose labels differ, once even if the groups overlap."""
    seen = set()
    for one in agents.tolist():
        for other in others[labels[others] != labels[one]].tolist():
            if (other, one) not in seen:
                seen.add((one, other))
                yield one, other


def _meet(roster: Roster, rule: IndexedRule) -> Iterator[str]:
    assert rule.high is not None
    names, starts = roster.problem.agents, roster.starts
    chosen = np.flatnonzero(np.isin(roster.agents, rule.agents))
    by_cell = chosen[np.argsort(roster.cells[chosen], kind="stable")]
    members, cells = roster.agents[by_cell], roster.cells[by_cell]
    # A placement's later cellmates are members[after : end].
    after, end = np.zeros((2, len(roster.triples)), dtype=np.int64)
    after[by_cell] = np.arange(1, len(by_cell) + 1)
    end[by_cell] = np.searchsorted(cells, cells, side="right")
    for agent in rule.agents.tolist():
        own = [p for p in range(starts[agent], starts[agent + 1]) if after[p] < end[p]]
        if len(own) <= rule.high:
            continue
        meetings = np.bincount(np.concatenate([members[after[p] : end[p]] for p in own]))
        for other in np.flatnonzero(meetings > rule.high):
            shared = [p for p in own if roster.held[other, roster.items[p], roster.rounds[p]]]
            if not roster.frozen[roster.rounds[shared]].all():
                where = listed([roster.cell_name(roster.items[p], roster.rounds[p]) for p in shared])
                yield f"{names[agent]} and {names[other]} meet {counted(len(shared), 'time')} ({where})"


def _carryover(roster: Roster, rule: IndexedRule) -> Iterator[str]:
    names, grid = roster.problem.items, roster.grid[rule.agents]
    first, second = grid[:, :-1].ravel(), grid[:, 1:].ravel()
    steps = np.column_stack([first, second])[(first != IDLE) & (second != IDLE) & (first != second)]
    if not len(steps):
        return
    seen, counts = np.unique(steps, axis=0, return_counts=True)
    often = dict(zip(map(tuple, seen.tolist()), counts.tolist(), strict=True))
    unseen = (step for step in permutations(range(len(names)), 2) if step not in often)
    most, least = max(often, key=often.__getitem__), next(unseen, min(often, key=often.__getitem__))
    if often[most] != often.get(least, 0):
        yield (
            f"{names[most[1]]} follows {names[most[0]]} {counted(often[most], 'time')}, but "
            f"{names[least[1]]} follows {names[least[0]]} {counted(often.get(least, 0), 'time')}"
        )


def _optional(roster: Roster, rule: IndexedRule) -> Iterator[str]:
    """It cannot be broken: it only waives minimums, which `violations` checks."""
    return iter(())


def _runs(roster: Roster, rule: IndexedRule) -> Iterator[str]:
    assert rule.high is not None
    problem, running = roster.problem, roster.occupancy > 0
    if "item" in filled_columns(rule.rule):
        rounds = running[rule.items[0]]
        if rounds.sum() > max(rule.high, rounds[roster.frozen].sum()):
            yield f"{problem.items[rule.items[0]]} runs in {counted(rounds.sum(), 'round')}"
        return
    for when in rule.rounds[~roster.frozen[rule.rounds]]:
        if (count := running[:, when].sum()) > rule.high:
            yield f"{problem.rounds[when]} has {counted(count, 'item')} running"


_CHECKS: dict[str, Callable[[Roster, IndexedRule], Iterator[str]]] = {
    "pin": _pin,
    "ban": _ban,
    "quota": _quota,
    "before": _before,
    "together": _together,
    "apart": _apart,
    "meet": _meet,
    "carryover": _carryover,
    "optional": _optional,
    "runs": _runs,
}

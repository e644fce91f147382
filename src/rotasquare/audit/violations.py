"""Everything that is wrong with a schedule, as sentences in the user's own names."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from rotasquare.audit.openness import history, placements_within
from rotasquare.audit.roster import Roster
from rotasquare.audit.rules import breaches
from rotasquare.model.allocation import IDLE, Allocation, as_array
from rotasquare.model.arrays import Ints
from rotasquare.model.past import Past
from rotasquare.model.problem import Problem, indexed_rules
from rotasquare.model.rules import Carryover, Optional, cite, rule_error
from rotasquare.model.words import counted, listed, people

MOST_LISTED = 1000  # for one check or rule: a rule about pairs can fail millions of times


def violations(
    problem: Problem, allocation: Allocation, *, complete: bool, past: Past | None = None
) -> list[str]:
    """Empty if and only if the schedule is valid."""
    check_setting(problem, complete=complete)
    roster = Roster(problem, allocation, past)
    checks = [_duplicates, _clashes, _repeats, _changed_history, _closed_cells, _overfull, _underfull]
    if complete:
        checks.append(_missing_placements)
    found = [sentence for check in checks for sentence in _first(check(roster), ".")]
    for rule in indexed_rules(problem):
        if sentences := _first(breaches(roster, rule), ""):
            found += [f"{sentence}, which breaks the rule {cite(rule.rule)}." for sentence in sentences]
    return found


def check_setting(problem: Problem, *, complete: bool) -> None:
    """Refuses a rule that has no meaning in this setting."""
    for rule in problem.rules:
        if isinstance(rule, Carryover) and not complete:
            raise rule_error(rule, "it is for complete schedules only, and this one is partial.")


def _first(clauses: Iterator[str], ending: str) -> list[str]:
    shown = list(islice(clauses, MOST_LISTED + 1))
    if len(shown) > MOST_LISTED:
        shown[-1] = f"There is more of the same than the {MOST_LISTED:,} cases listed"
    return [clause + ending for clause in shown]


def _duplicates(roster: Roster) -> Iterator[str]:
    if len(roster.allocation) == len(roster.triples):
        return
    triples, counts = np.unique(as_array(roster.allocation), axis=0, return_counts=True)
    for (agent, item, when), count in zip(triples[counts > 1], counts[counts > 1], strict=True):
        yield f"{roster.problem.agents[agent]} is listed {count} times for {roster.cell_name(item, when)}"


def _clashes(roster: Roster) -> Iterator[str]:
    problem = roster.problem
    for agent, when in _doubled(roster.agents, roster.rounds, roster.shape[2]):
        items = [problem.items[item] for item in np.flatnonzero(roster.held[agent, :, when])]
        yield f"{problem.agents[agent]} has {len(items)} items in {problem.rounds[when]}: {listed(items)}"


def _repeats(roster: Roster) -> Iterator[str]:
    problem = roster.problem
    for agent, item in _doubled(roster.agents, roster.items, roster.shape[1]):
        rounds = listed([problem.rounds[when] for when in np.flatnonzero(roster.held[agent, item])])
        yield f"{problem.agents[agent]} has {problem.items[item]} more than once: in {rounds}"


def _doubled(agents: Ints, positions: Ints, size: int) -> Iterator[tuple[int, int]]:
    """The (agent, position) pairs that occur more than once."""
    codes = np.sort(agents * size + positions)
    for code in dict.fromkeys(codes[1:][codes[1:] == codes[:-1]].tolist()):
        yield divmod(code, size)


def _changed_history(roster: Roster) -> Iterator[str]:
    if roster.past is None:
        return
    problem, kept = roster.problem, history(roster.past)
    for agent, item, when in kept[~roster.held[tuple(kept.T)]]:
        yield f"{problem.agents[agent]} has lost {roster.cell_name(item, when)}, but that round is frozen"
    added = roster.frozen[roster.rounds] & (roster.past.grid[roster.agents, roster.rounds] != roster.items)
    for agent, item, when in roster.triples[added]:
        yield f"{problem.agents[agent]} has gained {roster.cell_name(item, when)}, but that round is frozen"


def _closed_cells(roster: Roster) -> Iterator[str]:
    closed = (roster.problem.capacity == 0) & ~roster.frozen
    for agent, item, when in roster.triples[closed[roster.items, roster.rounds]]:
        yield f"{roster.problem.agents[agent]} has {roster.cell_name(item, when)}, which is closed"


def _overfull(roster: Roster) -> Iterator[str]:
    problem, capacity = roster.problem, roster.problem.capacity
    for item, when in np.argwhere((roster.occupancy > capacity) & (capacity > 0) & ~roster.frozen):
        names = [problem.agents[agent] for agent in np.flatnonzero(roster.held[:, item, when])]
        yield (
            f"{roster.cell_name(item, when)} has {people(len(names))}, "
            f"above its capacity of {capacity[item, when]:,}: {listed(names)}"
        )


def _underfull(roster: Roster) -> Iterator[str]:
    problem, occupancy = roster.problem, roster.occupancy
    short = (occupancy < problem.minimum) & (problem.capacity > 0) & ~roster.frozen
    for rule in indexed_rules(problem):
        if isinstance(rule.rule, Optional):
            cells = np.ix_(rule.items, rule.rounds)
            short[cells] &= occupancy[cells] > 0
    for item, when in np.argwhere(short):
        yield (
            f"{roster.cell_name(item, when)} has {people(occupancy[item, when])}, "
            f"below its minimum of {problem.minimum[item, when]:,}"
        )


def _missing_placements(roster: Roster) -> Iterator[str]:
    problem = roster.problem
    placed, due = np.diff(roster.starts), placements_within(roster.open, roster.past)
    for agent in np.flatnonzero(placed < due):
        idle = np.flatnonzero((roster.grid[agent] == IDLE) & roster.present[agent])
        yield (
            f"{problem.agents[agent]} has {counted(placed[agent], 'placement')}, but a complete schedule "
            f"gives them {due[agent]:,}: nothing in {listed([problem.rounds[when] for when in idle])}"
        )

"""Matches an earlier schedule to today's problem, and says what a new schedule changes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rotasquare.audit.openness import Openness, open_cells
from rotasquare.model.allocation import (
    IDLE,
    Allocation,
    StoredAllocation,
    Stray,
    as_array,
    check_fits,
    to_grid,
)
from rotasquare.model.arrays import Ints, Mask
from rotasquare.model.checks import several
from rotasquare.model.errors import InputError, did_you_mean, nearest
from rotasquare.model.history import NamedSchedule
from rotasquare.model.leavers import departed_among
from rotasquare.model.matching import GONE, allocation_of, positions_of, positions_of_people
from rotasquare.model.names import Directory
from rotasquare.model.past import Past
from rotasquare.model.problem import Problem, resolver_of
from rotasquare.model.resolver import Resolver
from rotasquare.model.result import Change, Result
from rotasquare.model.verdicts import Departed
from rotasquare.model.words import counted, listed, people

Named = tuple[str, str, str]  # agent, item, round


@dataclass(frozen=True, eq=False)
class PreviousPlan:
    """The old placements of the people who are still there."""

    problem: Problem
    past: Past
    lost: tuple[Named, ...]  # on an item or round that is gone, or one of two in the same round
    warnings: tuple[str, ...]
    departed: tuple[Departed, ...]
    old: Ints  # [agent, round]: the whole old schedule. `past` lacks what those who start afresh may give up
    afresh: tuple[str, ...]
    scoreless: Mask  # [agent]: whose old placements were worth nothing to them

    @property
    def forced_moves(self) -> int:
        """The old placements that no schedule can have."""
        return sum(who not in self.afresh for who, _, _ in self.lost)

    @property
    def placements(self) -> int:
        """A schedule's moves are this, less the placements that it keeps."""
        return int(np.count_nonzero(self.past.grid != IDLE)) + self.forced_moves

    @property
    def frozen_rounds(self) -> tuple[str, ...]:
        return tuple(self.problem.rounds[when] for when in np.flatnonzero(self.past.frozen))

    def spare_moves(self, moves: int | None) -> int | None:
        """How many of the placements in `past` a schedule may give up, if it makes so many moves in all."""
        return None if moves is None else moves - self.forced_moves

    def moves(self, allocation: Allocation) -> int:
        old, new = self.past.grid, to_grid(allocation, self.problem.values.shape)
        return self.placements - int(np.count_nonzero((old == new) & (old != IDLE)))

    def changes(self, allocation: Allocation) -> tuple[Change, ...]:
        """In the order of the agents and then of the rounds, with rounds that are gone last."""
        problem, old = self.problem, self.old
        new, items = to_grid(allocation, problem.values.shape), [*problem.items, None]
        agent_at, round_at = (
            {name: position for position, name in enumerate(names)}
            for names in (problem.agents, problem.rounds)
        )
        changes = [
            Change(who, when, item, items[new[agent_at[who], round_at[when]]] if when in round_at else None)
            for who, item, when in self.lost
        ]
        told = {(change.agent, change.round) for change in changes}
        for agent, when in np.argwhere(old != new).tolist():
            names = problem.agents[agent], problem.rounds[when]
            if old[agent, when] != IDLE or names not in told:
                changes.append(Change(*names, items[old[agent, when]], items[new[agent, when]]))
        changes.sort(key=lambda change: (agent_at[change.agent], round_at.get(change.round, len(round_at))))
        return tuple(change for change in changes if change.before != change.after)


def previous_plan(
    problem: Problem, previous: object, frozen_rounds: object = (), afresh: object = ()
) -> PreviousPlan | None:
    """`previous` is a Result, matched by name; an Allocation, by position; or None."""
    frozen = _named(
        frozen_rounds, Resolver(rounds=problem.rounds).rounds, len(problem.rounds), "Cannot freeze a round"
    )
    if previous is None:
        if frozen.any():
            raise InputError("Rounds can be frozen only in a replan. Give the previous schedule too.")
        return None
    previous = _in_positions(problem, previous)
    triples, strays = as_array(previous), _respelt(problem, previous.strays)
    grid, clashes = _one_item_a_round(problem, triples)
    past = Past(grid, frozen, _old_lengths(problem, previous))
    _check_kept(problem, past)

    present = set(problem.agents)
    lost = [stray for stray in strays if stray[0] in present]
    warnings = [*previous.warnings, *_gone(problem, triples, strays)]
    if clashes:
        cases = listed([f"{who} in {when} (not {item})" for who, item, when in clashes])
        warnings.append(f"The previous schedule has two items in one round, and only one can stay: {cases}.")
    over = [problem.rounds[when] for when in np.flatnonzero(frozen)]
    departed = tuple(dict.fromkeys(departed_among(previous.strays, problem, over).values()))
    freed = _named(afresh, resolver_of(problem).people, len(problem.agents), "Cannot plan someone afresh")
    if freed.any():
        past = replace(past, grid=np.where(freed[:, None] & ~Openness(problem, past).fixed, IDLE, grid))
    names = tuple(problem.agents[agent] for agent in np.flatnonzero(freed))
    scoreless = _scoreless(problem, previous, grid)
    return PreviousPlan(problem, past, (*lost, *clashes), tuple(warnings), departed, grid, names, scoreless)


def _scoreless(problem: Problem, previous: StoredAllocation, grid: Ints) -> Mask:
    """By the scores of the time where the old schedule has them, and otherwise by today's values."""
    worth = np.take_along_axis(problem.values, grid[:, None], axis=1)[:, 0] * (grid != IDLE)
    scoreless, written = ~worth.any(axis=1), previous.written
    if written is not None and written.scores is not None:
        places = positions_of_people(written.agents, written.addresses, problem)
        scoreless[places[places != GONE]] = np.equal(written.scores, 0)[places != GONE]
    return np.asarray(scoreless & (grid != IDLE).any(axis=1))


def _named(given: object, resolve: Callable[[str], Ints], size: int, trouble: str) -> Mask:
    """The positions that one text, or any of several, stands for."""
    named = np.zeros(size, np.bool_)
    for name in several(given):
        try:
            named[resolve(str(name))] = True
        except InputError as error:
            raise InputError(f"{trouble}: ", error) from None
    return named


def _in_positions(problem: Problem, previous: object) -> StoredAllocation:
    if isinstance(previous, Result | NamedSchedule):
        return allocation_of(problem, previous)
    if not isinstance(previous, Allocation):
        raise InputError(f"previous must be a Result or an Allocation, not {type(previous).__name__}.")
    check_fits(previous, problem.values.shape)
    return previous if isinstance(previous, StoredAllocation) else StoredAllocation(as_array(previous))


def _respelt(problem: Problem, strays: Sequence[Stray]) -> list[Named]:
    """The old placements that do not exist in the problem, in its spelling where it has one."""
    directories = [Directory(names, "") for names in (problem.agents, problem.items, problem.rounds)]
    spelt = (map(_spelling, directories, (stray.agent, stray.item, stray.round)) for stray in strays)
    return list(dict.fromkeys((who, item, when) for who, item, when in spelt))


def _spelling(directory: Directory, name: str) -> str:
    found = directory.matches(name)
    return directory.names[found[0]] if len(found) == 1 else name


def _old_lengths(problem: Problem, previous: StoredAllocation) -> Ints | None:
    if previous.written is None or previous.written.length is None:
        return None
    length, items = problem.length.copy(), positions_of(previous.written.items, problem.items)
    length[items[items != GONE]] = np.array(previous.written.length)[items != GONE]
    return length


def _one_item_a_round(problem: Problem, triples: Ints) -> tuple[Ints, list[Named]]:
    """Of clashing placements, keeps the likeliest to stand: open, not had too often, and with a seat."""
    agents, items, rounds = np.unique(triples, axis=0).T
    shape = problem.values.shape
    loads, times = np.zeros(shape[1:], np.int64), np.zeros(shape[:2], np.int64)
    np.add.at(loads, (items, rounds), 1)
    np.add.at(times, (agents, items), 1)
    merits = (
        (loads <= problem.capacity)[items, rounds],
        times[agents, items] <= (problem.times * problem.length)[items],
    )
    order = np.lexsort(
        (problem.values[agents, items, rounds], *merits, open_cells(problem)[agents, items, rounds])
    )
    _, firsts = np.unique((agents * shape[2] + rounds)[order[::-1]], return_index=True)
    kept = order[::-1][firsts]
    grid = np.full((shape[0], shape[2]), IDLE, dtype=np.int64)
    grid[agents[kept], rounds[kept]] = items[kept]
    dropped = np.flatnonzero(grid[agents, rounds] != items)
    return grid, [
        (problem.agents[agents[at]], problem.items[items[at]], problem.rounds[rounds[at]]) for at in dropped
    ]


def _check_kept(problem: Problem, past: Past) -> None:
    kept = Openness(problem, past).kept
    pairs, counts = np.unique(kept[:, :2], axis=0, return_counts=True)
    for agent, item in pairs[counts > problem.times[pairs[:, 1]]]:
        rounds = listed(
            [problem.rounds[when] for when in np.flatnonzero((past.grid[agent] == item) & past.frozen)]
        )
        often = "an item twice" if problem.times[item] == 1 else f"it more than {problem.times[item]} times"
        raise InputError(
            f"In the previous schedule {problem.agents[agent]} has {problem.items[item]} in {rounds}, which "
            f"are frozen, but nobody may have {often}. Clear one of those placements, or raise its Times."
        )


def _respellings(gone: list[str], new: list[str]) -> str:
    if len(gone) == 1:
        return did_you_mean(gone[0], new)
    matches = ((name, nearest(name, new)) for name in gone)
    return "".join(f' For "{name}", did you mean "{match}"?' for name, match in matches if match)


def _gone(problem: Problem, triples: Ints, strays: list[Named]) -> list[str]:
    warnings = []
    for axis, (noun, known) in enumerate(
        (("", problem.agents), ("item", problem.items), ("round", problem.rounds))
    ):
        present = set(known)
        gone = list(dict.fromkeys(stray[axis] for stray in strays if stray[axis] not in present))
        if gone:
            subject = counted(len(gone), noun) if noun else people(len(gone))
            used = {known[at] for at in np.unique(triples[:, axis])} | {stray[axis] for stray in strays}
            hint = _respellings(gone[:20], sorted(present - used))
            verb = "is" if len(gone) == 1 else "are"
            warnings.append(f"{subject} in the previous schedule {verb} gone: {listed(gone, most=20)}.{hint}")
    return warnings

"""Matches schedules that were made for another problem, or written by name, to today's problem."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from rotasquare.model.allocation import (
    IDLE,
    Allocation,
    StoredAllocation,
    Stray,
    as_array,
    check_fits,
    from_grid,
    to_grid,
)
from rotasquare.model.arrays import Floats, Ints, Mask
from rotasquare.model.checks import several
from rotasquare.model.errors import InputError
from rotasquare.model.history import History, NamedSchedule
from rotasquare.model.leavers import with_leavers
from rotasquare.model.messages import Option
from rotasquare.model.names import Directory, fold
from rotasquare.model.options import check_flag
from rotasquare.model.problem import Problem, resolver_of, with_history
from rotasquare.model.resolver import round_position
from rotasquare.model.result import Result
from rotasquare.model.spelling import near_miss
from rotasquare.model.stints import cut_into_stints
from rotasquare.model.verdicts import Audit
from rotasquare.model.words import listed, people

Earlier = Result | Allocation | NamedSchedule | str | os.PathLike[str]
GONE = -1  # in place of a position
_MOST_RESPELT = 100  # of the items that are gone, those that are compared with today's


def attach_history(
    problem: Problem,
    history: Earlier | Iterable[Earlier] | None = None,
    *,
    repeat: str | Iterable[str] | None = None,
    catch_up: bool = False,
) -> Problem:
    """The problem after some earlier plans, oldest first. With none given, it keeps those that it has."""
    catch_up, plans = check_flag("catch_up", catch_up), [_named(problem, plan) for plan in _several(history)]
    repeats = _several(repeat)
    if not plans and problem.history is not None and (repeats or catch_up):
        plans, repeats = list(problem.history.plans), repeats or list(problem.history.repeat)
        catch_up |= problem.history.head_start is not None
    if not plans:
        if repeats or catch_up:
            option = Option("repeat" if repeats else "catch_up")
            raise InputError(option, " is about earlier plans. Give ", Option("history"), " too.")
        return problem

    parts = [_Part(problem, plan) for plan in plans]
    grid, repeatable = np.hstack([part.grid for part in parts]), _repeatable(problem, repeats)
    barred = np.zeros((len(problem.agents), len(problem.items) + 1), dtype=np.bool_)  # IDLE takes the last
    barred[np.arange(len(grid))[:, None], grid] = True
    attached = History(
        grid=grid,
        rounds=tuple(name for plan in plans for name in plan.rounds),
        ends=np.hstack([part.ends() for part in parts]),
        barred=barred[:, :-1] & ~repeatable,
        head_start=np.sum([part.scores() for part in parts], axis=0) if catch_up else None,
        plans=tuple(plans),
        repeat=tuple(problem.items[item] for item in np.flatnonzero(repeatable)),
    )
    return with_history(problem, attached, (warning for part in parts for warning in part.warnings(catch_up)))


def named_schedule(problem: Problem, allocation: Allocation, scores: Iterable[float] = ()) -> NamedSchedule:
    """A schedule of this problem, in a form that outlives the problem."""
    return NamedSchedule(
        agents=problem.agents,
        items=problem.items,
        rounds=problem.rounds,
        grid=to_grid(check_fits(allocation, problem.values.shape), problem.values.shape),
        addresses=problem.addresses,
        length=tuple(problem.length.tolist()),
        scores=tuple(scores) or None,
    )


def schedule_of(subject: Result | Audit) -> NamedSchedule:
    """The schedule of a result that has one, or of an audit, with its scores and with those who left."""
    whole = with_leavers(subject)
    assert whole.allocation is not None
    scores = (whole.utilities.get(name, 0) for name in whole.problem.agents)
    return named_schedule(whole.problem, whole.allocation, scores)


def positions_of(before: Sequence[str], now: Sequence[str]) -> Ints:
    """Where each old name stands now, or GONE. Case and spacing count only to tell two names apart."""
    directory = Directory(now, "")
    found = [matches[0] if len(matches) == 1 else GONE for matches in map(directory.matches, before)]
    claims = Counter(found)
    pairs = zip(before, found, strict=True)
    return np.array(
        [at if claims[at] == 1 or now[at] == name else GONE for name, at in pairs], dtype=np.int64
    )


def positions_of_people(names: Sequence[str], addresses: Sequence[str], problem: Problem) -> Ints:
    """As `positions_of`, but an address counts before any name."""
    found, same = positions_of(names, problem.agents), same_addresses(addresses, problem)
    found[np.isin(found, list(same.values()))] = GONE
    found[list(same)] = list(same.values())
    return found


def same_addresses(addresses: Sequence[str], problem: Problem) -> dict[int, int]:
    """From old positions to today's, for the addresses that are one person's on both sides."""
    then, now = _owners(addresses), _owners(problem.addresses)
    return {at: now[address] for address, at in then.items() if address in now}


def allocation_of(problem: Problem, plan: Result | NamedSchedule) -> StoredAllocation:
    """A schedule of another problem, in today's positions. What no longer fits becomes strays."""
    if isinstance(plan, Result):
        if plan.allocation is None:
            raise InputError(f"The previous result has no schedule: its status is {plan.status}.")
        plan = schedule_of(plan)
    old, nouns = as_array(from_grid(plan.grid)), ("person", "item", "round")
    then, now = ((each.agents, each.items, each.rounds) for each in (plan, problem))
    maps = [positions_of_people(plan.agents, plan.addresses, problem), *map(positions_of, then[1:], now[1:])]
    triples = np.column_stack([maps[axis][old[:, axis]] for axis in range(3)])
    known, strays = (triples != GONE).all(axis=1), []
    for was, stands in zip(old[~known].tolist(), triples[~known].tolist(), strict=True):
        names = [then[axis][was[axis]] if at == GONE else now[axis][at] for axis, at in enumerate(stands)]
        axis = stands.index(GONE)
        cause = f'there is no {nouns[axis]} called "{names[axis]}".'
        strays.append(Stray(names[0], names[1], names[2], "{} has {} in {}, but ".format(*names) + cause))
    return StoredAllocation(triples[known], strays=strays, written=plan)


def allocation_from_dicts(problem: Problem, bundles: Mapping[Any, Any]) -> Allocation:
    """From `{agent: bundle}`: a list of items in the order of the rounds, `(item, round)` pairs, or a dict
    from round to item. None is a free round.
    """
    agents, items = Directory(problem.agents, "person"), Directory(problem.items, "item")
    rounds, triples = Directory(problem.rounds, "round"), []
    for name, bundle in bundles.items():
        try:
            agent = agents.position(str(name))
            for item, when in _cells_in(bundle, problem.rounds):
                if item is not None:
                    triples.append((agent, items.position(str(item)), round_position(rounds, str(when))))
        except InputError as error:
            raise InputError(f'The placements of "{name}" cannot be used: ', error) from None
    return Allocation(triples)


def _cells_in(bundle: object, rounds: Sequence[str]) -> list[tuple[object, object]]:
    if isinstance(bundle, Mapping):
        return [(item, when) for when, item in bundle.items()]
    entries = _several(bundle)
    if all(isinstance(entry, tuple | list) and len(entry) == 2 for entry in entries):
        return [(item, when) for item, when in entries]
    if isinstance(bundle, set | frozenset) and len(rounds) > 1:
        raise InputError("a set has no order. Give a list with an item for each round.")
    if len(entries) > len(rounds):
        raise InputError(f"it has {len(entries):,} items for {len(rounds):,} rounds.")
    return list(zip(entries, rounds, strict=False))


def _several(given: object) -> list[Any]:
    return [given] if isinstance(given, Mapping) else list(several(given))


def _named(problem: Problem, plan: object) -> NamedSchedule:
    if isinstance(plan, NamedSchedule):
        return plan
    if isinstance(plan, str | os.PathLike):
        # The one step against the layers: only the public functions are handed paths.
        from rotasquare.reading.schedule import read_earlier

        return read_earlier(plan, problem)
    if isinstance(plan, Result):
        if plan.allocation is None:
            raise InputError(f"An earlier result has no schedule: its status is {plan.status}.")
        return schedule_of(plan)
    if isinstance(plan, StoredAllocation) and plan.written is not None:
        return plan.written
    if isinstance(plan, Allocation):
        return named_schedule(problem, plan)
    raise InputError(Option("history"), f" takes results, allocations or files, not {type(plan).__name__}.")


def _owners(addresses: Sequence[str]) -> dict[str, int]:
    """The addresses that only one person has."""
    folded = list(map(fold, addresses))
    uses = Counter(folded)
    return {address: at for at, address in enumerate(folded) if address and uses[address] == 1}


def _repeatable(problem: Problem, texts: list[object]) -> Mask:
    names, repeatable = resolver_of(problem), np.zeros(len(problem.items), dtype=np.bool_)
    for text in map(str, texts):
        try:
            repeatable[names.items(None if fold(text) == "all" and not names.is_item(text) else text)] = True
        except InputError as error:
            raise InputError(Option("repeat"), " cannot be used: ", error) from None
    return repeatable


class _Part:
    """One earlier plan, in today's positions."""

    def __init__(self, problem: Problem, plan: NamedSchedule) -> None:
        self._problem, self._plan = problem, plan
        self._agents = positions_of_people(plan.agents, plan.addresses, problem)
        self._stayed = self._agents != GONE
        if not self._stayed.any():
            raise InputError(f"Nobody in {plan.source} is in this problem, by name or by address.")
        self.grid = np.full((len(problem.agents), len(plan.rounds)), IDLE, dtype=np.int64)
        self._items = positions_of(plan.items, problem.items)
        self.grid[self._agents[self._stayed]] = np.append(self._items, IDLE)[plan.grid[self._stayed]]

    def ends(self) -> Mask:
        length = self._problem.length.copy()
        if self._plan.length is not None:
            length[self._items[self._items != GONE]] = np.array(self._plan.length)[self._items != GONE]
        agents, _, firsts, sizes = cut_into_stints(as_array(from_grid(self.grid)), length).T
        ends = np.zeros(self.grid.shape, dtype=np.bool_)
        ends[agents, firsts + sizes - 1] = True
        return ends

    def scores(self) -> Floats:
        """[agent]: what the plan was worth to them. Whoever was not in it has the average."""
        stayed = self._agents[self._stayed]
        known = self._worth_today()[stayed] if self._plan.scores is None else self._recorded()
        scores: Floats = np.full(len(self.grid), known.mean())
        scores[stayed] = known
        return scores

    def _recorded(self) -> Floats:
        return np.asarray(np.array(self._plan.scores)[self._stayed], dtype=np.float64)

    def _worth_today(self) -> Floats:
        """A round that is gone counts as the mean of today's."""
        values, (agents, earlier) = self._problem.values, np.nonzero(self.grid != IDLE)
        items, rounds = (
            self.grid[agents, earlier],
            positions_of(self._plan.rounds, self._problem.rounds)[earlier],
        )
        worth = np.where(rounds == GONE, values[agents, items].mean(1), values[agents, items, rounds])
        return np.bincount(agents, worth, minlength=len(self.grid)).astype(np.float64)

    def warnings(self, catch_up: bool) -> Iterable[str]:
        plan, present = self._plan, set(self._agents.tolist())
        new = [name for agent, name in enumerate(self._problem.agents) if agent not in present]
        if new and not self._stayed.all():  # one of each may be a single person, spelt in two ways
            gone = [plan.agents[at] for at in np.flatnonzero(~self._stayed)]
            yield (
                f"{people(len(new))} had no part in {plan.source}: {listed(new)}. "
                f"Passed over there, as gone: {listed(gone)}."
            )
        lost = [plan.items[at] for at in np.flatnonzero(self._items == GONE) if (plan.grid == at).any()]
        for name in lost[:_MOST_RESPELT]:
            if match := near_miss(name, self._problem.items):
                yield f'"{name}" in {plan.source} was passed over, as gone. If it is "{match}", correct it.'
        if (self._items == GONE).all() and not catch_up:
            yield f"None of today's items is in {plan.source}, so it changes nothing."
        if catch_up and plan.scores is None:
            yield f"No scores are recorded in {plan.source}, so its placements count by today's wishes."

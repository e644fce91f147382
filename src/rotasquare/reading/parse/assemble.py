"""From answers to a problem."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotasquare.model.arrays import Floats, Ints
from rotasquare.model.checks import Names
from rotasquare.model.errors import InputError, did_you_mean
from rotasquare.model.names import Directory, fold
from rotasquare.model.problem import Problem
from rotasquare.model.rules import Ban, Pin, Rule, Together
from rotasquare.model.words import listed, quoted
from rotasquare.model.words import people as count_people
from rotasquare.reading.cells import is_blank, number
from rotasquare.reading.context import Context
from rotasquare.reading.parse.answers import Answers
from rotasquare.reading.parse.class_list import name_key
from rotasquare.reading.parse.people import Person, labels
from rotasquare.reading.parse.rounds import NO_WISHES, Rounds, settle_rounds
from rotasquare.reading.parse.seats import settle_seats
from rotasquare.reading.wording import option

_MOST_POINTS = 10**6
_SEVERAL = re.compile(r"\s*(?:[;,\n&]|\band\b)\s*")


def with_people(answers: Answers, people: list[Person], context: Context) -> Answers:
    """`people` are those who answered, and then any others. Two that the mapping joins become one."""
    context.check_fits(len(people), len(answers.items), answers.rounds)
    absent = range(len(answers.people), len(people))
    if not absent and not context.mapping.same_person:
        return replace(answers, people=people)
    grid: Any
    vetoes: Any
    ranks: Any
    grid, vetoes, ranks = (
        None if array is None else np.pad(array, [(0, len(absent)), (0, 0), (0, 0)])
        for array in (answers.grid, answers.vetoes, answers.ranks)
    )
    known, gone = Directory(labels(people, "", []), "person"), set[int]()
    for pair in context.mapping.same_person.items():
        found = [at for name in pair for at in known.matches(name) if at not in gone]
        if len(found) != 2:
            context.warnings.append(f"The mapping joins {quoted(pair)}, but the people are not called so.")
        elif len(set(found)) == 2:
            other, one = found
            first, last = sorted(found, key=lambda at: people[at].row or 0)
            later = grid[last] != 0 if answers.layout in ("long", "ranked-cells") else grid[last].any(0)
            for array in (array for array in (grid, vetoes) if array is not None):
                array[one] = np.where(later, array[last], array[first])
            people[one] = replace(people[one].completed_by(people[other]), row=people[last].row)
            gone.add(other)
    kept = [at for at in range(len(people)) if at not in gone]
    wishless = {at for at in (*answers.silent, *absent) if not grid[at].any()}
    return replace(
        answers,
        people=[people[at] for at in kept],
        grid=grid[kept],
        vetoes=None if vetoes is None else vetoes[kept],
        ranks=None if ranks is None else ranks[kept],
        silent=[to for to, at in enumerate(kept) if at in wishless and at not in absent],
        absent=[to for to, at in enumerate(kept) if at in wishless and at in absent],
        verbatim=answers.verbatim and not absent,
    )


def assemble(
    answers: Answers, rules: Sequence[Rule], context: Context
) -> tuple[Problem, tuple[float, ...] | None]:
    """The problem, and what each rank is worth."""
    people, catalogue = answers.people, context.catalogue
    found = settle_rounds(answers.rounds, answers.place, context)
    rounds, capacity, minimum = settle_seats(answers, found, context)
    context.check_fits(len(people), len(answers.items), rounds.names)
    names = tuple(person.name for person in people)
    names = names if answers.verbatim else labels(people, answers.place, context.warnings)
    if who := [names[at] + f" (row {people[at].row})" * bool(people[at].row) for at in answers.silent]:
        context.warnings.append(
            f"{answers.place}: {count_people(len(who))} chose nothing, and will be placed where there is "
            f"room: {listed(who, most=30)}."
        )
    values, ranks, points = _values(answers, context)
    values, ranks = _laid_out(values, rounds), None if ranks is None else _laid_out(ranks, rounds)
    if ranks is not None and ranks.ndim != values.ndim:
        ranks = np.broadcast_to(ranks[:, :, None], values.shape)
    for item, when in np.argwhere((minimum > capacity) & (capacity > 0)).tolist():
        raise InputError(
            f"{catalogue.place_of(item) if catalogue else context.file}: {answers.items[item]} has a minimum "
            f"of {minimum[item, when]} in {rounds.names[when]}, above its capacity of {capacity[item, when]}."
        )
    columns = dict.fromkeys(column for person in people for column in person.traits)
    attributes = {column: [person.traits.get(column, "") for person in people] for column in columns}
    more: dict[str, Any] = {}
    if catalogue:
        more = catalogue.arguments(answers.items, rounds.names, context.notes, context.warnings)
    if context.options.times is not None:
        more["times"] = context.options.times
    problem = Problem(
        values,
        agents=names,
        items=answers.items,
        rounds=rounds.names,
        capacity=capacity,
        minimum=minimum,
        categories=(catalogue and catalogue.categories) or answers.categories,
        attributes=attributes,
        ranks=ranks,
        rules=[
            *rules,
            *_vetoes(answers, names, rounds),
            *_pins_and_bans(answers, names, context),
            *_friends(people, names, context),
        ],
        priority=_priority(answers, names, context),
        addresses=[person.address for person in people] if any(p.address for p in people) else None,
        family_names=[person.family_name for person in people],
        **more | answers.arguments,
    )
    return problem, points


def _values(answers: Answers, context: Context) -> tuple[Floats, Ints | None, tuple[float, ...] | None]:
    given = tuple(context.mapping.points or ())
    if answers.kind == "scores":
        if isinstance(context.options.points, tuple):
            cause = " says what ranks are worth, but this holds scores."
            raise InputError(f"{answers.place}: ", option("points"), cause)
        return answers.grid, answers.ranks, None
    ranks = answers.grid.astype(np.int64)
    depth = max(answers.choices or 0, int(ranks.max()))
    if depth > _MOST_POINTS:
        raise InputError(f"{answers.place}: {depth:,} is too large to be a rank.")
    points = given or answers.points or tuple(map(float, range(depth, 0, -1)))
    if len(points) < ranks.max():
        context.warnings.append(
            f"The points stop at rank {len(points)}, but {answers.place} has ranks up to {ranks.max()}. "
            "The later ones are worth 0."
        )
    if list(given) != sorted(given, reverse=True):
        context.warnings.append(option("points") + " makes a later choice worth more than an earlier one.")
    worth = np.array([0, *points, *[0] * (depth - len(points))], dtype=float)
    return worth[ranks], ranks, points


def _laid_out(grid: NDArray[Any], rounds: Rounds) -> NDArray[Any]:
    """With the rounds as settled. 2-D if rounds do not matter."""
    if rounds.in_answers is None or (grid.shape[2] == 1 and max(rounds.in_answers) > 0):
        return grid[:, :, 0]
    if rounds.in_answers == list(range(grid.shape[2])):
        return grid
    picked = grid[:, :, rounds.in_answers]
    picked[:, :, np.equal(rounds.in_answers, NO_WISHES)] = 0
    return picked


def _vetoes(answers: Answers, names: Names, rounds: Rounds) -> Iterator[Rule]:
    if answers.vetoes is None or not answers.vetoes.any():
        return
    banned = np.atleast_3d(_laid_out(answers.vetoes, rounds))
    for person, item in np.argwhere(banned.any(2)).tolist():
        source = f"{answers.place}, row {answers.people[person].row}"
        some = [rounds.names[when] for when in np.flatnonzero(banned[person, item])]
        for when in [None] if banned[person, item].all() else some:
            yield Ban(who=names[person], item=answers.items[item], round=when, source=source)


def _cells(role: str, people: list[Person], context: Context) -> Iterator[tuple[int, str, str]]:
    """Each person, column and filled cell with this role, from the answers or the class list."""
    stated = [*context.mapping.answers.columns.items(), *context.mapping.people.columns.items()]
    columns = {fold(key) for key, given in stated if given.role == role}
    for at, person in enumerate(people if columns else ()):
        yield from (
            (at, c, text) for c, text in person.traits.items() if fold(c) in columns and not is_blank(text)
        )


def _pins_and_bans(answers: Answers, names: Names, context: Context) -> Iterator[Rule]:
    items = Directory(answers.items, "item")
    respelt = {fold(typed): name for typed, name in context.mapping.spellings.items()}
    for role, kind in (("fixed", Pin), ("veto", Ban)):
        for at, column, cell in _cells(role, answers.people, context):
            parts = [cell] if items.matches(cell) else _SEVERAL.split(cell)
            for item in filter(None, (respelt.get(fold(part), part) for part in parts)):
                code = context.catalogue.position(item) if context.catalogue else None
                item = item if code is None else answers.items[code]
                if kind is Ban and not context.catalogue and not items.matches(item):
                    context.warnings.append(f'"{item}" under "{column}" is no item, so it bans nothing.')
                else:
                    yield kind(who=names[at], item=item, source=f'"{column}" of {names[at]}')


def _friends(people: list[Person], names: Names, context: Context) -> Iterator[Rule]:
    """A friend may be named in full, by address, or by a given name that nobody else has."""
    cells, known, pairs, unknown = list(_cells("friend", people, context)), defaultdict(set), set(), []
    for at, person in enumerate(people if cells else ()):
        for text in (names[at], person.name, person.address, *person.name.split()[:1]):
            known[name_key(text)].add(at)
    penalty = context.mapping.friend_penalty or 1
    for at, column, cell in cells:
        for text in [cell] if name_key(cell) in known else filter(None, _SEVERAL.split(cell)):
            if len(friends := known.get(name_key(text), set()) - {at}) != 1:
                unknown.append(f'"{text[:60]}" (asked for by {names[at]})')
            elif (pair := frozenset({at, *friends})) not in pairs:
                pairs.add(pair)
                source = f'"{column}" of {names[at]}'
                yield Together(who=names[at], other=names[min(friends)], penalty=penalty, source=source)
    if unknown:
        context.warnings.append(f"These friends fit nobody, or several people: {listed(unknown, 20)}.")


def _priority(answers: Answers, names: Names, context: Context) -> Any:
    columns = list(dict.fromkeys(column for person in answers.people for column in person.traits))
    wanted = context.options.priority
    found = [column for column in columns if wanted and fold(column) == fold(wanted)]
    if not (found := found or [column for _, column, _ in _cells("priority", answers.people, context)]):
        if wanted:
            cause = f' names "{wanted}", which is no column about people.{did_you_mean(wanted, columns)}'
            raise InputError(f"{answers.place}: ", option("priority"), cause)
        return answers.priority
    cells = [person.traits.get(found[0], "") for person in answers.people]
    for name, text in zip(names, cells, strict=True):
        if number(text) is None and not is_blank(text):
            cause = f'{name} has "{text[:60]}" under "{found[0]}", but a priority is a number.'
            raise InputError(f"{answers.place}: {cause}")
    context.notes.append(f'"{found[0]}" gives the priority: the lowest number goes first, and a blank last.')
    return list(map(number, cells))

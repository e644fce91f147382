"""From answers to a problem."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from rotasquare.model.arrays import Floats, Ints
from rotasquare.model.checks import Names
from rotasquare.model.errors import InputError
from rotasquare.model.problem import Problem
from rotasquare.model.rules import Rule
from rotasquare.model.words import listed
from rotasquare.model.words import people as count_people
from rotasquare.reading.answers import Answers, check_fits
from rotasquare.reading.context import Context
from rotasquare.reading.people import Person, labels
from rotasquare.reading.rounds import NO_WISHES, Rounds, settle_rounds
from rotasquare.reading.seats import settle_seats

_Scalar = TypeVar("_Scalar", np.float64, np.int64)
_MOST_POINTS = 10**6


def assemble(
    answers: Answers, people: list[Person], rules: Sequence[Rule], context: Context
) -> tuple[Problem, tuple[float, ...] | None]:
    """The problem, and what each rank is worth. `people` are those who answered, and then any others."""
    check_fits(context, len(people), len(answers.items), answers.rounds)
    rounds, capacity, minimum = settle_seats(answers, settle_rounds(answers, context), len(people), context)
    check_fits(context, len(people), len(answers.items), rounds.names)
    names = tuple(person.name for person in people)
    if not answers.verbatim or len(people) > len(answers.people):
        names = labels(people, answers.place, context.warnings)
    _warn_of_silence(answers, names, context)
    values, ranks, points = _values(answers, context)
    values = _laid_out(values, rounds, len(people))
    ranks = None if ranks is None else _laid_out(ranks, rounds, len(people))
    if ranks is not None and ranks.ndim != values.ndim:
        ranks = np.broadcast_to(ranks[:, :, None], values.shape)
    _check_minimums(answers.items, rounds.names, capacity, minimum, context)
    columns = dict.fromkeys(column for person in people for column in person.traits)
    problem = Problem(
        values,
        agents=names,
        items=answers.items,
        rounds=rounds.names,
        capacity=capacity,
        minimum=minimum,
        categories=(context.catalogue and context.catalogue.categories) or answers.categories,
        attributes={column: [person.traits.get(column, "") for person in people] for column in columns},
        ranks=ranks,
        rules=rules,
    )
    return problem, points


def _values(answers: Answers, context: Context) -> tuple[Floats, Ints | None, tuple[float, ...] | None]:
    if answers.kind == "scores":
        if context.options.points:
            raise InputError(f"{answers.place}: --points says what ranks are worth, but this holds scores.")
        return answers.grid, answers.ranks, None
    ranks = answers.grid.astype(np.int64)
    depth = answers.choices or int(ranks.max())
    if depth > _MOST_POINTS:
        raise InputError(f"{answers.place}: {depth:,} is too large to be a rank.")
    points = context.options.points or answers.points or tuple(map(float, range(depth, 0, -1)))
    if len(points) < ranks.max():
        context.warnings.append(
            f"The points stop at rank {len(points)}, but {answers.place} has ranks up to {ranks.max()}. "
            "The later ones are worth 0."
        )
    if context.options.points and list(points) != sorted(points, reverse=True):
        context.warnings.append("--points makes a later choice worth more than an earlier one.")
    worth = np.array([0, *points, *[0] * (depth - len(points))], dtype=float)
    return worth[ranks], ranks, points


def _laid_out(grid: NDArray[_Scalar], rounds: Rounds, people: int) -> NDArray[_Scalar]:
    """With the rounds as settled, and zeros for those who never answered. 2-D if rounds do not matter."""
    if people > len(grid):
        grid = np.pad(grid, [(0, people - len(grid)), (0, 0), (0, 0)])
    if rounds.in_answers is None or (grid.shape[2] == 1 and max(rounds.in_answers) > 0):
        return grid[:, :, 0]
    if rounds.in_answers == list(range(grid.shape[2])):
        return grid
    picked = grid[:, :, rounds.in_answers]
    picked[:, :, np.equal(rounds.in_answers, NO_WISHES)] = 0
    return picked


def _warn_of_silence(answers: Answers, names: Names, context: Context) -> None:
    if answers.silent:
        rows = ((names[at], answers.people[at].row) for at in answers.silent)
        who = listed([f"{name} (row {row})" if row else name for name, row in rows], most=30)
        context.warnings.append(
            f"{answers.place}: {count_people(len(answers.silent))} chose nothing, and will be placed where "
            f"there is room: {who}."
        )


def _check_minimums(items: Names, rounds: Names, capacity: Ints, minimum: Ints, context: Context) -> None:
    for item, when in np.argwhere((minimum > capacity) & (capacity > 0)).tolist():
        place = context.catalogue.place_of(item) if context.catalogue else context.file
        raise InputError(
            f"{place}: {items[item]} has a minimum of {minimum[item, when]} in {rounds[when]}, "
            f"above its capacity of {capacity[item, when]}."
        )

"""Everyone's wishes as one array, before rounds, seats and rules are added."""

from dataclasses import dataclass, field
from typing import Any

from rotasquare.model.arrays import Floats, Ints
from rotasquare.model.checks import Names, check_size, count_of
from rotasquare.model.errors import InputError
from rotasquare.reading.context import Context
from rotasquare.reading.people import Person


@dataclass(frozen=True, kw_only=True)
class Answers:
    place: str  # the file, and the sheet
    layout: str
    kind: str
    people: list[Person]
    items: Names  # those of the items table first
    rounds: Names | None
    grid: Floats  # [person, item, round or 1]: scores, or ranks with 0 for none
    silent: list[int]  # the people who chose nothing
    choices: int | None = None  # the choice columns in one list
    categories: dict[str, Names] = field(default_factory=dict)
    guesses: dict[str, Any] = field(default_factory=dict)  # for `Reading`

    # Only a saved problem has these.
    verbatim: bool = False  # whether names that differ only in case or spacing are different people
    points: tuple[float, ...] | None = None
    ranks: Ints | None = None  # beside scores


def check_fits(context: Context, people: int, items: int, rounds: Names | int | None) -> None:
    """Refuses a problem that is too large, before anything of its size is allocated."""
    rounds = rounds or context.options.rounds or (context.catalogue and context.catalogue.rounds) or 1
    try:
        check_size(people, items, count_of(rounds))
    except InputError as error:
        raise InputError(f"{context.file}: {error}") from None

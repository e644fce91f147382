"""The checked options of `read`. Lists may also come as the comma-separated text of a command line."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

from rotasquare.model.checks import MAX_VALUE, Names, as_names, whole_number
from rotasquare.model.errors import InputError, one_of
from rotasquare.reading.files.load import FilePath

KINDS = ("ranks", "scores")
LAYOUTS = {
    "choices": "a column for each choice",
    "choices-by-round": "a list of choices for each round",
    "choices-by-category": "a list of choices for each category",
    "ordered-list": "one cell that lists the items in order",
    "matrix": "a column for each item",
    "transposed": "a row for each item and a column for each person",
    "long": "a row for each person and item",
    "ranked-cells": "a row for each wish, with the item under its round",
    "ticks": "a column for each item, ticked by those who want it",
    "names": "people with no wishes, for the items of the items table",
    "preflib": "PrefLib orders",
}
_DECIMALS = {"point": ".", "dot": ".", "comma": ","}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    rounds: Names | int | None = None
    capacity: Any = None
    minimum: Any = None
    items: FilePath | None = None
    rules: Any = None
    people: FilePath | None = None
    kind: str | None = None
    points: tuple[float, ...] | None = None
    sheet: str | None = None
    layout: str | None = None
    header_row: int | None = None
    name_columns: Names | str = ()
    ignore: Names | str = ()
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None

    @property
    def given_kind(self) -> str | None:
        """Points are for ranks, so they settle it too."""
        return self.kind or ("ranks" if self.points else None)


def checked_options(**given: Any) -> ReadOptions:
    given = {name: value for name, value in given.items() if value is not None}
    for name, value in given.items():
        one_of("option", name, list(ReadOptions.__dataclass_fields__))
        if name in ("items", "people") and not isinstance(value, str | os.PathLike):
            raise InputError(f"{name} must be the path of a table, not {type(value).__name__}.")
    if "points" in given and given.get("kind") == "scores":
        raise InputError("--points says what ranks are worth, so it cannot go with --scores.")
    return ReadOptions(**{name: _checked(name, value) for name, value in given.items()})


def _checked(name: str, value: Any) -> Any:
    match name:
        case "rounds":
            return _rounds(value)
        case "points":
            return checked_points(value)
        case "kind":
            return one_of("kind", value, KINDS)
        case "layout":
            return one_of("layout", value, list(LAYOUTS))
        case "decimal":
            return one_of("decimal mark", _DECIMALS.get(str(value), value), (".", ","))
        case "header_row":
            return whole_number("header_row", value, least=1)
        case "sheet" | "encoding":
            return str(value)
        case "name_columns" | "ignore" if not isinstance(value, str):
            return tuple(map(str, value if isinstance(value, Iterable) else [value]))
    return value


def _rounds(given: object) -> Names | int | None:
    if isinstance(given, str):
        names = [name.strip() for name in given.split(",")]
        is_count = given.strip().removeprefix("-").isdecimal() and len(given) < 20
        given = int(given) if is_count else names
    rounds = as_names("rounds", given)
    if rounds == ():
        raise InputError("rounds is empty: give a count or some names.")
    return rounds


def checked_points(given: object) -> tuple[float, ...]:
    error = InputError(f"--points must be numbers for rank 1, 2 and so on, such as 5,3,1, not {given!r}.")
    try:
        entries = [float(part) for part in given.split(",")] if isinstance(given, str) else given
    except ValueError:
        raise error from None
    points = list(entries) if isinstance(entries, Iterable) else []
    if not points or not all(isinstance(p, Real) and math.fabs(p) <= MAX_VALUE for p in points):
        raise error
    return tuple(map(float, points))

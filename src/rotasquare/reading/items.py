"""The items table: seats as one column or as an item × round grid, with minimums, categories and codes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.model.checks import MAX_SEATS, Names
from rotasquare.model.errors import InputError
from rotasquare.model.names import Directory, fold
from rotasquare.model.problem import Problem
from rotasquare.model.words import counted
from rotasquare.reading.cells import is_blank, is_yes_or_no, tick, whole
from rotasquare.reading.columns import Column
from rotasquare.reading.files.sheet import Sheet
from rotasquare.reading.item_columns import CLOSED, find_item_columns, names_a_round, without_limit
from rotasquare.reading.quoting import titles
from rotasquare.reading.spelling import near_miss
from rotasquare.reading.table import Table, make_table
from rotasquare.reading.vocabulary import CAPACITY, ROUND

UNSTATED = -1  # in an array of seats

_UNLIMITED = re.compile(r"unlimited|no limit|any|∞|unbegrenzt|illimité", re.IGNORECASE)


@dataclass(frozen=True)
class Catalogue:
    place: str
    names: Names
    capacity: Ints  # [item, round], or [item, 1] without rounds
    minimum: Ints  # the same
    rounds: Names | None = None
    categories: dict[str, Names] = field(default_factory=dict)
    codes: dict[str, int] = field(default_factory=dict)  # from `code_key` to an item's position
    rows: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @cached_property
    def _directory(self) -> Directory:
        return Directory(self.names, "item")

    def position(self, text: str) -> int | None:
        """Of the item with this name or code."""
        found = self._directory.matches(text)
        return found[0] if len(found) == 1 else self.codes.get(code_key(text))

    def place_of(self, item: int) -> str:
        return f"{self.place}, row {self.rows[item]}" if item < len(self.rows) else self.place

    def applied_to(self, problem: Problem) -> Problem:
        """A problem with these items, now with the seats and categories that the table states."""
        if self.rounds and len(self.rounds) != len(problem.rounds):
            raise InputError(
                f"{self.place}: it has {counted(len(self.rounds), 'round')}. Leave --rounds out."
            )
        try:
            return problem.replace(
                capacity=np.where(self.capacity == UNSTATED, problem.capacity, self.capacity),
                minimum=np.where(self.minimum == UNSTATED, problem.minimum, self.minimum),
                categories=self.categories,
            )
        except InputError as error:
            raise InputError(f"{self.place}: {error}") from None

    def has_name(self, text: str) -> bool:
        return len(self._directory.matches(text)) == 1


def code_key(text: str) -> str:
    """`07`, `7` and `7.0` are one code."""
    return fold(text) if (value := whole(text)) is None else str(value)


def read_items(sheet: Sheet) -> Catalogue:
    table = make_table(sheet)
    if not len(table):
        raise table.error("the items table has a header but no items.")
    name, code, limits, rounds, minimums, kinds, ignored = find_item_columns(table)
    warnings = list(table.warnings)
    capacity = _grid(table, rounds, limits, warnings) if rounds else _seats(table, limits)
    if len(minimums) > 1 and len(minimums) != len(rounds):
        raise table.error(f"{titles(minimums)} could each be the minimum. Keep one, or one for each round.")
    names = _names(table, name)
    categories = _categories(kinds, names)
    warnings += _doubts(table, rounds, ignored, list(categories))
    return Catalogue(
        place=table.place(),
        names=names,
        capacity=capacity,
        minimum=_seats(table, minimums, blank=0),
        rounds=_round_names(table, rounds),
        categories=categories,
        codes=_codes(table, code),
        rows=tuple(table.numbers),
        notes=(_describe(table, name, code, rounds or limits, minimums, kinds, ignored),),
        warnings=tuple(warnings),
    )


def _doubts(
    table: Table, rounds: list[Column], ignored: list[Column], categories: list[str]
) -> Iterator[str]:
    for at, category in enumerate(categories[:100]):
        if match := near_miss(category, categories[:at]):
            yield f'{table.place()}: "{category}" and "{match}" are kept as two categories. Is one misspelt?'
    if unsure := [column for column in rounds if not names_a_round(without_limit(column.header))]:
        yield (
            f"{table.place()}: the numbers under {titles(unsure)} were read as the seats in a round of that "
            'name. Head limits "Minimum" and "Capacity", and remove any other numbers.'
        )
    if timing := [column for column in ignored if column.filled and ROUND.make_up(column.header)]:
        yield (
            f"{table.place()}: {titles(timing)} went unread. If an item runs only in some rounds, give each "
            "round a column of seats, with 0 for closed."
        )


def _round_names(table: Table, rounds: list[Column]) -> Names | None:
    names = [without_limit(c.header) if CAPACITY.within(c.header) else c.header for c in rounds]
    if len(set(map(fold, names))) < len(names):
        raise table.error(f"two of the rounds {titles(rounds)} have the same name.")
    return tuple(names) or None


def seat_count(table: Table, column: Column, text: str, blank: int = UNSTATED) -> int:
    if CLOSED.fullmatch(text) and not (is_blank(text) and CAPACITY.within(column.header)):
        return 0
    if _UNLIMITED.fullmatch(text):
        return MAX_SEATS
    if is_blank(text):
        return blank
    count = whole(text)
    if count is None or not 0 <= count <= MAX_SEATS:
        raise table.error_at(column, text, f'"{text}" is not a number of seats: write a whole number from 0.')
    return count


def _seats(table: Table, columns: list[Column], blank: int = UNSTATED) -> Ints:
    if not columns:
        return np.full((len(table), 1), UNSTATED)
    return np.array(
        [[seat_count(table, column, text, blank) for text in column.cells] for column in columns]
    ).T


def _grid(table: Table, rounds: list[Column], limits: list[Column], warnings: list[str]) -> Ints:
    marks = {text for column in rounds for text in column.answers}
    if limits and marks and all(text in ("0", "1") or is_yes_or_no(text) for text in marks):
        warnings.append(
            f"{table.place()}: a tick or 1 under {titles(rounds)} was read as open, with the seats of "
            f"{titles(limits)}, and anything else as closed."
        )
        is_open = [[text == "1" or bool(tick(text)) for text in column.cells] for column in rounds]
        return np.where(np.transpose(is_open), _seats(table, limits), 0)
    seats = _seats(table, rounds)
    seats = np.where(seats == UNSTATED, _seats(table, limits), seats)
    if len(blank := np.flatnonzero((seats == UNSTATED).any(1))):
        warnings.append(
            f"{table.place()}: the blank cells in {table.rows_named(blank.tolist())} count as closed."
        )
    return np.maximum(seats, 0)


def _names(table: Table, column: Column) -> Names:
    seen: dict[str, int] = {}
    for row, name in enumerate(column.cells):
        if not name:
            raise table.error("this item has no name.", row, column)
        if (first := seen.setdefault(fold(name), row)) != row:
            raise table.error(
                f'"{name}" is also in {table.rows_named([first])}. Give each item one row; '
                "for seats that differ by round, give each round a column.",
                row,
                column,
            )
    return tuple(column.cells)


def _codes(table: Table, column: Column | None) -> dict[str, int]:
    codes: dict[str, int] = {}
    for row, text in enumerate(column.cells if column else ()):
        if text and (first := codes.setdefault(code_key(text), row)) != row:
            raise table.error(f'the code "{text}" is also in {table.rows_named([first])}.', row, column)
    return codes


def _categories(columns: list[Column], names: Names) -> dict[str, Names]:
    spelling: dict[str, str] = {}
    members: dict[str, list[str]] = {}
    for column in columns:
        for name, cell in zip(names, column.cells, strict=True):
            for category in (part.strip() for part in cell.split(";") if not is_blank(part.strip())):
                members.setdefault(spelling.setdefault(fold(category), category), []).append(name)
    return {category: tuple(items) for category, items in members.items()}


def _describe(table: Table, name: Column, code: Column | None, *groups: list[Column]) -> str:
    roles = ("names from", "codes from", "seats from", "minimums from", "categories from", "ignoring")
    found = zip(roles, ([name], [code] if code else [], *groups), strict=True)
    parts = [f"{role} {titles(columns)}" for role, columns in found if columns]
    return f"Items table {table.place()}: {counted(len(table), 'item')}; {'; '.join(parts)}."

"""The input workbook that `write(problem, …)` saves. Nothing is guessed, so it reads back equal."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rotasquare.model.arrays import Floats, Ints
from rotasquare.model.checks import Names, as_names
from rotasquare.model.errors import InputError
from rotasquare.model.names import Directory
from rotasquare.model.resolver import Resolver
from rotasquare.model.words import listed
from rotasquare.reading.catalogue import Catalogue
from rotasquare.reading.cells import number, whole
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.files.sheet import Sheet, Source
from rotasquare.reading.files.versioned import check_format
from rotasquare.reading.options import checked_points
from rotasquare.reading.parse.amounts import amounts
from rotasquare.reading.parse.answers import Answers
from rotasquare.reading.parse.items import seat_count
from rotasquare.reading.parse.people import Person
from rotasquare.reading.table import Table, tidy, verbatim_table

FORMAT = 2
MARK = "rotasquare input"  # in A1 of the sheet Settings, beside the format number
STINT_COLUMNS = ("Length", "Starts", "Times")  # of the sheet Items
NO_ROUND = "none"  # under Starts
TEXT_MARK = " (text)"  # ends the header of a detail that could pass for another column
OWN_COLUMNS = ("Address", "Family name", "Priority")  # of the sheet Directory
PLAN_COLUMNS = ("Plan address", "Plan score")  # after the rounds of a plan


@dataclass(frozen=True)
class Settings:
    kind: str | None = None  # None in the template, which is read like any other workbook
    points: tuple[float, ...] | None = None
    categories: Names = ()  # those without items
    sheet: Sheet | None = None
    rows: dict[str, list[str]] = field(default_factory=dict)  # the filled cells after each row's key

    def first(self, key: str) -> str:
        return "".join(self.rows.get(key, ())[:1]).strip()


@dataclass(frozen=True)
class _SavedCatalogue(Catalogue):
    """Its lengths, starts and times are what they say, so one that does not fit is an error."""

    exact: dict[str, dict[str, Any]] = field(default_factory=dict)  # by keyword and item

    def arguments(self, items: Names, rounds: Names, notes: list[str], warnings: list[str]) -> dict[str, Any]:
        starts, names = dict(self.exact.get("starts", {})), Resolver(rounds=rounds)
        for item, text in starts.items():
            try:
                chosen = np.arange(0) if text == NO_ROUND and text not in rounds else names.rounds(text)
            except InputError as error:
                raise InputError(f"{self.place_of(self.names.index(item))}, under Starts: ", error) from None
            starts[item] = np.isin(range(len(rounds)), chosen)
        return super().arguments(items, rounds, notes, warnings) | self.exact | {"starts": starts}


def settings_of(source: Source) -> Settings:
    sheet = source.named("Settings")
    if sheet is None or not sheet.rows or sheet.rows[0][0].strip().lower() != MARK:
        return Settings()
    rows = {row[0].strip().lower(): row[1:] for row in sheet.rows}
    check_format(source.file, "".join(rows[MARK][:1]), FORMAT)
    kind = "".join(rows.get("kind", [])[:1]).strip().lower() or None
    if kind not in (None, "ranks", "scores"):
        raise sheet.error(f'the kind must be ranks or scores, not "{kind}".')
    try:
        points = checked_points(list(map(number, rows["points"]))) if rows.get("points") else None
    except InputError:
        raise sheet.error("the points must be numbers, one in each cell.") from None
    filled = {key: list(filter(None, cells)) for key, cells in rows.items()}
    return Settings(kind, points, tuple(rows.get("empty categories", ())), sheet, filled)


def _stripped(column: Column) -> Column:
    return Column(column.index, column.header, [cell and tidy(cell) for cell in column.cells])


def _position(names: Directory, name: str, table: Table, row: int | None, column: Column) -> int:
    try:
        return names.position(name)
    except InputError as error:
        raise table.error(str(error), row, column) from None


def _unique(option: str, names: list[str], table: Table) -> Names:
    try:
        as_names(option, names)
    except InputError as error:
        raise table.error(str(error)) from None
    return tuple(names)


def catalogue(source: Source, sheet: Sheet, settings: Settings) -> Catalogue | None:
    """None unless the columns are Name, categories and so on, Minimum, and then the rounds, by any names."""
    table = verbatim_table(sheet)
    name, *rest = table.columns
    at = next((at for at, column in enumerate(rest) if column.header == "Minimum"), len(rest))
    others = [column for column in rest[:at] if not re.fullmatch(r"Category( \d+)?", column.header)]
    if (
        name.header != "Name"
        or at + 1 >= len(rest)
        or not len(table)
        or (others and settings.first(MARK) == "1")
    ):
        return None
    _unique("the header", [column.header for column in others], table)
    names = _unique("the column Name", name.cells, table)
    rounds = _unique("the header", [column.header for column in rest[at + 1 :]], table)
    categories: dict[str, Names] = dict.fromkeys(settings.categories, ())
    for column in (column for column in rest[:at] if column not in others):
        for item, category in zip(names, column.cells, strict=True):
            categories |= {category: (*categories.get(category, ()), item)} if category else {}
    minimum = _seats(table, [rest[at]]).repeat(len(rounds), axis=1)
    if varying := source.named("Minimums"):
        _fill_minimums(minimum, verbatim_table(varying), Directory(names, "item"), Directory(rounds, "round"))
    return _SavedCatalogue(
        table.place(),
        names,
        _seats(table, rest[at + 1 :]),
        minimum,
        rounds,
        categories,
        rows=tuple(table.numbers),
        details={
            c.header.removesuffix(TEXT_MARK): tuple(c.cells) for c in others if c.header not in STINT_COLUMNS
        },
        exact={c.header.lower(): _stated(table, names, c) for c in others if c.header in STINT_COLUMNS},
    )


def _stated(table: Table, items: Names, column: Column) -> dict[str, Any]:
    """The filled cells of Length, Starts or Times, by item."""
    stated: dict[str, Any] = {}
    for row, (item, text) in enumerate(zip(items, column.cells, strict=True)):
        if not text.strip():
            continue
        is_text = column.header == "Starts" or (column.header == "Times" and text.strip().lower() == "any")
        stated[item] = text if is_text else whole(tidy(text))
        if not is_text and (stated[item] or 0) < 1:
            raise table.error(f'{column.header} must be a whole number from 1, not "{text}".', row, column)
    return stated


def _seats(table: Table, columns: list[Column]) -> Ints:
    stripped = list(map(_stripped, columns))
    return np.array(
        [[seat_count(table, column, text, blank=0) for text in column.cells] for column in stripped]
    ).T


def _fill_minimums(minimum: Ints, table: Table, items: Directory, rounds: Directory) -> None:
    name, *columns = table.columns
    rows = [_position(items, item, table, row, name) for row, item in enumerate(name.cells)]
    for column in columns if rows else ():
        minimum[rows, _position(rounds, column.header, table, None, column)] = _seats(table, [column])[:, 0]


def applies(source: Source, settings: Settings, context: Context) -> bool:
    """Not when other answers were pasted over the saved ones, or the options ask for another reading."""
    sheet, options, listing = source.named("Preferences"), context.options, context.catalogue
    if settings.kind is None or sheet is None or listing is None or len(sheet.rows) < 2:
        return False
    mapping = context.mapping
    unchanged = (
        mapping.kind in (None, settings.kind)
        and options.layout in (None, "matrix")
        and options.header_row in (None, sheet.numbers[0])
        and (options.sheet is None or source.named(options.sheet) is sheet)
        and options.name_columns in ((), "", "Name", ("Name",))
        and not (options.ignore or mapping.answers.columns or mapping.answers.rows or mapping.spellings)
        and not (mapping.words or mapping.veto)
    )
    return unchanged and sheet.rows[0][0] == "Name" and any(map(listing.has_name, sheet.rows[0][1:]))


def read(source: Source, settings: Settings, context: Context) -> Answers:
    sheet = source.named("Preferences")
    assert sheet is not None and settings.kind is not None and context.catalogue is not None
    context.tables["answers"] = table = verbatim_table(sheet)
    names, rounds, grid = _grid(table, context, None, ranked=settings.kind == "ranks")
    ranks = None
    if settings.kind == "scores" and (beside := source.named("Ranks")):
        ranks = _grid(verbatim_table(beside), context, (names, rounds), ranked=True)[2].astype(np.int64)
    traits, own = (_traits(source.named(name), names, context) for name in ("People", "Directory"))
    addresses, family_names, tiers = ([cells.get(column, "") for cells in own] for column in OWN_COLUMNS)
    for name, tier in zip(names, tiers, strict=True):
        if tier.strip() and number(tidy(tier)) is None:
            raise InputError(
                f'{source.file}, sheet "Directory": the priority of {name} is "{tier}", no number.'
            )
    wishless, absent = np.flatnonzero(~grid.any((1, 2))).tolist(), set(settings.rows.get("unanswered", ()))
    people = zip(names, family_names, addresses, traits, strict=True)
    return Answers(
        place=table.place(),
        layout="matrix",
        kind=settings.kind,
        people=[
            Person(name=name, family_name=last, address=at, traits=own) for name, last, at, own in people
        ],
        items=context.catalogue.names,
        rounds=rounds,
        grid=grid,
        silent=[at for at in wishless if names[at] not in absent] if settings.kind == "ranks" else [],
        absent=[at for at in wishless if names[at] in absent],
        guesses={"sheet": sheet.name, "header_row": table.header_row, "name_columns": ("Name",)},
        verbatim=True,
        points=settings.points,
        ranks=ranks,
        priority=[number(tidy(tier)) for tier in tiers] if any(tiers) else None,
    )


def _grid(
    table: Table, context: Context, known: tuple[Names, Names | None] | None, *, ranked: bool
) -> tuple[Names, Names | None, Floats]:
    """The columns are Name, Round where rounds matter, and then the items."""
    assert context.catalogue is not None
    name, *columns = table.columns
    items = Directory(context.catalogue.names, "item")
    headers = [column.header for column in columns]
    by_round = headers[:1] == ["Round"] and headers.count("Round") > ("Round" in items.names)
    when = columns.pop(0) if by_round else None
    for row in (row for row, text in enumerate(name.cells) if not text.strip()):
        raise table.error("this row has no name.", row, name)
    own_rounds = tuple(dict.fromkeys(when.cells)) if when else None
    names, rounds = known or (tuple(dict.fromkeys(name.cells)), own_rounds)
    context.check_fits(len(names), len(items.names), rounds)
    rows = _rows(table, name, Directory(names, "person"), when, Directory(rounds or (), "round"))
    grid = np.zeros((len(names), len(items.names), len(rounds or ()) if when else 1))
    columns = list(map(_stripped, columns))
    positions = [_position(items, column.header, table, None, column) for column in columns]
    _unique("the header", [items.names[position] for position in positions], table)
    for column, position, values in zip(columns, positions, amounts(table, columns, context), strict=True):
        values = np.nan_to_num(values)
        for row in np.flatnonzero(ranked & ((values < 0) | (values > 1e9) | (values % 1 != 0))).tolist():
            raise table.error(
                f"{column.cells[row]} cannot be a rank: ranks are whole numbers from 1.", row, column
            )
        grid[rows[:, 0], position, rows[:, 1]] = values
    return names, rounds, grid


def _rows(table: Table, name: Column, people: Directory, when: Column | None, rounds: Directory) -> Ints:
    """The person and the round of each row."""
    seen: dict[tuple[int, int], int] = {}
    for row, text in enumerate(name.cells):
        if when and not when.cells[row].strip():
            raise table.error("this row names no round.", row, when)
        key = (
            _position(people, text, table, row, name),
            _position(rounds, when.cells[row], table, row, when) if when else 0,
        )
        if (first := seen.setdefault(key, row)) != row:
            cause = f'"{text}" is also in {table.rows_named([first])}. Give two people two different names.'
            raise table.error(cause, row, name)
    return np.array(list(seen), np.int64).reshape(-1, 2)


def _traits(sheet: Sheet | None, names: Names, context: Context) -> list[dict[str, str]]:
    traits: list[dict[str, str]] = [{} for _ in names]
    if sheet is None:
        return traits
    table, people, gone = verbatim_table(sheet), Directory(names, "person"), []
    name, *columns = table.columns
    for row, text in enumerate(name.cells):
        if found := people.matches(text):
            traits[found[0]] = {column.header: column.cells[row] for column in columns}
        else:
            gone.append(f'"{text}" (row {table.numbers[row]})')
    if gone:
        context.warnings.append(f"{table.place()}: left out {listed(gone, 20)}, with no row in Preferences.")
    return traits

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
from rotasquare.model.words import counted, listed
from rotasquare.reading import vocabulary
from rotasquare.reading.cells import is_blank, is_round_name, is_yes_or_no, tick, whole
from rotasquare.reading.columns import Column
from rotasquare.reading.files.sheet import Sheet
from rotasquare.reading.table import Table, make_table
from rotasquare.reading.vocabulary import CAPACITY, CATEGORY, CODE, ITEM, MINIMUM, NAME, ROUND, Words

UNSTATED = -1  # in an array of seats

_CLOSED = re.compile(r"[-–—]+|closed|off|no|geschlossen|fermé|cerrado", re.IGNORECASE)
_UNLIMITED = re.compile(r"unlimited|no limit|any|∞|unbegrenzt|illimité", re.IGNORECASE)
_NOT_SEATS = vocabulary.DETAIL | Words("age grade year level duration alter klasse* stufe jahrgang* edad")
_TITLE = NAME | ITEM | vocabulary.SESSION | Words("class")
_STAFF = vocabulary.BYSTANDER | Words("instructor* leader* presenter* speaker* facilitator* leitung")
_ABOUT_A_ROUND = _STAFF | vocabulary.COMMENT | Words("room raum salle")  # Day 1 room
_BARE_LIMITS = {
    MINIMUM: Words("lower fewest vähintään"),
    CAPACITY: Words("upper most at_most paikat enintään"),
}
_MINUTES = re.compile(r"\(\d+ ?min|(time|setup|zeit|durée)\W+(in )?min")
_HEAD_COUNT = Words("number_of no_of #_of count")
_CODE_HEADER = CODE | ITEM | vocabulary.SESSION
_IGNORED = vocabulary.DETAIL | vocabulary.TRAIT | vocabulary.BOOKKEEPING | CODE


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
    name, code = _name_and_code(table)
    rest = [column for column in table.columns if column not in (name, code)]
    minimums = [column for column in rest if _is_limit(column, MINIMUM, rest)]
    limits = [column for column in rest if _is_limit(column, CAPACITY, rest) and column not in minimums]
    kinds = _category_columns([column for column in rest if column not in minimums + limits])
    others = [column for column in rest if column not in minimums + limits + kinds]
    limits, rounds = _seat_columns(table, limits, others)
    warnings = list(table.warnings)
    capacity = _grid(table, rounds, limits, warnings) if rounds else _seats(table, limits)
    if len(minimums) > 1 and len(minimums) != len(rounds):
        raise table.error(f"{_quoted(minimums)} could each be the minimum. Keep one, or one for each round.")
    names = _names(table, name)
    ignored = [column for column in others if column not in rounds + limits]
    warnings += _doubts(table, rounds, ignored)
    return Catalogue(
        place=table.place(),
        names=names,
        capacity=capacity,
        minimum=_seats(table, minimums, blank=0),
        rounds=_round_names(table, rounds),
        categories=_categories(kinds, names),
        codes=_codes(table, code),
        rows=tuple(table.numbers),
        notes=(_describe(table, name, code, rounds or limits, minimums, kinds, ignored),),
        warnings=tuple(warnings),
    )


def _name_and_code(table: Table) -> tuple[Column, Column | None]:
    filled = [column for column in table.columns if column.filled]
    if not filled:
        raise table.error("the items table has a header but no items.")
    codes = (c for c in filled if CODE.within(c.header) and _CODE_HEADER.make_up(c.header))
    code = next((column for column in codes if not _HEAD_COUNT.within(column.header)), None)
    texts = [column for column in filled if column is not code and not column.holds_numbers]
    distinct = [column for column in texts if len(column.answers) > len(table) / 2] or texts
    distinct = [column for column in distinct if not _STAFF.within(column.header)] or distinct
    titled = [column for column in distinct if _TITLE.make_up(column.header)]
    titled.sort(key=lambda column: fold(column.header) == "class")  # beside a title, it is who may attend
    name = next(iter(titled or [c for c in distinct if not CATEGORY.make_up(c.header)]), code or filled[0])
    if code is None and name is not filled[0] and filled[0].holds_numbers and not filled[0].header:
        code = filled[0]
    if all(whole(column.header) is not None for column in table.columns if column is not name):
        headers = [whole(column.header) for column in table.columns if column is not name]
        if name.header and not _TITLE.within(name.header) and headers != list(range(1, len(headers) + 1)):
            raise table.error("the items table needs a header row, such as Name,Capacity.")
        if not headers and not _TITLE.within(name.header):
            raise table.error("the items table needs a header row, such as Name.")
    return name, None if code is name else code


def _is_limit(column: Column, limit: Words, columns: list[Column]) -> bool:
    """Inside a word, as in `groupmin` or `Admin`, its opposite must be a header too."""
    own, opposite = ("min", "max") if limit is MINIMUM else ("max", "min")
    header = fold(column.header)
    paired = own in header and any(fold(other.header) == header.replace(own, opposite) for other in columns)
    counts = column.holds_numbers or not column.filled or limit.make_up(header)
    leads = header.startswith(own) and header.isalpha()  # minsize
    called = paired or leads or limit.within(column.header) or _BARE_LIMITS[limit].make_up(header)
    return called and counts and not _counts_no_seats(column.header)


def _category_columns(columns: list[Column]) -> list[Column]:
    named = [column for column in columns if Words("categor* kategori*").within(column.header)]
    return named or [c for c in columns if CATEGORY.make_up(c.header) and not c.holds_numbers][:1]


def _seat_columns(
    table: Table, limits: list[Column], others: list[Column]
) -> tuple[list[Column], list[Column]]:
    """The capacity column, if any, and the columns of a grid."""
    others = [
        c for c in others if c.header and not (is_round_name(c.header) and _ABOUT_A_ROUND.within(c.header))
    ]
    timed = [
        column
        for column in others
        if is_round_name(column.header)
        and (not column.filled or column.share(lambda text: _is_seats(text) or is_yes_or_no(text)) >= 0.5)
    ]
    counts = [c for c in others if c in timed or (c.share(_is_seats) >= 0.5 and not _is_detail(c))]
    if len(limits) > 1:
        if not all(_is_round(_without_limit(column.header)) for column in limits):
            raise table.error(
                f"{_quoted(limits)} could each be the capacity. Keep one, or rename the others."
            )
        return [], limits
    if limits:
        return limits, timed if len(timed) > 1 else []
    return (counts, []) if len(counts) == 1 and not timed else ([], counts)


def _is_round(header: str) -> bool:
    return is_round_name(header) or header[-1:].isdigit()


def _doubts(table: Table, rounds: list[Column], ignored: list[Column]) -> Iterator[str]:
    if unsure := [column for column in rounds if not _is_round(_without_limit(column.header))]:
        yield (
            f"{table.place()}: the numbers under {_quoted(unsure)} were read as the seats in a round of that "
            'name. Head limits "Minimum" and "Capacity", and remove any other numbers.'
        )
    if timing := [column for column in ignored if column.filled and ROUND.make_up(column.header)]:
        yield (
            f"{table.place()}: {_quoted(timing)} went unread. If an item runs only in some rounds, give each "
            "round a column of seats, with 0 for closed."
        )


def _is_seats(text: str) -> bool:
    return whole(text) is not None or bool(_CLOSED.fullmatch(text) and text.lower() != "no")


def _is_detail(column: Column) -> bool:
    header = column.header
    if any(map(str.isdigit, header)):  # Year 1 is a round
        return False
    return (_IGNORED.make_up(header) and not _HEAD_COUNT.within(header)) or _counts_no_seats(header)


def _counts_no_seats(header: str) -> bool:
    return _NOT_SEATS.within(header) or _MINUTES.search(fold(header)) is not None


def _without_limit(header: str) -> str:
    parts = re.split(r"[\s_()\[\]]+", header)
    return " ".join(part for part in parts if not CAPACITY.make_up(part)).strip(" -:") or header


def _round_names(table: Table, rounds: list[Column]) -> Names | None:
    names = [_without_limit(c.header) if CAPACITY.within(c.header) else c.header for c in rounds]
    if len(set(map(fold, names))) < len(names):
        raise table.error(f"two of the rounds {_quoted(rounds)} have the same name.")
    return tuple(names) or None


def seat_count(table: Table, column: Column, text: str, blank: int = UNSTATED) -> int:
    if _CLOSED.fullmatch(text) and not (is_blank(text) and CAPACITY.within(column.header)):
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
            f"{table.place()}: a tick or 1 under {_quoted(rounds)} was read as open, with the seats of "
            f"{_quoted(limits)}, and anything else as closed."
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


def _quoted(columns: list[Column]) -> str:
    return listed([f'"{column.title}"' for column in columns], most=8)


def _describe(table: Table, name: Column, code: Column | None, *groups: list[Column]) -> str:
    roles = ("names from", "codes from", "seats from", "minimums from", "categories from", "ignoring")
    found = zip(roles, ([name], [code] if code else [], *groups), strict=True)
    parts = [f"{role} {_quoted(columns)}" for role, columns in found if columns]
    return f"Items table {table.place()}: {counted(len(table), 'item')}; {'; '.join(parts)}."

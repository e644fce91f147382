"""Finds which column of the items table is which."""

import re
from typing import NamedTuple

from rotasquare.model.names import fold
from rotasquare.reading import vocabulary
from rotasquare.reading.cells import is_round_name, is_yes_or_no, whole
from rotasquare.reading.columns import Column
from rotasquare.reading.quoting import titles
from rotasquare.reading.table import Table
from rotasquare.reading.vocabulary import CAPACITY, CATEGORY, CODE, ITEM, MINIMUM, NAME, Words

CLOSED = re.compile(r"[-–—]+|closed|off|no|geschlossen|fermé|cerrado", re.IGNORECASE)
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
_CALLED_A_CATEGORY = Words("categor* kategori*")
_CODE_HEADER = CODE | ITEM | vocabulary.SESSION
_IGNORED = vocabulary.DETAIL | vocabulary.TRAIT | vocabulary.BOOKKEEPING | CODE


class ItemColumns(NamedTuple):
    name: Column
    code: Column | None
    limits: list[Column]  # the capacity, if one column gives it
    rounds: list[Column]  # those of a grid
    minimums: list[Column]
    categories: list[Column]
    ignored: list[Column]


def find_item_columns(table: Table) -> ItemColumns:
    name, code = _name_and_code(table)
    rest = [column for column in table.columns if column not in (name, code)]
    minimums = [column for column in rest if _is_limit(column, MINIMUM, rest)]
    limits = [column for column in rest if _is_limit(column, CAPACITY, rest) and column not in minimums]
    kinds = _category_columns([column for column in rest if column not in minimums + limits])
    others = [column for column in rest if column not in minimums + limits + kinds]
    limits, rounds = _seat_columns(table, limits, others)
    ignored = [column for column in others if column not in rounds + limits]
    return ItemColumns(name, code, limits, rounds, minimums, kinds, ignored)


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
    headers = [whole(column.header) for column in table.columns if column is not name]
    if None not in headers:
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
    named = [column for column in columns if _CALLED_A_CATEGORY.within(column.header)]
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
        if not all(names_a_round(without_limit(column.header)) for column in limits):
            raise table.error(f"{titles(limits)} could each be the capacity. Keep one, or rename the others.")
        return [], limits
    if limits:
        return limits, timed if len(timed) > 1 else []
    return (counts, []) if len(counts) == 1 and not timed else ([], counts)


def names_a_round(header: str) -> bool:
    return is_round_name(header) or header[-1:].isdigit()


def _is_seats(text: str) -> bool:
    return whole(text) is not None or bool(CLOSED.fullmatch(text) and text.lower() != "no")


def _is_detail(column: Column) -> bool:
    header = column.header
    if any(map(str.isdigit, header)):  # Year 1 is a round
        return False
    return (_IGNORED.make_up(header) and not _HEAD_COUNT.within(header)) or _counts_no_seats(header)


def _counts_no_seats(header: str) -> bool:
    return _NOT_SEATS.within(header) or _MINUTES.search(fold(header)) is not None


def without_limit(header: str) -> str:
    parts = re.split(r"[\s_()\[\]]+", header)
    return " ".join(part for part in parts if not CAPACITY.make_up(part)).strip(" -:") or header

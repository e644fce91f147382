"""From the items table and its mapping to seats, minimums, categories and codes."""

import re
from dataclasses import replace

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.model.checks import MAX_SEATS, Names
from rotasquare.model.names import fold
from rotasquare.model.spelling import near_miss
from rotasquare.reading.catalogue import NOTHING, UNSTATED, Catalogue, code_key
from rotasquare.reading.cells import is_blank, is_yes_or_no, tick, whole
from rotasquare.reading.columns import Column, carried_down
from rotasquare.reading.context import Context
from rotasquare.reading.parse.rounds import in_order, round_spellings
from rotasquare.reading.parse.tables import Roles, checked_roles, edited, having
from rotasquare.reading.parse.wishes import JOINT
from rotasquare.reading.table import Table
from rotasquare.reading.vocabulary import CAPACITY, Words
from rotasquare.reading.wording import titles

CLOSED = re.compile(
    r"[-–—]+|closed|off|no|zu|geschlossen|fermé|cerrado|chiuso|gesloten|fechado", re.IGNORECASE
)
UNLIMITED = re.compile(r"unlimited|no limit|any|∞|unbegrenzt|illimité", re.IGNORECASE)
SEVERAL = re.compile(
    r"(?:[;,+&]| (?:and|und|et|en|y|e|i) )(?!\s*(?:\d{4}|\w+ \d\d?,? \d{4}))"
)  # not in a date
_STINTS = ("length", "starts", "times")
EVERY_ROUND = Words("all both every any daily alle beide tous todos")


def parse_items(table: Table, context: Context) -> Catalogue:
    table = edited(table, context.mapping.items, context.warnings)
    roles = checked_roles(table, context.mapping.items)
    if not len(table) or not having(roles, "name"):
        raise table.error("the items table has a header but no items.")
    item, names, rows = _items(table, roles, context)
    rounds = tuple(dict.fromkeys(role.round for role in roles.values() if role.round))
    capacity, minimum = (_limits(table, roles, role, rounds, context) for role in ("capacity", "minimum"))
    if having(roles, "round"):
        if rounds:
            raise table.error("both a column and the headers name rounds. Keep one of the two.")
        rounds, sessions = _sessions(table, roles, item, context)
        shape = (len(names), len(rounds))
        by_row, capacity, minimum = (capacity, minimum), np.zeros(shape, np.int64), np.zeros(shape, np.int64)
        for cell, row in sessions.items():
            capacity[cell], minimum[cell] = by_row[0][row, 0], by_row[1][row, 0]
    else:
        capacity, minimum = capacity[rows], minimum[rows]
    return Catalogue(
        place=table.place(),
        names=names,
        capacity=capacity,
        minimum=minimum,
        rounds=rounds or None,
        categories=_categories(table, having(roles, "category"), item, names, context),
        codes=_codes(table, having(roles, "code"), item),
        details={c.key: _texts(c, item, len(names)) for c in having(roles, "detail", *_STINTS)},
        stints={roles[column].role: column.key for column in having(roles, *_STINTS)},
        rows=tuple(table.numbers[row] for row in rows),
    )


def _items(table: Table, roles: Roles, context: Context) -> tuple[list[int], Names, list[int]]:
    """The item of each row, the items' names, and the row that speaks for each."""
    columns, by_session = having(roles, "name"), bool(having(roles, "round"))
    typed = [JOINT.join(filter(None, cells)) for cells in zip(*(c.cells for c in columns), strict=True)]
    respelt = {fold(old): new for old, new in context.mapping.spellings.items()}
    seen: dict[str, int] = {}
    rows: dict[str, int] = {}
    for row, name in enumerate(typed := carried_down(typed) if by_session else typed):
        if not name:
            raise table.error("this item has no name.", row, columns[0])
        if (first := seen.setdefault(fold(name), row)) != row and not by_session:
            advice = 'Give each item one row, or say in a column "Round" which round each row is about.'
            raise table.error(f'"{name}" is also in {table.rows_named([first])}. {advice}', row, columns[0])
        if (new := fold(respelt.get(fold(name), name))) and (new not in rows or new == fold(name)):
            rows[new] = first  # of items that are merged, the one that keeps its name gives the seats
    if not rows:
        raise table.error("the mapping drops every item.")
    positions = {name: at for at, name in enumerate(rows)}
    item = [positions.get(fold(respelt.get(fold(name), name)), NOTHING) for name in typed]
    return (
        item,
        tuple(respelt.get(fold(typed[row]), typed[row]) for row in rows.values()),
        list(rows.values()),
    )


def seat_count(table: Table, column: Column, text: str, blank: int = UNSTATED) -> int:
    if CLOSED.fullmatch(text) and not (is_blank(text) and CAPACITY.within(column.header)):
        return 0
    if UNLIMITED.fullmatch(text):
        return MAX_SEATS
    if is_blank(text):
        return blank
    count = whole(text)
    if count is None or not 0 <= count <= MAX_SEATS:
        raise table.error_at(column, text, f'"{text}" is not a number of seats: write a whole number from 0.')
    return count


def _limits(table: Table, roles: Roles, role: str, rounds: Names, context: Context) -> Ints:
    """[row, round or 1]. A column for all rounds fills in what those for single rounds leave blank."""
    columns = having(roles, role)
    if len({fold(roles[column].round or "") for column in columns}) < len(columns):
        raise table.error(f"{titles(columns)} could each be the {role}. Keep one, or one for each round.")
    limits = np.full((len(table), len(rounds or "1")), UNSTATED)
    for column in sorted(columns, key=lambda column: roles[column].round is not None):
        counts = np.array([[seat_count(table, column, text)] for text in column.cells])
        at = [rounds.index(when)] if (when := roles[column].round) else slice(None)
        limits[:, at] = np.where(counts == UNSTATED, limits[:, at], counts)
    if role == "minimum":
        return np.maximum(limits, 0) if columns else limits
    own = [rounds.index(when) for column in columns if (when := roles[column].round)]
    if blank := np.flatnonzero((limits[:, own] == UNSTATED).any(1)).tolist():
        context.warnings.append(
            f"{table.place()}: the blank cells in {table.rows_named(blank)} count as closed."
        )
    limits[:, own] = np.maximum(limits[:, own], 0)
    mark = open_mark(having(roles, "open"))
    for column in having(roles, "open"):
        for text in (text for text in column.answers if not is_flag(text) and fold(text) != mark):
            raise table.error_at(
                column, text, f'"{text[:60]}" says neither open, as x or 1 does, nor closed.'
            )
        at = [rounds.index(when)] if (when := roles[column].round) else slice(None)
        limits[:, at] *= np.array([[is_open(text) or fold(text) == mark] for text in column.cells])
    return limits


def open_mark(columns: list[Column]) -> str | None:
    """The one unknown mark that stands beside marks for closed, as `J` does beside `N`."""
    marks = {fold(text) for column in columns for text in column.cells} - {""}
    closed = {text for text in marks if is_flag(text) and not is_open(text)}
    others = list(marks - closed)
    is_mark = len(others) == 1 and len(others[0]) < 3 and not (is_open(others[0]) or others[0].isdecimal())
    return others[0] if closed and is_mark else None


def is_open(text: str) -> bool:
    return (
        whole(text) == 1
        or bool(tick(text))
        or fold(text) in ("open", "offen", "ouvert", "abierto", "aperto", "aberto")
    )


def is_flag(text: str) -> bool:
    return is_open(text) or whole(text) == 0 or is_yes_or_no(text) or bool(CLOSED.fullmatch(text))


def _sessions(
    table: Table, roles: Roles, item: list[int], context: Context
) -> tuple[Names, dict[tuple[int, int], int]]:
    """Of a table with a row for each session: the rounds, and the row of each item and round that runs."""
    columns = having(roles, "round")
    if len(columns) > 1:  # a day may stand only on the first of its rows
        columns[0] = replace(columns[0], cells=carried_down(columns[0].cells))
    for at, column in enumerate(columns):
        meant = round_spellings(table, [column], context)
        columns[at] = replace(column, cells=[meant.get(text, "") for text in column.cells])
    named = []
    for cells in zip(*(column.cells for column in columns), strict=True):
        parts = SEVERAL.split(cells[0]) if len(cells) == 1 else [" ".join(cells)]
        parts = [
            f"{columns[0].header} {part}" if part.isdecimal() else part for part in map(str.strip, parts)
        ]
        named.append([] if EVERY_ROUND.make_up(cells[0]) else list(filter(None, parts)))
    spelling: dict[str, str] = {}
    for name in (name for parts in named for name in parts):
        spelling.setdefault(fold(name), name)
    rounds = in_order(list(spelling.values()), table.place(), context)
    sessions: dict[tuple[int, int], int] = {}
    for row, parts in enumerate(named):
        for when in [rounds.index(spelling[fold(name)]) for name in parts] or list(range(len(rounds))):
            if item[row] != NOTHING and (first := sessions.setdefault((item[row], when), row)) != row:
                cause = f"this item is in {rounds[when]} also in {table.rows_named([first])}."
                raise table.error(f"{cause} Give it one row there, with all its seats.", row)
    return rounds, sessions


def _texts(column: Column, item: list[int], count: int) -> Names:
    """For each item, what its rows say."""
    texts: list[dict[str, None]] = [{} for _ in range(count + 1)]  # the last takes those of dropped items
    for at, text in zip(item, column.cells, strict=True):
        texts[at][text] = None
    return tuple(" / ".join(filter(None, found)) for found in texts[:-1])


def _codes(table: Table, columns: list[Column], item: list[int]) -> dict[str, int]:
    rows: dict[str, int] = {}
    for column in columns:
        for row, text in enumerate(column.cells):
            if text and item[first := rows.setdefault(code_key(text), row)] != item[row]:
                raise table.error(f'the code "{text}" is also in {table.rows_named([first])}.', row, column)
    return {code: item[row] for code, row in rows.items()}


def _categories(
    table: Table, columns: list[Column], item: list[int], names: Names, context: Context
) -> dict[str, Names]:
    spelling: dict[str, str] = {}
    members: dict[str, dict[str, None]] = {}
    for column in columns:
        for at, cell in zip(item, column.cells, strict=True):
            for part in (part.strip() for part in cell.split(";") if at != NOTHING):
                if not is_blank(part):
                    members.setdefault(spelling.setdefault(fold(part), part), {})[names[at]] = None
    found = list(members)
    for at, category in enumerate(found[:100]):
        if match := near_miss(category, found[:at]):
            context.warnings.append(
                f'{table.place()}: "{category}" and "{match}" are kept as two categories. Is one misspelt?'
            )
    return {category: tuple(items) for category, items in members.items()}

"""Schedules as tables: a person × round table, its transpose, or a row for each placement."""

import re
from collections.abc import Iterator, Sequence

from rotasquare.model.keyed import by_number
from rotasquare.model.names import Directory, fold
from rotasquare.model.problem import Problem
from rotasquare.model.words import listed
from rotasquare.reading.cells import is_blank, is_round_name
from rotasquare.reading.columns import Column
from rotasquare.reading.files.sheet import Sheet
from rotasquare.reading.guess.identity import find_identity
from rotasquare.reading.parse.rounds import matching_order, round_positions
from rotasquare.reading.stored.written import Named, Placement, WrittenSchedule
from rotasquare.reading.table import Table
from rotasquare.reading.vocabulary import CHOICE, ITEM, ROUND, SESSION
from rotasquare.reading.wording import titles

_IDLE = re.compile(r"\(?(free|idle|away|off|absent|unassigned|no placement)\)?", re.IGNORECASE)


def people_in(sheet: Sheet, problem: Problem) -> tuple[int, int]:
    people, items = Directory(problem.agents, "person"), Directory(problem.items, "item")
    rows = [row[:50] for row in sheet.rows[:50]]
    both = sum(any(map(people.matches, row)) and any(map(items.matches, row)) for row in rows)
    return both, len(rows)


def from_plain_table(table: Table, problem: Problem, warnings: list[str], earlier: bool) -> WrittenSchedule:
    if len(table.columns) < 2 or not len(table):
        raise table.error("this is no schedule. One has a row for each person and a column for each round.")
    people = Directory(problem.agents, "person")
    if sum(bool(people.matches(c.header)) for c in table.columns) > len(table.columns) / 2:
        table = table.transposed()
    names, name_columns = _people_column(table, people)
    if people.matches(" ".join(column.header for column in name_columns)):
        raise table.error(
            f"row {table.header_row} names a person, so the header seems to be missing. "
            f"Add a first row such as Name, {', '.join(problem.rounds[:3])}."
        )
    others = [column for column in table.columns if column not in name_columns]
    rounds: list[Column] = []
    if roles := _item_and_round(others, problem):
        placements = list(_rows(table, names, name_columns[0], *roles))
    else:
        named_like_rounds = [column.header for column in others if is_round_name(column.header)]
        rounds, more = round_columns(table, others, problem, known=named_like_rounds if earlier else ())
        rounds = rounds if earlier else _in_order(table, rounds, problem, more)
        placements = list(placements_in(table, names, name_columns[0], rounds, problem.items))
        warnings += more
    warnings += table.warnings
    return WrittenSchedule(
        table.sheet.file,
        placements,
        table.sheet,
        names if rounds else _unplaced(names, placements),
        is_ours=False,
        warnings=warnings,
        rounds=by_number([column.header for column in rounds]),
        addresses=addresses_in(table, names),
    )


def _unplaced(names: Sequence[str], placements: list[Placement]) -> list[str]:
    """Where people have several rows, two spellings of a name must not pass for two people."""
    placed = {fold(who.text) for who, _, _ in placements}
    return [name for name in names if fold(name) not in placed]


def addresses_in(table: Table, names: Sequence[str]) -> dict[str, str]:
    """By name, from the column of addresses that tells most people apart. A tutor's is shared by many."""
    found = [
        {name: cell.strip() for name, cell in zip(names, column.cells, strict=True) if "@" in cell}
        for column in table.columns
    ]
    return max(found, key=lambda addresses: len(set(addresses.values())))


def _item_and_round(columns: list[Column], problem: Problem) -> tuple[Column, Column] | None:
    """Of a table with a row for each placement, by their headers or else by their cells."""
    items, rounds = Directory(problem.items, "item"), Directory(problem.rounds, "round")
    holding = [column for column in columns if column.share(items.matches) > 0.5]
    what = [c for c in columns if ITEM.make_up(c.header)] or (holding if len(holding) == 1 else [])
    rest = [column for column in columns if column not in what[:1]]
    when = [c for c in rest if (ROUND | SESSION).make_up(c.header) and not is_round_name(c.header)]
    when = when or [column for column in rest if column not in holding and column.share(rounds.matches) > 0.5]
    return (what[0], when[0]) if what and when else None


def _people_column(table: Table, people: Directory) -> tuple[list[str], list[Column]]:
    """The column, or given and family names together, that names most of the problem's people."""
    identity = find_identity(table.columns)
    options = [(identity.name_cells(len(table)), identity.names)] if identity.names else []
    options += [(column.cells, [column]) for column in table.columns[:5]]

    def merit(option: tuple[list[str], list[Column]]) -> tuple[int, int]:
        cells = option[0][:500]  # where no column names anyone, addresses may
        return sum(bool(people.matches(name)) for name in cells), sum("@" in cell for cell in cells)

    return max(options, key=merit)


def round_columns(
    table: Table, columns: Sequence[Column], problem: Problem, known: Sequence[str]
) -> tuple[list[Column], list[str]]:
    """Those headed by a round or holding items, and a warning about the rest."""
    items = Directory(problem.items, "item")
    positions = round_positions(problem.rounds, [column.header for column in columns])
    rounds = [
        column
        for column, position in zip(columns, positions, strict=True)
        if position is not None
        or column.header in known
        or (is_round_name(column.header) and not column.filled)
        or (column.share(items.matches) > 0.3 and not CHOICE.within(column.header))
    ]
    if not rounds:
        raise table.error(
            "no column is headed by a round or holds items. A schedule has a row for each person and a "
            f"column for each round: {listed(problem.rounds)}."
        )
    unread = [column for column in columns if column not in rounds and column.filled]
    return rounds, [f"{table.place()}: ignored {titles(unread)}, as not a round."] if unread else []


def _in_order(table: Table, rounds: list[Column], problem: Problem, warnings: list[str]) -> list[Column]:
    """Where the problem only numbers its rounds, a table may call them anything."""
    headers = [column.header for column in rounds]
    unnamed = problem.rounds == tuple(f"Round {number}" for number in range(1, len(rounds) + 1))
    if not unnamed or any(position is not None for position in round_positions(problem.rounds, headers)):
        return rounds
    rounds = [rounds[at] for at in matching_order(problem.rounds, headers)]
    headers = [column.header for column in rounds]
    warnings.append(
        f"{table.place()}: {listed(headers)} were taken for {listed(problem.rounds)}, in that order."
    )
    return [Column(c.index, name, c.cells) for c, name in zip(rounds, problem.rounds, strict=True)]


def _named(table: Table, text: str, row: int | None, column: Column) -> Named:
    number = table.header_row if row is None else table.numbers[row]
    if table.turned:
        return Named(text, column.index + 1, 0 if row is None else number - 1)
    return Named(text, number, column.index)


def placements_in(
    table: Table, names: list[str], name_column: Column, rounds: list[Column], known: Sequence[str]
) -> Iterator[Placement]:
    items = Directory(known, "item")
    for column in rounds:
        when = _named(table, column.header, None, column)
        contents = {cell: _items_in(cell, items) for cell in set(column.cells)}
        for row, cell in enumerate(column.cells):
            for item in contents[cell]:
                if not names[row].strip():
                    raise table.error("this row has a placement but no name.", row, name_column)
                yield _named(table, names[row], row, name_column), _named(table, item, row, column), when


def _items_in(cell: str, items: Directory) -> list[str]:
    """Someone with two items in a round has both in the cell."""
    if items.matches(cell):
        return [cell]
    for mark in ";,/+":
        if mark in cell and all(map(items.matches, cell.split(mark))):
            return cell.split(mark)
    lines = (line.strip() for line in cell.splitlines())
    return [line for line in lines if items.matches(line) or not (is_blank(line) or _IDLE.fullmatch(line))]


def _rows(table: Table, names: list[str], who: Column, what: Column, when: Column) -> Iterator[Placement]:
    for row, (name, item, time) in enumerate(zip(names, what.cells, when.cells, strict=True)):
        if not is_blank(item):
            yield (
                _named(table, name, row, who),
                _named(table, item, row, what),
                _named(table, time, row, when),
            )

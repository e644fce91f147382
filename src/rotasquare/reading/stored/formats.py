"""Tells the result JSON, the schedule CSV and the schedule workbook from plain tables, and reads them."""

import json
import re
from collections import Counter
from dataclasses import replace
from typing import Any

from rotasquare.model.errors import InputError
from rotasquare.model.names import fold
from rotasquare.model.problem import Problem
from rotasquare.model.words import listed
from rotasquare.reading.files.encodings import decode
from rotasquare.reading.files.load import FilePath, is_workbook, parse, read_bytes
from rotasquare.reading.files.sheet import Sheet, Source
from rotasquare.reading.layouts.saved import check_format
from rotasquare.reading.stored.tables import from_plain_table, people_in, placements_in, round_columns
from rotasquare.reading.stored.written import Named, Placement, WrittenSchedule
from rotasquare.reading.table import Table, make_table, verbatim_table

FORMAT = 1
RECORD_MARK = "rotasquare schedule"  # in A1 of the sheet Record

_KEYS = ("agent", "item", "round")


def written_schedule(path: FilePath, problem: Problem) -> WrittenSchedule:
    file, data = read_bytes(path)
    if not is_workbook(data) and data[:200].lstrip(b" \t\r\n\x00\xef\xbb\xbf\xff\xfe").startswith(b"{"):
        return _from_json(file, decode(file, data).text)
    source = parse(file, data)
    record = source.named("Record")
    if record and record.rows and record.rows[0][0] == RECORD_MARK:
        return _from_workbook(source, record, problem)
    sheet = source.named("Schedule") or max(source.sheets, key=lambda each: people_in(each, problem))
    if any(fold(cell) == "plan format" for row in sheet.rows[:10] for cell in row):
        return _from_csv(sheet, problem, list(source.warnings))
    return from_plain_table(make_table(sheet), problem, list(source.warnings))


def _no_schedule(file: str) -> InputError:
    return InputError(f"{file}: it holds no schedule, since the run that wrote it found none.")


def _from_json(file: str, text: str) -> WrittenSchedule:
    try:
        content: dict[str, Any] = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: the JSON is damaged or cut off: {error}.") from None
    check_format(file, content.get("format", FORMAT), FORMAT)
    if content.get("assignments", ()) is None:
        raise _no_schedule(file)
    if not isinstance(entries := content.get("assignments"), list):
        raise InputError(f'{file}: this is not a result of rotasquare: it has no list of "assignments".')
    placements = []
    for number, entry in enumerate(entries, 1):
        if not isinstance(entry, dict) or not all(isinstance(entry.get(key), str | int) for key in _KEYS):
            raise InputError(
                f'{file}, assignment {number}: it needs a name under "agent", "item" and "round".'
            )
        who, what, when = (Named(str(entry[key]), number) for key in _KEYS)
        placements.append((who, what, when))
    lists = (content.get(f"{key}s") for key in _KEYS)
    record = tuple(list(map(str, names)) if isinstance(names, list) else [] for names in lists)
    complete, options = content.get("complete"), content.get("options")
    frozen = options.get("frozen_rounds") if isinstance(options, dict) else None
    return WrittenSchedule(
        file,
        placements,
        record=record,
        complete=complete if isinstance(complete, bool) else None,
        frozen=",".join(map(str, frozen)) if isinstance(frozen, list) else "",
    )


def _with_options(schedule: WrittenSchedule, options: str) -> WrittenSchedule:
    """With what the recorded options say about how to judge it."""
    complete = re.match(r"\s*complete=(true|false)", options, re.IGNORECASE)
    frozen = re.search(r"; frozen_rounds=(.*?); (?:time_limit|effort|seed|rounds)=", options, re.DOTALL)
    return replace(
        schedule,
        complete=complete[1].lower() == "true" if complete else None,
        frozen=frozen[1] if frozen else "",
    )


def _from_workbook(source: Source, record: Sheet, problem: Problem) -> WrittenSchedule:
    check_format(source.file, "".join(record.rows[0][1:2]), FORMAT)
    sheet = source.named("Schedule")
    if sheet is None and source.named("Rosters") is None:
        raise _no_schedule(source.file)
    if sheet is None or not sheet.rows:
        raise InputError(
            f'{source.file}: its sheet "Schedule" is gone or renamed, and that is the one to read.'
        )
    names = tuple([row[at] for row in record.rows[3:] if at < len(row) and row[at]] for at in range(3))
    table = _own_table(sheet)
    name, *others = table.columns
    rounds, warnings = round_columns(table, others, problem, known=names[2])
    placements = list(placements_in(table, name.cells, name, rounds, [*problem.items, *names[1]]))
    warnings += _disagreement(source, placements)
    schedule = WrittenSchedule(source.file, placements, sheet, name.cells, names, warnings=warnings)
    return _with_options(schedule, "".join(record.rows[1][1:2]) if len(record.rows) > 1 else "")


def _own_table(sheet: Sheet) -> Table:
    """With its names exactly as written, unless a title or a column was put before them."""
    if sheet.rows[0][0] == "Name":
        return verbatim_table(sheet)
    table = make_table(sheet)
    first = next((column for column in table.columns if fold(column.header) == "name"), table.columns[0])
    columns = (first, *(column for column in table.columns if column is not first))
    return Table(sheet, table.header_row, columns, table.numbers)


def _from_csv(sheet: Sheet, problem: Problem, warnings: list[str]) -> WrittenSchedule:
    table = _own_table(sheet)
    name, *others = table.columns
    last = {fold(column.header): column for column in others}
    for stated in dict.fromkeys(last["plan format"].cells if "plan format" in last else ()):
        if stated.strip():
            check_format(sheet.file, stated, FORMAT)
    if not any(name.cells):
        raise _no_schedule(sheet.file)
    if notes := last.get("plan notes"):  # it parts the name and the rounds from the rest
        others = [
            c for c in others if c is not notes and (c.index < notes.index) == (name.index < notes.index)
        ]
    rounds, more = round_columns(table, others, problem, known=())
    placements = list(placements_in(table, name.cells, name, rounds, problem.items))
    schedule = WrittenSchedule(sheet.file, placements, sheet, name.cells, warnings=warnings + more)
    return _with_options(
        schedule, next(iter(last["plan options"].answers), "") if "plan options" in last else ""
    )


def _disagreement(source: Source, placements: list[Placement]) -> list[str]:
    rosters = source.named("Rosters")
    if rosters is None or not rosters.rows or rosters.rows[0][:3] != ["Item", "Round", "Name"]:
        return []
    on_rosters = {(row[2], row[0], row[1]) for row in rosters.rows[1:] if len(row) > 2 and row[2]}
    differing = on_rosters ^ {(who.text, what.text, when.text) for who, what, when in placements}
    spellings = Counter(tuple(map(fold, placement)) for placement in differing)
    names = sorted({placement[0] for placement in differing if spellings[tuple(map(fold, placement))] == 1})
    if not names:
        return []
    return [
        f'{source.file}: the sheets "Schedule" and "Rosters" disagree about {listed(names)}. '
        'The person × round sheet, "Schedule", counts.'
    ]

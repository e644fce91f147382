"""Tells the result JSON, the schedule CSV and the schedule workbook from plain tables, and reads them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from rotasquare.model.checks import MAX_SEATS, MAX_VALUE
from rotasquare.model.errors import InputError
from rotasquare.model.language import languages, speaking, tr
from rotasquare.model.names import fold
from rotasquare.model.problem import Problem
from rotasquare.model.words import listed
from rotasquare.reading.files.load import FilePath, is_workbook, parse, read_bytes
from rotasquare.reading.files.sheet import Sheet, Source
from rotasquare.reading.files.versioned import check_format, json_object
from rotasquare.reading.stored.input_workbook import PLAN_COLUMNS, Settings, settings_of
from rotasquare.reading.stored.tables import (
    addresses_in,
    from_plain_table,
    people_in,
    placements_in,
    round_columns,
)
from rotasquare.reading.stored.written import Named, Placement, WrittenSchedule
from rotasquare.reading.table import Table, make_table, verbatim_table

FORMAT = 1
RECORD_MARK = "rotasquare schedule"  # in A1 of the sheet Record

_KEYS = ("agent", "item", "round")


def written_schedule(path: FilePath, problem: Problem, *, earlier: bool = False) -> WrittenSchedule:
    """With `earlier`, its rounds and items need not be the problem's."""
    file, data = read_bytes(path)
    if not is_workbook(data) and data[:200].lstrip(b" \t\r\n\x00\xef\xbb\xbf\xff\xfe").startswith(b"{"):
        return _from_json(file, data)
    source = parse(file, data)
    record = source.named("Record")
    if record and record.rows and record.rows[0][0] == RECORD_MARK:
        return _from_workbook(source, record, problem)
    if (settings := settings_of(source)).first("project"):
        if (plan := plan_in(source, "Schedule", settings)) is None:
            raise InputError(f"{file}: this project holds no plan yet.")
        return plan
    sheet = source.named("Schedule") or max(source.sheets, key=lambda each: people_in(each, problem))
    if any(fold(cell) == "plan format" for row in sheet.rows[:10] for cell in row):
        return _from_csv(sheet, problem, list(source.warnings), earlier)
    return from_plain_table(make_table(sheet), problem, list(source.warnings), earlier)


def _no_schedule(file: str) -> InputError:
    return InputError(f"{file}: it holds no schedule, since the run that wrote it found none.")


def _from_json(file: str, data: bytes) -> WrittenSchedule:
    content = json_object(file, data, FORMAT)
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
    record = tuple(list(map(str, _as_list(content.get(f"{key}s")))) for key in _KEYS)
    scores = utilities if isinstance(utilities := content.get("utilities"), dict) else {}
    complete, options = content.get("complete"), content.get("options")
    frozen = options.get("frozen_rounds") if isinstance(options, dict) else None
    return WrittenSchedule(
        file,
        placements,
        record=record,
        complete=complete if isinstance(complete, bool) else None,
        frozen=",".join(map(str, frozen)) if isinstance(frozen, list) else "",
        addresses=_addresses(record[0], _as_list(content.get("addresses"))),
        scores=_numbers(scores, scores.values()),
        lengths=_lengths(record[1], _as_list(content.get("lengths"))),
    )


def _as_list(entry: object) -> list[object]:
    return entry if isinstance(entry, list) else []


def _addresses(people: Iterable[str], cells: Iterable[object]) -> dict[str, str]:
    return {name: str(cell).strip() for name, cell in zip(people, cells, strict=False) if "@" in str(cell)}


def _numbers(names: Iterable[str], cells: Iterable[object]) -> dict[str, float]:
    """What only adds to a schedule is passed over where it is damaged."""
    found = {}
    for name, cell in zip(names, cells, strict=False):
        with suppress(ValueError):
            if abs(value := float(str(cell).replace(",", "."))) <= MAX_VALUE:
                found[name] = value
    return found


def _lengths(items: Iterable[str], cells: Iterable[object]) -> dict[str, int]:
    return {item: int(length) for item, length in _numbers(items, cells).items() if 1 <= length <= MAX_SEATS}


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
    people, items, _, addresses, scores, lengths = (_cells(record.rows[3:], at) for at in range(6))
    schedule = WrittenSchedule(
        source.file,
        placements,
        sheet,
        name.cells,
        names,
        warnings=warnings,
        rounds=[column.header for column in rounds],
        addresses=_addresses(people, addresses),
        scores=_numbers(people, scores) or _scores_of_people(source),
        lengths=_lengths(items, lengths),
    )
    return _with_options(schedule, "".join(record.rows[1][1:2]) if len(record.rows) > 1 else "")


def plan_in(source: Source, name: str, settings: Settings) -> WrittenSchedule | None:
    """A plan that an input workbook or a project keeps in the sheet of this name."""
    sheet = source.named(name)
    if sheet is None or not sheet.rows:
        return None
    table, items = _own_table(sheet), settings.rows.get(f"{name.lower()} items", [])
    people, *rounds = table.columns
    own = {
        column.header: column for column in rounds if column.header in PLAN_COLUMNS
    }  # the last of each name
    rounds = [column for column in rounds if column not in own.values()]
    addresses, scores = (own[header].cells if header in own else [] for header in PLAN_COLUMNS)
    return WrittenSchedule(
        source.file,
        list(placements_in(table, people.cells, people, rounds, items)),
        sheet,
        people.cells,
        record=((), items, [column.header for column in rounds]),
        complete=settings.first("complete").lower() not in ("no", "false"),
        frozen=",".join(settings.rows.get("frozen rounds", ())),
        addresses=_addresses(people.cells, addresses),
        scores=_numbers(people.cells, scores),
        lengths=_lengths(items, settings.rows.get(f"{name.lower()} lengths", ())),
    )


def _cells(rows: Iterable[Sequence[str]], at: int) -> list[str]:
    return [row[at] if at < len(row) else "" for row in rows]


def _scores_of_people(source: Source) -> dict[str, float]:
    """Format 1 may have the scores only in the sheet People."""
    sheet = source.named("People")
    if sheet is None or not sheet.rows or "Score" not in sheet.rows[0]:
        return {}
    return _numbers(_cells(sheet.rows[1:], 0), _cells(sheet.rows[1:], sheet.rows[0].index("Score")))


def _own_table(sheet: Sheet) -> Table:
    """With its names exactly as written, unless a title or a column was put before them."""
    if sheet.rows[0][0] == "Name":
        return verbatim_table(sheet)
    table = make_table(sheet)
    first = next((column for column in table.columns if fold(column.header) == "name"), table.columns[0])
    columns = (first, *(column for column in table.columns if column is not first))
    return Table(sheet, table.header_row, columns, table.numbers)


def _from_csv(sheet: Sheet, problem: Problem, warnings: list[str], earlier: bool) -> WrittenSchedule:
    table = _own_table(sheet)
    name, *others = table.columns
    last = {fold(column.header): column for column in others}
    for stated in dict.fromkeys(last["plan format"].cells if "plan format" in last else ()):
        if stated.strip():
            check_format(sheet.file, stated, FORMAT)
    if not any(name.cells):
        raise _no_schedule(sheet.file)
    all_rounds = earlier and "plan notes" in last
    if notes := last.get("plan notes"):  # it parts the name and the rounds from the rest
        others = [
            c for c in others if c is not notes and (c.index < notes.index) == (name.index < notes.index)
        ]
    rounds, more = round_columns(
        table, others, problem, known=[c.header for c in others] if all_rounds else ()
    )
    placements = list(placements_in(table, name.cells, name, rounds, problem.items))
    schedule = WrittenSchedule(
        sheet.file,
        placements,
        sheet,
        name.cells,
        warnings=warnings + more,
        rounds=[column.header for column in rounds],
        addresses=addresses_in(table, name.cells),
        scores=_numbers(name.cells, last["plan score"].cells if "plan score" in last else ()),
    )
    return _with_options(
        schedule, next(iter(last["plan options"].answers), "") if "plan options" in last else ""
    )


def _starts_as_written(header: list[str]) -> bool:
    """Whether the first columns of `Rosters` are still the item, the round and the name, in any language."""
    for language in languages():
        with speaking(language):
            if header[:3] == [tr("Item"), tr("Round"), tr("Name")]:
                return True
    return False


def _disagreement(source: Source, placements: list[Placement]) -> list[str]:
    rosters = source.named("Rosters")
    if rosters is None or not rosters.rows or not _starts_as_written(rosters.rows[0]):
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

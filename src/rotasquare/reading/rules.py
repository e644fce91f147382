"""The rules table: `rule, who, item, round, other, min, max, penalty`. Unused columns may be absent."""

import re
from collections.abc import Iterable

from rotasquare.model.errors import InputError, did_you_mean
from rotasquare.model.names import fold
from rotasquare.model.rules import COLUMNS, RULE_TYPES, Rule, check_rule_count, columns_of
from rotasquare.model.words import listed
from rotasquare.reading.cells import whole
from rotasquare.reading.files.load import FilePath, load
from rotasquare.reading.files.sheet import Sheet, Source
from rotasquare.reading.table import tidy
from rotasquare.reading.vocabulary import COMMENT

_HEADERS = ("rule", *COLUMNS)
_ALSO = {"rules": "rule", "minimum": "min", "maximum": "max"}
_POINTS = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_SHAPE = f"A rules table has the columns {', '.join(_HEADERS)}."


def read_rules(path: FilePath) -> tuple[Rule, ...]:
    """The rules in a file of their own, or in a workbook's `Rules` sheet."""
    return rules_in(load(path))


def rules_in(source: Source) -> tuple[Rule, ...]:
    headed = (sheet for sheet in source.sheets if _header_at(sheet) is not None)
    return sheet_rules(source.named("Rules") or next(headed, source.sheets[0]))


def is_prose(sheet: Sheet) -> bool:
    """Whether a sheet called Rules is about something else, such as how to behave at camp."""
    cells = (fold(cell) for row in sheet.rows for cell in row)
    return bool(sheet.rows) and _header_at(sheet) is None and RULE_TYPES.keys().isdisjoint(cells)


def sheet_rules(sheet: Sheet, *, verbatim: bool = False) -> tuple[Rule, ...]:
    """With `verbatim`, spaces around a name are part of it."""
    if not sheet.rows:
        return ()
    at = _header_at(sheet)
    if at is None:
        raise sheet.error(f'no column is headed "rule". {_SHAPE}')
    headers = _headers(sheet, at)
    try:
        check_rule_count(len(sheet.rows) - at - 1)
    except InputError as error:
        raise InputError(f"{sheet.place()}: ", error) from None
    rows = zip(sheet.numbers[at + 1 :], sheet.rows[at + 1 :], strict=True)
    return tuple(rule for number, row in rows if (rule := _rule(sheet, number, row, headers, verbatim)))


def _heading(cell: str) -> str:
    return _ALSO.get(fold(tidy(cell)), fold(tidy(cell)))


def _header_at(sheet: Sheet) -> int | None:
    """The first row with `rule` beside another known header, or failing that, alone."""
    headings = [set(map(_heading, row)) for row in sheet.rows[:30]]
    found = [at for at, row in enumerate(headings) if "rule" in row]
    alone = [at for at in found if any(fold(cell) == "rule" for cell in sheet.rows[at])]
    return next((at for at in found if not headings[at].isdisjoint(COLUMNS)), alone[0] if alone else None)


def _headers(sheet: Sheet, at: int) -> dict[int, str | None]:
    """None stands for a column of comments."""
    headers: dict[int, str | None] = {}
    for index, cell in enumerate(sheet.rows[at]):
        heading = _heading(cell)
        if heading in headers.values():
            raise sheet.error(f'the column "{heading}" is there twice.', sheet.numbers[at], index)
        if heading in _HEADERS or COMMENT.within(cell):
            headers[index] = heading if heading in _HEADERS else None
        elif heading and any(index < len(row) and row[index].strip() for row in sheet.rows[at + 1 :]):
            hint = did_you_mean(heading, _HEADERS) or ' Head a column of remarks "note".'
            raise sheet.error(
                f'"{cell.strip()}" is not a known column. {_SHAPE}{hint}', sheet.numbers[at], index
            )
    return headers


def _rule(
    sheet: Sheet, number: int, row: Iterable[str], headers: dict[int, str | None], verbatim: bool
) -> Rule | None:
    cells = {index: cell if verbatim else tidy(cell) for index, cell in enumerate(row) if tidy(cell)}
    if headers.get(0) == "rule" and cells.get(0, "").startswith("#"):
        return None
    for index in sorted(cells.keys() - headers.keys()):
        raise sheet.error(f'"{cells[index]}" is in a column with no header. {_SHAPE}', number, index)
    given = {header: (index, cells[index]) for index, header in headers.items() if header and index in cells}
    if not given:
        return None
    kind = _kind(sheet, number, given.pop("rule", None))
    arguments: dict[str, str | float] = {}
    for column, (index, text) in given.items():
        if column not in columns_of(kind):
            uses = listed([f"`{name}`" for name in columns_of(kind)])
            cause = f'the {kind.kind} rule does not use `{column}`, which holds "{text}". It uses {uses}.'
            raise sheet.error(cause, number, index)
        marks = ".," if sheet.separator == ";" else ","  # that could part thousands as well as decimals
        if column == "penalty" and re.fullmatch(rf"[1-9]\d{{0,2}}[{marks}]\d{{3}}", text.strip()):
            cause = f'"{text}" could be thousands or decimals. Leave the mark out, or add a 0 at the end.'
            raise sheet.error(cause, number, index)
        count = _AMOUNTS[column](text.strip()) if column in _AMOUNTS else None
        arguments[column] = text if count is None else count
    return kind(source=sheet.place(number), **arguments)


def _points(text: str) -> float | None:
    """With a decimal point or comma."""
    return float(text.replace(",", ".")) if _POINTS.fullmatch(text) else None


_AMOUNTS = {"min": whole, "max": whole, "penalty": _points}


def _kind(sheet: Sheet, number: int, cell: tuple[int, str] | None) -> type[Rule]:
    known = f"The rules are {', '.join(RULE_TYPES)}."
    if cell is None:
        raise sheet.error(f"the `rule` column is blank. {known}", number)
    index, text = cell
    if (kind := RULE_TYPES.get(fold(text).replace("-", "").replace(" ", ""))) is None:
        raise sheet.error(
            f'there is no rule called "{text}".{did_you_mean(text, RULE_TYPES)} {known}', number, index
        )
    return kind

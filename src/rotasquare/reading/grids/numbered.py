"""The two benchmark formats, whose symbols are fixed: `.pls` counts from 0, and MiniZinc's `.dzn` from 1."""

import re
from dataclasses import replace

from rotasquare.model.words import counted
from rotasquare.reading.files.sheet import Sheet
from rotasquare.reading.grids.cells import Cells, check_order, text_sheet

FIRST_SYMBOL = {".pls": 0, ".dzn": 1}  # the number before it is an empty cell

_ORDER = re.compile(r"\s*order[ \t]+(\d{1,18})[ \t]*$", re.IGNORECASE | re.MULTILINE)
_COMMENT = re.compile(r"%[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_ARRAY = re.compile(r"=\s*(?:\[\s*\||array2d\s*\([^\[=]*\[)")
_DECLARED = re.compile(r"\b(?:n|order|size)\s*=\s*(\d{1,18})\s*;", re.IGNORECASE)


def numbered_cells(file: str, text: str) -> tuple[str, Cells] | None:
    """The format and the cells, or None if the content is in neither format."""
    sheet = text_sheet(file)
    if declared := _ORDER.match(text):
        return ".pls", _pls(sheet, text, declared)
    if ";" in text or file.lower().endswith(".dzn"):
        code = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
        if opening := _ARRAY.search(code):
            return ".dzn", _dzn(sheet, code, opening)
    if file.lower().endswith(".dzn"):
        raise sheet.error("there is no square in it, such as start=[| 1, 0 | 0, 1 |];")
    return None


def _pls(sheet: Sheet, text: str, declared: re.Match[str]) -> Cells:
    check_order(sheet, int(declared[1]))
    first = declared[0].count("\n") + 1
    rows = {
        at: row for at, line in enumerate(text[declared.end() :].split("\n"), first) if (row := line.split())
    }
    _check_declared(sheet, int(declared[1]), len(rows))
    return Cells(sheet, list(rows.values()), list(rows))


def _dzn(sheet: Sheet, code: str, opening: re.Match[str]) -> Cells:
    if declared := _DECLARED.search(code):
        check_order(sheet, int(declared[1]))
    body, closed, rest = code[opening.end() :].partition("]")
    if not closed:
        raise sheet.error("the array is never closed. Is the file cut off?")
    if _ARRAY.search(rest):
        raise sheet.error("it holds more than one two-dimensional array. Keep only the square.")
    first = code.count("\n", 0, opening.end()) + 1
    cells = _barred(sheet, body, first) if opening[0].endswith("|") else _flat(sheet, body, first)
    if declared:
        _check_declared(sheet, int(declared[1]), len(cells.rows))
    return replace(cells, rows=[["0" if cell in ("_", "<>") else cell for cell in row] for row in cells.rows])


def _barred(sheet: Sheet, body: str, line: int) -> Cells:
    rows, lines = [], []
    for part in body.split("|"):
        if row := part.replace(",", " ").split():
            rows.append(row)
            lines.append(line + part.count("\n", 0, part.index(row[0])))
        line += part.count("\n")
    return Cells(sheet, rows, lines)


def _flat(sheet: Sheet, body: str, first: int) -> Cells:
    entries = [
        (at, cell)
        for at, line in enumerate(body.split("\n"), first)
        for cell in line.replace(",", " ").split()
    ]
    order = round(len(entries) ** 0.5)
    if order * order != len(entries):
        raise sheet.error(f"this is not a square: its array has {counted(len(entries), 'number')}.")
    rows = [entries[row * order : (row + 1) * order] for row in range(order)]
    return Cells(sheet, [[cell for _, cell in row] for row in rows], [row[0][0] for row in rows])


def _check_declared(sheet: Sheet, order: int, rows: int) -> None:
    if order != rows:
        raise sheet.error(f"it gives the order as {order}, but has {counted(rows, 'row')}.")

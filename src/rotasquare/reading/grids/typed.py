"""A square in text: with separators, with spaces, or a character a cell."""

import re

from rotasquare.reading.files.delimited import SEPARATORS, split_text
from rotasquare.reading.grids.cells import Cells, check_order, text_sheet

_RULE = re.compile(r"^(?=.*(?:---|===))[-=+|: \t]+$", re.MULTILINE)  # between the rows of a drawn table
_WORD = re.compile(r"\S+")


def typed_cells(file: str, text: str) -> Cells:
    text = _RULE.sub("", text)
    lines = {at: line for at, line in enumerate(text.split("\n"), 1) if line.strip(" ")}
    check_order(text_sheet(file), sum(bool(line.strip(' \t,;|"')) for line in lines.values()))
    if any(2 * sum(mark in line for line in lines.values()) > len(lines) for mark in SEPARATORS.values()):
        return _separated(file, text, lines)
    lines = {at: line.expandtabs() for at, line in lines.items() if line.strip()}
    rows = [line.split() for line in lines.values()]
    if any(len(row) != len(rows) for row in rows) and max(map(len, rows)) <= len(rows):
        rows = _characters(rows) or _aligned(list(lines.values())) or rows
    return Cells(text_sheet(file), rows, list(lines))


def _separated(file: str, text: str, lines: dict[int, str]) -> Cells:
    sheet = split_text(file, text + "\n")
    separator = sheet.separator or ","
    # The loader leaves out a row of blanks, which here is a row of the square.
    rows = {at: [""] * (line.count(separator) + 1) for at, line in lines.items() if _blank(line, separator)}
    rows |= {at: [cell.strip() for cell in row] for at, row in zip(sheet.numbers, sheet.rows, strict=True)}
    numbers = sorted(rows)
    table = [rows[at] for at in numbers]
    if separator == "|" and all(len(row) == len(table) + 2 and not row[0] and not row[-1] for row in table):
        table = [row[1:-1] for row in table]
    while len(table) > max(map(len, table), default=0) and not any(table[-1]):
        table.pop()
    order = len(table)
    return Cells(sheet, [row if any(row[order:]) else row[:order] for row in table], numbers[:order])


def _blank(line: str, separator: str) -> bool:
    return separator in line and not line.replace(separator, "").replace('"', "").strip()


def _characters(rows: list[list[str]]) -> list[list[str]] | None:
    """Rows such as `AB.D`."""
    return [list(row[0]) for row in rows] if all(len(row) == 1 for row in rows) else None


def _aligned(lines: list[str]) -> list[list[str]] | None:
    """Columns that line up, with gaps for empty cells. A row that is merely short may have lost a cell."""
    spans = [[word.span() for word in _WORD.finditer(line)] for line in lines]
    columns: list[list[int]] = []
    for start, end in sorted({span for row in spans for span in row}):
        if columns and start < columns[-1][1]:
            columns[-1][1] = max(columns[-1][1], end)
        else:
            columns.append([start, end])
    if len(columns) != len(lines):
        return None
    rows = [[line[start:end].strip() for start, end in columns] for line in lines]
    one_word_a_cell = all(sum(map(bool, row)) == len(words) for row, words in zip(rows, spans, strict=True))
    gap_inside = any(not all(row[: len(words)]) for row, words in zip(rows, spans, strict=True))
    padded = all(len(line) >= columns[-1][1] for line in lines)
    return rows if one_word_a_cell and (gap_inside or padded) else None

"""Workbooks whose text stays text, and whose tables are ready to read and to print."""

import io
import textwrap
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from rotasquare.model.errors import InputError

Cell = str | float | None
Style = Mapping[str, object]
Sheet = Any  # XlsxWriter has no types

INK, TINT, RULE = "#17424F", "#E8F1F2", "#C9D4D8"
_MAX_ROWS, _MAX_COLUMNS = 1_048_576, 16_384
_NARROWEST, _WIDEST = 9, 42
_LINE_HEIGHT, _TALLEST = 15, 409  # points
_PORTRAIT, _LANDSCAPE = 90, 190  # the characters that fit across a page at a readable scale
_HEADER: Style = {
    "bold": True,
    "font_color": "white",
    "bg_color": INK,
    "text_wrap": True,
    "valign": "vcenter",
}
_NUMBER: Style = {"align": "right", "indent": 1}  # clear of the text in the next column
_BODY: Style = {"valign": "top", "text_wrap": True, "bottom": 1, "bottom_color": RULE}


def write_text(sheet: Sheet, row: int, column: int, text: str, cell_format: Any = None) -> None:
    """Never a formula, a number or a link."""
    text = text.encode(errors="replace").decode()
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for its own XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *filter(None, [cell_format]))
    elif text:
        sheet.write_string(row, column, text, cell_format)
    else:
        sheet.write_blank(row, column, None, cell_format)


def fit_height(
    sheet: Sheet, row: int, cells: Sequence[Cell], widths: Sequence[int], scale: float = 1
) -> None:
    """Makes room for text that wraps, which not every spreadsheet does on opening."""
    lines = 1
    for cell, width in zip(cells, widths, strict=True):
        if isinstance(cell, str) and (len(cell) * scale > width or "\n" in cell):
            lines = max(lines, _lines_needed(cell, int(width / scale)))
    if lines * scale > 1:
        sheet.set_row(row, min(_LINE_HEIGHT * lines * scale + 2, _TALLEST))


@lru_cache(maxsize=4096)
def _lines_needed(text: str, width: int) -> int:
    return sum(len(textwrap.wrap(line, width)) or 1 for line in text.split("\n"))


class Book:
    """A workbook in memory. Its sheet names are ours, never the user's."""

    def __init__(self) -> None:
        import xlsxwriter

        self._buffer = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self._formats: dict[str, Any] = {}

    def format(self, style: Style, **more: object) -> Any:
        style = {**style, **more}
        if (key := repr(style)) not in self._formats:
            self._formats[key] = self._book.add_format(style)
        return self._formats[key]

    def sheet(self, name: str) -> Sheet:
        sheet = self._book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_margins(left=0.5, right=0.5)
        sheet.set_footer("&L&A&RPage &P of &N")
        return sheet

    def table(
        self,
        name: str,
        header: Sequence[str],
        rows: Sequence[Sequence[Cell]],
        *,
        widths: Mapping[int, int] | None = None,
        page_breaks: Sequence[int] = (),
    ) -> Sheet:
        """A sheet with one table. Its header and first column stay in view, and repeat on every page."""
        if len(rows) >= _MAX_ROWS or len(header) > _MAX_COLUMNS:
            raise InputError(
                f"The sheet {name} needs {len(rows):,} rows and {len(header):,} columns, "
                "which is more than a workbook holds. Write .csv or .json instead."
            )
        sheet = self.sheet(name)
        first = rows[0] if rows else header
        for column, title in enumerate(header):
            alignment = {"align": "left"} if isinstance(first[column], str) else _NUMBER
            write_text(sheet, 0, column, title, self.format({**_HEADER, **alignment}))
        self._fill(sheet, rows)
        sizes = [(widths or {}).get(at) or _width(title, rows, at) for at, title in enumerate(header)]
        for column, size in enumerate(sizes):
            sheet.set_column(column, column, size)
        for row, cells in enumerate([header, *rows]):
            fit_height(sheet, row, cells, sizes)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(rows), len(header) - 1)
        _lay_out_pages(sheet, sum(sizes), page_breaks)
        return sheet

    def _fill(self, sheet: Sheet, rows: Sequence[Sequence[Cell]]) -> None:
        # The text format keeps 007 as it is when the cell is edited, but Excel garbles long text under it.
        name, other = self.format(_BODY, num_format="@"), self.format(_BODY)
        number = self.format({**_BODY, **_NUMBER})
        for row, cells in enumerate(rows, start=1):
            for column, cell in enumerate(cells):
                if isinstance(cell, str):
                    write_text(sheet, row, column, cell, name if len(cell) < 256 else other)
                elif cell is None:
                    sheet.write_blank(row, column, None, other)
                else:
                    sheet.write_number(row, column, cell, number)

    def close(self) -> bytes:
        self._book.close()
        return self._buffer.getvalue()


def _width(title: str, rows: Sequence[Sequence[Cell]], column: int) -> int:
    longest = max((len(str(cell)) for cell in {row[column] for row in rows}), default=0)
    return max(_NARROWEST, min(max(longest + 3, len(title) + 5), _WIDEST))  # the header has a filter button


def _lay_out_pages(sheet: Sheet, width: int, page_breaks: Sequence[int]) -> None:
    sheet.repeat_rows(0)
    if page_breaks:  # Excel ignores them on a sheet that is fitted to the page
        sheet.set_h_pagebreaks(list(page_breaks))
        sheet.set_print_scale(min(100, 100 * _PORTRAIT // width))
        return
    if width > _PORTRAIT:
        sheet.set_landscape()
    if width > _LANDSCAPE:
        sheet.repeat_columns(0)
    sheet.fit_to_pages(-(-width // _LANDSCAPE), 0)

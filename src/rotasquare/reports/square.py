"""Shows a filled square in the symbols that it came in. Its JSON keys are a stored format."""

import json
import re
from dataclasses import dataclass
from functools import cached_property

from rotasquare import __version__
from rotasquare.model.words import counted
from rotasquare.reading.grids.numbered import FIRST_SYMBOL
from rotasquare.reading.grids.workbook import SQUARE_SHEET
from rotasquare.reading.square import Square
from rotasquare.reports.csv_view import csv_bytes
from rotasquare.reports.printable import printable
from rotasquare.reports.sheets import RULE, TINT, Book, write_text
from rotasquare.squares.grid import EMPTY, filled_cells
from rotasquare.squares.result import SquareResult
from rotasquare.squares.why_not import why_not

FORMAT = 1
SUFFIXES = (".xlsx", ".csv", ".json", ".html", ".txt")

_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,14}")
_WIDEST = 40  # one longer symbol does not widen every column

Symbol = int | str


@dataclass(frozen=True, eq=False)
class SquareReport:
    square: Square
    result: SquareResult
    most: bool
    seed: int
    time_limit: float

    @cached_property
    def explanation(self) -> str | None:
        return why_not(self.square.grid, self.square.symbols) if self.result.status == "infeasible" else None

    def headline(self) -> str:
        result, cells = self.result, self.square.grid.size
        if result.status == "infeasible":
            return (
                f"This square cannot be completed (infeasible). {self.explanation} "
                "--most fills as many cells as it can."
            )
        if result.filled is None or result.bound is None:
            return "No completion was found, and none was ruled out (unknown). Try a longer --time-limit."
        given = f"{filled_cells(self.square.grid):,} given"
        if result.filled == cells:
            return f"Completed the square: {counted(cells, 'cell')}, {given} (optimal)."
        limit = "No grid fills more" + ("" if result.status == "optimal" else f" than {result.bound:,}")
        return f"Filled {result.filled:,} of {cells:,} cells, {given} ({result.status}). {limit}."

    def render(self, suffix: str) -> bytes:
        """The content of a file. Only `.json` can do without a grid."""
        match suffix.lower():
            case ".xlsx":
                return self._workbook()
            case ".csv":
                return csv_bytes(self._rows())
            case ".json":
                return self._json().encode()
            case ".html":
                return self._page().encode(errors="replace")
            case ".pls":
                return "\n".join(
                    [f"order {len(self.square.grid)}", *self._numbered(".pls", " "), ""]
                ).encode()
            case ".dzn":
                rows = "|\n".join(self._numbered(".dzn", ", "))
                return f"N={len(self.square.grid)};\nstart=[|\n{rows}|];\n".encode()
            case ".txt":
                return self.typed().encode(errors="replace")
        raise ValueError(f"There is no view for {suffix!r}.")

    def _symbols(self) -> list[Symbol]:
        """Numbers if they all are, and none would be written differently for it."""
        symbols = self.square.symbols
        return [*map(int, symbols)] if all(map(_WHOLE_NUMBER.fullmatch, symbols)) else [*symbols]

    def _rows(self) -> list[list[Symbol | None]]:
        symbols = self._symbols()
        grid = [] if self.result.grid is None else self.result.grid.tolist()
        return [[None if number == EMPTY else symbols[number] for number in row] for row in grid]

    def _width(self) -> int:
        return min(max(map(len, self.square.symbols)), _WIDEST)

    def typed(self) -> str:
        """Aligned, with dots for empty cells, and with bars where a symbol holds a space."""
        gap, width = " | " if any(" " in symbol for symbol in self.square.symbols) else " ", self._width()
        align = str.rjust if isinstance(self._symbols()[0], int) else str.ljust
        texts = [["." if cell is None else printable(str(cell)) for cell in row] for row in self._rows()]
        return "".join(gap.join(align(text, width) for text in row).rstrip() + "\n" for row in texts)

    def _numbered(self, suffix: str, gap: str) -> list[str]:
        assert self.result.grid is not None
        return [gap.join(map(str, row)) for row in (self.result.grid + FIRST_SYMBOL[suffix]).tolist()]

    def _json(self) -> str:
        result = self.result
        facts = {
            "format": FORMAT,
            "version": __version__,
            "status": result.status,
            "order": len(self.square.grid),
            "given": filled_cells(self.square.grid),
            "filled": result.filled,
            "bound": result.bound,
            "seed": self.seed,
            "seconds": result.seconds,
            "options": {"most": self.most, "time_limit": self.time_limit},
            "warnings": self.square.warnings,
            "explanation": self.explanation,
            "symbols": self._symbols(),
        }
        lines = "".join(f"  {json.dumps(key)}: {json.dumps(value)},\n" for key, value in facts.items())
        rows = ",\n    ".join(map(json.dumps, self._rows()))
        grid = f"[\n    {rows}\n  ]" if rows else "null"
        return f'{{\n{lines}  "grid": {grid}\n}}\n'

    def _workbook(self) -> bytes:
        book = Book()
        sheet = book.sheet(SQUARE_SHEET)
        style = {"align": "center", "border": 1, "border_color": RULE}
        found, given = book.format(style), book.format(style, bold=True, bg_color=TINT)
        for row, cells in enumerate(self._rows()):
            for column, cell in enumerate(cells):
                look = found if self.square.grid[row, column] == EMPTY else given
                if isinstance(cell, int):
                    sheet.write_number(row, column, cell, look)
                else:
                    write_text(sheet, row, column, cell or "", look)
        sheet.set_column(0, len(self.square.grid) - 1, self._width() + 3)
        sheet.fit_to_pages(1, 1)
        notes = [self.headline(), "Given cells are bold and shaded.", f"Seed {self.seed}, format {FORMAT}."]
        book.table("About", ["About this square"], [[note] for note in notes], widths={0: 90})
        return book.close()

    def _page(self) -> str:
        from jinja2 import Environment, PackageLoader

        pages = Environment(loader=PackageLoader("rotasquare.reports"), autoescape=True, trim_blocks=True)
        given = (self.square.grid != EMPTY).tolist()
        rows = [zip(cells, given[at], strict=True) for at, cells in enumerate(self._rows())]
        return pages.get_template("square.html").render(report=self, rows=rows, rule=RULE, tint=TINT)

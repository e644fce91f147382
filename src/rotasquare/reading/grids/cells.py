"""A square of text, which still knows where in its file each cell stood."""

from collections.abc import Sequence
from dataclasses import dataclass

from rotasquare.model.errors import InputError
from rotasquare.model.words import counted
from rotasquare.reading.files.sheet import Sheet, column_letter
from rotasquare.squares.grid import MAX_ORDER, Cell, too_large

MARK_EMPTY = "Mark each empty cell with a dot, and leave out headings."


@dataclass(frozen=True)
class Cells:
    """As many rows as columns, once made. `lines` are the rows' numbers in the file."""

    sheet: Sheet
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    indent: int = 0  # the sheet's columns to the left of the square
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        order = len(self.rows)
        if not order:
            raise self.sheet.error("there is no square in it.")
        check_order(self.sheet, order)
        widths = [len(row) for row in self.rows]
        if order > 1 and len(set(widths)) == 1 and widths[0] != order:
            shape = f"{counted(order, 'row')} of {counted(widths[0], 'cell')}"
            raise self.sheet.error(f"this is not a square: it has {shape}. {MARK_EMPTY}")
        for line, width in zip(self.lines, widths, strict=True):
            if width != order:
                shape = f"{counted(width, 'cell')}, but the square has {counted(order, 'row')}"
                raise self.sheet.error(f"this row has {shape}. {MARK_EMPTY}", line)

    def place(self, cell: Cell) -> str:
        """In a workbook, its address. In text, its place in the square, and its line where that differs."""
        row, column = cell
        place = f"row {row + 1}, column {column + 1}"
        if self.sheet.name is not None:
            return f"cell {column_letter(column + self.indent)}{self.lines[row]} ({place})"
        return place if self.lines[row] == row + 1 else f"{place} (line {self.lines[row]})"

    def error(self, cause: str, cell: Cell) -> InputError:
        return InputError(f"{self.sheet.place()}, {self.place(cell)}: {cause}")


def check_order(sheet: Sheet, order: int) -> None:
    if order > MAX_ORDER:
        raise sheet.error(too_large(order))


def text_sheet(file: str) -> Sheet:
    """For the wording of errors in a file that is not a table."""
    return Sheet(file, None, [], [])

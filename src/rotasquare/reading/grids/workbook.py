"""A square in a workbook, which does not show where empty rows and columns at its edge end."""

from rotasquare.reading.files.sheet import Sheet, Source, column_letter
from rotasquare.reading.grids.cells import MARK_EMPTY, Cells, check_order

SQUARE_SHEET = "Square"


def workbook_cells(source: Source) -> Cells:
    used = [sheet for sheet in source.sheets if sheet.rows]
    shown = [sheet for sheet in used if not sheet.hidden] or used
    named = source.named(SQUARE_SHEET)
    sheet = named if named is not None and named.rows else shown[0]
    columns = {at for row in sheet.rows for at, cell in enumerate(row) if cell.strip()}
    spans = (sheet.numbers[0] - 1, sheet.numbers[-1]), (min(columns), max(columns) + 1)
    order = max(end - start for start, end in spans)
    check_order(sheet, order)
    top, left = (_edge(sheet, start, end, order) for start, end in spans)
    lines = range(top + 1, top + order + 1)
    held = dict(zip(sheet.numbers, sheet.rows, strict=True))
    rows = [[cell.strip() for cell in held.get(line, [])[left : left + order]] for line in lines]
    warnings = []
    if top or left or any(end - start < order for start, end in spans) or (len(shown) > 1 and sheet != named):
        area = f"{column_letter(left)}{top + 1}:{column_letter(left + order - 1)}{top + order}"
        warnings.append(
            f"{sheet.place()}: took the square to be {area}. If it is larger, put dots in its corners."
        )
    return Cells(sheet, [row + [""] * (order - len(row)) for row in rows], lines, left, tuple(warnings))


def _edge(sheet: Sheet, start: int, end: int, order: int) -> int:
    """Where the square starts along one axis, on which its cells lie from `start` to before `end`."""
    if end - start == order:
        return start
    if end <= order:
        return 0
    raise sheet.error(
        f"its cells do not form a square, and it is unclear where one would start. {MARK_EMPTY}"
    )

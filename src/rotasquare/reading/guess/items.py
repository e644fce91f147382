"""Finds the items table, its header, and the rows in it that are no items."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from rotasquare.model.names import fold
from rotasquare.reading.catalogue import code_key
from rotasquare.reading.cells import whole
from rotasquare.reading.context import Context, Question
from rotasquare.reading.files.sheet import Sheet
from rotasquare.reading.guess.glimpse import Glimpse
from rotasquare.reading.guess.item_roles import TITLE, is_detail, is_key, item_roles
from rotasquare.reading.guess.rows import given_roles, leave_out, open_table, record
from rotasquare.reading.mapping import UNSURE
from rotasquare.reading.parse.tables import Roles, edited, having
from rotasquare.reading.table import Table, cut_table
from rotasquare.reading.vocabulary import CAPACITY, PERSON
from rotasquare.reading.wording import role_option


def items_sheet(sheets: Sequence[Sheet]) -> Sheet | None:
    """One that gives seats to what the other sheets of a workbook name, whatever it is called."""
    for sheet in (sheet for sheet in sheets[:20] if 2 < len(sheet.rows) < 1000 and not sheet.hidden):
        columns = cut_table(sheet).columns
        seats = [c for c in columns if CAPACITY.within(c.header) and c.holds_numbers and not is_detail(c)]
        if any("size" not in fold(column.header) for column in seats):
            answers = Glimpse(other for other in sheets if other is not sheet)
            names = [c for c in columns if not c.holds_numbers and not PERSON.within(c.header)]
            if any(is_key([column]) and answers.count(column) > column.filled / 2 for column in names):
                return sheet
    return None


def guess_items(sheet: Sheet, answers: Glimpse, context: Context) -> Table:
    """Fills in what `context.mapping.items` leaves open, and returns the table."""
    mapping = context.mapping.items
    if sheet.separator and sum(len(row) == 1 for row in sheet.rows) > 0.6 * len(sheet.rows):
        sheet = replace(sheet, rows=[[sheet.separator.join(row)] for row in sheet.rows])  # a name has a comma
    if mapping.header_row is None:
        mapping.header_row = _header_row(cut_table(sheet), answers, context)
    context.tables["items"] = raw = open_table(sheet, "items", mapping, context)
    table = edited(raw, mapping, [])
    if not any(column.filled for column in table.columns):
        raise table.error("the items table has a header but no items.")
    roles = item_roles(table, given_roles(table, "items", mapping, context), answers, context)
    record(roles, mapping)
    leave_out(raw, table, _headings(table, roles, answers), mapping)
    if having(roles, UNSURE):
        raise context.stop()
    return raw


def _headings(table: Table, roles: Roles, answers: Glimpse) -> dict[int, str]:
    """From the first row on, each group of items may stand under a row with only a name that nobody chose."""
    cells = list(zip(*(column.cells for column in table.columns), strict=True))
    bare = [row for row, texts in enumerate(cells) if sum(map(bool, texts)) == 1]
    are_spaced = all(b - a > 1 for a, b in pairwise([*bare, len(table)])) and bare[1:] and bare[0] == 0
    are_named = any(code_key(max(cells[row])) in answers.top | answers.body for row in bare)
    is_used = any(map(answers.count, having(roles, "name", "code")))
    return dict.fromkeys(bare, "a note or heading") if are_spaced and is_used and not are_named else {}


def _header_row(table: Table, answers: Glimpse, context: Context) -> int:
    """0 where the first row is an item like the others."""
    first, given = table.columns[0], set(map(fold, [*context.options.role, *context.mapping.items.columns]))
    numbers = [whole(column.header) for column in table.columns if column.holds_numbers and column.header]
    if None in numbers or any(TITLE.make_up(c.header) or fold(c.key) in given for c in table.columns):
        return table.header_row
    for column in (column for column in table.columns if not column.holds_numbers):
        for texts in (answers.top, answers.body):
            if code_key(column.header) in texts and len(texts & column.folded) > 0.3 * len(column.folded):
                return 0
    if "column a" in given or (first.header and numbers != list(range(1, len(numbers) + 1))):
        return 0
    if table.columns[1:] or TITLE.within(first.header):
        return table.header_row
    text = f'{table.place()}: "{first.header}" could be an item or a header. Add a header row "Name" above '
    text += "an item, or give " + role_option(first, "name") + " for a header."
    rows = {"It is an item": 0, "It is the header": table.header_row}
    readings = {label: {"mapping": {"items": {"header_row": row}}} for label, row in rows.items()}
    raise context.stop(Question("header", text, readings))

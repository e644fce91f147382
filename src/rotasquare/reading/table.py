"""From a sheet to columns under their headers, past titles and through merged cells."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from rotasquare.model.errors import InputError, did_you_mean
from rotasquare.model.names import fold
from rotasquare.model.words import listed
from rotasquare.reading.cells import whole
from rotasquare.reading.columns import Column
from rotasquare.reading.files.limits import MAX_COLUMNS
from rotasquare.reading.files.sheet import Sheet, column_letter
from rotasquare.reading.vocabulary import CHOICE, NAME, TOTAL
from rotasquare.reading.wording import option

_TOP = 60  # rows among which the header is looked for
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff")) | {0xA0: " "}
_SECOND_ROW_FILLERS = ("response", "open-ended response")
_REMARK = re.compile(r"(#|//) [^\W\d]")
_NOTE = re.compile(r"[#*]|[^:]{3,30}: |(exported|generated|printed|end of)\b", re.IGNORECASE)
_NEVER_A_NAME = re.compile(
    r"(capacity|(sub|grand )totals?|total (points|tokens|score|bids|votes|seats|places)):?", re.IGNORECASE
)


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header_row: int  # 0 where there is none
    columns: tuple[Column, ...]  # those with a header or a filled cell
    numbers: list[int]  # of each row, as a spreadsheet shows it
    warnings: tuple[str, ...] = ()
    origin: str | None = None  # the program whose export this evidently is
    turned: bool = False  # whether its rows are the sheet's columns
    width: int = MAX_COLUMNS  # of the header

    def __len__(self) -> int:
        return len(self.numbers)

    def error(self, cause: str, row: int | None = None, column: Column | None = None) -> InputError:
        """`row` counts from 0 among the rows of this table."""
        return InputError(self.place(row, column), ": ", cause)

    def place(self, row: int | None = None, column: Column | None = None) -> str:
        if self.turned:
            return self.sheet.place(
                column.index + 1 if column else None, None if row is None else self.numbers[row] - 1
            )
        place = self.sheet.place(None if row is None else self.numbers[row], column.index if column else None)
        return f'{place}, under "{column.header[:60]}"' if column and column.header else place

    def error_at(self, column: Column, text: str, cause: str) -> InputError:
        """An error about the first cell of a column that holds this text."""
        return self.error(cause, column.cells.index(text), column)

    def rows_named(self, rows: Sequence[int]) -> str:
        """`row 3`, `rows 3 and 9`."""
        numbers = [self.numbers[row] for row in rows]
        labels = [column_letter(number - 1) if self.turned else str(number) for number in numbers]
        return f"{'column' if self.turned else 'row'}{'s' * (len(rows) > 1)} {listed(labels, most=30)}"

    def transposed(self) -> "Table":
        """The headers become the first column, and the first column the headers."""
        first, *rest = self.columns
        columns = [Column(self.header_row - 1, "", [column.header for column in rest])]
        columns += (
            Column(number - 1, first.cells[row], [column.cells[row] for column in rest])
            for row, number in enumerate(self.numbers)
        )
        return replace(self, columns=_told_apart(columns), numbers=[c.index + 1 for c in rest], turned=True)

    def only(self, rows: Sequence[int]) -> "Table":
        if len(rows) == len(self):
            return self
        columns = (replace(c, cells=[c.cells[row] for row in rows]) for c in self.columns)
        kept = tuple(column for column in columns if column.header or any(column.cells) or self.turned)
        return replace(self, columns=kept, numbers=[self.numbers[row] for row in rows])

    def without(self, rows: dict[int, str], warnings: list[str]) -> "Table":
        """Leaves out these rows, each with a warning that says as what."""
        for why in dict.fromkeys(rows.values()):
            found = sorted(row for row in rows if rows[row] == why)
            start = next(
                (c.cells[found[0]] for c in self.columns if c.cells[found[0]] and not c.is_secret), ""
            )
            warnings.append(f'{self.place()}: left out {self.rows_named(found)} ("{start[:40]}"), as {why}.')
        return self.only([row for row in range(len(self)) if row not in rows]) if rows else self

    def check_widths(self) -> None:
        """In a text file, a separator that should have been in quotes shifts the rest of its row."""
        for column in self.columns if self.sheet.separator and not self.turned else ():
            if column.index >= self.width:
                number = self.numbers[next(row for row, cell in enumerate(column.cells) if cell)]
                count = len(self.sheet.rows[self.sheet.numbers.index(number)])
                cause = f"this row has {count} cells, but the header has {self.width}. A cell that holds "
                cause += f'"{self.sheet.separator}" needs quotation marks; or give ' + option("separator")
                raise self.sheet.error(cause + " or " + option("header_row") + ".", number)

    def named(self, asker: str, names: str | Sequence[str]) -> list[Column]:
        """The columns that an option names by header, letter or number. One string may list several."""
        parts = names.split(",") if isinstance(names, str) else list(names)
        found: list[Column] = []
        while parts:
            # A header may itself hold commas, so the longest run of parts that fits is taken.
            runs = (end for end in range(len(parts), 0, -1) if self.called(",".join(parts[:end])))
            if end := next(runs, 0):
                found += self.called(",".join(parts[:end]))
            elif parts[0].strip():
                titles = [column.title for column in self.columns]
                hint = did_you_mean(parts[0], titles) or f" The columns are {listed(titles, most=12)}."
                raise self.error(asker + f' names "{parts[0].strip()}", which is not a column.{hint}')
            parts = parts[end or 1 :]
        return list(dict.fromkeys(found))

    def called(self, name: str) -> list[Column]:
        wanted = fold(name).replace(" ", "")
        by_header = [column for column in self.columns if fold(column.title).replace(" ", "") == wanted]
        by_header = by_header or [c for c in self.columns if fold(c.key) == fold(name)]
        return by_header or [
            column
            for column in self.columns
            if wanted.removeprefix("column") in (column_letter(column.index).lower(), str(column.index + 1))
        ]


def tidy(text: str) -> str:
    """Without stray spaces, and with one spelling for what looks the same."""
    return (text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))).strip()


def make_table(sheet: Sheet) -> Table:
    """Without notes and totals."""
    table, warnings = cut_table(sheet), list[str]()
    table = table.without(stray_rows(table), warnings)
    table.check_widths()
    return replace(table, warnings=tuple(warnings))


def cut_table(sheet: Sheet, header_row: int | None = None) -> Table:
    """Every row below the header, which is looked for unless its row is given."""
    if not sheet.rows:
        raise sheet.error("the sheet is empty.")
    if (widest := max(map(len, sheet.rows))) > MAX_COLUMNS:
        raise sheet.error(f"there are more than {MAX_COLUMNS:,} columns, which is the limit.")
    if header_row and header_row not in sheet.numbers:
        raise sheet.error(option("header_row") + " names this row, but it is empty.", header_row)
    at = sheet.numbers.index(header_row) if header_row else find_header(sheet.rows)
    if header_row == 0:
        headers, start, origin = [""] * widest, at, None
    else:
        at, headers, start, origin = _headers(sheet.rows, at)
    columns, numbers = [], sheet.numbers[start:]
    for index, (header, *cells) in enumerate(zip_longest(headers, *sheet.rows[start:], fillvalue="")):
        tidied = {cell: tidy(cell) for cell in set(cells)}
        columns.append(Column(index, " ".join(tidy(header).split()), list(map(tidied.__getitem__, cells))))
    for (top, left), (bottom, right) in sheet.merged:
        first, end = bisect_left(numbers, top + 1), bisect_right(numbers, bottom + 1)
        if numbers[first : first + 1] == [top + 1] and left < len(columns):
            for column in columns[left : right + 1 if left else 1]:  # across from the margin, it is a heading
                column.cells[first:end] = [columns[left].cells[first]] * (end - first)
    kept = _told_apart([column for column in columns if column.header or any(column.cells)])
    if not kept:
        raise sheet.error("the sheet is empty.")
    number = 0 if header_row == 0 else sheet.numbers[at]
    return Table(sheet, number, kept, numbers, origin=origin, width=len(headers))


def _told_apart(columns: list[Column]) -> tuple[Column, ...]:
    seen = Counter[str]()
    for column in columns:
        seen[fold(column.title)] += 1
        column.repeat = seen[fold(column.title)]
    return tuple(columns)


def verbatim_table(sheet: Sheet) -> Table:
    """The first row as the header, and every cell with its spaces."""
    width = max(map(len, sheet.rows), default=1)
    cells = zip(*(row + [""] * (width - len(row)) for row in sheet.rows or [[""]]), strict=True)
    columns = [Column(index, header, rest) for index, (header, *rest) in enumerate(cells)]
    kept = tuple(c for c in columns if c.index == 0 or c.header or any(map(str.strip, c.cells)))
    return Table(sheet, sheet.numbers[0] if sheet.rows else 1, kept, sheet.numbers[1:])


def _filled(row: Sequence[str]) -> set[int]:
    return {index for index, cell in enumerate(row) if cell.strip()}


def find_header(rows: Sequence[Sequence[str]]) -> int:
    """The first row that is about as full as any, and has a cell over nearly every column in use."""
    top = [_filled(row) for row in rows[:_TOP]]
    use = Counter(index for filled in top for index in filled)
    common = sorted(index for index, count in use.items() if count > len(top) / 3)
    fullest = max(map(len, top))
    for at, filled in enumerate(top):
        if at + 1 < len(top) and _spans_the_choices(rows[at], rows[at + 1]):
            return at
        if at + 1 < len(top) and 0 in filled - top[at + 1] and _subdivides(rows[at], rows[at + 1]):
            filled = filled | top[at + 1]
        bare = sum(index not in filled for index in common[1:])  # the first column often has no header
        corner = fullest == 2 and filled == set(common[1:])
        is_remark = rows[at][0].startswith(("# ", "//")) and len(rows[at][0]) > 3 and len(filled) < fullest
        if (len(filled) >= 0.6 * fullest or corner) and bare <= (len(common) - 1) // 4 and not is_remark:
            return at
    return next(at for at, filled in enumerate(top) if len(filled) >= 0.6 * fullest)


def _spans_the_choices(row: Sequence[str], below: Sequence[str]) -> bool:
    """`Name, Choices`, merged over several columns, with the first person right below."""
    cells = [cell for cell in row if cell.strip()]
    is_header = len(cells) > 1 and NAME.make_up(row[0]) and CHOICE.make_up(cells[-1])
    return is_header and bool(below[0].strip()) and not NAME.within(below[0])


def _headers(rows: Sequence[list[str]], at: int) -> tuple[int, list[str], int, str | None]:
    """The header's row, its texts, the first row below it, and the program that writes such headers."""
    for row in range(at + 1, min(at + 3, len(rows))):
        if any(re.match(r'\s*\{"?importid', cell, re.IGNORECASE) for cell in rows[row]):
            return row - 1, rows[row - 1], row + 1, "Qualtrics"
    below = rows[at + 1] if at + 1 < len(rows) else []
    if _repeats_in_words(rows[at], below):
        return at + 1, below, at + 2, "Qualtrics"
    if at and _repeats_in_words(rows[at - 1], rows[at]):
        return at, rows[at], at + 1, "Qualtrics"
    if _subdivides(rows[at], below):
        return at, _joined(rows[at], below), at + 2, None
    if at and _subdivides(rows[at - 1], rows[at]):
        return at, _joined(rows[at - 1], rows[at]), at + 1, None
    return at, rows[at], at + 1, None


def _repeats_in_words(codes: list[str], texts: list[str]) -> bool:
    """Qualtrics' two header rows: `Q2_1` over `Rank these - Pottery`."""
    pairs = list(zip(map(fold, codes), map(fold, texts), strict=False))
    same = sum(code == text.replace(" ", "") != text for code, text in pairs)
    asked = [text for code, text in pairs if re.fullmatch(r"q\d+_\d+", code)]
    stems = {text.partition(" - ")[0] for text in asked}
    return same >= 2 or (len(asked) > len(stems) and all(" - " in text for text in asked))


def _subdivides(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """Whether `upper` holds headings, often merged cells, over groups of the headers in `lower`."""
    above, below = _filled(upper), _filled(lower)
    spanned = {index for index in below - above if index > min(above)}
    labels = [fold(lower[index]) for index in sorted(below)]
    has_fillers = not set(labels).isdisjoint(_SECOND_ROW_FILLERS)
    if len(above) < 2 or not spanned:
        return has_fillers and set(labels) <= set(_SECOND_ROW_FILLERS)
    period = sorted(above & below)[-2:]
    if len(period) == 2 and period[1] - period[0] > 1 and min(above & below) <= min(spanned):
        first, second = (lower[index : index + 2] for index in period)
        if first == second and not upper[period[0] + 1].strip():
            return True
    is_text = not any(re.fullmatch(r"[-\d.,]+", label) for label in labels)
    is_wide = len(spanned) >= len(below) / 3 and max(above) in below
    return min(above) < min(below) and is_text and (is_wide or has_fillers)


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    headers, heading = [], ""
    for top, bottom in zip_longest(map(tidy, upper), map(tidy, lower), fillvalue=""):
        heading = top or heading
        if not bottom or bottom.lower() in _SECOND_ROW_FILLERS:
            headers.append(top)
        else:
            headers.append(f"{heading} [{bottom}]" if heading else bottom)
    return headers


def _adds_up(table: Table, row: int) -> bool:
    columns = ([whole(text) or 0 for text in column.cells[: row + 1]] for column in table.columns[:30])
    return any(0 < max(above) < last == sum(above) for *above, last in columns)


def stray_rows(table: Table) -> dict[int, str]:
    """Notes, totals and repeats of the header: what is no data in a table of any kind."""
    found: dict[int, str] = {}
    first = table.columns[0]
    headers = [fold(column.header) for column in table.columns]
    repeats = {text for text in set(first.cells) if fold(text) == headers[0]}
    notes = {text for text in first.answers if _NEVER_A_NAME.fullmatch(text) or _REMARK.match(text)}
    for row, text in enumerate(first.cells):
        if text in notes:
            found[row] = "a note or total"
        elif text in repeats and [fold(column.cells[row]) for column in table.columns] == headers:
            found[row] = "a repeat of the header"
    for row in range(len(table) - 1, max(0, len(table) - 11), -1) if sum(map(bool, headers)) > 1 else ():
        cells = [column.cells[row] for column in table.columns if column.cells[row]] or [""]
        set_off = table.numbers[row] > table.numbers[row - 1] + 1
        is_note = len(cells) == 1 and (_NOTE.match(cells[0]) or len(cells[0].split()) > (3 if set_off else 6))
        is_total = TOTAL.make_up(cells[0]) or (TOTAL.within(cells[0]) and _adds_up(table, row))
        if row not in found and not is_note and not is_total:
            break
        found.setdefault(row, "a note or total")
    return found

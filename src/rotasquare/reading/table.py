"""From a sheet to columns under their headers, past titles, notes and repeated header rows."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from rotasquare.model.errors import InputError, did_you_mean
from rotasquare.model.names import fold
from rotasquare.model.words import listed
from rotasquare.reading.columns import Column
from rotasquare.reading.files.limits import MAX_COLUMNS
from rotasquare.reading.files.sheet import Sheet, column_letter
from rotasquare.reading.vocabulary import CHOICE, NAME

_TOP = 60  # rows among which the header is looked for
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff")) | {0xA0: " "}
_SECOND_ROW_FILLERS = ("", "response", "open-ended response")
_TOTAL = re.compile(r"(totals?|sum(me)?|average|mean|count|gesamt):?", re.IGNORECASE)  # or a surname
_NEVER_A_NAME = re.compile(
    r"(capacity|(sub|grand )totals?|total (points|tokens|score|bids|votes|seats|places)):?", re.IGNORECASE
)


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    header_row: int
    columns: tuple[Column, ...]  # those with a header or a filled cell
    numbers: list[int]  # of each row, as a spreadsheet shows it
    warnings: tuple[str, ...] = ()
    origin: str | None = None  # the program whose export this evidently is
    turned: bool = False  # whether its rows are the sheet's columns

    def __len__(self) -> int:
        return len(self.numbers)

    def error(self, cause: str, row: int | None = None, column: Column | None = None) -> InputError:
        """`row` counts from 0 among the rows of this table."""
        return InputError(f"{self.place(row, column)}: {cause}")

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
        return replace(self, columns=tuple(columns), numbers=[c.index + 1 for c in rest], turned=True)

    def only(self, rows: Sequence[int]) -> "Table":
        if len(rows) == len(self):
            return self
        columns = (Column(c.index, c.header, [c.cells[row] for row in rows]) for c in self.columns)
        return replace(self, columns=tuple(columns), numbers=[self.numbers[row] for row in rows])

    def own(self, columns: Iterable[Column]) -> list[Column]:
        """The same columns, from this selection of their rows."""
        by_index = {column.index: column for column in self.columns}
        return [by_index[column.index] for column in columns]

    def named(self, option: str, names: str | Sequence[str]) -> list[Column]:
        """The columns that an option names by header, letter or number. One string may list several."""
        parts = names.split(",") if isinstance(names, str) else list(names)
        found: list[Column] = []
        while parts:
            # A header may itself hold commas, so the longest run of parts that fits is taken.
            runs = (end for end in range(len(parts), 0, -1) if self._called(",".join(parts[:end])))
            if end := next(runs, 0):
                found += self._called(",".join(parts[:end]))
            elif parts[0].strip():
                titles = [column.title for column in self.columns]
                hint = did_you_mean(parts[0], titles) or f" The columns are {listed(titles, most=12)}."
                raise self.error(f'{option} names "{parts[0].strip()}", which is not a column.{hint}')
            parts = parts[end or 1 :]
        return list(dict.fromkeys(found))

    def _called(self, name: str) -> list[Column]:
        wanted = fold(name).replace(" ", "")
        by_header = [column for column in self.columns if fold(column.title).replace(" ", "") == wanted]
        return by_header or [
            column
            for column in self.columns
            if wanted.removeprefix("column") in (column_letter(column.index).lower(), str(column.index + 1))
        ]


def tidy(text: str) -> str:
    """Without stray spaces, and with one spelling for what looks the same."""
    return (text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))).strip()


def make_table(sheet: Sheet, header_row: int | None = None, *, plain: bool = False) -> Table:
    """With `plain`, the header is one row and every row below it is kept."""
    if not sheet.rows:
        raise sheet.error("the sheet is empty.")
    if max(map(len, sheet.rows)) > MAX_COLUMNS:
        raise sheet.error(f"there are more than {MAX_COLUMNS:,} columns, which is the limit.")
    if header_row is not None and header_row not in sheet.numbers:
        raise sheet.error("--header-row names this row, but it is empty.", header_row)
    at = find_header(sheet.rows) if header_row is None else sheet.numbers.index(header_row)
    at, headers, start, origin = (at, sheet.rows[at], at + 1, None) if plain else _headers(sheet.rows, at)
    kept, warnings = (range(start, len(sheet.rows)), []) if plain else _body(sheet, at, start)
    _check_widths(sheet, len(headers), kept)
    columns = []
    for index, (header, *cells) in enumerate(
        zip_longest(headers, *(sheet.rows[row] for row in kept), fillvalue="")
    ):
        tidied = {cell: tidy(cell) for cell in set(cells)}
        if tidy(header) or any(tidied.values()):
            columns.append(
                Column(index, " ".join(tidy(header).split()), list(map(tidied.__getitem__, cells)))
            )
    numbers = [sheet.numbers[row] for row in kept]
    return Table(sheet, sheet.numbers[at], tuple(columns), numbers, tuple(warnings), origin)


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


def _subdivides(upper: list[str], lower: list[str]) -> bool:
    """Whether `upper` holds headings, often merged cells, over groups of the headers in `lower`."""
    above, below = _filled(upper), _filled(lower)
    spanned = {index for index in below - above if index > min(above)}
    if len(above) < 2 or not spanned:
        return False
    labels = [fold(lower[index]) for index in sorted(below)]
    period = sorted(above & below)[-2:]
    if len(period) == 2 and period[1] - period[0] > 1 and min(above & below) <= min(spanned):
        first, second = (lower[index : index + 2] for index in period)
        if first == second and not upper[period[0] + 1].strip():
            return True
    is_text = not any(re.fullmatch(r"[-\d.,]+", label) for label in labels)
    return min(above) < min(below) and is_text and max(above) in below and len(spanned) >= len(below) / 3


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    headers, heading = [], ""
    for top, bottom in zip_longest(map(tidy, upper), map(tidy, lower), fillvalue=""):
        heading = top or heading
        if bottom.lower() in _SECOND_ROW_FILLERS:
            headers.append(top)
        else:
            headers.append(f"{heading} [{bottom}]" if heading else bottom)
    return headers


def _body(sheet: Sheet, header: int, start: int) -> tuple[list[int], list[str]]:
    """The rows of data, and a warning for each other row below the header."""
    rows, end = sheet.rows, len(sheet.rows)
    while end - start > 1 and len(rows) - end < 10 and _is_footer(sheet, end - 1, len(_filled(rows[header]))):
        end -= 1
    heading = fold("".join(rows[header]))
    first = rows[header][0].strip().casefold()
    repeats = {
        row
        for row in range(start, end)
        if rows[row][0].strip().casefold() == first and fold("".join(rows[row])) == heading
    }
    totals = {row for row in range(start, end) if _NEVER_A_NAME.fullmatch(rows[row][0].strip())}
    left_out = repeats | totals
    warnings = [
        f'{sheet.place(sheet.numbers[row])} ("{rows[row][min(_filled(rows[row]))].strip()[:40]}") was left '
        f"out as {'a repeat of the header' if row in repeats else 'a note or total'}."
        for row in [*sorted(left_out)[:20], *range(end, len(rows))]
    ]
    return [row for row in range(start, end) if row not in left_out], warnings


def _is_footer(sheet: Sheet, at: int, width: int) -> bool:
    cells = [cell.strip() for cell in sheet.rows[at] if cell.strip()]
    if width < 2:
        return False
    if _TOTAL.fullmatch(cells[0]) or _NEVER_A_NAME.fullmatch(cells[0]):
        return True
    set_off = sheet.numbers[at] > sheet.numbers[at - 1] + 1
    reads_as_a_note = re.match(
        r"[#*]|[^:]{3,30}: |(exported|generated|printed|end of)\b", cells[0], re.IGNORECASE
    )
    return len(cells) == 1 and (bool(reads_as_a_note) or len(cells[0].split()) > (3 if set_off else 6))


def _check_widths(sheet: Sheet, width: int, rows: Iterable[int]) -> None:
    """In a text file, a separator that should have been in quotes shifts the rest of its row."""
    for at in rows if sheet.separator else ():
        row = sheet.rows[at]
        if len(row) > width and "".join(row[width:]).strip():
            raise sheet.error(
                f"this row has {len(row)} cells, but the header has {width}. A cell that holds "
                f'"{sheet.separator}" needs quotation marks; or give --separator or --header-row.',
                sheet.numbers[at],
            )

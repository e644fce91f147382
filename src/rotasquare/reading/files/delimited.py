"""From text to rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from rotasquare.model.errors import InputError
from rotasquare.reading.files.limits import MAX_POSITIONS, TOO_WIDE
from rotasquare.reading.files.sheet import Sheet

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|"}  # on a tie the rarer in prose wins

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\r?\n', re.IGNORECASE)
_GUARDED = re.compile(r"""'([' ]*[=+\-@\t\r].*)|="([^"]*)\"""", re.DOTALL)
_MARKDOWN = re.compile(r"^(?:```\w*|\|[-:| ]*---[-:| ]*)(?=\r?$)", re.MULTILINE)  # a fence, or a table's rule
_END = "\x00"  # never in decoded text, so it shows whether the last quotation was closed
_SAMPLE_ROWS = 300


def split_text(file: str, text: str, separator: str | None = None) -> Sheet:
    separator = None if separator is None else _given_separator(separator)
    text, first = _MARKDOWN.sub("", text) if "```" in text or "|" in text[:1000] else text, 1
    if declared := _DECLARED.match(text):
        separator, text, first = separator or _given_separator(declared[1]), text[declared.end() :], 2
    separator = separator or _sniff(text)
    sheet = Sheet(file, None, [], [], separator=separator)
    if len(text) > MAX_POSITIONS and _surely_filled(text, separator) > MAX_POSITIONS:
        raise sheet.error(TOO_WIDE)
    _fill(sheet, text, first)
    _unwrap(sheet)
    _check_last_row(sheet, text)
    if "'" in text or '="' in text:
        for row in sheet.rows:
            row[:] = [_unguarded(cell) if cell.startswith(("'", "=")) else cell for cell in row]
    return sheet


def _given_separator(given: object) -> str:
    separator = {**SEPARATORS, "\\t": "\t", "space": " "}.get(str(given).lower(), str(given))
    if len(separator) != 1 or separator in '"\r\n\x00':
        raise InputError(f'The separator must be one character or "tab", not {given!r}.')
    return separator


def _records(text: str, separator: str) -> Iterator[list[str]]:
    # A space before an opening quotation mark is a typing habit; any other belongs to the cell.
    spaced = separator != " " and f'{separator} "' in text and f'{separator}"' not in text
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=spaced)


def _sample(text: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows.extend(islice((row for row in _records(text, separator) if "".join(row).strip()), _SAMPLE_ROWS))
    return rows


def _sniff(text: str) -> str:
    """The separator that splits nearly every row, and most of them into equally many cells."""
    head = text[:500_000]
    samples = {separator: _sample(head, separator) for separator in SEPARATORS.values()}
    if all(len(row) == 1 for rows in samples.values() for row in rows):  # whole rows may be in quotes
        head = "\n".join(row[0] for row in samples[","])
        samples = {separator: _sample(head, separator) for separator in samples}
    widths = {mark: Counter(len(row) for row in rows if len(row) > 1) for mark, rows in samples.items()}
    most = max(counts.total() for counts in widths.values())
    if not most:
        return ","
    likely = [mark for mark, counts in widths.items() if counts.total() >= 0.8 * most]
    return max(likely, key=lambda mark: max(widths[mark].values()))


def _surely_filled(text: str, separator: str) -> int:
    """A quick lower bound on the filled cells, so that a huge table is refused without being split."""
    if '"' in text:
        return 0
    before_a_blank = 2 * text.count(2 * separator) + sum(text.count(separator + end) for end in " \r\n")
    return text.count(separator) - before_a_blank


def _fill(sheet: Sheet, text: str, first: int) -> None:
    assert sheet.separator is not None
    number, width = first - 1, 0
    shared: dict[str, str] = {}  # answers repeat, so keep each spelling once
    try:
        for number, row in enumerate(_records(f"{text}\n{_END}", sheet.separator), first):
            if row and row[-1].endswith(_END):
                if row != [_END]:
                    raise sheet.error("a quotation mark is never closed. Is the file cut off?", number)
            elif "".join(row).strip():
                width = max(width, len(row))
                if width * (len(sheet.rows) + 1) > MAX_POSITIONS:
                    raise sheet.error(TOO_WIDE)
                sheet.rows.append(list(map(shared.setdefault, row, row)))
                sheet.numbers.append(number)
    except csv.Error:
        raise sheet.error(
            "a cell is far too long, or a quotation mark is never closed.", number + 1
        ) from None


def _unwrap(sheet: Sheet) -> None:
    """Splits rows that a spreadsheet saved whole as one quoted cell."""
    assert sheet.separator is not None
    inner = {
        at: parts[0]
        for at, row in enumerate(sheet.rows)
        if sheet.separator in row[0]
        and not any(row[1:])
        and len(parts := _sample(row[0], sheet.separator)) == 1
    }
    if not inner:
        return
    plain = Counter(len(row) for row in sheet.rows if any(row[1:]))
    width = (plain or Counter(map(len, inner.values()))).most_common(1)[0][0]
    if not plain and width < 3 and len(inner) < len(sheet.rows):
        return  # one column of names such as "Lee, Ann"
    if max(map(len, inner.values())) * len(sheet.rows) > MAX_POSITIONS:
        raise sheet.error(TOO_WIDE)
    for at, row in inner.items():
        if not plain or (len(row) == width and (width > 2 or len(sheet.rows[at]) == 1)):
            sheet.rows[at] = row


def _check_last_row(sheet: Sheet, text: str) -> None:
    widths = {len(row) for row in sheet.rows[:-1] if len(row) > 1}
    if len(sheet.rows) < 4 or len(widths) != 1 or text.endswith(("\n", "\r")):
        return
    if 1 < len(sheet.rows[-1]) < (width := widths.pop()):
        raise sheet.error(
            f"the file ends after {len(sheet.rows[-1])} of this row's {width} cells, so it seems cut off. "
            "If it is whole, end it with a line break.",
            sheet.numbers[-1],
        )


def _unguarded(cell: str) -> str:
    """Without what keeps a spreadsheet from taking text for a formula or number: `'=1+1`, `="007"`."""
    guarded = _GUARDED.fullmatch(cell)
    return cell if guarded is None else guarded[1] or guarded[2]

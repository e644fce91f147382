"""How cells repeat down columns and along rows, which tells choices from ratings, codes and free text."""

from collections import Counter
from collections.abc import Sequence

from rotasquare.model.names import fold
from rotasquare.reading.cells import is_blank, whole
from rotasquare.reading.columns import Column
from rotasquare.reading.guess.headers import numbered_runs

_SAMPLE_ROWS = 200


def recur(columns: Sequence[Column]) -> bool:
    """Items come up again and again, as free text does not."""
    cells = [fold(text) for column in columns for text in column.cells[:2000] if not is_blank(text)]
    return len(set(cells)) <= max(12, 0.8 * len(cells))


def _rows(columns: Sequence[Column]) -> list[list[str]]:
    rows = zip(*(column.cells[:_SAMPLE_ROWS] for column in columns), strict=True)
    return [[fold(text) for text in row if not is_blank(text) and text != "0"] for row in rows]


def repeat_in_rows(columns: Sequence[Column], share: float = 0.6) -> bool:
    """Whether many rows have a text twice, as ratings do and choices do not."""
    rows = [row for row in _rows(columns) if len(row) > 1]
    return sum(len(set(row)) < len(row) for row in rows) > max(1, share * len(rows))


def are_choices(columns: Sequence[Column], *, distinct: bool = True, shared: float = 0.4) -> bool:
    """The columns draw on the same names, and a row seldom repeats one."""
    rows = _rows(columns)
    homes = Counter(text for column in columns for text in column.folded)
    cells = [text for row in rows for text in row]
    overlap = sum(homes[text] > 1 for text in cells) >= shared * len(cells)
    unrepeated = sum(len(set(row)) == len(row) for row in rows) >= 0.75 * len(rows)
    return len(columns) > 1 and overlap and (unrepeated or not distinct)


def could_be_codes(columns: Sequence[Column]) -> bool:
    """Numbered columns with too many numbers for ranks, and without the repeats that scores would have."""
    runs = numbered_runs(columns)
    if sum(map(len, runs)) != len(columns) or any(c.share(lambda t: whole(t) is None) for c in columns):
        return False
    rows = [row for run in runs for row in _rows([each.column for each in run]) if len(row) > 2]
    codes = {text for row in rows for text in row}
    return (
        len(rows) >= 8
        and max(map(len, runs)) < len(codes) <= sum(map(len, rows)) / 3
        and all(len(set(row)) == len(row) for row in rows)
        and len(set(map(frozenset, rows))) > 2
    )

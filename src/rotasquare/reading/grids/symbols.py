"""Tells symbols from marks for an empty cell, and names the symbols that a square does not show."""

import itertools
import re
import string
from collections import Counter
from collections.abc import Collection, Iterator

_NUMBERED = re.compile(r"(\D*?)(\d{1,9})")
_DOTS = ".·…"


def empty_marks(counts: Counter[str], order: int) -> set[str]:
    """Blanks and dots. Where there are neither, a customary stand-in that is unlike the other symbols."""
    if marks := {text for text in counts if not text.strip(_DOTS)}:
        return marks
    odd = {text for text in counts if not text[0].isalnum()}
    if len(odd) == 1 and odd <= {"-1", "-", "_", "?", "*"}:
        return odd
    from_one = counts.keys() <= {str(number) for number in range(order + 1)}
    # One wrong cell in a full square that counts from 0 makes only order + 1 zeros.
    return {"0"} & counts.keys() if from_one and (str(order) in counts or counts["0"] > order + 1) else set()


def all_symbols(shown: Collection[str], order: int) -> list[str]:
    """The symbols shown and as many more of their kind as the order needs, in their natural order."""
    unused = (symbol for symbol in _series(shown, order) if symbol not in shown)
    return sorted([*shown, *itertools.islice(unused, order - len(shown))], key=_natural)


def _series(shown: Collection[str], order: int) -> Iterator[str]:
    parts = [found for symbol in shown if (found := _NUMBERED.fullmatch(symbol))]
    if len(parts) == len(shown) and len({part[1] for part in parts}) <= 1:
        prefix, numbers = parts[0][1] if parts else "", [int(part[2]) for part in parts] or [1]
        width = max((len(part[2]) for part in parts if part[2].startswith("0")), default=1)
        first = min(1, *numbers) if max(numbers) <= order else min(numbers)
        yield from (f"{prefix}{number:0{width}}" for number in itertools.count(first))
    for alphabet in (string.ascii_uppercase, string.ascii_lowercase):
        if set(shown) <= set(alphabet):
            yield from alphabet
    yield from (f"new{number}" for number in itertools.count(1))


def _natural(symbol: str) -> tuple[str, int, str]:
    parts = _NUMBERED.fullmatch(symbol)
    return (parts[1], int(parts[2]), symbol) if parts else (symbol, -1, symbol)

"""Names and orders the rounds that the answers hold."""

import re
from collections.abc import Sequence

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.model.checks import Names
from rotasquare.model.names import Directory, fold
from rotasquare.reading.cells import is_round_name
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.dates import timelines
from rotasquare.reading.table import Table

_NUMBERED = re.compile(r"(\D*?)\s*(\d{1,9})")
_LABEL = re.compile(r"\d{1,2}|\w|[IVX]+")
_EDGES = " \t-–—:;,._?*#()[]"


def rounds_of_cells(table: Table, column: Column, context: Context) -> tuple[Names, Ints]:
    """The rounds in a column, and the round of each row."""
    if "" in column.cells:
        raise table.error_at(column, "", "this row names no round.")
    spelling: dict[str, str] = {}
    canonical = {text: spelling.setdefault(fold(text), text) for text in dict.fromkeys(column.cells)}
    names = in_order(list(spelling.values()), table.place(None, column), context)
    position = {name: at for at, name in enumerate(names)}
    return names, np.fromiter((position[canonical[text]] for text in column.cells), np.int64, len(table))


def in_order(names: list[str], place: str, context: Context) -> Names:
    """Sorted only by full dates, or by one prefix and a number. July to June stays as it is."""
    numbered = [match for name in names if (match := _NUMBERED.fullmatch(name))]
    if len(numbered) == len(names) and len({fold(match[1]) for match in numbered}) == 1:
        return tuple(match[0] for match in sorted(numbered, key=lambda match: int(match[2])))
    orders = {tuple(name for _, name in sorted(zip(line, names, strict=True))) for line in timelines(names)}
    if len(orders) > 1:
        context.warnings.append(
            f"{place}: the dates could have the day or the month first, so the rounds stay in the order in "
            "which they appear. Write them as 2026-03-28, or give the order with --rounds."
        )
    return orders.pop() if len(orders) == 1 else tuple(names)


def are_rounds(labels: Sequence[str], context: Context) -> bool:
    """Whether they read as times, or are rounds that the items table or --rounds names."""
    known = (context.catalogue and context.catalogue.rounds) or context.options.rounds
    if isinstance(known, tuple) and all(map(Directory(known, "round").matches, labels)):
        return True
    return all(map(is_round_name, labels))


def distinguishing(texts: Sequence[str]) -> list[str]:
    """Headings without the words that they all share: `Pick for Block 1` becomes `Block 1`."""
    parts = [text.strip(_EDGES).split() for text in texts]
    while all(len(part) > 1 for part in parts) and len({fold(part[-1]) for part in parts}) == 1:
        parts = [part[:-1] for part in parts]
    while all(len(part) > 1 for part in parts) and len({fold(part[0]) for part in parts}) == 1:
        if all(_LABEL.fullmatch(part[1].strip(_EDGES)) for part in parts):
            break  # a bare number or letter would say too little
        parts = [part[1:] for part in parts]
    names = [_balanced(" ".join(part).strip(_EDGES)) for part in parts]
    if all(names) and len(set(map(fold, names))) == len(names):
        return names
    return [f"Round {number}" for number in range(1, len(names) + 1)]


def _balanced(text: str) -> str:
    return text + ")" * (text.count("(") > text.count(")"))

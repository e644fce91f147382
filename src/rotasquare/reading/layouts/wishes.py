"""What every layout is, and what it yields."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from rotasquare.model.arrays import Floats, Ints
from rotasquare.model.checks import Names
from rotasquare.reading.columns import Column
from rotasquare.reading.table import Table

NOTHING = -1  # in place of an item


@dataclass(frozen=True)
class Entries:
    """One rank or score each, with the cell that it came from."""

    row: Ints
    column: Ints  # a `Column.index`
    item: Ints
    round: Ints  # 0 where the answers have no rounds
    amount: Floats

    @staticmethod
    def of(column: Column, item: Ints | int, when: Ints | int, amount: Floats | float) -> "Entries":
        """From one value, or one for each row. Rows with no item or with a NaN amount are left out."""
        shape = len(column.cells)
        items, amounts = np.broadcast_to(item, shape), np.broadcast_to(amount, shape).astype(float)
        rows = np.flatnonzero((items != NOTHING) & ~np.isnan(amounts))
        columns = np.full(len(rows), column.index)
        return Entries(rows, columns, items[rows], np.broadcast_to(when, shape)[rows], amounts[rows])

    @staticmethod
    def joined(parts: list["Entries"]) -> "Entries":
        return Entries(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def where(self, kept: np.ndarray) -> "Entries":
        return Entries(*(array[kept] for array in vars(self).values()))


@dataclass(frozen=True, kw_only=True)
class Wishes:
    entries: Entries
    kind: str
    items: Names
    rounds: Names | None = None
    choices: int | None = None  # the choice columns in one list, where the layout has them
    categories: dict[str, Names] = field(default_factory=dict)


class Evidence(IntEnum):
    """How strongly a table suggests a layout."""

    POSSIBLE = 1
    SHAPE = 2  # the cells have its structure
    WORDS = 3  # and the headers or the items table agree
    ROWS = 4  # each person has several rows, which no simpler layout explains


@dataclass(frozen=True)
class Layout:
    """A way to read a table. It is found on all the rows, and then applied to those that count."""

    name: str
    columns: list[Column]  # those that hold the wishes
    evidence: Evidence
    read: Callable[[Table, Ints], Wishes]  # given the table, and the person of each row
    several_rows: bool = False  # for each person
    person: list[Column] = field(default_factory=list)  # the name columns, where finding it needed them

"""A row for each wish: its rank, and the item written under its round."""

from functools import partial

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.model.names import fold
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.layouts.amounts import amounts
from rotasquare.reading.layouts.item_names import ItemNames
from rotasquare.reading.layouts.long import amount_column, settle_amounts
from rotasquare.reading.layouts.round_names import are_rounds
from rotasquare.reading.layouts.several_rows import Repeats
from rotasquare.reading.layouts.wishes import NOTHING, Entries, Evidence, Layout, Wishes
from rotasquare.reading.table import Table
from rotasquare.reading.vocabulary import RANK


def find(rows: Repeats, context: Context) -> Layout | None:
    amount = amount_column(rows, context)
    if amount is None:
        return None
    rest = [column for column in rows.others if column is not amount and column.header]
    timed = [column for column in rest if are_rounds([column.header], context) and not column.holds_times]
    rounds = timed if len(timed) > 1 else _one_filled(rest) or _sharing_items(rest, rows)
    one_wish_each = rounds is timed and RANK.make_up(amount.header) and _one_filled(timed)
    if not (rows.often or context.options.layout or one_wish_each):
        return None
    are_numbers = all(column.holds_numbers for column in rounds if column.filled)
    if len(rounds) < 2 or (are_numbers and not RANK.make_up(amount.header)):
        return None
    read = partial(_read, amount, rounds, context)
    return Layout(
        "ranked-cells", [amount, *rounds], Evidence.ROWS, read, several_rows=True, person=rows.person
    )


def _one_filled(columns: list[Column]) -> list[Column]:
    """Columns of which nearly every row fills exactly one."""
    sparse = [column for column in columns if column.filled < len(column.cells) and not column.is_aside]
    filled = [sum(map(bool, row)) for row in zip(*(column.cells[:300] for column in sparse), strict=True)]
    return sparse if len(sparse) > 1 and filled.count(1) >= 0.9 * len(filled) else []


def _sharing_items(columns: list[Column], rows: Repeats) -> list[Column]:
    """Columns that draw on the same names or that are mostly blank, with any unused ones among them."""
    texts = [c for c in columns if c in rows.varying and not c.holds_numbers and not c.is_aside]
    names = {column: set(map(fold, column.answers)) for column in texts[:100]}
    found = [
        column
        for column in names
        if column.filled < 0.7 * len(column.cells)
        or any(
            len(names[column] & names[other]) > len(names[column]) / 2
            for other in names
            if other is not column
        )
    ]
    unused = [
        c for c in columns if found and not c.filled and not c.is_aside and c.index > found[0].index - 2
    ]
    return sorted(found + unused, key=lambda column: column.index) if len(found) > 1 else []


def _read(amount: Column, rounds: list[Column], context: Context, table: Table, people: Ints) -> Wishes:
    amount, *rounds = table.own([amount, *rounds])
    if len({fold(column.header) for column in rounds}) < len(rounds):
        raise table.error("two rounds have the same header.")
    names, (values,) = ItemNames(table, context, zero_is_blank=True), amounts(table, [amount], context)
    chosen = [names.of_cells(column) for column in rounds]
    for row in np.flatnonzero(np.isnan(values) & (np.max(chosen, axis=0) != NOTHING)).tolist():
        raise table.error("this wish has no rank.", row, amount)
    entries = Entries.joined([Entries.of(amount, items, at, values) for at, items in enumerate(chosen)])
    items = names.names()
    kind, entries = settle_amounts(table, entries, people, (len(items), len(rounds)), amount, context)
    return Wishes(entries=entries, kind=kind, items=items, rounds=tuple(column.header for column in rounds))

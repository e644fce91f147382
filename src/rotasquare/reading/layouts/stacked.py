"""A matrix or choices with a row for each person and round; or a row for each item, with rounds across."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.reading.cells import is_round_name
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.layouts.amounts import amounts
from rotasquare.reading.layouts.item_names import ItemNames
from rotasquare.reading.layouts.long import settle_amounts
from rotasquare.reading.layouts.round_names import are_rounds, rounds_of_cells
from rotasquare.reading.layouts.several_rows import Repeats
from rotasquare.reading.layouts.wishes import Entries, Evidence, Layout, Wishes
from rotasquare.reading.table import Table
from rotasquare.reading.vocabulary import ROUND, SESSION

_WHEN = ROUND | SESSION


def find(
    rows: Repeats, context: Context, within: Callable[[Sequence[Column]], Layout | None]
) -> Layout | None:
    """`within` finds the layout of one row."""
    if not rows.often:
        return None
    across = [c for c in rows.others if c.holds_numbers and are_rounds([c.header], context)]
    texts = [c for c in rows.varying if not c.holds_numbers and not c.holds_times]
    if len(across) > 1 and len(texts) == 1 and texts[0].share(is_round_name) < 0.5:
        read = partial(_read_items, texts[0], across, context)
        return Layout("long", [*texts, *across], Evidence.ROWS, read, several_rows=True, person=rows.person)
    timed = [c for c in rows.varying if _WHEN.make_up(c.header)]
    timed = timed or [c for c in texts[:1] if c.share(is_round_name) > 0.9]
    inner = within([column for column in rows.others if column is not timed[0]]) if timed else None
    if inner is None or inner.name not in ("matrix", "choices", "ordered-list"):
        return None
    read = partial(_read_rounds, inner, timed[0], context)
    return Layout(
        inner.name, [timed[0], *inner.columns], Evidence.ROWS, read, several_rows=True, person=rows.person
    )


def _read_rounds(inner: Layout, column: Column, context: Context, table: Table, people: Ints) -> Wishes:
    wishes = inner.read(table, people)
    if wishes.rounds:
        raise table.error(
            "both this column and the headers name rounds. Use --ignore for one.", column=column
        )
    rounds, when = rounds_of_cells(table, table.own([column])[0], context)
    context.notes.append(f'Each person has a row for each round, which "{column.title}" names.')
    return replace(wishes, rounds=rounds, entries=replace(wishes.entries, round=when[wishes.entries.row]))


def _read_items(item: Column, rounds: list[Column], context: Context, table: Table, people: Ints) -> Wishes:
    item, *rounds = table.own([item, *rounds])
    names = ItemNames(table, context)
    chosen, values = names.of_cells(item), amounts(table, rounds, context)
    for row in np.flatnonzero((chosen < 0) & ~np.isnan(values).all(axis=0)).tolist():
        raise table.error("this row names no item.", row, item)
    entries = Entries.joined([Entries.of(column, chosen, at, values[at]) for at, column in enumerate(rounds)])
    items = names.names()
    kind, entries = settle_amounts(table, entries, people, (len(items), len(rounds)), rounds[0], context)
    context.notes.append(f'"{item.title}" names the item, and each round has a column.')
    return Wishes(entries=entries, kind=kind, items=items, rounds=tuple(column.header for column in rounds))

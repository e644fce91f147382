"""Tables with no ranks or scores: ticks under the items, or names alone beside an items table."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.reading.cells import is_yes_or_no, tick
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.layouts.item_names import ItemNames
from rotasquare.reading.layouts.matrix_columns import bare_label
from rotasquare.reading.layouts.wishes import NOTHING, Entries, Evidence, Layout, Wishes
from rotasquare.reading.name_columns import find_identity
from rotasquare.reading.table import Table


def find(table: Table, columns: Sequence[Column], context: Context) -> Layout | None:
    if ticked := _ticked(columns, context):
        return Layout("ticks", ticked, Evidence.POSSIBLE, partial(_read_ticks, ticked, context))
    names = find_identity(columns, context.named, guess=False).label_columns
    only_people = names and all(column in names or column.is_about_the_person for column in columns)
    if context.catalogue and (only_people or context.options.layout == "names"):
        return Layout("names", [], Evidence.POSSIBLE, partial(_read_names, context))
    return None


def _ticked(columns: Sequence[Column], context: Context) -> list[Column]:
    """With those that nobody ticked. A question of its own, such as on consent, is no item."""
    likely = [c for c in columns if c.header and not c.is_aside and not c.header.endswith("?")]
    marked = [c for c in likely if c.share(is_yes_or_no) > 0.5]
    if len(marked) < 2:
        return []
    ticked = [c for c in likely if c in marked or not c.filled]
    catalogue = context.catalogue
    if listed := [c for c in ticked if catalogue and catalogue.has_name(bare_label(c.header))]:
        return listed
    return ticked if len(ticked) > 2 or ticked == likely or context.options.layout else []


def _read_ticks(columns: list[Column], context: Context, table: Table, people: Ints) -> Wishes:
    names, parts = ItemNames(table, context), []
    for column in table.own(columns):
        ticks = set(filter(tick, column.answers))
        for text in column.answers:
            if not is_yes_or_no(text):
                raise table.error_at(column, text, f'"{text[:60]}" is neither a tick, such as x, nor blank.')
        scores = np.array([1 if text in ticks else np.nan for text in column.cells])
        parts.append(Entries.of(column, names.of_header(bare_label(column.header), column), 0, scores))
    context.notes.append("A tick is worth 1.")
    return Wishes(entries=Entries.joined(parts), kind="scores", items=names.names())


def _read_names(context: Context, table: Table, people: Ints) -> Wishes:
    nothing = Entries.of(table.columns[0], NOTHING, 0, 0)
    return Wishes(entries=nothing, kind="scores", items=ItemNames(table, context).names())

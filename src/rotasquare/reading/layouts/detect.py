"""Picks the layout that a table shows most plainly."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.layouts import choices, long, matrix, ordered_list, ranked_cells, stacked, unranked
from rotasquare.reading.layouts.several_rows import repeats
from rotasquare.reading.layouts.wishes import Layout
from rotasquare.reading.table import Table


def detect(table: Table, context: Context) -> tuple[Table, Layout | None]:
    """The table comes back turned on its side if its items run down."""
    wanted = context.options.layout
    if len(table.columns) > 1 and (
        wanted == "transposed" or (not wanted and matrix.is_transposed(table, context))
    ):
        table = table.transposed()
        layout = matrix.find(table, table.columns[1:], context)
        return table, layout and replace(layout, name="transposed", person=[table.columns[0]])
    columns = [column for column in table.columns if column not in context.named + context.ignored]
    found = [_one_row(table, context, columns)]
    if rows := repeats(table, columns, context):
        within = partial(_one_row, table, context)
        found[:0] = (
            ranked_cells.find(rows, context),
            long.find(rows, context),
            stacked.find(rows, context, within),
        )
    return table, _best(found, context) or _best([unranked.find(table, columns, context)], context)


def _one_row(table: Table, context: Context, columns: Sequence[Column]) -> Layout | None:
    return _best(
        [module.find(table, columns, context) for module in (choices, matrix, ordered_list)], context
    )


def _best(found: Sequence[Layout | None], context: Context) -> Layout | None:
    wanted = (context.options.layout or "").partition("-by-")[0]
    fitting = [layout for layout in found if layout and layout.name.startswith(wanted)]
    return max(fitting, key=lambda layout: layout.evidence, default=None)

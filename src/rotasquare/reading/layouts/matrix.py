"""A column for each item, holding ranks or scores. A form's grids may give one such matrix for each round."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial

from rotasquare.model.arrays import Ints
from rotasquare.model.names import fold
from rotasquare.reading import vocabulary
from rotasquare.reading.cells import number
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.layouts.amounts import MOSTLY, amounts, ranking_share, settle_kind, stated_kind
from rotasquare.reading.layouts.choices import could_be_codes
from rotasquare.reading.layouts.item_names import ItemNames
from rotasquare.reading.layouts.lists import Lists, WishList, arrange, list_of_each
from rotasquare.reading.layouts.matrix_columns import Grid, item_grids
from rotasquare.reading.layouts.round_names import are_rounds
from rotasquare.reading.layouts.wishes import Entries, Evidence, Layout, Wishes
from rotasquare.reading.table import Table

_PERSON = vocabulary.NAME | vocabulary.PERSON | vocabulary.TEAM | vocabulary.CODE


def find(table: Table, columns: Sequence[Column], context: Context) -> Layout | None:
    grids = _by_round(item_grids(table, columns, context), context)
    used = [column for grid in grids for column in grid.columns]
    if len(used) < (1 if context.options.layout or (context.options.kind and len(columns) == 2) else 2):
        return None
    lists = arrange([WishList(g.question, g.columns, frozenset(map(fold, g.labels))) for g in grids], context)
    ranked, asked = ranking_share(grids[0].columns) >= MOSTLY, bool(stated_kind(grids[0].question, used))
    listed = context.catalogue is not None and any(map(context.catalogue.has_name, grids[0].labels))
    bare = len(used) >= len(columns) - 2 and len(used) > 2
    evidence = Evidence.WORDS if listed or (ranked and asked) else Evidence(1 + (ranked or asked or bare))
    return Layout("matrix", used, evidence, partial(_read, grids, lists, context))


def is_transposed(table: Table, context: Context) -> bool:
    """Whether the items run down the first column, and the people across."""
    first, *rest = table.columns
    if len(rest) < 2 or not all(c.holds_numbers for c in rest) or len(first.answers) < len(table):
        return False
    if context.catalogue:
        return first.share(context.catalogue.has_name) > 0.5 and not context.catalogue.has_name(
            rest[0].header
        )
    if _PERSON.within(first.header) or len(table) > 1000:
        return False
    down = ranking_share(table.transposed().columns[1:]) >= MOSTLY > ranking_share(rest)
    return (down and len(table) > 2) or (vocabulary.ITEM.make_up(first.header) and len(rest) > 2)


def _by_round(grids: list[Grid], context: Context) -> list[Grid]:
    """`Surgery [Block 1]` becomes `Block 1 [Surgery]`."""
    labels = list(dict.fromkeys(label for grid in grids for label in grid.labels))
    if (
        len(grids) < 2
        or are_rounds([grid.question for grid in grids], context)
        or not are_rounds(labels, context)
    ):
        return grids
    cells = defaultdict(list)
    for grid in grids:
        for column, label in zip(grid.columns, grid.labels, strict=True):
            cells[label].append((column, grid.question))
    return [Grid(label, [c for c, _ in found], [item for _, item in found]) for label, found in cells.items()]


def _read(grids: list[Grid], lists: Lists, context: Context, table: Table, people: Ints) -> Wishes:
    used = table.own(column for grid in grids for column in grid.columns)
    _check_headers(table, grids, context)
    values = iter(amounts(table, used, context))
    names = ItemNames(table, context)
    parts = [
        Entries.joined(
            [
                Entries.of(column, names.of_header(label, column), lists.round_of(at), next(values))
                for column, label in zip(table.own(grid.columns), grid.labels, strict=True)
            ]
        )
        for at, grid in enumerate(grids)
    ]
    entries, groups = Entries.joined(parts), list_of_each(parts)
    things = max(len(grid.columns) for grid in grids)
    if len(grids) > 1 and ranking_share(used) >= MOSTLY:  # one ranking runs across all the grids
        groups, things = entries.row, len(used)
    stated = stated_kind(grids[0].question, used)
    kind, entries = settle_kind(table, entries, groups, things, stated, context)
    if kind == "scores":
        _check_short_rows(table, used)
    return lists.wishes(parts, entries, kind, names.names())


def _check_short_rows(table: Table, columns: list[Column]) -> None:
    """Where every other score is given, a row that stops early may have lost a cell anywhere along it."""
    if table.sheet.separator is None or table.turned:
        return
    lengths = dict(zip(table.sheet.numbers, map(len, table.sheet.rows), strict=True))
    first, last = min(column.index for column in columns), max(column.index for column in columns)
    short = [row for row, number in enumerate(table.numbers) if first < lengths[number] <= last]
    if short and len(short) <= len(table) / 2 and all(c.cells.count("") <= len(short) for c in columns):
        raise table.error(
            f"this row has {lengths[table.numbers[short[0]]]} cells where {last + 1} are expected. "
            f'Add the missing scores, or a "{table.sheet.separator}" for each blank.',
            short[0],
        )


def _check_headers(table: Table, grids: list[Grid], context: Context) -> None:
    for grid in grids:
        counts = Counter(map(fold, grid.labels))
        for column, label in zip(reversed(grid.columns), reversed(grid.labels), strict=True):
            if not label:
                raise table.error("this column has no header. Name its item, or use --ignore.", column=column)
            if counts[fold(label)] > 1:
                raise table.error(f'the item "{label}" has more than one column.', column=column)
    options, columns = context.options, [column for grid in grids for column in grid.columns]
    numbers = [number(column.header) for column in columns]
    in_order = None not in numbers and numbers == sorted(numbers, key=lambda value: value or 0)
    named = not table.columns[0].header or _PERSON.make_up(table.columns[0].header)
    if None not in numbers and not options.header_row and not (named or (in_order and context.catalogue)):
        raise table.error(
            f"row {table.header_row} holds numbers, so the header seems to be missing. Add a first row that "
            f"names the items, or give --header-row {table.header_row} if these are their names."
        )
    if not (options.layout or options.given_kind) and could_be_codes(columns):
        context.ask_for(
            ["layout"],
            f'{table.place()}: the numbers under "{columns[0].header}" and the next columns could be the '
            "codes of items, ranks or scores. Give --layout choices for codes, or else --ranks or --scores.",
        )

"""A row for each person, item and perhaps round, with one rank or score."""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.model.checks import Names
from rotasquare.reading.cells import is_round_name
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.layouts.amounts import amounts, settle_kind, stated_kind
from rotasquare.reading.layouts.choice_headers import numbered_runs
from rotasquare.reading.layouts.item_names import ItemNames
from rotasquare.reading.layouts.round_names import rounds_of_cells
from rotasquare.reading.layouts.several_rows import Repeats
from rotasquare.reading.layouts.wishes import NOTHING, Entries, Evidence, Layout, Wishes
from rotasquare.reading.table import Table
from rotasquare.reading.vocabulary import (
    CHOICE,
    CODE,
    EMAIL,
    ITEM,
    MEASURE,
    NAME,
    PERSON,
    RANK,
    ROUND,
    SCORE,
    SESSION,
    TEAM,
    Words,
)

_AMOUNT = RANK | SCORE | CHOICE
_WHO = NAME | PERSON | TEAM | EMAIL
_WHAT = ITEM | NAME | CODE
_WHEN = ROUND | Words("date start_date time when datum fecha")
_BURDEN = Words("cost* penalty distance regret kosten coût")
_COUNTED = re.compile(r"[^\W\d]* ?\d{1,2}")  # as rounds are in any language: Jakso 2


@dataclass(frozen=True)
class _Roles:
    item: Column
    round: Column | None
    amount: Column


def find(rows: Repeats, context: Context) -> Layout | None:
    amount = amount_column(rows, context)
    if amount is None:
        return None
    worded = _AMOUNT.within(amount.header)
    if MEASURE.make_up(amount.header) and not any(_WHO.within(column.header) for column in rows.person):
        return None  # a ledger, say
    rest = [column for column in rows.others if column is not amount]
    if rows.often:  # the day on which someone answered is no round
        rest = [column for column in rest if column in rows.varying or not column.holds_times]
    called = [c for c in rest if _is_item(c, context) or _is_round(c) or SESSION.make_up(c.header)]
    if any(c in rows.varying and not _is_round(c) for c in called):  # nor is their own department an item
        called = [c for c in called if c in rows.varying or _is_round(c) or not ITEM.within(c.header)]
    keys = [c for c in rest if c in called or (c in rows.varying and not c.is_bookkeeping)]
    alone = not any(c.holds_numbers and not c.is_aside and c not in called for c in rest)
    if not rows.often and not (worded and alone and any(_is_item(c, context) for c in called)):
        return None
    if any(len(run) > 1 for run in numbered_runs(keys)):
        return None  # choices, from people who share a surname or an address
    roles = _roles(keys, amount, context)
    if roles is None or (roles.item.holds_numbers and not worded and roles.item not in called):
        return None
    used = [roles.item, *([roles.round] if roles.round else []), amount]
    evidence = Evidence.ROWS if rows.often else Evidence.SHAPE
    return Layout(
        "long", used, evidence, partial(_read, roles, context), several_rows=True, person=rows.person
    )


def amount_column(rows: Repeats, context: Context) -> Column | None:
    numeric = [c for c in rows.others if c.holds_numbers and not _is_round(c) and not c.holds_times]
    if worded := [column for column in numeric if _AMOUNT.within(column.header)]:
        worded = [column for column in worded if column in rows.varying] or worded
        fitting = [column for column in worded if stated_kind(column.header) == context.options.kind]
        return (fitting or worded)[0] if len(worded) <= 2 else None
    unworded = [c for c in numeric if c in rows.varying and not c.is_aside and not _is_item(c, context)]
    return (
        unworded[0] if len(unworded) == 1 else unworded[-1] if unworded and context.options.layout else None
    )


def _is_item(column: Column, context: Context) -> bool:
    if context.catalogue and column.share(context.catalogue.has_name) > 0.5:
        return True
    if CHOICE.make_up(column.header):
        return not column.holds_numbers
    return ITEM.within(column.header) and _WHAT.make_up(column.header)


def _is_round(column: Column) -> bool:
    return _WHEN.make_up(column.header) and not is_round_name(column.header)


def _roles(keys: list[Column], amount: Column, context: Context) -> _Roles | None:
    items = sorted(
        (c for c in keys if _is_item(c, context)),
        key=lambda c: c.share(is_round_name) > 0.5 or c.holds_numbers,
    )
    rest = [c for c in keys if c not in items[:1]]
    if items:  # a column that follows from the item, such as its room, is no round
        rest = [c for c in rest if _is_round(c) or not _follows_from(c, items[0])]
    rounds = [c for c in rest if _is_round(c)] or [c for c in rest if c.share(is_round_name) > 0.5]
    if not items:
        counted = [c for c in rest if c.share(_COUNTED.fullmatch) == 1]
        rounds = rounds or (counted if len(counted) == 1 and len(rest) == 2 else [])
        items = [c for c in rest if c not in rounds[:1]][:1] or [c for c in rounds if not _is_round(c)][:1]
        rest = [c for c in rest if c not in items and not (items and _follows_from(c, items[0]))]
        rounds = [c for c in rounds if c not in items]
    unexplained = [c for c in rest if c not in rounds and not (rounds and _follows_from(c, rounds[0]))]
    if not items or len(unexplained) > (0 if rounds and not _is_round(rounds[0]) else 1):
        return None
    return _Roles(items[0], next(iter(rounds or unexplained), None), amount)


def _follows_from(column: Column, key: Column) -> bool:
    pairs = set(zip(key.cells[:5000], column.cells, strict=False))
    return len(pairs) == len(set(key.cells[:5000]))


def _read(roles: _Roles, context: Context, table: Table, people: Ints) -> Wishes:
    item, amount = table.own([roles.item, roles.amount])
    rounds: Names | None = None
    when = np.zeros(len(table), np.int64)
    if roles.round is not None:
        rounds, when = rounds_of_cells(table, table.own([roles.round])[0], context)
    names = ItemNames(table, context)
    chosen, (values,) = names.of_cells(item), amounts(table, [amount], context)
    for row in np.flatnonzero((chosen == NOTHING) & ~np.isnan(values)).tolist():
        raise table.error("this row names no item.", row, item)
    if blank := np.flatnonzero((chosen != NOTHING) & np.isnan(values)).tolist():
        context.warnings.append(
            f"{table.place(None, amount)}: a blank counts as no wish in {table.rows_named(blank)}."
        )
    entries, items = Entries.of(amount, chosen, when, values), names.names()
    parts = [f'"{item.title}" names the item', f'"{amount.title}" holds the numbers']
    context.notes.append(
        "; ".join(parts + ([f'"{roles.round.title}" names the round'] if roles.round else [])) + "."
    )
    if (other := roles.round) and not (
        _is_item(item, context) or _is_round(other) or other.share(is_round_name)
    ):
        context.warnings.append(
            f'{table.place()}: "{item.title}" was taken for the item and "{other.title}" for the round. '
            'If it is the other way round, head them "item" and "round".'
        )
    kind, entries = settle_amounts(table, entries, people, (len(items), len(rounds or "1")), amount, context)
    return Wishes(entries=entries, kind=kind, items=items, rounds=rounds)


def settle_amounts(
    table: Table, entries: Entries, people: Ints, shape: tuple[int, int], amount: Column, context: Context
) -> tuple[str, Entries]:
    """A person's ranks may start again in each round, or run across all the cells."""
    if _BURDEN.within(amount.header) and not context.options.given_kind:
        context.ask_for(
            ["kind"],
            f"{table.place(None, amount)}: less seems to be better here. Give --ranks if 1 is best; "
            "or else make the numbers negative, and give --scores.",
        )
    stated = stated_kind(amount.header, [amount])
    if stated == "scores" and context.options.given_kind != "ranks":
        return stated, entries
    person, (items, rounds) = people[entries.row], shape
    firsts = person[entries.amount == 1]
    if len(firsts) > 1.4 * len(np.unique(firsts)):
        return settle_kind(table, entries, person * rounds + entries.round, items, stated, context)
    return settle_kind(table, entries, person, items * rounds, stated, context)

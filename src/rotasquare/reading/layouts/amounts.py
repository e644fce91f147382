"""Reads ranks and scores, and tells which of the two a table holds."""

import math
import re
from collections.abc import Sequence

import numpy as np

from rotasquare.model.arrays import Floats, Ints, Mask
from rotasquare.model.checks import MAX_VALUE
from rotasquare.model.errors import InputError
from rotasquare.reading.cells import decimal_marks, is_blank, is_not_finite, number, ordinal
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.layouts.wishes import Entries
from rotasquare.reading.table import Table
from rotasquare.reading.vocabulary import RANK, SCORE

MOSTLY = 0.75  # of the lists being 1…k makes the rest mistakes in a ranking, not scores
_UNRANKED = (-99, -9, -1, 99, 999)  # as survey programs mark it
_MEANS = r"\s*(?:[-–=:(]|is|being|for|as|means)\s*(?:the |your )?"
_GOOD = (
    r"(best|most|highest|favou?rite|top|love)\b(?![a-z ]*(\bfirst|\bto\b|[ =]1))"  # not `top 3 (best first)`
)
_HIGH_IS_GOOD = re.compile(
    rf"\b([2-9]|\d\d+){_MEANS}{_GOOD}|\b1{_MEANS}(least|worst|lowest|dislike)\b", re.IGNORECASE
)


def rough_amount(text: str) -> float:
    """For guessing; NaN where the cell has none."""
    value = number(text)
    return (ordinal(text, any_wording=True) or math.nan) if value is None else value


def amounts(table: Table, columns: Sequence[Column], context: Context) -> list[Floats]:
    """The number or rank in each cell of these columns, and NaN where it is blank."""
    decimal = _decimal(table, columns, context)
    known: dict[str, float] = {}
    for column in columns:
        for text in dict.fromkeys(column.cells):
            if text not in known:
                known[text] = _amount(table, column, text, decimal)
    return [np.fromiter(map(known.__getitem__, column.cells), float, len(table)) for column in columns]


def _amount(table: Table, column: Column, text: str, decimal: str) -> float:
    value = number(text, decimal)
    seen_but_unanswered = table.origin == "Qualtrics" and text == "-99"
    if seen_but_unanswered or (value is None and is_blank(text)):
        return math.nan
    if value is None:
        value = ordinal(text, any_wording=column.number_share < 0.5)
    if value is None or not abs(value) <= MAX_VALUE:
        fault = "a number or a rank" if value is None and not is_not_finite(text) else "a finite number"
        advice = "Correct the cell, or leave the column out with --ignore."
        raise table.error_at(column, text, f'"{text[:60]}" is not {fault}. {advice}')
    return value


def _decimal(table: Table, columns: Sequence[Column], context: Context) -> str:
    certain, doubtful = decimal_marks(dict.fromkeys(text for column in columns for text in column.answers))

    def error(text: str, cause: str) -> InputError:
        return table.error_at(next(c for c in columns if text in c.answers), text, f'"{text}" {cause}')

    if given := context.options.decimal:
        if (other := certain.get(",.".replace(given, ""))) and table.sheet.separator:
            raise error(other, f'does not fit --decimal "{given}".')
        context.decimal = given
    elif len(certain) == 1:
        (context.decimal,) = certain
    elif "," in doubtful or (doubtful and (certain or table.sheet.separator == ";")):
        text = doubtful.get(",") or doubtful["."]
        raise error(
            text, 'could have a decimal mark or a thousands mark. Give --decimal "." or --decimal ",".'
        )
    elif certain:
        context.warnings.append(
            f'{table.place()} has both "{certain["."]}" and "{certain[","]}"; both marks count as decimal.'
        )
    if table.sheet.separator is None and "." in doubtful:
        return "."  # that is how a workbook's own numbers arrive
    return context.decimal or "."


def rankings(lists: Ints, values: Floats) -> Mask:
    """For each list that tells anything, whether it uses 1…k once each."""
    order = np.lexsort((values, lists))
    _, starts, sizes = np.unique(lists[order], return_index=True, return_counts=True)
    if not len(sizes):
        return np.zeros(0, dtype=bool)
    fits = values[order] == np.arange(len(order)) - np.repeat(starts, sizes) + 1
    whole: Mask = np.logical_and.reduceat(fits, starts)
    return whole[sizes > 1] if (sizes > 1).mean() > 0.5 else whole


def ranking_share(columns: Sequence[Column]) -> float:
    """The share of the first rows that use 1…k once across these columns, zeros aside."""
    grid = np.array([[rough_amount(text) for text in column.cells[:60]] for column in columns]).T
    rows, across = np.nonzero(np.nan_to_num(grid))
    found = rankings(rows, grid[rows, across])
    return float(found.mean()) if len(found) else 0


def stated_kind(heading: str, columns: Sequence[Column] = ()) -> str | None:
    """What the cells (`1st`) or the question (`Rank these`, `5 = best`) say."""
    filled = [column for column in columns[:20] if column.filled]
    if _HIGH_IS_GOOD.search(heading) or any(column.share(_HIGH_IS_GOOD.match) for column in filled):
        return "scores"
    if filled and all(column.share(lambda text: number(text) is None) > 0.5 for column in filled):
        return "ranks"
    ranks, scores = RANK.within(heading), SCORE.within(heading)
    return None if ranks == scores else "ranks" if ranks else "scores"


def settle_kind(
    table: Table, entries: Entries, lists: Ints, things: int, stated: str | None, context: Context
) -> tuple[str, Entries]:
    """Ranks or scores, and the entries fit for that. `lists` groups them; a list ranks so many `things`."""
    kind = context.options.given_kind or _evident_kind(lists, entries.amount, things, stated)
    if kind is None:
        context.ask_for(
            ["kind"],
            f"{table.place()}: the numbers could be ranks or scores. "
            "Give --ranks if 1 is best, or --scores if more is better.",
        )
    if kind == "scores":
        _refuse_stray_ranks(table, entries)
        return kind, entries
    ranks = entries.amount
    wrong = (ranks < 0) | (ranks > things) | (ranks != np.rint(ranks))
    if wrong.any() and kind is not None:
        at = np.flatnonzero(wrong)[entries.row[wrong].argmin()]
        column = next(column for column in table.columns if column.index == entries.column[at])
        cause = (
            f"only {things:,} things are ranked" if ranks[at] > things else "ranks are whole numbers from 1"
        )
        raise table.error(
            f"{column.cells[entries.row[at]]} cannot be a rank: {cause}. If these are scores, give --scores.",
            int(entries.row[at]),
            column,
        )
    kept = (ranks != 0) & ~wrong
    if tied := repeated_rows(entries.row[kept], lists[kept], ranks[kept].astype(np.int64)):
        context.warnings.append(
            f"{table.place()}: a rank is used twice in {table.rows_named(tied)}. Ties share their value."
        )
    return "ranks", entries.where(kept)


def _refuse_stray_ranks(table: Table, entries: Entries) -> None:
    """Among scores, `1st` means the opposite of 1, and `1O` is a slip for 10."""
    used = set(np.unique(entries.column).tolist())
    for column in (column for column in table.columns if column.index in used):
        for text in column.answers:
            if not (text[0].isdigit() and text[-1].isdigit()) and number(text) is None:
                raise table.error_at(
                    column, text, f'"{text[:60]}" is not a score. Correct it, or give --ranks.'
                )


def _evident_kind(lists: Ints, values: Floats, things: int, stated: str | None) -> str | None:
    given = values != 0
    found = rankings(lists[given], values[given])
    if not given.any() or (values[given] == 1).all():
        return stated or ("ranks" if given.any() and given.all() else "scores")  # either way the same plan
    if found.mean() >= MOSTLY:  # but with zeros they could be points: 3, 2, 1, 0
        return "ranks" if stated == "ranks" or (stated is None and given.all()) else None
    impossible = (values < 0) | (values > things) | (values != np.rint(values))
    if stated == "ranks":
        return "ranks" if impossible.mean() < 0.1 else None
    if stated == "scores":
        return stated
    if found.mean() >= 0.4 and (len(found) > 4 or (things > 2 and impossible.sum() == 1)):
        return None
    if impossible.any():
        return None if _gapped_ranks(lists, values, things) else "scores"
    # No rank is 0, unless it stands for a blank; then nearly everyone still has a first choice.
    firsts = len(np.unique(lists[values == 1])) / len(found)
    return None if given.all() or (firsts > 0.9 and values.max() > 2 and len(found) > 9) else "scores"


def _gapped_ranks(lists: Ints, values: Floats, things: int) -> bool:
    """Whether ranks remain likely: ties averaged as 1.5, 99 for unranked, or one slip among many ranks."""
    ranked = ~np.isin(values, _UNRANKED)
    if (values[ranked] == 2).any() and rankings(lists[ranked], values[ranked]).mean() >= MOSTLY:
        return True
    sizes, sums = np.bincount(lists), np.bincount(lists, values)
    averaged = bool((sums == sizes * (sizes + 1) / 2).all() and values.min() >= 1)
    fractional = (values < 1) | (values != np.rint(values))
    return averaged or (not fractional.any() and len(values) > 30 and (values > things).sum() == 1)


def repeated_rows(rows: Ints, *keys: Ints) -> list[int]:
    """The rows of entries whose keys all equal an earlier entry's."""
    order = np.lexsort((rows, *keys))
    same = np.logical_and.reduce([np.diff(key[order]) == 0 for key in keys])
    return sorted(set(rows[order][1:][same].tolist()))

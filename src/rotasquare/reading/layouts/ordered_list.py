"""One cell that lists the items in order, as Microsoft Forms saves a ranking: `B;A;C;`."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, islice

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.model.names import fold
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.layouts.item_names import ItemNames
from rotasquare.reading.layouts.lists import Lists, WishList, arrange
from rotasquare.reading.layouts.wishes import NOTHING, Entries, Evidence, Layout, Wishes
from rotasquare.reading.table import Table
from rotasquare.reading.vocabulary import CHOICE, COMMENT, NAME, RANK, Words

_MARKS = (";", "\n", "|", ">", ",")
_WORDED = RANK | CHOICE
_RANKING = Words("rank* order reihenfolge ordre orden")
_FREE_TEXT = COMMENT | NAME


@dataclass(frozen=True)
class _Question:
    column: Column
    mark: str
    items: frozenset[str]
    evidence: Evidence
    ordered: bool


def find(table: Table, columns: Sequence[Column], context: Context) -> Layout | None:
    questions = [question for column in columns if (question := _question(column, context))]
    if not questions:
        return None
    best = max((question.evidence, question.ordered) for question in questions)
    questions = [question for question in questions if (question.evidence, question.ordered) == best]
    lists = arrange([WishList(q.column.header, [q.column], q.items) for q in questions], context)
    read = partial(_read, questions, lists, context)
    return Layout("ordered-list", [question.column for question in questions], best[0], read)


def _parts(text: str, mark: str, context: Context) -> list[str]:
    """A comma within a name is told by the items table, or by the small letter after it."""
    if text.startswith('["') and text.endswith('"]'):  # as Power Automate copies a ranking
        return re.split(r'", ?"', text[2:-2])
    parts: list[str] = []
    for part in filter(str.strip, text.split(mark)):
        joined = f"{parts[-1]}{mark}{part}" if parts else ""
        if context.catalogue and parts and not context.catalogue.has_name(parts[-1]):
            continues = mark == "," and not context.catalogue.has_name(part)
            continues = continues or context.catalogue.has_name(joined)
        else:
            continues = (
                mark == "," and not context.catalogue and text[0].isupper() and part.strip()[0].islower()
            )
        if continues and parts:
            parts[-1] = joined
        else:
            parts.append(part)
    return [part.strip() for part in parts]


def _split(texts: Iterable[str], mark: str, context: Context) -> dict[str, list[str]]:
    """Numbers that count off every list, as in `1. Chess; 2. Art`, are no part of the names."""
    split = {text: _parts(text, mark, context) for text in texts}
    if all(
        part.startswith((f"{at}. ", f"{at}) "))
        for parts in split.values()
        for at, part in enumerate(parts, 1)
    ):
        return {text: [part.split(None, 1)[1] for part in parts] for text, parts in split.items()}
    return split


def _question(column: Column, context: Context) -> _Question | None:
    forced, worded = context.options.layout == "ordered-list", _WORDED.within(column.header)
    if column.holds_times or column.holds_addresses or (_FREE_TEXT.within(column.header) and not worded):
        return None
    mark = next((mark for mark in _MARKS if column.share(re.compile(re.escape(mark)).search) > 0.5), None)
    if mark is None and _RANKING.within(column.header) and column.share(lambda text: ";" in text) > 0.2:
        mark = ";"  # most people named only one
    if mark is None or (mark == "," and column.holds_numbers and not forced):
        return None
    rows = [list(map(fold, parts)) for parts in _split(islice(column.answers, 200), mark, context).values()]
    counts = Counter(part for row in rows for part in row)
    varied = len(counts) <= 0.7 * counts.total() or all(text.endswith(";") for text in column.answers)
    if not varied and not (forced or (worded and mark == ";")):
        return None
    catalogue = context.catalogue
    on_the_list = catalogue and sum(catalogue.position(part) is not None for part in counts) > len(counts) / 2
    complete = all(len(row) == len(counts) for row in rows)
    ordered = complete or _RANKING.within(column.header) or not _keep_one_order(rows)
    sure = on_the_list or (worded and ordered)
    evidence = Evidence.WORDS if sure else Evidence.SHAPE if complete or worded else Evidence.POSSIBLE
    return _Question(column, mark, frozenset(counts), evidence, ordered)


def _keep_one_order(rows: list[list[str]]) -> bool:
    """As ticked boxes do. Rankings would have swapped some pair by now."""
    pairs = Counter(pair for row in rows for pair in combinations(row[:30], 2))
    return pairs.total() - len(pairs) >= 8 and not any((b, a) in pairs for a, b in pairs if a != b)


def _read(questions: list[_Question], lists: Lists, context: Context, table: Table, people: Ints) -> Wishes:
    names = ItemNames(table, context, zero_is_blank=True)
    parts = [
        _entries(table.own([question.column])[0], question.mark, lists.round_of(at), names, context)
        for at, question in enumerate(questions)
    ]
    entries, kind = Entries.joined(parts), "ranks"
    asked = context.options.given_kind
    if asked == "scores" or (asked is None and not questions[0].ordered):
        entries, kind = replace(entries, amount=np.ones(len(entries.row))), "scores"
    if asked is None and not questions[0].ordered:
        context.warnings.append(
            f"{table.place(None, questions[0].column)}: everyone lists the items in the same order, as with "
            "tick boxes, so each is worth 1. If the order counts, give --ranks."
        )
    return lists.wishes(parts, entries, kind, names.names())


def _entries(column: Column, mark: str, when: int, names: ItemNames, context: Context) -> Entries:
    split = _split(column.answers, mark, context)
    counts = Counter(part for text in column.cells for part in split.get(text, ()))
    known: dict[str, int] = {}
    items, sizes = [], []
    for row, text in enumerate(column.cells):
        parts = split.get(text, [])
        for part in parts:
            if part not in known:
                known[part] = names.of_answer(part, counts[part], row, column)
        items += [known[part] for part in parts]
        sizes.append(len(parts))
    rows = np.repeat(np.arange(len(sizes)), sizes)
    ranks = np.arange(len(rows)) - (np.cumsum(sizes) - sizes)[rows] + 1.0
    entries = Entries(
        rows, np.full(len(rows), column.index), np.array(items, np.int64), np.full(len(rows), when), ranks
    )
    return entries.where(entries.item != NOTHING)

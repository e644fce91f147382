"""A column for each choice, holding an item or its code: one list, or a list for each round or category."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.model.names import fold
from rotasquare.model.words import listed
from rotasquare.reading.cells import is_blank, is_round_name, is_yes_or_no, number, ordinal, whole
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.layouts.amounts import MOSTLY, ranking_share
from rotasquare.reading.layouts.choice_headers import Numbered, first_choice_of, numbered_runs
from rotasquare.reading.layouts.item_names import ItemNames
from rotasquare.reading.layouts.lists import Lists, WishList, arrange
from rotasquare.reading.layouts.round_names import are_rounds, in_order
from rotasquare.reading.layouts.wishes import Entries, Evidence, Layout, Wishes
from rotasquare.reading.quoting import titles
from rotasquare.reading.table import Table
from rotasquare.reading.vocabulary import (
    BYSTANDER,
    CHOICE,
    COMMENT,
    ITEM,
    NAME,
    ROUND,
    SESSION,
    Words,
    mentions,
    words,
)

_NEVER_ITEMS = Words(
    "friend* buddy partner roommate* classmate* freund* ami amie amigo* why reason* explain comment* warum "
    "begründ* pourquoi"
)
_SELDOM_ITEMS = BYSTANDER | COMMENT | NAME | Words("address phone line")
_SAYS_ITEM = CHOICE | ITEM | SESSION
_SPARE = Words("back_up alternat* reserve spare last_choice final_choice ersatz* réserve")
_OPINION = Words(
    "maybe high medium low ok okay neutral love like dislike hate love_it like_it hate_it very somewhat not "
    "interested strongly agree disagree"
)
_SAMPLE_ROWS = 200
_FEW_ROWS = 12  # in which an item may by chance keep to one column


@dataclass(frozen=True)
class _Run:
    heading: str
    columns: list[Column]
    ranks: list[int]
    evidence: Evidence
    doubt: str | None = None  # a warning, if this run is used

    @property
    def items(self) -> frozenset[str]:
        return frozenset(fold(text) for column in self.columns for text in column.answers)


def find(table: Table, columns: Sequence[Column], context: Context) -> Layout | None:
    candidates = [column for column in columns if not _holds_no_items(column, columns, context)]
    runs = [run for found in numbered_runs(candidates) for run in _judged(found, context)]
    runs = _best(_without_spares(runs)) or _unnumbered(candidates, context)
    if not runs:
        return None
    runs = _with_lists_of_one(runs, candidates, context)
    runs = _with_spares(runs, candidates)
    lists = arrange([WishList(run.heading, run.columns, run.items) for run in runs], context)
    read = _read_times if _choose_times(runs, lists, context) else _read
    return Layout(
        f"choices-by-{lists.by}" if lists.by else "choices",
        [column for run in runs for column in run.columns],
        max(run.evidence for run in runs),
        partial(read, runs, lists, context),
    )


def _holds_no_items(column: Column, columns: Sequence[Column], context: Context) -> bool:
    if _listed_share([column], context) > 0.5 and not column.is_aside:
        return False
    header = column.header
    if column.is_bookkeeping or column.holds_addresses or _NEVER_ITEMS.within(header):
        return True
    if column.share(_is_opinion) > 0.8 or set(map(fold, column.answers)) == {"y", "n"}:
        return True
    if fold(header) == "first":  # beside Last, it is a name
        return not any(fold(other.header) == "second" for other in columns)
    return _SELDOM_ITEMS.within(header) and not _SAYS_ITEM.within(header)


def _is_opinion(text: str) -> bool:
    return len(text) > 1 and (is_yes_or_no(text) or _OPINION.make_up(text))  # X and Y can be items


def _listed_share(columns: Sequence[Column], context: Context) -> float:
    """The share of the cells that the items table has."""
    if (catalogue := context.catalogue) is None:
        return 0
    shares = [
        c.share(lambda text: catalogue.position(text) is not None or text == "0") for c in columns if c.filled
    ]
    return sum(shares) / max(1, len(shares))


def _judged(found: list[Numbered], context: Context) -> list[_Run]:
    """The run as lists of choices; none if its cells are not items."""
    columns, first = [each.column for each in found], found[0]
    forced = (context.options.layout or "").startswith("choices")
    if context.catalogue and not forced and all(map(context.catalogue.has_name, (c.header for c in columns))):
        return []
    if not any(column.filled for column in columns):
        is_a_list = first.clarity or _is_round(first.stem)
        return [_Run(first.stem, columns, [e.rank for e in found], Evidence.POSSIBLE)] if is_a_list else []
    evidence = _evidence(found, columns, context) or (Evidence.POSSIBLE if forced else None)
    if evidence is None:
        return []
    ranks, stem = [each.rank for each in found], first.stem
    if not first.timed or _is_category(stem, context) or not (ROUND.within(stem) or CHOICE.within(stem)):
        return [_Run(stem, columns, ranks, evidence)]
    # Period 1, Period 2: these are rounds, unless the rounds come from elsewhere.
    layout = context.options.layout
    by_round = layout == "choices-by-round" if forced else CHOICE.within(stem) or not context.options.rounds
    if by_round:
        doubt = "each column was read as the one wish for its round. For ranks, give --layout choices."
        return [_Run(column.header, [column], [1], evidence, None if forced else doubt) for column in columns]
    doubt = "these were read as ranked choices. If each is a round, give --layout choices-by-round."
    return [_Run(stem, columns, ranks, evidence, None if forced else doubt)]


def _evidence(found: list[Numbered], columns: list[Column], context: Context) -> Evidence | None:
    filled = [column for column in columns if column.filled]
    on_the_list = _listed_share(filled, context) > 0.5
    first = found[0]
    worded = any(each.called for each in found) or (
        first.clarity > 0 and (not first.key or _is_round(first.stem))
    )
    if all(column.share(_is_figure) > 0.5 for column in filled):
        are_codes = all(column.share(lambda text: whole(text) is not None) > 0.5 for column in filled)
        counted_off = first.clarity > 0 and ranking_share(filled) < MOSTLY
        called_so = worded or counted_off or (on_the_list and not _named_in_brackets(found, context))
        alone = len(found) == 1 and (not on_the_list or _named_in_brackets(found, context))
        return (
            Evidence.WORDS if (are_codes or (worded and not first.key)) and called_so and not alone else None
        )
    if not on_the_list and all(column.share(ordinal) > 0.5 for column in filled):
        return None
    if on_the_list or worded:
        return Evidence.WORDS if on_the_list or _repeat(filled) else Evidence.SHAPE
    if _are_choices(filled, distinct=not first.timed):
        return Evidence.SHAPE
    if len(filled) < 2 or not _repeat(filled):
        return None
    if _is_round(first.stem) or _SAYS_ITEM.make_up(first.stem):
        return Evidence.SHAPE
    return (
        Evidence.POSSIBLE if len(filled[0].cells) < _FEW_ROWS and _are_choices(filled, shared=0.1) else None
    )


def _is_round(stem: str) -> bool:
    return is_round_name(stem.strip("_-–:. "))


def _is_figure(text: str) -> bool:
    return number(text) is not None and not any(map(str.isalpha, text))


def _named_in_brackets(found: list[Numbered], context: Context) -> bool:
    """Whether each header mentions an item of the items table, as `Rank these [Lab 1]` does."""
    names = [name for name in context.catalogue.names if not name.isdecimal()] if context.catalogue else []
    mentioned = [{name for name in names if mentions(each.column.header, name)} for each in found]
    return all(mentioned) and (len(found) == 1 or mentioned[0] != mentioned[1])


def _repeat(columns: Sequence[Column]) -> bool:
    """Items come up again and again, as free text does not."""
    cells = [fold(text) for column in columns for text in column.cells[:2000] if not is_blank(text)]
    return len(set(cells)) <= max(12, 0.8 * len(cells))


def _rows(columns: Sequence[Column]) -> list[list[str]]:
    rows = zip(*(column.cells[:_SAMPLE_ROWS] for column in columns), strict=True)
    return [[fold(text) for text in row if not is_blank(text) and text != "0"] for row in rows]


def _are_choices(columns: Sequence[Column], *, distinct: bool = True, shared: float = 0.4) -> bool:
    """The columns draw on the same names, and a row seldom repeats one."""
    rows = _rows(columns)
    homes = Counter(text for column in columns for text in set(map(fold, column.answers)))
    cells = [text for row in rows for text in row]
    overlap = sum(homes[text] > 1 for text in cells) >= shared * len(cells)
    unrepeated = sum(len(set(row)) == len(row) for row in rows) >= 0.75 * len(rows)
    return len(columns) > 1 and overlap and (unrepeated or not distinct)


def could_be_codes(columns: Sequence[Column]) -> bool:
    """Numbered columns with too many numbers for ranks, and without the repeats that scores would have."""
    runs = numbered_runs(columns)
    if sum(map(len, runs)) != len(columns) or any(c.share(lambda t: whole(t) is None) for c in columns):
        return False
    rows = [row for run in runs for row in _rows([each.column for each in run]) if len(row) > 2]
    codes = {text for row in rows for text in row}
    return (
        len(rows) >= 8
        and max(map(len, runs)) < len(codes) <= sum(map(len, rows)) / 3
        and all(len(set(row)) == len(row) for row in rows)
        and len(set(map(frozenset, rows))) > 2
    )


def _best(runs: list[_Run]) -> list[_Run]:
    """The plainest runs, and weaker ones that draw on the same items."""
    if not runs:
        return []
    top = max(run.evidence for run in runs)
    longest = max(len(run.columns) for run in runs if run.evidence == top)
    sure = [run for run in runs if run.evidence == top and (len(run.columns) > 1 or longest == 1)]
    sure = [run for run in sure if not any(_follows_up(run, other) for other in sure)]
    if len(sure) == 1 and not sure[0].heading and CHOICE.within(sure[0].columns[0].header):
        return sure  # beside a plain `Choice 1`, `Last year 1` is no second list
    items = _items_of(sure)
    timed = all(_is_round(run.heading) for run in sure)
    return [
        run
        for run in runs
        if run in sure
        or len(run.items & items) >= len(run.items) / 3
        or (timed and _is_round(run.heading) and len(run.columns) > 1)
    ]


def _follows_up(run: _Run, other: _Run) -> bool:
    """`Choice 1 teacher` asks about `Choice 1`."""
    return set(words(other.heading)) < set(words(run.heading)) and run.items.isdisjoint(other.items)


def _with_lists_of_one(runs: list[_Run], columns: Sequence[Column], context: Context) -> list[_Run]:
    """`P2_1` beside `P1_1, P1_2`: a round or a category may have a single choice."""
    if not all(run.heading and len(run.columns) > 1 for run in runs):
        return runs
    items = _items_of(runs)
    used = {column for run in runs for column in run.columns}
    singles = [
        _Run(stem, [column], [1], Evidence.POSSIBLE)
        for column in columns
        if column not in used and (stem := first_choice_of(column))
    ]
    singles = [
        run
        for run in singles
        if _is_category(run.heading, context) or (_is_round(run.heading) and run.items & items)
    ]
    return sorted(runs + singles, key=lambda run: run.columns[0].index) if singles else runs


def _is_category(heading: str, context: Context) -> bool:
    return context.catalogue is not None and fold(heading) in map(fold, context.catalogue.categories)


def _without_spares(runs: list[_Run]) -> list[_Run]:
    """`Backup 1, Backup 2` is no list of its own if it draws on the items of the others."""
    main = [run for run in runs if not _SPARE.within(run.columns[0].header)]
    items = _items_of(main)
    return [run for run in runs if run in main or len(run.items & items) < len(run.items) / 2] or runs


def _items_of(runs: list[_Run]) -> frozenset[str]:
    return frozenset[str]().union(*(run.items for run in runs))


def _with_spares(runs: list[_Run], columns: Sequence[Column]) -> list[_Run]:
    """Each `Backup` right after the last choice of a list is one more."""
    items = _items_of(runs)
    used = {column for run in runs for column in run.columns}
    spares = {
        column.index: column
        for column in columns
        if column not in used
        and _SPARE.within(column.header)
        and len(items & set(map(fold, column.answers))) >= len(column.answers) / 2
    }

    def extended(run: _Run) -> _Run:
        while spare := spares.get(run.columns[-1].index + 1):
            run = replace(run, columns=[*run.columns, spare], ranks=[*run.ranks, run.ranks[-1] + 1])
        return run

    return list(map(extended, runs))


def _unnumbered(columns: Sequence[Column], context: Context) -> list[_Run]:
    """Neighbouring columns of items under headers with no number that is known here."""
    texts = [c for c in columns if c.filled and not c.holds_numbers and not c.is_aside]
    homes = Counter(text for column in texts for text in set(map(fold, column.answers)))
    sharing = {c for c in texts if c.share(lambda text: homes[fold(text)] > 1) >= 0.4}
    blocks = [list(block) for shares, block in groupby(columns, sharing.__contains__) if shares]
    block = max(blocks, key=len, default=[])
    if not block and (context.options.layout or "").startswith("choices"):
        block = texts[1:]
    if not block:
        block = [c for c in texts if _listed_share([c], context) > 0.5 or CHOICE.within(c.header)]
        block = block if len(block) == 1 and not any(";" in text for text in block[0].answers) else []
    if not block or block[0].share(is_round_name) > 0.5 > _listed_share(block, context):
        return []
    if context.options.layout != "choices" and are_rounds([column.header for column in block], context):
        doubt = "each column was read as the one wish for its round."
        return [_Run(column.header, [column], [1], Evidence.POSSIBLE, doubt) for column in block]
    if (
        len(block) > 1
        and not context.options.layout
        and not (_are_choices(block) and _ask_alike(block, context))
    ):
        return []
    doubt = "the headers are not numbered, so the columns were read as choices from left to right."
    evidence = Evidence.SHAPE if len(block) > 1 else Evidence.POSSIBLE
    return [_Run("", block, list(range(1, len(block) + 1)), evidence, doubt if len(block) > 1 else None)]


def _ask_alike(block: list[Column], context: Context) -> bool:
    """Headers that have nothing in common are more likely items, with words such as `Love it` below them."""
    if not block[-1].header:  # one header spans them
        return CHOICE.within(block[0].header)
    endings = Counter(fold(column.header)[-2:] for column in block)
    shared = Counter(word for column in block for word in set(words(column.header)))
    return max([*endings.values(), *shared.values()]) > 1 or _listed_share(block, context) > 0.5


def _choose_times(runs: list[_Run], lists: Lists, context: Context) -> bool:
    """`Surgery 1st choice` may hold `Block 2`: the list is the item's, and the choices are rounds."""
    cells = {text for run in runs for column in run.columns for text in column.answers}
    if len(runs) < 2 or not cells or context.options.layout or are_rounds(lists.names, context):
        return False
    if any(map(SESSION.within, cells)) or _listed_share(runs[0].columns, context) > 0.5:
        return False
    return are_rounds(list(cells), context) and not any(re.fullmatch(r"\w\d+", text) for text in cells)


def _read_times(runs: list[_Run], lists: Lists, context: Context, table: Table, people: Ints) -> Wishes:
    times = _read(runs, lists, replace(context, catalogue=None), table, people)
    names, rounds = ItemNames(table, context), in_order(list(times.items), table.place(), context)
    item_under = {
        column.index: names.of_header(name, column)
        for name, run in zip(lists.names, runs, strict=True)
        for column in run.columns
    }
    item = np.array([item_under[index] for index in times.entries.column.tolist()], np.int64)
    when = np.array([rounds.index(name) for name in times.items], np.int64)[times.entries.item]
    context.notes.append("Each item has a list of choices, and they name rounds.")
    entries = replace(times.entries, item=item, round=when)
    return replace(times, entries=entries, items=names.names(), rounds=rounds, categories={})


def _read(runs: list[_Run], lists: Lists, context: Context, table: Table, people: Ints) -> Wishes:
    names = ItemNames(table, context, zero_is_blank=True)
    parts = [
        Entries.joined(
            [
                Entries.of(column, names.of_cells(column), lists.round_of(at), rank)
                for column, rank in zip(table.own(run.columns), run.ranks, strict=True)
            ]
        )
        for at, run in enumerate(runs)
    ]
    if doubt := next((run.doubt for run in runs if run.doubt), None):
        headers = titles(column for run in runs for column in run.columns)
        context.warnings.append(f"{table.place()}, under {headers}: {doubt}")
    for run in runs:
        if run.ranks[-1] > len(run.ranks):
            raise table.error(
                f"the choices are numbered {listed(list(map(str, run.ranks)), most=12)}, with a gap. "
                "Correct the headers, or leave out the later ones with --ignore.",
                column=run.columns[-1],
            )
    longest = max(len(run.ranks) for run in runs)
    return lists.wishes(parts, Entries.joined(parts), "ranks", names.names(), longest)

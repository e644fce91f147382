"""A column for each choice, holding an item or its code: one list, or a list for each round or category."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from rotasquare.model.checks import count_of
from rotasquare.model.names import fold
from rotasquare.reading import vocabulary
from rotasquare.reading.cells import is_round_name, is_yes_or_no, number, ordinal
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context, Question
from rotasquare.reading.guess.headers import Numbered, first_choice_of, numbered_runs
from rotasquare.reading.guess.layout import (
    Evidence,
    Layout,
    are_rounds,
    arrange,
    distinguishing,
    is_listed,
    listed_share,
    which_layout,
)
from rotasquare.reading.guess.lists import list_mark, picks_mark
from rotasquare.reading.guess.repeats import are_choices, recur, repeat_in_rows
from rotasquare.reading.guess.values import holds_words
from rotasquare.reading.mapping import Role
from rotasquare.reading.parse.tables import Roles
from rotasquare.reading.vocabulary import CHOICE, ROUND_NAME, SESSION, Words, mentions, words
from rotasquare.reading.wording import LAYOUT, ROLE, option

_NEVER_ITEMS = vocabulary.FRIEND | Words("why reason* explain comment* warum begründ* pourquoi")
_SELDOM_ITEMS = (
    vocabulary.BYSTANDER | vocabulary.COMMENT | vocabulary.NAME | Words("address phone line contact")
)
_SAYS_ITEM = CHOICE | vocabulary.ITEM | SESSION
_SPARE = Words("back_up alternat* reserve spare last_choice final_choice ersatz* réserve")
_COLOURS = Words(
    "red amber yellow orange green rot gelb grün rouge jaune vert rojo amarillo verde rood geel groen"
)
_NUMBERED = re.compile(r"\w* ?\d+")
_RANKS_OR_ROUNDS = which_layout("these could be ranks, or rounds.", "choices", "choices-by-round")


@dataclass(frozen=True)
class _Run:
    heading: str
    columns: list[Column]
    ranks: list[int]
    evidence: Evidence
    doubt: str | Question | None = None

    @property
    def items(self) -> frozenset[str]:
        return frozenset[str]().union(*(column.folded for column in self.columns))


def find(columns: Sequence[Column], context: Context) -> Layout | None:
    candidates = [column for column in columns if not _holds_no_items(column, columns, context)]
    numbered = numbered_runs(candidates)
    if parts := _in_parts(numbered, context):
        return parts
    runs = [run for found in numbered for run in _judged(found, context)]
    runs = _best(_without_spares(runs))
    rounds = [tuple(_NUMBERED.findall(run.heading)) for run in runs if run.doubt and not run.ranks[1:]]
    if len(set(rounds)) < len(rounds):
        runs = []  # `Day 1` comes again, so the ranks are in words that are not known
    if not (runs := runs or _unnumbered(candidates, context)):
        return None
    runs = _with_spares(_with_lists_of_one(runs, candidates, context), candidates)
    doubt = next((run.doubt for run in runs if run.doubt), None) or _doubt(runs, context)
    return Layout(_roles(runs, context), max(run.evidence for run in runs), doubt=doubt)


def _doubt(runs: list[_Run], context: Context) -> str | Question | None:
    """Where the headers do not say what the lists are, the rows may speak against the usual reading."""
    first, *others = runs
    columns = [column for run in runs for column in run.columns]
    if context.options.layout or all(CHOICE.within(column.header) for column in columns):
        return None
    if not others:  # few name one item at two ranks, but many do in two rounds
        is_open = (
            context.options.rounds and _one_each(columns, context) and not _SAYS_ITEM.make_up(first.heading)
        )
        return _RANKS_OR_ROUNDS if is_open and repeat_in_rows(columns, share=0.15) else None
    is_apart = len(columns[0].cells) > 7 and not repeat_in_rows(columns, share=0)
    if is_apart and first.items & others[-1].items and not are_rounds([r.heading for r in runs], context):
        return (
            "all these were read as wishes. If some name what people do not want, give them the "
            + ROLE
            + " veto."
        )
    return None


def find_one(columns: Sequence[Column], context: Context) -> Layout | None:
    """A single question, such as `Which workshop would you like?`."""

    def could_be_it(column: Column) -> bool:
        repeats = 0 < len(column.folded) <= max(3, 0.7 * column.filled) and not column.holds_numbers
        is_known = listed_share([column], context) if context.catalogue else column.share(is_round_name) < 0.5
        return bool(repeats and is_known) and not (column.is_aside or _holds_no_items(column, [], context))

    texts = list(filter(could_be_it, columns[1:]))
    called = [column for column in texts if _SAYS_ITEM.within(column.header)]
    asked = called or [column for column in texts if column.header.endswith(("?", "？")) and not texts[1:]]
    if len(asked) != 1 or any(
        vocabulary.MEASURE.make_up(column.header) for column in columns
    ):  # a ledger, say
        return None
    doubt = None if called and asked[0].header.endswith("?") else "this was read as each person's one wish."
    return Layout({asked[0]: Role("choice", rank=1)}, Evidence.POSSIBLE, doubt=doubt)


def _roles(runs: list[_Run], context: Context) -> Roles:
    headings, used = [run.heading for run in runs], [column for run in runs for column in run.columns]
    places = arrange(headings, [run.columns for run in runs], [run.items for run in runs], context)
    role = Role("choice", separator=picks_mark(used, context))
    if all(re.search(r"\d[a-z]$", column.header) for column in used):  # 1a and 1b share a rank
        places = [{}] * len(runs)
    elif _choose_times(runs, names := distinguishing(headings), context):
        role, places = Role("when"), [{"item": name} for name in names]
    return {
        column: replace(role, rank=rank, **place)
        for run, place in zip(runs, places, strict=True)
        for column, rank in zip(run.columns, run.ranks, strict=True)
    }


def _in_parts(numbered: list[list[Numbered]], context: Context) -> Layout | None:
    """A wish may take a cell of each list, such as a site and a ward. Then one site comes up at two ranks."""
    runs = [_Run(r[0].stem, [e.column for e in r], [e.rank for e in r], Evidence.WORDS) for r in numbered]
    runs = [run for run in runs if run.items and not run.columns[0].holds_numbers and recur(run.columns)]
    if len(runs) < 2 or context.options.layout or len(_items_of(runs)) < sum(len(run.items) for run in runs):
        return None
    if any(a.ranks != b.ranks or _follows_up(a, b) or _is_round(a.heading) for a in runs for b in runs):
        return None
    are_listed = any(listed_share(run.columns, context) > 0.5 for run in runs)
    if are_listed or not any(repeat_in_rows(run.columns, share=0.2) for run in runs):
        return None
    roles = {
        column: Role("choice" if run is runs[0] else "part", rank=rank)
        for run in runs
        for column, rank in zip(run.columns, run.ranks, strict=True)
    }
    doubt = "the columns of one rank were read as one wish. If they are not, give their "
    return Layout(roles, Evidence.WORDS, doubt=doubt + LAYOUT + ".")


def _holds_no_items(column: Column, columns: Sequence[Column], context: Context) -> bool:
    header = column.header
    if column.is_against or (vocabulary.FIXED.within(header) and not CHOICE.within(header)):
        return True
    if listed_share([column], context) > 0.5 and not column.is_aside:
        return False
    if column.is_bookkeeping or column.holds_addresses or _NEVER_ITEMS.within(header):
        return True
    is_opinion = column.share(lambda text: len(text) > 1 and is_yes_or_no(text)) > 0.8  # X and Y can be items
    if is_opinion or holds_words(column, context):
        return True
    if fold(header) == "first":  # beside Last, it is a name
        return not any(fold(other.header) == "second" for other in columns)
    return _SELDOM_ITEMS.within(header) and not _SAYS_ITEM.within(header)


def _judged(found: list[Numbered], context: Context) -> list[_Run]:
    """The run as lists of choices; none if its cells are not items."""
    columns, first = [each.column for each in found], found[0]
    forced = (context.options.layout or "").startswith("choices")
    if not forced and all(is_listed(column.header, context) for column in columns):
        return []
    if not any(column.filled for column in columns):
        is_a_list = first.clarity or _is_round(first.stem)
        return [_Run(first.stem, columns, [e.rank for e in found], Evidence.POSSIBLE)] if is_a_list else []
    evidence = _evidence(found, columns, context) or (Evidence.POSSIBLE if forced else None)
    if evidence is None:
        return []
    ranks, stem = [each.rank for each in found], first.stem
    if (
        not first.timed
        or _is_category(stem, context)
        or not (vocabulary.ROUND.within(stem) or CHOICE.within(stem))
    ):
        return [_Run(stem, columns, ranks, evidence)]
    # Period 1, Period 2: these are rounds, unless another number of rounds is given.
    layout = context.options.layout
    could_be = CHOICE.within(stem) or not context.options.rounds or _one_each(columns, context)
    by_round = layout == "choices-by-round" if forced else could_be
    doubt = "these were read as the one wish for each round" if by_round else "these were read as ranks"
    doubt += ". If not, give " + option("layout", "choices" if by_round else "choices-by-round") + "."
    lists = [(column.header, [column], [1]) for column in columns] if by_round else [(stem, columns, ranks)]
    return [_Run(*each, evidence, None if forced else doubt) for each in lists]


def _one_each(columns: Sequence[Column], context: Context) -> bool:
    """Whether there could be a round for each column."""
    rounds = context.options.rounds or (context.catalogue and context.catalogue.rounds)
    return not rounds or count_of(rounds) == len(columns)


def _evidence(found: list[Numbered], columns: list[Column], context: Context) -> Evidence | None:
    filled, first = [column for column in columns if column.filled], found[0]
    on_the_list, is_timed = listed_share(filled, context) > 0.5, _is_round(first.stem)
    worded = any(each.called for each in found) or (first.clarity > 0 and (not first.key or is_timed))
    if all(column.share(lambda text: number(text) is not None) > 0.5 for column in filled):
        are_codes = on_the_list and not _named_in_brackets(found, context)
        return Evidence.WORDS if are_codes or (worded and found[1:]) else None
    if not on_the_list and all(column.share(ordinal) > 0.5 for column in filled):
        return None
    if on_the_list or worded:
        return Evidence.WORDS if on_the_list or recur(filled) else Evidence.SHAPE
    if _are_colours(filled) or (repeat_in_rows(filled) and not first.timed and not is_timed):
        return None
    if are_choices(filled, distinct=not first.timed) or picks_mark(filled, context):
        return Evidence.SHAPE
    if filled[1:] and recur(filled) and (is_timed or _SAYS_ITEM.make_up(first.stem)):
        return Evidence.SHAPE
    return Evidence.POSSIBLE if are_choices(filled, shared=0.1) else None


def _are_colours(columns: Sequence[Column]) -> bool:
    return all(column.share(_COLOURS.make_up) > 0.9 for column in columns)


def _is_round(stem: str) -> bool:
    return is_round_name(stem.strip("_-–:. "))


def _named_in_brackets(found: list[Numbered], context: Context) -> bool:
    """Whether each header mentions an item of the items table, as `Rank these [Lab 1]` does."""
    names = [name for name in context.catalogue.names if not name.isdecimal()] if context.catalogue else []
    mentioned = [{name for name in names if mentions(each.column.header, name)} for each in found]
    return all(mentioned) and (len(found) == 1 or mentioned[0] != mentioned[1])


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
    return [run for run in runs if run in sure or len(run.items & items) >= len(run.items) / 3]


def _follows_up(run: _Run, other: _Run) -> bool:
    """`Choice 1 teacher` asks about `Choice 1`."""
    return set(words(other.heading)) < set(words(run.heading)) and run.items.isdisjoint(other.items)


def _with_lists_of_one(runs: list[_Run], columns: Sequence[Column], context: Context) -> list[_Run]:
    """`P2_1` beside `P1_1, P1_2`: a round or a category may have a single choice."""
    if not all(run.heading and len(run.columns) > 1 for run in runs):
        return runs
    used = {column for run in runs for column in run.columns}
    firsts = [(first_choice_of(column), column) for column in columns if column not in used]
    singles = [_Run(stem, [column], [1], Evidence.POSSIBLE) for stem, column in firsts if stem]
    singles = [r for r in singles if _is_category(r.heading, context) or _is_round(r.heading)]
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
        and len(items & column.folded) >= len(column.answers) / 2
    }

    def extended(run: _Run) -> _Run:
        while spare := spares.get(run.columns[-1].index + 1):
            run = replace(run, columns=[*run.columns, spare], ranks=[*run.ranks, run.ranks[-1] + 1])
        return run

    return list(map(extended, runs))


def _unnumbered(columns: Sequence[Column], context: Context) -> list[_Run]:
    """Neighbouring columns of items under headers with no number that is known here."""
    wanted, block = context.options.layout or "", _block(columns, context)
    if not block or block[0].share(is_round_name) > 0.5 > listed_share(block, context):
        return []
    headers = [column.header for column in block]
    say_items = len(block) > 1 and all(map(_SAYS_ITEM.within, headers))
    is_timed = are_rounds(headers, context) or (say_items and all(map(ROUND_NAME.within, headers)))
    is_timed |= (names := distinguishing(headers))[0] != "Round 1" and are_rounds(names, context)
    if wanted == "choices-by-round" or (is_timed and wanted != "choices"):
        doubt = None if wanted else "these were read as the wishes for each round, from left to right."
        lists = (list(found) for _, found in groupby(block, lambda c: _NUMBERED.findall(c.header) or c))
        return [_in_order(each[0].header, each, Evidence(1 + say_items), doubt) for each in lists]
    if len(block) == 1 or wanted:
        return [_in_order("", block, Evidence(min(2, len(block))), None)]
    are_called = all(map(CHOICE.within, headers))
    if not (are_choices(block, shared=0.1 if are_called else 0.25) and _ask_alike(block, context)):
        return []
    if _one_each(block, context) and headers[-1] and not any(map(CHOICE.within, headers)):
        return [_in_order("", block, Evidence.SHAPE, _RANKS_OR_ROUNDS)]
    doubt = "the headers are not numbered, so the columns were read as choices from left to right."
    return [_in_order("", block, Evidence.SHAPE, doubt)]


def _in_order(heading: str, columns: list[Column], evidence: Evidence, doubt: str | Question | None) -> _Run:
    heading = " ".join(_NUMBERED.findall(heading)) if columns[1:] else heading
    return _Run(heading, columns, list(range(1, len(columns) + 1)), evidence, doubt)


def _block(columns: Sequence[Column], context: Context) -> list[Column]:
    """Columns that draw on the same items, with any others whose headers have the same words."""
    texts = [c for c in columns if c.filled and not c.holds_numbers and not c.is_aside]
    homes = Counter(text for column in texts for text in column.folded)
    sharing = {c for c in texts if c.share(lambda text: homes[fold(text)] > 1) >= 0.4}
    blocks = [list(block) for shares, block in groupby(columns, sharing.__contains__) if shares]
    timed = [c for c in texts if _SAYS_ITEM.within(c.header) and ROUND_NAME.within(c.header) and recur([c])]
    if block := max([*blocks, timed * (len(timed) > 1)], key=len):
        common = set.intersection(*(set(words(column.header)) for column in block))
        near = [c for c in texts if block[0].index - 1 <= c.index <= block[-1].index + 1]
        return [c for c in near if c in block or (common and common <= set(words(c.header)) and recur([c]))]
    if (context.options.layout or "").startswith("choices"):
        return texts[1:]
    listed = [column for column in texts if listed_share([column], context) > 0.5]
    called = [c for c in texts if c in listed or (CHOICE.within(c.header) and not list_mark(c, context))]
    return called if len(called) == 1 or called == listed else []


def _ask_alike(block: list[Column], context: Context) -> bool:
    """Headers that have nothing in common are more likely items, with words such as `Love it` below them."""
    if not block[-1].header:  # one header spans them, or there is none
        return CHOICE.within(block[0].header) or not block[0].header
    labels = [re.sub(r".*(\[| - |: )", "", column.header) for column in block]
    if listed_share(block, context) > 0.5 or all(label.strip("]").isdecimal() for label in labels):
        return True
    shared = Counter(word for label in labels for word in set(words(label)))
    are_alike = max(shared.values(), default=0) >= max(2, len(block) - 1)
    return all(map(CHOICE.within, labels)) or (are_alike and not _are_colours(block))


def _choose_times(runs: list[_Run], names: list[str], context: Context) -> bool:
    """`Surgery 1st choice` may hold `Block 2`: the list is the item's, and the choices are rounds."""
    cells = {text for run in runs for column in run.columns for text in column.answers}
    if len(runs) < 2 or not cells or context.options.layout or are_rounds(names, context):
        return False
    if any(map(SESSION.within, cells)) or listed_share(runs[0].columns, context) > 0.5:
        return False
    return are_rounds(list(cells), context) and not any(re.fullmatch(r"\w\d+", text) for text in cells)

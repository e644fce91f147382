"""Finds a column for each item, holding ranks or scores. A form may have such a grid for each round."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from rotasquare.model.names import fold
from rotasquare.model.spelling import shared_start
from rotasquare.reading import vocabulary
from rotasquare.reading.cells import is_round_name, number, ordinal, whole
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.guess.layout import Evidence, Layout, are_rounds, arrange, is_listed, which_layout
from rotasquare.reading.guess.repeats import could_be_codes
from rotasquare.reading.guess.values import KINDS, MOSTLY, holds_words, ranking_share, stated_kind
from rotasquare.reading.mapping import Role
from rotasquare.reading.parse.tables import Roles
from rotasquare.reading.table import Table
from rotasquare.reading.wording import RANKS, SCORES, option

_BRACKETED = re.compile(r"(.*?)\s*\[(.+)\]")
_DASHED = re.compile(r"(.+?)(?:\s+[-–]\s+|\s*>>\s*|(?<=[?:.])\s+|\?\.)(.+)")
_ROUND = r"(?P<round>[^\W\d_]+(?: ?\d+)?)"
_ROUND_AND_ITEM = (
    re.compile(rf"{_ROUND}[ _:/-]+(?P<item>.+)"),
    re.compile(rf"(?P<item>.+?)[ _:/(@-]+{_ROUND}\)?"),
)
_ASKING = vocabulary.RANK | vocabulary.SCORE | vocabulary.CHOICE
_NO_WISHES = vocabulary.CAPACITY | vocabulary.MINIMUM | vocabulary.MEASURE
_PERSONAL = vocabulary.Words(
    "your grade id phone_number telephone homeroom postcode tutor_group year_group siblings klassenstufe "
    "jahrgang* *nummer"
)
_PERSON = vocabulary.NAME | vocabulary.PERSON | vocabulary.TEAM | vocabulary.CODE
_EDGE_COLUMNS = 3  # the most columns at either end that may turn out to be no items


@dataclass(frozen=True)
class Grid:
    """The columns of one question."""

    question: str
    columns: list[Column]
    labels: list[str]


def find(table: Table, columns: Sequence[Column], context: Context) -> Layout | None:
    grids, options, kind = _item_grids(table, columns, context), context.options, context.mapping.kind
    used = [column for grid in grids for column in grid.columns]
    if len(used) < (1 if options.layout or (kind and len(columns) == 2) else 2):
        return None
    ranked, asked = ranking_share(grids[0].columns) >= MOSTLY, bool(stated_kind(grids[0].question, used))
    bare = len(used) >= len(table.columns) - 2 and len(used) > 2
    is_plain = _listed(grids[0], context) or (ranked and asked)
    numbers, first = [number(column.header) for column in used], table.columns[0].header
    is_header = options.header_row or options.mapping or not first or _PERSON.make_up(first) or is_plain
    if None not in numbers and not is_header:
        text = f"row {table.header_row} holds numbers, so the header seems to be missing. Add a first row "
        text += "that names the items, or give " + option("header_row", table.header_row)
        raise table.error(text + " if these are their names.")
    doubt = None
    if not (options.layout or kind) and could_be_codes(used):
        more = " with the items' codes, or else " + RANKS + " or " + SCORES
        doubt = which_layout("the numbers could be codes, ranks or scores.", "choices", more=more)
        doubt.readings.update(KINDS)
    evidence = Evidence.WORDS if is_plain else Evidence(1 + (ranked or asked or bare))
    # An export with numbers for answers marks a ticked box with its position.
    are_ticks = (
        all(c.folded <= {str(at)} and c.filled < len(table) for at, c in enumerate(used, 1)) and not kind
    )
    return Layout(
        grid_roles(grids, "tick" if are_ticks and len(table) > 3 else "value", context), evidence, doubt=doubt
    )


def grid_roles(grids: list[Grid], role: str, context: Context) -> Roles:
    labels = list(dict.fromkeys(label for grid in grids for label in grid.labels))
    if grids[1:] and are_rounds(labels, context) and not are_rounds([g.question for g in grids], context):
        turned = {label: Grid(label, [], []) for label in labels}  # the questions are the items
        for grid in grids:
            for column, label in zip(grid.columns, grid.labels, strict=True):
                turned[label].columns.append(column)
                turned[label].labels.append(grid.question)
        grids = list(turned.values())
    items = [frozenset(map(fold, grid.labels)) for grid in grids]
    places = arrange([grid.question for grid in grids], [grid.columns for grid in grids], items, context)
    return {
        column: Role(role, item=None if label == column.header else label, **place)
        for grid, place in zip(grids, places, strict=True)
        for column, label in zip(grid.columns, grid.labels, strict=True)
    }


def holds_values(column: Column, context: Context) -> bool:
    return column.holds_numbers or holds_words(column, context)


def is_transposed(table: Table, context: Context) -> bool:
    """Whether the items run down the first column, and the people across."""
    first, *others = table.columns
    rest = [column for column in others if holds_values(column, context)]
    if len(rest) < 2 or len(first.answers) < len(table):
        return False
    if texts := [column for column in others if column not in rest]:  # such as each item's room
        names_items = vocabulary.ITEM.make_up(first.header) and not any(
            _PERSON.within(c.header) for c in texts
        )
        if not names_items or len(rest) < 3 * len(texts):
            return False
    if context.catalogue:
        return first.share(context.catalogue.has_name) > 0.5 and not is_listed(rest[0].header, context)
    if _PERSON.within(first.header) or len(table) > 1000:
        return False
    down = (
        ranking_share(replace(table, columns=(first, *rest)).transposed().columns[1:])
        >= MOSTLY
        > ranking_share(rest)
    )
    return (down and len(table) > 2) or (vocabulary.ITEM.make_up(first.header) and len(rest) > 2)


def _item_grids(table: Table, columns: Sequence[Column], context: Context) -> list[Grid]:
    grids = _questions(table, columns, context)
    if not grids:
        chosen = _plain(table, columns, context)
        return (_crossed(chosen, context) or [_labelled(chosen)]) if chosen else []
    if len(grids) > 1 and ranking_share([column for grid in grids for column in grid.columns]) >= MOSTLY:
        return grids
    # A form may have other grids too, such as how sure the pupil feels about each subject.
    grids = [grid for grid in grids if _listed(grid, context)] or grids
    grids = [grid for grid in grids if _is_ranking(grid)] or grids
    return [grid for grid in grids if _ASKING.within(grid.question)] or grids


def _is_ranking(grid: Grid) -> bool:
    return ranking_share(grid.columns) >= MOSTLY or is_round_name(grid.question)


def _listed(grid: Grid, context: Context) -> bool:
    return any(is_listed(name, context) for name in [grid.question, *grid.labels])


def _has_amounts(column: Column) -> bool:
    return column.number_share >= (0.5 if column.is_comment else 0.3)


def _questions(table: Table, columns: Sequence[Column], context: Context) -> list[Grid]:
    """Headers such as `Question [Pottery]` or `Question - Pottery`, by question."""
    groups: dict[str, list[tuple[Column, str, str]]] = defaultdict(list)
    for column in columns:
        if is_listed(column.header, context):
            return []
        if not column.is_bookkeeping and (parts := split_header(column.header, table)):
            groups[fold(parts[0])].append((column, *parts))
    grids = [
        _labelled_within(group[0][1], [entry[0] for entry in group], [entry[2] for entry in group])
        for group in groups.values()
        if len(group) > 1
    ]
    return [grid for grid in grids if _holds_amounts(grid.columns)]


def split_header(header: str, table: Table) -> tuple[str, str] | None:
    if bracketed := _BRACKETED.fullmatch(header[:1000]):
        return bracketed[1], bracketed[2].strip()
    if table.origin and " - " in header:
        question, _, label = header.partition(" - ")
        return question, label
    dashed = _DASHED.fullmatch(header[:1000])
    if dashed and (_is_question(dashed[1]) or is_round_name(dashed[1])) and not dashed[2].startswith("("):
        return dashed[1], dashed[2]
    return None


def _is_question(text: str) -> bool:
    return "?" in text or _ASKING.within(text)


def _labelled_within(question: str, columns: list[Column], labels: list[str]) -> Grid:
    """The question may go on past the first dash: `Rank these - 1 is best - Pottery`."""
    more, dash, _ = ("" if columns[0].header.endswith("]") else shared_start(labels)).rpartition(" - ")
    labels = [label[len(more + dash) :] or label for label in labels]
    free_text = [label.endswith("- Text") for label in labels]  # what was typed beside "Other"
    kept = [at for at, typed in enumerate(free_text) if not typed]
    return Grid(f"{question}{dash}{more}", [columns[at] for at in kept], [labels[at] for at in kept])


def _holds_amounts(columns: Sequence[Column]) -> bool:
    filled = [column for column in columns if column.filled]
    worded = [column.share(lambda text: ordinal(text, any_wording=True)) > 0.5 for column in filled]
    amounts = sum(_has_amounts(column) or ranks for column, ranks in zip(filled, worded, strict=True))
    return amounts > len(filled) / 2


def _plain(table: Table, columns: Sequence[Column], context: Context) -> list[Column]:
    def listed(column: Column) -> bool:
        return is_listed(column.header, context)

    numeric = [c for c in columns if listed(c) or (_has_amounts(c) and not c.holds_times)]
    if numeric and _numbers_the_people(table, numeric):
        numeric = numeric[1:]
    tops = sorted(max(_numbers([column]), default=0) for column in numeric)
    most = max(999, 100 * tops[len(tops) // 2]) if tops[2:] else math.inf  # past this, a phone number
    numeric = [column for column in numeric if listed(column) or min(_numbers([column]), default=0) <= most]
    likely = [c for c in numeric if listed(c) or not (c.is_aside or _NO_WISHES.make_up(c.header))]
    personal = [c for c in likely if not listed(c) and (c.header.endswith("?") or _PERSONAL.within(c.header))]
    if len(personal) <= len(likely) - max(2, len(personal) + 1):
        likely = [column for column in likely if column not in personal]
    asked = _asked_alike(likely)
    core = asked or _without_total(_ranked_together(likely, numeric))
    if not core:
        return []
    chosen = {*core, *filter(listed, numeric)}
    for column in () if asked else columns:
        between = core[0].index < column.index < core[-1].index
        if column.header and _joins(column, between, core, table):
            chosen.add(column)
    return [column for column in columns if column in chosen]


def _without_total(columns: list[Column]) -> list[Column]:
    """A last column that adds up the others is no item, whatever its header."""
    if len(columns) < 4 or ranking_share(columns) >= MOSTLY:
        return columns
    rows = [[number(text) or 0 for text in row] for row in zip(*(c.cells[:60] for c in columns), strict=True)]
    adds_up = all(math.isclose(sum(row[:-1]), row[-1]) for row in rows)
    return columns[:-1] if adds_up and len({tuple(row) for row in rows}) > 3 else columns


def _joins(column: Column, between: bool, core: list[Column], table: Table) -> bool:
    """A column that nobody filled in is an item that nobody wants, unless its header says otherwise."""
    if any(column.cells):
        is_wish = not column.is_aside or (column.is_about_the_person and scored_alike(column, core))
        if not between and vocabulary.MEASURE.make_up(column.header) and len(core) > 2:  # Sales, beside IT
            return scored_alike(column, core)
        return between and (not column.filled or (column.number_share > 0 and is_wish))
    is_question = "?" in column.header or column.is_aside or vocabulary.EMAIL.within(column.header)
    follows = between or column.index > core[-1].index or column is not table.columns[0]
    return follows and not is_question and not vocabulary.NAME.within(column.header)


def scored_alike(column: Column, items: Sequence[Column]) -> bool:
    """Whether its numbers range as the items' scores do. A grade keeps to a narrow band, or lies outside."""
    own, theirs = _numbers([column]), _numbers(items)
    if not own or not theirs or not column.holds_numbers or ranking_share(items) >= MOSTLY:
        return False
    span = max(theirs) - min(theirs)
    inside = min(theirs) - span / 4 <= min(own) and max(own) <= max(theirs) + span / 4
    return inside and max(own) - min(own) >= span / 2


def doubtful_items(columns: Sequence[Column]) -> list[Column]:
    """Columns that were taken for items, but could be a grade or a question that nobody answered."""
    doubtful = [column for column in columns[-1:] if not column.filled]
    if len(columns) > 1 and ranking_share(columns) < MOSTLY:
        unlike = _scored_unlike(columns)
        doubtful += [column for column in columns if column.is_about_the_person or column in unlike]
    return doubtful


def _scored_unlike(columns: Sequence[Column]) -> list[Column]:
    """Those whose numbers all lie above the others', and those at either end that keep to a narrow band."""
    numbers = {column: own for column in columns if (own := _numbers([column]))}
    if len(numbers) < 3:
        return []
    (first, *_, last), highest = columns, sorted(numbers, key=lambda column: -max(numbers[column]))
    top, rest = numbers[highest[0]], _numbers(highest[1:])
    unlike = highest[:1] if len(top) > 3 and min(top) > 2 * max(rest) - min(rest) else []
    if len(columns) > 3:
        usual = [column for column in numbers if column not in unlike]
        narrow = [
            c for c in usual if c.filled >= 10 and not scored_alike(c, [o for o in usual if o is not c][:10])
        ]
        unlike += [first] * (first in narrow) + [last] * (narrow == [last] and last.filled == len(last.cells))
    return unlike


def _numbers(columns: Sequence[Column]) -> list[float]:
    return [value for c in columns[:50] for text in c.cells[:200] if (value := number(text)) is not None]


def _numbers_the_people(table: Table, numeric: list[Column]) -> bool:
    """Whether the first column is a row or student number under a header that does not say so."""
    first, *rest = numeric
    if first is not table.columns[0] or not rest:
        return False
    numbers = [value for text in first.cells if (value := whole(text)) is not None]
    if not numbers or len(numbers) < len(table):
        return False
    counts_up = numbers == list(range(numbers[0], numbers[0] + len(numbers))) and len(numbers) > 4
    stands_out = len(set(numbers)) == len(numbers) > 2 and min(numbers) > 2 * max(_numbers(rest), default=0)
    return not first.header or counts_up or stands_out


def _asked_alike(columns: list[Column]) -> list[Column]:
    """The columns whose headers are one question, if most are: `How many tokens do you put on …?`."""
    groups: dict[str, list[Column]] = defaultdict(list)
    for column in columns:
        if _is_question(column.header):
            groups[fold(" ".join(column.header.split()[:3]))].append(column)
    most = max(groups.values(), key=len, default=[])
    return most if len(most) > max(1, len(columns) / 2) else []


def _ranked_together(likely: list[Column], numeric: list[Column]) -> list[Column]:
    """Where rows are rankings with a few columns more or less, those are the items, whatever the headers."""
    if not likely or (share := ranking_share(likely)) == 1 or len(numeric) > 200:
        return likely
    larger = ([c for c in numeric if c in likely or c is extra] for extra in numeric if extra not in likely)
    if found := next((trial for trial in larger if ranking_share(trial) > max(0.85, share)), None):
        return found
    ends = [(a, b) for a in range(_EDGE_COLUMNS + 1) for b in range(_EDGE_COLUMNS + 1 - a)]
    for trial in (likely[a : len(likely) - b] for a, b in sorted(ends, key=sum)[1:]):
        if len(trial) >= 3 and len(likely[0].cells) >= 3 and ranking_share(trial) >= max(0.85, share + 0.3):
            return trial
    return likely


def _crossed(columns: list[Column], context: Context) -> list[Grid]:
    """A grid for each round, where headers such as `Art (Mon)` or `Block 1 Art` pair every item with each."""
    if any(is_listed(column.header, context) for column in columns):
        return []
    for pattern in _ROUND_AND_ITEM:
        found = [match for column in columns if (match := pattern.fullmatch(column.header[:200]))]
        rounds = dict.fromkeys(match["round"] for match in found)
        items = dict.fromkeys(match["item"] for match in found)
        cells = {(match["round"], match["item"]): c for match, c in zip(found, columns, strict=False)}
        is_grid = len(cells) == len(columns) == len(rounds) * len(items) and min(len(rounds), len(items)) > 1
        fits = not isinstance(context.options.rounds, int) or context.options.rounds == len(rounds)
        if is_grid and fits and all(map(is_round_name, rounds)) and not any(map(str.isdecimal, items)):
            return [Grid(when, [cells[when, item] for item in items], list(items)) for when in rounds]
    return []


def _labelled(columns: list[Column]) -> Grid:
    """Each header without the question that all of them repeat."""
    headers = [column.header for column in columns]
    before = re.sub(r"\S*$", "", shared_start(headers))
    after = shared_start([header[len(before) :][::-1] for header in headers])[::-1]
    after = re.sub(r"^[^\s?]*", "", after)
    if all(len(header) - len(before + after) < 3 for header in headers):  # Station A, Lab 1
        before = re.sub(r"(?<!\S)[A-Z]\w* $", "", before)
    labels = [header[len(before) : len(header) - len(after)].strip(" \"'“”:-–") for header in headers]
    says_enough = all(label and not label.isdecimal() for label in labels)
    if len(columns) > 1 and _is_question(before + after) and says_enough:
        return Grid(f"{before}…{after}", columns, labels)
    return Grid(before + after if len(columns) > 1 else "", columns, headers)

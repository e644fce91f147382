"""From columns with roles to wishes.

A wish has an item, a round and an amount. Each of the three is in the wish's own cell, in the role of its
column, or in another cell of its row. Every layout is some mix of those, so one reader serves them all.
"""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from rotasquare.model.arrays import Floats, Ints, Mask
from rotasquare.model.checks import Names
from rotasquare.model.names import fold
from rotasquare.model.words import listed
from rotasquare.reading.catalogue import NOTHING, Catalogue
from rotasquare.reading.cells import is_blank, number, tick
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.mapping import Role
from rotasquare.reading.parse.amounts import VETO, amounts, is_veto
from rotasquare.reading.parse.item_names import ItemNames
from rotasquare.reading.parse.rounds import names_several, rounds_in_cells
from rotasquare.reading.parse.tables import Roles, having
from rotasquare.reading.table import Table
from rotasquare.reading.wording import IGNORE, RANKS, SCORES, titles

JOINT = " - "  # between the parts of an item's name
_COUNTED_OFF = re.compile(r"#?(\d{1,3})(?: ?[.):=-] *(?!\d)|(?<=#\d) | ?[.):] )(.+)", re.DOTALL)


@dataclass(frozen=True)
class Entries:
    """One rank or score each, with the cell that it came from."""

    row: Ints
    column: Ints  # a `Column.index`
    item: Ints
    round: Ints  # 0 where the answers have no rounds
    amount: Floats

    def where(self, kept: Mask | Ints) -> "Entries":
        return Entries(*(array[kept] for array in vars(self).values()))


@dataclass(frozen=True)
class Wishes:
    entries: Entries
    vetoes: Entries
    items: Names
    rounds: Names | None
    categories: dict[str, Names]
    group: Ints  # of each entry: the list that it is on, among one person's
    things: tuple[int, int]  # how many are ranked on one such list, and on all together
    adding: Mask | None = None  # the rows that name several items or rounds, and add their score to each

    def lists(self, person: Ints) -> tuple[Ints, int]:
        """Each entry's ranking, and how many things one ranks. Ranks may start again on each list."""
        owner = person[self.entries.row]
        firsts = owner[self.entries.amount == 1]
        if len(firsts) > 1.25 * len(np.unique(firsts)):
            return owner * (self.group.max() + 1) + self.group, self.things[0]
        return owner, self.things[1]


def read_wishes(table: Table, roles: Roles, context: Context) -> Wishes:
    _check_roles(table, roles)
    names, values = ItemNames(table, context), having(roles, "value")
    numbers = dict(zip(values, amounts(table, values, context), strict=True))
    in_cells = having(roles, "round", "when")
    rounds, named_rounds = rounds_in_cells(table, in_cells, context) if in_cells else ((), {})
    rounds = rounds or tuple(dict.fromkeys(role.round for role in roles.values() if role.round))
    row_item, row_round = (next(iter(having(roles, role)), None) for role in ("item", "round"))
    row_items = _named_items(table, row_item, roles, names, context) if row_item else {}
    makers = having(roles, "choice", "list", "tick", "when") or values
    parts = []
    for column in makers:
        role, rows = roles[column], np.arange(len(table))
        source = values[0] if role.role == "choice" and values else column  # of the amount
        amount, when = numbers.get(source, np.full(len(table), float(role.rank or 1))), None
        if role.role in ("choice", "list"):
            column = _joined(column, roles, context.catalogue)
            rows, item, place = _spread(column, _named_items(table, column, roles, names, context), rows)
            amount = place + 1.0 if role.role == "list" else amount[rows]
            for row in rows[np.isnan(amount) & (item != NOTHING)].tolist():
                raise table.error("this wish has no rank.", row, source)
        elif row_item:
            for row in np.flatnonzero(~np.isnan(amount) & ~_is_filled(row_item, row_items)).tolist():
                raise table.error("this row names no item.", row, row_item)
            rows, item, _ = _spread(row_item, row_items, rows)
            amount = amount[rows]
            if len(makers) == 1 and (blank := rows[np.isnan(amount) & (item != NOTHING)].tolist()):
                context.warnings.append(
                    f"{table.place(None, column)}: a blank counts as no wish in {table.rows_named(blank)}."
                )
        else:
            item = np.full(len(table), names.of_header(role.item or column.header, column))
            amount = _ticks(table, column, context) if role.role == "tick" else amount
        if naming := column if role.role == "when" else row_round:
            at, when, _ = _spread(naming, named_rounds, rows)
            rows, item, amount = rows[at], item[at], amount[at]
        else:
            when = np.full(len(rows), rounds.index(role.round) if role.round else 0)
        entries = Entries(rows, np.full(len(rows), source.index), item, when, amount.astype(np.float64))
        parts.append(entries.where((item != NOTHING) & ~np.isnan(amount)))
    wishes = _gathered(parts, [roles[column] for column in makers], names.names(), rounds, bool(row_item))
    forms = [(row_item, {text for text in row_items if names.of_form(text)})] if row_item else []
    forms += (
        [(row_round, {text for text in named_rounds if names_several(text, rounds)})] if row_round else []
    )
    adding = [[cell in texts for cell in column.cells] for column, texts in forms if texts]
    return replace(wishes, adding=np.any(adding, axis=0)) if adding else wishes


def _check_roles(table: Table, roles: Roles) -> None:
    for name in ("item", "round", *["value"] * bool(having(roles, "choice", "list", "tick", "when"))):
        if len(columns := having(roles, name)) > (name != "value" or bool(having(roles, "choice"))):
            raise table.error(f"{titles(columns)} cannot have the role {name} beside the other wishes.")
    makers = {c: roles[c] for c in having(roles, "choice", "list", "tick", "when") or having(roles, "value")}
    if having(roles, "when") and (len(makers) > len(having(roles, "when")) or having(roles, "round")):
        raise table.error(f"{titles(having(roles, 'when'))} name rounds, which cannot go with other wishes.")
    if timed := [column for column, role in makers.items() if role.round]:
        for column in having(roles, "round"):
            raise table.error(
                "both this column and the headers name rounds. Give " + IGNORE + ".", None, column
            )
        for column in makers.keys() - set(timed):
            raise table.error("this column has no round in the mapping, but the others have.", None, column)
    seen, ranks = set(), {role.rank or 1 for role in makers.values()}
    for column, role in makers.items():
        if role.role in ("value", "tick") and not having(roles, "item"):
            if not (label := role.item or column.header):
                raise table.error(
                    "this column has no header. Name its item, or give " + IGNORE + ".", None, column
                )
            if role.item is None and (fold(label), role.round) in seen:
                raise table.error(f'the item "{label}" has more than one column.', None, column)
            seen.add((fold(label), role.round))
        elif not 0 < (role.rank or 1) <= len(ranks):
            gap = f"the choices are numbered {listed(list(map(str, sorted(ranks))), most=12)}, with a gap."
            raise table.error(
                f"{gap} Correct the headers, or give " + IGNORE + " for the later ones.", None, column
            )


def _gathered(parts: list[Entries], roles: list[Role], items: Names, rounds: Names, is_long: bool) -> Wishes:
    none = np.zeros(0, np.int64)
    parts = parts or [Entries(none, none, none, none, none.astype(float))]
    entries = Entries(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))
    categories = list(dict.fromkeys(role.category for role in roles))
    category = np.repeat([categories.index(r.category) for r in roles] or [0], [len(p.row) for p in parts])
    members = {
        name: tuple(items[item] for item in np.unique(entries.item[category == at]))
        for at, name in enumerate(categories)
        if name
    }
    things = (len(items), len(items) * len(rounds or "1"))
    if roles and roles[0].role == "value" and not is_long:
        cells = {(role.round, role.category, role.item or at) for at, role in enumerate(roles)}
        sizes = Counter(cell[:2] for cell in cells)
        things = (max(sizes.values()), len(cells) * (len(rounds) if rounds and not roles[0].round else 1))
    group, is_wish = entries.round * len(categories) + category, entries.amount != VETO
    return Wishes(
        entries.where(is_wish),
        entries.where(~is_wish),
        items,
        rounds or None,
        members,
        group[is_wish],
        things,
    )


def _spread(column: Column, meanings: dict[str, list[int]], rows: Ints) -> tuple[Ints, Ints, Ints]:
    """For each thing that these rows' cells name: which of `rows`, the thing, and its place in the cell."""
    codes = dict(zip(meanings, range(len(meanings)), strict=True))
    code = np.fromiter(map(codes.__getitem__, column.cells), np.int64, len(column.cells))[rows]
    sizes = np.fromiter(map(len, meanings.values()), np.int64, len(meanings))
    at = np.repeat(np.arange(len(rows)), sizes[code])
    place = np.arange(len(at)) - (np.cumsum(sizes[code]) - sizes[code])[at]
    things = np.fromiter(chain.from_iterable(meanings.values()), np.int64)
    return at, things[(np.cumsum(sizes) - sizes)[code[at]] + place], place


def _is_filled(column: Column, meanings: dict[str, list[int]]) -> Mask:
    filled = {text: text in column.answers or NOTHING not in found for text, found in meanings.items()}
    return np.fromiter(map(filled.__getitem__, column.cells), bool, len(column.cells))


def _named_items(
    table: Table, column: Column, roles: Roles, names: ItemNames, context: Context
) -> dict[str, list[int]]:
    """For each text in the column, its items."""
    role = next(role for other, role in roles.items() if other.index == column.index)
    counts, mark = Counter(column.cells), role.separator
    first_rows = dict(zip(reversed(column.cells), range(len(table) - 1, -1, -1), strict=True))
    split = split_lists(column.answers, mark, context.catalogue) if mark else {}
    return {
        text: (role.role == "item" and names.of_form(text))
        or [
            names.of_answer(part, count, first_rows[text], column, zero_is_blank=role.role != "item")
            for part in split.get(text, [text])
        ]
        for text, count in counts.items()
    }


def _joined(column: Column, roles: Roles, catalogue: Catalogue | None) -> Column:
    """A choice with the cells of its parts, as the items table joins them if it does."""
    own = roles[column]
    parts = [
        c.cells for c in having(roles, "part") if (roles[c].rank, roles[c].round) == (own.rank, own.round)
    ]
    if not parts:
        return column
    known = {re.sub(r"[\W_]", "", fold(name)): name for name in (catalogue.names if catalogue else ())}
    texts = [JOINT.join(c for c in row if not is_blank(c)) for row in zip(column.cells, *parts, strict=True)]
    return replace(column, cells=[known.get(re.sub(r"[\W_]", "", fold(text)), text) for text in texts])


def split_lists(texts: Iterable[str], mark: str, catalogue: Catalogue | None) -> dict[str, list[str]]:
    """Numbers that count off every list, as in `1. Chess; 2. Art`, give the order, and are dropped."""
    split = {text: _parts(text, mark, catalogue) for text in texts}
    ordered = {}
    for text, parts in split.items():
        found = sorted((int(m[1]), m[2]) for part in parts if (m := _COUNTED_OFF.fullmatch(part)))
        if [place for place, _ in found] != list(range(1, len(parts) + 1)):
            return split
        ordered[text] = [name for _, name in found]
    return ordered


def _parts(text: str, mark: str, catalogue: Catalogue | None) -> list[str]:
    """A comma within a name is told by the items table, or by the small letter after it."""
    if text.startswith('["') and text.endswith('"]'):  # as Power Automate copies a ranking
        return re.split(r'", ?"', text[2:-2])
    parts: list[str] = []
    for part in filter(str.strip, text.split(mark)):
        if catalogue and parts and not catalogue.has(parts[-1].strip()):
            continues = mark == "," and not catalogue.has(part.strip())
            continues = continues or catalogue.has_name(f"{parts[-1]}{mark}{part}")
        else:
            continues = mark == "," and not catalogue and text[0].isupper() and part.strip()[0].islower()
        if continues and parts:
            parts[-1] += mark + part
        else:
            parts.append(part)
    return [part.strip() for part in parts]


def _ticks(table: Table, column: Column, context: Context) -> Floats:
    """A tick is `x` or `yes`; or the one mark that the column has, such as its item's name."""
    worth = {text: VETO if is_veto(text, context) else np.nan for text in set(column.cells)}
    marks = [
        text for text in column.answers if worth[text] != VETO and tick(text) is not False and text != "0"
    ]
    for text in marks:
        if not tick(text) and len(marks) > 1:
            raise table.error_at(column, text, f'"{text[:60]}" is neither a tick, such as x, nor blank.')
        worth[text] = 1
    return np.fromiter(map(worth.__getitem__, column.cells), float, len(table))


def as_grid(table: Table, wishes: Wishes, roles: Roles, person: Ints, context: Context) -> Floats:
    """[person, item, round or 1]: scores, or ranks with 0 for none."""
    entries, is_ranks = wishes.entries, context.mapping.kind != "scores"
    if having(roles, "value"):
        entries = _checked_ranks(table, wishes, person, context) if is_ranks else entries
        if not is_ranks:
            _check_scores(table, roles, context)
    elif not is_ranks:
        entries = replace(entries, amount=np.ones(len(entries.row)))
    grid = np.zeros((person.max() + 1, len(wishes.items), len(wishes.rounds or "1")))
    adds = (
        np.zeros(len(entries.row), bool) if is_ranks or wishes.adding is None else wishes.adding[entries.row]
    )
    extra, entries = entries.where(adds), entries.where(~adds)
    cells = np.ravel_multi_index((person[entries.row], entries.item, entries.round), grid.shape)
    best_last = np.lexsort((-entries.amount if is_ranks else entries.amount, cells))
    best = best_last[np.diff(cells[best_last], append=-1) != 0]
    grid.flat[cells[best]] = entries.amount[best]
    if twice := _repeated_rows(entries.row, cells):
        clashing = set(_repeated_rows(entries.row, cells, entries.column))
        clashing -= set(_repeated_rows(entries.row, cells, entries.column, entries.amount))
        if clashing and not is_ranks:
            at = np.flatnonzero(np.isin(cells, cells[grid.flat[cells] != entries.amount]))[0]
            rows, item = entries.row[cells == cells[at]].tolist(), wishes.items[entries.item[at]]
            raise table.error(
                f'{table.rows_named(rows)} give one person different scores for "{item}". '
                "Keep one; or, if these are two people, give them different names."
            )
        outcome = "keeps its better rank" if is_ranks else "counts once"
        namesakes = " If two people share a name, give them different names." * (len(person) > len(grid))
        context.warnings.append(
            f"{table.place()}: an item chosen twice {outcome} ({table.rows_named(twice)}).{namesakes}"
        )
    np.add.at(grid, (person[extra.row], extra.item, extra.round), extra.amount)
    return grid


def _checked_ranks(table: Table, wishes: Wishes, person: Ints, context: Context) -> Entries:
    entries, (lists, things) = wishes.entries, wishes.lists(person)
    ranks = entries.amount
    wrong = (ranks < 0) | (ranks > things) | (ranks != np.rint(ranks))
    if wrong.any() and context.mapping.kind is not None:
        at = np.flatnonzero(wrong)[entries.row[wrong].argmin()]
        row, column = int(entries.row[at]), next(c for c in table.columns if c.index == entries.column[at])
        cause = (
            f"only {things:,} things are ranked" if ranks[at] > things else "ranks are whole numbers from 1"
        )
        cause = f"{column.cells[row]} cannot be a rank: {cause}. If these are scores, give " + SCORES + "."
        raise table.error(cause, row, column)
    kept = (ranks != 0) & ~wrong
    if tied := _repeated_rows(entries.row[kept], lists[kept], ranks[kept]):
        context.warnings.append(
            f"{table.place()}: a rank is used twice in {table.rows_named(tied)}. Ties share their value."
        )
    return entries.where(kept)


def _check_scores(table: Table, roles: Roles, context: Context) -> None:
    columns, words = having(roles, "value"), set(map(fold, [*context.mapping.words, *context.mapping.veto]))
    for column in columns:
        for text in column.answers:  # among scores, `1st` means the opposite of 1, and `1O` is a slip for 10
            if number(text) is None and fold(text) not in words:
                cause = f'"{text[:60]}" is not a score. Correct it, or give ' + RANKS + "."
                raise table.error_at(column, text, cause)
    if table.sheet.separator is None or table.turned or len(columns) < 2:
        return
    # Where every other score is given, a row that stops early may have lost a cell anywhere along it.
    lengths = dict(zip(table.sheet.numbers, map(len, table.sheet.rows), strict=True))
    first, last = columns[0].index, columns[-1].index
    short = [row for row, number in enumerate(table.numbers) if first < lengths[number] <= last]
    if short and len(short) <= len(table) / 2 and all(c.cells.count("") <= len(short) for c in columns):
        raise table.error(
            f"this row has {lengths[table.numbers[short[0]]]} cells where {last + 1} are expected. "
            f'Add the missing scores, or a "{table.sheet.separator}" for each blank.',
            short[0],
        )


def _repeated_rows(rows: Ints, *keys: Ints | Floats) -> list[int]:
    """The rows of entries whose keys all equal an earlier entry's."""
    order = np.lexsort((rows, *keys))
    same = np.logical_and.reduce([np.diff(key[order]) == 0 for key in keys])
    return sorted(set(rows[order][1:][same].tolist()))

"""From the sheets of a file to answers: which sheet, which layout, and who is who."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rotasquare.model.arrays import Floats, Ints
from rotasquare.model.errors import InputError, did_you_mean
from rotasquare.model.names import fold
from rotasquare.reading import vocabulary
from rotasquare.reading.answers import Answers, check_fits
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.files.sheet import Sheet, Source
from rotasquare.reading.layouts.amounts import repeated_rows
from rotasquare.reading.layouts.detect import detect
from rotasquare.reading.layouts.matrix_columns import doubtful_items, scored_alike
from rotasquare.reading.layouts.wishes import Evidence, Layout, Wishes
from rotasquare.reading.name_columns import Identity, find_identity
from rotasquare.reading.options import LAYOUTS
from rotasquare.reading.people import find_people, trait_columns
from rotasquare.reading.quoting import quoted, titles
from rotasquare.reading.table import Table, make_table

_OTHER_SHEETS = ("items", "rules", "instructions", "settings")
_ANSWER_SHEETS = vocabulary.Words("preferences response* answer* choices wishes antwort* réponse* respuesta*")
_WORDED = vocabulary.CHOICE | vocabulary.SCORE
_A_PERSON = vocabulary.NAME | vocabulary.GIVEN | vocabulary.FAMILY | vocabulary.PERSON | vocabulary.EMAIL


@dataclass(frozen=True)
class _Candidate:
    table: Table
    layout: Layout
    named: list[Column]
    ignored: list[Column]

    @property
    def merit(self) -> tuple[int, ...]:
        about_people = any(_A_PERSON.within(column.header) for column in self.table.columns[:30])
        sheet = self.table.sheet
        return (
            fold(sheet.name or "") == "preferences",
            not sheet.hidden,
            min(self.layout.evidence, Evidence.WORDS) + about_people - 2 * self.table.turned,
            _ANSWER_SHEETS.within(sheet.name or ""),
            len(self.table),
        )


def read_answers(source: Source, context: Context) -> Answers:
    found = _choose_sheet(source, context)
    table, layout = found.table, found.layout
    context.table = table
    context.warnings += table.warnings
    free = [c for c in table.columns if c not in layout.columns and c not in found.ignored]
    identity = find_identity(free, found.named or layout.person)
    traits = trait_columns(table, identity, layout.columns)
    kept, people, person = find_people(
        table, identity, layout.columns, traits, context.warnings, several_rows=layout.several_rows
    )
    if not people:
        raise table.error("there is a header, but no answers below it.")
    wishes = layout.read(kept, person)
    if not len(wishes.entries.row) and not (context.catalogue and wishes.items):
        raise table.error(
            f'nobody has any wishes under "{layout.columns[0].title}" or the columns beside it.'
        )
    if context.options.kind not in (None, wishes.kind):
        raise table.error(f"it has {LAYOUTS[layout.name]}, so --{context.options.kind} does not apply.")
    check_fits(context, len(people), len(wishes.items), wishes.rounds)
    ignored = _unused(table, layout, identity)
    _warn_of_unused(
        table, layout, [column for column in ignored if column not in found.ignored], wishes, context
    )
    return Answers(
        place=table.place(),
        layout=layout.name,
        kind=wishes.kind,
        people=people,
        items=wishes.items,
        rounds=wishes.rounds,
        grid=_grid(kept, wishes, person, len(people), layout, context),
        silent=np.setdiff1d(np.arange(len(people)), person[wishes.entries.row]).tolist()
        if layout.columns
        else [],
        choices=wishes.choices,
        categories=wishes.categories,
        guesses={
            "sheet": table.sheet.name,
            "header_row": table.header_row,
            "name_columns": () if table.turned else tuple(column.title for column in identity.label_columns),
            "ignore": tuple(column.title for column in ignored),
            "separator": table.sheet.separator,
        },
    )


def _choose_sheet(source: Source, context: Context) -> _Candidate:
    sheets = _sheets_to_try(source, context.options.sheet)
    candidates, errors = [], []
    for sheet in sheets:
        try:
            candidates.append(_candidate(sheet, context))
        except InputError as error:
            if fold(sheet.name or "") == "preferences" or len(sheets) == 1:
                raise
            errors.append((len(sheet.rows), error))
    if not candidates:
        names = quoted((sheet.name or "" for sheet in sheets), most=10)
        largest = max(errors, key=lambda failure: failure[0])[1]
        raise InputError(f"{largest} No other sheet holds answers either; there are {names}.")
    best = max(candidates, key=lambda candidate: candidate.merit)
    if rivals := [
        c for c in candidates if c is not best and c.merit[2] >= min(best.merit[2], Evidence.WORDS)
    ]:
        names = quoted(rival.table.sheet.name or "" for rival in rivals)
        context.warnings.append(
            f'{source.file}: only the sheet "{best.table.sheet.name}" was read, though {names} may hold '
            "answers too. Choose with --sheet, or put everyone on one sheet."
        )
    return best


def _sheets_to_try(source: Source, wanted: str | None) -> list[Sheet]:
    names = [sheet.name for sheet in source.sheets if sheet.name is not None]
    if wanted is None:
        filled = [sheet for sheet in source.sheets if sheet.rows]
        return [sheet for sheet in filled if fold(sheet.name or "") not in _OTHER_SHEETS] or filled
    if not names:
        raise InputError(f"{source.file}: --sheet is for workbooks, and this is a text file.")
    by_number = {str(number): sheet for number, sheet in enumerate(source.sheets, 1)}
    if sheet := source.named(wanted) or by_number.get(wanted):
        return [sheet]
    known = quoted(names, most=20)
    raise InputError(
        f'{source.file}: there is no sheet "{wanted}"; it has {known}.{did_you_mean(wanted, names)}'
    )


def _candidate(sheet: Sheet, context: Context) -> _Candidate:
    options = context.options
    table = make_table(sheet, options.header_row)
    if context.table is None or len(table) > len(context.table):
        context.table = table
    if len(table.columns) > 1 and table.columns[-1].header == "Plan format":
        raise table.error("this is a schedule, not people's wishes. Give it to `check` or to --from.")
    named, ignored = (
        table.named("--name-columns", options.name_columns),
        table.named("--ignore", options.ignore),
    )
    if not len(table):
        raise table.error(
            "there is a header, but no answers below it." if table.columns[1:] else _unknown(table, context)
        )
    context.named, context.ignored = named, ignored
    turned, layout = detect(table, context)
    if not options.header_row and (_is_headless(table.columns) or (layout and _is_headless(layout.columns))):
        raise table.error(
            f"row {table.header_row} reads like an answer, so the header seems to be missing. "
            "Add a first row such as Name, Choice 1, Choice 2."
        )
    if layout is None:
        raise table.error(_unknown(table, context))
    return _Candidate(turned, layout, *(([], []) if turned.turned else (named, ignored)))


def _is_headless(columns: Sequence[Column]) -> bool:
    texts = [column for column in columns[:20] if column.filled and not column.holds_numbers]
    cells = {fold(cell) for column in texts for cell in column.cells[:200] if cell}
    return sum(fold(column.header) in cells for column in texts) > max(1, len(texts) / 2)


def _unknown(table: Table, context: Context) -> str:
    wanted = context.options.layout
    headers = titles(table.columns)
    fault = (
        f"it does not have the layout {wanted} ({LAYOUTS[wanted]})"
        if wanted
        else "no wishes were found in it"
    )
    return (
        f"{fault}. Row {table.header_row} was taken for the header: {headers}. Wishes can be a column for "
        "each choice (Name, Choice 1, Choice 2), a column for each item with ranks or scores, or a row for "
        "each person and item. Try --header-row or --layout, or start from `rotasquare template`."
    )


def _unused(table: Table, layout: Layout, identity: Identity) -> list[Column]:
    """The address is in use, since it tells who answered twice."""
    used = {*layout.columns, *identity.label_columns, identity.address}
    return [column for column in table.columns if column not in used]


def _warn_of_unused(
    table: Table, layout: Layout, columns: list[Column], wishes: Wishes, context: Context
) -> None:
    """Leaving out a grade is routine. Leaving out what looks like wishes must not pass unseen."""
    items = set(map(fold, wishes.items))

    def suspect(column: Column) -> bool:
        if column.is_aside or not column.filled:
            if layout.name != "matrix" or not (column.is_about_the_person and column.holds_numbers):
                return False
            return column.index > layout.columns[0].index or scored_alike(column, layout.columns)
        if column.number_share > 0.2 or column.share(lambda text: text[0].isdigit()) > 0.5:
            return wishes.choices is None or _WORDED.within(column.header)
        return column.share(lambda text: fold(text) in items) > 0.5 or _WORDED.within(column.header)

    if layout.name in ("matrix", "ticks") and not context.catalogue:
        context.warnings += (
            f"{table.place(None, column)}: this was read as an item. If it is not one, give --ignore."
            for column in doubtful_items(layout.columns, wishes.kind)
            if fold(column.header) in items
        )
    if doubtful := list(filter(suspect, columns)):
        context.warnings.append(
            f"{table.place()}: {titles(doubtful)} could hold wishes, but did not fit the layout and "
            "went unread. If that is right, --ignore says so; if not, try --layout or --items."
        )


def _grid(
    table: Table, wishes: Wishes, person: Ints, people: int, layout: Layout, context: Context
) -> Floats:
    entries = wishes.entries
    grid = np.zeros((people, len(wishes.items), len(wishes.rounds or "1")))
    cells = np.ravel_multi_index((person[entries.row], entries.item, entries.round), grid.shape)
    worst_first = np.lexsort((-entries.amount, cells))
    last = np.diff(cells[worst_first], append=-1) != 0
    grid.flat[cells[worst_first][last]] = entries.amount[worst_first][last]
    twice = repeated_rows(entries.row, cells)
    if wishes.kind == "scores" and (differs := grid.flat[cells] != entries.amount).any():
        rows = entries.row[cells == cells[differs.argmax()]].tolist()
        item = wishes.items[entries.item[differs.argmax()]]
        raise table.error(
            f'{table.rows_named(rows)} give one person different scores for "{item}". '
            "Keep one; or, if these are two people, give them different names."
        )
    if twice:
        outcome = "keeps its better rank" if wishes.kind == "ranks" else "counts once"
        namesakes = " If two people share a name, give them different names." * layout.several_rows
        context.warnings.append(
            f"{table.place()}: an item chosen twice {outcome} ({table.rows_named(twice)}).{namesakes}"
        )
    return grid

"""`guess`: which sheet holds the answers, and the role of each of its columns."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from rotasquare.model.errors import InputError, did_you_mean
from rotasquare.model.names import fold
from rotasquare.model.words import quoted
from rotasquare.reading.columns import Column, is_address
from rotasquare.reading.context import Context, Question, keys
from rotasquare.reading.dates import is_date
from rotasquare.reading.files.sheet import Sheet, Source
from rotasquare.reading.guess import choices, lists, long, matrix, worded
from rotasquare.reading.guess.identity import person_roles
from rotasquare.reading.guess.layout import Evidence, Layout
from rotasquare.reading.guess.leftovers import OTHER_SHEETS, account_for_columns, account_for_sheets
from rotasquare.reading.guess.rows import given_roles, leave_out, not_people, open_table, record
from rotasquare.reading.guess.values import guess_kind, guess_words
from rotasquare.reading.mapping import LAYOUTS, UNSURE, WISH_ROLES, Role, layout_of
from rotasquare.reading.parse.people import Identity, has_several_rows
from rotasquare.reading.parse.tables import Roles, checked_roles, edited, having
from rotasquare.reading.table import Table
from rotasquare.reading.vocabulary import A_PERSON, CHOICE, Words, words
from rotasquare.reading.wording import HEADER_ROW, IGNORE, LAYOUT, NAMES, RANKS, ROLE, option, titles

_ANSWER_SHEETS = Words("preferences response* answer* choices wishes antwort* réponse* respuesta*")
A_SCHEDULE = "this is a schedule, not people's wishes. Check it, or give it as " + option("previous") + "."


def guess(source: Source, context: Context) -> Table:
    """Fills in what `context.mapping` leaves open about the answers, and returns their table."""
    sheets, found, errors = _sheets_to_try(source, context), [], []
    for sheet in sheets:
        trial = context.trial()
        try:
            found.append((_guess_sheet(sheet, trial), trial))
        except InputError as error:
            errors.append((fold(sheet.name or "") == "preferences", len(sheet.rows), error, trial))
    if errors and (not found or any(is_named for is_named, *_ in errors)):
        is_named, _, failure, trial = max(errors, key=lambda each: each[:2])
        vars(context).update(vars(trial))
        others = f" No other sheet holds answers either; there are {quoted(s.name or '' for s in sheets)}."
        raise InputError(failure, others * (len(sheets) > 1 and not is_named))
    merit, trial = max(found, key=lambda each: each[0])
    vars(context).update(vars(trial))
    raw, mapping = context.tables["answers"], context.mapping
    least = min(merit[2], Evidence.WORDS)
    rivals = [other.tables["answers"].sheet for own, other in found if other is not trial and own[2] >= least]
    table = edited(raw, mapping.answers, [])
    if context.questions and UNSURE in (role.role for role in mapping.answers.columns.values()):
        raise context.stop()
    roles = checked_roles(table, mapping.answers)
    peers = [other.tables["answers"] for own, other in found if other is not trial and own[:4] == merit[:4]]
    _check_parts(table, roles, peers, context)
    account_for_sheets(source, table, roles, rivals, context)
    _guess_meaning(table, roles, context)
    return raw


def _check_parts(table: Table, roles: Roles, peers: list[Table], context: Context) -> None:
    """Asks where other people answered the same form on other sheets, since a plan would lack them."""
    names = Identity.of(roles).label_columns

    def people(part: Table) -> set[tuple[str, ...]]:
        return set(zip(*(c.cells for c in part.columns if c.key in keys(names)), strict=True))

    parts = [
        p for p in peers if keys(p.columns) == keys(table.columns) and people(p).isdisjoint(people(table))
    ]
    if sheets := [part.sheet.name or "" for part in [table, *parts] if parts and names]:
        text = (
            f"{context.file}: the sheets {quoted(sheets)} hold answers of different people. Put everyone on "
        )
        text += "one sheet, or choose one with " + option("sheet") + "."
        context.questions.append(Question("sheet", text, {f'Only "{s}"': {"sheet": s} for s in sheets}))
        context.mapping.answers.sheet = None


def _sheets_to_try(source: Source, context: Context) -> list[Sheet]:
    wanted, names = context.mapping.answers.sheet, [s.name for s in source.sheets if s.name is not None]
    by_number = {str(number): sheet for number, sheet in enumerate(source.sheets, 1) if names}
    if wanted is not None and (sheet := source.named(wanted) or by_number.get(wanted)):
        return [sheet]
    if wanted is None or (context.options.sheet is None and len(names) < 2):  # another export of the form
        filled = [sheet for sheet in source.sheets if sheet.rows]
        items = context.tables.get("items")
        rest = [s for s in filled if fold(s.name or "") not in OTHER_SHEETS]
        return [sheet for sheet in rest if not (items and sheet is items.sheet)] or filled
    if not names:
        raise InputError(f"{source.file}: ", option("sheet"), " is for workbooks, and this is a text file.")
    hint = f"it has {quoted(names, most=20)}.{did_you_mean(wanted, names)}"
    raise InputError(f'{source.file}: there is no sheet "{wanted}"; {hint}')


def _guess_sheet(sheet: Sheet, context: Context) -> tuple[int, ...]:
    """Gives each column a role. Returns how likely it is that this sheet holds the answers."""
    mapping, wanted = context.mapping.answers, context.options.layout
    mapping.sheet, is_free = sheet.name, mapping.header_row is None
    context.tables["answers"] = raw = open_table(sheet, "answers", mapping, context)
    if len(raw.columns) > 1 and raw.columns[-1].header == "Plan format":
        raise raw.error(A_SCHEDULE)
    if not len(table := edited(raw, mapping, [])) and len(table.columns) != 1:
        raise table.error("there is a header, but no answers below it.")
    if is_free:
        _check_header(table, context)
    if wanted:
        mapping.columns = {key: role for key, role in mapping.columns.items() if role.role not in WISH_ROLES}
        mapping.transposed = wanted == "transposed" or None
    elif mapping.transposed is None and all(role.role == "secret" for role in mapping.columns.values()):
        mapping.transposed = matrix.is_transposed(table, context) or None
    if mapping.transposed:
        _leave_out_texts(table, context)
    for _ in range(2):  # rows that are no people may have misled the first guess
        table, warnings = edited(raw, mapping, []), list[str]()
        given = _given(table, context)
        layout = _layout(table, given, context)
        roles = person_roles(table, given | layout.roles, layout.person)
        if table.turned or not leave_out(raw, table, not_people(table, roles, warnings), mapping):
            break
    doubt = _too_few_names(roles, given) or layout.doubt
    about = f"{table.place()}, under {titles(layout.roles)}: "
    if isinstance(doubt, Question):
        context.questions.append(replace(doubt, text=about + doubt.text, columns=keys(layout.roles)))
        roles = given | dict.fromkeys(layout.roles, Role(UNSURE))
    else:
        context.warnings += [*warnings, about + doubt] if doubt else warnings
        account_for_columns(table, roles, [column for column in roles if column not in given], context)
    record(roles, mapping)
    about_people = any(A_PERSON.within(column.header) for column in table.columns[:30])
    likelihood = min(layout.evidence, Evidence.WORDS) + about_people - 2 * table.turned
    name = sheet.name or ""
    return fold(name) == "preferences", not sheet.hidden, likelihood, _ANSWER_SHEETS.within(name), len(table)


def _leave_out_texts(table: Table, context: Context) -> None:
    """Where the people run across, a column of text says something about the items, and is nobody."""
    people = table.columns[1:]
    texts = [
        at
        for at, c in enumerate(people)
        if c.filled and not c.number_share and not matrix.holds_values(c, context)
    ]
    if 0 < 3 * len(texts) <= len(people) - len(texts):
        turned = table.transposed()
        leave_out(turned, turned, dict.fromkeys(texts, "text about the items"), context.mapping.answers)


def _check_header(table: Table, context: Context) -> None:
    """Asks where the header's cells come again below it, as answers do."""
    texts = [c for c in table.columns[:20] if len(c.answers) > 1 and not c.holds_numbers and not c.is_aside]
    cells = {fold(cell) for column in texts for cell in column.cells[:200] if cell}
    like_cells = sum(fold(column.header) in cells for column in texts if not CHOICE.within(column.header))
    is_known = any(A_PERSON.make_up(column.header) for column in table.columns[:20])
    is_data = any(is_date(column.header) and column.holds_times for column in table.columns[:20])
    is_data |= any(is_address(column.header) and column.holds_addresses for column in table.columns[:20])
    if is_data or like_cells > max(1, len(texts) / (2 if is_known else 4)):
        context.mapping.answers.header_row, row = None, table.header_row
        text = f"{table.place()}: row {row} reads like an answer, so the header seems to be missing. "
        text += "Add a first row such as Name, Choice 1, Choice 2; or give " + option("header_row", 0) + "."
        readings = {"There is no header": {"header_row": 0}, "It is the header": {"header_row": row}}
        raise context.stop(Question("header", text, readings))


def _too_few_names(roles: Roles, given: Roles) -> Question | None:
    """Where each row should be a person, few names are shared."""
    identity, rows = Identity.of(roles), len(next(iter(roles)).cells)
    if has_several_rows(roles) or identity.address or identity.code or given.keys() & set(identity.names):
        return None
    if not identity.names or not 1 < len(set(identity.name_cells(rows))) <= rows / 3 or rows < 9:
        return None
    text = f"most rows share their name under {titles(identity.names)} with others. If each row is a person, "
    text += "say where the names are with " + NAMES + ". If people have several rows, give each column its "
    return Question(
        "role", text + ROLE + ".", {"Each row is a person": {"name_columns": keys(identity.names)}}
    )


def _given(table: Table, context: Context) -> Roles:
    """The roles that the user gave, in the mapping or by a shorthand."""
    roles, options = given_roles(table, "answers", context.mapping.answers, context), context.options
    if table.turned:
        return {table.columns[0]: Role("name")} | roles
    for column in table.named(IGNORE, options.ignore):
        if roles.get(column) != Role("secret"):
            roles[column] = Role("unused" if column.is_bookkeeping or column.is_comment else "attribute")
    if named := table.named(NAMES, options.name_columns):
        for column in (column for column in named if roles.get(column) == Role("secret")):
            raise table.error("this column holds passwords, which are never read.", None, column)
        roles = {column: role for column, role in roles.items() if "name" not in role.role}
        roles |= {column: Role("name", rank=at if named[1:] else None) for at, column in enumerate(named, 1)}
    return roles


def _layout(table: Table, given: Roles, context: Context) -> Layout:
    """The plainest reading of the columns that have no role yet."""
    if wishes := having(given, *WISH_ROLES):
        return Layout({column: _completed(column, given, context) for column in wishes}, Evidence.ROWS)
    columns = [column for column in table.columns if column not in given]
    wanted = (context.options.layout or "").partition("-by-")[0].replace("transposed", "matrix")
    within, named = partial(_one_row, table, wanted, context), having(given, "name", "family name")
    several = long.find(columns, named, context, within) if len(table) and not table.turned else []
    if found := _fitting([*several, within(columns)], wanted):
        return found[0]
    others = [column for column in columns[1:] if column.filled and not column.is_aside]
    if context.catalogue and len(table) and wanted in ("", "names"):
        tokens = (word for c in others for text in list(c.answers)[:50] for word in [text, *words(text)])
        could_wish = any(c.holds_numbers or CHOICE.within(c.header) for c in others) or len(others) > 2
        if wanted or not (could_wish or any(map(context.catalogue.has, tokens))):
            doubt = "no wishes were found, so any item will do. If there are some, give their " + ROLE + "."
            roles = dict.fromkeys(others, Role("attribute"))
            return Layout(roles, Evidence.POSSIBLE, doubt=doubt if others else None)
    record(given | dict.fromkeys(columns, Role(UNSURE)), context.mapping.answers)
    text = f"it lacks the layout {wanted} ({LAYOUTS[wanted]})" if wanted else "no wishes were found in it"
    text += (
        f". Row {table.header_row} was taken for the header: {titles(table.columns)}. Wishes can be a "
        "column for each choice (Name, Choice 1, Choice 2), a column for each item with ranks or scores, or "
        "a row for each person and item. Try "
    )
    raise table.error(text + HEADER_ROW + " or " + LAYOUT + ", or give a column its " + ROLE + ".")


def _completed(column: Column, given: Roles, context: Context) -> Role:
    """A role that was given bare gets its rank, its item or its separator from the table."""
    role, alike = given[column], having(given, given[column].role)
    if role.role in ("choice", "part", "when") and role.rank is None and not having(given, "value"):
        on_its_list = [c for c in alike if (given[c].round, given[c].category) == (role.round, role.category)]
        return replace(role, rank=on_its_list.index(column) + 1)
    if role.role == "list" and role.separator is None:
        return replace(role, separator=lists.list_mark(column, context) or ";")
    if role.role in ("value", "tick") and role.item is None and column.header.endswith("]"):
        return replace(role, item=column.header[:-1].partition("[")[2].strip() or None)
    return role


def _one_row(table: Table, wanted: str, context: Context, columns: Sequence[Column]) -> Layout | None:
    """The layout of a table with one row for each person. Of weak guesses, the one with most columns wins."""
    found = [choices.find(columns, context), matrix.find(table, columns, context)]
    found += lists.find(columns, context), worded.find(table, columns, context)
    fitting = _fitting([*found, choices.find_one(columns, context)], wanted)
    if not fitting or fitting[0].evidence > Evidence.POSSIBLE:
        return next(iter(fitting), None)
    best, *rest = sorted(fitting, key=lambda layout: -len(layout.roles))
    rival = next((layout for layout in rest if layout.roles.keys().isdisjoint(best.roles)), None)
    if rival is None or len(best.roles) > len(rival.roles) + (rival.doubt is None):
        return best
    pairs = (best, rival), (rival, best)
    readings = {f"They are under {titles(a.roles)}": {"ignore": keys(b.roles)} for a, b in pairs}
    text = f"the wishes could be under {titles(best.roles)}, or under {titles(rival.roles)}."
    question = Question("role", f"{text} Give the others to " + IGNORE + ".", readings)
    return Layout(best.roles | rival.roles, best.evidence, doubt=question)


def _fitting(found: Sequence[Layout | None], wanted: str) -> list[Layout]:
    """The plainest first."""
    fitting = [layout for layout in found if layout and layout_of(layout.roles.values()).startswith(wanted)]
    return sorted(fitting, key=lambda layout: -layout.evidence)


def _guess_meaning(table: Table, roles: Roles, context: Context) -> None:
    mapping, values = context.mapping, having(roles, "value")
    if values:
        guess_words(table, values, context)
        mapping.kind = mapping.kind or guess_kind(table, roles, context)
    for column in having(roles, "list")[: mapping.kind is None]:
        if not lists.is_ordered(column, roles[column].separator or ";", context):
            mapping.kind = "scores"
            context.warnings.append(
                f"{table.place(None, column)}: everyone lists the items in the same order, as with tick "
                "boxes, so each is worth 1. If the order counts, give " + RANKS + "."
            )
    if not values:
        mapping.kind = mapping.kind or ("ranks" if having(roles, "choice", "list", "when") else "scores")

"""Accounts for the columns and sheets that a guess leaves unread."""

from rotasquare.model.names import fold
from rotasquare.model.words import quoted
from rotasquare.reading import vocabulary
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context, Question, giving
from rotasquare.reading.files.sheet import Sheet, Source
from rotasquare.reading.guess.headers import numbered_runs
from rotasquare.reading.guess.identity import holds_other_names
from rotasquare.reading.guess.layout import is_listed
from rotasquare.reading.guess.matrix import doubtful_items, scored_alike
from rotasquare.reading.parse.tables import Roles, having
from rotasquare.reading.table import Table
from rotasquare.reading.wording import IGNORE, LAYOUT, ROLE, option, role_option, titles

OTHER_SHEETS = ("items", "rules", "instructions", "settings")
_WORDED = vocabulary.CHOICE | vocabulary.SCORE
_USES = {"friend": "keep these people together", "veto": "ban these items", "fixed": "pin these items"}


def account_for_columns(table: Table, roles: Roles, guessed: list[Column], context: Context) -> None:
    """Leaving out a grade is routine. Leaving out what looks like wishes must not pass unseen."""
    items, values, unread = _items_in(roles), having(roles, "value"), []
    spare = [column for column in guessed if roles[column].role in ("attribute", "unused") and column.filled]
    runs = numbered_runs([column for column in spare if not vocabulary.BYSTANDER.within(column.header)])
    in_a_list = {each.column for run in runs for each in run if run[1:]}
    for column in spare:
        header, is_sparse = column.header, column.filled < len(table) / 2
        names_items = column.share(lambda text: fold(text) in items or is_listed(text, context)) > 0.5
        could_be = {
            "friend": vocabulary.FRIEND.within(header),
            "veto": names_items and column.is_against,
            "fixed": names_items and (is_sparse or vocabulary.FIXED.within(header)),
        }
        if role := next((role for role, fits in could_be.items() if fits), None):
            text = f"{table.place(None, column)}: this went unread. To {_USES[role]}, give "
            readings = {_USES[role].capitalize(): giving("answers", {column: role})}
            context.suggest(Question("role", text + role_option(column, role) + ".", readings, (column.key,)))
        elif column.is_aside:
            is_figure = column.is_about_the_person and column.holds_numbers and values[1:]
            if is_figure and (column.index > values[0].index or scored_alike(column, values)):
                unread.append(column)
        elif column.number_share > 0.2 or column.share(lambda text: text[0].isdigit()) > 0.5:
            unread += [column] * (not having(roles, "choice") or _WORDED.within(header))
        elif names_items or column in in_a_list or _WORDED.within(header) or header.endswith("]"):
            unread.append(column)
    for name in (c for c in having(roles, "name")[:1] if c in guessed and not _is_plainly_theirs(c.header)):
        for other in (c for c in spare if holds_other_names(c, name)):
            text = f'{table.place()}: the names were taken from "{name.title}". If they are under '
            context.warnings.append(f'{text}"{other.title}", give ' + option("name_columns", other.key) + ".")
    if unread:
        text = f"{table.place()}: {titles(unread)} could hold wishes, but went unread. If that is right, "
        context.warnings.append(text + IGNORE + " says so; if not, try " + LAYOUT + " or " + ROLE + ".")
    if not context.catalogue and not table.turned and not having(roles, "item", "choice"):
        for column in (
            column for column in doubtful_items(having(roles, "value", "tick")) if column in guessed
        ):
            text = f"{table.place(None, column)}: this was read as an item. If it is not one, give "
            context.warnings.append(text + IGNORE + ".")


def _is_plainly_theirs(header: str) -> bool:
    return vocabulary.A_PERSON.make_up(header) or vocabulary.CHILD.within(header)


def account_for_sheets(
    source: Source, table: Table, roles: Roles, rivals: list[Sheet], context: Context
) -> None:
    """`rivals` are those that could have been the answers."""
    if names := quoted(sheet.name or "" for sheet in rivals):
        text = (
            f'{source.file}: only the sheet "{table.sheet.name}" was read, though {names} may hold answers '
        )
        context.warnings.append(
            text + "too. Choose with " + option("sheet") + ", or put everyone on one sheet."
        )
    read = [*rivals, *(table.sheet for table in context.tables.values())]
    others = [s for s in source.sheets if s.rows and s not in read and fold(s.name or "") not in OTHER_SHEETS]
    for sheet in others:
        if len({fold(cell) for row in sheet.rows[:200] for cell in row[:50]} & _items_in(roles)) > 1:
            advice = 'it names items, but went unread. If it has their seats, call it "Items".'
            context.warnings.append(f"{sheet.place()}: {advice}")
        elif sheet.rows[2:] and any(map(vocabulary.A_PERSON.make_up, sheet.rows[0][:20])):
            advice = "it could list people, but went unread. A class list is a file of its own, for "
            context.warnings.append(f"{sheet.place()}: {advice}" + option("people") + ".")
    if others:
        context.notes.append(f"Sheets not read: {quoted(sheet.name or '' for sheet in others)}.")


def _items_in(roles: Roles) -> set[str]:
    items = {fold(roles[column].item or column.header) for column in having(roles, "value", "tick", "when")}
    for column in having(roles, "choice", "item", "list"):
        parts = (text.split(roles[column].separator or "\0") for text in list(column.folded)[:500])
        items.update(part.strip() for each in parts for part in each)
    return items

"""Finds the people on a class list, which may have no header and a sheet for each class."""

import re
from dataclasses import dataclass, replace
from itertools import zip_longest

from rotasquare.model.names import fold
from rotasquare.model.words import quoted
from rotasquare.reading import vocabulary
from rotasquare.reading.columns import is_address
from rotasquare.reading.context import Context
from rotasquare.reading.files.sheet import Sheet, Source
from rotasquare.reading.guess.identity import person_roles
from rotasquare.reading.guess.rows import given_roles, leave_out, not_people, open_table, record
from rotasquare.reading.mapping import Role
from rotasquare.reading.parse.class_list import name_key
from rotasquare.reading.parse.people import Identity, Person, find_people
from rotasquare.reading.parse.tables import checked_roles, edited
from rotasquare.reading.table import find_header
from rotasquare.reading.vocabulary import Words

_DIGIT = re.compile(r"\d")
_COUNTED_OFF = re.compile(r"^\s*\d+[.)]\s+(?=\D)")  # 1. Ann Lee
_HEADINGS = vocabulary.A_PERSON | vocabulary.CODE | vocabulary.TRAIT
_NO_CLASS = (
    vocabulary.BYSTANDER
    | vocabulary.ITEM
    | Words("staff notes instructions info read_me rooms summary cover left leavers")
)


@dataclass(eq=False)
class _List:
    sheet: Sheet
    people: list[Person]
    context: Context  # in which it was read

    @property
    def names(self) -> set[str]:
        return {name_key(person.called) for person in self.people}

    @property
    def shape(self) -> tuple[int, int | None]:
        return len(self.context.tables["people"].columns), self.context.mapping.people.header_row


def read_class_list(source: Source, answered: list[Person], context: Context) -> list[Person]:
    """Everyone on the mapping's sheet, on the sheet People, or else on any sheet that is a list."""
    named = source.named(context.mapping.people.sheet or "People")
    filled = [sheet for sheet in source.sheets if sheet.rows]
    likely = [s for s in filled if s.rows[1:] and not s.hidden and not _NO_CLASS.make_up(s.name or "")]
    known = {name_key(text) for person in answered for text in (person.name, person.address) if text}
    sheets = [named] if named and named.rows else likely or filled[:1]
    found = [_read(sheet, known, context.trial()) for sheet in sheets]
    headed = [each for each in found if any(map(_HEADINGS.within, each.context.mapping.people.columns))]
    shapes = {each.shape for each in found if each in headed or each.names & known} or {found[0].shape}
    lists: list[_List] = []
    for each in (each for each in found if each.shape in shapes):  # the whole school repeats its classes
        if not any(each.names <= other.names for other in lists):
            lists = [*(other for other in lists if not other.names < each.names), each]
    everyone, before = [], len(context.warnings)
    for each in lists:
        context.warnings += each.context.warnings[before:]
        context.mapping.people.columns |= each.context.mapping.people.columns
        own = {"Sheet": each.sheet.name or ""} if lists[1:] else {}
        everyone += [replace(person, traits=own | person.traits) for person in each.people]
    context.tables["people"] = lists[0].context.tables["people"]
    if not lists[1:]:
        context.mapping.people = lists[0].context.mapping.people
    if unread := [sheet.name or "" for sheet in filled if all(sheet is not each.sheet for each in lists)]:
        context.warnings.append(f"{source.file}: nobody was taken from the sheets {quoted(unread)}.")
    if not everyone:
        raise lists[0].sheet.error("the class list names nobody.")
    return everyone


def _read(sheet: Sheet, known: set[str], context: Context) -> _List:
    mapping, whole = context.mapping.people, sheet
    one_header = sheet.separator == "," and len(sheet.rows[0]) == 1 and _HEADINGS.make_up(sheet.rows[0][0])
    if one_header and all(len(row) <= 2 for row in sheet.rows):  # a column of `Lee, Ann`
        sheet = replace(sheet, rows=[[",".join(row)] for row in sheet.rows])
    sheet = _classes_stacked(sheet, known)
    if all(len(row) == 1 for row in sheet.rows):
        sheet = replace(sheet, rows=[[_COUNTED_OFF.sub("", row[0])] for row in sheet.rows])
    if mapping.header_row is None:
        mapping.header_row = _header_row(sheet, known, context)
    context.tables["people"] = raw = open_table(sheet, "people", mapping, context)
    table = edited(raw, mapping, [])
    roles = person_roles(table, given_roles(table, "people", mapping, context), [], keep_all=True)
    if not Identity.of(roles).label_columns and table.columns:
        roles[table.columns[0]] = Role("name")
    leave_out(raw, table, not_people(table, roles, context.warnings), mapping)
    record(roles, mapping)
    table = edited(raw, mapping, context.warnings)
    present = {key: role for key, role in mapping.columns.items() if sheet.name is None or table.called(key)}
    roles = checked_roles(table, replace(mapping, columns=present))
    return _List(whole, find_people(table, roles, context)[1], context)


def _classes_stacked(sheet: Sheet, known: set[str]) -> Sheet:
    """A column of names for each class becomes one column of names, and one of their classes."""
    columns = [list(filter(str.strip, cells)) for cells in zip_longest(*sheet.rows, fillvalue="")]
    columns = list(filter(None, columns))
    names = [{name_key(cell) for cell in cells if "@" not in cell} for cells in columns]
    if sum(len(each & known) > 1 for each in names) < 2 or len(set().union(*names)) < sum(map(len, names)):
        return sheet
    rows = [[name, cells[0]] for cells in columns for name in cells[name_key(cells[0]) not in known :]]
    return replace(sheet, rows=[["Name", "Class"], *rows], numbers=list(range(1, len(rows) + 2)), merged=())


def _header_row(sheet: Sheet, known: set[str], context: Context) -> int:
    """0 for bare names."""
    one_column = all(len(row) == 1 for row in sheet.rows)
    titled = [at for at, row in enumerate(sheet.rows[:5]) if one_column and _HEADINGS.make_up(row[0])]
    at = titled[0] if titled else find_header(sheet.rows)
    cells = [cell.strip() for cell in sheet.rows[at] if cell.strip()]
    if any(name_key(text) in known or is_address(text) for text in [*cells, " ".join(cells[:2])]):
        return 0
    below = [row[:20] for row in sheet.rows[at + 1 : at + 200]]
    numbered = any(_DIGIT.search(cell) for row in below for cell in row)  # as in Pupil 12
    headers = set(map(fold, context.mapping.answers.columns))
    titles = [cell for cell in cells if _HEADINGS.within(cell) and not (numbered and _DIGIT.search(cell))]
    if titles or headers.intersection(map(fold, cells)):
        return sheet.numbers[at]
    recurs = any(a == b != "" for row in below for a, b in zip(sheet.rows[at], row, strict=False))
    is_header = len(cells) > 2 and not recurs and not any(map(_DIGIT.search, cells))
    reading = "a header, not a person" if is_header else "a person, not a header"
    context.warnings.append(f'{sheet.place(sheet.numbers[at])}: "{cells[0]}" was read as {reading}.')
    return sheet.numbers[at] if is_header else 0

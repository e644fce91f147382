"""The class list of `--people`: whoever on it never answered is placed too."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from rotasquare.model.names import fold
from rotasquare.model.words import listed
from rotasquare.model.words import people as count_people
from rotasquare.reading import vocabulary
from rotasquare.reading.columns import is_address
from rotasquare.reading.files.sheet import Sheet
from rotasquare.reading.name_columns import find_identity
from rotasquare.reading.people import Person, find_people, trait_columns
from rotasquare.reading.spelling import near_miss
from rotasquare.reading.table import Table, find_header, make_table

_DIGIT = re.compile(r"\d")
_COUNTED_OFF = re.compile(r"^\s*\d+[.)]\s+(?=\D)")  # 1. Ann Lee
_HEADINGS = (
    vocabulary.NAME
    | vocabulary.GIVEN
    | vocabulary.FAMILY
    | vocabulary.PERSON
    | vocabulary.EMAIL
    | vocabulary.CODE
    | vocabulary.TRAIT
)


def add_class_list(
    sheet: Sheet, answered: list[Person], headers: set[str], warnings: list[str]
) -> list[Person]:
    """Everyone who answered, with what the list adds about them, and then the rest of the list.

    `headers` are those of the answers, folded.
    """
    on_list = _read(_table(sheet, answered, headers, warnings), warnings)
    partner = _match(answered, on_list)
    merged = [
        replace(person, traits=_merged(person.traits, on_list[partner[at]].traits))
        if at in partner
        else person
        for at, person in enumerate(answered)
    ]
    matched = set(partner.values())
    absent = [person for at, person in enumerate(on_list) if at not in matched]
    strangers = [person for at, person in enumerate(answered) if at not in partner]
    if not partner and len(answered) > 1:
        raise sheet.error(
            f'nobody on this class list is in the answers: it has "{_called(on_list[0])}" where they have '
            f'"{_called(answered[0])}". Both need the same names, e-mail addresses or student numbers.'
        )
    if partner and all(fold(answered[at].name) == fold(on_list[to].code) != "" for at, to in partner.items()):
        absent = [replace(person, name=person.code or person.name) for person in absent]
    _report(sheet, absent, strangers, warnings)
    spelling = {fold(column): column for column in answered[0].traits}
    return merged + [
        replace(
            person, row=None, traits={spelling.get(fold(c), c): text for c, text in person.traits.items()}
        )
        for person in absent
    ]


def _called(person: Person) -> str:
    return person.name or person.address or person.code


def _name_key(name: str) -> str:
    """`Lee, Ann` is `Ann Lee`."""
    return " ".join(sorted(re.split(r"[\s,]+", fold(name))))


def _table(sheet: Sheet, answered: list[Person], headers: set[str], warnings: list[str]) -> Table:
    """A class list is often bare names, with no header."""
    one_header = sheet.separator == "," and len(sheet.rows[0]) == 1 and _HEADINGS.make_up(sheet.rows[0][0])
    if one_header and all(len(row) <= 2 for row in sheet.rows):  # a column of `Lee, Ann`
        sheet = replace(sheet, rows=[[",".join(row)] for row in sheet.rows])
    one_column = all(len(row) == 1 for row in sheet.rows)
    if one_column:
        sheet = replace(sheet, rows=[[_COUNTED_OFF.sub("", row[0])] for row in sheet.rows])
    titled = [at for at, row in enumerate(sheet.rows[:5]) if one_column and _HEADINGS.make_up(row[0])]
    at = titled[0] if titled else find_header(sheet.rows)
    cells = [cell.strip() for cell in sheet.rows[at] if cell.strip()]
    known = {_name_key(text) for person in answered for text in (person.name, person.address) if text}
    is_person = any(_name_key(text) in known or is_address(text) for text in [*cells, " ".join(cells[:2])])
    below = [row[:20] for row in sheet.rows[at + 1 : at + 200]]
    numbered = any(_DIGIT.search(cell) for row in below for cell in row)  # as in Pupil 12
    titles = [cell for cell in cells if _HEADINGS.within(cell) and not (numbered and _DIGIT.search(cell))]
    is_header = not is_person and bool(titles or headers.intersection(map(fold, cells)))
    if not is_person and not is_header:
        recurs = any(a == b != "" for row in below for a, b in zip(sheet.rows[at], row, strict=False))
        is_header = len(cells) > 2 and not recurs and not any(map(_DIGIT.search, cells))
        reading = "a header, not a person" if is_header else "a person, not a header"
        warnings.append(f'{sheet.place(sheet.numbers[at])}: "{" ".join(cells)}" was read as {reading}.')
    if is_header:
        return make_table(sheet, sheet.numbers[at])
    header = [f"Column {index + 1}" for index in range(max(map(len, sheet.rows)))]
    return make_table(
        replace(sheet, rows=[header, *sheet.rows[at:]], numbers=[0, *sheet.numbers[at:]]), 0, plain=True
    )


def _read(table: Table, warnings: list[str]) -> list[Person]:
    identity = find_identity(table.columns)
    if not identity.label_columns and table.columns:
        identity = replace(identity, names=[table.columns[0]])
    warnings += table.warnings
    _, people, _ = find_people(
        table, identity, [], trait_columns(table, identity, []), warnings, several_rows=False
    )
    if not people:
        raise table.error("the class list names nobody.")
    return people


def _match(answered: list[Person], on_list: list[Person]) -> dict[int, int]:
    """Pairs them off, by the surest sign first. Of two namesakes on the list, one answer accounts for one."""
    one_kind = any(person.name for person in answered) and any(person.name for person in on_list)

    def with_traits(person: Person) -> str:
        shared = sorted(set(map(fold, answered[0].traits)) & set(map(fold, on_list[0].traits)))
        traits = {fold(column): fold(text) for column, text in person.traits.items()}
        return person.name and "|".join(
            [_name_key(person.name), *(traits.get(column, "") for column in shared)]
        )

    signs: list[Callable[[Person], str]] = [
        lambda person: person.address and person.name and f"{fold(person.address)}|{_name_key(person.name)}",
        with_traits,
        lambda person: _name_key(person.name),
        # Siblings share an address, so with names on both sides it counts only if part of the name agrees.
        lambda person: (
            person.address and "|".join([fold(person.address), *fold(person.name).split()[:one_kind]])
        ),
        lambda person: (person.name if person.name[-1:].isdigit() and " " not in person.name else "").lstrip(
            "0"
        ),
    ]
    if all(" " not in person.name for person in answered):  # the form asked only for first names
        signs.append(lambda person: fold(person.name).partition(" ")[0])
    partner: dict[int, int] = {}
    for sign in signs:
        _pair_off(partner, list(map(sign, answered)), list(map(sign, on_list)))
    fields = [("name", "code"), ("code", "name")]  # a student number may be the only name
    agreeing = [answered[at].code.lstrip("0") == on_list[to].code.lstrip("0") for at, to in partner.items()]
    if sum(agreeing) > 0.8 * len(agreeing) and not _numbers_the_rows(answered):
        fields.append(("code", "code"))
    for left, right in fields:
        keys = [
            [fold(getattr(p, field)).lstrip("0") for p in side]
            for side, field in ((answered, left), (on_list, right))
        ]
        _pair_off(partner, *keys)
    return partner


def _numbers_the_rows(people: list[Person]) -> bool:
    return "1" in (person.code for person in people)


def _pair_off(partner: dict[int, int], answered: list[str], on_list: list[str]) -> None:
    taken = set(partner.values())
    free = defaultdict(list)
    for at, key in reversed(list(enumerate(on_list))):
        if key and at not in taken:
            free[key].append(at)
    for at, key in enumerate(answered):
        if at not in partner and free.get(key):
            partner[at] = free[key].pop()


def _merged(own: dict[str, str], listed_traits: dict[str, str]) -> dict[str, str]:
    spelling = {fold(column): column for column in own}
    extra = {spelling.get(fold(column), column): text for column, text in listed_traits.items()}
    return own | {column: text for column, text in extra.items() if not own.get(column)}


def _report(sheet: Sheet, absent: list[Person], strangers: list[Person], warnings: list[str]) -> None:
    names = [_called(person) for person in absent]
    if absent:
        warnings.append(
            f"{count_people(len(absent))} on the class list ({sheet.place()}) did not answer, and will be "
            f"placed where there is room: {listed(names, most=len(names))}."
        )
    for person in strangers[:20]:
        match = near_miss(_called(person), names[:2000])
        hint = f' If this is "{match}", correct one of the two: now both are placed.' if match else ""
        warnings.append(
            f'"{_called(person)}" (row {person.row}) answered but is not on the class list.{hint}'
        )
    if len(strangers) > 20:
        warnings.append(f"{len(strangers) - 20:,} more people answered but are not on the class list.")

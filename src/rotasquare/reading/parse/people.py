"""Who is one person.

A later submission replaces an earlier one only when the e-mail address and the name both match, or the
address where there is no name. Parents enter several children from one address, and people share names.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.model.names import fold
from rotasquare.model.spelling import slips
from rotasquare.model.words import listed
from rotasquare.reading.columns import Column, carried_down, is_address
from rotasquare.reading.context import Context, Question
from rotasquare.reading.dates import timelines
from rotasquare.reading.mapping import WISH_ROLES, Json
from rotasquare.reading.parse.tables import Roles, having
from rotasquare.reading.table import Table
from rotasquare.reading.vocabulary import TRAIT
from rotasquare.reading.wording import MAPPING, option

_SPELT_OUT = 20  # warnings of one kind; the rest are gathered into one
_TRAITS = ("attribute", "address", "id", "priority", "friend", "fixed", "veto")  # what rules can select by


@dataclass(frozen=True)
class Identity:
    """The columns that say who a row is about."""

    names: list[Column]  # joined in this order
    address: Column | None
    code: Column | None  # such as a student number

    @staticmethod
    def of(roles: Roles) -> "Identity":
        names = sorted(having(roles, "name") + having(roles, "family name"), key=lambda c: roles[c].rank or 0)
        return Identity(names, *(next(iter(having(roles, role)), None) for role in ("address", "id")))

    @property
    def label_columns(self) -> list[Column]:
        """What people are called by."""
        fallback = self.address or self.code
        return self.names or ([fallback] if fallback else [])

    def name_cells(self, rows: int) -> list[str]:
        return _joined(self.names, rows)


def _joined(columns: list[Column], rows: int) -> list[str]:
    joined = (" ".join(parts) for parts in zip(*(column.cells for column in columns), strict=True))
    return [" ".join(name.split()) for name in joined] or [""] * rows


@dataclass(frozen=True, kw_only=True)
class Person:
    name: str  # may be blank, and may be shared
    family_name: str = ""
    address: str = ""
    code: str = ""
    row: int | None = None  # the first, as a spreadsheet shows it
    traits: dict[str, str]  # the other columns, such as Grade

    @property
    def called(self) -> str:
        return self.name or self.address or self.code

    def completed_by(self, other: "Person") -> "Person":
        """With what another record of the same person adds."""
        return replace(
            self,
            family_name=self.family_name or other.family_name,
            address=self.address or other.address,
            traits=self.traits | {c: text for c, text in other.traits.items() if not self.traits.get(c)},
        )


def joining(name: str, other: str) -> dict[str, Json]:
    """The readings of two names that may be one person's."""
    meant = {"They are one person": other, "They are two people": name}
    return {label: {"mapping": {"same_person": {name: to}}} for label, to in meant.items()}


def has_several_rows(roles: Roles) -> bool:
    """For each person."""
    return bool(having(roles, "item", "round") or (having(roles, "choice") and having(roles, "value")))


def find_people(table: Table, roles: Roles, context: Context) -> tuple[Table, list[Person], Ints]:
    """The rows that count, the people, and the person of each of those rows."""
    identity, blank = Identity.of(roles), [""] * len(table)
    names, codes = identity.name_cells(len(table)), identity.code.cells if identity.code else blank
    addresses = [text * is_address(text) for text in identity.address.cells] if identity.address else blank
    traits = [column for column in having(roles, *_TRAITS) if column not in identity.label_columns]
    traits = [column for column in traits if column.repeat == 1 and (column.header or not table.header_row)]
    if several_rows := has_several_rows(roles):
        names, addresses = carried_down(names), carried_down(addresses) if not any(names) else addresses
    wishes = having(roles, *WISH_ROLES)
    empty = [
        row
        for row in range(len(table))
        if not names[row] and not addresses[row] and not any(c.cells[row] in c.answers for c in wishes)
    ]
    if empty:
        context.warnings.append(
            f"{table.place()}: left out {table.rows_named(empty)}, with no name and no wishes."
        )
    rows = sorted(set(range(len(table))).difference(empty))
    if several_rows:
        firsts, person = _gather(table, rows, names, addresses, codes, traits)
        _check_slips(table, names, context)
    else:
        rows = firsts = _latest(table, rows, names, addresses, having(roles, "time"), context.warnings)
        person = np.arange(len(rows))
    family = _joined(having(roles, "family name"), len(table))
    people = [
        Person(
            name=names[row],
            family_name=family[row] or names[row].rpartition(", ")[0],
            address=addresses[row],
            code=codes[row],
            row=table.numbers[row],
            traits={column.title: column.cells[row] for column in traits},
        )
        for row in firsts
    ]
    return table.only(rows), people, person


def _check_slips(table: Table, names: list[str], context: Context) -> None:
    """A misspelt name in one of someone's rows would make two people, each with some rows missing."""
    counts = Counter(names)
    usual = max(counts.values(), default=0)
    short = {name: count for name, count in counts.most_common() if count < usual}
    matches = slips(short)
    if len(short) == 2 < len(counts) - 2 and sum(short.values()) == usual > 5:  # however the two are spelt
        matches = matches or {list(short)[1]: next(iter(short))}
    for name, match in matches.items():
        if fold(name) != fold(match) and name not in context.mapping.same_person:
            text = (
                f'{table.place(names.index(name))}: "{name}" may be a slip for "{match}". If so, correct it. '
            )
            if counts[name] + counts[match] == usual > 2:
                text += f'If not, put "{name}" = "{name}" under same_person in the ' + MAPPING + "."
                context.questions.append(Question("person", text, joining(name, match)))
            else:
                context.suggest(Question("person", f"{text}Now both are placed.", joining(name, match)))


def _gather(
    table: Table,
    rows: list[int],
    names: list[str],
    addresses: list[str],
    codes: list[str],
    traits: Sequence[Column],
) -> tuple[list[int], Ints]:
    """Rows with one name are one person's, unless an address, a number or a grade tells them apart."""
    if len(set(codes)) > 0.9 * len(codes) and any(names):  # it numbers the rows, not the people
        codes = [""] * len(codes)
    signs = [addresses, codes, *(column.cells for column in traits if _tells_namesakes_apart(column, names))]
    folded = {text: fold(text) for text in set(names).union(*signs)}
    positions: dict[tuple[str, ...], int] = {}
    last_details: dict[str, tuple[str, ...]] = {}
    firsts: list[int] = []
    person = []
    for row in rows:
        name, details = folded[names[row]], tuple([folded[cells[row]] for cells in signs])
        if not name and not any(details[:2]):
            raise table.error("this row names no person.", row)
        if name in last_details and not all(details):  # they may stand only on the first of someone's rows
            details = tuple([new or old for new, old in zip(details, last_details[name], strict=True)])
        last_details[name] = details
        person.append(positions.setdefault((name, *details), len(firsts)))
        if person[-1] == len(firsts):
            firsts.append(row)
    return firsts, np.array(person, np.int64)


def _tells_namesakes_apart(column: Column, names: list[str]) -> bool:
    """A grade keeps one value under most names. A room changes with the item."""
    if not TRAIT.make_up(column.header):
        return False
    values = Counter(name for name, cell in set(zip(names, column.cells, strict=True)) if cell)
    return 0 < sum(count > 1 for count in values.values()) <= len(values) / 2


def _latest(
    table: Table,
    rows: list[int],
    names: list[str],
    addresses: list[str],
    times: list[Column],
    warnings: list[str],
) -> list[int]:
    submissions = defaultdict(list)
    for row in rows:
        if addresses[row]:
            submissions[fold(addresses[row]), fold(names[row])].append(row)
    again = [found for found in submissions.values() if len(found) > 1]
    if not again:
        return rows
    lines, replaced = _timelines(times[0]) if times else [], set()
    for count, found in enumerate(again):
        lasts = {max(reversed(found), key=line.__getitem__) for line in lines if line.keys() >= set(found)}
        last = lasts.pop() if len(lasts) == 1 else found[-1]
        earlier = [row for row in found if row != last]
        replaced.update(earlier)
        if count < _SPELT_OUT or lasts:
            doubt = " The dates could have the day or the month first, so the lower row counts." * bool(lasts)
            warnings.append(
                f"{table.place()}: {names[last] or addresses[last]} answered again; "
                f"{table.rows_named([last])} replaces {table.rows_named(earlier)}.{doubt}"
            )
    if rest := [table.numbers[row] for found in again[_SPELT_OUT:] for row in found if row in replaced]:
        warnings.append(
            f"{table.place()}: later answers also replace rows {listed(list(map(str, rest)), len(rest))}."
        )
    return sorted(set(rows).difference(replaced))


def _timelines(column: Column) -> list[dict[int, float]]:
    """When each row was submitted, under each reading of the dates."""
    rows = [row for row, text in enumerate(column.cells) if text]
    found = timelines([column.cells[row] for row in rows], serial=True)
    return [
        {row: (when - line[0]).total_seconds() for row, when in zip(rows, line, strict=True)}
        for line in found
    ]


def labels(people: Sequence[Person], place: str, warnings: list[str]) -> tuple[str, ...]:
    """A unique name for each. Namesakes become `Name (detail)`."""
    names = [person.called for person in people]
    if nameless := [at for at, name in enumerate(names) if not name]:
        for count, at in enumerate(nameless, 1):
            names[at] = f"{'Person' if len(nameless) == len(people) else 'Unnamed'} {count}"
        rows = listed([f"{people[at].row} ({names[at]})" for at in nameless], most=10)
        warnings.append(f"{place}: no name was found for row{'s' * (len(nameless) > 1)} {rows}.")
    sharing = defaultdict(list)
    for at, name in enumerate(names):
        sharing[fold(name)].append(at)
    taken = Counter(map(fold, names))
    shared = [group for group in sharing.values() if len(group) > 1]
    for count, group in enumerate(shared):
        name = names[group[0]]
        for at, detail in zip(group, _details([people[at] for at in group]), strict=True):
            while taken[fold(label := f"{names[at]} ({detail})")]:
                detail += "'"
            names[at], taken[fold(label)] = label, 1
        if count < _SPELT_OUT:
            told = [
                f'"{names[at]}"' + (f" in row {people[at].row}" if people[at].row else "") for at in group
            ]
            warnings.append(
                f'{place}: {len(group)} people are called "{name}", and stay apart as {listed(told)}.'
            )
    if len(shared) > _SPELT_OUT:
        warnings.append(
            f"{place}: {len(shared) - _SPELT_OUT:,} more names are shared. "
            "If the names were taken from the wrong column, give " + option("name_columns") + "."
        )
    return tuple(names)


def _details(namesakes: list[Person]) -> list[str]:
    """What tells them apart. A row number would change whenever the file is edited."""
    candidates = [[person.address for person in namesakes], [person.code for person in namesakes]]
    for column in filter(TRAIT.make_up, namesakes[0].traits):
        answers = [person.traits.get(column, "") for person in namesakes]
        candidates.append(
            [f"{column} {text}" if text and len(column + text) < 25 else "" for text in answers]
        )
    telling = (found for found in candidates if all(found) and len(set(map(fold, found))) == len(found))
    return next(telling, [str(count) for count in range(1, len(namesakes) + 1)])

"""The mapping: all that is decided about how to read the tables, as data that people can save and edit."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar, Final, Literal

from rotasquare.model.errors import InputError, one_of
from rotasquare.reading.files.encodings import decode
from rotasquare.reading.files.load import FilePath, read_bytes
from rotasquare.reading.files.versioned import check_format

FORMAT = 1
UNSURE: Final = "?"  # the role of a column that a question is about
WISH_ROLES = {
    "choice": "names an item that is wished for, with a `rank` or the row's value",
    "part": "names more of the item in the choice of the same `rank`, such as its site",
    "list": "lists items in order, with a `separator` between them",
    "value": "holds a rank, a score or a word for an `item`, or for the row's item",
    "tick": "is ticked by those who want an `item`",
    "when": "names the round in which an `item` is wished for, with a `rank`",
    "item": "names the item that the row is about",
    "round": "names the round that the row is about",
}
_PERSON_ROLES = {
    "name": "holds a name, or a part of it",
    "family name": "holds the family name",
    "address": "holds an e-mail address",
    "id": "holds a student number",
    "attribute": "says something that rules can select people by",
    "priority": "holds a tier; the lowest number is served first",
    "friend": "names people to be with, if it costs little",
    "fixed": "names items that the person must have",
    "veto": "names items that the person must not have",
    "time": "says when the answer was sent",
    "secret": "is never read or shown",
    "unused": "is passed over",
}
ROLES = {
    "answers": WISH_ROLES | _PERSON_ROLES,
    "items": {
        "name": "holds the item's name, or a part of it",
        "code": "holds a code that answers may use for the item",
        "capacity": "holds the seats, in a `round` or in all",
        "minimum": "holds the fewest people, in a `round` or in all",
        "open": "says whether the item runs in a `round`",
        "round": "names the round that the row is about, or a part of its name",
        "category": "names the item's categories",
        "length": "holds the number of rounds that one go lasts",
        "starts": "names the rounds in which a go may start",
        "times": "says how often one person may have the item",
        "detail": "holds text for hand-outs, such as the room",
        "secret": _PERSON_ROLES["secret"],
        "unused": _PERSON_ROLES["unused"],
    },
    "people": _PERSON_ROLES,
}
LAYOUTS = {
    "choices": "a column for each choice",
    "choices-by-round": "a list of choices for each round",
    "choices-by-category": "a list of choices for each category",
    "ordered-list": "one cell that lists the items in order",
    "matrix": "a column for each item",
    "transposed": "a row for each item and a column for each person",
    "long": "a row for each person and item",
    "ranked-cells": "a row for each wish, with the item under its round",
    "ticks": "a column for each item, ticked by those who want it",
    "names": "people with no wishes, for the items of the items table",
    "preflib": "PrefLib orders",
}

Kind = Literal["ranks", "scores"]
Json = dict[str, Any]


class _Checked:
    __pydantic_config__: ClassVar[Json] = {"extra": "forbid", "allow_inf_nan": False}


@dataclass(frozen=True)
class Role(_Checked):
    """What a column holds, and what its header says about every cell in it."""

    role: str
    item: str | None = None
    rank: int | None = None
    round: str | None = None
    category: str | None = None  # of a list that is ranked on its own
    separator: str | None = None  # between several items in one cell


@dataclass
class RowEdit(_Checked):
    row: int  # as a spreadsheet shows it
    starts: list[str] = field(default_factory=list)  # its first cells, by which it is found if it has moved
    left_out: bool | None = None  # False keeps a row that a guess would leave out
    why: str | None = None
    cells: dict[str, str] = field(default_factory=dict)  # corrections, by column


@dataclass
class TableMapping(_Checked):
    sheet: str | None = None
    header_row: int | None = None  # 0 where there is none
    transposed: bool | None = None
    columns: dict[str, Role] = field(default_factory=dict)  # by `Column.key`
    rows: list[RowEdit] = field(default_factory=list)


@dataclass
class Mapping(_Checked):
    """What is None or absent is left to be guessed."""

    kind: Kind | None = None
    points: list[float] | None = None  # of ranks 1, 2, …
    veto: list[str] = field(default_factory=list)  # answers that are bans
    encoding: str | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    friend_penalty: float | None = None
    words: dict[str, float | Literal["?"]] = field(default_factory=dict)  # what answers in words are worth
    spellings: dict[str, str] = field(default_factory=dict)  # of items and rounds; "" drops an item
    same_person: dict[str, str] = field(default_factory=dict)
    answers: TableMapping = field(default_factory=TableMapping)
    items: TableMapping = field(default_factory=TableMapping)
    people: TableMapping = field(default_factory=TableMapping)

    def data(self) -> Json:
        """As plain JSON, without what is unset."""
        found = asdict(self, dict_factory=lambda pairs: {k: v for k, v in pairs if v not in (None, [], {})})
        return {"format": FORMAT, **found}


def layout_of(roles: Iterable[Role]) -> str:
    roles = list(roles)
    kinds = {role.role for role in roles}
    if {"choice", "value"} <= kinds:
        return "ranked-cells"
    for kind, layout in (("item", "long"), ("value", "matrix"), ("tick", "ticks"), ("list", "ordered-list")):
        if kind in kinds:
            return layout
    if "when" in kinds or any(role.round and role.role == "choice" for role in roles):
        return "choices-by-round"
    return "choices" + "-by-category" * any(role.category for role in roles) if "choice" in kinds else "names"


def merged(data: Json, changes: Json) -> Json:
    """A mapping's data with some of its entries changed."""
    return data | {
        key: merged(data[key], new) if isinstance(new, dict) and isinstance(data.get(key), dict) else new
        for key, new in changes.items()
    }


def load_mapping(given: FilePath | Json) -> Mapping:
    """From its data, or from a TOML or JSON file."""
    import tomllib

    from pydantic import TypeAdapter, ValidationError

    place = "The mapping"
    if isinstance(given, dict):
        data = dict(given)
    else:
        place, content = read_bytes(given)
        text = decode(place, content).text
        try:
            data = json.loads(text) if text.lstrip().startswith("{") else tomllib.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{place}: this is no mapping, or has a slip in it: {error}.") from None
    check_format(place, data.pop("format", FORMAT), FORMAT)
    for name in ROLES:
        if isinstance(table := data.get(name), dict) and isinstance(columns := table.get("columns"), dict):
            roles = {key: {"role": role} if isinstance(role, str) else role for key, role in columns.items()}
            data[name] = table | {"columns": roles}
    try:
        mapping = TypeAdapter(Mapping).validate_python(data)
    except ValidationError as error:
        fault = error.errors()[0]
        cause = "it has no such entry" if "unexpected" in fault["type"] else fault["msg"].lower()
        raise InputError(f"{place}, at {' > '.join(map(str, fault['loc']))}: {cause}.") from None
    for name, known in ROLES.items():
        for key, role in getattr(mapping, name).columns.items():
            try:
                one_of("role", role.role, [*known, UNSURE])
            except InputError as error:
                raise InputError(f'{place}, at {name} > "{key}": ', error) from None
    return mapping


def as_toml(data: Json) -> str:
    """The form that people edit: a line for each column, and the roles explained."""
    return "\n".join(["# How rotasquare reads a form. What is left out here is guessed.", *_lines(data), ""])


def _lines(data: Json) -> Iterator[str]:
    yield from (f"{key} = {_toml(value)}" for key, value in data.items() if not isinstance(value, dict))
    for name, about in (
        ("words", "What answers in words are worth, as in High = 3."),
        ("spellings", 'Merges or renames an item, as in hiking = "Hike". "" drops it.'),
        ("same_person", 'Joins two people, as in "Mo Iqbal" = "Mohammed Iqbal".'),
    ):
        yield f"\n[{name}]  # {about}"
        yield from (f"{_toml(key)} = {_toml(value)}" for key, value in data.get(name, {}).items())
    for name, roles in ROLES.items():
        if table := dict(data.get(name, {})):
            columns, rows = table.pop("columns", {}), table.pop("rows", [])
            yield f"\n[{name}]"
            yield from (f"{key} = {_toml(value)}" for key, value in table.items())
            yield 'rows = [  # left_out = false keeps a row. Or correct: { row = 4, cells = { Name = "Mo" } }'
            yield from (f"  {_toml(row)}," for row in rows)
            yield f"]\n\n[{name}.columns]"
            for key, role in columns.items():
                yield f"{_toml(key)} = {_toml(role if len(role) > 1 else role['role'])}"
            yield from (f"#   {role:12} {about}" for role, about in roles.items())


def _toml(value: object) -> str:
    if isinstance(value, dict):
        pairs = (
            f"{k if k.isascii() and k.isidentifier() else _toml(k)} = {_toml(v)}" for k, v in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

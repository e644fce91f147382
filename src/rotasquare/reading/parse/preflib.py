"""PrefLib's orders and categories: `# ALTERNATIVE NAME 1: …`, then lines such as `4: 2,{1,3},5`."""

import re
from pathlib import PurePath

import numpy as np

from rotasquare.model.arrays import Floats
from rotasquare.model.checks import Names
from rotasquare.model.errors import InputError, did_you_mean
from rotasquare.reading.context import Context
from rotasquare.reading.parse.answers import Answers
from rotasquare.reading.parse.people import Person
from rotasquare.reading.table import tidy
from rotasquare.reading.wording import SCORES

_SUFFIXES = (".soc", ".soi", ".toc", ".toi", ".cat")
_MOST_VOTERS = 1_000_000
_FIELD = re.compile(r"#\s*(ALTERNATIVE NAME (\d{1,9})|[A-Z ]+?)\s*:(.*)", re.IGNORECASE)
_ORDER = re.compile(r"(\d{1,18})\s*:(.*)")
_GROUP = re.compile(r"\s*(?:(\d{1,9})|\{([\d,\s]*)\})\s*(?:,|$)")


def is_preflib(file: str, data: bytes) -> bool:
    marked = re.search(rb"^#\s*(ALTERNATIVE NAME \d|NUMBER ALTERNATIVES)", data[:20_000], re.MULTILINE)
    return PurePath(file).suffix.lower() in _SUFFIXES or marked is not None


def read(text: str, context: Context) -> Answers:
    file = context.file
    if context.mapping.kind == "scores":
        raise InputError(f"{file}: a PrefLib file holds ranks, so ", SCORES, " does not apply.")
    lines = [(number, line.strip()) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    fields, names = _header(file, [line for _, line in lines if line.startswith("#")], context)
    orders = [_order(f"{file}, line {number}", line) for number, line in lines if not line.startswith("#")]
    counts = [count for _, count, _ in orders]
    _check_voters(file, sum(counts), fields)
    items, positions = _items(names, context)
    context.check_fits(max(sum(counts), len(orders)), len(items), None)
    graded = fields.get("DATA TYPE", PurePath(file).suffix[1:]).lower() == "cat"
    rows = [_ranks(place, order, positions, len(items), graded) for place, _, order in orders]
    ranks = np.repeat(rows, counts, axis=0)
    return Answers(
        place=file,
        layout="preflib",
        kind="ranks",
        people=[Person(name=f"Voter {number}", traits={}) for number in range(1, len(ranks) + 1)],
        items=items,
        rounds=None,
        grid=ranks[:, :, None],
        silent=np.flatnonzero(~ranks.any(1)).tolist(),
    )


def _header(file: str, lines: list[str], context: Context) -> tuple[dict[str, str], dict[int, str]]:
    matches = [match for line in lines if (match := _FIELD.fullmatch(" ".join(line.split())))]
    fields = {match[1].upper(): match[3].strip() for match in matches}
    names = {int(match[2]): tidy(match[3]) or f"Item {match[2]}" for match in matches if match[2]}
    if f".{fields.get('DATA TYPE', 'soc').lower()}" not in _SUFFIXES:
        raise InputError(
            f'{file}: its data type is "{fields["DATA TYPE"]}"; soc, soi, toc, toi and cat can be read.'
        )
    stated = _count(fields.get("NUMBER ALTERNATIVES"))
    if stated and not names:
        context.check_fits(100, stated, 1)
        names = {code: f"Item {code}" for code in range(1, stated + 1)}
    if not names:
        raise InputError(f'{file}: this is not a PrefLib file: it has no line "# ALTERNATIVE NAME 1: …".')
    if stated not in (None, len(names)):
        raise InputError(f"{file}: it states {stated} alternatives but names {len(names)}. Is it cut off?")
    return fields, names


def _count(text: str | None) -> int | None:
    return int(text) if text and text.isdecimal() and len(text) < 19 else None


def _order(place: str, line: str) -> tuple[str, int, str]:
    if not (match := _ORDER.fullmatch(line)):
        raise InputError(
            f'{place}: expected a count and an order, such as "4: 2,{{1,3}},5", not "{line[:40]}".'
        )
    return place, int(match[1]), match[2].strip()


def _check_voters(file: str, voters: int, fields: dict[str, str]) -> None:
    if (stated := _count(fields.get("NUMBER VOTERS"))) not in (None, voters):
        raise InputError(f"{file}: it states {stated:,} voters but holds {voters:,}. Is it cut off?")
    if not voters:
        raise InputError(f"{file}: it holds no orders.")
    if voters > _MOST_VOTERS:
        raise InputError(f"{file}: it is too large: {voters:,} voters, and the limit is {_MOST_VOTERS:,}.")


def _items(names: dict[int, str], context: Context) -> tuple[Names, dict[int, int]]:
    """The items, and the position of each alternative among them."""
    if len(set(names.values())) < len(names):
        names = {code: f"{name} ({code})" for code, name in names.items()}
    if (catalogue := context.catalogue) is None:
        return tuple(names.values()), {code: at for at, code in enumerate(names)}
    positions = {}
    for code, name in names.items():
        if (position := catalogue.position(name)) is None:
            hint = did_you_mean(name, catalogue.names)
            raise InputError(f'{context.file}: "{name}" is not in the items table ({catalogue.place}).{hint}')
        positions[code] = position
    return catalogue.names, positions


def _ranks(place: str, order: str, positions: dict[int, int], items: int, graded: bool) -> Floats:
    """Tied alternatives share a rank, and the next group has the next. An empty category counts too."""
    ranks, at, rank = np.zeros(items), 0, 0
    while at < len(order):
        if not (group := _GROUP.match(order, at)):
            raise InputError(f'{place}: "{order[at : at + 20]}" is not part of an order such as 2,{{1,3}},5.')
        codes = [int(code) for code in re.findall(r"\d{1,18}", group[1] or group[2])]
        at, rank = group.end(), rank + (graded or bool(codes))
        for code in codes:
            if code not in positions:
                raise InputError(f"{place}: there is no alternative {code}.")
            if ranks[positions[code]]:
                raise InputError(f"{place}: alternative {code} is ranked twice.")
            ranks[positions[code]] = rank
    return ranks

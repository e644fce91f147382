"""Gathers the items that the answers name, and matches them with the items table."""

import re
from collections import Counter
from contextlib import suppress

from rotasquare.model.checks import Names
from rotasquare.model.errors import InputError, nearest
from rotasquare.model.names import fold
from rotasquare.model.resolver import Resolver
from rotasquare.model.spelling import near_miss, slips
from rotasquare.reading.catalogue import NOTHING
from rotasquare.reading.cells import is_blank, whole
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context, Question
from rotasquare.reading.mapping import Json
from rotasquare.reading.table import Table
from rotasquare.reading.vocabulary import Words
from rotasquare.reading.wording import IGNORE

_SPELT_OUT = 20
_FREE_TEXT = Words(
    "anything any whatever whichever same_as with_my i idk don_t dont not_sure please surprise_me egal ich "
    "wie irgend* bitte je peu_importe n_importe comme pareil cualquier* igual lo_que qualsiasi qualquer "
    "maakt_niet_uit *なんでも* *何でも*"
)


def _mendings(typed: str, match: str | None) -> dict[str, Json]:
    names = {f'Read it as "{match}"': match} if match else {}
    return {
        label: {"mapping": {"spellings": {typed: name}}} for label, name in (names | {"Drop it": ""}).items()
    }


class ItemNames:
    """The items table's items come first, in its order; the others follow as they appear."""

    def __init__(self, table: Table, context: Context) -> None:
        self._table, self._context = table, context
        self._listed = context.catalogue.names if context.catalogue else ()
        self._respelt = {fold(typed): name for typed, name in context.mapping.spellings.items()}
        self._positions: dict[str, int] = {}
        self._spellings: list[Counter[str]] = []
        self._places: list[str] = []
        self._typed = False

    def of_answer(self, text: str, count: int, row: int, column: Column, *, zero_is_blank: bool) -> int:
        """The item that a cell names `count` times, or NOTHING."""
        self._typed = True
        is_none = is_blank(text) or (zero_is_blank and whole(text) == 0)
        return self._find(re.sub(r"^(\d+)[.,]0+$", r"\1", text), text, count, row, column, is_none)

    def of_form(self, text: str) -> list[int] | None:
        """The items that a category, `A; B` or `not A` names, where the items table declares them all."""
        catalogue = self._context.catalogue
        if catalogue and text and not catalogue.has(text) and fold(text) not in self._respelt:
            with suppress(InputError):
                return list(Resolver(items=catalogue.names, categories=catalogue.categories).items(text))
        return None

    def of_header(self, label: str, column: Column) -> int:
        return self._find(label, column.header, 1, None, column, is_none=False)

    def _find(self, name: str, also: str, count: int, row: int | None, column: Column, is_none: bool) -> int:
        if fold(name) in self._respelt:
            name = also = self._respelt[fold(name)]
            is_none = not name
        catalogue = self._context.catalogue
        for text in filter(None, (name, also)) if catalogue else ():
            if catalogue and (known := catalogue.position(text)) is not None:
                return known
        if is_none:
            return NOTHING
        at = self._positions.setdefault(fold(name), len(self._spellings))
        if at == len(self._spellings):
            self._spellings.append(Counter())
            self._places.append(self._table.place(row, column))
        self._spellings[at][" ".join(name.split())] += count
        return len(self._listed) + at

    def names(self) -> Names:
        """Each item in its commonest spelling. Names that look like mistakes are reported here."""
        found = [
            max(counts, key=lambda text: (counts[text], not (text.islower() or text.isupper())))
            for counts in self._spellings
        ]
        if self._context.catalogue:
            self._check_unlisted(found)
        elif self._typed:
            self._warn_of_slips(found)
        return (*self._listed, *found)

    def _check_unlisted(self, found: list[str]) -> None:
        context, catalogue = self._context, self._context.catalogue
        assert catalogue is not None
        seats_known = context.options.capacity is not None or catalogue.capacity.max() < 0
        for name, place in zip(found[: 5 * _SPELT_OUT], self._places, strict=False):
            match, unlisted = near_miss(name, self._listed), f'{place}: "{name}" is not in '
            if seats_known and not match and not name.isdecimal():
                text = f"{unlisted}{catalogue.place}, and was added as an item."
                context.suggest(Question("spelling", text, _mendings(name, None)))
                continue
            match = match or nearest(name, self._listed)
            hint = f' Did you mean "{match}"?' if match else ""
            if name.isdecimal() and not catalogue.codes:
                hint = " An ID or No column there would give the items their codes."
            text = f"{unlisted}the items table ({catalogue.place}).{hint} Correct it, or add it there; "
            text += "a capacity of 0 keeps it closed."
            text += "" if self._typed else " If the column is no item, give " + IGNORE + "."
            context.questions.append(Question("spelling", text, _mendings(name, match)))

    def _warn_of_slips(self, found: list[str]) -> None:
        counts = {name: spellings.total() for name, spellings in zip(found, self._spellings, strict=True)}
        matches, meant = slips(counts), set(map(fold, self._respelt.values()))
        for name, place in zip(found, self._places, strict=True):
            parts = re.split(r"\s*[,;/=]\s*", name)
            if fold(name) in meant:
                continue
            if name in matches:
                doubt = f'Did you mean "{matches[name]}"?'
            elif len(parts) > 1 and all(fold(part) in self._positions for part in parts):
                doubt = "It seems to name several items; give each its own cell."
            elif _FREE_TEXT.within(name) and (counts[name] < 3 or _FREE_TEXT.make_up(name)):
                doubt = "It reads like a remark; if so, clear the cell or drop it in the mapping."
            else:
                continue
            text = f'{place}: "{name}" is kept as an item of its own. {doubt}'
            self._context.suggest(Question("spelling", text, _mendings(name, matches.get(name))))

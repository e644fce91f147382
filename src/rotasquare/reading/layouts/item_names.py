"""Gathers the items that the answers name, and matches them with the items table."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.model.checks import Names
from rotasquare.model.errors import InputError, did_you_mean
from rotasquare.model.names import fold
from rotasquare.reading.cells import is_blank, whole
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.layouts.wishes import NOTHING
from rotasquare.reading.spelling import near_miss
from rotasquare.reading.table import Table

_MOST_COMPARISONS = 20_000


class ItemNames:
    """The items table's items come first, in its order; the others follow as they appear."""

    def __init__(self, table: Table, context: Context, *, zero_is_blank: bool = False) -> None:
        self._table, self._context, self._zero_is_blank = table, context, zero_is_blank
        self._listed = context.catalogue.names if context.catalogue else ()
        self._positions: dict[str, int] = {}
        self._spellings: list[Counter[str]] = []
        self._places: list[str] = []
        self._typed = False

    def of_cells(self, column: Column) -> Ints:
        """The item in each cell, or NOTHING."""
        first_rows = dict(zip(reversed(column.cells), range(len(column.cells) - 1, -1, -1), strict=True))
        found = {
            text: self.of_answer(text, count, first_rows[text], column)
            for text, count in Counter(column.cells).items()
        }
        return np.fromiter(map(found.__getitem__, column.cells), np.int64, len(column.cells))

    def of_answer(self, text: str, count: int, row: int, column: Column) -> int:
        self._typed = True
        if (known := self._in_catalogue([text])) is not None:
            return known
        if is_blank(text) or (self._zero_is_blank and whole(text) == 0):
            return NOTHING
        return self._add(re.sub(r"^(\d+)[.,]0+$", r"\1", text), count, self._table.place(row, column))

    def of_header(self, label: str, column: Column) -> int:
        known = self._in_catalogue([label, column.header])
        return self._add(label, 1, self._table.place(None, column)) if known is None else known

    def _in_catalogue(self, texts: Iterable[str]) -> int | None:
        catalogue = self._context.catalogue
        found = (catalogue.position(text) for text in texts if catalogue and text)
        return next((position for position in found if position is not None), None)

    def _add(self, text: str, count: int, place: str) -> int:
        at = self._positions.setdefault(fold(text), len(self._spellings))
        if at == len(self._spellings):
            self._spellings.append(Counter())
            self._places.append(place)
        self._spellings[at][" ".join(text.split())] += count
        return len(self._listed) + at

    def names(self) -> Names:
        """Each item in its commonest spelling. Names that look like mistakes are reported here."""
        found = [max(spellings, key=lambda text: _merit(text, spellings)) for spellings in self._spellings]
        if self._context.catalogue:
            self._check_unlisted(found)
        elif self._typed:
            self._warn_of_slips(found)
        return (*self._listed, *found)

    def _check_unlisted(self, found: list[str]) -> None:
        assert self._context.catalogue is not None
        source = self._context.catalogue.place
        seats_known = self._context.options.capacity is not None or self._context.catalogue.capacity.max() < 0
        for at, (name, place) in enumerate(zip(found, self._places, strict=True)):
            match = near_miss(name, self._listed) if at * len(self._listed) < _MOST_COMPARISONS else None
            is_code = name.isdecimal()
            if match or is_code or not seats_known:
                hint = f' Did you mean "{match}"?' if match else did_you_mean(name, self._listed)
                if is_code and not self._context.catalogue.codes:
                    hint = " An ID or No column there would give the items their codes."
                or_ignore = "" if self._typed else " If the column is no item, give --ignore."
                raise InputError(
                    f'{place}: "{name}" is not in the items table ({source}).{hint} '
                    f"Correct it, or add it there; a capacity of 0 keeps it closed.{or_ignore}"
                )
            if at < 20:
                self._context.warnings.append(
                    f'{place}: "{name}" is not in {source}, and was added as an item.'
                )

    def _warn_of_slips(self, found: list[str]) -> None:
        counts = [spellings.total() for spellings in self._spellings]
        rarest = sorted(range(len(found)), key=lambda at: (counts[at], -at))
        for position, at in enumerate(rarest[: _MOST_COMPARISONS // max(1, len(found))]):
            name = found[at]
            commoner = [found[o] for o in rarest[position + 1 :] if counts[at] <= max(2, counts[o] // 2)]
            parts = re.split(r"\s*[,;/=]\s*", name)
            if match := near_miss(name, commoner):
                doubt = f'Did you mean "{match}"?'
            elif len(parts) > 1 and all(fold(part) in self._positions for part in parts):
                doubt = "It seems to name several items; give each its own cell."
            else:
                continue
            self._context.warnings.append(
                f'{self._places[at]}: "{name}" is kept as an item of its own. {doubt}'
            )


def _merit(text: str, spellings: Counter[str]) -> tuple[int, bool]:
    return spellings[text], not (text.islower() or text.isupper())

"""A first look at the answers, before their layout is known, for guessing the items table."""

import re
from collections.abc import Iterable

from rotasquare.model.names import fold
from rotasquare.reading import vocabulary
from rotasquare.reading.catalogue import code_key
from rotasquare.reading.cells import whole
from rotasquare.reading.columns import Column
from rotasquare.reading.files.sheet import Sheet
from rotasquare.reading.table import find_header
from rotasquare.reading.vocabulary import ROUND


class Glimpse:
    """The texts of the answers, which tell what an items table's names and rounds are."""

    def __init__(self, sheets: Iterable[Sheet]) -> None:
        tables = [sheet.rows[find_header(sheet.rows) :] for sheet in sheets if sheet.rows]
        self.headers = [header for rows in tables for header in rows[0][:500]]
        self.people = max((len({row[0] for row in rows[1:]}) for rows in tables), default=0)  # roughly
        self.top = _texts(self.headers)
        self.body = _texts({cell for rows in tables for row in rows[1:500] for cell in row[:60]})

    @property
    def numbers_its_rounds(self) -> bool:
        return any(
            text[-1].isdigit() and ROUND.make_up(text.rstrip("0123456789")) for text in self.top | self.body
        )

    def count(self, column: Column) -> int:
        return sum(code_key(text) in self.top or code_key(text) in self.body for text in column.answers)

    def has_round(self, name: str) -> bool:
        """Whether a header mentions it, as `Otter 1` does, or cells hold it."""
        in_headers = any(vocabulary.mentions(header, name) for header in self.headers)
        return whole(name) is None and (in_headers or fold(name) in self.body)


def _texts(cells: Iterable[str]) -> set[str]:
    parts = (part for cell in cells for part in [cell, *re.split(r"[;,|>\n\[\]]| - ", cell[:2000])])
    return {code_key(part.strip()) for part in parts} - {""}

"""A schedule as it is written, with the place of each name."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rotasquare.reading.files.sheet import Sheet


class Named(NamedTuple):
    """A name, and where it stands: a row's number and a column's index, or an entry of the JSON."""

    text: str
    row: int
    column: int | None = None


Placement = tuple[Named, Named, Named]  # person, item and round


@dataclass(frozen=True)
class WrittenSchedule:
    file: str
    placements: list[Placement]
    sheet: Sheet | None = None
    people: Sequence[str] = ()  # placed or not
    record: tuple[Sequence[str], ...] = ((), (), ())  # the people, items and rounds when it was written
    complete: bool | None = None
    frozen: str = ""  # the rounds that a replan kept as history, between commas
    is_ours: bool = True
    warnings: list[str] = field(default_factory=list)

    def place(self, name: Named) -> str:
        return (
            self.sheet.place(name.row, name.column) if self.sheet else f"{self.file}, assignment {name.row}"
        )

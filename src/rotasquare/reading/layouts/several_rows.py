"""What the layouts with several rows for each person share."""

from collections.abc import Sequence
from dataclasses import dataclass

from rotasquare.model.names import fold
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.name_columns import carried_down, find_identity
from rotasquare.reading.table import Table
from rotasquare.reading.vocabulary import ITEM, ROUND, SESSION

_SAMPLE_ROWS = 3000
_WHAT_OR_WHEN = ITEM | ROUND | SESSION


@dataclass(frozen=True)
class Repeats:
    person: list[Column]
    others: list[Column]  # those that may hold wishes
    varying: list[Column]  # of these, the ones that change within a person's rows
    often: bool  # whether people have clearly more than one row


def repeats(table: Table, columns: Sequence[Column], context: Context) -> Repeats | None:
    person = (
        context.named
        or find_identity(
            [column for column in columns if not _WHAT_OR_WHEN.make_up(column.header)], guess=False
        ).label_columns
    )
    person = person or [column for column in columns if not column.is_bookkeeping][:1]
    if not person:
        return None
    keys = [fold(" ".join(cells)) for cells in zip(*(c.cells[:_SAMPLE_ROWS] for c in person), strict=True)]
    keys = carried_down(keys)
    others = [c for c in columns if c not in person and not c.is_comment and not c.holds_addresses]
    count = len(set(keys))
    if count == len(keys):
        return Repeats(person, others, [], often=False)

    def varies(column: Column) -> bool:
        pairs = set(zip(keys, column.cells, strict=False))
        if column.is_about_the_person:  # namesakes and blanks make a grade vary a little
            return sum(bool(cell) for _, cell in pairs) > 1.5 * count
        return len(pairs) > 1.25 * count

    varying = [column for column in others if column.filled and varies(column)]
    return Repeats(person, others, varying, often=count <= 0.7 * len(keys))

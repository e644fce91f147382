"""What the search for a square returns."""

from dataclasses import dataclass, field

from rotasquare.model.arrays import Ints
from rotasquare.model.result import Status


@dataclass(frozen=True, kw_only=True, eq=False)
class SquareResult:
    """A grid that keeps every given cell, with a true bound on the cells that any such grid fills.

    What is missing is None: a failed completion has no `grid` or `filled`, and no `bound` once it is proved
    impossible.
    """

    status: Status
    grid: Ints | None = field(repr=False)  # -1 is empty
    filled: int | None  # the given cells count
    bound: int | None
    seconds: float

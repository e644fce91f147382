"""What a method hands back to `solve`."""

from dataclasses import dataclass

from rotasquare.model.allocation import Allocation
from rotasquare.model.result import Status


@dataclass(frozen=True)
class Outcome:
    """In the problem's own positions and units. The schedule has yet to pass the audit."""

    status: Status
    method: str
    allocation: Allocation | None = None
    bound: float | None = None
    kept_bound: int | None = None  # of a replan: no schedule keeps more of the old placements

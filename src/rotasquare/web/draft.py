"""Everything that an organiser has entered. The browser keeps it, and sends it whole with each request.

Fields hold text as it was typed, so that a mistake gets a message in the page's own words.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

Role = Literal["answers", "items", "people", "rules", "schedule"]


@dataclass(frozen=True)
class Upload:
    name: str  # as on the organiser's computer
    path: Path


@dataclass(frozen=True, kw_only=True)
class Corrections:
    """Overrides of the guesses of `read`, under its own names. Blank leaves the guess."""

    sheet: str = ""
    layout: str = ""
    kind: str = ""
    points: str = ""
    header_row: str = ""
    encoding: str = ""
    separator: str = ""
    decimal: str = ""
    name_columns: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Design:
    """A problem without preferences. `agents` and `items` are each a count, or names."""

    agents: str = ""
    items: str = ""
    meet_once: bool = False
    carryover: bool = False


@dataclass(frozen=True, kw_only=True)
class SeatEdit:
    item: str
    round: str | None  # None is the item's minimum, in every round
    seats: str


@dataclass(frozen=True, kw_only=True)
class Draft:
    files: dict[Role, str] = field(default_factory=dict)
    design: Design | None = None
    corrections: Corrections = Corrections()

    rounds: str = ""  # blank takes the suggestion, as does a blank capacity
    capacity: str = ""
    minimum: str = ""
    seats: tuple[SeatEdit, ...] = ()
    rules: tuple[dict[str, str], ...] = ()  # rows of a rules table
    dropped_rules: tuple[str, ...] = ()  # of those in the files, by `rule_key`

    objective: str = "utilitarian"
    partial: bool = False
    time_limit: str = ""
    seed: str = ""
    frozen_rounds: tuple[str, ...] = ()


Files = dict[Role, Upload]

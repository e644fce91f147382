"""The ten rules, as data in the user's own names. Their keywords are the columns of a rules table.

`who` is a name, a column of the answers such as `Grade=7` or `Grade=5..7`, or None for everyone.
"""

from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from typing import ClassVar

from rotasquare.model.errors import InputError

COLUMNS = ("who", "item", "round", "other", "min", "max")


@dataclass(frozen=True, kw_only=True)
class Rule:
    """What all rules share. `source` says where a rule was written, such as `rules.csv, row 3`."""

    source: str | None = field(default=None, compare=False, repr=False)

    kind: ClassVar[str]
    _required: ClassVar[tuple[tuple[str, ...], ...]] = ()  # at least one column of each group

    def __post_init__(self) -> None:
        for column, given in filled_columns(self).items():
            tidy = self._count(column, given) if column in ("min", "max") else self._name(column, given)
            object.__setattr__(self, column, tidy)
        filled = filled_columns(self)
        for group in self._required:
            if not any(column in filled for column in group):
                raise rule_error(self, f"it needs {' or '.join(f'`{column}`' for column in group)}.")

    def _count(self, column: str, given: object) -> int:
        if isinstance(given, bool) or not isinstance(given, Real) or given < 0 or not given < 2**31:
            raise rule_error(self, f"`{column}` must be a whole number from 0, not {given!r}.")
        if not float(given).is_integer():
            raise rule_error(self, f"`{column}` must be a whole number, not {given!r}.")
        return int(float(given))

    def _name(self, column: str, given: object) -> str | None:
        if isinstance(given, bool) or not isinstance(given, str | Integral):
            raise rule_error(self, f"`{column}` must be a name, not {given!r}.")
        return str(given) if str(given).strip() else None


@dataclass(frozen=True, kw_only=True)
class Pin(Rule):
    """`who` gets `item` in `round`; with no round, in some round."""

    who: str | None = None
    item: str | None = None
    round: str | None = None

    kind = "pin"
    _required = (("item",),)

    def __str__(self) -> str:
        return f"{self.who or 'everyone'} gets {self.item}{_during(self.round)}"


@dataclass(frozen=True, kw_only=True)
class Ban(Rule):
    """`who` never gets `item`, or not in `round`; with no item, `who` is away in that round."""

    who: str | None = None
    item: str | None = None
    round: str | None = None

    kind = "ban"
    _required = (("item", "round"),)

    def __str__(self) -> str:
        if self.item is None:
            return f"{self.who or 'everyone'} is away{_during(self.round)}"
        subject = f"{self.who} does not get" if self.who else "nobody gets"
        return f"{subject} {self.item}{_during(self.round)}"


@dataclass(frozen=True, kw_only=True)
class Quota(Rule):
    """`who` gets between `min` and `max` items of the category named in `item`."""

    who: str | None = None
    item: str | None = None
    min: int | None = None
    max: int | None = None

    kind = "quota"
    _required = (("item",), ("min", "max"))

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min is not None and self.max is not None and self.min > self.max:
            raise rule_error(self, f"`min` ({self.min}) is above `max` ({self.max}).")

    def __str__(self) -> str:
        if self.min == self.max:
            amount = f"exactly {self.min}"
        elif self.max is None:
            amount = f"at least {self.min}"
        else:
            amount = f"{self.min} to {self.max}" if self.min else f"at most {self.max}"
        return f"{self.who or 'everyone'} gets {amount} of {self.item}"


@dataclass(frozen=True, kw_only=True)
class Before(Rule):
    """If `who` gets `other`, they got `item` in an earlier round."""

    who: str | None = None
    item: str | None = None
    other: str | None = None

    kind = "before"
    _required = (("item",), ("other",))

    def __str__(self) -> str:
        return f"{self.who or 'everyone'} gets {self.other} only after {self.item}"


@dataclass(frozen=True, kw_only=True)
class Together(Rule):
    """`who` and `other` have the same placement in every round where both have an open cell."""

    who: str | None = None
    other: str | None = None

    kind = "together"
    _required = (("who",), ("other",))

    def __str__(self) -> str:
        return f"{self.who} and {self.other} stay together"


@dataclass(frozen=True, kw_only=True)
class Apart(Rule):
    """`who` and `other` never share a cell."""

    who: str | None = None
    other: str | None = None

    kind = "apart"
    _required = (("who",), ("other",))

    def __str__(self) -> str:
        return f"{self.who} and {self.other} stay apart"


@dataclass(frozen=True, kw_only=True)
class Meet(Rule):
    """Any two of `who` share a cell at most `max` times."""

    who: str | None = None
    max: int | None = 1

    kind = "meet"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max is None:
            object.__setattr__(self, "max", 1)

    def __str__(self) -> str:
        pair = f"any two of {self.who}" if self.who else "any two"
        often = {0: "never meet", 1: "meet at most once"}.get(self.max or 0, f"meet at most {self.max} times")
        return f"{pair} {often}"


@dataclass(frozen=True, kw_only=True)
class Carryover(Rule):
    """Over all of `who`, each item directly follows each other item equally often."""

    who: str | None = None

    kind = "carryover"

    def __str__(self) -> str:
        return f"each item follows each other item equally often{f' for {self.who}' if self.who else ''}"


@dataclass(frozen=True, kw_only=True)
class Optional(Rule):
    """`item` (None: every item) may stay empty in a round; where it runs, its minimum holds."""

    item: str | None = None
    round: str | None = None

    kind = "optional"

    def __str__(self) -> str:
        return f"{self.item or 'every item'} may stay empty{_during(self.round)}"


@dataclass(frozen=True, kw_only=True)
class Runs(Rule):
    """`item` runs in at most `max` rounds; with no item, at most `max` items run in `round` (None: each)."""

    item: str | None = None
    round: str | None = None
    max: int | None = None

    kind = "runs"
    _required = (("max",),)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.item is not None and self.round is not None:
            raise rule_error(self, "it takes `item` or `round`, not both.")

    def __str__(self) -> str:
        if self.item is not None:
            return f"{self.item} runs in at most {self.max} of the rounds"
        return f"at most {self.max} of the items run in {self.round or 'each round'}"


RULE_TYPES: dict[str, type[Rule]] = {
    rule.kind: rule for rule in (Pin, Ban, Quota, Before, Together, Apart, Meet, Carryover, Optional, Runs)
}


def columns_of(kind: type[Rule]) -> tuple[str, ...]:
    """The table columns that a kind of rule uses."""
    return tuple(column.name for column in fields(kind) if column.name in COLUMNS)


def filled_columns(rule: Rule) -> dict[str, str | int]:
    """The rule as a row of a rules table, without its blanks."""
    return {name: value for name in columns_of(type(rule)) if (value := getattr(rule, name)) is not None}


def cite(rule: Rule) -> str:
    """The rule in words, with where it was written."""
    return f"{rule.kind}: {rule}" + (f" ({rule.source})" if rule.source else "")


def rule_error(rule: Rule, cause: str) -> InputError:
    place = f"{rule.source}: the" if rule.source else "The"
    return InputError(f"{place} {rule.kind} rule cannot be used: {cause}")


def _during(round_name: str | None) -> str:
    return f" in {'round ' * round_name.isdecimal()}{round_name}" if round_name else ""

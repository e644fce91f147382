"""How the page asks for each kind of rule."""

from dataclasses import dataclass
from typing import Literal

Choices = Literal["people", "items", "items and categories", "rounds", "number"]


@dataclass(frozen=True)
class Field:
    column: str  # of a rules table
    label: str
    choices: Choices
    blank: str | None = None  # what leaving it empty means; None where it is required


@dataclass(frozen=True)
class RuleForm:
    title: str
    fields: tuple[Field, ...]


_ANYONE = Field("who", "Who", "people", "Everyone")
_PAIR = Field("who", "Who", "people"), Field("other", "And", "people")

RULE_FORMS = {
    "pin": RuleForm(
        "Must get an item",
        (_ANYONE, Field("item", "Item", "items"), Field("round", "When", "rounds", "In some round")),
    ),
    "ban": RuleForm(
        "Must not get an item, or is away",
        (
            _ANYONE,
            Field("item", "Item", "items and categories", "Any item (away)"),
            Field("round", "When", "rounds", "In every round"),
        ),
    ),
    "together": RuleForm("Keep two people together", _PAIR),
    "apart": RuleForm("Keep two people apart", _PAIR),
    "quota": RuleForm(
        "So many from a category",
        (
            _ANYONE,
            Field("item", "Category or item", "items and categories"),
            Field("min", "At least", "number", "Any"),
            Field("max", "At most", "number", "Any"),
        ),
    ),
    "before": RuleForm(
        "One item before another",
        (_ANYONE, Field("item", "Earlier item", "items"), Field("other", "Later item", "items")),
    ),
    "meet": RuleForm("Limit how often two people meet", (_ANYONE, Field("max", "At most", "number", "1"))),
    "carryover": RuleForm("Balance which item follows which", (_ANYONE,)),
    "optional": RuleForm(
        "An item may stay empty",
        (
            Field("item", "Item", "items and categories", "Every item"),
            Field("round", "When", "rounds", "In every round"),
        ),
    ),
    "runs": RuleForm(
        "Limit how often items run",
        (
            Field("item", "Item", "items", "All items, counted in a round"),
            Field("round", "When", "rounds", "In every round"),
            Field("max", "At most", "number"),
        ),
    ),
}

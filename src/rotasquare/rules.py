"""Rules for `Problem(rules=…)`. Their keywords are the columns of a rules table."""

from rotasquare.model.rules import (
    Apart,
    Ban,
    Before,
    Carryover,
    Meet,
    Optional,
    Pin,
    Quota,
    Runs,
    Together,
)

__all__ = ["Apart", "Ban", "Before", "Carryover", "Meet", "Optional", "Pin", "Quota", "Runs", "Together"]

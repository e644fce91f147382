"""What the audit says of a schedule."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rotasquare.model.allocation import Allocation
from rotasquare.model.problem import Problem

NOTIONS = (
    *("EF", "EF1", "EFX", "PROP", "PROP1", "PROPX", "EQ", "EQ1", "EQX"),
    *("EFX_weak", "PROPX_weak", "EQX_weak"),
    "non-wasteful",
)


@dataclass(frozen=True)
class Verdict:
    """Whether a fairness notion holds; None where it does not apply.

    A failure's witness has the keys `agent`, `other` (or None), `amount` and `message`, in names.
    """

    holds: bool | None
    witness: Mapping[str, Any] | None = None


@dataclass(frozen=True)
class ParetoVerdict:
    """Whether a schedule is Pareto optimal; None if time ran out. A failure's witness dominates it."""

    holds: bool | None
    witness: Allocation | None = None


@dataclass(frozen=True)
class Audit:
    """A schedule's violations as sentences, each agent's utility by name, and the fairness verdicts."""

    problem: Problem
    allocation: Allocation
    complete: bool
    violations: list[str]
    utilities: Mapping[str, float]
    fairness: Mapping[str, Verdict]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ReplanAudit(Audit):
    """The audit of a schedule in which some rounds had already happened when it was planned."""

    frozen_rounds: tuple[str, ...]

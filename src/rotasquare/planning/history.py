"""Judges a replanned schedule as the replan did, with its frozen rounds as history."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rotasquare.audit.fairness import judge
from rotasquare.audit.violations import violations
from rotasquare.model.allocation import to_grid
from rotasquare.model.past import Past
from rotasquare.model.verdicts import Audit
from rotasquare.model.words import listed

_MOST_EXCUSED = 20


def with_history(audit: Audit, frozen_rounds: Sequence[str]) -> Audit:
    """A late joiner has then missed nothing. What history excuses becomes a warning."""
    problem, allocation = audit.problem, audit.allocation
    frozen = np.array([name in frozen_rounds for name in problem.rounds])
    past = Past(to_grid(allocation, problem.values.shape), frozen)
    standing = violations(problem, allocation, complete=audit.complete, past=past)
    kept = set(standing)
    excused = [found for found in audit.violations if found not in kept]
    if len(excused) > _MOST_EXCUSED:
        excused[_MOST_EXCUSED:] = [f"{len(excused) - _MOST_EXCUSED:,} more cases."]
    reason = f"No violation, since {listed(list(frozen_rounds))} had happened when this was planned"
    return replace(
        audit,
        violations=standing,
        fairness=judge(problem, allocation, past=past),
        warnings=(*audit.warnings, *(f"{reason}: {found}" for found in excused)),
    )

"""Judges a replanned schedule as the replan did, with its frozen rounds as history."""

from collections.abc import Sequence

import numpy as np

from rotasquare.audit.fairness import judge
from rotasquare.audit.violations import violations
from rotasquare.model.allocation import to_grid
from rotasquare.model.past import Past
from rotasquare.model.verdicts import Audit, ReplanAudit
from rotasquare.model.words import counted, listed

_MOST_EXCUSED = 20


def with_history(audit: Audit, frozen_rounds: Sequence[str]) -> ReplanAudit:
    """What history excuses, such as the rounds that a late joiner missed, becomes a warning."""
    problem, allocation = audit.problem, audit.allocation
    frozen = np.array([name in frozen_rounds for name in problem.rounds])
    past = Past(to_grid(allocation, problem.values.shape), frozen)
    standing = violations(problem, allocation, complete=audit.complete, past=past)
    return ReplanAudit(
        problem=problem,
        allocation=allocation,
        complete=audit.complete,
        violations=standing,
        utilities=audit.utilities,
        fairness=judge(problem, allocation, past=past),
        warnings=(*audit.warnings, *_excuses(audit.violations, standing, frozen_rounds)),
        frozen_rounds=tuple(frozen_rounds),
    )


def _excuses(by_today: list[str], standing: list[str], frozen_rounds: Sequence[str]) -> list[str]:
    reason = f"{listed(frozen_rounds)} had happened when this was planned"
    if standing:  # history rewords some violations, which must not then pass for excused
        return [] if standing == by_today else [f"{reason}, so today's seats and rules do not bind there."]
    rest = len(by_today) - _MOST_EXCUSED
    cases = [*by_today[:_MOST_EXCUSED], *([f"{counted(rest, 'more case')}."] if rest > 0 else [])]
    return [f"No violation, since {reason}: {case}" for case in cases]

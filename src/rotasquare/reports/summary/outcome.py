"""A result and an audit, seen alike."""

from rotasquare.model.result import Result
from rotasquare.model.verdicts import Audit, ReplanAudit


class Outcome:
    """`result` is None for a schedule that was checked and not planned."""

    def __init__(self, subject: Result | Audit) -> None:
        self.problem = subject.problem
        self.allocation = subject.allocation
        self.utilities = subject.utilities
        self.fairness = subject.fairness
        self.warnings = tuple(dict.fromkeys([*subject.problem.warnings, *subject.warnings]))
        self.result = subject if isinstance(subject, Result) else None
        self.explanation = subject.explanation if isinstance(subject, Result) else None
        self.complete = subject.options.complete if isinstance(subject, Result) else subject.complete
        self.violations = tuple(subject.violations) if isinstance(subject, Audit) else ()
        self.frozen_rounds = _frozen_rounds(subject)

    @property
    def value(self) -> float | None:
        """The objective's value; for a checked schedule, the sum of utilities."""
        if self.result is not None:
            return self.result.value
        from rotasquare.audit.welfare import total

        assert self.allocation is not None
        return total(self.problem, self.allocation)


def _frozen_rounds(subject: Result | Audit) -> tuple[str, ...]:
    if isinstance(subject, Result):
        return subject.options.frozen_rounds
    return subject.frozen_rounds if isinstance(subject, ReplanAudit) else ()

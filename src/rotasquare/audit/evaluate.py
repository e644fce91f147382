"""The whole audit of one schedule."""

from rotasquare.audit.fairness import judge
from rotasquare.audit.violations import violations
from rotasquare.audit.welfare import utilities
from rotasquare.model.allocation import Allocation, StoredAllocation, check_fits
from rotasquare.model.options import check_flag
from rotasquare.model.problem import Problem, check_problem
from rotasquare.model.verdicts import Audit


def evaluate(problem: Problem, allocation: Allocation, *, complete: bool = True) -> Audit:
    """Lists what a schedule violates, what it is worth to each agent, and which fairness notions hold.

    Any triples within the problem's size are judged, however many limits they break. With
    `complete=False`, a missing placement is no violation.
    """
    check_fits(allocation, check_problem(problem).values.shape)
    complete = check_flag("complete", complete)
    found = violations(problem, allocation, complete=complete)
    warnings = problem.warnings
    if isinstance(allocation, StoredAllocation):
        found = [stray.message for stray in allocation.strays] + found
        warnings += allocation.warnings
    return Audit(
        problem=problem,
        allocation=allocation,
        complete=complete,
        violations=found,
        utilities=utilities(problem, allocation),
        fairness=judge(problem, allocation),
        warnings=warnings,
    )

"""Says why an impossible problem is so, and what would make it possible."""

import time
from dataclasses import replace

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.model.options import Options
from rotasquare.model.past import Past
from rotasquare.model.problem import Problem
from rotasquare.model.result import Explanation
from rotasquare.planning.why_not import wording
from rotasquare.planning.why_not.case import Case
from rotasquare.planning.why_not.clash import Clash, find_clash
from rotasquare.planning.why_not.conditions import cells_under
from rotasquare.planning.why_not.fixes import find_fixes
from rotasquare.planning.why_not.prover import Prover
from rotasquare.planning.why_not.seat_changes import SeatChange

_GRACE = 0.5  # in seconds or work: what an explanation gets when the proof has used up the run
_CLASH_SHARE = 0.6


def explain(problem: Problem, options: Options, past: Past | None, budget: Budget) -> Explanation:
    """For a problem that is proved impossible."""
    if not options.require:  # values then play no part, and would only be copied about
        problem = problem.replace(values=np.zeros(problem.values.shape[:2]))
    case = Case(problem, options.complete, options.require, past)
    budget = replace(
        budget,
        deadline=max(budget.deadline, time.monotonic() + _GRACE),
        work=max(budget.work, _GRACE),
        scale=max(budget.scale, _GRACE),
    )
    clash = find_clash(case, Prover(budget.share(_CLASH_SHARE)))
    prover = Prover(budget)
    offers = find_fixes(case, clash, prover)
    hint = (
        "" if any("raise the capacity" in offer for offer in offers) else _least_capacity(case, clash, prover)
    )
    fix = wording.capitalised(". Or ".join(offers) + ".") if offers else None
    return Explanation(wording.message(case, clash) + hint, wording.entries(case, clash), fix)


def _least_capacity(case: Case, clash: Clash, prover: Prover) -> str:
    """What counting asks for, where there was no time to verify that it is enough."""
    capacity = case.problem.capacity
    if not (clash.shortfall and prover.in_doubt and cells_under(case, clash.conditions, "capacity").any()):
        return ""
    step = SeatChange(case, "capacity", prover).least_step()
    if step is None:
        return ""
    wanted = (
        f"a capacity of {capacity.max() + step:,}"
        if capacity.min() == capacity.max()
        else f"every capacity raised by {step:,}"
    )
    return f" The places add up with {wanted}, though time ran out before a schedule confirmed that."

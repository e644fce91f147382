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
from rotasquare.planning.why_not.fixes import find_fix
from rotasquare.planning.why_not.prover import Decide, Prover
from rotasquare.planning.why_not.seat_changes import SeatChange

_GRACE = 0.5  # in seconds or work: what an explanation gets when the proof has used up the run
_CLASH_SHARE = 0.6


def explain(
    problem: Problem, options: Options, past: Past | None, budget: Budget, decide: Decide
) -> Explanation:
    """For a problem that is proved impossible. `decide` looks for any valid schedule of an instance."""
    if not options.require:  # values then play no part, and would only be copied about
        problem = problem.replace(values=np.zeros(problem.values.shape[:2]))
    case = Case(problem, options.complete, options.require, past)
    budget = replace(
        budget,
        deadline=max(budget.deadline, time.monotonic() + _GRACE),
        work=max(budget.work, _GRACE),
        scale=max(budget.scale, _GRACE),
    )
    clash = find_clash(
        case, Prover(decide, budget.stage(_CLASH_SHARE * budget.work, time_share=_CLASH_SHARE))
    )
    prover = Prover(decide, budget)
    fix = find_fix(case, clash, prover)
    hint = "" if fix else _least_capacity(case, clash, prover)
    return Explanation(wording.message(case, clash) + hint, wording.entries(case, clash), fix)


def _least_capacity(case: Case, clash: Clash, prover: Prover) -> str:
    """What counting asks for, where there was no time to verify that it is enough."""
    capacity = case.problem.capacity
    if clash.shortfall is None or not cells_under(case, clash.conditions, "capacity").any():
        return ""
    step = SeatChange(case, "capacity", prover).least_step()
    if step is None:
        return ""
    wanted = (
        f"a capacity of {capacity.max() + step:,}"
        if capacity.min() == capacity.max()
        else f"every capacity raised by {step:,}"
    )
    return f" The places add up with {wanted}, though no schedule has been found for that yet."

"""Looks for any valid schedule of a case, with all the engines."""

import threading
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from rotasquare.audit.fairness import judge
from rotasquare.audit.roster import Roster
from rotasquare.audit.rules import breaches
from rotasquare.engines.budget import Budget
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.task import Task, Total
from rotasquare.model.allocation import IDLE, Allocation
from rotasquare.model.arrays import Ints
from rotasquare.model.options import Stop
from rotasquare.model.problem import indexed_rules
from rotasquare.planning import strategy
from rotasquare.planning.why_not.case import Case

Answer = Ints | Literal[False] | None  # a grid of the case's instance, a proof that none exists, or neither


def decide(case: Case, budget: Budget) -> Answer:
    task, found = Task(case.instance, Total()), threading.Event()

    def notice(best: Incumbent) -> None:
        if best.grid is not None:
            found.set()

    best = Incumbent(task, is_valid=lambda grid: _keeps_rules(case, grid), on_change=notice)
    # Without values the first schedule is optimal. Fairness needs them, and then the search must be ended.
    strategy.maximise(task, best, replace(budget.stage(), stop=_Either(found, budget.stop)), "auto")
    return False if best.impossible else best.grid


@dataclass(frozen=True)
class _Either:
    first: Stop
    second: Stop | None

    def is_set(self) -> bool:
        return self.first.is_set() or (self.second is not None and self.second.is_set())


def _keeps_rules(case: Case, grid: Ints) -> bool:
    """All that the lines of its instance leave out."""
    instance, problem = case.instance, case.problem
    roster = Roster(problem, instance.allocation(grid), case.past)
    seated = instance.lottery.shuffle_cells(roster.occupancy)
    if ((seated > 0) & (seated < instance.thresholds)).any():
        return False
    if case.held is not None:
        if case.complete and (np.sum(roster.grid != IDLE, axis=1) < case.held.due).any():
            return False
        if not case.require:
            roster.open = case.held.open
    if any(next(breaches(roster, rule), None) for rule in indexed_rules(problem)):
        return False
    return is_fair(case, roster.allocation)


def is_fair(case: Case, allocation: Allocation) -> bool:
    verdicts = judge(case.problem, allocation, notions=case.require, past=case.past)
    return all(verdict.holds for verdict in verdicts.values())

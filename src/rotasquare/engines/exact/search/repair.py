"""Turns a schedule that keeps only to the lines into a valid one, region by region."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.exact.encoding.formulation import Formulation, formulate
from rotasquare.engines.exact.encoding.schedules import NOBODY
from rotasquare.engines.exact.model import Abandoned
from rotasquare.engines.exact.narrowing import restricted
from rotasquare.engines.exact.neighbourhoods import METHOD
from rotasquare.engines.exact.program import Program
from rotasquare.engines.exact.runners import Solver
from rotasquare.engines.exact.search.drafts import as_sum
from rotasquare.engines.exact.search.regions import Regions, merged
from rotasquare.engines.exact.search.steps import take_steps
from rotasquare.engines.exact.solve import solvers_for
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.instance import chosen
from rotasquare.engines.task import Task
from rotasquare.model.arrays import Ints, Mask, stored

_PATIENCE = 4  # steps without progress, after which a step may break other rows and ignores the aim


@dataclass(frozen=True, eq=False)
class _Faults:
    grid: Ints
    fine: int
    culprits: Mask  # [agent]


class Repair:
    """Each step pays a fine for the rows that it leaves broken, and otherwise keeps what value it can."""

    def __init__(self, task: Task, best: Incumbent, grid: Ints, *, hurried: bool = False) -> None:
        """A `hurried` repair ignores the aim."""
        self._hurried = hurried
        self._task = as_sum(task)
        self._best = best
        self.grid = grid
        # HiGHS mends rules poorly, but is good at the sums of values that fairness and holds are about.
        solvers: Sequence[Solver] = solvers_for(task) if task.instance.require or task.holds else ("cp-sat",)
        self._regions = Regions(task.instance, np.random.default_rng([task.seed, 1]), solvers)
        self._idle_steps = 0
        gains = stored(self._task.gains)
        self._rate = 4 * task.instance.shape[2] * (max(int(gains.max()), 0) - min(int(gains.min()), 0) + 1)
        self.finished = False

    def run(self, budget: Budget) -> None:
        """Offers the schedule once nothing is broken. If the budget ends first, another run carries on."""
        try:
            faults = self._faults(self.grid, budget)
            while faults.fine and not budget.spent():
                faults = self._advance(faults, budget)
                self.grid = faults.grid
        except Abandoned:
            self.finished = not budget.interrupted()
            return
        if not faults.fine:
            self.finished = True
            self._best.offer(faults.grid, METHOD)

    def culprits(self, budget: Budget) -> Mask:
        """[agent]: one or more of those who have a part in each broken row."""
        try:
            return self._faults(self.grid, budget).culprits
        except Abandoned:
            return np.ones(len(self.grid), np.bool_)

    def _advance(self, start: _Faults, budget: Budget) -> _Faults:
        regions = [self._regions.draw(start.grid, start.culprits) for _ in range(budget.threads)]
        soften = partial(self._softened, desperate=self._idle_steps >= _PATIENCE)
        faults = start
        for step in take_steps(self._task, start.grid, regions, budget, soften):
            before = faults
            if step.grid is not None and faults.fine:
                together = merged(faults.grid, start.grid, step.grid)
                grid = together if self._task.instance.lines.hold(together) else step.grid
                faults = min(self._faults(grid, budget), faults, key=lambda option: option.fine)
            step.region.shape.learn(gain=before.fine - faults.fine, work=step.work, solved=step.solved)
        self._idle_steps = 0 if faults.fine < start.fine else self._idle_steps + 1
        return faults

    def _faults(self, grid: Ints, budget: Budget) -> _Faults:
        """Reads them off the model of this one schedule."""
        instance = self._task.instance
        taken = chosen(grid, instance.shape[1])
        formulation = formulate(self._task.within(restricted(instance.lines, taken, taken)), budget, grid)
        rows, blamed, _ = formulation.demands
        excess = _excess(formulation.program)[rows]
        culprits = np.zeros(len(grid), np.bool_)
        culprits[blamed[(excess > 0) & (blamed != NOBODY)]] = True
        return _Faults(grid, int(excess @ self._rates(formulation)), culprits)

    def _rates(self, formulation: Formulation) -> Ints:
        return np.where(formulation.demands[2], min(self._rate, 1000), self._rate)

    def _softened(self, formulation: Formulation, *, desperate: bool) -> Program:
        program, rows = formulation.program, formulation.demands[0]
        excess = _excess(program)[rows]
        if desperate or self._hurried:
            program = replace(program, objective=np.zeros_like(program.objective))
        room = np.maximum(excess, excess.max(initial=0) if desperate else 0)
        soft = room > 0
        return program.softened(rows[soft], room[soft], self._rates(formulation)[soft])


def _excess(program: Program) -> Ints:
    assert program.start is not None
    return program.excess(program.start)

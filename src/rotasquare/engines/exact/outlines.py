"""Decides the broad choices first, in small models: who gets what, and which cells run."""

from dataclasses import dataclass, replace

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.exact.formulation import formulate
from rotasquare.engines.exact.model import Abandoned, read
from rotasquare.engines.exact.program import Answer
from rotasquare.engines.exact.runners import run, suits_highs
from rotasquare.engines.flow import deal
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.instance import Instance
from rotasquare.engines.lines import Lines
from rotasquare.engines.start import round_by_round
from rotasquare.engines.task import Task
from rotasquare.model.arrays import Ints, Mask


@dataclass(frozen=True, eq=False)
class Outline:
    pairs: Mask  # [agent, item]
    lines: Lines  # with the cells that run decided
    loads: Ints | None  # [item, round], where those had to be decided too

    def schedule(self, task: Task, budget: Budget) -> Ints | None:
        """Deals the pairs into rounds. Where rounds differ, a few may have to give way to others."""
        if (grid := deal(self.pairs, self.lines, task.seed)) is not None:
            return grid
        lines, weights = self.lines, task.instance.weights[:, :, :1]
        gains = weights + self.pairs[:, :, None] * (np.ptp(weights) + 1)
        if self.loads is not None:
            lines = replace(lines, low=self.loads, high=self.loads)
        grid = round_by_round(np.broadcast_to(gains, lines.allowed.shape), lines, budget)
        return grid if grid is not None and lines.hold(grid) else None


def best_outline(task: Task, best: Incumbent, budget: Budget) -> Outline | None:
    """Solves the task with its rounds pooled, which needs weights that are the same in every round.

    That is a relaxation, so its bounds go to `best`.
    """
    try:
        formulation = formulate(task, budget, None, pooled=True)
    except Abandoned:
        return None
    solver = "highs" if suits_highs(formulation.program, best.slack) else "cp-sat"

    def listen(news: Answer) -> None:
        if news.status == "infeasible":
            best.exhaust(solver)
        best.tighten(news.bound)

    answer = run(formulation.program, budget, solver, seed=task.seed, gap=best.slack, listen=listen)
    if answer.values is None:
        return None
    pairs = read(formulation.encoding.placed, answer.values)[:, :, 0] > 0
    if formulation.running is None:
        return Outline(pairs, task.instance.lines, None)
    lines = running_only(task.instance, read(formulation.running, answer.values) > 0)
    return Outline(pairs, lines, read(formulation.encoding.loads, answer.values))


def running_only(instance: Instance, running: Mask) -> Lines:
    lines = instance.lines
    low = np.maximum(lines.low, instance.thresholds * running)
    return replace(lines, allowed=lines.allowed & running, low=low, high=lines.high * running).tightened()

"""Maximises a sum under nothing but lines and, after an egalitarian stage, a floor under every utility."""

import math

import numpy as np

from rotasquare.engines import flow, native, start
from rotasquare.engines.budget import Budget
from rotasquare.engines.ceilings import utility_ceilings
from rotasquare.engines.dense.field import Field
from rotasquare.engines.dense.relaxation import Relaxation
from rotasquare.engines.exact.solve import solve_exactly
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.instance import earned
from rotasquare.engines.task import Task
from rotasquare.model.arrays import Ints
from rotasquare.planning.compiling import kernels
from rotasquare.planning.shapes import choices, is_tight

_SMALL = 5_000  # choices; HiGHS usually ends before the kernels would have loaded
_PROVABLE = 60_000  # choices that reduced costs leave
_TREE_TRIPLES, _TREE_FREEDOM = 6_000, 75  # about a square of order 13


def maximise(task: Task, best: Incumbent, budget: Budget, *, prove: bool, floor: int | None = None) -> None:
    """Without `prove`, exact solvers are called only when nothing else finds a schedule."""
    if floor is None and not flow.rounds_matter(task):
        flow.solve_by_flow(task, best, budget)
    if prove and choices(task) <= _SMALL and not is_tight(task):
        solve_exactly(task, best, budget.portion(0.3))
    if best.grid is None and not best.settled:
        build_greedily(task, best, budget)
    if best.settled:
        return
    with kernels(task, best, budget) as loaded:
        if loaded:
            _pass_messages(task, best, budget, prove, floor)
    solve_exactly(task, best, budget)  # for what the kernels could not take


def build_greedily(task: Task, best: Incumbent, budget: Budget, relaxation: Relaxation | None = None) -> None:
    grid = start.round_by_round(task.gains, task.instance.lines, budget, relaxation and relaxation.prices)
    if grid is not None:
        best.offer(grid, "greedy")


def relax(task: Task, best: Incumbent, budget: Budget) -> Relaxation:
    """The LP of the plain sum. A bound under the least that any schedule earns proves that there is none."""
    from rotasquare.engines.dense import _descent

    lines = task.instance.lines
    least = -math.inf if best.grid is not None else -int(utility_ceilings(-task.gains, lines).sum())
    relaxation = Relaxation(task.gains, lines, _descent)
    relaxation.converge(budget.portion(0.25), goal=least)
    if relaxation.bound < least:
        best.exhaust("lp")
    return relaxation


def _pass_messages(task: Task, best: Incumbent, budget: Budget, prove: bool, floor: int | None) -> None:
    from rotasquare.engines.dense.search import Search

    relaxation = relax(task, best, budget)
    if floor is not None:
        best.tighten(relaxation.bound)
        relaxation.protect(floor)
        relaxation.converge(budget.portion(0.15))
    best.tighten(relaxation.bound)
    if floor is None and not best.settled and task.gains.size > 5e5 * min(budget.scale, 2):
        build_greedily(task, best, budget, relaxation)  # a first pass will take a while
    if best.settled or budget.spent():
        return

    def merit(grid: Ints) -> float:
        utilities = earned(task.gains, grid)
        return float(utilities.sum() - (0 if floor is None else 20 * np.maximum(floor - utilities, 0).sum()))

    rng = np.random.default_rng(task.seed)
    with Search(Field(relaxation, rng, protective=floor is not None), merit, budget, rng) as search:
        if floor is not None:
            search.aim = lambda: floor
        search.run(best, budget.portion(0.3), patience=0.1)
        if not best.settled and not budget.spent():
            relaxation.converge(budget.portion(0.05), precision=0.03, goal=best.score + 1)
            best.tighten(relaxation.bound)
        if not best.settled and not budget.spent() and (prove or best.grid is None):
            _prove(task, best, budget, relaxation)
        search.run(best, budget)


def _prove(task: Task, best: Incumbent, budget: Budget, relaxation: Relaxation) -> None:
    """Hands what reduced costs cannot rule out to an exact method, if one stands a chance."""
    if best.grid is None:
        solve_exactly(task, best, budget.portion(0.4))
        return
    if not task.holds and relaxation.gains.size <= _TREE_TRIPLES and relaxation.freedom() <= _TREE_FREEDOM:
        if native.load("rotasquare.engines.dense._branching", budget):
            from rotasquare.engines.dense.tree import branch_and_bound

            branch_and_bound(relaxation, best, budget.portion(0.6 if is_tight(task) else 0.1))
    if best.settled or is_tight(task):
        return
    narrower = task.within(relaxation.narrowed(best.score))
    if choices(narrower) <= _PROVABLE:
        solve_exactly(narrower, best, budget.portion(0.6))

"""Maximises a sum under nothing but lines and, after an egalitarian stage, a floor under every utility."""

import math
from dataclasses import replace

import numpy as np

from rotasquare.engines import flow, start
from rotasquare.engines.budget import Budget
from rotasquare.engines.ceilings import utility_ceilings
from rotasquare.engines.dense import plain_descent
from rotasquare.engines.dense.field import Field
from rotasquare.engines.dense.relaxation import Relaxation
from rotasquare.engines.exact.solve import solve_exactly
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.instance import earned
from rotasquare.engines.task import Task
from rotasquare.model.arrays import Ints
from rotasquare.planning.compiling import kernels
from rotasquare.planning.proving import branch, deepen
from rotasquare.planning.shapes import choices, is_tight, is_vast

_SMALL = 5_000  # choices; HiGHS usually ends before the kernels would have loaded
_TINY = 250  # choices; HiGHS needs no help
_PLAIN_LP_WORK = 0.015  # as the compiled steps would charge it
_NEAR = 1.5  # a gap, in the reduced costs' spread, that an exact model may close even on a tight task


def maximise(task: Task, best: Incumbent, budget: Budget, *, prove: bool, floor: int | None = None) -> None:
    """Without `prove`, exact solvers are called only when nothing else finds a schedule."""
    task = _without_losses(task)
    if floor is None and not flow.rounds_matter(task):
        flow.solve_by_flow(task, best, budget)
    if prove and not best.settled and choices(task) <= _SMALL and not is_tight(task):
        _solve_small(task, best, budget.portion(0.3))
    if (best.grid is None or is_vast(task, budget)) and not best.settled:
        build_greedily(task, best, budget)
    if best.settled:
        return
    with kernels(task, best, budget) as loaded:
        if loaded:
            _pass_messages(task, best, budget, prove, floor)
    solve_exactly(task, best, budget)  # for what the kernels could not take


def build_greedily(task: Task, best: Incumbent, budget: Budget, relaxation: Relaxation | None = None) -> None:
    prices = relaxation.prices if relaxation else None
    grid = start.round_by_round(task.gains, task.instance.lines, budget, prices)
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
    elif relaxation.freedom() < 5:
        best.offer(relaxation.rounded(), "lp")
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
    field = Field(relaxation, rng, protective=floor is not None)
    with Search(field, merit, budget, rng, floor=None if floor is None else lambda: floor) as search:
        search.run(best, budget.portion(0.3), patience=0.1)
        if not best.settled and not budget.spent():
            relaxation.converge(budget.portion(0.05), precision=0.03, goal=best.score + 1)
            best.tighten(relaxation.bound)
        if not best.settled and not budget.spent() and (prove or best.grid is None):
            _prove(task, best, budget, relaxation)
        search.run(best, budget)


def _prove(task: Task, best: Incumbent, budget: Budget, relaxation: Relaxation) -> None:
    tight = is_tight(task)
    branch(task, best, budget.portion(0.6 if tight else 0.05), relaxation)
    if not tight or best.grid is None:
        deepen(task, best, budget.portion(0.6), relaxation)
    elif best.bound - best.score <= _NEAR * relaxation.spread:
        deepen(task, best, budget.portion(0.15), relaxation)


def _solve_small(task: Task, best: Incumbent, budget: Budget) -> None:
    """Without the compiled kernels, which take longer to load than most of these take to prove."""
    if choices(task) <= _TINY or task.holds or task.gains.size > 20 * _SMALL:
        solve_exactly(task, best, budget)
        return
    relaxation = Relaxation(task.gains, task.instance.lines, plain_descent)
    relaxation.converge(budget.stage(_PLAIN_LP_WORK), precision=0.03)
    best.tighten(relaxation.bound)
    deepen(task, best, budget, relaxation)


def _without_losses(task: Task) -> Task:
    """Forbids the triples that gain nothing and that no line needs. Dropping one never harms a schedule."""
    lines = task.instance.lines
    if lines.round_due.all() or lines.low.all():
        return task
    rounds = slice(None if flow.rounds_matter(task) else 1)
    needed = lines.round_due[:, None, rounds] | lines.item_due[:, :, None] | (lines.low[:, rounds] > 0)
    allowed = lines.allowed[:, :, rounds] & (needed | (task.gains[:, :, rounds] > 0))
    return task.within(replace(lines, allowed=np.broadcast_to(allowed, lines.allowed.shape)))

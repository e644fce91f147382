"""What keeping many old placements implies. Usually it fixes nearly the whole schedule."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.features import SMALL_REPLAN
from rotasquare.engines.flow.greedy import round_by_round
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.instance.constraints import Pairwise
from rotasquare.engines.instance.instance import Instance
from rotasquare.engines.instance.limits import Limits, chosen
from rotasquare.engines.lns.neighbourhoods import displaced
from rotasquare.engines.mip.encoding.formulation import formulate
from rotasquare.engines.mip.model import Abandoned, read
from rotasquare.engines.mip.narrowing import find_duals
from rotasquare.engines.mip.runners import run
from rotasquare.engines.mip.solve import reporter, solve_exactly
from rotasquare.engines.stage import Stage
from rotasquare.engines.task import Task
from rotasquare.model.arrays import Ints, Mask, stored

_STEPS = 10_000  # of value, that a draft tells apart


def keep_by_counting(stage: Stage, budget: Budget) -> None:
    """Looks for a schedule that meets the counting bound, as one that does leaves very little to decide."""
    task, best = stage.task, stage.best
    most, limits = by_counting(task.instance)
    best.tighten(most)
    draft = None if best.is_proved else fewest_changes(task.within(limits), budget)
    if draft is not None and not best.offer(draft, "flow") and not task.only_limits:
        _move_violators(task, best, draft, budget)
    _try_to_reach(most, limits, stage, budget)


def keep_by_duals(stage: Stage, budget: Budget) -> None:
    """The same for the bound of the linear relaxation."""
    instance, best = stage.task.instance, stage.best
    stage.duals = duals = find_duals(stage.task, best, budget.portion(0.4))
    if duals is not None and not best.is_proved and duals.bound - (target := math.floor(best.bound)) < 1:
        _try_to_reach(target, duals.limits_reaching(target, instance.limits), stage, budget)


def rearrange_movers(stage: Stage, budget: Budget) -> None:
    """Solves for those who move anyway, while all others stay."""
    instance, grid = stage.task.instance, stage.best.grid
    assert instance.past is not None and grid is not None
    inner = stage.best.within(only_moving((grid != instance.past.grid).any(axis=1), instance, grid))
    solve_exactly(inner.task, inner, budget)


def _move_violators(task: Task, best: Incumbent, draft: Ints, budget: Budget) -> None:
    """New rules mostly move only those whom they name, and a few whose seats those need."""
    from rotasquare.engines.lns.repair import Repair

    instance, teams = task.instance, task.instance.teams
    troubled = Repair(task, best, draft).violators(budget) | displaced(instance, draft)
    troubled = np.isin(teams, teams[troubled])
    if troubled.sum() * instance.weights[0].size > SMALL_REPLAN:
        return
    evicted = evictions(task, troubled, best, budget.portion(0.2))
    if evicted is not None and not best.is_proved:
        assert instance.past is not None
        moving = troubled | (draft != instance.past.grid).any(axis=1) | np.isin(teams, teams[evicted])
        inner = best.within(only_moving(moving, instance, draft))
        solve_exactly(inner.task, inner, budget.portion(0.15))


def _try_to_reach(target: int, limits: Limits, stage: Stage, budget: Budget) -> None:
    """All schedules that score `target` keep to `limits`, and none scores more."""
    best = stage.best
    if best.bound == target and not best.is_proved and not budget.spent():
        inner = best.within(limits.tightened())
        stage.solve(inner, budget.portion(0.3), narrowed=True)
        best.tighten(max(inner.bound, target - 1))


def by_counting(instance: Instance) -> tuple[int, Limits]:
    """The most old placements that seats and minimums leave, and the limits for keeping as many."""
    limits, old = instance.limits, _old(instance)
    loads, present = old.sum(axis=0), limits.allowed.any(axis=1)
    seated = np.minimum(loads, limits.high).sum(axis=0)
    not_needed = present.sum(axis=0) - np.maximum(limits.low - loads, 0).sum(axis=0)
    # In a round that is short of people, every move is to a cell below its minimum, and only just fills it.
    short = not_needed < seated
    shrinking = np.where(short, loads > limits.low, loads > limits.high)
    low = np.where(shrinking & ~short, np.maximum(limits.low, limits.high), limits.low)
    high = np.where(~shrinking & short, np.minimum(limits.low, limits.high), limits.high)
    limits = replace(limits, low=low, high=high, round_due=limits.round_due | (present & short))
    return int(np.minimum(seated, not_needed).sum()), limits.restricted(old | ~shrinking, old & ~shrinking)


def fewest_changes(task: Task, budget: Budget) -> Ints | None:
    """A draft that fills each round by a flow, keeping the most and then earning the most."""
    instance, old = task.instance, _old(task.instance)
    if instance.limits.stints is not None:
        return None
    weights = stored(instance.weights)
    coarse = (weights - weights.min()) * (_STEPS / max(int(np.ptp(weights)), _STEPS))
    due_elsewhere = old.any(axis=2, keepdims=True) & ~old
    gains = coarse.astype(np.int64) + 8 * _STEPS * (old.astype(np.int64) - due_elsewhere)
    grid = round_by_round(gains, instance.limits, budget)
    return grid if grid is not None and instance.limits.admit(grid) else None


def only_moving(agents: Mask, instance: Instance, grid: Ints) -> Limits:
    """The schedules in which all others stay as they are in `grid`."""
    free = agents[:, None, None]
    return instance.limits.restricted(free, chosen(grid, instance.shape[1]) & ~free)


def evictions(task: Task, troubled: Mask, best: Incumbent, budget: Budget) -> Mask | None:
    """Bounds the placements kept, by a relaxation in which all but the troubled just stay or vanish.

    Returns the agents who would have to give up a seat to them. `troubled` must not split a team.
    """
    instance, limits = task.instance, task.instance.limits
    loose = Limits(
        allowed=limits.allowed & (troubled[:, None, None] | _old(instance)),
        round_due=limits.round_due & troubled[:, None],
        item_due=limits.item_due & troubled[:, None],
        low=np.zeros_like(limits.low),
        high=limits.high,
    )
    kept = tuple(one for one in instance.hard if one.personal or isinstance(one, Pairwise))
    relaxed = Task(replace(instance.relaxed(), limits=loose, constraints=kept), task.objective)
    try:
        formulation = formulate(relaxed, budget, None, focus=troubled)
    except Abandoned:
        return None
    answer = run(formulation.program, budget, "highs", seed=task.seed, listen=reporter(best, "highs"))
    if answer.values is None:
        return None
    return np.asarray((_old(instance) & (read(formulation.encoding.placed, answer.values) == 0)).any((1, 2)))


def _old(instance: Instance) -> Mask:
    """The old placements that are still allowed."""
    assert instance.past is not None
    return np.asarray(chosen(instance.past.grid, instance.shape[1]) & instance.limits.allowed)


def limits_keeping(least: int, stage: Stage, budget: Budget) -> Limits:
    """Limits to which all schedules keep that keep `least` old placements."""
    task, best = stage.best.task, stage.best
    most, limits = by_counting(task.instance)
    if least >= most:
        return limits
    duals: Any = stage.duals  # the linear relaxation's and the paths' can both narrow limits
    if not hasattr(duals, "limits_reaching"):
        duals = None if stage.features.annealed else find_duals(task, best, budget)
    return task.instance.limits if duals is None else duals.limits_reaching(least, task.instance.limits)

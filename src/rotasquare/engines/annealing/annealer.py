"""The steps of a route that anneal."""

import math
from dataclasses import replace

import numpy as np

from rotasquare.engines import native
from rotasquare.engines.annealing.cooling import COLD, HOT, METHOD, MIXING, STIFF, URGENT, Annealer, Cooling
from rotasquare.engines.annealing.landscape import NO_RECORD
from rotasquare.engines.budget import Budget
from rotasquare.engines.flow.greedy import empty
from rotasquare.engines.instance.limits import Limits, chosen
from rotasquare.engines.instance.objectives import ObjectiveBound, Sum
from rotasquare.engines.stage import Stage
from rotasquare.model.arrays import Ints, same_every_round, stored

KERNELS = f"{__package__}._compiled"
# The work of a cooling, for each placement.
_QUICK, _BRIEF, _THOROUGH = 5e-5, 2e-4, 2e-3
_FEWEST_PLACEMENTS = 400  # that it is sized for, unless the task is tiny
_ANY_SCORE = -1e300
_INTERPRETED_STEPS = 30_000  # between two looks at the clock


def mend(stage: Stage, budget: Budget) -> None:
    """Makes the draft or the previous schedule valid, and keeps as much of it as it can."""
    task, best, past = stage.task, stage.best, stage.task.instance.past
    start = past.grid if stage.draft is None and past is not None else stage.draft
    promising = start is not None and (best.grid is None or task.score(start) > best.score)
    if start is not None and promising and _is_loaded(stage, budget):
        stage.state(_annealer).cool(start, COLD, budget.stage(_work(stage, _BRIEF)))


def find_first(stage: Stage, budget: Budget) -> None:
    """Heads straight for a valid schedule. Failing that, it cools ever more slowly."""
    work, since = _work(stage, _QUICK), 1
    while stage.best.grid is None and not stage.best.is_proved and _is_loaded(stage, budget):
        cooling = STIFF if since else _cooling(stage)
        stage.state(_annealer).cool(_start(stage), cooling, budget.stage(work), _ANY_SCORE, since)
        work, since = 2 * work, 0


def rearrange_draft(stage: Stage, budget: Budget) -> None:
    """Gives everyone the draft's items in other rounds, which loses nothing where values ignore rounds."""
    task, draft, limits = stage.task, stage.draft, stage.task.instance.limits
    if draft is not None and task.score(draft) > stage.best.score:
        items = np.asarray(chosen(draft, task.instance.shape[1]).any(axis=2))
        limits = replace(limits, allowed=limits.allowed & items[:, :, None], item_due=items)
        arrange(limits, task.score(draft), stage, budget)


def polish(stage: Stage, budget: Budget) -> None:
    """Improves the best schedule by moves that break nothing, so what earlier stages won is never at risk."""
    if _is_loaded(stage, budget):
        stage.state(_annealer).cool(_start(stage), STIFF, budget.stage(_work(stage, _BRIEF)))


def anneal(stage: Stage, budget: Budget) -> None:
    """One slow cooling."""
    if _is_loaded(stage, budget):
        _cool_freely(stage, budget.stage(_work(stage, _THOROUGH)))


def keep_annealing(stage: Stage, budget: Budget) -> None:
    """Ever slower coolings, of which the last takes all that is left."""
    work = _work(stage, _THOROUGH)
    while not stage.best.is_proved and _is_loaded(stage, budget):
        _cool_freely(
            stage, budget.stage(work) if 4 * work < min(budget.work, budget.seconds_left()) else budget
        )
        work *= 3


def lift(stage: Stage, budget: Budget) -> None:
    """Raises the lowest standing, by annealing toward one floor after another."""
    task, best = stage.task, stage.best
    if not _is_loaded(stage, budget):
        return
    rise = max(min(int(best.bound - best.score) // 3, round(stage.state(_annealer).step)), 1)
    work = min(_work(stage, _BRIEF), budget.scale / 15)
    while rise > best.slack and not best.is_proved and not budget.spent():
        floor = ObjectiveBound(task.objective, int(min(best.score + rise, best.bound)))
        bounds = *task.objective_bounds, floor
        annealer = Annealer(
            replace(task, objective_bounds=bounds, seed=task.seed + abs(floor.least)), best, budget
        )
        for cooling, effort in ((STIFF, 0.3), (_cooling(stage), 2)):
            annealer.cool(_start(stage), cooling, budget.stage(work * effort), floor.least)
        rise = rise + rise // 2 if best.score >= floor.least else rise // 2


def arrange(limits: Limits, target: float, stage: Stage, budget: Budget) -> None:
    """Looks for a schedule that scores `target` within limits that leave only the rounds to choose."""
    if _is_loaded(stage, budget):
        annealer = Annealer(stage.task.within(limits), stage.best, budget)
        start = _start(stage) if stage.draft is None else stage.draft
        annealer.cool(start, COLD, budget.stage(_work(stage, _QUICK)), target)


def _cool_freely(stage: Stage, budget: Budget) -> None:
    """Agents whose sum an earlier stage has won keep what they earn, since a hot walk seldom regains it."""
    task, grid = stage.task, stage.best.grid
    tiers = [one.objective for one in task.objective_bounds if isinstance(one.objective, Sum)]
    served = [one.among for one in tiers if one.among is not None and one.gains is task.objective.gains]
    if grid is None or not served:
        # A hasty first schedule has settled which cells go to whom, and the draft has not.
        start = (
            _start(stage)
            if stage.draft is None or task.objective_bounds or task.counts_moves
            else stage.draft
        )
        stage.state(_annealer).cool(start, _cooling(stage), budget)
        return
    limits, held = task.instance.limits, np.any(served, axis=0)[:, None, None]
    own = chosen(grid, task.instance.shape[1])
    items = own.any(axis=2, keepdims=True)
    allowed = limits.allowed & (~held | (items if same_every_round(task.objective.gains) else own))
    limits = replace(limits, allowed=allowed, item_due=limits.item_due | (held & items)[:, :, 0])
    Annealer(task.within(limits), stage.best, budget).cool(grid, _cooling(stage), budget)


def _is_loaded(stage: Stage, budget: Budget) -> bool:
    """Waits for the kernels, and says whether any of the budget is left."""
    if budget.spent():
        return False
    wanted = stage.best.grid is None or stage.features.annealed
    if wanted and budget.deadline < math.inf and not native.ready(KERNELS, budget):
        stage.state(_StandIn).search(budget)
    return native.load(KERNELS, budget)


class _StandIn:
    """Looks for a schedule in plain Python while the kernels compile."""

    def __init__(self, stage: Stage) -> None:
        from rotasquare.engines.annealing.interpreted import interpreter
        from rotasquare.engines.best_response.dynamics import respond

        self._best, self._found = stage.best, stage.stand_in()
        uncharged = replace(stage.budget, parent=None)
        meanwhile = replace(stage, best=self._found, budget=uncharged)
        if stage.best.grid is None and stage.features.crowded and not stage.features.annealed:
            respond(meanwhile, uncharged.portion(0.3))
        self._walker = Annealer(stage.task, self._found, Budget()).walker(_start(meanwhile))
        self._walker.tune(URGENT, 1)
        self._advance = interpreter(self._walker)
        self._whole = stage.budget if stage.features.annealed else None

    def search(self, budget: Budget) -> None:
        """Where no solver is likely to find a schedule, the search for one may go on past this step."""
        walker, found = self._walker, self._found
        while not native.ready(KERNELS, budget):
            if (budget if walker.has_record or self._whole is None else self._whole).interrupted():
                break
            before = walker.walk["best"]
            self._advance(_INTERPRETED_STEPS)
            if walker.walk["best"] > before:
                found.offer(walker.schedule(best=True), METHOD)
                if before == NO_RECORD:
                    walker.tune(STIFF, 0.8)
        if budget.interrupted() and found.grid is not None:  # then the run does not repeat anyway
            self._best.offer(found.grid, METHOD)


def _annealer(stage: Stage) -> Annealer:
    return Annealer(stage.task, stage.best, stage.budget)


def _cooling(stage: Stage) -> Cooling:
    if stage.task.counts_moves:
        return COLD
    return MIXING if stage.features.mixing and not np.ptp(stored(stage.task.gains)) else HOT


def _start(stage: Stage) -> Ints:
    past = stage.task.instance.past
    grids = stage.best.grid, stage.draft, past.grid if past else None, empty(stage.task.instance)
    return next(grid for grid in grids if grid is not None)


def _work(stage: Stage, per_placement: float) -> float:
    agents, items, rounds = stage.task.instance.shape
    return per_placement * max(agents * rounds, min(agents * rounds * items // 2, _FEWEST_PLACEMENTS))

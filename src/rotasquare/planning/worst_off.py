"""Maximises the least utility under nothing but lines."""

import numpy as np

from rotasquare.engines import flow
from rotasquare.engines.budget import Budget
from rotasquare.engines.ceilings import best_bundle, utility_ceilings
from rotasquare.engines.dense.field import Field
from rotasquare.engines.exact.solve import solve_exactly
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.instance import earned
from rotasquare.engines.task import Task, Total
from rotasquare.model.arrays import Ints
from rotasquare.planning import floors, sums
from rotasquare.planning.compiling import kernels
from rotasquare.planning.shapes import choices, is_tight
from rotasquare.planning.sums import build_greedily, relax

_SMALL = 2_000  # choices
_PROVABLE = 30_000
_TRIPLES_FOR_CAPS = 200_000  # so many are spent on the best bundles of the likely worst off
E = dict(aim=0.3, tau=0.3, below=0.02)


def maximise(task: Task, best: Incumbent, budget: Budget, *, prove: bool) -> None:
    """Without `prove`, exact solvers see only neighbourhoods, unless nothing else finds a schedule."""
    agents = task.instance.shape[0]
    if not flow.rounds_matter(task):
        on_average = best.for_task(Task(task.instance, Total()))
        flow.solve_by_flow(on_average.task, on_average, budget)
        if on_average.grid is not None:
            best.offer(on_average.grid, on_average.method)
        if on_average.impossible:
            best.exhaust(on_average.method)
        best.tighten(on_average.bound / agents)
    else:
        _cap_by_best_bundles(task, best)
    if best.grid is None and not best.settled:
        build_greedily(task, best, budget)
    if not is_tight(task):
        floors.raise_floor(task, best, budget.portion(0.6))
    if prove and choices(task) <= _SMALL and not is_tight(task):
        solve_exactly(task, best, budget.portion(0.2))
    if best.settled:
        return
    with kernels(task, best, budget) as loaded:
        if loaded:
            _pass_messages(task, best, budget, prove)
    solve_exactly(task, best, budget)  # for what the kernels could not take


def _cap_by_best_bundles(task: Task, best: Incumbent) -> None:
    lines = task.instance.lines
    suspects = np.argsort(utility_ceilings(task.gains, lines), kind="stable")
    for agent in suspects[: min(_TRIPLES_FOR_CAPS // lines.low.size, 100)]:
        if (bundle := best_bundle(task.gains, lines, agent)) is not None:
            best.tighten(bundle)


def _pass_messages(task: Task, best: Incumbent, budget: Budget, prove: bool) -> None:
    from rotasquare.engines.dense.search import Search
    from rotasquare.engines.exact.neighbourhoods import improve

    relaxation = relax(task, best, budget)
    best.tighten(relaxation.bound / len(task.gains))
    if best.settled:
        return
    build_greedily(task, best, budget, relaxation) if task.gains.size > 1e6 else None
    relaxation.protect(None)
    relaxation.converge(budget.portion(0.08), precision=0.3)
    best.tighten(relaxation.bound)
    if best.settled or budget.spent():
        return

    # The least utility alone says nothing of anyone else's choices, so passes follow the sum above a floor.
    relaxation.protect(best.bound)
    relaxation.converge(budget.portion(0.04))
    rng = np.random.default_rng(task.seed)
    field = Field(relaxation, rng, protective=True)

    def merit(grid: Ints) -> float:
        """A soft minimum, which also notices when fewer agents are near the least utility."""
        return -float(np.logaddexp.reduce(earned(task.gains, grid) / (-E["tau"] * field.unit)))

    def pursue(budget: Budget, patience: float = np.inf) -> None:
        search.run(best, budget, patience=patience)

    with Search(field, merit, budget, rng) as search:
        search.aim = lambda: (
            best.bound
            if best.grid is None
            else min(best.bound, best.score + max(E["aim"] * (best.bound - best.score), 1))
        )
        if not is_tight(task):
            search.run(best, budget.portion(0.35), patience=0.05 * budget.scale)
            if best.grid is not None:
                improve(task, best, budget.portion(0.25))
        if best.grid is None or (prove and not is_tight(task) and choices(task) <= _PROVABLE):
            solve_exactly(task, best, budget.portion(0.25))
        search.run(best, budget)


def maximise_sum(task: Task, best: Incumbent, budget: Budget, *, prove: bool) -> None:
    """The greatest sum that keeps the floor which the task holds."""
    floor = task.holds[0].least
    floors.raise_sum(task, best, budget.portion(0.6), floor)
    if not best.settled:
        sums.maximise(task, best, budget, prove=prove, floor=floor)

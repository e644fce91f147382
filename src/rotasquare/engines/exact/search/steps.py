"""Solves regions of a schedule side by side, in a way that repeats."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from threading import Event

from rotasquare.engines.budget import Budget
from rotasquare.engines.exact.encoding.formulation import Formulation, formulate
from rotasquare.engines.exact.model import Abandoned
from rotasquare.engines.exact.program import Program
from rotasquare.engines.exact.runners import run
from rotasquare.engines.exact.search.regions import STEP_WORK, Region
from rotasquare.engines.exact.solve import choose_solver
from rotasquare.engines.task import Task
from rotasquare.model.arrays import Ints

_LAZY_ROUNDS = 5
_HASTY: dict[str, dict[str, int]] = {
    "highs": {
        "mip_heuristic_run_feasibility_jump": False,
        "mip_detect_symmetry": False,
        "mip_allow_restart": False,
    },
    "cp-sat": {"symmetry_level": 0, "cp_model_probing_level": 0, "max_presolve_iterations": 1},
}


@dataclass(frozen=True, eq=False)
class Step:
    region: Region
    grid: Ints | None  # the region's best, which has yet to be checked
    solved: bool
    work: float


@dataclass(frozen=True)
class _Either:
    """A stop that is set once the search is interrupted, or its caller has left with an exception."""

    budget: Budget
    left: Event

    def is_set(self) -> bool:
        return self.left.is_set() or self.budget.interrupted()


def take_steps(
    task: Task,
    grid: Ints,
    regions: Sequence[Region],
    budget: Budget,
    adapt: Callable[[Formulation], Program] = lambda formulation: formulation.program,
) -> list[Step]:
    """Each region has its own thread and its own allowance, so none affects another."""
    stop = _Either(budget, Event())

    def step(region: Region) -> Step:
        own = Budget(work=STEP_WORK, stop=stop)
        return _step(replace(task.within(region.lines), seed=region.seed), grid, region, own, adapt)

    with ThreadPoolExecutor(len(regions)) as pool:
        try:
            steps = list(pool.map(step, regions))
        finally:
            stop.left.set()
    budget.charge(max(step.work for step in steps) + 3e-8 * task.instance.weights.size * len(steps))
    return steps


def _step(
    task: Task, grid: Ints, region: Region, budget: Budget, adapt: Callable[[Formulation], Program]
) -> Step:
    allowance, rows, solved = budget.work, -1, False
    found: list[Ints] = []
    for attempt in range(_LAZY_ROUNDS):
        try:
            formulation = formulate(task, budget, grid, focus=region.focus, rejected=found)
        except Abandoned:
            solved = False
            break
        if not attempt:  # reading a large schedule costs the same for any region, so it must not shrink them
            allowance, budget.work = 2 * allowance - budget.work, allowance
        if formulation.encoding.model.row_count == rows:
            break
        rows, program = formulation.encoding.model.row_count, adapt(formulation)
        gap = task.instance.scale.slack(task.terms)
        solver = choose_solver(task, program, gap, region.shape.solver)
        answer = run(program, budget, solver, seed=task.seed, gap=gap, options=_HASTY[solver])
        solved = answer.status != "stopped"
        if answer.values is None or (new := formulation.encoding.schedule(answer.values, task.seed)) is None:
            break
        found.append(new)
        if not formulation.encoding.lazy:
            break
    return Step(region, found[-1] if found else None, solved, allowance - budget.work)

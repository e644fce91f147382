"""Loads the kernels of the LP and of message passing.

Plain NumPy searches while they compile, and in a run that is too brief to load them.
"""

import math
import sys
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from rotasquare.engines import native
from rotasquare.engines.budget import Budget
from rotasquare.engines.flow.greedy import round_by_round
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.instance.objectives import earned
from rotasquare.engines.lp import plain_descent
from rotasquare.engines.lp.bound import bound_from_sum
from rotasquare.engines.lp.relaxation import Relaxation
from rotasquare.engines.message_passing.field import Field
from rotasquare.engines.message_passing.plain import PlainPasses
from rotasquare.engines.message_passing.walker import Pace, Walker
from rotasquare.engines.mip.solve import solve_exactly
from rotasquare.engines.stage import Stage

_KERNELS = ("rotasquare.engines.lp._descent", "rotasquare.engines.message_passing._beliefs")
_SLOWER = 40  # NumPy's LP, against the work that the kernels charge for it
_SECONDS_PER_QUICK_TRIPLE = 5e-6  # with less time than this, not even a quick pass would end
_COMPILING_SECONDS = 10
_QUICK, _THOROUGH = Pace(fresh=128, guided=48, eights=1), Pace(fresh=600, guided=150, eights=1)


def load_kernels(stage: Stage, budget: Budget) -> None:
    def are_ready(*, in_turn: bool = budget.seconds_left() < _COMPILING_SECONDS / 2) -> bool:
        """Starts the compiling: side by side, unless that would end too late and only slow the search."""
        states = (native.ready(module, budget) for module in _KERNELS)
        return all(states if in_turn else list(states))

    if stage.features.brief and budget.deadline < math.inf and _KERNELS[0] not in sys.modules:
        _search_plainly(stage, budget, budget.interrupted)
    if not budget.interrupted() and not are_ready():
        stage.resources.callback(are_ready, in_turn=False)  # so that the next run finds them all
        _search_plainly(stage, budget, lambda: budget.interrupted() or are_ready())
    for module in _KERNELS:
        native.load(module, budget)


def _search_plainly(stage: Stage, budget: Budget, is_over: Callable[[], bool]) -> None:
    task, best, limits = stage.task, stage.stand_in(), stage.task.instance.limits
    meanwhile = replace(budget, work=budget.scale / 5, parent=None)
    relaxation = Relaxation(task.gains, limits, plain_descent)
    duals = relaxation.converge(meanwhile.stage(meanwhile.work * 2 / _SLOWER, time_share=0.2))
    best.tighten(bound_from_sum(task, relaxation.bound))
    if (grid := round_by_round(task.gains, limits, meanwhile, duals)) is not None:
        best.offer(grid, "greedy")
    if best.grid is None:
        solve_exactly(task, best, meanwhile.share(0.5))
    if task.gains.size * _SECONDS_PER_QUICK_TRIPLE < min(budget.seconds_left(), _COMPILING_SECONDS):
        _pass_messages(relaxation, best, is_over)


def _pass_messages(relaxation: Relaxation, best: Incumbent, is_over: Callable[[], bool]) -> None:
    """Quick passes up to a first schedule, and thorough ones from there."""
    rng = np.random.default_rng(best.task.seed)
    passes = PlainPasses(Field(relaxation, rng))
    for pace in (_QUICK, _THOROUGH):
        walker, closed = (
            Walker(passes, pace, lambda grid: float(earned(best.task.gains, grid).sum()), rng),
            False,
        )
        while not (best.is_proved or is_over() or (closed and pace is _QUICK)):
            walker.work(8)
            while walker.found:
                best.offer(walker.found.pop(), "message-passing")
                closed = True

"""Serial dictatorship, for a lottery order: each agent in turn takes the best that the earlier ones leave."""

import math
from dataclasses import replace

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.flow.greedy import empty
from rotasquare.engines.instance.ceilings import best_bundle, best_cells, limits_giving
from rotasquare.engines.instance.constraints import Load, Pairwise, Running
from rotasquare.engines.instance.limits import Limits, chosen
from rotasquare.engines.instance.objectives import NO_FLOOR, InTurn, ObjectiveBound, Sum, earned
from rotasquare.engines.mip.encoding.formulation import formulate
from rotasquare.engines.mip.model import Abandoned
from rotasquare.engines.mip.runners import run
from rotasquare.engines.mip.solve import choose_solver
from rotasquare.engines.stage import Stage
from rotasquare.engines.task import Task
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints, Mask

_FOR_TURNS, _FOR_TIES = 0.8, 0.65  # of the budget; the first includes the second
_TURN_WORK = 0.15  # for one integer model
_FIRST_RETREAT = 6  # the last so many turns are taken back if the others cannot be placed; then ever more


def take_turns(stage: Stage, budget: Budget) -> None:
    """Takes the turns with no regard for later agents, then places those, taking turns back if it must."""
    objective = stage.task.objective
    assert isinstance(objective, InTurn)
    turns, for_turns, for_ties = _Turns(stage.task), budget.share(_FOR_TURNS), budget.share(_FOR_TIES)
    for agent in objective.order.tolist():
        if for_turns.spent() or (turn := turns.take(agent, for_turns, for_ties)) is None:
            break
        objective.bounds.append(turn)

    count, retreat = len(objective.bounds), _FIRST_RETREAT
    while not budget.spent():
        taken = chosen(turns.grid, stage.task.instance.shape[1])
        served = np.isin(np.arange(len(taken)), objective.order[:count])[:, None, None]
        limits = stage.task.instance.limits.restricted(~served, taken & served).tightened()
        rest = stage.best.for_task(replace(stage.task.within(limits), objective=objective.others))
        stage.solve(rest, budget.shortened(0.4 if count else 1), proving=count > 0)
        if rest.grid is not None or not count:
            return
        count, retreat = max(count - retreat, 0), 3 * retreat


class _Turns:
    """A schedule of those who have had their turn.

    Leaving out the others relaxes the task, so its bounds hold.
    """

    def __init__(self, task: Task) -> None:
        instance = task.instance
        self._task, self._limits, self.grid = task, instance.limits, empty(instance)
        self._floors = np.full(len(self.grid), NO_FLOOR)
        self._present = np.zeros(len(self.grid), np.bool_)
        self._by_matching = task.only_limits and not instance.limits.stints
        self._constraints = tuple(
            replace(one, low=0, unless_empty=False) if isinstance(one, Load) else one
            for one in instance.hard
            if one.personal or isinstance(one, Pairwise | Load | Running)
        )

    def take(self, agent: int, budget: Budget, for_ties: Budget) -> tuple[int, float] | None:
        """What the agent earns, and the most that they could. None if nothing is left for them."""
        gains, teams = self._task.gains, self._task.instance.teams
        own = teams == teams[agent]
        self._present |= own
        budget.charge(1e-3 + 5e-8 * gains.size)
        grid, bound = self._beside_the_others(agent, own, budget), math.inf
        if not self._limits.stints:
            most = best_bundle(gains, self._limits, agent)
            if most is None:
                return None
            bound = most
            if (grid is None or earned(gains, grid)[agent] < bound) and not for_ties.spent():
                # The earlier agents may have other bundles that are as good.
                better, bound = self._solve(agent, self._limits, self._present, for_ties)
                if better is not None and (
                    grid is None or earned(gains, better)[agent] > earned(gains, grid)[agent]
                ):
                    grid = better
        if grid is None:
            return None
        self.grid, self._floors[agent] = grid, earned(gains, grid)[agent]
        if not self._limits.stints:
            self._limits = limits_giving(agent, self._floors[agent], gains, self._limits)
        return int(self._floors[agent]), bound

    def _beside_the_others(self, agent: int, own: Mask, budget: Budget) -> Ints | None:
        taken = chosen(np.where(own[:, None], IDLE, self.grid), len(self._limits.low))
        limits = self._limits.restricted(own[:, None, None], taken)
        if not self._by_matching:
            return self._solve(agent, limits, own, budget)[0]
        if (cells := best_cells(self._task.gains, limits, agent)) is None:
            return None
        grid = self.grid.copy()
        grid[agent, cells[1]] = cells[0]
        return grid

    def _solve(self, agent: int, limits: Limits, focus: Mask, budget: Budget) -> tuple[Ints | None, float]:
        """The agent's best among those present, of whom only the `focus` may move, and a bound on it."""
        present, gains = self._present, self._task.gains
        limits = Limits(
            limits.allowed & present[:, None, None],
            limits.round_due & present[:, None],
            limits.item_due & present[:, None],
            np.zeros_like(limits.low),
            limits.high,
            limits.stints and replace(limits.stints, filled=limits.stints.filled * present),
        )
        instance = replace(self._task.instance.relaxed(), limits=limits, constraints=self._constraints)
        floors = ObjectiveBound.of_floors(gains, np.where(focus, self._floors, NO_FLOOR))
        task = Task(instance, Sum(gains, np.arange(len(present)) == agent), (floors,))
        try:
            formulation = formulate(task, budget, None, focus=focus)
        except Abandoned:
            return None, math.inf
        answer = run(
            formulation.program, budget.stage(_TURN_WORK), choose_solver(task, formulation.program, 0)
        )
        return None if answer.values is None else formulation.encoding.schedule(
            answer.values, 0
        ), answer.bound

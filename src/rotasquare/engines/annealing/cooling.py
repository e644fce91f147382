"""Cools a schedule, on as many independent walkers as there are threads."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rotasquare.engines.annealing import layout
from rotasquare.engines.annealing.landscape import NO_RECORD, Landscape, caps_of, landscape_of
from rotasquare.engines.annealing.layout import Array, Choices, Circles, Network, Record, Rows, State
from rotasquare.engines.annealing.wiring import records
from rotasquare.engines.budget import Budget
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.instance.objectives import NO_FLOOR, Capped, Lowest, Positive, Sum, earned
from rotasquare.engines.instance.weights import LATER_TIERS
from rotasquare.engines.task import Task, is_penalised
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints, stored

METHOD = "annealing"
_WORK_PER_STEP = 3.5e-8
_CACHED = 30_000  # placements, with which a step takes twice as long
_SPELL, _SPELLS = 0.06, 40  # the most work between two looks at the clock, and the fewest such spells
_LEAST_PERIOD = 300
_STEPS_TO_SETTLE, _MOST_HASTE = 10_000, 5  # prices need about 500 periods, and a move takes 20 steps

# A cooling gives each setting of `layout.WALK` at these points of its progress, with geometric steps between.
# The first four are in typical steps of an agent's gains.
Cooling = dict[str, tuple[float, float, float, float]]
_PROGRESS = 0, 0.7, 0.85, 1

# Constraints bend while their prices settle, and only then grow stiff.
HOT: Cooling = {
    "temperature": (0.3, 0.15, 0.12, 0.06),
    "stiffness": (0.06, 0.8, 3, 30),
    "rate": (0.04, 0.025, 0.1, 1),
    "reach": (1.5, 1.5, 1.5, 1.5),
    "decay": (0.01, 0.01, 1e-3, 1e-4),
    "guidance": (0.3, 0.1, 0.01, 1e-3),
    "focus": (0.1, 0.1, 0.3, 0.5),
}
# For a start that is worth keeping.
COLD: Cooling = HOT | {
    "temperature": (0.12, 0.1, 0.08, 0.05),
    "stiffness": (2, 5, 10, 30),
    "rate": (0.1, 0.1, 0.3, 1),
    "focus": (0.5, 0.5, 0.5, 0.5),
}
# For a start that is to stay valid.
STIFF: Cooling = COLD | {"temperature": (0.25, 0.12, 0.08, 0.05), "stiffness": (30, 30, 30, 100)}
# For whatever is still broken, with ever less regard for the objective.
URGENT: Cooling = HOT | {
    "temperature": (0.15, 0.15, 0.15, 1),
    "stiffness": (4, 4, 4, 12),
    "rate": (0.3, 0.3, 0.3, 1.5),
    "reach": (3, 3, 3, 10),
    "focus": (0.95, 0.95, 0.95, 0.95),
}
# For the fewest repeated meetings, where swaps keep every table as it is and order sets in at a narrow range.
MIXING: Cooling = STIFF | {"temperature": (0.3, 0.21, 0.18, 0.1)}


@dataclass(eq=False)
class Walker:
    """A schedule on the move, with its own prices and random numbers."""

    landscape: Landscape
    rows: Rows
    state: State
    closing: bool = False
    haste: float = 1  # prices move faster where they get few turns

    @classmethod
    def at(cls, grid: Ints, landscape: Landscape, aims: Array, seed: int, *, penalised: bool) -> "Walker":
        walker = cls(landscape, *landscape.start(grid))
        walker.state.aims[:] = aims
        walker.walk["seed"], walker.walk["penalised"] = seed, penalised
        walker.walk["period"] = max(len(landscape.terms) // 2, grid.size // 2, _LEAST_PERIOD)
        return walker

    @property
    def walk(self) -> Record:
        return self.state.walk[0]

    @property
    def arrays(self) -> tuple[Choices, Network, Circles, Rows, State]:
        """As the kernel takes them."""
        landscape = self.landscape
        return landscape.choices, landscape.network, landscape.circles, self.rows, self.state

    @property
    def has_record(self) -> bool:
        """Whether it has passed a valid schedule."""
        return bool(self.walk["best"] > NO_RECORD)

    def tune(self, cooling: Cooling, progress: float) -> None:
        """Where some agents' gains are far larger than others', the unit falls from theirs to the others'."""
        small, large = self.landscape.steps
        step = small * (large / small) ** max(1 - progress / _PROGRESS[1], 0)
        firm = step if cooling is HOT else large
        units = {"temperature": step, "reach": step, "stiffness": firm, "rate": firm * self.haste}
        self.walk["due"] = 0
        for name, values in cooling.items():
            self.walk[name] = units.get(name, 1) * math.exp(np.interp(progress, _PROGRESS, np.log(values)))

    def follow(self, cooling: Cooling, progress: float, steps: int) -> None:
        """Takes so many steps at this point of a cooling. Near its end, getting valid comes first."""
        burst = max(steps // 10, 4 * len(self.landscape.terms))
        if progress >= _PROGRESS[2] and not self.closing:
            self.closing = True
            if self.walk["broken"]:  # its record may date from the start
                self.walk["best"] = NO_RECORD
        while steps > 0 and self.closing and not self.has_record:
            self.tune(URGENT, progress)
            self.advance(min(burst, steps))
            steps -= burst
        if steps > 0:
            self.tune(cooling, progress)
            self.advance(max(steps, burst))

    def advance(self, steps: int) -> None:
        from rotasquare.engines.annealing._compiled import advance

        advance(*self.arrays, steps)

    def schedule(self, *, best: bool) -> Ints:
        """The best valid one that it has passed, or the one that it is at."""
        grid = self.state.record if best else self.rows.grid
        return np.where(grid == len(self.rows.had) - 1, IDLE, grid).astype(np.int64)


class Annealer:
    """Anneals `task`, and offers to `best` what is valid. That may be the incumbent of a wider task."""

    def __init__(self, task: Task, best: Incumbent, budget: Budget) -> None:
        self._task, self._best = task, best
        self._landscape = landscape_of(task, best.grid)
        self.step, large = self._landscape.steps
        if isinstance(task.objective, Sum) and task.objective.among is not None:
            self._landscape = replace(self._landscape, steps=(self.step * LATER_TIERS, large))
        self._rng = np.random.default_rng([task.seed, 2])
        budget.charge(2e-3 + 3e-8 * task.instance.weights.size + 1e-6 * len(self._landscape.terms))

    def walker(self, start: Ints) -> Walker:
        aims, seed = self._aims(), int(self._rng.integers(2**48))
        return Walker.at(start, self._landscape, aims, seed, penalised=is_penalised(self._task.objective))

    def cool(
        self, start: Ints, cooling: Cooling, budget: Budget, enough: float = math.inf, since: float = 0
    ) -> Ints:
        """Spends the budget, unless the score gets to be `enough`. Returns where the best walker ended.

        `since` is the progress to start from.
        """
        walkers = [self.walker(start) for _ in range(budget.threads)]
        allowance, seconds = budget.work, budget.seconds_left()
        spell, offered = min(_SPELL, min(allowance, seconds) / _SPELLS), NO_RECORD
        per_step = _WORK_PER_STEP * (1 + min(start.size / _CACHED, 1))
        for walker in walkers if cooling is HOT else ():
            turns = (allowance if allowance < math.inf else seconds) / per_step / walker.walk["period"]
            walker.haste = min(max(_STEPS_TO_SETTLE / max(turns, 1), 1), _MOST_HASTE)
        with ThreadPoolExecutor(len(walkers)) as pool:
            while not (budget.spent() or self._best.is_proved or self._best.score >= enough):
                elapsed = 1 - budget.seconds_left() / seconds if seconds < math.inf else 0
                # On a machine so slow that the clock will cut it, it hurries to the end.
                worked = 1 - budget.work / allowance if allowance < math.inf else elapsed
                progress = max(worked, (elapsed - 0.2) / 0.7, since)
                steps = math.ceil(spell / per_step)
                list(
                    pool.map(partial(Walker.follow, cooling=cooling, progress=progress, steps=steps), walkers)
                )
                budget.charge(spell)
                if (leader := max(walkers, key=lambda walker: walker.walk["best"])).walk["best"] > offered:
                    offered = leader.walk["best"]
                    self._best.offer(leader.schedule(best=True), METHOD)
        return min(walkers, key=lambda walker: walker.walk["broken"]).schedule(best=False)

    def _aims(self) -> Array:
        """What each agent's earnings are worth. For the worst off, that is more the less they have."""
        objective, grid, agents = self._task.objective, self._best.grid, len(self._task.gains)
        if isinstance(objective, Sum):
            return records(
                layout.AIM,
                agents,
                slope=1 if objective.among is None else np.maximum(objective.among, LATER_TIERS),
            )
        if isinstance(objective, Capped | Positive):
            cap = caps_of(objective)
            counted = cap != NO_FLOOR
            return records(layout.AIM, agents, slope=0.2 * counted, cap=cap * counted, hinge=2 * counted)
        if grid is None:
            return records(layout.AIM, agents, slope=1)
        base, gains = objective.base if isinstance(objective, Lowest) else 0, stored(objective.gains)
        standings = np.sort(earned(objective.gains, grid) + base)
        reach = (max(gains.max(), 0) - min(gains.min(), 0)) * grid.shape[1]
        middle = int(np.sum(standings <= standings[0] + reach)) // 2  # the others do not count
        level = standings[max(objective.count - 1, middle) if isinstance(objective, Lowest) else middle]
        depth = max(level - standings[0], 2 * self.step)
        return records(layout.AIM, agents, slope=0.4, cap=level - base, curve=2.5 / depth)

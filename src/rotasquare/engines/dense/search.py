"""Message passing on all cores, in steps of counted work, so that the same seed gives the same schedules."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.dense.field import Field
from rotasquare.engines.dense.passes import Passes
from rotasquare.engines.dense.walker import P, Pace, Walker
from rotasquare.engines.incumbent import Incumbent
from rotasquare.model.arrays import Ints

_METHOD = "message-passing"
_WORK_PER_TRIPLE = 0.8e-9  # in one sweep
_WORK_PER_SWEEP = 3e-6  # Python's part
_STEP = 0.02  # of work between two meetings of the threads
_SHARED_FROM = 600_000  # triples; past this, one long pass beats several short ones, and memory matters


class Search:
    """Use it in a `with` block. `run` can be called again, and goes on where it stopped."""

    def __init__(
        self, field: Field, merit: Callable[[Ints], float], budget: Budget, rng: np.random.Generator
    ) -> None:
        shared = field.costs.size >= _SHARED_FROM and budget.threads > 1
        self._pool = ThreadPoolExecutor(max(budget.threads - 1, 1))
        team = min(budget.threads, len(field.costs), field.costs.size // 200_000) if shared else 1
        crowding = 1.5 if field.lines.high.max() > 1 else 1
        crowding += field.gains is not None and 0.5
        self._sweep_work = field.costs.size * _WORK_PER_TRIPLE * crowding / team + _WORK_PER_SWEEP
        affordable = int(budget.scale / self._sweep_work)
        pace = Pace(
            first=min(max(affordable // 4, 96), P["first"]),
            repair=min(max(affordable // 24, 48), P["repair"]),
            eights=min(max(round(4e-4 / self._sweep_work / 8), 1), 4),
        )
        self.aim: Callable[[], float] | None = None
        self.walkers = [
            Walker(Passes(field, self._pool if shared else None, team), pace, merit, own)
            for own in rng.spawn(1 if shared else budget.threads)
        ]

    def __enter__(self) -> "Search":
        return self

    def __exit__(self, *error: object) -> None:
        self._pool.shutdown()

    def run(self, best: Incumbent, budget: Budget, *, patience: float = math.inf) -> None:
        """Also ends once `patience` work, and as much as the last gain took, has gained nothing."""
        sweeps = max(int(_STEP / self._sweep_work), 8)
        worked, last_gain = 0.0, math.inf
        while not best.settled and not budget.spent() and worked < last_gain + max(last_gain, patience):
            self._protect(best)
            others = [self._pool.submit(walker.work, sweeps) for walker in self.walkers[1:]]
            self.walkers[0].work(sweeps)
            for other in others:
                other.result()
            budget.charge(sweeps * self._sweep_work)
            worked += sweeps * self._sweep_work
            for walker in self.walkers:
                while walker.found:
                    before = best.score
                    best.offer(walker.found.pop(0), _METHOD)
                    last_gain = worked if best.score > before else min(last_gain, worked)

    def _protect(self, best: Incumbent) -> None:
        if self.aim is not None:
            targets = self.walkers[0].passes.field.targets(self.aim())
            for walker in self.walkers:
                walker.passes.targets = targets

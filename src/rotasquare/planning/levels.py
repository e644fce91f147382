"""Leximin above its first level, on bundles: as few agents as possible at each utility, from the lowest up."""

import math

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.bundles.catalogue import Catalogue
from rotasquare.engines.bundles.master import TOLERANCE, Master
from rotasquare.engines.bundles.rounding import dive, finish
from rotasquare.engines.instance import earned
from rotasquare.engines.task import Lowest, Task
from rotasquare.model.arrays import Floats, Ints
from rotasquare.planning.floors import FINE, open_master

_WIDEST = 300  # utilities between the lowest and the highest; past this they are no ladder to climb
_HINT = 0.3  # what all higher levels together weigh against one agent at the level in question


def climb(task: Task, grid: Ints, budget: Budget) -> tuple[Ints, bool]:
    """A schedule no worse than `grid` in leximin order, and whether none with its least utility is better."""
    if budget.spent() or any(hold.aim != Lowest() for hold in task.holds):
        return grid, False
    master = open_master(task)
    if master is None or not master.set_floor(int(earned(task.gains, grid).min()), budget):
        return grid, False
    ladder = _Ladder(task, master, grid)
    ladder.spread(budget.share(0.6))
    climbable = task.instance.scale.exact and master.seller.exact and np.ptp(ladder.profile) <= _WIDEST
    proved = bool(climbable) and ladder.climb(budget)
    return ladder.grid, proved


class _Ladder:
    def __init__(self, task: Task, master: Master, grid: Ints) -> None:
        self._task, self._master, self._rng = task, master, np.random.default_rng(task.seed)
        self.grid, self.profile = grid, np.sort(earned(task.gains, grid))
        self._floor = int(self.profile[0])
        self._scale = max(int(np.ptp(master.market.values)) / 12, 1)
        master.add(master.market.bundles_of(grid))

    def spread(self, budget: Budget) -> None:
        """A steeply concave gain shapes the whole profile at once, in case time runs out on the way up."""
        master = self._master
        master.set_gain(lambda utilities: self._comfort(utilities, self._floor), unit=0.01, fine=100 * FINE)
        if master.solve(budget.share(0.7), gap=0.05):
            self._offer(dive(master, self._rng, budget, least=-math.inf, enough=master.value - 0.05))

    def climb(self, budget: Budget) -> bool:
        level, proved = self._floor, True
        while level <= self.profile[-1]:
            if budget.spent():
                return False
            proved &= self._thin_out(level, budget.share(0.6), prove=proved)
            self._master.limit(level, self._count(level))
            level += 1
        return proved

    def _thin_out(self, level: int, budget: Budget, *, prove: bool) -> bool:
        """Returns whether no schedule within the limits so far has fewer agents at this level."""
        master, agents = self._master, len(self.grid)
        fewest = 0
        for hint in (_HINT / agents, 0):
            if self._count(level) <= fewest:
                return True

            def gain(utilities: Ints, hint: float = hint) -> Floats:
                return hint * self._comfort(utilities, level) - (utilities == level)

            master.set_gain(gain, unit=0.01, fine=100 * FINE)
            solved = master.solve(budget, beat=1 - self._count(level) - TOLERANCE, gap=0.01)
            if master.proof is not None:
                fewest = max(fewest, math.ceil(-master.proof.bound - TOLERANCE))
            if solved and self._count(level) > fewest:
                enough = max(math.floor(master.value + TOLERANCE), master.value - 0.02)
                self._offer(dive(master, self._rng, budget, least=1 - self._count(level), enough=enough))
        if self._count(level) > fewest and prove and isinstance(master.seller, Catalogue):
            gains = -(master.seller.bundles.utilities == level).astype(np.int64)
            grid, bound = finish(master, gains, 1 - self._count(level), self._task.seed, budget)
            self._offer(grid)
            return bound < 1 - self._count(level)
        return self._count(level) <= fewest

    def _comfort(self, utilities: Ints, level: int) -> Floats:
        """0 up to `level`, and then ever nearer to 1."""
        return np.asarray(-np.expm1(np.minimum(level - utilities, 0) / self._scale))

    def _count(self, level: int) -> int:
        return int(np.count_nonzero(self.profile == level))

    def _offer(self, grid: Ints | None) -> None:
        if grid is not None and self._task.instance.lines.hold(grid):
            profile = np.sort(earned(self._task.gains, grid))
            if profile.tolist() > self.profile.tolist():
                self.grid, self.profile = grid, profile
                self._master.add(self._master.market.bundles_of(grid))

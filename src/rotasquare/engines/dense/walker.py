"""Pass after pass, each drawn towards the best schedule so far, at a `beta` that it finds for itself."""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass

import numpy as np

from rotasquare.engines.dense.layout import Singles
from rotasquare.engines.dense.passes import Passes
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints

_REPAIRS = 40
_PATIENCE = 150  # attempts without progress before a fresh start
_FIRMEST = 0.3  # the most by which four sweeps reinforce a weight


@dataclass(frozen=True)
class Pace:
    """How many sweeps a first pass and a repair may take. Longer passes reinforce more gently."""

    first: int
    repair: int
    eights: int  # sweeps between two looks at the schedule, in eights


class Walker:
    def __init__(
        self, passes: Passes, pace: Pace, merit: Callable[[Ints], float], rng: np.random.Generator
    ) -> None:
        self.passes, self._pace, self._merit, self._rng = passes, pace, merit, rng
        self.found: list[Ints] = []
        self._beta = 14.0
        self._attempts = 0
        self._steps = self._walk()
        self._debt = 0

    def work(self, sweeps: int) -> None:
        """Goes on for about this many sweeps, wherever in a pass that ends."""
        self._debt += sweeps
        while self._debt > 0:
            self._debt -= next(self._steps)

    def _walk(self) -> Iterator[int]:
        nothing = np.full_like(self.passes.field.round_costs, IDLE)
        while True:
            leader, record, idle = nothing, -math.inf, 0
            while idle < _PATIENCE:
                kept = self._rng.random(leader.shape) < self._rng.uniform(*P["keep"])
                idle += 1
                if (yield from self._attempt(np.where(kept, leader, nothing), fresh=leader is nothing)):
                    self.found.append(self.passes.grid.copy())
                    if (merit := self._merit(self.passes.grid)) >= record:
                        leader, record, idle = self.passes.choices(), merit, idle * (merit == record)

    def _attempt(self, favourites: Singles, fresh: bool) -> Generator[int, None, bool]:
        """A greedy pass that may stall, then repairs that keep most of it at ever lower `beta`."""
        passes = self.passes
        beta = tried = self._beta * math.exp(0 if fresh else self._rng.normal(0, P["jit"]))
        passes.begin(beta, favourites, self._rng.uniform(*P["bonus"]), self._rng)
        faults = yield from self._pass(
            self._pace.first if fresh else max(int(self._pace.first * P["again"]), self._pace.repair), P["s0"]
        )
        for repair in range(_REPAIRS):
            if not faults:
                break
            beta *= P["dec"] if repair < P["gentle"] else 0.75
            passes.begin(beta, passes.choices(), P["b"] if repair < P["gentle"] else 1.5, self._rng)
            faults = yield from self._pass(self._pace.repair, P["s1"])
        wanted = 0.5 * tried if faults else P["c"] * passes.field.natural_beta(passes.grid)
        self._attempts += 1
        self._beta *= (min(max(wanted, tried / 4), 6 * tried) / self._beta) ** max(
            1 / self._attempts**0.5, 0.1
        )
        LOG.append((round(tried, 1), repair, self._merit(passes.grid)))
        return not faults

    def _pass(self, sweeps: int, s0) -> Generator[int, None, int]:
        """Reinforces gently at first, which gives good schedules, and firmly at last, which breaks ties."""
        chunk = 8 * self._pace.eights
        strength = s0 / sweeps
        growth = (_FIRMEST / strength) ** (chunk / sweeps)
        faults, unchanged = -1, 0
        while strength < 2 * _FIRMEST:
            before, faults = faults, self.passes.advance(self._pace.eights, min(strength, _FIRMEST))
            if not faults:
                yield chunk + 2
                return 0
            yield chunk
            unchanged = unchanged + chunk if faults == before else 0
            strength *= 4 if unchanged >= 32 else growth  # hurry on when locked: only a repair will help
        yield 2
        return faults


P = dict(
    keep=(0.6, 1),
    bonus=(0.15, 0.5),
    again=0.5,
    jit=0.15,
    c=1.7,
    s0=3,
    s1=3,
    dec=0.9,
    gentle=8,
    b=0.7,
    first=3000,
    repair=500,
)
LOG = []

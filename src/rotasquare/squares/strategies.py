"""What one core does. A strategy runs without end, and yields its work after every short step."""

import itertools
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.squares.beliefs import LARGEST_CAP, NO_SLACK, Beliefs
from rotasquare.squares.grid import filled_cells
from rotasquare.squares.kernels import Kernels
from rotasquare.squares.triples import Triples
from rotasquare.squares.walker import MOST_TRIES, Walker

Steps = Iterator[float]

_QUICKEST_PACE, _SLOWEST_PACE = 400, 64_000  # the sweeps in which the cap doubles
_LEAST_CAP = 0.05
_LEAST_GAIN = 0.0014
_SLACKS = (1e-7, 1e-9, 1e-8, 1e-10)
_LONGEST_PASS = 8000  # sweeps


def wander(walker: Walker, start: Ints, work: float) -> Steps:
    """The walk alone, which is all that a mostly empty square needs."""
    yield walker.start_from_grid(start)
    tries = 500
    while work > 0:
        yield (done := walker.walk(tries, heat=2))  # with no restarts to free them, stuck gaps need more
        work, tries = work - done, min(tries + tries // 4, MOST_TRIES)


@dataclass(eq=False)
class Passing:
    """Message passing proposes nearly full grids, and the walk finishes them."""

    triples: Triples
    walker: Walker
    kernels: Kernels
    rng: np.random.Generator

    def complete(self) -> Steps:
        """Ever slower attempts at a full grid, each starting under the cap at which the last one ended.

        Under a high cap the beliefs freeze at once, a few cells short. Under a low one they drift among
        nearly full grids, and freeze only on a very good one. The cap settles where that takes a while.
        """
        pace, cap = _QUICKEST_PACE, 0.5
        while True:
            cap = yield from self._drift(pace, cap)
            pace, cap = min(2 * pace, _SLOWEST_PACE), max(cap / 1.3, _LEAST_CAP)

    def extend(self) -> Steps:
        """Ever slower attempts at many cells, in which a line may stay empty at a price."""
        sweeps = 250
        for slack in itertools.cycle(self.rng.permutation(_SLACKS).tolist()):
            yield from self._freeze(sweeps, slack)
            sweeps = min(sweeps + sweeps // 2, _LONGEST_PASS)

    def _drift(self, pace: int, cap: float) -> Generator[float, None, float]:
        """Raises the cap until the beliefs freeze, and walks from each near miss. Returns the cap."""
        gain = max(8 / pace, _LEAST_GAIN)
        beliefs = Beliefs(self.triples, self.kernels, self.rng, gain=gain, slack=NO_SLACK)
        cells = self.triples.grid.size
        holes = cells - filled_cells(self.triples.grid)
        near, spell = max(6, holes // 150), min(100 + pace // 40, 600)
        for _ in range(0, 1000 + pace, spell):
            for _ in range(0, spell, beliefs.sweeps_per_step):
                yield beliefs.step(cap)
                if holes - beliefs.decided() <= near:
                    yield self.walker.start_from(*beliefs.likely())
                    if cells - self.walker.filled <= near:
                        yield self.walker.walk(len(self.triples))
            if beliefs.frozen() and beliefs.decided() > 0.9 * holes:
                break
            cap = min(cap * 2 ** (spell / pace), LARGEST_CAP)
        yield from self._finish(beliefs)
        return cap

    def _freeze(self, sweeps: int, slack: float) -> Steps:
        beliefs = Beliefs(self.triples, self.kernels, self.rng, gain=4 / sweeps, slack=slack)
        for _ in range(0, sweeps, beliefs.sweeps_per_step):
            yield beliefs.step()
        yield from self._finish(beliefs)

    def _finish(self, beliefs: Beliefs) -> Steps:
        yield self.walker.start_from(*beliefs.likely())
        for _ in range(20):
            yield self.walker.walk(len(self.triples))

"""One run of message passing over the triples that a square allows."""

import math

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.squares._plain import SWEEPS_PER_BEAT
from rotasquare.squares.kernels import Kernels
from rotasquare.squares.triples import Triples

LARGEST_CAP = 9.0  # on the logarithm of a weight; any more could overflow
NO_SLACK = 1e-15

_NOISE = 0.05


class Beliefs:
    """Starts from noise. Reinforcement then pushes each triple the way that it leans, by `gain` a sweep."""

    def __init__(
        self, triples: Triples, kernels: Kernels, rng: np.random.Generator, *, gain: float, slack: float
    ) -> None:
        self._triples, self._kernels = triples, kernels
        self._weights = rng.uniform(1 - _NOISE, 1 + _NOISE, len(triples)).astype(np.float32)
        self._messages = np.ones((3, len(triples)), np.float32)
        self._chosen = np.zeros(len(triples), np.bool_)
        self._chosen_before = self._chosen.copy()
        # On long lines no triple starts near even odds, and all weights would sink to the cap together.
        length = 3 * len(triples) / triples.line_count
        pivot = min(1, (6 / length) ** 1.5)
        self._settings = np.float32(slack), np.float32(SWEEPS_PER_BEAT * gain), np.float32(pivot)
        self._beats = 4 if len(triples) < 100_000 else 1  # so that a step is short without Numba too
        self.sweeps_per_step = SWEEPS_PER_BEAT * self._beats

    def step(self, cap: float = LARGEST_CAP) -> float:
        """Returns its work. `cap` limits the logarithm of what reinforcement has added to any triple."""
        triples = self._triples
        state = self._weights, self._messages, self._chosen
        limit = np.float32(math.exp(min(cap, LARGEST_CAP)))
        self._kernels.pass_messages(
            triples.lines, *state, triples.line_count, self._beats, *self._settings, limit
        )
        return 1e-5 + 4e-9 * len(triples) * self.sweeps_per_step

    def decided(self) -> int:
        return int(np.count_nonzero(self._chosen))

    def frozen(self) -> bool:
        """Whether nine in ten of the likely triples were so already when this was last asked."""
        kept = np.count_nonzero(self._chosen & self._chosen_before)
        self._chosen_before[:] = self._chosen
        return bool(kept > 0.9 * self.decided())

    def likely(self) -> Ints:
        """[3, triple]: those that are likelier than not. A few may clash."""
        return self._triples.points.take(self._chosen.nonzero()[0], axis=1)

"""Fills a square: cheap steps first, then searches and proofs in ever longer turns."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from rotasquare.engines.budget import Budget, available_cores
from rotasquare.model.arrays import Ints
from rotasquare.squares.grid import allowed_triples, filled_cells
from rotasquare.squares.kernels import Kernels
from rotasquare.squares.planes import fill_by_matchings, matching_bound, narrow
from rotasquare.squares.race import Lane, race
from rotasquare.squares.relaxation import lp_bound
from rotasquare.squares.strategies import Passing, Steps, wander
from rotasquare.squares.triples import MOST_TRIPLES, Triples
from rotasquare.squares.walker import Moves, Walker

_MOST_LANES = 8
_EVEN_TRIPLES = 1200  # with this many, exact search gets as much work as each lane
_LEAST_LP_WORK = 0.2
_LEAST_EXACT_WORK = 0.2  # less is not worth loading the solver for


class Search:
    """The fullest grid so far and a true bound. With `whole`, it gives up once no completion can exist."""

    def __init__(self, given: Ints, *, whole: bool, seed: int, budget: Budget) -> None:
        self._given, self._whole, self._budget = given, whole, budget
        self._rng = np.random.default_rng(seed)
        self._kernels = Kernels(budget)
        self._allowed = allowed_triples(given)
        self.best = given
        self.bound = given.size

    def run(self) -> None:
        self._note(fill_by_matchings(self._given, self._allowed, self._rng))
        if self._over():
            return
        if np.count_nonzero(self._allowed) > MOST_TRIPLES:
            self._walk_unlisted()
            return
        self._seek_completion()
        if not self._over():
            self._seek_most()

    def _walk_unlisted(self) -> None:
        moves = Moves.anywhere(self._given)
        lanes = [self._walking(moves) for _ in range(_lane_count())]
        self._note(race(lanes, self.bound, 5e-6 * self._given.size, self._budget))
        if not self._over():
            self._note(bound=matching_bound(self._given, self._allowed, self._budget))
        if not self._over():
            self._note(race(lanes, self.bound, math.inf, self._budget))

    def _seek_completion(self) -> None:
        """Ends with a completion, with the proof that there is none, or at the end of the budget."""
        narrowed = narrow(self._given, self._allowed, self._budget)
        if narrowed is None:
            self._note(bound=self._given.size - 1)
            return
        self._note(narrowed[0])
        if self._over():
            return
        triples = Triples.of(*narrowed, self._rng)
        lanes = self._lanes(triples, Passing.complete)
        if not self._whole:  # should there be no completion, the narrowed triples may miss the fullest grid
            every = Triples.of(self._given, self._allowed, self._rng)
            lanes[1::2] = self._lanes(every, Passing.extend)[1::2]
        self._take_turns(triples, lanes, completing=True)

    def _seek_most(self) -> None:
        self._note(bound=matching_bound(self._given, self._allowed, self._budget))
        if not self._over():
            triples = Triples.of(self._given, self._allowed, self._rng)
            self._take_turns(triples, self._lanes(triples, Passing.extend), completing=False)

    def _take_turns(self, triples: Triples, lanes: list[Lane], *, completing: bool) -> None:
        def ended() -> bool:
            return self._over() or (completing and self.bound < self._given.size)

        work = min(1e-8 * len(triples) ** 2, 1)  # about what an easy square of this size takes
        for turn in itertools.count():
            self._note(race(lanes, self.bound, work, self._budget))
            if turn == 0 and not ended():
                self._relax(triples, max(2 * work, _LEAST_LP_WORK), completing=completing)
            if not ended():
                self._prove(triples, work * (_EVEN_TRIPLES / len(triples)) ** 2, completing=completing)
            if ended():
                return
            work *= 3

    def _relax(self, triples: Triples, work: float, *, completing: bool) -> None:
        """A bound on the narrowed triples can show only that there is no completion."""
        enough = self._given.size - 1 if completing else filled_cells(self.best)
        self._note(bound=max(lp_bound(triples, enough, self._budget.stage(work)), enough))

    def _prove(self, triples: Triples, work: float, *, completing: bool) -> None:
        if work < _LEAST_EXACT_WORK:
            return
        from rotasquare.squares.exact import complete_exactly, extend_exactly

        budget, seed = self._budget.stage(work), int(self._rng.integers(2**31))
        if completing:
            self._note(*complete_exactly(triples, budget, seed))
        else:
            self._note(*extend_exactly(triples, self.best, self.bound, budget, seed))

    def _lanes(self, triples: Triples, strategy: Callable[[Passing], Steps]) -> list[Lane]:
        """The first begins with the walk alone."""
        moves, lanes = Moves.among(triples), []
        for rng in self._rng.spawn(_lane_count()):
            walker = Walker(moves, self._kernels, rng)
            lanes.append(Lane(strategy(Passing(triples, walker, self._kernels, rng)), walker))
        first = lanes[0]
        first.steps = itertools.chain(wander(first.walker, self.best, 5e-6 * len(triples)), first.steps)
        return lanes

    def _walking(self, moves: Moves) -> Lane:
        walker = Walker(moves, self._kernels, self._rng)
        return Lane(wander(walker, self.best, math.inf), walker)

    def _note(self, grid: Ints | None = None, bound: int | None = None) -> None:
        if grid is not None and filled_cells(grid) > filled_cells(self.best):
            self.best = grid
        if bound is not None and bound < self.bound:
            self.bound = min(bound, self._given.size - 2)  # a single empty cell can always be filled

    def _over(self) -> bool:
        hopeless = self._whole and self.bound < self._given.size
        return hopeless or filled_cells(self.best) >= self.bound or self._budget.interrupted()


def _lane_count() -> int:
    return min(max(available_cores(), 2), _MOST_LANES)

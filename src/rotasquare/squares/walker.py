"""Local search: a random walk that moves the vacant lines about until three of them meet in a triple."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotasquare.model.arrays import Ints
from rotasquare.squares._plain import CLOSED, PLACED, RECORD, VACANCIES, VACANT
from rotasquare.squares.grid import EMPTY, filled_cells, open_lines
from rotasquare.squares.kernels import Kernels
from rotasquare.squares.triples import Triples, line_positions

MOST_TRIES = 100_000  # in one call: a tenth of a second without Numba

_NOTHING = np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class Moves:
    """What a walk may try on each line. Many walkers share one."""

    grid: Ints
    firsts: NDArray[np.int32]
    counts: NDArray[np.int16]
    options: NDArray[np.int16]

    @classmethod
    def among(cls, triples: Triples) -> "Moves":
        lines = line_positions(triples.points, len(triples.grid)).ravel()
        counts = np.bincount(lines, minlength=3 * triples.grid.size)
        thirds = np.roll(triples.points, 1, axis=0).ravel()
        options = np.sort(lines << 16 | thirds).astype(np.int16)
        return cls(
            triples.grid, (np.cumsum(counts) - counts).astype(np.int32), counts.astype(np.int16), options
        )

    @classmethod
    def anywhere(cls, grid: Ints) -> "Moves":
        """For too many triples to list. A line (a, b) borrows the options of b, and some of them clash."""
        lines = open_lines(grid)
        following = np.roll(lines, -1, axis=0)
        sizes = following.sum(axis=2)
        firsts = np.cumsum(sizes).reshape(sizes.shape) - sizes
        return cls(
            grid,
            np.broadcast_to(firsts[:, None, :], lines.shape).ravel().astype(np.int32),
            (lines * sizes[:, None, :]).ravel().astype(np.int16),
            np.nonzero(following)[2].astype(np.int16),
        )


class Walker:
    """One walk, and the fullest grid that it has seen over all its starts. Methods return their work."""

    def __init__(self, moves: Moves, kernels: Kernels, rng: np.random.Generator) -> None:
        self._moves, self._kernels = moves, kernels
        self._given = filled_cells(moves.grid)
        vacant = np.flatnonzero(moves.counts).astype(np.int32)
        thirds = np.where(moves.counts > 0, VACANT, CLOSED).astype(np.int16)
        places = (np.cumsum(moves.counts > 0) - 1).astype(np.int32)
        self._blank: list[NDArray[Any]] = [thirds, vacant, places]
        self._state = [table.copy() for table in self._blank]
        self._record = thirds[: moves.grid.size].copy()
        self._counters = np.array([len(vacant), 0, 0, rng.integers(2**48)], np.int64)
        # With more options, more ways lead down and a step up takes longer to find.
        self._uphill = int(2**32 * 0.05 / max(moves.counts.sum() / max(len(vacant), 1), 2) ** 2)

    @property
    def filled(self) -> int:
        """Of the grid where the walk stands."""
        return self._given + int(self._counters[PLACED])

    @property
    def most_filled(self) -> int:
        return self._given + int(self._counters[RECORD])

    def best(self) -> Ints:
        record = self._record.reshape(self._moves.grid.shape)
        return np.where(record >= 0, record, self._moves.grid)

    def start_from(self, rows: Ints, columns: Ints, symbols: Ints) -> float:
        """Takes each of these triples that clashes with no earlier one."""
        for table, blank in zip(self._state, self._blank, strict=True):
            table[:] = blank
        self._counters[VACANCIES], self._counters[PLACED] = len(self._blank[1]), 0
        order = len(self._moves.grid)
        return self._run((rows * order + columns) * order + symbols, 0)

    def start_from_grid(self, grid: Ints) -> float:
        rows, columns = np.nonzero(grid != EMPTY)
        return self.start_from(rows, columns, grid[rows, columns])

    def walk(self, tries: int, *, heat: float = 1) -> float:
        """`heat` scales how readily it gives up a cell."""
        return self._run(_NOTHING, min(tries, MOST_TRIES), int(heat * self._uphill))

    def _run(self, offered: Ints, tries: int, uphill: int = 0) -> float:
        moves, counters = self._moves, self._counters
        tables = moves.firsts, moves.counts, moves.options, *self._state
        self._kernels.walk(len(moves.grid), *tables, counters, self._record, offered, tries, uphill)
        if counters[PLACED] > counters[RECORD]:
            counters[RECORD] = counters[PLACED]
            self._record[:] = self._state[0][: len(self._record)]
        return 1e-5 + 3e-8 * len(offered) + 1.2e-8 * tries

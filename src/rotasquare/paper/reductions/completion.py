"""Theorem 5: completing a partial Latin square, as an allocation with binary values."""

import numpy as np
from numpy.typing import ArrayLike

from rotasquare.model.allocation import Allocation
from rotasquare.model.arrays import Ints
from rotasquare.model.errors import InputError
from rotasquare.model.problem import Problem
from rotasquare.paper.reductions.inputs import integers
from rotasquare.paper.square import EMPTY, allocation_of, grid_of


class CompletionReduction:
    """A filled cell is liked by its own symbol alone, and an empty one by everyone.

    The grid can be completed iff some allocation gives everyone `target`, which is n.

    Args:
        grid: n × n symbols from 0, with -1 for an empty cell.
    """

    def __init__(self, grid: ArrayLike) -> None:
        self._grid = _latin(grid)
        self.target = n = len(self._grid)
        self.problem = Problem((self._grid == EMPTY) | (self._grid == np.arange(n)[:, None, None]))

    def forward(self, square: ArrayLike) -> Allocation:
        """The allocation that a completion of the grid is."""
        return allocation_of(self._completion(_latin(square)))

    def decode(self, allocation: Allocation) -> list[list[int]]:
        """The completion that an allocation which meets the target is."""
        square: list[list[int]] = self._completion(grid_of(allocation, self.target)).tolist()
        return square

    def _completion(self, square: Ints) -> Ints:
        given = self._grid != EMPTY
        if square.shape != given.shape or (square == EMPTY).any() or (square != self._grid)[given].any():
            raise InputError("This is no completion of the grid: it leaves a cell empty, or changes one.")
        return square


def _latin(given: ArrayLike) -> Ints:
    need = "A grid is n × n symbols from 0 to n − 1, with -1 for an empty cell."
    grid = integers(given, 2, need)
    if grid.shape[0] != grid.shape[1] or grid.min() < EMPTY or grid.max() >= len(grid):
        raise InputError(need)
    return grid_of(allocation_of(grid), len(grid))

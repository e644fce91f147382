"""Says why a square cannot be completed, in a way that a person can check."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rotasquare.graphs.matching import UNMATCHED, maximum_matching
from rotasquare.model.arrays import Ints, Mask
from rotasquare.model.words import counted, listed
from rotasquare.squares.grid import EMPTY, allowed_triples, filled_cells, open_lines

ROW, COLUMN, SYMBOL = range(3)

_NOUNS = ("row", "column", "symbol")
_MOST_ENTRIES = 10**8  # looked at while filling forced cells, so that a large square is answered soon


class Shortage(NamedTuple):
    """In one plane, the `needy` positions along `side` have fewer `partners` than themselves (Hall, 1935)."""

    axis: int
    plane: int
    side: int
    needy: list[int]
    partners: list[int]


def why_not(grid: Ints, symbols: Sequence[str]) -> str:
    """A sentence about a square that was proved to have no completion. Rows and columns count from 1."""
    if shortage := smallest_shortage(grid):
        return f"{_in_words(shortage, symbols, opening=True)}."
    forced = _with_forced_cells(grid)
    if (count := filled_cells(forced) - filled_cells(grid)) and (shortage := smallest_shortage(forced)):
        return f"After filling {counted(count, 'forced cell')}, {_in_words(shortage, symbols)}."
    return (
        "Each row, column and symbol can be finished alone, but the search proved that not all can at once."
    )


def smallest_shortage(grid: Ints) -> Shortage | None:
    return min(_shortages(grid), key=lambda shortage: len(shortage.needy), default=None)


def _shortages(grid: Ints) -> Iterator[Shortage]:
    allowed, lines = allowed_triples(grid), open_lines(grid)
    for axis, plane in np.ndindex(3, len(grid)):
        first, second = (axis + 1) % 3, (axis + 2) % 3
        edges = allowed.transpose(axis, first, second)[plane]
        for side, graph, lacking in (
            (first, edges, lines[axis, plane]),
            (second, edges.T, lines[second, :, plane]),
        ):
            if not (needy := _crowded(graph, lacking)):
                break  # a perfect matching serves both sides
            yield Shortage(axis, plane, side, needy, np.flatnonzero(graph[needy].any(axis=0)).tolist())


def _crowded(edges: Mask, lacking: Mask) -> list[int]:
    """Left vertices with one neighbour too few: all that an unmatched one could displace. Or none."""
    partner = maximum_matching(edges)
    unmatched = np.flatnonzero(lacking & (partner == UNMATCHED))
    if not len(unmatched):
        return []
    crowd = np.arange(len(edges)) == min(unmatched, key=lambda left: edges[left].sum())
    while (displaced := edges[crowd].any(axis=0)[partner] & (partner != UNMATCHED) & ~crowd).any():
        crowd |= displaced
    return [int(left) for left in np.flatnonzero(crowd)]


def _with_forced_cells(given: Ints) -> Ints:
    """Places each triple that is the last on one of its lines, until some line has none."""
    grid = given.copy()
    for _ in range(_MOST_ENTRIES // len(grid) ** 3):
        allowed = allowed_triples(grid)
        choices = [allowed.sum(axis, keepdims=True, dtype=np.int16) for axis in range(3)]
        stuck = sum(map(np.count_nonzero, choices)) < 3 * np.count_nonzero(grid == EMPTY)
        forced = np.argwhere(allowed & ((choices[0] == 1) | (choices[1] == 1) | (choices[2] == 1)))
        if stuck or not len(forced):
            break
        for row, column, symbol in forced:
            if grid[row, column] == EMPTY and symbol not in grid[row] and symbol not in grid[:, column]:
                grid[row, column] = symbol
    return grid


def _in_words(shortage: Shortage, symbols: Sequence[str], *, opening: bool = False) -> str:
    def named(axis: int, positions: list[int]) -> str:
        names = [f'"{symbols[at]}"' if axis == SYMBOL else str(at + 1) for at in positions]
        return f"{_NOUNS[axis]}{'s' * (len(names) > 1)} {listed(names, most=8)}"

    axis, side = shortage.axis, shortage.side
    other = ROW + COLUMN + SYMBOL - axis - side
    plane, needy = named(axis, [shortage.plane]), named(side, shortage.needy)
    partners = f"only {named(other, shortage.partners)}" if shortage.partners else f"no {_NOUNS[other]}"
    if axis == SYMBOL:
        clause = f"{plane} is missing from {needy}, where it fits in {partners}"
    else:
        clause = f"in {plane}, {needy} can {'go in' if side == SYMBOL else 'take'} {partners}"
    return clause[0].upper() + clause[1:] if opening else clause

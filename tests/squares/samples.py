"""Seeded squares, and answers by brute force."""

import numpy as np


def partial(order, tries, seed):
    """Random symbols in random cells, wherever they fit. Often it cannot be completed."""
    rng = np.random.default_rng(seed)
    grid = np.full((order, order), -1)
    for row, column, symbol in rng.integers(order, size=(tries, 3)):
        if grid[row, column] < 0 and symbol not in grid[row] and symbol not in grid[:, column]:
            grid[row, column] = symbol
    return grid


def with_holes(order, share, seed):
    """A shuffled cyclic square with this share of its cells emptied, so it can be completed."""
    rng = np.random.default_rng(seed)
    rows, columns, symbols = (rng.permutation(order) for _ in range(3))
    return np.where(rng.random((order, order)) < share, -1, symbols[np.add.outer(rows, columns) % order])


def extensions(given, gaps):
    """Every extension that leaves at most that many cells empty."""
    rows = given.tolist()
    cells = np.argwhere(given < 0).tolist()

    def fill(at, gaps):
        if at == len(cells):
            yield np.array(rows)
            return
        row, column = cells[at]
        for symbol in set(range(len(rows))) - {*rows[row], *(other[column] for other in rows)}:
            rows[row][column] = symbol
            yield from fill(at + 1, gaps)
        rows[row][column] = -1
        if gaps:
            yield from fill(at + 1, gaps - 1)

    return fill(0, gaps)


def most_cells(given):
    return next(
        given.size - gaps for gaps in range(given.size) if next(extensions(given, gaps), None) is not None
    )


def assert_extends(grid, given):
    assert grid.shape == given.shape and grid.min() >= -1 and grid.max() < len(grid)
    assert (grid == given)[given >= 0].all()
    for line in [*grid, *grid.T]:
        assert len(set(line[line >= 0])) == (line >= 0).sum()

"""Reasoning by matchings: the triples of one row, column or symbol are the edges of a bipartite graph."""

from collections.abc import Iterator

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.graphs.matching import UNMATCHED, maximum_matching
from rotasquare.model.arrays import Ints, Mask
from rotasquare.squares.grid import open_lines


def fill_by_matchings(grid: Ints, allowed: Mask, rng: np.random.Generator) -> Ints:
    """Fills each plane of one kind in turn as far as it goes, the fullest first.

    By Hall's theorem this completes an empty square, and any whose given cells are whole planes.
    """
    wanted = _wanted(grid)
    axis = int(wanted.var(axis=1).argmax())
    planes = np.moveaxis(allowed, axis, 0)
    unused = np.ones(grid.shape, np.bool_)
    filled = grid.copy()
    for plane in np.argsort(wanted[axis], kind="stable"):
        edges = planes[plane] & unused
        lefts, rights = (rng.permutation(live) for live in _live(edges))
        partner = maximum_matching(edges[lefts][:, rights])
        matched = partner != UNMATCHED
        triples = [lefts[matched], rights[partner[matched]]]
        unused[tuple(triples)] = False
        triples.insert(axis, plane)
        filled[triples[0], triples[1]] = triples[2]
    return filled


def matching_bound(grid: Ints, allowed: Mask, budget: Budget) -> int:
    """The most cells that can be filled: no plane gains more than its maximum matching."""
    wanted = _wanted(grid)
    lost = np.zeros(3, np.int64)
    for axis, plane in np.argwhere(wanted):
        if budget.interrupted():
            break
        edges = np.moveaxis(allowed, axis, 0)[plane]
        lost[axis] += wanted[axis, plane] - np.count_nonzero(maximum_matching(edges) != UNMATCHED)
    return grid.size - int(lost.max())


def narrow(grid: Ints, allowed: Mask, budget: Budget) -> tuple[Ints, Mask] | None:
    """The grid with its forced cells, and the triples left; None proves that there is no completion.

    A triple goes when it lies in no perfect matching of one of its planes (Régin, 1994).
    """
    wanted, allowed = _wanted(grid), allowed.copy()
    stale = wanted > 0
    for axis, plane in _until_fresh(stale, budget):
        edges = np.moveaxis(allowed, axis, 0)[plane]
        useless = _useless_edges(edges, wanted[axis, plane])
        if useless is None:
            return None
        edges[useless] = False
        for other, planes in zip(sorted({0, 1, 2} - {axis}), useless, strict=True):
            stale[other, planes] = True
    if stale.any():
        return grid, allowed
    rows, columns = np.nonzero(np.count_nonzero(allowed, axis=2) == 1)
    forced = grid.copy()
    forced[rows, columns] = allowed[rows, columns].argmax(axis=1)
    allowed[rows, columns] = False
    return forced, allowed


def _until_fresh(stale: Mask, budget: Budget) -> Iterator[tuple[int, int]]:
    while stale.any():
        for axis, plane in np.argwhere(stale).tolist():
            if budget.interrupted():
                return
            stale[axis, plane] = False
            yield axis, plane


def _useless_edges(edges: Mask, size: int) -> tuple[Ints, Ints] | None:
    """The edges in no matching of this size, which is perfect if there is one; None if there is none."""
    lefts, rights = _live(edges)
    core = edges[lefts][:, rights]
    partner = maximum_matching(core)
    if np.count_nonzero(partner != UNMATCHED) < size:
        return None
    may_take = core[:, partner]  # [left, left]: the one may take the other's partner
    takers, owners = np.nonzero(may_take & ~_reachable(may_take).T)
    return lefts[takers], rights[partner[owners]]


def _reachable(steps: Mask) -> Mask:
    """The transitive closure of a reflexive relation (Warshall, 1962), on rows packed into bits."""
    packed = np.packbits(steps, axis=1, bitorder="little")
    for via in range(len(steps)):
        packed |= (packed[:, via // 8, None] >> via % 8 & 1) * packed[via]
    return np.unpackbits(packed, axis=1, count=len(steps), bitorder="little").astype(np.bool_)


def _live(edges: Mask) -> tuple[Ints, Ints]:
    return np.flatnonzero(edges.any(axis=1)), np.flatnonzero(edges.any(axis=0))


def _wanted(grid: Ints) -> Ints:
    """[axis, plane]: how many triples each row, column and symbol lacks."""
    return np.asarray(open_lines(grid).sum(axis=2))

"""Maximum matchings of small bipartite graphs, given as a [left, right] mask."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rotasquare.model.arrays import Ints, Mask

UNMATCHED = -1


@dataclass(frozen=True, eq=False)
class MaximumMatchings:
    """A matching is maximum exactly when it keeps to `usable` and covers every essential vertex."""

    size: int
    usable: Mask  # [left, right]
    essential_left: Mask
    essential_right: Mask


def maximum_matching(edges: Mask) -> Ints:
    """Each left vertex's partner, or UNMATCHED. Sets of vertices are the bits of Python integers."""
    packed = np.packbits(edges, axis=1, bitorder="little")
    neighbours = [int.from_bytes(row.tobytes(), "little") for row in packed]
    partner = [UNMATCHED] * len(neighbours)
    holder: dict[int, int] = {}
    free = (1 << edges.shape[1]) - 1
    for start in range(len(neighbours)):
        reached_from: dict[int, int] = {}
        queue, seen = [start], 0
        for left in queue:
            if ends := neighbours[left] & free:
                right = ends.bit_length() - 1
                free ^= 1 << right
                reached_from[right] = left
                while right != UNMATCHED:
                    holder[right] = mover = reached_from[right]
                    partner[mover], right = right, partner[mover]
                break
            for right in _bits(neighbours[left] & ~seen):
                reached_from[right] = left
                queue.append(holder[right])
            seen |= neighbours[left]
    return np.array(partner, dtype=np.int64)


def describe_maximum_matchings(edges: Mask) -> MaximumMatchings:
    """The Dulmage–Mendelsohn decomposition (1958), which turns "maximum" into a condition on each vertex."""
    partner = maximum_matching(edges)
    matched = np.zeros_like(edges, dtype=np.bool_)
    lefts = np.flatnonzero(partner != UNMATCHED)
    matched[lefts, partner[lefts]] = True
    spare_left, sought_right = _missable(edges, matched)
    spare_right, sought_left = _missable(edges.T, matched.T)
    # A neighbour of a vertex that can be missed is wasted on anything else.
    wasted = np.outer(~spare_left, sought_right) | np.outer(sought_left, ~spare_right)
    return MaximumMatchings(len(lefts), edges & ~wasted, ~spare_left, ~spare_right)


def _missable(edges: Mask, matched: Mask) -> tuple[Mask, Mask]:
    """The left vertices that some maximum matching misses, and their neighbours."""
    missable: Mask = np.asarray(~matched.any(axis=1))
    while True:
        neighbours = edges[missable].any(axis=0)
        wider = missable | matched[:, neighbours].any(axis=1)
        if wider.sum() == missable.sum():
            return missable, np.asarray(neighbours)
        missable = wider


def _bits(number: int) -> Iterator[int]:
    while number:
        top = number.bit_length() - 1
        yield top
        number ^= 1 << top

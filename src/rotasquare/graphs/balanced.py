"""Balanced edge colouring of a bipartite graph (de Werra, 1971)."""

import numpy as np

from rotasquare.graphs.transport import Side, best_edges
from rotasquare.model.arrays import Ints


def balanced_colouring(left: Ints, right: Ints, colours: int) -> Ints:
    """A colour for each edge, such that at every vertex any two colours' counts differ by at most one.

    The colours are halved again and again. Giving every edge the same fraction of each half would be
    balanced, so a flow can find a whole-numbered split that is.
    """
    if colours == 1 or not len(left):
        return np.zeros(len(left), np.int64)
    half = colours // 2
    first = best_edges(_share(left, half, colours), _share(right, half, colours))
    assert first is not None
    colouring = np.empty(len(left), np.int64)
    colouring[first] = balanced_colouring(left[first], right[first], half)
    colouring[~first] = half + balanced_colouring(left[~first], right[~first], colours - half)
    return colouring


def _share(ends: Ints, part: int, whole: int) -> Side:
    scaled = np.bincount(ends) * part
    return Side(ends, low=scaled // whole, high=-(-scaled // whole))

import itertools

import numpy as np
import pytest

from rotasquare.graphs.balanced import balanced_colouring
from rotasquare.graphs.matching import describe_maximum_matchings
from rotasquare.graphs.transport import Side, best_edges


def subsets(count):
    return (np.array(bits, bool) for bits in itertools.product((0, 1), repeat=count))


@pytest.mark.parametrize("seed", range(40))
def test_the_description_fits_exactly_the_maximum_matchings(seed):
    rng = np.random.default_rng(seed)
    edges = rng.random(rng.integers(1, 5, 2)) < 0.45
    left, right = np.nonzero(edges)
    matchings = [s for s in subsets(len(left)) if len(set(left[s])) == len(set(right[s])) == s.sum()]
    found = describe_maximum_matchings(edges)
    assert found.size == max(s.sum() for s in matchings)
    for s in matchings:
        covers = set(np.flatnonzero(found.essential_left)) <= set(left[s])
        covers &= set(np.flatnonzero(found.essential_right)) <= set(right[s])
        assert (covers and found.usable[left[s], right[s]].all()) == (s.sum() == found.size)


@pytest.mark.parametrize("seed", range(40))
def test_best_edges_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    ends = np.nonzero(rng.random((3, 4)) < 0.7)
    lows = [rng.integers(0, 2, size) for size in (3, 4)]
    sides = [Side(end, low, low + rng.integers(0, 3, len(low))) for end, low in zip(ends, lows, strict=True)]
    gains = rng.integers(-5, 10, len(ends[0]))

    def fits(picked):
        degrees = [np.bincount(side.ends[picked], minlength=len(side.low)) for side in sides]
        return all(((s.low <= d) & (d <= s.high)).all() for s, d in zip(sides, degrees, strict=True))

    best = max((gains[s].sum() for s in subsets(len(gains)) if fits(s)), default=None)
    picked = best_edges(*sides, gains)
    assert (picked is None) if best is None else (fits(picked) and gains[picked].sum() == best)


@pytest.mark.parametrize("colours", [1, 2, 3, 5, 8])
def test_colours_are_balanced_at_every_vertex(colours):
    left, right = np.nonzero(np.random.default_rng(colours).random((40, 9)) < 0.6)
    colouring = balanced_colouring(left, right, colours)
    for ends in (left, right):
        counts = np.zeros((ends.max() + 1, colours), int)
        np.add.at(counts, (ends, colouring), 1)
        assert np.ptp(counts, axis=1).max() <= 1

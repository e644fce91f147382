import numpy as np
import pytest

from rotasquare import InputError
from rotasquare.graphs.konig import konig_colouring


def test_the_largest_degree_is_enough_colours():
    rng = np.random.default_rng(0)
    for _ in range(200):
        edges = list(map(tuple, rng.integers(0, rng.integers(1, 8), (rng.integers(1, 50), 2)).tolist()))
        matchings = konig_colouring(edges)
        assert len(matchings) == max(np.bincount(ends).max() for ends in np.array(edges).T)
        assert sorted(edge for matching in matchings for edge in matching) == sorted(edges)
        assert all(len(set(ends)) == len(m) for m in matchings for ends in zip(*m, strict=True))


def test_an_edgeless_graph_keeps_its_colours():
    assert konig_colouring([], colours=2) == [[], []]


def test_too_few_colours_are_refused():
    with pytest.raises(InputError, match="too few"):
        konig_colouring([(0, 0), (0, 1)], colours=1)

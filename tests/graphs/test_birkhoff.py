import numpy as np
import pytest

from rotasquare import InputError
from rotasquare.graphs.birkhoff import birkhoff_decomposition


def test_the_matchings_mix_back_to_the_matrix():
    rng = np.random.default_rng(0)
    for _ in range(60):
        matrix = rng.random(rng.integers(1, 7, 2))
        matrix[matrix < rng.random()] = 0
        matrix /= max(matrix.sum(0).max(), matrix.sum(1).max(), rng.random())
        terms, mixed = birkhoff_decomposition(matrix), np.zeros_like(matrix)
        for probability, matching in terms:
            assert probability > 0
            assert all(len(set(ends)) == len(matching) for ends in zip(*matching, strict=True))
            for edge in matching:
                mixed[edge] += probability
        assert sum(probability for probability, _ in terms) == pytest.approx(1)
        assert mixed == pytest.approx(matrix, abs=1e-7)


def test_a_solvers_rounding_leaves_no_trace():
    assert birkhoff_decomposition([[1 + 1e-10, 0], [0, 1 - 1e-11]]) == [(1, ((0, 0), (1, 1)))]
    assert birkhoff_decomposition([[0]]) == [(1, ())]


@pytest.mark.parametrize("matrix", [[[0.6, 0.6]], [[0.6], [0.6]], [[-0.1]], [[np.nan]], [0.5]])
def test_other_matrices_are_refused(matrix):
    with pytest.raises(InputError, match="at most 1"):
        birkhoff_decomposition(matrix)

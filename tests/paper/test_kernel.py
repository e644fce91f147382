import numpy as np

from rotasquare import paper
from tests.paper.cases import optimum, sparse_values, utilities


def test_the_kernel_method_is_optimal():
    rng = np.random.default_rng(0)
    for _ in range(150):
        values = sparse_values(
            rng, 12, rng.integers(45), within=rng.integers(2, 13), largest=rng.choice([1, 9])
        )
        best = optimum(values)
        assert sum(utilities(values, paper.best_by_kernel(values))) == best
        assert 3 * sum(utilities(values, paper.greedy_allocation(values))) >= best


def test_the_kernel_is_small_and_holds_an_optimum():
    rng = np.random.default_rng(1)
    for _ in range(20):
        values = np.zeros((20, 20, 20), dtype=int)
        values[0, 0, :], values[:, 0, 1], values[1, :, 1] = rng.integers(1, 50, (3, 20))
        kernel, kept = paper.kernel_triples(values), np.zeros_like(values)
        assert len(kernel) <= 9 * len(paper.greedy_allocation(values)) ** 2
        assert len(kernel) < np.count_nonzero(values)
        for triple in kernel:
            kept[triple] = values[triple]
        assert optimum(kept) == optimum(values) == sum(utilities(values, paper.best_by_kernel(values)))

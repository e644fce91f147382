from itertools import product

import numpy as np
import pytest

import rotasquare as rs
from rotasquare import paper
from tests.paper.cases import random_values, utilities


def assert_extends(square, allocation, n):
    assert utilities(np.ones((n, n, n)), square, complete=True) == [n] * n
    assert set(allocation.triples()) <= set(square.triples())


def random_allocation(rng, n, items, rounds):
    values = np.zeros((n, n, n), dtype=int)
    values[np.ix_(range(n), items, rounds)] = rng.integers(
        -rng.integers(9 * n), 9, (n, len(items), len(rounds))
    )
    return paper.greedy_allocation(values.clip(0))


def test_algorithm_2_extends_whatever_lemma_4_covers():
    rng = np.random.default_rng(0)
    for n in [*range(1, 13)] * 10 + [40]:
        height = rng.integers(n + 1)
        allocation = random_allocation(rng, n, rng.permutation(n)[:height], rng.permutation(n)[height:])
        square = paper.extend(allocation, n)
        assert_extends(square, allocation, n)
        assert paper.extend(square, n) == square


@pytest.mark.parametrize(("height", "width"), [(2, 3), (3, 3), (1, 4)])
def test_rysers_condition_is_exactly_what_makes_a_rectangle_extensible(height, width):
    cells = list(product(range(height), range(width)))
    corners = {
        rs.Allocation(t for t in square.triples() if t[1:] in cells) for square in paper.all_allocations(4)
    }
    keenness = np.reshape([200, 99, 50, 0], (4, 1, 1))  # so that the last agent is often left out
    rng, seen = np.random.default_rng(0), set()
    for _ in range(150):
        values = np.zeros((4, 4, 4), dtype=int)
        values[:, :height, :width] = rng.integers(1, 99, (4, height, width)) + keenness
        rectangle = paper.greedy_allocation(values)
        if len(rectangle) == len(cells):
            seen.add(holds := paper.ryser_condition(rectangle, 4))
            assert holds == (rectangle in corners)
            if holds:
                assert_extends(paper.extend_rectangle(rectangle, 4), rectangle, 4)
    assert seen == ({True} if width == 4 else {True, False})


@pytest.mark.parametrize(
    ("step", "triples", "cause"),
    [
        (paper.extend, [(0, 0, 0), (1, 1, 1)], "at most n = 3 together"),
        (paper.extend, [(0, 0, 0), (0, 0, 1)], "no partial Latin square"),
        (paper.extend, [(3, 0, 0)], "outside"),
        (paper.ryser_condition, [(0, 0, 0), (1, 1, 1)], "filled rectangle"),
        (paper.extend_rectangle, [(0, 0, 0), (1, 0, 1), (1, 1, 0), (0, 1, 1)], "fails Ryser's condition"),
    ],
)
def test_input_outside_the_lemma_is_refused(step, triples, cause):
    with pytest.raises(rs.InputError, match=cause):
        step(rs.Allocation(triples), 3)


def test_algorithm_3_loses_no_cell_and_keeps_a_quarter():
    rng = np.random.default_rng(1)
    for n in [*range(1, 10)] * 8:
        triples = paper.extend(rs.Allocation(), n).triples()
        del triples[rng.integers(n * n)]
        allocation, values = rs.Allocation(triples), random_values(rng, n)
        blocks = paper.four_blocks(allocation, n)
        assert sorted(triple for block in blocks for triple in block.triples()) == triples
        for block in blocks:
            assert_extends(paper.extend(block, n), block, n)
        square = paper.complete_best_block(values, allocation)
        assert 4 * sum(utilities(values, square, complete=True)) >= sum(utilities(values, allocation))

from itertools import combinations

import numpy as np
import pytest

from rotasquare.engines.designs.fields import addition, multiplication
from rotasquare.engines.designs.orthogonal import orthogonal_squares


def assert_orthogonal(squares, order):
    for one, other in combinations([*np.indices((order, order)), *squares], 2):
        assert np.array_equal(np.sort(one * order + other, axis=None), np.arange(order**2))


def test_two_squares_of_every_order_but_2_6_and_14():
    built = {order: orthogonal_squares(order, 2) for order in range(2, 80)}
    assert [order for order, squares in built.items() if squares is None] == [2, 6, 14]
    for order, squares in built.items():
        if squares is not None:
            assert_orthogonal(squares, order)


@pytest.mark.parametrize(("order", "count"), [(4, 3), (8, 7), (9, 8), (16, 15), (27, 26), (20, 3), (50, 5)])
def test_many_squares(order, count):
    squares = orthogonal_squares(order, count)
    assert squares.shape == (count, order, order)
    assert_orthogonal(squares, order)


def test_no_order_has_as_many_squares_as_symbols():
    assert all(orthogonal_squares(order, order) is None for order in range(2, 20))


@pytest.mark.parametrize(("prime", "exponent"), [(2, 1), (7, 1), (2, 4), (3, 3), (5, 2)])
def test_multiplication_distributes_over_addition(prime, exponent):
    plus, times = addition(prime**exponent), multiplication(prime, exponent)
    a, b, c = np.indices((prime**exponent,) * 3)
    assert np.array_equal(times[a, plus[b, c]], plus[times[a, b], times[a, c]])
    assert (times[1:, 1:] > 0).all()

"""Mutually orthogonal Latin squares.

They are built as an orthogonal array: order² rows in which any two columns show every pair of symbols once.
Two columns give a cell of the squares, and each further column is one square's symbol in that cell.
"""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from rotasquare.engines.designs.fields import addition, multiplication, prime_powers
from rotasquare.model.arrays import Ints

_Recipe = Callable[[], Ints]


def orthogonal_squares(order: int, count: int) -> Ints | None:
    """[square, row, column], or None where no construction here reaches that many squares."""
    recipe = _recipe(order, count + 2)
    if recipe is None:
        return None
    array = recipe()
    squares = np.empty((count, order, order), np.int64)
    squares[:, array[:, 0], array[:, 1]] = array[:, 2:].T
    return squares


@lru_cache(maxsize=4096)
def _recipe(order: int, columns: int) -> _Recipe | None:
    if order <= 1:
        return lambda: np.zeros((order, columns), np.int64)
    if columns > order + 1:
        return None
    factors = prime_powers(order)
    if len(factors) == 1:
        return partial(_over_field, *factors[0], columns)
    for small in range(2, order):
        if order % small == 0 and _exist(columns, small, order // small):
            return partial(_product, small, order // small, columns)
    if columns == 4 and order % 3 == 1 and _exist(columns, order // 3):
        return partial(_thrice_plus_one, order // 3)
    for outer in range(columns, order // 2):
        inner, extra = divmod(order, outer)
        if _exist(columns + 1, outer) and _exist(columns, inner, inner + 1, extra):
            return partial(_wilson, inner, outer, extra, columns)
    return None


def _exist(columns: int, *orders: int) -> bool:
    return all(_recipe(order, columns) for order in orders)


def _array(order: int, columns: int) -> Ints:
    recipe = _recipe(order, columns)
    assert recipe is not None
    return recipe()


def _over_field(prime: int, exponent: int, columns: int) -> Ints:
    """The columns are x, and a·x + y for several a (Bose 1938)."""
    order = prime**exponent
    x, y = np.divmod(np.arange(order**2), order)
    slopes = multiplication(prime, exponent)[:, : columns - 1]
    return np.column_stack([x, addition(order)[slopes[x], y[:, None]]])


def _product(first: int, second: int, columns: int) -> Ints:
    """MacNeish (1922)."""
    return (_array(first, columns)[:, None] * second + _array(second, columns)).reshape(-1, columns)


def _thrice_plus_one(third: int) -> Ints:
    """Two squares of order 3m + 1: the numbers modulo 2m + 1, and m fixed symbols (Parker 1959)."""
    modulus = 2 * third + 1
    starts = [(0, 0, 0, 0)]
    for step in range(1, third + 1):
        a, b, c, fixed = 0, step, modulus - step, modulus + step - 1
        starts += [(a, b, c, fixed), (b, a, fixed, c), (c, fixed, a, b), (fixed, c, b, a)]
    base = np.array(starts)
    shifted = [np.where(base < modulus, (base + shift) % modulus, base) for shift in range(modulus)]
    return np.vstack([*shifted, modulus + _array(third, 4)])


def _wilson(inner: int, outer: int, extra: int, columns: int) -> Ints:
    """Order inner × outer + extra (Wilson 1974). Each row of the outer array becomes a small array."""
    plain, larger = _array(inner, columns), _array(inner + 1, columns)
    larger = ((larger - larger[0] - 1) % (inner + 1))[1:]  # without a row of nothing but the last symbol
    parts = [inner * outer + _array(extra, columns)]
    for row in _array(outer, columns + 1):
        start, last = row[:-1] * inner, row[-1]
        if last < extra:
            parts.append(np.where(larger == inner, inner * outer + last, start + larger))
        else:
            parts.append(start + plain)
    return np.vstack(parts)

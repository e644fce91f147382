from fractions import Fraction

import numpy as np
import pytest

from rotasquare.model.units import plain, whole_unit


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("values", "unit"),
    [
        ([0, 0], 1),
        ([6, -9, 0], 3),
        ([2**53, 1], 1),
        ([0.1 * 3, 0.5], Fraction(1, 10)),
        ([0.25, -1.5], Fraction(1, 4)),
        ([1 / 3, 2 / 7], Fraction(1, 21)),
        ([2e-30, 3e-30], Fraction(1, 10**30)),
        ([2e30, 3e30], 10**30),
        ([np.pi, 1], None),
        ([1e-30, 1e30], None),
        ([5e-324, 1e-323], None),
    ],
)
def test_the_largest_whole_unit(values, unit):
    assert whole_unit(np.array(values, float)) == unit


def test_arbitrary_fractions_have_no_unit_at_any_scale():
    values = np.random.default_rng(0).random(5)
    assert not any(whole_unit(values * 10.0**power) for power in range(-40, 12))


def test_plain_numbers_are_ints_where_they_are_whole():
    numbers = [np.float64(3), Fraction(1, 4), Fraction(2**53 + 1), -0.0, 1e30]
    assert [repr(plain(number)) for number in numbers] == ["3", "0.25", "9007199254740993", "0", "1e+30"]

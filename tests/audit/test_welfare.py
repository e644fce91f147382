import math

import pytest

import rotasquare as rs
from rotasquare.audit.welfare import total, utilities


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([0.1, 0.2], 0.3),
        ([1 / 3, 2 / 3], 1),
        ([2**53, 1], 2**53 + 1),
        ([math.pi, -math.e], math.pi - math.e),
        ([0, 0], 0),
    ],
)
def test_sums_are_exact(values, expected):
    problem = rs.Problem([values, [7, 7]], agents=["Ada", "Ben"], rounds=2)
    allocation = rs.Allocation([(0, 0, 0), (0, 1, 1), (0, 1, 1)])
    assert utilities(problem, allocation) == {"Ada": expected, "Ben": 0}
    assert total(problem, allocation) == expected

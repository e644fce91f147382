"""Values as whole numbers, which is what exact proofs and OR-Tools need."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from rotasquare.model.arrays import Floats, Ints, Mask, stored
from rotasquare.model.units import plain, whole_unit

TOLERANCE = Fraction(1, 10**6)  # of the largest absolute value, where values are not whole in any unit
LATER_TIERS = 0.1  # a search's weight for agents who do not count, so that they keep what nobody else wants
_LARGEST_EXACT_SUM = 2**52  # float64 holds it, and CP-SAT can add up many such in 64 bits
_LARGEST_SUM = 2**58
_NOISE = Fraction(1, 10**15)  # relative, in a float that stands for a whole number of units
_FINEST_PART = 10**5  # of the values' unit, in a penalty or an earlier score
_SAMPLE = 200  # agents whose gains tell the size of a typical step


@dataclass(frozen=True)
class Scale:
    """A value is its weight times `unit`: exactly, or else to within half a unit."""

    unit: Fraction
    exact: bool
    fine: bool = True  # whether a proof in weights is one in values, to within the tolerance

    def slack(self, terms: int) -> int:
        """The gap, in weights, that still counts as optimal for a sum of this many values."""
        return 0 if self.exact else 2 * terms

    def weight(self, value: float) -> int:
        """The nearest weight to a number in the values' unit."""
        return round(Fraction(value) / self.unit)

    def least_weight(self, value: float, terms: int) -> int:
        """The least that `terms` weights add up to when their values reach `value`."""
        multiple = Fraction(value) / self.unit
        return math.ceil(multiple - abs(multiple) * _NOISE - (0 if self.exact else Fraction(terms, 2)))

    def bound(self, weight: int, terms: int) -> float:
        """A bound on a sum of weights, as a true bound on the sum of their values."""
        return plain((weight + (0 if self.exact else Fraction(3 * terms, 4))) * self.unit)


def to_weights(values: Floats, placements: int, others: Iterable[float] = ()) -> tuple[Ints, Scale]:
    """`placements` is the most that a schedule can hold.

    The `others`, such as penalties, become whole too.
    """
    layer = stored(values)
    others = sorted({abs(float(other)) for other in others} - {0})
    largest = Fraction(max(float(layer.max()), -float(layer.min()), *others))
    unit = whole_unit(layer if layer.any() or not others else np.array(others[:1]))
    for other in others:
        unit = unit and _shared_unit(unit, other)
    if unit is not None and largest / unit * placements <= _LARGEST_EXACT_SUM:
        scale = Scale(unit, exact=True)
    else:
        wanted = TOLERANCE / (8 * placements)  # slack, twice over, and rounding stay under the tolerance
        least = Fraction(placements, _LARGEST_SUM)
        scale = Scale(largest * max(wanted, least), exact=False, fine=wanted >= least)
    weights = np.empty(layer.shape, np.int64)
    shift = 200 if largest < 1e-250 else 0  # the unit of subnormal values is too small for a float
    scaled = np.ldexp(layer, shift)
    scaled /= float(scale.unit * 2**shift)
    np.rint(scaled, out=weights, casting="unsafe")
    return np.broadcast_to(weights, values.shape), scale


def _shared_unit(unit: Fraction, other: float) -> Fraction | None:
    """The largest part of `unit` of which `other` is a whole multiple, if there is one."""
    multiple = Fraction(other) / unit
    near = multiple.limit_denominator(_FINEST_PART)
    return unit / near.denominator if abs(near - multiple) <= multiple * _NOISE else None


def typical_steps(gains: Ints, allowed: Mask) -> tuple[float, float]:
    """The usual drop from one of an agent's best options in a round to the next; 0 if all are alike.

    The first is for the agents with small drops, and the second for those with large ones.
    """
    options = np.where(allowed[:_SAMPLE], gains[:_SAMPLE], np.nan)
    drops = np.diff(np.sort(-options, axis=1)[:, :10], axis=1).reshape(len(options), -1)
    if not (drops > 0).any():
        drops = np.diff(np.unique(stored(gains)))[None]
    usual = [np.median(row[row > 0]) for row in drops if (row > 0).any()]
    small, large = np.quantile(usual or [0], [0.2, 0.8], method="nearest")
    return float(small), float(large)

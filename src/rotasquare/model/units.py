"""Finds the unit in which values are whole numbers, so that sums and comparisons can be exact."""

import sys
from fractions import Fraction
from math import lcm

import numpy as np

from rotasquare.model.arrays import Floats

_NOISE = 1e-15  # a few units in the last place: 0.1 * 3 still counts as 0.3
_LARGEST_FRACTIONAL = 1e11  # past this, noise alone would make any float look whole


def whole_unit(values: Floats) -> Fraction | None:
    """The largest unit of which every value is a whole multiple, or None for arbitrary fractions."""
    sizes = np.unique(np.abs(values[values != 0]))
    if not sizes.size:
        return Fraction(1)
    if sizes[-1] <= 2**53 and (sizes == np.rint(sizes)).all():
        return Fraction(int(np.gcd.reduce(sizes.astype(np.int64))))
    magnitude: Fraction = Fraction(10) ** int(np.floor(np.log10(sizes[0])))
    candidates: list[Fraction] = [magnitude / 10**digits for digits in range(11)]
    candidates.append(Fraction(1, lcm(*range(1, 17))))  # thirds, sevenths and the like
    for unit in candidates:
        if unit < sys.float_info.min or sizes[-1] > _LARGEST_FRACTIONAL * float(unit):
            continue
        multiples = sizes / float(unit)
        whole = np.rint(multiples)
        if (np.abs(multiples - whole) <= _NOISE * multiples).all():
            return unit * int(np.gcd.reduce(whole.astype(np.int64)))
    return None


def plain(number: float | Fraction) -> float:
    """A Python number for results and JSON: an int where it is whole."""
    value = float(number)
    return int(number) if value.is_integer() and abs(value) < 2**63 else value

"""Array types, and helpers for arrays that repeat one layer in every round without storing it again."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

_Scalar = TypeVar("_Scalar", bound=np.generic)


def read_only(array: NDArray[_Scalar]) -> NDArray[_Scalar]:
    array.flags.writeable = False
    return array


def stored(array: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """The part of an [agent, item, round] array that is in memory: one round of it, if it repeats."""
    return array[:, :, :1] if array.strides[2] == 0 else array


def same_every_round(array: NDArray[np.generic]) -> bool:
    """Whether the last axis makes no difference."""
    return array.strides[-1] == 0 or bool((array == array[..., :1]).all())

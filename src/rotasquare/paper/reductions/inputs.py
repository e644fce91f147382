"""Checks the source problems' numbers."""

from typing import Any

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.model.errors import InputError


def integers(given: Any, dimensions: int, need: str) -> Ints:
    """A copy of `given` as a non-empty array of integers. `need` is the refusal of anything else."""
    try:
        array = np.array(given)
    except ValueError:
        raise InputError(need) from None
    if array.ndim != dimensions or not array.size or array.dtype.kind not in "biu":
        raise InputError(need)
    return array.astype(np.int64)

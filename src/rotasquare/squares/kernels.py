"""Chooses between the plain loops and the compiled ones, which may change in the middle of a search."""

import math
import sys
import threading
import time
from importlib import import_module
from typing import Any

import numpy as np

from rotasquare.engines import native
from rotasquare.engines.budget import Budget
from rotasquare.squares import _plain

_COMPILED = "rotasquare.squares._compiled"
_LOADING_SECONDS = 0.4  # about what importing Numba and the cached kernels takes


class Kernels:
    """Runs plain until that has cost as much as loading Numba would, and while Numba compiles.

    Both kinds give the same results, so the moment of the change has no effect on the answer.
    """

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._compiled: Any = None
        self._due = math.inf
        self._lock = threading.Lock()

    def pass_messages(self, *arguments: Any) -> None:
        (self._loaded() or _plain).pass_messages(*arguments)

    def walk(self, *arguments: Any) -> None:
        if compiled := self._loaded():
            compiled.walk(*arguments)
        else:
            views: list[Any] = [given.data if isinstance(given, np.ndarray) else given for given in arguments]
            _plain.walk(*views)

    def _loaded(self) -> Any:
        if self._compiled is None:
            with self._lock:
                self._due = min(self._due, time.monotonic() + _LOADING_SECONDS)
                worthwhile = time.monotonic() >= self._due and self._budget.seconds_left() > _LOADING_SECONDS
                if (worthwhile or _COMPILED in sys.modules) and native.ready(_COMPILED, self._budget):
                    self._compiled = import_module(_COMPILED)
        return self._compiled

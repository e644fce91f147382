"""Tells the caller how a search is going."""

import threading
import time
from collections.abc import Callable

from rotasquare.model.errors import InputError
from rotasquare.model.result import Progress


class Reporter:
    """Calls `on_progress` when the value or the bound changes, from one thread at a time."""

    def __init__(self, on_progress: Callable[[Progress], object] | None, started: float) -> None:
        if on_progress is not None and not callable(on_progress):
            raise InputError("on_progress must be a function that takes one argument.")
        self._on_progress = on_progress
        self._started = started
        self._state: tuple[float | None, float | None] = None, None
        self._notes: set[str] = set()
        self._lock = threading.RLock()

    @property
    def listening(self) -> bool:
        return self._on_progress is not None

    def update(self, value: float | None, bound: float | None) -> None:
        with self._lock:
            if (value, bound) != self._state:
                self._state = value, bound
                self._send(None)

    def announce(self, note: str) -> None:
        with self._lock:
            if note not in self._notes:
                self._notes.add(note)
                self._send(note)

    def _send(self, note: str | None) -> None:
        if self._on_progress is not None:
            self._on_progress(Progress(*self._state, time.monotonic() - self._started, note))

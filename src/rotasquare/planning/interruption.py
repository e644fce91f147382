"""Lets Ctrl-C end a search as `stop` does."""

import signal
import threading

from rotasquare.model.options import Stop


class Interruption:
    """Set by the caller's `stop`, or by a first Ctrl-C inside the `with` block. A second one raises.

    A program that handles or ignores Ctrl-C itself is left alone, unless it asks for this with `always`.
    """

    def __init__(self, stop: Stop | None = None, *, always: bool = False) -> None:
        self._stop, self._always = stop, always
        self._pressed = False
        self._listening = False

    def is_set(self) -> bool:
        return self._pressed or (self._stop is not None and self._stop.is_set())

    def __enter__(self) -> "Interruption":
        on_main_thread = threading.current_thread() is threading.main_thread()
        self._earlier = signal.getsignal(signal.SIGINT)
        self._listening = on_main_thread and (self._always or self._earlier is signal.default_int_handler)
        if self._listening:
            signal.signal(signal.SIGINT, self._press)
        return self

    def __exit__(self, *error: object) -> None:
        if self._listening:
            signal.signal(signal.SIGINT, self._earlier)

    def _press(self, *details: object) -> None:
        if self._pressed:
            raise KeyboardInterrupt
        self._pressed = True

"""A process that runs the library for the server, so that nothing the library does can stall or end it."""

import os
import pickle
import shutil
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TypeVar

from rotasquare.engines.processes import python_command
from rotasquare.model.errors import InputError
from rotasquare.web.errors import Crash
from rotasquare.web.process_tree import kill_tree

_Answer = TypeVar("_Answer")
_Call = tuple[Callable[..., object], tuple[object, ...]]

_STOP = "stop"
_OUT_OF_MEMORY = "This computer ran out of memory. Close other programs, or plan fewer people at a time."
_DIED = "The work ended unexpectedly, perhaps for lack of memory. All that you entered is still here."


class Worker:
    """The server's end. It takes one call at a time; `stop` and `kill` may come from any thread.

    The process ends when its input closes, so it cannot outlive the server. It then removes `sweeps`.
    """

    def __init__(self, *, sweeps: Path | None = None) -> None:
        self._process = subprocess.Popen(
            [*python_command(f"from {__name__} import serve; serve()"), *([sweeps] if sweeps else [])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for the server
        )
        assert self._process.stdin is not None and self._process.stdout is not None
        self._requests, self._replies = self._process.stdin, self._process.stdout
        self._sending = threading.Lock()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(
        self,
        function: Callable[..., _Answer],
        *arguments: object,
        on_news: Callable[[Any], object] = lambda _: None,
    ) -> _Answer:
        """Returns what `function` returns in the process. Raises InputError or Crash."""
        self._send((function, arguments))
        while True:
            try:
                is_last, content = pickle.load(self._replies)
            except (EOFError, OSError, ValueError, pickle.UnpicklingError):
                self.kill()
                raise Crash(_DIED) from None
            if isinstance(content, Exception):
                raise content
            if is_last:
                answer: _Answer = content
                return answer
            on_news(content)

    def stop(self) -> None:
        """Sets `server.stop` in the process."""
        self._send(_STOP)

    def kill(self) -> None:
        if self.alive:
            kill_tree(self._process.pid)
        self._process.wait()

    def close(self) -> None:
        """Lets an idle process end. What it left compiling in the background may finish."""
        with suppress(OSError):
            self._requests.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=2)
        self.kill()
        self._replies.close()

    def _send(self, request: object) -> None:
        with self._sending, suppress(OSError, ValueError):  # a dead process shows as a missing reply
            pickle.dump(request, self._requests, pickle.HIGHEST_PROTOCOL)
            self._requests.flush()


class _Server:
    """The worker's end: what a called function can hear from the server, and tell it."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        self._lock = threading.Lock()

    def connect(self) -> None:
        self._requests, self._replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)  # whatever a solver prints must not mix with the replies

    def tell(self, content: object, *, is_last: bool = False) -> None:
        with self._lock, suppress(OSError):
            pickle.dump((is_last, content), self._replies, pickle.HIGHEST_PROTOCOL)
            self._replies.flush()

    def listen(self, calls: "SimpleQueue[_Call]") -> None:
        try:
            while True:
                request = pickle.load(self._requests)
                self.stop.set() if request == _STOP else calls.put(request)
        except EOFError:
            for folder in sys.argv[1:]:
                shutil.rmtree(folder, ignore_errors=True)
        finally:
            os._exit(0)


server = _Server()


def serve() -> None:
    server.connect()
    calls: SimpleQueue[_Call] = SimpleQueue()
    threading.Thread(target=server.listen, args=(calls,), daemon=True).start()
    while True:
        server.tell(_attempt(*calls.get()), is_last=True)


def _attempt(function: Callable[..., object], arguments: tuple[object, ...]) -> object:
    try:
        return function(*arguments)
    except InputError as error:
        return InputError(str(error))
    except MemoryError:
        return Crash(_OUT_OF_MEMORY)
    except OSError as error:
        return Crash(f"A working file could not be used: {error.strerror}.")
    except Exception as error:
        traceback.print_exc()
        return Crash(f"This is a bug in rotasquare: {type(error).__name__}: {error}")

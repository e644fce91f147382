"""Starts Python in another process without `multiprocessing`, which would run the user's script again."""

import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from rotasquare.engines.budget import Budget

_Answer = TypeVar("_Answer")


def python_command(code: str) -> list[str]:
    """The command that runs `code` with this process's import path, and nothing from the current folder."""
    path = [entry for entry in sys.path if entry]
    return [sys.executable, "-P", "-c", f"import sys; sys.path[:] = {path!r}; {code}"]


def call_in_child(function: Callable[..., _Answer], *arguments: object, budget: Budget) -> _Answer:
    """Calls a function that cannot be interrupted, in a process that can. Raises TimeoutError if it was."""
    request = pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL)
    command = python_command(f"import {__name__} as here; here._answer()")
    with (
        subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
        ) as child,
        ThreadPoolExecutor(1) as waiter,
    ):
        reply = waiter.submit(child.communicate, request)
        try:
            while not wait([reply], timeout=0.05).done:
                if budget.interrupted():
                    raise TimeoutError
        finally:
            child.kill()
    if not reply.result()[0]:
        raise MemoryError("The solver's process was ended, most likely for lack of memory.")
    answer: _Answer | Exception = pickle.loads(reply.result()[0])
    if isinstance(answer, Exception):
        raise answer
    return answer


def _answer() -> None:
    function, arguments = pickle.load(sys.stdin.buffer)
    try:
        answer = function(*arguments)
    except Exception as error:
        answer = error
    pickle.dump(answer, sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)

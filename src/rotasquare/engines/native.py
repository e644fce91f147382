"""Loads compiled kernels without letting their first compilation hold up a search.

A module of kernels declares each with `@kernel(signature)`. Importing it loads them from Numba's cache. When
the cache lacks one, `load` has another process compile the module, so the caller keeps its deadline, and the
cache is filled for the next run even if this one ends first.

Numba does not notice a change to a callee in another file. After editing a module that other kernels import,
delete the `__pycache__` beside it.
"""

import atexit
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeVar, cast

from rotasquare.engines.budget import Budget
from rotasquare.engines.processes import python_command

_Function = TypeVar("_Function", bound=Callable[..., Any])

_NOTE = "Compiling the fast engine for this machine. This happens once; later runs start at once."
_lock = threading.Lock()
_compilers: dict[str, "subprocess.Popen[bytes]"] = {}


def kernel(signature: str | None = None, *, fastmath: bool = True) -> Callable[[_Function], _Function]:
    """Compiles a function on import. One without a signature is only called from other kernels."""
    from numba import njit

    # `fastmath` and NumPy's error model let loops vectorise.
    options = {"nogil": True, "fastmath": fastmath, "error_model": "numpy"}

    def compiled(function: _Function) -> _Function:
        if signature is None:
            return cast(_Function, njit(forceinline=True, _nrt=False, **options)(function))
        try:
            return cast(_Function, njit(signature, cache=True, **options)(function))
        except (RuntimeError, OSError):  # no cache folder can be written
            return cast(_Function, njit(signature, **options)(function))

    return compiled


def ready(module: str, budget: Budget) -> bool:
    """Imports a module of kernels if that needs no compiling. Otherwise starts the compiling, and says so."""
    with _lock:
        if module in sys.modules:
            return True
        if module in _compilers:
            if _compilers[module].poll() is None:
                return False
            import_module(module)  # should the other process have failed, this compiles here
            return True
        _ensure_cache_folder(module)
        if _import_from_cache(module):
            return True
        _compilers[module] = subprocess.Popen(
            python_command(f"import {module}"),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C must not waste the work
            env=os.environ | _cache_setting(),
        )
    budget.announce(_NOTE)
    return False


def load(module: str, budget: Budget) -> bool:
    """Waits for a module of kernels. After True it can be imported at once; False means time ran out."""
    while not budget.interrupted():
        if ready(module, budget):
            return True
        time.sleep(0.05)
    return False


class _NotCached(BaseException):
    """Not an Exception, so that nothing on its way up handles it."""


def _import_from_cache(module: str) -> bool:
    from numba.core import event

    importer = threading.current_thread()

    class Refusal(event.Listener):  # type: ignore[misc]
        def on_start(self, started: object) -> None:
            if threading.current_thread() is importer:
                raise _NotCached

        def on_end(self, ended: object) -> None:
            pass

    try:
        with event.install_listener("numba:compile", Refusal()):
            import_module(module)
    except _NotCached:
        return False
    return True


def _ensure_cache_folder(module: str) -> None:
    """Where Numba has no folder to write to, lends it a private one for the life of this process."""
    from numba import config, njit

    spec = find_spec(module)
    assert spec is not None and spec.origin is not None
    probe = lambda: None  # noqa: E731
    probe.__code__ = probe.__code__.replace(co_filename=spec.origin)
    try:
        njit(cache=True)(probe)
    except RuntimeError:
        config.CACHE_DIR = tempfile.mkdtemp(prefix="rotasquare-")
        atexit.register(shutil.rmtree, config.CACHE_DIR, ignore_errors=True)


def _cache_setting() -> dict[str, str]:
    from numba import config

    return {"NUMBA_CACHE_DIR": config.CACHE_DIR} if config.CACHE_DIR else {}

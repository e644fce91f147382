"""Loads compiled kernels without letting their first compilation hold up a search.

A module of kernels declares each with `@kernel(signature)`. Importing it loads them from Numba's cache. When
the cache lacks one, `load` has another process compile the module, so the caller keeps its deadline, and the
cache is filled for the next run even if this one ends first.
"""

import ast
import atexit
import hashlib
import math
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

from rotasquare.engines.budget import Budget
from rotasquare.processes import Child, ChildDied, start_in_background
from rotasquare.runtime import naming_a_missing_runtime

_Function = TypeVar("_Function", bound=Callable[..., Any])

_NOTE = "Compiling the fast engine for this machine. This happens once, so a second run may do better."
_LOADING_SECONDS = 0.4  # about what importing Numba and cached kernels takes
# Such a kernel gets no wrapper for calls from Python, which would take a third of the compiling.
_INLINED = {"forceinline": True, "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_lock = threading.Lock()
_compilers: dict[str, Child] = {}
_restarted: set[str] = set()


def kernel(signature: str | None = None, *, fastmath: bool = True) -> Callable[[_Function], _Function]:
    """Compiles a function on import. One without a signature is only called from other kernels."""
    from numba import njit

    # `fastmath` and NumPy's error model let loops vectorise.
    options = {"nogil": True, "fastmath": fastmath, "error_model": "numpy"}

    def compiled(function: _Function) -> _Function:
        if signature is None:
            return cast(_Function, njit(**_INLINED, **options)(function))
        # Numba names its cache files after this, and by itself watches only the function's own file.
        function.__qualname__ = f"{function.__name__}_{_fingerprint(function.__module__)}"
        try:
            return cast(_Function, njit(signature, cache=True, **options)(function))
        except (RuntimeError, OSError):  # no cache folder can be written
            return cast(_Function, njit(signature, **options)(function))

    return compiled


@naming_a_missing_runtime()
def ready(module: str, budget: Budget) -> bool:
    """Imports a module of kernels if that needs no compiling. Otherwise starts the compiling, and says so."""
    with _lock:
        if module in sys.modules:
            return True
        if module in _compilers:
            if (status := _compilers[module].status) is None:
                return False
            if status == 0 or module in _restarted:
                import_module(module)  # should the other process have failed, this compiles here
                return True
            _restarted.add(module)
            note = f"Compiling the fast engine starts again, since {ChildDied(status)}."
        else:
            if not _is_cache_empty(module):
                _ensure_cache_folder(module)
                if _import_from_cache(module):
                    return True
            note = _NOTE
        _compilers[module] = start_in_background(_compile, module, _cache_setting())
    budget.announce(note)
    return False


def load(module: str, budget: Budget) -> bool:
    """Waits for a module of kernels. After True it can be imported at once; False means time ran out."""
    while not budget.interrupted():
        if ready(module, budget):
            return True
        time.sleep(0.05)
    return False


class Deferred:
    """A module of kernels for a caller that has plain code for the same job, and so never waits."""

    def __init__(self, module: str, budget: Budget) -> None:
        self._name, self._budget = module, budget
        self._module: ModuleType | None = None
        self._due = math.inf

    def get(self) -> ModuleType | None:
        """None until plain code has run for as long as loading would take, and while the module compiles."""
        if self._module is None:
            self._due = min(self._due, time.monotonic() + _LOADING_SECONDS)
            worthwhile = time.monotonic() >= self._due and self._budget.seconds_left() > _LOADING_SECONDS
            if (worthwhile or self._name in sys.modules) and ready(self._name, self._budget):
                self._module = import_module(self._name)
        return self._module


def _cache_setting() -> str:
    numba = sys.modules.get("numba")
    return str(numba.config.CACHE_DIR) if numba else os.environ.get("NUMBA_CACHE_DIR", "")


def _is_cache_empty(module: str) -> bool:
    """Whether Numba would surely find nothing. Asking it takes a good part of a short first run."""
    spec = find_spec(module)
    assert spec is not None and spec.origin is not None
    folder = Path(_cache_setting() or Path(spec.origin).parent).absolute()
    nearest = next(place for place in (folder, *folder.parents) if place.exists())
    return nearest.is_dir() and os.access(nearest, os.W_OK) and not any(folder.rglob("*.nbi"))


def _compile(module: str, cache_folder: str) -> None:
    from numba import config

    config.CACHE_DIR = cache_folder
    import_module(module)


@cache
def _fingerprint(module: str) -> str:
    """A hash of a module's source and of all that it imports from its own package, directly or not."""
    package = module.partition(".")[0]
    root = Path(sys.modules[package].__file__ or "").parent
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        first, *rest = name.split(".")
        stem = root.joinpath(*rest)
        path = stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")
        if first == package and name not in sources and path.is_file():
            sources[name] = path.read_text(encoding="utf-8")
            if rest and name != __name__:  # what these two import never gets into a kernel
                waiting += _imports(sources[name])
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:10]


def _imports(source: str) -> Iterator[str]:
    """The names that a module's absolute imports may stand for. Not all of them are modules."""
    for statement in ast.parse(source).body:
        if isinstance(statement, ast.Import):
            yield from (alias.name for alias in statement.names)
        elif isinstance(statement, ast.ImportFrom) and statement.module:
            yield statement.module
            yield from (f"{statement.module}.{alias.name}" for alias in statement.names)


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
        from rotasquare.scratch import scratch_folder

        until_exit = ExitStack()
        atexit.register(until_exit.close)
        config.CACHE_DIR = str(until_exit.enter_context(scratch_folder()))

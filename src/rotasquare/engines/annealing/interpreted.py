"""Runs the annealing kernels as plain Python, for a first schedule while they compile."""

from collections.abc import Callable
from functools import cache
from types import FunctionType, SimpleNamespace
from typing import Any

from rotasquare.engines.annealing import _walk
from rotasquare.engines.annealing.cooling import Walker
from rotasquare.engines.annealing.layout import Array


def interpreter(walker: Walker) -> Callable[[int], None]:
    """A function that takes so many steps, some fifty times slower than `Walker.advance`.

    Of the walker's records it keeps only `walk` up to date, so the compiled kernel cannot take over.
    """
    arrays = [type(group)(*map(_view, group)) for group in walker.arrays]
    walks: Any = arrays[-1][-1]

    def advance(steps: int) -> None:
        walks.clear()  # to read the settings again
        _plain(_walk.advance)(*arrays, steps)
        walker.state.walk[0] = tuple(vars(walks[0]).values())

    return advance


def _view(array: Array) -> Any:
    """With elements that are Python's own numbers: NumPy's are slow, and overflow."""
    return array.data if array.dtype.names is None else _Records(array)


class _Records(dict[int, SimpleNamespace]):
    """Copies each record of an array when it is first used."""

    def __init__(self, array: Array) -> None:
        self._array, self._names = array, array.dtype.names or ()

    def __len__(self) -> int:
        return len(self._array)

    def __missing__(self, at: int) -> SimpleNamespace:
        self[at] = record = SimpleNamespace()
        vars(record).update(zip(self._names, self._array.item(at), strict=True))
        return record


@cache
def _plain(function: FunctionType) -> FunctionType:
    """A copy that calls such copies of the kernels."""
    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        if hasattr(names.get(name), "py_func"):
            names[name] = _plain(names[name].py_func)
    return FunctionType(function.__code__, names)

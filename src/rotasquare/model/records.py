"""A mapping that cannot change, yet pickles, compares and serialises as a plain dict."""

from typing import Any, NoReturn, TypeVar

_Value = TypeVar("_Value")


class FrozenDict(dict[str, _Value]):
    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError(f"{type(self).__name__} is read-only")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (type(self), dict(self))


def _rebuild(kind: type[FrozenDict[Any]], content: dict[str, Any]) -> FrozenDict[Any]:
    rebuilt = kind.__new__(kind)
    dict.update(rebuilt, content)
    return rebuilt

"""Takes names from the labels of pandas objects, and lines up every labelled argument with them.

pandas is never imported here: whoever passes a frame has loaded it.
"""

import sys
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from rotasquare.model.checks import Names, as_names, as_text, axis_names
from rotasquare.model.errors import InputError
from rotasquare.model.names import fold
from rotasquare.model.rules import Rule, form_of
from rotasquare.model.words import quoted

_AXES = ("agents", "items", "rounds")
_ARGUMENTS = {  # the axes that an argument's rows, and then its columns, run along
    "values": ("agents", "items"),
    "ranks": ("agents", "items"),
    **dict.fromkeys(("capacity", "minimum", "starts"), ("items", "rounds")),
    **dict.fromkeys(("length", "times"), ("items",)),
    **dict.fromkeys(("priority", "addresses", "family_names"), ("agents",)),
}
_TABLES = {"attributes": "agents", "details": "items"}  # a frame, or a dict of columns


def is_pandas(given: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(given, pandas.DataFrame | pandas.Series)


def unlabelled(arguments: Mapping[str, Any]) -> tuple[dict[str, Any], set[str]]:
    """`Problem`'s arguments with plain arrays in the order of the names, and the axes that labels named."""
    plain = dict(arguments)
    if "pandas" not in sys.modules:
        return plain, set()
    axes = {axis: _Axis(axis, as_names(axis, plain[axis])) for axis in _AXES}
    for option, along in _ARGUMENTS.items():
        if is_pandas(plain[option]):
            plain[option] = _array(option, plain[option], [axes[axis] for axis in along], axes["rounds"])
    for option, axis in _TABLES.items():
        if isinstance(plain[option], Mapping) or (is_pandas(plain[option]) and plain[option].ndim == 2):
            plain[option] = {
                column: _array(option, cells, [axes[axis]], axes["rounds"]) if is_pandas(cells) else cells
                for column, cells in plain[option].items()
            }
    plain |= {name: axis.names for name, axis in axes.items()}
    return plain, {name for name, axis in axes.items() if axis.is_named_by_labels}


def without_numbered_names(arguments: dict[str, Any], names: Mapping[str, Names]) -> dict[str, Any]:
    """Where labels gave these names, rules, categories and dicts may still say `Agent 1` or `Item 1`."""
    people, items = (_by_numbered_name(axis, names.get(axis, ())) for axis in _AXES[:2])

    def item(name: object) -> object:
        return items.get(fold(str(name)), name)

    def renamed(rule: object) -> object:
        if not isinstance(rule, Rule):
            return rule
        known = {"people": people, "items": items}
        cells = (
            (c.name, known.get(c.holds, {}).get(fold(str(getattr(rule, c.name)))))
            for c in form_of(type(rule))
        )
        changes: dict[str, Any] = {column: name for column, name in cells if name}
        return replace(rule, **changes) if changes else rule

    changed = {"rules": tuple(map(renamed, arguments["rules"]))}
    by_item = (option for option in ("capacity", "minimum") if isinstance(arguments[option], Mapping))
    seats = {option: {item(name): count for name, count in arguments[option].items()} for option in by_item}
    categories = {name: list(map(item, members)) for name, members in arguments["categories"].items()}
    return arguments | changed | seats | {"categories": categories}


def _by_numbered_name(axis: str, names: Names) -> dict[str, str]:
    numbered, taken = map(fold, axis_names(axis, None, len(names))), set(map(fold, names))
    return {number: name for number, name in zip(numbered, names, strict=True) if number not in taken}


class _Axis:
    """The agents, items or rounds, while the labelled arguments are lined up one after another."""

    def __init__(self, option: str, names: Names | int | None) -> None:
        self.option, self.names = option, names
        self.is_named_by_labels = False
        self._labels: Names | None = None  # of the first labelled argument, in the problem's order

    def order(self, argument: str, index: Any) -> list[int]:
        """Where each agent, item or round stands among an argument's labels."""
        labels, as_given = tuple(map(as_text, index)), list(range(len(index)))
        if index.dtype.kind in "iu" and list(index) == as_given:
            if argument == "values":
                self._labels = labels  # so that a sorted column of the same frame is put back
            return as_given
        names = self.names if isinstance(self.names, tuple) else None
        for known in filter(None, (names, self._labels)):
            if Counter(labels) == Counter(known) and len(set(known)) == len(known):
                position = {label: at for at, label in enumerate(labels)}
                order = [position[label] for label in known]
                self._labels = self._labels or known
                return order
        if argument == "values":
            self._take(labels, names)
        elif labels != self._labels:
            self._check_unrelated(argument, labels, names)
        self._labels = self._labels or labels
        return as_given

    def _take(self, labels: Names, names: Names | None) -> None:
        if (
            names is not None
        ):  # they rename the labels, and a label that is also a name must stay in its place
            shared = set(names)
            if any(label in shared and label != name for label, name in zip(labels, names, strict=False)):
                raise self._mismatch("values", labels, names)
        elif (
            self.names in (None, len(labels))
            and len(set(labels)) == len(labels)
            and all(map(str.strip, labels))
        ):
            self.names, self.is_named_by_labels = labels, True

    def _check_unrelated(self, argument: str, labels: Names, names: Names | None) -> None:
        """Labels that are wholly other names go by position, unless the names themselves came from labels."""
        for known in filter(None, (names, self._labels)):
            if self.is_named_by_labels or not set(known).isdisjoint(labels):
                raise self._mismatch(argument, labels, known)

    def _mismatch(self, argument: str, labels: Names, known: Names) -> InputError:
        faults = {
            "unknown": [label for label in Counter(labels) - Counter(known) if label not in known],
            "repeated": [label for label, count in Counter(labels).items() if count > 1],
            "missing": list(Counter(known) - Counter(labels)),
        }
        told = "; ".join(f"{fault}: {quoted(which, most=5)}" for fault, which in faults.items() if which)
        return InputError(f"The labels of {argument} do not match the {self.option} ({told}).")


def _array(option: str, given: Any, axes: list[_Axis], rounds: _Axis) -> Any:
    if given.ndim == 1:
        rows = given.iloc[axes[0].order(option, given.index)]
        return rows.astype(object).where(rows.notna(), None).tolist()
    if len(axes) == 1:
        raise InputError(f"{option} must be one column, not a frame.")
    given = given.iloc[axes[0].order(option, given.index)]
    if axes[1] is rounds or given.columns.nlevels != 2 or not _are_rounds(given.columns.unique(1), rounds):
        return given.to_numpy()[:, axes[1].order(option, given.columns)]
    levels = [given.columns.unique(level) for level in (0, 1)]  # the columns are (item, round) pairs
    items, times = (
        level[axis.order(option, level)] for level, axis in zip(levels, (axes[1], rounds), strict=True)
    )
    pairs = sys.modules["pandas"].MultiIndex.from_product([items, times])
    if len(pairs) != len(given.columns) or not given.columns.is_unique:
        raise InputError(f"{option} needs one column for each (item, round) pair.")
    return np.reshape(given[pairs].to_numpy(), (len(given), len(items), len(times)))


def _are_rounds(level: Any, rounds: _Axis) -> bool:
    """Whether the second level of a frame's columns is the rounds, and not a part of the items' names."""
    if not isinstance(rounds.names, tuple):
        return rounds.names is None
    return set(map(as_text, level)) == set(rounds.names)

"""What is to be planned."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from rotasquare.model import checks
from rotasquare.model.arrays import Floats, Ints, same_every_round, stored
from rotasquare.model.checks import Names
from rotasquare.model.errors import InputError, did_you_mean, one_of
from rotasquare.model.indexed import IndexedRule, RuleIndexer
from rotasquare.model.keyed import from_dicts
from rotasquare.model.reading import Reading
from rotasquare.model.records import FrozenDict
from rotasquare.model.rules import RULE_TYPES, Rule

_ARRAYS = ("values", "ranks", "capacity", "minimum")
_LABELS = ("agents", "items", "rounds", "categories", "attributes", "rules")


class Problem:
    """Agents, items and rounds, what each placement is worth, and the limits on a schedule.

    Args:
        values: `[agent, item, round]` as an array or nested lists; `[agent, item]` when rounds do not
            matter; or `{agent: {item: value}}`, with `(item, round)` keys where they do. In dicts a
            missing value is 0, and unless `rounds` names them, rounds such as `Week 2` are sorted by number.
        agents, items, rounds: unique names, or a count. `rounds` is needed when `values` has none.
        capacity, minimum: how many agents a cell (item, round) holds, as one number, one for each item,
            or `[item, round]`. Capacity 0 closes a cell, whatever its minimum.
        categories: the items of each category, for `Quota` rules.
        attributes: for a column such as `Grade`, one value for each agent. Rules select people by them.
        ranks: the ranks behind `values`, in its shape: 1 is best and 0 is unranked. Reports use them.
        rules: objects from `rotasquare.rules`.
    """

    __module__ = "rotasquare"

    values: Floats
    agents: Names
    items: Names
    rounds: Names
    capacity: Ints
    minimum: Ints
    categories: Mapping[str, Names]
    attributes: Mapping[str, Names]
    ranks: Ints | None
    rules: tuple[Rule, ...]
    reading: Reading | None
    warnings: tuple[str, ...]
    _indexed: tuple[IndexedRule, ...]

    def __init__(
        self,
        values: ArrayLike | Mapping[Any, Mapping[Any, float]],
        *,
        agents: Iterable[str] | int | None = None,
        items: Iterable[str] | int | None = None,
        rounds: Iterable[str] | int | None = None,
        capacity: ArrayLike | Mapping[str, int] = 1,
        minimum: ArrayLike | Mapping[str, int] = 0,
        categories: Mapping[str, Iterable[str]] | None = None,
        attributes: Mapping[str, Iterable[object]] | None = None,
        ranks: ArrayLike | None = None,
        rules: Iterable[Rule] = (),
    ) -> None:
        given = checks.as_names("agents", agents), checks.as_names("items", items)
        given_rounds = checks.as_names("rounds", rounds)
        if isinstance(values, Mapping):
            values, keyed_agents, keyed_items, given_rounds = from_dicts(values, *given, given_rounds)
            given = keyed_agents, keyed_items
        array = checks.value_array(values, given_rounds)
        agents = checks.axis_names("agents", given[0], array.shape[0])
        items = checks.axis_names("items", given[1], array.shape[1])
        rounds = checks.axis_names("rounds", given_rounds, array.shape[2])
        vars(self).update(
            values=array,
            agents=agents,
            items=items,
            rounds=rounds,
            capacity=checks.seat_array("capacity", capacity, items, rounds),
            minimum=checks.seat_array("minimum", minimum, items, rounds),
            categories=_categories(categories, items),
            attributes=_attributes(attributes, len(agents)),
            ranks=None if ranks is None else checks.rank_array(ranks, array.shape),
            rules=_rules(rules),
            reading=None,
            warnings=(),
        )
        self._check_minimums()
        indexer = RuleIndexer(agents, items, rounds, self.categories, self.attributes)
        vars(self)["_indexed"] = tuple(map(indexer.index, self.rules))

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some of the constructor's arguments changed."""
        for name in changes:
            one_of("argument", name, _ARRAYS + _LABELS)
        arguments = self._arguments()
        if "values" in changes:
            arguments["ranks"] = None  # they described the old values
        if "rounds" in changes:  # what is the same in every round fits any number of rounds
            for name in _ARRAYS:
                array = arguments[name]
                if array is not None and same_every_round(array):
                    arguments[name] = array[..., 0]
        return _rebuild(arguments | changes, self.reading, self.warnings)

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _ARRAYS + _LABELS}

    def _check_minimums(self) -> None:
        for item, when in np.argwhere((self.minimum > self.capacity) & (self.capacity > 0)):
            raise InputError(
                f"{self.items[item]} has a minimum of {self.minimum[item, when]} in {self.rounds[when]}, "
                f"above its capacity of {self.capacity[item, when]}."
            )

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("A Problem cannot be changed; `replace` gives a changed copy.")

    def __delattr__(self, name: str) -> NoReturn:
        self.__setattr__(name, None)

    def __eq__(self, other: object) -> bool:
        """Equal problems have the same content, however each was read."""
        if not isinstance(other, Problem):
            return NotImplemented
        return all(getattr(self, name) == getattr(other, name) for name in _LABELS) and all(
            np.array_equal(getattr(self, name), getattr(other, name)) for name in _ARRAYS
        )

    def __hash__(self) -> int:
        return hash((self.agents, self.items, self.rounds, self.rules))

    def __reduce__(self) -> tuple[Any, ...]:
        arguments = self._arguments()
        for name in ("values", "ranks"):  # pickle would write a repeated layer once for each round
            if arguments[name] is not None and stored(arguments[name]).shape[2] == 1:
                arguments[name] = arguments[name][:, :, 0]
        return _rebuild, (arguments, self.reading, self.warnings)

    def __repr__(self) -> str:
        agents, items, rounds = self.values.shape
        return f"<Problem: {agents} agents, {items} items, {rounds} rounds, {len(self.rules)} rules>"


def indexed_rules(problem: Problem) -> tuple[IndexedRule, ...]:
    """The problem's rules, in order, with positions in place of names."""
    return problem._indexed


def with_reading(problem: Problem, reading: Reading | None, warnings: Iterable[str]) -> Problem:
    """The same problem, remembering how it was read."""
    copy = object.__new__(Problem)
    vars(copy).update(vars(problem), reading=reading, warnings=tuple(warnings))
    return copy


def check_problem(given: object) -> Problem:
    if not isinstance(given, Problem):
        raise InputError(
            f"Expected a Problem, not {type(given).__name__}. Use Problem(values) or read(path)."
        )
    return given


def _rebuild(arguments: dict[str, Any], reading: Reading | None, warnings: Sequence[str]) -> Problem:
    return with_reading(Problem(**arguments), reading, warnings)


def _lists(option: str, given: object) -> dict[str, list[object]]:
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not all(
        isinstance(entries, Iterable) and not isinstance(entries, str | Mapping) for entries in given.values()
    ):
        raise InputError(f"{option} must be a dict from a name to a list.")
    return {str(name): list(entries) for name, entries in given.items()}


def _categories(given: object, items: Names) -> FrozenDict[Names]:
    categories = {}
    for category, entries in _lists("categories", given).items():
        members = {str(entry) for entry in entries}
        for name in sorted(members.difference(items)):
            raise InputError(
                f'The category "{category}" has the unknown item "{name}".{did_you_mean(name, items)}'
            )
        categories[category] = tuple(item for item in items if item in members)
    return FrozenDict(categories)


def _attributes(given: object, agents: int) -> FrozenDict[Names]:
    attributes = {}
    for column, entries in _lists("attributes", given).items():
        if len(entries) != agents:
            raise InputError(f'The attribute "{column}" has {len(entries):,} values for {agents:,} agents.')
        attributes[column] = tuple(map(checks.as_text, entries))
    return FrozenDict(attributes)


def _rules(given: object) -> tuple[Rule, ...]:
    if given is None:
        return ()
    rules = tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    for rule in rules:
        if not isinstance(rule, tuple(RULE_TYPES.values())):
            raise InputError(f"rules must hold objects from rotasquare.rules, not {rule!r}.")
    return rules

"""What is to be planned."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from rotasquare.model import checks
from rotasquare.model.arrays import Floats, Ints, Mask, same_every_round, stored
from rotasquare.model.checks import Names
from rotasquare.model.display import html_display, html_table
from rotasquare.model.errors import InputError, did_you_mean, one_of
from rotasquare.model.history import History
from rotasquare.model.indexed import IndexedRule, index_rule
from rotasquare.model.keyed import from_dicts
from rotasquare.model.labels import unlabelled, without_numbered_names
from rotasquare.model.reading import Reading
from rotasquare.model.records import FrozenDict
from rotasquare.model.resolver import Resolver
from rotasquare.model.rules import MAX_RULES, RULE_TYPES, Rule, check_rule_count, cite
from rotasquare.model.words import counted, figure

_BY_ROUND = ("values", "ranks", "capacity", "minimum")
_ARRAYS = (*_BY_ROUND, "length", "starts", "times", "priority")
_LABELS = ("agents", "items", "rounds", "categories", "attributes", "rules", "history")
_CONTENT = _ARRAYS + _LABELS
_DESCRIPTIONS = ("details", "addresses", "family_names")  # no plan depends on them, nor does equality
_NAMES = ("agents", "items", "rounds", "categories", "attributes", "addresses")  # what rules may name

_ADDRESS_COLUMN = re.compile(r"\W*e?\W?mail(\W?ad+res+e?)?\W*", re.IGNORECASE)


class Problem:
    """Agents, items and rounds, what each placement is worth, and the limits on a schedule.

    Args:
        values: `[agent, item, round]` as an array or nested lists; `[agent, item]` when rounds do not
            matter; or `{agent: {item: value}}`, with `(item, round)` keys where they do. In dicts a
            missing value is 0, and unless `rounds` names them, rounds such as `Week 2` are sorted by number.
            A pandas frame gives its labels as names, with `(item, round)` columns where rounds matter.
            Every other frame or series is lined up with them by label, unless its index is the default.
        agents, items, rounds: unique names, or a count. `rounds` is needed when `values` has none.
        capacity, minimum: how many agents a cell (item, round) holds, as one number, one for each item,
            or `[item, round]`. Capacity 0 closes a cell, whatever its minimum.
        categories: the items of each category, which rules may name.
        attributes: for a column such as `Grade`, one value for each agent. Rules select people by them.
        ranks: the ranks behind `values`, in its shape: 1 is best and 0 is unranked. Reports use them.
        rules: objects from `rotasquare.rules`.
        length: the consecutive rounds that one stint of an item fills, as one number or one for each item.
        starts: `[item, round]` booleans for where a stint may begin, or `{item: "Block 1; Block 4"}`.
        times: the most stints of an item that one agent has, as one number, `"any"`, or one for each item.
        priority: each agent's tier. The lowest number is served first, and None last.
        history: earlier plans, as `solve`, `evaluate` and `read` attach them.
        details: for a column such as `Room`, one text for each item. Reports show them.
        addresses: each agent's e-mail address; by default, an attribute called `Email`.
        family_names: each agent's family name, by which lists are sorted.

    Examples:
        >>> rs.Problem({"Ada": {"Ward": 3, "Clinic": 1}, "Ben": {"Clinic": 2}}, rounds=3, length={"Ward": 2})
        <Problem: 2 agents, 2 items, 3 rounds, 0 rules; long items>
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
    length: Ints
    starts: Mask
    times: Ints
    priority: Ints | None
    history: History | None
    details: Mapping[str, Names]
    addresses: Names
    family_names: Names
    reading: Reading | None
    warnings: tuple[str, ...]
    _labelled: frozenset[str]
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
        length: ArrayLike | Mapping[str, int] = 1,
        starts: ArrayLike | Mapping[str, Any] | None = None,
        times: ArrayLike | Mapping[str, int | str] = 1,
        priority: ArrayLike | Mapping[str, float] | None = None,
        history: History | None = None,
        details: Mapping[str, Iterable[object]] | None = None,
        addresses: Iterable[str] | None = None,
        family_names: Iterable[str] | None = None,
    ) -> None:
        given = locals()
        self._fill({name: given[name] for name in _CONTENT + _DESCRIPTIONS})
        self._index()

    def _fill(self, arguments: dict[str, Any], labelled: Iterable[str] = ()) -> None:
        """`labelled` are the axes whose names once came from a frame."""
        given, newly_labelled = unlabelled(arguments)
        values, labelled = given["values"], frozenset({*labelled, *newly_labelled})
        names = [checks.as_names(axis, given[axis]) for axis in ("agents", "items", "rounds")]
        if isinstance(values, Mapping):
            values, *names = from_dicts(values, *names)
        array = checks.value_array(values, names[2])
        agents = checks.axis_names("agents", names[0], array.shape[0])
        items = checks.axis_names("items", names[1], array.shape[1])
        rounds = checks.axis_names("rounds", names[2], array.shape[2])
        given |= {"rules": _rules(given["rules"]), "categories": _lists("categories", given["categories"])}
        if labelled:
            axes = {"agents": agents, "items": items, "rounds": rounds}
            given = without_numbered_names(given, {axis: axes[axis] for axis in labelled})
        attributes = _attributes(given["attributes"], len(agents))
        addresses = given["addresses"]
        vars(self).update(
            values=array,
            agents=agents,
            items=items,
            rounds=rounds,
            capacity=checks.seat_array("capacity", given["capacity"], items, rounds),
            minimum=checks.seat_array("minimum", given["minimum"], items, rounds),
            length=checks.length_array(given["length"], items),
            starts=checks.start_array(given["starts"], items, rounds),
            times=checks.times_array(given["times"], items, len(rounds)),
            categories=_categories(given["categories"], items),
            attributes=attributes,
            ranks=None if given["ranks"] is None else checks.rank_array(given["ranks"], array.shape),
            priority=checks.tier_array(given["priority"], agents),
            history=_history(given["history"], len(agents), len(items)),
            rules=given["rules"],
            details=_details(given["details"], items),
            addresses=_addresses_among(attributes, len(agents))
            if addresses is None
            else checks.text_column("addresses", addresses, agents, "agent"),
            family_names=checks.text_column("family_names", given["family_names"], agents, "agent"),
            _labelled=labelled,
            reading=None,
            warnings=(),
        )
        self._check_minimums()

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some of the constructor's arguments changed."""
        for name in changes:
            one_of("argument", name, _CONTENT + _DESCRIPTIONS)
        arguments = arguments_of(self)
        if "values" in changes:
            arguments["ranks"] = None  # they described the old values
        if "rounds" in changes:  # what is the same in every round fits any number of rounds
            for name in _BY_ROUND:
                array = arguments[name]
                if array is not None and same_every_round(array):
                    arguments[name] = array[..., 0]
        if "agents" in changes:
            agents = changes["agents"] = checks.as_names("agents", changes["agents"])
            for name in ("addresses", "family_names"):
                arguments[name] = _followed(arguments[name], self.agents, agents)
        if "items" in changes:
            items = changes["items"] = checks.as_names("items", changes["items"])
            details = self.details.items()
            arguments["details"] = {column: _followed(texts, self.items, items) for column, texts in details}
        problem = Problem.__new__(Problem)
        problem._fill(arguments | changes, self._labelled - changes.keys())
        problem._index(like=self)
        return with_reading(problem, self.reading, self.warnings)

    def _index(self, like: "Problem | None" = None) -> None:
        if like is not None and all(getattr(self, name) == getattr(like, name) for name in _NAMES):
            known = dict(zip(map(id, like.rules), like._indexed, strict=True))
        else:
            known = {}
        names = resolver_of(self)
        indexed = tuple(known.get(id(rule)) or index_rule(rule, names) for rule in self.rules)
        vars(self).update(_indexed=indexed, rules=tuple(rule.rule for rule in indexed))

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
        arguments = arguments_of(self)
        for name in ("values", "ranks"):  # pickle would write a repeated layer once for each round
            if arguments[name] is not None and stored(arguments[name]).shape[2] == 1:
                arguments[name] = arguments[name][:, :, 0]
        return _rebuild, (arguments, self.reading, self.warnings), {"_labelled": self._labelled}

    def __repr__(self) -> str:
        sizes = zip((*self.values.shape, len(self.rules)), ("agent", "item", "round", "rule"), strict=True)
        features = {
            "long items": self.length.max() > 1,
            "repeats": self.times.max() > 1,
            "priority": self.priority is not None,
            "history": self.history is not None,
        }
        used = ", ".join(name for name, is_used in features.items() if is_used)
        return f"<Problem: {', '.join(counted(*size) for size in sizes)}{used and f'; {used}'}>"

    def _repr_html_(self) -> str:
        """The rules, and each value or its range over the rounds."""
        spans = (zip(row.min(1), row.max(1), strict=True) for row in stored(self.values))
        cells = ([" to ".join(map(figure, dict.fromkeys(span))) for span in row] for row in spans)
        return html_display(
            repr(self), list(map(cite, self.rules)), html_table(self.agents, self.items, cells)
        )


def arguments_of(problem: Problem) -> dict[str, Any]:
    """The keywords that build it. What is the same for all has its short form, which fits any size."""
    arguments = {name: getattr(problem, name) for name in _CONTENT + _DESCRIPTIONS}
    for name in ("length", "times"):
        if (arguments[name] == arguments[name][0]).all():
            arguments[name] = int(arguments[name][0])
    if problem.starts.all():
        arguments["starts"] = None
    if problem.addresses == _addresses_among(problem.attributes, len(problem.agents)):
        arguments["addresses"] = None
    if not any(problem.family_names):
        arguments["family_names"] = None
    return arguments


def indexed_rules(problem: Problem) -> tuple[IndexedRule, ...]:
    """The problem's rules, in order, with positions in place of names."""
    return problem._indexed


def resolver_of(problem: Problem) -> Resolver:
    """Finds the people, items and rounds of this problem that a text names."""
    return Resolver(**{name: getattr(problem, name) for name in _NAMES})


def with_history(problem: Problem, history: History | None, warnings: Iterable[str] = ()) -> Problem:
    """The same problem after these earlier plans, with some more warnings."""
    copy = with_reading(problem, problem.reading, dict.fromkeys((*problem.warnings, *warnings)))
    vars(copy)["history"] = _history(history, len(problem.agents), len(problem.items))
    return copy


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


def _details(given: object, items: Names) -> FrozenDict[Names]:
    if not isinstance(given, Mapping | None):
        raise InputError("details must be a dict from a column to one text for each item.")
    return FrozenDict(
        (str(column), checks.text_column(f'The detail "{column}"', texts, items, "item"))
        for column, texts in (given or {}).items()
    )


def _addresses_among(attributes: Mapping[str, Names], agents: int) -> Names:
    for column, texts in attributes.items():
        if _ADDRESS_COLUMN.fullmatch(column):
            return tuple(text.strip() if "@" in text else "" for text in texts)
    return ("",) * agents


def _followed(texts: Names | None, old: Names, new: Names | int | None) -> Names | None:
    """Texts about the old names, for the new ones: by name, or by position after a plain renaming."""
    if texts is None or not isinstance(new, tuple):
        return texts if new == len(old) else None
    by_name, kept = dict(zip(old, texts, strict=True)), set(new)
    renamed = [len(old) == len(new) and old[at] not in kept for at in range(len(new))]
    return tuple(by_name.get(name, texts[at] if renamed[at] else "") for at, name in enumerate(new))


def _history(given: object, agents: int, items: int) -> History | None:
    if not isinstance(given, History | None):
        raise InputError("Give earlier plans to `solve`, `evaluate` or `read`, as `history`.")
    if given is not None and given.barred.shape != (agents, items):
        raise InputError("The history was matched to other agents or items. Replace it with None.")
    return given


def _rules(given: Any) -> tuple[Rule, ...]:
    rules = tuple(islice(checks.several(given), MAX_RULES + 1))
    check_rule_count(len(rules))
    kinds = tuple(RULE_TYPES.values())
    for rule in rules:
        if not isinstance(rule, kinds):
            raise InputError(f"rules must hold objects from rotasquare.rules, not {rule!r}.")
    return rules

"""Rules with their names turned into positions. The audit and the engines both start from these."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.model.errors import InputError, did_you_mean
from rotasquare.model.names import Directory, fold
from rotasquare.model.rules import Ban, Before, Optional, Quota, Rule, filled_columns, rule_error
from rotasquare.model.words import listed

_RANGE = re.compile(r"(.*?)\.\.(.*)")


@dataclass(frozen=True, eq=False)
class IndexedRule:
    """A blank `who`, `item` or `round` has become every position; `rule` still tells which were blank."""

    rule: Rule
    agents: Ints
    items: Ints  # a category's members, where the rule names one
    rounds: Ints
    others: Ints  # `before`: the later item; `together` and `apart`: the other agents; else empty
    low: int  # `min`, or 0
    high: int | None  # `max`

    def pairs(self) -> list[tuple[int, int]]:
        """The pairs of distinct agents that a `together` or `apart` rule is about."""
        everyone, others = self.agents.tolist(), self.others.tolist()
        return sorted({(min(a, b), max(a, b)) for a in everyone for b in others if a != b})


class RuleIndexer:
    """Resolves the names in rules against one problem's names."""

    def __init__(
        self,
        agents: Sequence[str],
        items: Sequence[str],
        rounds: Sequence[str],
        categories: Mapping[str, Sequence[str]],
        attributes: Mapping[str, Sequence[str]],
    ) -> None:
        self._agents = Directory(agents, "person")
        self._items = Directory(items, "item")
        self._rounds = Directory(rounds, "round")
        self._category_names = Directory(list(categories), "category")
        self._column_names = Directory(list(attributes), "column")
        self._categories = list(categories.values())
        self._columns = list(attributes.values())
        self._everyone = np.arange(len(agents))

    def index(self, rule: Rule) -> IndexedRule:
        given = {column: str(value) for column, value in filled_columns(rule).items()}
        try:
            agents = self._who(given["who"]) if "who" in given else self._everyone
            items = self._item_group(rule, given.get("item"))
            return IndexedRule(
                rule,
                agents=agents,
                items=items,
                rounds=self._round_group(given.get("round")),
                others=self._others(rule, given.get("other"), items if isinstance(rule, Before) else agents),
                low=int(given.get("min", 0)),
                high=int(given["max"]) if "max" in given else None,
            )
        except InputError as error:
            raise rule_error(rule, str(error)) from None

    def _who(self, text: str) -> Ints:
        if self._agents.matches(text) or "=" not in text:
            return _positions([self._agents.position(text)])
        column, wanted = (part.strip() for part in text.rsplit("=", 1))
        answers = self._columns[self._column_names.position(column)]
        chosen = [agent for agent, answer in enumerate(answers) if _fits(answer, wanted)]
        if not chosen:
            seen = listed(sorted(set(filter(None, answers))), most=8)
            raise InputError(f'nobody has "{wanted}" under {column}. That column holds {seen or "nothing"}.')
        return _positions(chosen)

    def _item_group(self, rule: Rule, name: str | None) -> Ints:
        if name is None:
            return np.arange(len(self._items.names))
        takes_category = isinstance(rule, Quota | Ban | Optional)
        is_item = bool(self._items.matches(name))
        if takes_category and self._category_names.matches(name) and (isinstance(rule, Quota) or not is_item):
            return _positions(
                map(self._items.position, self._categories[self._category_names.position(name)])
            )
        if takes_category and not is_item:
            hint = did_you_mean(name, [*self._category_names.names, *self._items.names])
            raise InputError(f'there is no item or category called "{name}".{hint}')
        return _positions([self._items.position(name)])

    def _round_group(self, name: str | None) -> Ints:
        if name is None:
            return np.arange(len(self._rounds.names))
        return _positions([round_position(self._rounds, name)])

    def _others(self, rule: Rule, name: str | None, first: Ints) -> Ints:
        if name is None:
            return _positions([])
        others = _positions([self._items.position(name)]) if isinstance(rule, Before) else self._who(name)
        if len(others) == 1 and np.array_equal(others, first):
            raise InputError(f'it names "{name}" on both sides.')
        return others


def round_position(rounds: Directory, name: str) -> int:
    """A round by its name, or by its number where one round's name ends in that number."""
    if not rounds.matches(name) and name.strip().isdecimal():
        ending = re.compile(rf"\D+0*{int(name)}")
        numbered = [position for position, known in enumerate(rounds.names) if ending.fullmatch(known)]
        if len(numbered) == 1:
            return numbered[0]
    return rounds.position(name)


def _positions(positions: Iterable[int]) -> Ints:
    return np.array(list(positions), dtype=np.int64)


def _fits(answer: str, wanted: str) -> bool:
    if fold(answer) == fold(wanted) or _number(answer) == _number(wanted):
        return True
    if not (span := _RANGE.fullmatch(wanted)):
        return False
    low, high = _number(span[1].strip() or "-inf"), _number(span[2].strip() or "inf")
    if math.isnan(low) or math.isnan(high):
        raise InputError(f'the range "{wanted}" must run between numbers, as in 5..7.')
    if answer.strip() and math.isnan(_number(answer)):
        raise InputError(f'the range "{wanted}" cannot be compared with the answer "{answer}".')
    return low <= _number(answer) <= high


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan

"""Preferences as 1st, 2nd, … choices, and how far a schedule meets them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rotasquare.model.arrays import Floats, Ints, Mask, same_every_round, stored
from rotasquare.model.problem import Problem
from rotasquare.reports.summary.seating import Seating

UNRANKED = 2**40  # sorts after every rank
NOT_CHOSEN = "not chosen"
_MOST_BARS = 10
_BAR_MARKS = 30


@dataclass(frozen=True)
class Bar:
    """One bar of the chart of choices."""

    label: str
    placements: int
    people: int
    share: float  # of the longest bar

    def drawn(self, mark: str) -> str:
        return mark * math.ceil(_BAR_MARKS * self.share)


class Choices:
    """Where the problem has no ranks, a person's best score in a round is their 1st choice, and so on."""

    def __init__(self, seating: Seating, utilities: Mapping[str, float]) -> None:
        problem = seating.problem
        self.seating = seating
        stated = _stated_ranks(problem)
        self.from_scores = stated is None
        given = _ranks_of(stored(problem.values)) if stated is None else stated
        self.by_round = not same_every_round(given)  # a choice is then an item in one round
        layers = given if self.by_round else given[:, :, :1]
        self.layers: Ints = np.where(layers > 0, layers, UNRANKED)  # [agent, item, round or 1]
        self.ranks = np.broadcast_to(self.layers, problem.values.shape)
        self.chose: Mask = np.asarray((self.layers < UNRANKED).any(axis=(1, 2)))
        self.scores: Floats = np.array([utilities[name] for name in problem.agents], dtype=float)
        self._placed = self.ranks[tuple(seating.triples.T)]

    def label(self, agent: int, item: int, when: int) -> str:
        """`1st`, `2nd`, … or `not chosen`."""
        return ordinal(self.ranks.item(agent, item, when))

    @cached_property
    def got_first(self) -> Mask:
        return self._agents_with(self._placed == 1)

    @cached_property
    def got_nothing(self) -> Mask:
        """Those who chose something and got none of it."""
        return self.chose & ~self._agents_with(self._placed < UNRANKED)

    @cached_property
    def got_unasked(self) -> Mask:
        """Those who chose something, and were given something that they did not choose."""
        return self.chose & self._agents_with(self._placed == UNRANKED)

    @cached_property
    def worst_off(self) -> Mask:
        """The lowest scorers among those who chose something."""
        return np.asarray(self.chose & (self.scores == self.scores[self.chose].min()))

    @cached_property
    def bars(self) -> list[Bar]:
        """How often each choice was given. A long tail shares one bar."""
        placed = self._placed
        lowest = int(placed[placed < UNRANKED].max(initial=1))
        alone = lowest if lowest <= _MOST_BARS else _MOST_BARS - 1
        groups = {f"{ordinal(rank)} choice": placed == rank for rank in range(1, alone + 1)}
        if alone < lowest:
            groups[f"{ordinal(alone + 1)} or lower"] = (placed > alone) & (placed < UNRANKED)
        if (placed == UNRANKED).any():
            groups[NOT_CHOSEN.capitalize()] = placed == UNRANKED
        longest = max(1, *(int(at.sum()) for at in groups.values()))
        return [
            Bar(label, int(at.sum()), int(self._agents_with(at).sum()), share=int(at.sum()) / longest)
            for label, at in groups.items()
        ]

    @cached_property
    def demand(self) -> Ints:
        """[item]: the seats that it would need for everyone to have their top choice in every round."""
        _, items, rounds = self.ranks.shape
        last = 0 if self.by_round else min(items, rounds) - 1
        lowest_needed = np.partition(self.layers, last, axis=1)[:, last : last + 1]
        return np.asarray(((self.layers <= lowest_needed) & (self.layers < UNRANKED)).sum(axis=(0, 2)))

    @cached_property
    def first_choices(self) -> Ints:
        """[item]: how often it was put first."""
        return np.asarray((self.layers == 1).sum(axis=(0, 2)))

    def _agents_with(self, placements: Mask) -> Mask:
        return np.bincount(self.seating.triples[placements, 0], minlength=len(self.chose)) > 0


def has_preferences(problem: Problem) -> bool:
    return bool(stored(problem.values).any()) or _stated_ranks(problem) is not None


def ordinal(rank: int) -> str:
    if rank == UNRANKED:
        return NOT_CHOSEN
    suffix = "th" if 10 < rank % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    return f"{rank}{suffix}"


def _stated_ranks(problem: Problem) -> Ints | None:
    return stored(problem.ranks) if problem.ranks is not None and stored(problem.ranks).any() else None


def _ranks_of(values: Floats) -> Ints:
    """Equal scores share a rank. 0 or less is no choice, unless the person scored nothing higher."""
    order = np.argsort(-values, axis=1)
    descending = np.take_along_axis(values, order, axis=1)
    drops = np.ones(values.shape, dtype=bool)
    drops[:, 1:] = descending[:, 1:] < descending[:, :-1]
    ranks = np.empty(values.shape, dtype=np.int64)
    np.put_along_axis(ranks, order, np.cumsum(drops, axis=1), axis=1)
    only_costs = (values.max(axis=(1, 2)) <= 0) & (values.min(axis=(1, 2)) < 0)
    ranks[(values <= 0) & ~only_costs[:, None, None]] = 0
    return ranks

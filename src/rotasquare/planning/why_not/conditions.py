"""The rules and limits that can take part in a clash, and the case that keeps only some of them."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from rotasquare.model.arrays import Mask
from rotasquare.model.rules import Optional
from rotasquare.planning.why_not.case import Case

Seats = Literal["capacity", "minimum"]


@dataclass(frozen=True)
class Limit:
    """The capacities, closed cells among them, or the minimums of some items in some rounds."""

    seats: Seats
    items: tuple[int, ...]
    rounds: tuple[int, ...]


@dataclass(frozen=True)
class Completeness:
    """Everyone gets as many placements as the whole problem gives them."""


@dataclass(frozen=True)
class Fairness:
    notion: str


@dataclass(frozen=True)
class FrozenRound:
    position: int


@dataclass(frozen=True)
class GivenRule:
    position: int


Condition = Limit | Completeness | Fairness | FrozenRound | GivenRule


def conditions_of(case: Case) -> Iterator[Condition]:
    problem, to_come = case.problem, tuple(np.flatnonzero(~case.frozen).tolist())
    yield from map(Fairness, case.require)
    if len(items := np.flatnonzero(case.problem.minimum.any(axis=1))):
        yield Limit("minimum", tuple(items.tolist()), to_come)
    yield Limit("capacity", tuple(range(len(problem.items))), to_come)
    if case.complete:
        yield Completeness()
    # An `optional` rule only waives a limit, so it always stays.
    yield from (GivenRule(n) for n, rule in enumerate(problem.rules) if not isinstance(rule, Optional))
    yield from map(FrozenRound, np.flatnonzero(case.frozen).tolist())


def only(case: Case, kept: Collection[Condition]) -> Case:
    """The case with all other conditions lifted. A round that is no longer frozen has no limits."""
    problem, kept = case.problem, set(kept)
    minimum = problem.minimum * (cells_under(case, kept, "minimum") & (problem.capacity > 0))
    unlimited = np.maximum(len(problem.agents), minimum)
    rules = enumerate(problem.rules)
    lifted = case.changed(
        capacity=np.where(cells_under(case, kept, "capacity"), problem.capacity, unlimited),
        minimum=minimum,
        rules=[
            rule
            for n, rule in rules
            if GivenRule(n) in kept or (isinstance(rule, Optional) and minimum.any())
        ],
    )
    return replace(
        lifted.thawed([when for when in range(len(problem.rounds)) if FrozenRound(when) not in kept]),
        complete=Completeness() in kept,
        require=tuple(notion for notion in case.require if Fairness(notion) in kept),
        held=case.own_numbers,
    )


def cells_under(case: Case, conditions: Collection[Condition], seats: Seats) -> Mask:
    cells = np.zeros(case.problem.capacity.shape, np.bool_)
    for limit in conditions:
        if isinstance(limit, Limit) and limit.seats == seats:
            cells[np.ix_(limit.items, limit.rounds)] = True
    return cells

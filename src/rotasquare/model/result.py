"""What a search returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypedDict

import numpy as np

from rotasquare.model.allocation import Allocation, as_array
from rotasquare.model.display import ScheduleForms
from rotasquare.model.explanation import Explanation
from rotasquare.model.options import Options
from rotasquare.model.problem import Problem
from rotasquare.model.records import FrozenDict
from rotasquare.model.units import plain
from rotasquare.model.verdicts import Breach, Departed, Verdict
from rotasquare.model.words import figure

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Assignment(TypedDict):
    agent: str
    item: str
    round: str
    value: float


@dataclass(frozen=True)
class Change:
    """One person's round before and after a replan. None is no placement."""

    agent: str
    round: str
    before: str | None
    after: str | None


@dataclass(frozen=True)
class Progress:
    """The state of a running search. `note` announces a wait, such as the first run's compilation."""

    value: float | None
    bound: float | None
    seconds: float
    note: str | None = None


@dataclass(frozen=True)
class Step:
    """One engine's turn in a search, and the search's value and bound after it."""

    engine: str
    seconds: float
    value: float | None
    bound: float | None

    def __str__(self) -> str:
        value, bound = ("none" if number is None else figure(number) for number in (self.value, self.bound))
        return f"{self.engine:<20} {self.seconds:7.3f} s  value {value}  bound {bound}"


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(ScheduleForms):
    """A schedule with its value and a true bound, or the reason why there is none.

    `value` and `bound` are the objective's own figure, such as the sum of utilities less the penalty, or the
    least utility. `optimal` means that every stage of the goal is proved. What is missing is None.

    Examples:
        >>> result = rs.solve(rs.Problem([[[2, 0], [0, 0]], [[0, 1], [0, 0]]]))
        >>> result.status, result.value, result.to_square()
        ('optimal', 3, [[0, 1], [1, 0]])
    """

    __module__ = "rotasquare"

    problem: Problem
    options: Options
    status: Status
    method: str  # what found the schedule or the proof
    seconds: float
    allocation: Allocation | None = None
    value: float | None = None
    bound: float | None = None
    utilities: Mapping[str, float] = field(default_factory=FrozenDict, repr=False)
    fairness: Mapping[str, Verdict] = field(default_factory=FrozenDict, repr=False)
    explanation: Explanation | None = None
    moves: int | None = None
    moves_bound: int | None = None
    changes: tuple[Change, ...] = field(default=(), repr=False)  # of a replan; newcomers' placements too
    departed: tuple[Departed, ...] = field(default=(), repr=False)  # of a replan
    penalty: float | None = None  # what the broken soft rules cost in all
    broken: tuple[Breach, ...] = field(default=(), repr=False)
    warnings: tuple[str, ...] = ()  # the problem's, then the search's
    trace: tuple[Step, ...] = field(default=(), repr=False, compare=False)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.value, self.bound)

    @property
    def assignments(self) -> list[Assignment] | None:
        """The placements by name, in the order of the agents and then of the rounds.

        After a replan they end with the frozen placements of those who have left the problem.
        """
        if self.allocation is None:
            return None
        left = [Assignment(agent=who, item=item, round=when, value=0) for who, item, when in self.departed]
        return named_assignments(self.problem, self.allocation) + left

    def __repr__(self) -> str:
        figures = {
            "value": self.value,
            "bound": self.bound,
            "penalty": self.penalty or None,
            "moves": self.moves,
        }
        known = "".join(
            f", {name} {figure(number)}" for name, number in figures.items() if number is not None
        )
        how = f"{self.options.objective}, by {self.method} in {self.seconds:.2f} s"
        return f"<Result: {self.status}{known}; {how}>"

    def _remarks(self) -> list[str]:
        why_not = [self.explanation.message, self.explanation.fix or ""] if self.explanation else []
        return [*filter(None, why_not), *(case.message for case in self.broken), *self.warnings]


def relative_gap(value: float | None, bound: float | None) -> float | None:
    if value is None or bound is None:
        return None
    return 0.0 if bound == value else (bound - value) / max(abs(bound), abs(value))


def named_assignments(problem: Problem, allocation: Allocation) -> list[Assignment]:
    triples = as_array(allocation)
    triples = triples[np.lexsort((triples[:, 2], triples[:, 0]))]
    values = problem.values[tuple(triples.T)].tolist()
    return [
        Assignment(
            agent=problem.agents[a], item=problem.items[i], round=problem.rounds[r], value=plain(value)
        )
        for (a, i, r), value in zip(triples.tolist(), values, strict=True)
    ]

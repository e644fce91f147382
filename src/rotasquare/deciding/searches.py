"""Runs several searches with the same options and under one time limit."""

import math
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from rotasquare.audit.evaluate import evaluate, with_frozen_rounds
from rotasquare.model.allocation import Allocation, StoredAllocation
from rotasquare.model.checks import several
from rotasquare.model.matching import attach_history
from rotasquare.model.options import Stop, check_stop, check_time_limit
from rotasquare.model.problem import Problem, check_problem
from rotasquare.model.resolver import Resolver
from rotasquare.model.result import Result
from rotasquare.model.verdicts import Audit
from rotasquare.planning.interruption import Interruption
from rotasquare.planning.solve import solve

_SHORTEST = 0.01  # seconds; a search still builds a schedule where that is easy


@dataclass(frozen=True)
class Searches:
    """With `effort` among the options there is no clock, and each search has that much."""

    options: dict[str, Any]
    deadline: float
    stop: Stop

    def seconds_left(self) -> float:
        return 0 if self.stop.is_set() else max(self.deadline - time.monotonic(), 0)

    def run(self, problem: Problem, share: float, **options: Any) -> Result:
        """Solves with this share of the time that is left."""
        if self.deadline < math.inf:
            options["time_limit"] = max(share * self.seconds_left(), _SHORTEST)
        return solve(problem, **self.options | options, stop=self.stop)


@contextmanager
def searching(time_limit: float, options: dict[str, Any]) -> Iterator[Searches]:
    """Ctrl-C, like `stop`, ends all the searches and not just the one that is running."""
    seconds, options = check_time_limit(time_limit), dict(options)
    with Interruption(check_stop(options.pop("stop", None))) as stop:
        yield Searches(options, time.monotonic() + (math.inf if options.get("effort") else seconds), stop)


def audited(problem: Problem, schedule: Result | Allocation, options: Mapping[str, Any]) -> Audit:
    """A schedule judged under the problem, with the setting and frozen rounds among `options`."""
    audit = evaluate(problem, schedule, complete=options.get("complete", True))
    frozen = Resolver(rounds=problem.rounds)
    rounds = {
        when for name in several(options.get("frozen_rounds") or None) for when in frozen.rounds(str(name))
    }
    return with_frozen_rounds(audit, [problem.rounds[when] for when in sorted(rounds)]) if rounds else audit


def after_history(problem: object, options: dict[str, Any]) -> Problem:
    """The problem with the earlier plans that `options` name, which are taken out of those."""
    earlier = {name: options.pop(name) for name in ("history", "repeat", "catch_up") if name in options}
    return attach_history(check_problem(problem), **earlier)


def planned_with(schedule: object) -> dict[str, Any]:
    """The options that a schedule is known to have been planned with."""
    if isinstance(schedule, Result):
        names = ("objective", "complete", "require", "at_least", "frozen_rounds", "seed")
        return {name: getattr(schedule.options, name) for name in names}
    if isinstance(schedule, StoredAllocation) and schedule.complete is not None:
        return {"complete": schedule.complete}
    return {}

"""`solutions`: every schedule that ties with the best."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, overload

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.instance.compile import compile_problem
from rotasquare.engines.instance.limits import chosen
from rotasquare.engines.instance.objectives import ObjectiveBound, Product, Sum, earned
from rotasquare.engines.mip.encoding.formulation import formulate
from rotasquare.engines.mip.encoding.schedules import Encoding
from rotasquare.engines.mip.model import Abandoned
from rotasquare.engines.mip.program import Answer
from rotasquare.engines.mip.runners import run, suits_highs
from rotasquare.engines.outcome import Outcome
from rotasquare.engines.task import Task
from rotasquare.model.allocation import IDLE, from_grid
from rotasquare.model.arrays import Ints
from rotasquare.model.checks import whole_number
from rotasquare.model.options import check_stop
from rotasquare.model.problem import Problem
from rotasquare.model.result import Result
from rotasquare.model.words import counted
from rotasquare.planning.goal import Goal, Level, bounds_at, goal_of
from rotasquare.planning.interruption import Interruption
from rotasquare.planning.replan import previous_plan
from rotasquare.planning.solve import result_of, solve
from rotasquare.processes import ChildDied

_FIRST_TURN = 0.3  # work, for each solver; it doubles while neither gets anywhere
_WORK_PER_RESULT = 2e-3
_REPEATS = 200  # of schedules already listed, which differ only in helper variables, before a fresh start


@dataclass(frozen=True)
class Solutions(Sequence[Result]):
    """Different optimal results. `found_all` says whether it is proved that there is no other.

    `first` is what `solve` gave. Unless that is `optimal` the list is empty.
    """

    first: Result
    results: tuple[Result, ...] = field(repr=False)
    found_all: bool

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Result, ...]: ...
    def __getitem__(self, index: int | slice) -> Result | tuple[Result, ...]:
        return self.results[index]

    def __len__(self) -> int:
        return len(self.results)

    def __repr__(self) -> str:
        extent = "there is no other" if self.found_all else "there may be more"
        why = "" if self.results else f"; the search ended {self.first.status}"
        return f"<Solutions: {counted(len(self), 'optimal schedule')}, and {extent}{why}>"


def solutions(problem: Problem, *, limit: int | None = None, **options: Any) -> Solutions:
    """Lists different optimal results, which tie in every stage of the goal.

    The list's `found_all` says whether it is proved whole. Its `first` is the result of `solve`, which tells
    why a list is empty: the problem is impossible, or no schedule was proved optimal in time.

    Args:
        limit: the most to list. By default, all that there is time for.
        options: those of `solve`. The time limit covers the whole search. `effort` is allowed once for the
            first schedule, and once for the rest.

    Examples:
        >>> squares = rs.solutions(rs.Problem(np.zeros((3, 3, 3))), limit=100)
        >>> len(squares), squares.found_all
        (12, True)
    """
    most = math.inf if limit is None else whole_number("limit", limit, least=1)
    started = time.monotonic()
    with Interruption(check_stop(options.get("stop"))) as stop:
        options["stop"] = stop
        first = solve(problem, **options)
        if first.status != "optimal":
            return Solutions(first, (), found_all=first.status == "infeasible")
        settings, results = first.options, [first]
        left = settings.time_limit - (time.monotonic() - started)
        budget = Budget.start(left, effort=settings.effort, stop=stop)
        plan = previous_plan(first.problem, options.get("previous"), settings.frozen_rounds, settings.afresh)
        past = plan.past if plan else None
        instance = compile_problem(
            first.problem, complete=settings.complete, require=settings.require, past=past
        )
        spare = plan.spare_moves(settings.moves) if plan else None
        goal, grid = goal_of(first.problem, instance, settings, spare), first.to_array()
        bounds = goal.bounds + tying_bounds(goal, goal.levels, grid)
        task = Task(goal.instance, Sum(np.zeros_like(instance.weights)), bounds)

        def keep(tie: Ints) -> bool:
            budget.charge(_WORK_PER_RESULT)
            if not task.keeps_bounds(tie) or (
                instance.scale.exact and _products(goal, tie) != _products(goal, grid)
            ):
                return True  # the model's logarithms let it through
            outcome = Outcome("optimal", "enumeration", from_grid(tie))
            result = result_of(first.problem, settings, plan, outcome, budget)
            assert result.value is not None and first.bound is not None
            bound, seconds = max(first.bound, result.value), time.monotonic() - started
            results.append(replace(result, bound=bound, moves_bound=first.moves_bound, seconds=seconds))
            return len(results) <= most  # one more than is wanted shows that the list is not whole

        found_all = False
        with suppress(Abandoned, ChildDied):
            encoding = formulate(task, budget, None, every_row=True).encoding
            found_all = _Enumeration(encoding, grid, keep, budget).run(settings.seed)
    return Solutions(first, tuple(results[:limit]), found_all)


def tying_bounds(goal: Goal, levels: Sequence[Level], grid: Ints) -> tuple[ObjectiveBound, ...]:
    """Bounds that every tie with `grid` keeps. Equal products can differ in their rounded logarithms."""
    return tuple(
        replace(bound, least=bound.least - len(grid)) if isinstance(bound.objective, Product) else bound
        for bound in bounds_at(goal, levels, grid)
    )


def _products(goal: Goal, grid: Ints) -> list[int]:
    """The goal's products, exactly."""
    earnings = np.maximum(earned(goal.instance.weights, grid), 1)
    products = (level.objective for level in goal.levels if isinstance(level.objective, Product))
    return [math.prod((earnings if one.among is None else earnings[one.among]).tolist()) for one in products]


class _Enumeration:
    """CP-SAT lists many schedules in one search. HiGHS is the better at finding a rare one, or ruling it out.

    Each search starts with a row against every schedule that is known.
    """

    def __init__(self, encoding: Encoding, first: Ints, keep: Callable[[Ints], bool], budget: Budget) -> None:
        self._encoding, self._keep, self._budget = encoding, keep, budget
        self._seen, self._fresh = {first.tobytes()}, [first]
        self._wanted, self._repeats = True, 0

    def run(self, seed: int) -> bool:
        """Returns whether all were found."""
        turn = _FIRST_TURN
        while self._wanted and not self._budget.spent():
            while self._fresh:
                self._exclude(self._fresh.pop())
            program, self._repeats = self._encoding.model.program(), 0
            part = replace(self._budget.stage(turn), stop=self)
            listing = {"enumerate_all_solutions": True}
            answer = run(program, part, "cp-sat", seed=seed, options=listing, listen=self._hear)
            if answer.status != "stopped" and not self._is_cut_short():
                return True
            if not self._fresh and suits_highs(program):
                answer = run(program, self._budget.stage(turn), "highs", seed=seed, listen=self._hear)
                if answer.status == "infeasible":
                    return True
            if self._repeats <= _REPEATS:
                turn *= 2
        return False

    def is_set(self) -> bool:
        """Ends a search."""
        return self._is_cut_short() or self._budget.spent()

    def _is_cut_short(self) -> bool:
        return not self._wanted or self._repeats > _REPEATS

    def _hear(self, news: Answer) -> None:
        if news.values is None or self._is_cut_short():
            return
        grid = self._encoding.schedule(news.values, 0)
        assert grid is not None
        if grid.tobytes() in self._seen:
            self._repeats += 1
        else:
            self._seen.add(grid.tobytes())
            self._fresh.append(grid)
            self._wanted = self._keep(grid)

    def _exclude(self, grid: Ints) -> None:
        """Another schedule drops one of these placements, or fills one of the free rounds."""
        placed = self._encoding.placed
        taken = chosen(grid, placed.shape[1])
        free = np.broadcast_to((grid == IDLE)[:, None], placed.shape)
        self._encoding.model.add(placed[taken], (placed[free], -1), high=int(taken.sum()) - 1)

"""Pursues a goal stage by stage, each keeping what the earlier ones won."""

import time
from dataclasses import replace
from itertools import groupby, takewhile
from typing import Literal

import numpy as np

from rotasquare.audit.fairness import meets
from rotasquare.engines.budget import Budget
from rotasquare.engines.features import TINY, Features
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.instance.compile import compile_problem
from rotasquare.engines.instance.objectives import (
    NO_FLOOR,
    Capped,
    InTurn,
    Leximin,
    Lowest,
    Objective,
    ObjectiveBound,
    Sum,
    earned,
)
from rotasquare.engines.outcome import Outcome
from rotasquare.engines.stage import Stage
from rotasquare.engines.task import Task, is_penalised
from rotasquare.model.arrays import Ints
from rotasquare.model.options import Options
from rotasquare.model.past import Past
from rotasquare.model.problem import Problem
from rotasquare.planning import routes
from rotasquare.planning.carrying import bound_by, fully_served, with_bound
from rotasquare.planning.goal import Level, bounds_at, goal_of
from rotasquare.planning.headline import Headline
from rotasquare.planning.infeasibility.counting import impossible_by_counting
from rotasquare.planning.progress import Reporter
from rotasquare.planning.runner import Runner

_FOR_A_LEVEL = 0.5  # of the time left, for each stage of leximin after its first
_FOR_ALL_TIERS = 0.35  # of the run, for one weighted sum that comes near to what all tiers will get
_STEEPEST, _STEEPEST_STEP = 1000, 10  # the first tier's weight in it against the last's, and the next's
_FOR_TURNS, _FEWEST_TURNS = 0.9, 5  # the same for a lottery order, and how many tiers of one make it that
_FOR_A_TIE_BREAK = 0.1  # of the run
_GRACE = 0.4  # seconds in which a search that ended empty-handed may still build a schedule


class Pursuit:
    """One search for the best schedule of a problem. `spare_moves` is as for `goal_of`."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        past: Past | None,
        reporter: Reporter,
        spare_moves: int | None = None,
    ) -> None:
        self._problem, self._options, self._past, self._reporter = problem, options, past, reporter
        self._rng = np.random.default_rng(options.seed)
        self._compiled = compile_problem(
            problem, complete=options.complete, require=options.require, past=past
        )
        self._goal = goal = goal_of(problem, self._compiled.shuffled(self._rng), options, spare_moves)
        self._task = Task(
            goal.instance, goal.headline, goal.bounds
        )  # with all that the stages so far have won
        self._current: Incumbent | None = None
        self._reached: dict[Level, Incumbent] = {}
        self._leximin_steps: list[Incumbent] = []
        self._turns: dict[Level | None, tuple[int, float]] = {}  # as `InTurn.bounds`
        self._headline = Headline(goal)
        self._grid: Ints | None = None
        self._method = options.method
        self.runner = Runner(options.method, self._standing)

    def run(self, budget: Budget) -> Outcome:
        started = time.monotonic()
        if impossible_by_counting(self._problem, self._compiled):
            self.runner.record("counting", time.monotonic() - started)
            return Outcome("infeasible", "counting")
        finished = self._pursue(budget)
        assert self._current is not None
        if self._grid is None and self._current.impossible:
            return Outcome("infeasible", self._current.method)
        kept_bound = int(self._reached[self._goal.levels[0]].bound) if self._past else None
        if self._grid is None:
            return Outcome("unknown", self._method, bound=self._bound(), kept_bound=kept_bound)
        proved = finished and self._is_proved(self._grid) and self._goal.instance.scale.fine
        if proved:
            self._break_ties(budget)
        status: Literal["optimal", "feasible"] = (
            "optimal" if proved and not self.runner.contradicted else "feasible"
        )
        return Outcome(
            status, self._method, self._goal.instance.allocation(self._grid), self._bound(), kept_bound
        )

    def _pursue(self, budget: Budget) -> bool:
        """Returns whether every stage was reached."""
        goal, finished = self._goal, True
        tiers = 1 if goal.tiers is None else int(goal.tiers.max()) + 1
        for tier, levels in groupby(goal.levels, lambda level: level.tier):
            if tier == 0:
                self._warm_up(budget)
            part = budget if tier is None else budget.shortened(min(1.5 / (tiers - tier), 1))
            before = self._task
            for level in levels:
                if tier and budget.spent():
                    return False
                if isinstance(level.objective, Leximin):
                    finished &= self._leximin(level, level.objective, part)
                    continue
                stage = self._stage(level.objective, part.share(level.share), budget, level)
                if self._grid is None:
                    return False
                if level is not goal.levels[-1] or (goal.tie_breaks and stage.best.is_proved):
                    self._keep(stage, budget, level.enough)
            if tier is not None and tier < tiers - 1 and self._grid is not None and goal.tiers is not None:
                self._task = (
                    fully_served(before, goal.tiers == tier, self._grid, level.objective) or self._task
                )
        return finished

    def _stage(
        self, objective: Objective, budget: Budget, whole: Budget, level: Level | None = None
    ) -> Stage:
        """Only the search for a first schedule may go on into the `whole` budget."""
        task = replace(self._task, objective=objective, seed=int(self._rng.integers(2**31)))
        self._current = best = Incumbent(
            task,
            is_fair=self._is_fair,
            tie_break=self._merit,
            on_change=self._report,
            on_contradiction=self.runner.contradict,
        )
        if level is not None:
            self._reached[level] = best
        if self._grid is not None:
            best.offer(self._grid, self._method)
        if level in self._turns:
            earnings, bound = self._turns[level]
            best.tighten(bound)
        stage = self.runner.solve(best, budget)
        if (
            level in self._turns and best.score < earnings
        ):  # the later bounds took this one's earnings for granted
            self._turns.clear()
        if best.grid is None and not best.impossible and not whole.spent():
            again = best.for_task(replace(task, seed=task.seed + 1))
            self.runner.solve(again, whole)
            if again.impossible:
                best.mark_infeasible(again.method)
            best.tighten(again.bound)
        if best.grid is None and not best.impossible and routes.GREEDY.supports(stage.features):
            self.runner.run(routes.GREEDY, stage, Budget.start(_GRACE) if whole.interrupted() else Budget())
        if best.grid is not None:
            self._grid, self._method = best.grid, best.method
        return stage

    def _keep(self, stage: Stage, budget: Budget, enough: int | None = None) -> None:
        """Binds the later stages to what this one has won."""
        best = stage.best
        least = int(best.score) - best.slack
        bound = ObjectiveBound(best.task.objective, least if enough is None else min(least, enough))
        plainly = self._options.method == "exact"
        self._task = with_bound(best.task, bound) if plainly else bound_by(stage, bound, budget)

    def _warm_up(self, budget: Budget) -> None:
        """Comes near to what all tiers will get, so that the last is served even if time runs out."""
        goal, weights = self._goal, self._goal.instance.weights
        features = Features(
            replace(self._task, objective=Sum(weights)), budget.scale, proving=True, narrowed=False
        )
        levels = [level for level in goal.levels if level.tier is not None]
        by_flow = (
            features.plain
            and not features.rounds_matter
            and all(isinstance(one.objective, Sum) for one in levels)
        )
        if goal.tiers is None or by_flow or features.variables <= TINY or self._options.method == "exact":
            return
        from rotasquare.engines.reweighting import weighted

        step = min(_STEEPEST ** (1 / goal.tiers.max()), _STEEPEST_STEP)
        everyone = Sum(weighted(weights, step ** -goal.tiers.astype(float))[0])
        turns = list(takewhile(_is_a_turn, levels))
        if len(turns) < _FEWEST_TURNS:
            part = budget.shortened(_FOR_ALL_TIERS)
            self._stage(everyone, part, part)
            return
        order = np.argsort(goal.tiers, kind="stable")[: len(turns)]
        in_turn, part = InTurn(turns[0].objective.gains, order, everyone, []), budget.shortened(_FOR_TURNS)
        self._stage(in_turn, part, part)
        self._turns = dict(zip(turns, in_turn.bounds, strict=False))

    def _leximin(self, level: Level, objective: Leximin, budget: Budget) -> bool:
        """After the lowest standing: the fewest agents at the last level, then the highest next one."""
        before, gains = self._task, objective.gains

        def profile() -> Ints:
            assert self._grid is not None
            return objective.profile(earned(gains, self._grid))

        def advance(step: Objective) -> None:
            stage = self._stage(step, budget.share(_FOR_A_LEVEL), budget)
            self._leximin_steps.append(stage.best)
            self._keep(stage, budget)

        agents = len(profile())
        fixed = agents if self._stage(objective, budget, budget).best.is_proved else 1
        while fixed < agents and not budget.spent():
            last = int(profile()[fixed - 1])
            if self._goal.instance.scale.exact and profile()[fixed] == last:
                caps = np.full(len(gains), last + 1 - objective.base)
                advance(
                    Capped(gains, np.where(caps < -int(np.abs(gains).max()) * gains.shape[2], NO_FLOOR, caps))
                )
                fixed = max(fixed, int(np.count_nonzero(profile() <= last)))
            if fixed < agents:
                fixed += 1
                advance(Lowest(gains, fixed, objective.base))
        assert self._grid is not None
        self._task = before
        for bound in bounds_at(self._goal, [level], self._grid):
            self._task = with_bound(self._task, bound)
        return fixed == agents

    def _break_ties(self, budget: Budget) -> None:
        for objective in self._goal.tie_breaks:
            if not budget.spent():
                part = budget.shortened(_FOR_A_TIE_BREAK)
                stage = self._stage(objective, part, part)
                if objective is not self._goal.tie_breaks[-1]:
                    self._keep(stage, budget)

    def _is_proved(self, grid: Ints) -> bool:
        """Each stage first sees the last schedule, as a later one can stumble on what it failed to find."""
        stages = [*self._reached.values(), *self._leximin_steps]
        for stage in stages:
            if not stage.is_proved:
                stage.offer(grid, self._method)
        sufficing = [
            stage
            for level, stage in self._reached.items()
            if level.enough is not None and stage.score >= level.enough
        ]
        return all(stage.is_proved or stage in sufficing for stage in stages)

    def _merit(self, grid: Ints) -> tuple[int, ...]:
        """Ranks schedules by the whole goal."""
        goal, merit = self._goal, list[int]()
        earnings: dict[int, Ints] = {}
        for objective in (
            *(level.objective for level in goal.levels if level.enough is None),
            *goal.tie_breaks,
        ):
            if id(objective.gains) not in earnings:
                earnings[id(objective.gains)] = earned(objective.gains, grid)
            own = earnings[id(objective.gains)]
            if isinstance(objective, Leximin):
                merit += objective.profile(own).tolist()
            else:
                merit.append(
                    objective.fold(own) - (goal.instance.penalty(grid) if is_penalised(objective) else 0)
                )
        return tuple(merit)

    def _is_fair(self, grid: Ints) -> bool:
        return meets(self._problem, self._goal.instance.allocation(grid), self._options.require, self._past)

    def _standing(self) -> tuple[float | None, float | None]:
        """The value and the bound so far."""
        grid = self._current.grid if self._current else None
        return None if grid is None else self._headline.value(grid), self._bound()

    def _bound(self) -> float | None:
        bounds = {level: stage.bound for level, stage in self._reached.items()}
        return self._headline.bound(bounds, self._grid)

    def _report(self, best: Incumbent) -> None:
        if self._reporter.listening and not best.impossible:
            self._reporter.update(*self._standing())


def _is_a_turn(level: Level) -> bool:
    """Whether it is all that a tier of one asks."""
    among = level.objective.among if isinstance(level.objective, Sum) else None
    return among is not None and among.sum() == 1 and level.share == 1

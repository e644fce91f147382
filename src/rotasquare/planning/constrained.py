"""The strategy for tasks that the fast engines cannot take: with rules, fairness, holds or a leximin aim.

A small task goes to an exact model. Otherwise a relaxation gives a bound and a draft, the draft is mended
and improved, and the exact model gets the time that the search cannot use.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.exact.encoding.formulation import counts_moves, pooling_loses_nothing
from rotasquare.engines.exact.narrowing import Prices, choices, find_prices, with_items_of, within
from rotasquare.engines.exact.neighbourhoods import Search
from rotasquare.engines.exact.runners import Solver
from rotasquare.engines.exact.search.annealing import anneal, is_compiled, lift, suits_annealing
from rotasquare.engines.exact.search.drafts import Drafts, Plain, as_sum, is_outlined
from rotasquare.engines.exact.search.keeping import (
    by_counting,
    evictions,
    fewest_changes,
    keeping_prices,
    lines_keeping,
    only_moving,
)
from rotasquare.engines.exact.search.regions import displaced, teams_of
from rotasquare.engines.exact.search.repair import Repair
from rotasquare.engines.exact.solve import solve_exactly, solvers_for
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.lines import Lines
from rotasquare.engines.task import Kept, Lowest, Task, Total
from rotasquare.model.arrays import Ints
from rotasquare.model.rules import Meet

# In variables left to decide.
_SMALL = 3_000  # the exact model goes first
_SMALL_REPLAN = 40_000  # the same, where old placements make it easy
_SMALL_POOLED = 30_000  # it goes before a repair, where rounds do not matter
_PROVABLE = 150_000  # it is tried at all

_FEW_CULPRITS = 60  # up to here regions mend a draft sooner than annealing does, and lose less
_HUGE = 500_000  # triples; past this each region costs more than annealing a few culprits does


def maximise(task: Task, best: Incumbent, budget: Budget, plain: Plain, *, method: str = "auto") -> None:
    """Reports to `best` until it is settled or the budget ends.

    Args:
        plain: runs the fast engines on a plain task whose aim is Total, Kept or Lowest(1).
        method: "search" keeps to neighbourhoods for as long as they are smaller than the task.
    """
    for hold in task.holds:
        if hold.aim == Kept() and not best.settled:
            task = task.within(lines_keeping(hold.least, task.instance, budget.portion(0.4)))
    strategy = _Strategy(task, best, budget, plain, prefers_search=method == "search")
    if task.aim == Kept():
        strategy.keep_most()
    strategy.pursue()


@dataclass(eq=False)
class _Strategy:
    task: Task
    best: Incumbent
    budget: Budget
    plain: Plain
    prefers_search: bool
    prices: Prices | None = field(default=None, init=False)
    stand_in: Incumbent | None = field(default=None, init=False)
    solver: Solver | None = field(default=None, init=False)  # the last that got anywhere

    @property
    def over(self) -> bool:
        return self.best.settled or self.budget.spent()

    def keep_most(self) -> None:
        """Looks for a schedule that meets a bound, as one that does leaves very little to decide."""
        instance = self.task.instance
        most, lines = by_counting(instance)
        self.best.tighten(most)
        draft = None if self.over else fewest_changes(self.task.within(lines), self.budget)
        if draft is not None and not self.best.offer(draft, "flow") and not instance.only_lines:
            self._move_culprits(draft)
        self._try_to_reach(most, lines)
        if not self.over:
            self.prices = keeping_prices(instance, self.budget.portion(0.4), self.best)
        if self.prices is not None and not self.over:
            target = math.floor(self.best.bound)
            if self.prices.bound - target < 1:
                self._try_to_reach(target, self.prices.lines_reaching(target, instance.lines))

    def _move_culprits(self, draft: Ints) -> None:
        """New rules mostly move only those whom they name, and a few whose seats those need."""
        task, best, teams = self.task, self.best, teams_of(self.task.instance)
        troubled = Repair(task, best, draft).culprits(self.budget) | displaced(task.instance, draft)
        troubled = np.isin(teams, teams[troubled])
        if troubled.sum() * task.instance.weights[0].size > _SMALL_REPLAN:
            return
        evicted = evictions(task, troubled, best, self.budget.portion(0.2))
        if evicted is not None and not self.over:
            assert task.instance.past is not None
            changed = (draft != task.instance.past.grid).any(axis=1)
            self._solve_within(
                only_moving(troubled | changed | np.isin(teams, teams[evicted]), task.instance, draft)
            )

    def _solve_within(self, lines: Lines) -> None:
        inner = within(self.task, self.best, lines)
        solve_exactly(inner.task, inner, self.budget.portion(0.15))

    def _try_to_reach(self, target: int, lines: Lines) -> None:
        """All schedules that score `target` keep to `lines`, and none scores more."""
        if not self.over and self.best.bound == target:
            inner = within(self.task, self.best, lines.tightened())
            if inner.task.instance.lines.evidently_impossible():
                inner.exhaust("counting")
            replace(self, task=inner.task, best=inner, budget=self.budget.portion(0.3)).pursue()
            self.best.tighten(max(inner.bound, target - 1))

    def pursue(self) -> None:
        if self.over:
            return
        small = choices(self.task) <= (_SMALL_REPLAN if counts_moves(self.task) else _SMALL)
        if small and not self.prefers_search:
            self._try_solvers()
        if self.task.aim != Kept() and not self.over:
            self._rearrange_movers()
        draft = Drafts(self.task, self.best, self.budget, self.plain).nearest()
        pooled = pooling_loses_nothing(self.task)
        if pooled and not small:  # then the relaxation is quick, and nearly whole
            self._use_prices()
            if not self.prefers_search and choices(self.task) <= _SMALL_POOLED:
                solve_exactly(self.task, self.best, self.budget.portion(0.3))
        repair = None
        if draft is not None and not self.over and self.task.score(draft) > self.best.score:
            repair = self._mend(draft)
        if not small and suits_annealing(self.task):
            self._anneal_briefly(repair)
        if not pooled and not small:
            self._use_prices()
        self._find_any(repair)
        if self.best.grid is not None and not self.over:
            self._improve()
        if self.stand_in is not None and self.stand_in.grid is not None and self.budget.interrupted():
            self.best.offer(self.stand_in.grid, self.stand_in.method)

    def _try_solvers(self) -> None:
        """With rules or fairness, either can be far quicker than the other."""
        task, best = self.task, self.best
        for solver in solvers_for(task)[: 1 if task.instance.only_lines else 2]:
            before = best.score, best.bound
            solve_exactly(task, best, self.budget.portion(0.12), solver=solver)
            if (best.score, best.bound) != before:
                self.solver = solver

    def _rearrange_movers(self) -> None:
        past, grid = self.task.instance.past, self.best.grid
        if past is not None and grid is not None:
            self._solve_within(only_moving((grid != past.grid).any(axis=1), self.task.instance, grid))

    def _mend(self, draft: Ints) -> Repair:
        task, best, budget = self.task, self.best, self.budget
        repair = Repair(task, best, draft)
        meets = any(isinstance(tie.rule, Meet) for tie in task.instance.ties) and not counts_moves(task)
        huge = task.instance.weights.size > _HUGE and not counts_moves(task)
        if suits_annealing(task) and (meets or huge or repair.culprits(budget).sum() > _FEW_CULPRITS):
            self._cover_the_wait(draft)
            # Regions can do little for `meet`, so there a quick run is followed by a long one.
            for share in (0.08, 0.4) if meets and task.aim == Total() else (0.15,):
                repair.grid = anneal(as_sum(task), best, repair.grid, budget.portion(share))
        elif is_outlined(task):  # changing only the rounds loses nothing
            reordering = Repair(task.within(with_items_of(draft, task.instance.lines)), best, draft)
            reordering.run(budget.portion(0.1))
            repair.grid = reordering.grid
        if not self.over:
            repair.run(budget.portion(0.3 if best.grid is None and not suits_annealing(task) else 0.15))
        return repair

    def _anneal_briefly(self, repair: Repair | None) -> None:
        """It gives a first schedule, or a fair least utility, far sooner than the relaxation that follows."""
        task, best = self.task, self.best
        if repair is not None and best.grid is None and not self.over:
            repair.grid = anneal(as_sum(task), best, repair.grid, self.budget.portion(0.05))
        if task.aim == Lowest() and best.grid is not None and not self.over:
            lift(task, best, self.budget.portion(0.2))

    def _cover_the_wait(self, draft: Ints) -> None:
        """A first run must compile the annealing. What is mended meanwhile counts only if time runs out."""
        if not is_compiled(self.budget) and self.best.grid is None and self.budget.deadline < math.inf:
            self.stand_in = self.best.for_task(self.task)
            uncharged = replace(self.budget, work=self.budget.scale, parent=None)
            Repair(self.task, self.stand_in, draft, hurried=True).run(uncharged)

    def _use_prices(self) -> None:
        """The linear relaxation gives a bound, and is often whole for all but a few agents."""
        task, best = self.task, self.best
        if self.prices is None and not is_outlined(task) and not self.over:
            self.prices = find_prices(task, best, self.budget.portion(0.3))
        if self.prices is None or self.over:
            return
        luck = np.random.default_rng(task.seed).random(task.instance.shape[0])
        free = self.prices.divided | (luck * choices(task) < _SMALL)
        self._solve_within(self.prices.lines_around(free, task.instance.lines))

    def _find_any(self, repair: Repair | None) -> None:
        """Only the exact model can prove that there is no schedule, so it takes turns with the repair."""
        task, best, share = self.task, self.best, 0.15
        while repair is not None and not repair.finished and best.grid is None and not self.over:
            if suits_annealing(task):
                repair.grid = anneal(as_sum(task), best, repair.grid, self._spell(share / 2))
            if best.grid is None and not self.over and choices(task) <= _PROVABLE:
                solve_exactly(task, best, self._spell(share), solver=self.solver)
            if best.grid is None and not self.over:
                repair.run(self._spell(share))
            share *= 2
        if best.grid is None and not self.over:
            solve_exactly(task, best, self.budget, solver=self.solver)

    def _spell(self, share: float) -> Budget:
        return self.budget.stage(share * self.budget.scale, time_share=0.5)

    def _improve(self) -> None:
        """Searches until that stops paying, and then tries for a proof."""
        task, best, budget = self.task, self.best, self.budget
        if task.aim == Lowest() and suits_annealing(task) and choices(task) > _SMALL:
            lift(task, best, budget.portion(0.5))
        search = Search(task, best)
        if not self.prefers_search:
            search.run(budget, patience=budget.scale / (20 if choices(task) <= _SMALL else 5))
            if self.prices is not None:
                task = task.within(self.prices.lines_reaching(best.score, task.instance.lines))
            if not self.over and choices(task) <= _PROVABLE:
                solve_exactly(task, best, budget, solver=self.solver)
        search.run(budget)

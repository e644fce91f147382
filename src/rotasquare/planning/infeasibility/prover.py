"""Settles whether a case has a schedule, by the cheapest means that do."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from rotasquare.audit.fairness import check_requirable, meets
from rotasquare.audit.violations import check_setting, violations
from rotasquare.engines.budget import Budget
from rotasquare.engines.features import SMALL_CONSTRAINED, variable_count
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.instance.constraints import Constraint, Count, Meetings, Pairwise
from rotasquare.engines.instance.instance import Instance
from rotasquare.engines.instance.limits import Limits
from rotasquare.engines.instance.objectives import Sum
from rotasquare.engines.task import Task
from rotasquare.model.allocation import Allocation
from rotasquare.model.arrays import Ints, same_every_round, stored
from rotasquare.model.errors import InputError
from rotasquare.model.options import Stop
from rotasquare.planning.goal import floors_of
from rotasquare.planning.infeasibility.case import Case
from rotasquare.planning.infeasibility.counting import Argument, first_shortfall
from rotasquare.planning.infeasibility.counting.counts import Counts, Shortfall
from rotasquare.planning.runner import Runner

_Answer = Allocation | Literal[False] | None  # a schedule, a proof that none exists, or neither

_SEARCH_SHARE = 0.5  # of what is left, so that one hard question leaves room for others
_MOST_PAIRED = 20  # of a constraint on pairs, the agents that a sample takes


@dataclass(eq=False)
class Prover:
    budget: Budget
    in_doubt: bool = False  # whether a question was left open

    def shortfall(self, counts: Counts, argument: Argument | None = None) -> Shortfall | None:
        """What one argument finds, or the first of them all."""
        agents, items, rounds = counts.allowed.shape
        self.budget.charge(1e-3 + 5e-5 * len(counts.problem.rules) + 3e-8 * agents * (items + rounds))
        if argument is not None:
            return argument(counts)
        found = first_shortfall(counts)
        return None if found is None else found[1]

    def impossible_for_a_few(self, case: Case) -> bool:
        """Whether counting, or a search on one agent of each kind, gives a proof."""
        return self.shortfall(case.counts) is not None or self._search_sample(case)[0] is False

    def impossible(self, case: Case) -> bool:
        """Whether there is a proof. After False, a schedule exists unless `in_doubt` is set."""
        if self.shortfall(case.counts) is not None:
            return True
        if counting_is_exact(case) or not _notions_apply(case):
            return False
        answer, is_typical = self._search_sample(case)
        if answer is not False and not is_typical:
            answer = self._search(case, case.instance)
        self.in_doubt |= answer is None
        return answer is False

    def works(self, case: Case) -> bool:
        """Whether a schedule has been shown to exist: one that passes the audit, or by exact counting."""
        try:
            check_setting(case.problem, complete=case.options.complete)
        except InputError:
            return False
        if self.shortfall(case.counts) is not None or not _notions_apply(case):
            return False
        if counting_is_exact(case):
            return True
        found = self._search(case, case.instance)
        self.in_doubt |= found is None
        return isinstance(found, Allocation) and _is_valid(case, found)

    def nearest_to_floors(self, case: Case) -> Allocation | None:
        """An audited schedule whose worst shortfall under `at_least` is as small as could be found."""
        instance = _shuffled(case.instance)
        best = _incumbent(case, Task(instance, floors_of(instance, case.options)[0].objective))
        Runner().solve(best, self.budget.share(_SEARCH_SHARE))
        found = None if best.grid is None else instance.allocation(best.grid)
        return found if found is not None and _is_valid(case, found) else None

    def _search_sample(self, case: Case) -> tuple[_Answer, bool]:
        """The answer for one agent of each kind, and whether the others could simply copy theirs."""
        instance = case.instance
        kept = _one_of_each_kind(instance)
        if len(kept) == instance.shape[0]:
            return None, False
        seats, inside = case.counts.items, set(kept.tolist())
        is_typical = not (
            case.needs_values
            or (seats.minimum + seats.thresholds).any()
            or (seats.capacity < case.counts.eligible).any()
            or any(not one.personal and not inside.issuperset(one.involved.tolist()) for one in instance.hard)
        )
        plain = replace(case, options=replace(case.options, require=(), at_least=None))
        return self._search(plain, _among(instance, kept)), is_typical

    def _search(self, case: Case, instance: Instance) -> _Answer:
        """The first schedule ends the search."""
        if self.budget.spent():
            return None
        instance = _shuffled(instance)
        best = _incumbent(case, Task(instance, Sum(instance.weights), floors_of(instance, case.options)))
        # On a small task the integer model gets all the time, since only it can end with a proof of none.
        is_small = variable_count(best.task) <= SMALL_CONSTRAINED and bool(
            instance.limits.stints or not best.task.only_limits
        )
        budget = replace(self.budget.share(_SEARCH_SHARE), stop=_Found(best, self.budget.stop))
        Runner("exact" if is_small else "auto").solve(best, budget)
        return False if best.impossible else None if best.grid is None else instance.allocation(best.grid)


def _shuffled(instance: Instance) -> Instance:
    return replace(instance, constraints=instance.hard).shuffled(np.random.default_rng(0))


def _incumbent(case: Case, task: Task) -> Incumbent:
    def is_fair(grid: Ints) -> bool:
        return meets(case.problem, task.instance.allocation(grid), task.instance.require, case.past)

    return Incumbent(task, is_fair=is_fair)


@dataclass(frozen=True)
class _Found:
    best: Incumbent
    stop: Stop | None

    def is_set(self) -> bool:
        return self.best.grid is not None or (self.stop is not None and self.stop.is_set())


def _is_valid(case: Case, allocation: Allocation) -> bool:
    return not violations(case.problem, allocation, complete=case.options.complete, past=case.past)


def counting_is_exact(case: Case) -> bool:
    """With no constraint and all rounds alike, any choice of items that counting allows can be dealt out."""
    instance, side = case.instance, case.counts.items
    return not (
        instance.hard
        or instance.absorbed
        or (case.problem.length > 1).any()
        or instance.thresholds.any()
        or case.frozen.any()
        or case.needs_values
    ) and all(map(same_every_round, (side.capacity, side.minimum)))


def _notions_apply(case: Case) -> bool:
    """Lifting a ban can open a cell with a negative value, for which most notions have no meaning."""
    try:
        check_requirable(case.problem, case.options.require, past=case.past)
    except InputError:
        return False
    return True


def _one_of_each_kind(instance: Instance) -> Ints:
    """An agent for each set of limits and personal constraints, and those whom pairs tie to each other."""
    limits, agents = instance.limits, instance.shape[0]
    cells = (stored(mask).reshape(agents, -1) for mask in (limits.allowed, instance.open))
    rows = [*cells, limits.round_due, limits.item_due]
    traits: list[list[object]] = [[row.tobytes()] for row in np.packbits(np.hstack(rows), axis=1)]
    paired: set[int] = set()
    for number, one in enumerate(instance.hard):
        if isinstance(one, Pairwise):
            paired.update(one.agents[:_MOST_PAIRED].tolist(), one.others[:_MOST_PAIRED].tolist())
        elif one.personal and len(one.agents) < agents:
            for agent in one.agents.tolist():
                traits[agent].append(number)
    kinds = {tuple(trait): agent for agent, trait in enumerate(traits)}
    return np.array(sorted(paired.union(kinds.values())))


def _among(instance: Instance, kept: Ints) -> Instance:
    """Only these agents, and nothing that needs the others. If that is impossible, so is the instance."""
    limits, stints = instance.limits, instance.limits.stints
    stints = stints and replace(stints, span=stints.span[kept], filled=stints.filled[kept])
    own = limits.allowed[kept], limits.round_due[kept], limits.item_due[kept]
    frozen = np.zeros(instance.shape[2], np.bool_) if instance.past is None else instance.past.frozen
    return replace(
        instance.relaxed(),
        weights=instance.weights[kept],
        open=instance.open[kept],
        due=instance.due[kept],
        limits=Limits(*own, instance.open[kept].sum(axis=0) * frozen, limits.high, stints).tightened(),
        constraints=tuple(_restricted(instance, kept)),
        past=None,
    )


def _restricted(instance: Instance, kept: Ints) -> Iterator[Constraint]:
    places = np.full(instance.shape[0], -1)
    places[kept] = np.arange(len(kept))
    for one in instance.hard:
        inside = places[one.agents] >= 0
        if isinstance(one, Count):
            one = replace(one, low=one.low[inside], high=one.high[inside])
        if isinstance(one, Meetings) and one.prior is not None:
            one = replace(one, prior=one.prior[kept])
        if isinstance(one, Pairwise):
            one = replace(one, others=places[np.intersect1d(one.others, kept)])
        if inside.any() and (one.personal or isinstance(one, Pairwise)):
            yield replace(one, agents=places[one.agents[inside]])

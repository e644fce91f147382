"""Plans, or the objectives, side by side."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from rotasquare.deciding.figures import Figures, Plan, figures_of, scores_of, standing
from rotasquare.deciding.searches import after_history, audited, planned_with, searching
from rotasquare.deciding.views import Answer, Block, Chart, Table
from rotasquare.model.allocation import IDLE, Allocation, to_grid
from rotasquare.model.arrays import Ints
from rotasquare.model.checks import several
from rotasquare.model.errors import InputError, one_of
from rotasquare.model.options import OBJECTIVES
from rotasquare.model.problem import Problem
from rotasquare.model.result import Result
from rotasquare.model.verdicts import Audit
from rotasquare.model.words import figure, people
from rotasquare.reports.summary.choices import ordinal

_USUAL = ("utilitarian", "egalitarian", "leximin", "rank-maximal", "generous")
_RANKS_CHARTED = 4  # the last of them takes in all lower ones
_MOST_LISTED = 10


@dataclass(frozen=True)
class ComparedPlan:
    """One plan of a comparison. The last three counts are against the first plan that has a schedule."""

    name: str
    status: str  # as a result's; for a schedule that was given, `valid` or `invalid`
    plan: Plan = field(repr=False)
    figures: Figures | None = None  # None with no schedule
    differ: int | None = None  # people
    better_off: int | None = None
    worse_off: int | None = None


@dataclass(frozen=True)
class Difference:
    """Someone whose schedule is not the same in all plans: by plan, their item in each round, and score."""

    agent: str
    items: Mapping[str, tuple[str | None, ...]]
    scores: Mapping[str, float]


@dataclass(frozen=True)
class Comparison(Answer):
    """What `compare` returns. `differences` has those whose scores differ most first."""

    problem: Problem = field(repr=False)
    plans: tuple[ComparedPlan, ...]
    differences: tuple[Difference, ...] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        plans = [
            {"name": one.name, "status": one.status}
            | (asdict(one.figures) if one.figures else dict.fromkeys(Figures.__annotations__))
            | {"differ": one.differ, "better_off": one.better_off, "worse_off": one.worse_off}
            | {"violations": getattr(one.plan, "violations", [])}
            for one in self.plans
        ]
        return {
            "rounds": self.problem.rounds,
            "plans": plans,
            "differences": list(map(asdict, self.differences)),
        }

    def _title(self) -> str:
        return f"{len(self.plans)} plans side by side"

    def _blocks(self) -> Iterator[Block]:
        found = {one.name: one.figures for one in self.plans if one.figures}
        yield Table("Figures", ["", *(one.name for one in self.plans)], list(self._rows()), numeric=True)
        if any(any(one.by_rank) for one in found.values()):
            yield _chart(found)
        for one in self.plans:
            if isinstance(one.plan, Result) and one.plan.explanation:
                yield f"{one.name}: {one.plan.explanation.message}"
            elif not isinstance(one.plan, Result) and (faults := one.plan.violations):
                yield f"{one.name} is not valid: {faults[0]}" + f" (and {len(faults) - 1:,} more)" * (
                    len(faults) > 1
                )
        if self.differences:
            rows = [
                [one.agent, name, figure(one.scores[name]), ", ".join(item or "-" for item in items)]
                for one in self.differences
                for name, items in _unlike(one.items).items()
            ]
            caption = f"Who differs ({people(len(self.differences))})"
            yield Table(caption, ["Name", "Plan", "Score", "Schedule"], rows, most=_MOST_LISTED)
        elif len(found) > 1:
            yield "Nobody differs: the schedules are the same."

    def _rows(self) -> Iterator[list[str]]:
        yield ["Status", *(one.status for one in self.plans)]
        labels = {
            "total": "Total",
            "penalty": "Penalty, counted in that",
            "worst_off": "Lowest score",
            "first_choices": "First choices",
            "unasked": "Unasked placements",
            "people_with_unasked": "People given any",
        }
        for name, label in labels.items():
            numbers = [getattr(one.figures, name, None) for one in self.plans]
            if any(numbers) or name != "penalty":
                yield [label, *map(_cell, numbers)]
        for name, label in {
            "differ": "People who differ",
            "better_off": "Better off",
            "worse_off": "Worse off",
        }.items():
            yield [label, *(_cell(getattr(one, name)) for one in self.plans)]


def compare(
    problem: Problem,
    plans: Mapping[str, Result | Allocation | Audit] | Iterable[Result | Allocation | Audit] = (),
    *,
    objectives: Iterable[str] | str = (),
    time_limit: float = 30,
    **options: Any,
) -> Comparison:
    """Sets plans side by side, each judged under this problem.

    Args:
        plans: results, allocations or audits of this problem; by name, or in a list.
        objectives: plans to make, and set beside those. With fewer than two in all, the five usual ones.
        time_limit: seconds for all the searches together.
        options: other keywords of `solve`.

    Examples:
        >>> problem = rs.Problem([[9, 4], [6, 2]], rounds=1)
        >>> both = rs.compare(problem, objectives=["utilitarian", "egalitarian"])
        >>> [(plan.figures.total, plan.figures.worst_off) for plan in both.plans]
        [(11, 2), (10, 4)]
    """
    problem = after_history(problem, options)
    if isinstance(plans, Result | Allocation):
        plans = [plans]
    given = plans if isinstance(plans, Mapping) else {f"Plan {n}": plan for n, plan in enumerate(plans, 1)}
    goals = list(dict.fromkeys(one_of("objective", name, OBJECTIVES) for name in several(objectives)))
    if len(given) + len(goals) < 2:
        goals = list(dict.fromkeys([*goals, *_USUAL]))
    for name in set(given).intersection(goals):
        raise InputError(f'A plan is called "{name}", like an objective. Give it another name.')
    judged: dict[str, Plan] = {
        str(name): plan if isinstance(plan, Audit) else audited(problem, plan, options | planned_with(plan))
        for name, plan in given.items()
    }
    with searching(time_limit, options) as searches:
        for done, goal in enumerate(goals):
            judged[goal] = made = searches.run(problem, 1 / (len(goals) - done), objective=goal)
            if made.status == "infeasible":  # then it is so for every objective
                break
    return _side_by_side(
        problem, judged | {goal: _best_for(goal, judged, goals) for goal in goals if goal in judged}
    )


def _best_for(goal: str, plans: Mapping[str, Plan], goals: list[str]) -> Plan:
    """Where a search was cut short, another objective's may have found a better plan for this one too."""
    own, found = (
        plans[goal],
        [plans[name] for name in goals if name in plans and plans[name].allocation is not None],
    )
    if not found or (isinstance(own, Result) and own.status == "optimal"):
        return own
    best = max(found, key=lambda plan: (standing(plan, goal), plan is own))
    return replace(best, status="feasible") if isinstance(best, Result) else best


def _side_by_side(problem: Problem, plans: dict[str, Plan]) -> Comparison:
    shape = problem.values.shape
    grids = {
        name: to_grid(plan.allocation, shape) for name, plan in plans.items() if plan.allocation is not None
    }
    scores = {name: scores_of(plans[name]) for name in grids}
    first, compared = next(iter(grids), ""), []
    for name, plan in plans.items():
        status = plan.status if isinstance(plan, Result) else "invalid" if plan.violations else "valid"
        counts: list[int] = []
        if name in grids and name != first:
            masks = (
                (grids[name] != grids[first]).any(axis=1),
                scores[name] > scores[first],
                scores[name] < scores[first],
            )
            counts = [int(mask.sum()) for mask in masks]
        compared.append(
            ComparedPlan(name, status, plan, figures_of(plan) if name in grids else None, *counts)
        )
    return Comparison(problem, tuple(compared), tuple(_differences(problem, plans, grids)) if grids else ())


def _differences(problem: Problem, plans: dict[str, Plan], grids: dict[str, Ints]) -> Iterator[Difference]:
    stack = np.array(list(grids.values()))
    agents = np.flatnonzero((stack != stack[0]).any(axis=(0, 2)))
    spread = np.ptp([scores_of(plans[name]) for name in grids], axis=0)
    for agent in agents[np.argsort(-spread[agents], kind="stable")].tolist():
        who = problem.agents[agent]
        items = {
            name: tuple(None if item == IDLE else problem.items[item] for item in grid[agent].tolist())
            for name, grid in grids.items()
        }
        yield Difference(who, items, {name: plans[name].utilities[who] for name in grids})


def _unlike(items: Mapping[str, tuple[str | None, ...]]) -> dict[str, tuple[str | None, ...]]:
    """The first plan's schedule, and those that are not the same as it."""
    first = next(iter(items))
    return {name: row for name, row in items.items() if name == first or row != items[first]}


def _chart(figures: Mapping[str, Figures]) -> Chart:
    lowest = max(len(one.by_rank) for one in figures.values())
    shown = min(lowest, _RANKS_CHARTED)
    parts = [f"{ordinal(rank)} choice" for rank in range(1, shown + 1)]
    parts[-1] += " or lower" * (lowest > shown)
    bars = []
    for name, one in figures.items():
        counts = [*one.by_rank, *[0] * lowest]
        bars.append((name, [*counts[: shown - 1], sum(counts[shown - 1 :]), one.unasked]))
    return Chart("Which choices people got", [*parts, "unasked"], bars)


def _cell(number: float | None) -> str:
    return "-" if number is None else figure(number)

"""A problem as one integer model with readable names, for other solvers."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise, product
from typing import Any

import numpy as np
from scipy import sparse

from rotasquare.audit.fairness import check_requirable
from rotasquare.audit.violations import check_setting
from rotasquare.engines.budget import Budget
from rotasquare.engines.instance.compile import compile_problem
from rotasquare.engines.instance.objectives import LOG_UNIT, ObjectiveBound, Positive, Sum
from rotasquare.engines.mip.encoding.formulation import formulate
from rotasquare.engines.mip.encoding.schedules import Encoding
from rotasquare.engines.mip.model import ABSENT, MOST_ENTRIES, Abandoned
from rotasquare.engines.mip.program import UNLIMITED, Program
from rotasquare.engines.task import Task
from rotasquare.model.arrays import Floats, Ints, Mask
from rotasquare.model.errors import InputError
from rotasquare.model.messages import Option
from rotasquare.model.options import Options, check_floors
from rotasquare.model.problem import Problem
from rotasquare.model.result import Result
from rotasquare.planning.goal import Goal, goal_of
from rotasquare.planning.solutions import tying_bounds
from rotasquare.planning.solve import solve

_LONGEST_WORD = 24  # some readers take names of 100 characters at most
_LARGEST_WHOLE = 10**5  # a larger coefficient or range would be lost in a solver's tolerances


@dataclass(frozen=True, eq=False)
class NamedModel:
    """Maximise `objective @ x`. A row's missing limit is infinite."""

    variables: list[str]
    objective: Floats
    low: Floats
    high: Floats
    whole: Mask
    rows: list[str]
    row_low: Floats
    row_high: Floats
    matrix: sparse.csr_array


def named_model(problem: Problem, *, at_least: Any, **asked: Any) -> NamedModel:
    """The model whose optimum is the `value` that `solve` gives; for `nash`, the product's logarithm."""
    options = Options(at_least=check_floors(at_least, problem.agents), **asked)
    check_setting(problem, complete=options.complete)
    check_requirable(problem, options.require)
    instance = compile_problem(problem, complete=options.complete, require=options.require)
    goal = goal_of(problem, instance, options)
    earlier = _earlier_stages(goal, partial(solve, problem, at_least=at_least, **asked))
    try:
        formulation = formulate(
            Task(goal.instance, goal.headline, goal.bounds + earlier), Budget(), None, every_row=True
        )
    except Abandoned:
        raise InputError(
            f"This problem's model is too large: it has over {MOST_ENTRIES:,} coefficients."
        ) from None
    if formulation.encoding.lazy:
        raise InputError(
            "A linear model of a product needs utilities in a few thousand steps. Round the values."
        )
    program, unit = formulation.program, float(instance.scale.unit)
    names = _Names(problem, formulation.encoding, program).both()
    if options.objective != "nash":
        worth = unit if goal.headline.gains is instance.weights else 1  # the others count placements
        return _one_sided(_in_values(program, unit, worth, *names))
    model = _one_sided(_in_values(program, 1 / LOG_UNIT, 1 / LOG_UNIT, *names))
    factors = sum(bound.least for bound in earlier if isinstance(bound.objective, Positive))
    return _with_constant(model, "log_of_unit", 1, factors * math.log(unit), np.zeros(len(model.rows)))


def _earlier_stages(goal: Goal, search: Callable[[], Result]) -> tuple[ObjectiveBound, ...]:
    """A file has one objective, so what ranks above it is solved here, and becomes rows."""
    parts = [place for place, level in enumerate(goal.levels) if level.offset is not None]
    earlier = goal.levels[: parts[0]] if len(parts) == 1 and goal.tiers is None else goal.levels
    if not earlier or (result := search()).status == "infeasible":
        return ()
    if result.allocation is not None:
        bounds = tying_bounds(goal, earlier, result.to_array())
        if result.status == "optimal" or all(map(_is_unbeatable, bounds)):
            return bounds
    raise InputError(
        "The model needs the optimum of the goal's earlier stages, which was not proved in time. Raise ",
        Option("time_limit"),
        ".",
    )


def _is_unbeatable(bound: ObjectiveBound) -> bool:
    """Whether it asks for no penalty at all, or for everyone to earn something."""
    if isinstance(bound.objective, Positive):
        return bound.floors is not None
    return isinstance(bound.objective, Sum) and bound.least == 0 and not bound.objective.gains.any()


def _in_values(
    program: Program, unit: float, worth: float, variables: list[str], rows: list[str]
) -> NamedModel:
    """Scales the objective by `worth`, and the variables and rows that hold huge weights by `unit`."""
    wide = np.maximum(np.abs(program.low), np.abs(program.high)) > _LARGEST_WHOLE
    steps = np.where(wide, 1 / unit, 1.0)
    coefficients = program.coefficients * steps[program.columns]
    large = np.bincount(program.rows, np.abs(coefficients) > _LARGEST_WHOLE, len(rows)) > 0
    factors = np.where(large, unit, 1.0)
    row_low, row_high = (
        np.where(np.abs(side) >= UNLIMITED, np.copysign(np.inf, side), side * factors)
        for side in (program.row_low, program.row_high)
    )
    return NamedModel(
        variables=variables,
        objective=program.objective * steps * worth,
        low=program.low / steps,
        high=np.maximum(program.low, program.high)
        / steps,  # where a cell's limits contradict, so do its rows
        whole=~wide,
        rows=rows,
        row_low=row_low,
        row_high=row_high,
        matrix=sparse.csr_array(
            (coefficients * factors[program.rows], program.columns, program.row_starts),
            (len(rows), len(variables)),
        ),
    )


def _one_sided(model: NamedModel) -> NamedModel:
    """Gives each limit that can bind a row of its own, since an MPS range cannot say that two contradict.

    Readers also refuse a row or a model with no variable. Those get one that is fixed at 0.
    """
    matrix, low, high = model.matrix, model.row_low, model.row_high
    rising, falling = matrix.maximum(0), matrix.minimum(0)
    lower = rising @ model.low + falling @ model.high < low
    upper = rising @ model.high + falling @ model.low > high
    equal = (low == high) & (lower | upper)
    rows, kinds = np.nonzero(np.column_stack([equal, lower & ~equal, upper & ~equal]))
    endings = np.where((lower & upper & ~equal)[rows], np.array(["", ".min", ".max"])[kinds], "")
    model = replace(
        model,
        rows=[model.rows[row] + ending for row, ending in zip(rows.tolist(), endings.tolist(), strict=True)],
        row_low=np.where(kinds == 2, -np.inf, low[rows]),
        row_high=np.where(kinds == 1, np.inf, high[rows]),
        matrix=matrix[rows],
    )
    empty = np.diff(model.matrix.indptr) == 0
    return (
        model if model.variables and not empty.any() else _with_constant(model, "nothing", 0, 0, 1.0 * empty)
    )


def _with_constant(model: NamedModel, name: str, value: int, worth: float, column: Floats) -> NamedModel:
    return replace(
        model,
        variables=[*model.variables, name],
        objective=np.append(model.objective, worth),
        low=np.append(model.low, value),
        high=np.append(model.high, value),
        whole=np.append(model.whole, True),
        matrix=sparse.hstack([model.matrix, sparse.csr_array(column[:, None])], format="csr"),
    )


class _Names:
    """Names from the model's labels, and from the agents, items and rounds that each part is about."""

    def __init__(self, problem: Problem, encoding: Encoding, program: Program) -> None:
        self._problem, self._encoding, self._program = problem, encoding, program
        self._axes = {
            f"{noun}s": _unique(
                _word(name) or f"{noun}{place}"
                for place, name in enumerate(getattr(problem, f"{noun}s"), start=1)
            )
            for noun in ("agent", "item", "round")
        }

    def both(self) -> tuple[list[str], list[str]]:
        """Of the variables, and of the rows."""
        model, variables, rows = self._encoding.model, [], []
        about = np.full((model.size, 3), ABSENT)
        for table in (self._encoding.placed, self._encoding.starts):
            about[table[table != ABSENT]] = np.argwhere(table != ABSENT)
        shared = self._shared(about)
        marks = [*model.labels, ("", (), model.size, model.row_count)]
        for (label, axes, first, first_row), (_, _, end, end_row) in pairwise(marks):
            title = label if isinstance(label, str) else f"rule{label + 1}_{self._problem.rules[label].kind}"
            variables += [f"{title}_aux"] * (end - first)
            if axes and math.prod(len(self._axes[axis]) for axis in axes) == end_row - first_row:
                rows += [_applied(title, names) for names in product(*map(self._axes.__getitem__, axes))]
            else:
                rows += [
                    _applied(title, self._words(places)) for places in shared[first_row:end_row].tolist()
                ]
        for title, table in (("at", self._encoding.placed), ("x", self._encoding.starts)):
            for variable in table[table != ABSENT].tolist():
                variables[variable] = _applied(title, self._words(about[variable].tolist()))
        if utilities := self._encoding.known_earnings.get(id(self._encoding.instance.weights)):
            for variable, name in zip(utilities.variables.tolist(), self._axes["agents"], strict=True):
                variables[variable] = _applied("utility", [name])
        return _unique(variables), _unique(rows)

    def _shared(self, about: Ints) -> Ints:
        """[row, 3]: the agent, item and round that all of a row's placements have in common, or ABSENT."""
        program = self._program
        places = about[program.columns]
        known = places[:, 0] != ABSENT
        least, most = (np.full((len(program.row_low), 3), start) for start in (UNLIMITED, ABSENT))
        np.minimum.at(least, program.rows[known], places[known])
        np.maximum.at(most, program.rows[known], places[known])
        return np.where(least == most, most, ABSENT)

    def _words(self, places: list[int]) -> list[str]:
        return [names[at] for names, at in zip(self._axes.values(), places, strict=True) if at != ABSENT]


def _applied(title: str, words: Sequence[str]) -> str:
    return f"{title}({','.join(words)})" if words else title


def _word(name: str) -> str:
    """Only what every reader of these formats takes: ASCII letters, digits and underscores."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[:_LONGEST_WORD]


def _unique(names: Iterable[str]) -> list[str]:
    """Numbers the names that repeat."""
    listed = list(names)
    totals, seen = Counter(listed), Counter[str]()
    for place, name in enumerate(listed):
        seen[name] += 1
        if totals[name] > 1:
            listed[place] = f"{name}.{seen[name]}"
    return listed

"""A problem with rules as a plain CP-SAT model, written as its manual would have it."""

import itertools

import numpy as np
from ortools.sat.python import cp_model
from scipy.optimize import linear_sum_assignment

import rotasquare as rs
from rotasquare.model.problem import indexed_rules

_KINDS = ("pin", "ban", "quota", "together", "apart", "optional")
_STATUSES = {cp_model.OPTIMAL: "optimal", cp_model.FEASIBLE: "feasible", cp_model.INFEASIBLE: "infeasible"}


def plain_cp_sat(
    problem: rs.Problem, seconds: float, *, workers: int = 8
) -> tuple[str, float | None, float | None]:
    """The status, value and bound of the best complete schedule. `seconds` leaves out building the model."""
    for rule in problem.rules:
        if rule.kind not in _KINDS:
            raise ValueError(f"The plain model has no {rule.kind} rule.")
    model = cp_model.CpModel()
    x = np.empty(problem.values.shape, dtype=object)
    for triple in np.ndindex(x.shape):
        x[triple] = model.new_bool_var("")
    is_open = _open_cells(problem)
    _add_agents(model, x, is_open)
    _add_seats(model, x, problem)
    _add_rules(model, x, problem, is_open)
    model.maximize(cp_model.LinearExpr.weighted_sum(list(x.flat), problem.values.ravel().tolist()))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    status = _STATUSES.get(solver.solve(model), "unknown")
    if status not in ("optimal", "feasible"):
        return status, None, None
    return status, solver.objective_value, solver.best_objective_bound


def _sum(variables: np.ndarray) -> cp_model.LinearExpr:
    return cp_model.LinearExpr.sum(list(variables.flat))


def _cells_of(problem: rs.Problem, kind: str) -> np.ndarray:
    cells = np.zeros(problem.values.shape, dtype=bool)
    for rule in indexed_rules(problem):
        if rule.rule.kind == kind:
            cells[np.ix_(rule.agents, rule.items, rule.rounds)] = True
    return cells


def _open_cells(problem: rs.Problem) -> np.ndarray:
    return (problem.capacity > 0) & ~_cells_of(problem, "ban")


def _add_agents(model: cp_model.CpModel, x: np.ndarray, is_open: np.ndarray) -> None:
    for own, cells in zip(x, is_open, strict=True):
        due = int(cells[linear_sum_assignment(cells, maximize=True)].sum())
        for lines in (own, own.T):
            for line in lines:
                (model.add_exactly_one if due == len(lines) else model.add_at_most_one)(list(line))
        if due not in own.shape:
            model.add(_sum(own) == due)
        model.add(_sum(own[~cells]) == 0)


def _add_seats(model: cp_model.CpModel, x: np.ndarray, problem: rs.Problem) -> None:
    optional = _cells_of(problem, "optional")[0]
    for item, when in np.argwhere(problem.capacity > 0):
        low, high = int(problem.minimum[item, when]), int(problem.capacity[item, when])
        runs = model.new_bool_var("") if optional[item, when] else 1
        model.add(_sum(x[:, item, when]) >= low * runs)
        model.add(_sum(x[:, item, when]) <= high * runs)


def _add_rules(model: cp_model.CpModel, x: np.ndarray, problem: rs.Problem, is_open: np.ndarray) -> None:
    present = is_open.any(axis=1)
    for rule in indexed_rules(problem):
        kind = rule.rule.kind
        if kind in ("pin", "quota"):
            low, high = (
                (1, 1) if kind == "pin" else (rule.low, x.shape[1] if rule.high is None else rule.high)
            )
            for agent in rule.agents:
                model.add_linear_constraint(_sum(x[agent][np.ix_(rule.items, rule.rounds)]), low, high)
        for (one, other), (item, when) in itertools.product(rule.pairs(), np.ndindex(x.shape[1:])):
            if kind == "apart":
                model.add_at_most_one(x[one, item, when], x[other, item, when])
            elif present[one, when] and present[other, when]:
                model.add(x[one, item, when] == x[other, item, when])

"""The peers, each on the plain 0/1 model with its default search. Building the model is not timed."""

import time
from dataclasses import dataclass

import numpy as np
from scipy import sparse

import rotasquare as rs
from rotasquare.model.problem import indexed_rules

CP_SAT_WORKERS = 8  # with fewer, CP-SAT leaves out its neighbourhood searches


@dataclass
class Plain:
    """Maximise `objective` over whole numbers between `low` and `high`, with rows between their limits."""

    objective: np.ndarray
    low: np.ndarray
    high: np.ndarray
    rows: sparse.csr_array
    row_low: np.ndarray
    row_high: np.ndarray


def plain_model(problem: rs.Problem, *, egalitarian: bool = False, complete: bool = True) -> Plain:
    """One variable for each triple. Bans must leave every agent their full number of placements."""
    agents, items, rounds = problem.values.shape
    x = np.arange(problem.values.size).reshape(problem.values.shape)
    low, high, blocks = np.zeros(x.size), np.ones(x.size), []

    def add(variables, least, most, coefficients=1) -> None:
        """A row for each run along the last axis."""
        count = variables.size // variables.shape[-1]
        flat = np.broadcast_to(coefficients, variables.shape).ravel()
        limits = (np.broadcast_to(limit, variables.shape[:-1]).ravel() for limit in (least, most))
        blocks.append((np.repeat(np.arange(count), variables.shape[-1]), variables.ravel(), flat, *limits))

    def more_variables(count: int, least: float, most: float) -> np.ndarray:
        nonlocal low, high
        low, high = np.append(low, np.full(count, least)), np.append(high, np.full(count, most))
        return np.arange(len(low) - count, len(low))

    add(x.transpose(0, 2, 1), int(complete and items >= rounds), 1)
    add(x, int(complete and rounds >= items), 1)
    cells = x.transpose(1, 2, 0)
    if any(rule.kind == "optional" for rule in problem.rules):
        with_runs = np.dstack([cells, more_variables(items * rounds, 0, 1).reshape(items, rounds)])
        add(with_runs, -np.inf, 0, np.dstack([np.ones(cells.shape), -problem.capacity]))
        add(with_runs, 0, np.inf, np.dstack([np.ones(cells.shape), -problem.minimum]))
    else:
        add(cells, problem.minimum, problem.capacity)
    for rule in indexed_rules(problem):
        named, kind = x[np.ix_(rule.agents, rule.items, rule.rounds)], rule.rule.kind
        if kind == "ban":
            high[named] = 0
        elif kind in ("pin", "quota"):
            add(named.reshape(len(named), -1), *((1, 1) if kind == "pin" else (rule.low, rule.high)))
        elif kind in ("together", "apart"):
            pairs = np.moveaxis(x[np.array(rule.pairs())], 1, -1)
            add(pairs, 0, *((0, [1, -1]) if kind == "together" else (1, 1)))
        elif kind != "optional":
            raise ValueError(f"The plain model has no {kind} rule.")

    values = problem.values.reshape(agents, -1)
    if egalitarian:
        reach = np.abs(values).max() * rounds
        with_least = np.column_stack(
            [x.reshape(agents, -1), np.repeat(more_variables(1, -reach, reach), agents)]
        )
        add(with_least, 0, np.inf, np.column_stack([values, np.full(agents, -1)]))
    objective = np.zeros(len(low))
    objective[slice(-1, None) if egalitarian else slice(x.size)] = 1 if egalitarian else values.ravel()
    rows = [
        sparse.csr_array((data, (row, column)), (len(least), len(low)))
        for row, column, data, least, _ in blocks
    ]
    limits = (np.concatenate([block[side] for block in blocks]).astype(float) for side in (3, 4))
    return Plain(objective, low, high, sparse.vstack(rows, format="csr"), *limits)


def highs(model: Plain, seconds: float, found) -> bool:
    """Calls `found(seconds, value)` on each better schedule. Returns whether the last was proved best."""
    import highspy

    solver, rows = highspy.Highs(), model.rows
    for option, value in {"output_flag": False, "time_limit": float(seconds), "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(option, value)
    solver.passModel(
        *(
            rows.shape[1],
            rows.shape[0],
            rows.nnz,
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMaximize),
        ),
        *(0.0, model.objective, model.low, model.high, model.row_low, model.row_high),
        *(rows.indptr[:-1], rows.indices, rows.data.astype(float), np.ones(rows.shape[1], np.int32)),
    )
    solver.cbMipImprovingSolution += lambda event: found(
        time.monotonic() - started, event.data_out.objective_function_value
    )
    started = time.monotonic()
    found(0, None)
    solver.run()
    if solver.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        found(time.monotonic() - started, solver.getInfo().objective_function_value)
    return solver.getModelStatus() == highspy.HighsModelStatus.kOptimal


def cp_sat(model: Plain, seconds: float, found) -> bool:
    """As `highs`. The values must be whole numbers."""
    from ortools.sat.python import cp_model

    built, rows, weighted = cp_model.CpModel(), model.rows, cp_model.LinearExpr.weighted_sum
    variables = np.array(
        [built.new_int_var(int(low), int(high), "") for low, high in zip(model.low, model.high, strict=True)]
    )
    limits = (
        np.clip(limit, -(2**40), 2**40).astype(np.int64).tolist() for limit in (model.row_low, model.row_high)
    )
    for start, end, least, most in zip(rows.indptr[:-1], rows.indptr[1:], *limits, strict=True):
        terms = variables[rows.indices[start:end]].tolist(), rows.data[start:end].astype(np.int64).tolist()
        built.add_linear_constraint(weighted(*terms), least, most)
    built.maximize(weighted(variables.tolist(), model.objective.astype(np.int64).tolist()))

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            found(time.monotonic() - started, self.objective_value)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, CP_SAT_WORKERS
    started = time.monotonic()
    found(0, None)
    return solver.solve(built, Listener()) == cp_model.OPTIMAL

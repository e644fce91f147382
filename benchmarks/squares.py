"""Completes and extends the public Latin squares, beside CP-SAT on a plain model.

usage: python -m benchmarks.squares DATA_FOLDER [--sets qwh color03 qc] [--solvers rotasquare cp-sat] ...

DATA_FOLDER, or its `squares` folder, holds the `.pls` files and `best_known.csv`.
"""

import argparse
import csv
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

import rotasquare as rs
from rotasquare.model.arrays import Ints
from rotasquare.reading.square import read_square

SOLVERS = ("rotasquare", "cp-sat")
PEER_WORKERS = 8  # with fewer, CP-SAT leaves out most of its strategies


@dataclass(frozen=True)
class Set:
    title: str
    pattern: str
    seconds: float
    most: bool
    target: str


SETS = {
    "qwh": Set("QWH", "QWH-*", 20, False, "all 16"),
    "color03": Set("COLOR03", "q[gw]*", 60, False, "17 of 19"),
    "qc": Set("QC with 70 or 80% given", "QC-*-[78]0-*", 60, True, "99.85% on average, none under 99.6%"),
}


@dataclass(frozen=True)
class Run:
    filled: int | None
    bound: int | None
    seconds: float


Solver = Callable[[Ints, bool, float, int], tuple[Ints | None, int | None]]


def ours(given: Ints, most: bool, seconds: float, seed: int) -> tuple[Ints | None, int | None]:
    result = (rs.extend_square if most else rs.complete_square)(given, time_limit=seconds, seed=seed)
    return result.grid, result.bound


def peer(given: Ints, most: bool, seconds: float, seed: int) -> tuple[Ints | None, int | None]:
    """A Boolean for each triple that clashes with no given cell. Building the model counts as its time."""
    from ortools.sat.python import cp_model

    started, model = time.perf_counter(), cp_model.CpModel()
    chosen, lines = {}, {}
    for row, column in np.argwhere(given < 0).tolist():
        for symbol in sorted(set(range(len(given))) - {*given[row].tolist(), *given[:, column].tolist()}):
            chosen[row, column, symbol] = variable = model.new_bool_var("")
            for line in ((row, column, None), (row, None, symbol), (None, column, symbol)):
                lines.setdefault(line, []).append(variable)
    for variables in lines.values():
        (model.add_at_most_one if most else model.add_exactly_one)(variables)
    if most:
        model.maximize(cp_model.LinearExpr.sum(list(chosen.values())))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(seconds - (time.perf_counter() - started), 0.01)
    solver.parameters.num_workers, solver.parameters.random_seed = PEER_WORKERS, seed
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, None
    grid = given.copy()
    for (row, column, symbol), variable in chosen.items():
        if solver.boolean_value(variable):
            grid[row, column] = symbol
    return grid, int((given >= 0).sum() + solver.best_objective_bound) if most else given.size


def shuffled(grid: Ints, seed: int) -> Ints:
    rng = np.random.default_rng(seed)
    rows, columns, symbols = (rng.permutation(len(grid)) for _ in range(3))
    return np.append(symbols, -1)[grid[np.ix_(rows, columns)]]


def measure(solver: Solver, given: Ints, most: bool, seconds: float, seed: int) -> Run:
    """Checks and counts the grid itself."""
    started = time.perf_counter()
    grid, bound = solver(given, most, seconds, seed)
    elapsed = time.perf_counter() - started
    if grid is None:
        return Run(None, bound, elapsed)
    assert (grid == given)[given >= 0].all() and grid.max() < len(grid)
    assert all(len(set(line[line >= 0])) == (line >= 0).sum() for line in [*grid, *grid.T])
    return Run(int((grid >= 0).sum()), bound, elapsed)


def describe(run: Run, best: int, most: bool) -> str:
    if not most or run.filled is None:
        return f"{run.seconds:.2f} s" if run.filled == best else f"none in {run.seconds:.0f} s"
    proof = "proved" if run.filled == run.bound else f"bound {run.bound}"
    return f"{run.filled} ({run.filled / best:.2%}), {proof}, {run.seconds:.1f} s"


def summarise(runs: Sequence[Run], bests: Sequence[int], most: bool) -> str:
    shares = np.array([(run.filled or 0) / best for run, best in zip(runs, bests, strict=True)])
    if most:
        return f"{shares.mean():.3%} on average, least {shares.min():.2%}"
    times = [run.seconds for run, share in zip(runs, shares, strict=True) if share == 1]
    return f"{len(times)} of {len(runs)}" + (f", slowest {max(times):.2f} s" if times else "")


def report(chosen: Set, folder: Path, options: argparse.Namespace) -> None:
    with (folder / "best_known.csv").open(newline="") as file:
        bests = {
            row["instance"]: int(row["best_known_filled"])
            for row in csv.DictReader(file)
            if fnmatchcase(row["instance"], chosen.pattern) and options.only in row["instance"]
        }
    if not bests:
        return
    limits = {"rotasquare": options.time_limit, "cp-sat": options.peer_time_limit}
    limits = {name: limits[name] or chosen.seconds for name in options.solvers}
    print(
        f"\n### {chosen.title}\n\nTarget: {chosen.target}, in {chosen.seconds} s each. Seed {options.seed}.\n"
    )
    _row(["Square", "Best known", *(f"{name}, {seconds:g} s" for name, seconds in limits.items())])
    _row(["---"] * (2 + len(limits)))
    runs: dict[str, list[Run]] = {name: [] for name in limits}
    for instance, best in bests.items():
        given = shuffled(read_square(folder / f"{instance}.pls").grid, options.seed)
        for name, seconds in limits.items():
            solver = ours if name == "rotasquare" else peer
            runs[name].append(measure(solver, given, chosen.most, seconds, options.seed))
        _row([f"`{instance}`", str(best), *(describe(done[-1], best, chosen.most) for done in runs.values())])
    _row(["**All**", "", *(summarise(done, list(bests.values()), chosen.most) for done in runs.values())])


def _row(cells: Sequence[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, metavar="DATA_FOLDER")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS)
    parser.add_argument("--only", default="", metavar="TEXT", help="only squares whose name holds this")
    parser.add_argument("--time-limit", type=float, metavar="S", help="for rotasquare; default: the set's")
    parser.add_argument("--peer-time-limit", type=float, metavar="S", help="for CP-SAT; default: the set's")
    parser.add_argument("--seed", type=int, default=0, help="of the shuffle and of the solvers")
    options = parser.parse_args()
    folder = options.folder / "squares" if (options.folder / "squares").is_dir() else options.folder
    if not (folder / "best_known.csv").is_file():
        parser.error(f"there is no best_known.csv in {folder}")
    import rotasquare.squares._compiled  # noqa: F401  (so that no square pays for compiling or loading)

    for name in options.sets:
        report(SETS[name], folder, options)


if __name__ == "__main__":
    main()

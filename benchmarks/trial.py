"""One solver on one instance."""

import math
import os
import resource
import sys
import time
from contextlib import suppress
from pathlib import Path

import rotasquare as rs
from benchmarks.cases import OURS, Case
from rotasquare.processes import call_in_child, parent
from rotasquare.scratch import scratch_folder

_WITH_LP = ("sum", "first run", "proof", "egalitarian", "leximin", "other")
_OLD_PLAN_SECONDS = 10
_TRACE_POINTS = 500


def measure(case: Case, solver: str, seed: int, data: Path | None) -> dict:
    if solver != OURS:
        return _peer(case, solver, seed, data)
    problem = case.build(seed, data)
    row = _first_run(case, problem, seed) if case.first_run else _ours(case, problem, seed, data)
    plain = case.group in _WITH_LP and not problem.rules and (problem.length == 1).all()
    return row | {"lp": call_in_child(_lp_value, problem, case.options) if plain else None}


def _ours(case: Case, problem: rs.Problem, seed: int, data: Path | None) -> dict:
    trace = []
    previous = rs.solve(case.before(seed, data), time_limit=_OLD_PLAN_SECONDS) if case.before else None
    started = time.monotonic()
    result = rs.solve(
        problem,
        previous=previous,
        time_limit=case.seconds,
        seed=seed,
        on_progress=lambda progress: trace.append((time.monotonic() - started, progress.value)),
        **case.options,
    )
    row = {name: getattr(result, name) for name in ("status", "value", "bound", "moves", "moves_bound")}
    return row | _timing(started, trace) | {"megabytes": _megabytes(), "found_by": result.method}


def _first_run(case: Case, problem: rs.Problem, seed: int) -> dict:
    import psutil

    assert "numba" not in sys.modules
    with scratch_folder() as cache:
        os.environ["NUMBA_CACHE_DIR"] = str(cache)
        try:
            return _ours(case, problem, seed, None)
        finally:
            del os.environ["NUMBA_CACHE_DIR"]
            for compiler in psutil.Process().children(recursive=True):  # it would slow the next run
                with suppress(psutil.NoSuchProcess):
                    compiler.kill()


def _peer(case: Case, solver: str, seed: int, data: Path | None) -> dict:
    """In a child that is ended soon after the limit, since HiGHS can overrun by minutes."""
    from benchmarks import peers

    model = peers.natural_model(case.build(seed, data), **case.options)
    limit, trace, started, proved, bound = case.seconds, [], math.inf, False, None

    def found(value: float | None) -> None:
        nonlocal started
        started = min(started, time.monotonic())
        trace.append((time.monotonic() - started, value))

    def overdue() -> bool:
        return time.monotonic() > started + 1.1 * limit + 1

    with suppress(TimeoutError):
        search = getattr(peers, solver.replace("-", "_"))
        proved, bound = call_in_child(search, model, limit, _tell, on_news=found, give_up=overdue)
    values = [round(value) for _, value in trace if value is not None]
    status = "optimal" if proved else "feasible" if values else "unknown"
    return {"status": status, "value": max(values, default=None), "bound": bound, **_timing(started, trace)}


def _tell(value: float | None) -> None:
    parent.tell(value)


def _timing(started: float, trace: list) -> dict:
    seconds, points = time.monotonic() - started, [(round(at, 3), v) for at, v in trace if v is not None]
    thinned = points[:: len(points) // _TRACE_POINTS + 1] + points[-1:]
    return {"seconds": round(seconds, 3), "first": points[0][0] if points else None, "trace": thinned}


def _lp_value(problem: rs.Problem, options: dict) -> float:
    """The utilitarian LP, taken much further than a search takes it; per agent for the other objectives."""
    from rotasquare.engines.budget import Budget
    from rotasquare.engines.instance.compile import compile_problem
    from rotasquare.engines.lp import _descent
    from rotasquare.engines.lp.relaxation import Relaxation

    instance = compile_problem(problem, complete=options.get("complete", True))
    relaxation = Relaxation(instance.weights, instance.limits, _descent)
    relaxation.converge(Budget(work=3), precision=0.01)
    return (
        relaxation.bound * float(instance.scale.unit) / (len(problem.agents) if "objective" in options else 1)
    )


def _megabytes() -> int:
    """This process's peak and its largest child's, together."""
    peak = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return round(peak / (2**20 if sys.platform == "darwin" else 2**10))

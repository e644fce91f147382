import os
import pickle
import signal
import subprocess
import sys
import threading
from collections import Counter

import numpy as np
import pytest

import rotasquare as rs
from rotasquare import families
from tests import brute
from tests.engines.tasks import shaped


def tight(n=12, seed=0):
    return families.uniform(n, seed)


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("objective", ["utilitarian", "egalitarian", "leximin"])
def test_every_objective_matches_brute_force(objective, method, request):
    if objective != "utilitarian":  # the same problems are impossible, for the same reasons
        request.getfixturevalue("unexplained")
    for seed in range(70):
        problem = brute.random_problem(seed, rules=[(), (), ("ban", "pin")][seed % 3])
        options = {"objective": objective, "complete": seed % 4 > 0}
        result, best = (
            rs.solve(problem, method=method, seed=seed, effort=500, **options),
            brute.optimum(problem, **options),
        )
        if best is None:
            assert (result.status, result.value, result.allocation) == ("infeasible", None, None), seed
        else:
            assert result.status == "optimal", seed
            assert brute.key(problem, result.allocation, objective) == pytest.approx(best, abs=1e-5), seed
            assert result.value <= result.bound == pytest.approx(best[0], abs=1e-5)


@pytest.mark.parametrize("objective", ["utilitarian", "egalitarian"])
def test_search_brackets_the_optimum(objective):
    for seed in range(50):
        problem, options = brute.random_problem(seed), {"objective": objective, "complete": seed % 4 > 0}
        result, best = (
            rs.solve(problem, method="search", effort=5, **options),
            brute.optimum(problem, **options),
        )
        if best is None:
            assert result.status in ("infeasible", "unknown"), seed
        else:
            assert result.value - 1e-9 <= best[0] <= result.bound + 1e-9, seed


@pytest.mark.parametrize("seed", range(12))
def test_auto_agrees_with_the_exact_model_on_larger_problems(seed):
    auto, exact = (rs.solve(shaped(seed), method=method, effort=3000) for method in ("auto", "exact"))
    assert auto.status == exact.status == "optimal" and auto.value == exact.value


def test_a_tight_square_is_proved():
    result = rs.solve(tight(10), effort=1000)
    assert (result.status, result.value, result.gap) == ("optimal", 8061, 0)


@pytest.mark.parametrize("factor", [1000, 0.001])
def test_scaling_the_values_changes_nothing(factor):
    plain, scaled = (rs.solve(rs.Problem(families.uniform(16).values * by), effort=15) for by in (1, factor))
    assert plain.gap < 0.02 and scaled.allocation == plain.allocation
    assert scaled.bound == pytest.approx(plain.bound * factor)


def test_arbitrary_fractions_do_as_well_as_whole_numbers():
    assert rs.solve(rs.Problem(np.random.default_rng(0).random((16, 16, 16))), effort=15).gap < 0.02


@pytest.mark.parametrize("objective", ["utilitarian", "egalitarian"])
def test_effort_repeats_a_run_and_a_seed_changes_it(objective):
    first, again, other = (
        rs.solve(tight(18), objective=objective, effort=10, seed=seed, threads=2) for seed in (1, 1, 2)
    )
    assert first.status == "feasible" and first.assignments == again.assignments != other.assignments


def test_the_lottery_favours_nobody():
    problem = rs.Problem([[1, 0, 0]] * 3, rounds=1)
    results = (rs.solve(problem, seed=seed) for seed in range(150))
    wins = Counter(max(result.utilities, key=result.utilities.get) for result in results)
    assert len(wins) == 3 and min(wins.values()) > 30


def test_a_stop_that_is_already_set_still_gives_a_schedule_and_a_bound():
    stop = threading.Event()
    stop.set()
    camp = families.camp(200, 12, 4)
    uneven = camp.capacity + np.random.default_rng(0).integers(-3, 4, (12, 4))
    for problem in (
        tight(30),
        camp.replace(capacity=uneven, rules=[rs.rules.Pin(who="Agent 1", item="Item 2")]),
    ):
        result = rs.solve(problem, stop=stop, time_limit=600)
        assert result.status == "feasible" and result.value < result.bound


def test_ctrl_c_returns_the_best_so_far_and_restores_the_handler():
    def press(progress):
        if not seen and (progress.value or 0) > 80_000:
            seen.append(progress.value)
            signal.raise_signal(signal.SIGINT)

    seen = []
    result = rs.solve(tight(30), effort=100, threads=1, on_progress=press)
    assert result.status == "feasible"
    assert seen[0] <= result.value < rs.solve(tight(30), effort=100, threads=1).value
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_progress_only_improves_and_ends_at_the_result():
    seen = []
    result = rs.solve(tight(14), effort=10, on_progress=seen.append)
    values = [step.value for step in seen if step.value is not None]
    bounds = [step.bound for step in seen if step.bound is not None]
    assert values == sorted(values) and bounds == sorted(bounds, reverse=True)
    assert (values[-1], bounds[-1]) == (result.value, result.bound)
    assert pickle.loads(pickle.dumps(result)) == result


def test_idle_rounds_get_a_warning():
    assert "idle" in rs.solve(rs.Problem([[1, 2]], rounds=3)).warnings[0]
    assert not rs.solve(rs.Problem([[1, 2]], rounds=3, rules=[rs.rules.Ban(round="Round 3")])).warnings


def test_one_person_who_caps_the_egalitarian_value_is_named():
    capped = rs.Problem({"Ada": {"x": 1, "y": 1}, "Bo": {"x": 9, "y": 5}}, rounds=1)
    (warning,) = rs.solve(capped, objective="egalitarian").warnings
    assert warning.startswith("Ada can get at most 1") and "leximin" in warning
    assert not rs.solve(rs.Problem([[9, 1], [9, 2]], rounds=1), objective="egalitarian").warnings


@pytest.mark.parametrize(
    "options",
    [
        {"objective": "fairest"},
        {"method": "fast"},
        {"time_limit": 0},
        {"time_limit": float("nan")},
        {"effort": 1.5},
        {"seed": -1},
        {"threads": 0},
        {"stop": True},
        {"on_progress": 1},
        {"require": "EF2"},
        {"complete": "no"},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(rs.InputError):
        rs.solve(tight(2), **options)


def test_a_first_run_announces_compiling_and_still_has_a_good_schedule(tmp_path):
    script = """
import threading, numpy as np, rotasquare as rs
from rotasquare.engines import native
from rotasquare.engines.incumbent import Incumbent
notes, stop = [], threading.Event()
offer = Incumbent.offer
def give_up_waiting(best, grid, method):
    if method == "message-passing":
        stop.set()
    return offer(best, grid, method)
Incumbent.offer = give_up_waiting
problem = rs.Problem(np.random.default_rng(0).integers(0, 101, (20, 20, 20)))
result = rs.solve(problem, time_limit=600, stop=stop, on_progress=lambda now: notes.append(now.note))
for compiler in native._compilers.values():
    compiler.kill()
print(result.gap < 0.04, sum("Compiling" in (note or "") for note in notes))
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    ran = subprocess.run(
        [sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=True
    )
    assert ran.stdout.split() == ["True", "1"]


def test_a_partial_plan_with_no_wishes_shares_out_every_seat():
    result = rs.solve(rs.Problem(np.zeros((6, 3)), rounds=3), complete=False, effort=100)
    placements = Counter(agent for agent, _, _ in result.allocation.triples())
    assert (result.status, result.value, result.bound) == ("optimal", 0, 0)
    assert placements.total() == 9 and len(placements) == 6


def test_subnormal_values_are_still_told_apart():
    assert rs.solve(rs.Problem([[1e-320, 2e-320]], rounds=1)).value == 2e-320

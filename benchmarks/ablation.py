"""Switches each engine off in turn, and lists the families on which that changes the outcome."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

import rotasquare as rs
from benchmarks import driver
from rotasquare import families
from rotasquare.planning import routes

_ALL = "nothing"  # is switched off
_NEEDED = "construction", "kernels", "lp"  # other engines start from these
_NOISE = 0.0005  # of a value or a bound
_SLOWER, _LEAST_SECONDS = 1.5, 0.5  # a proof that takes so many times as long, and so much longer, is a loss


@dataclass(frozen=True)
class Family:
    title: str
    build: Callable[[int], rs.Problem]
    seconds: float = 3
    options: dict = field(default_factory=dict)
    before: Callable[[int], rs.Problem] | None = None  # for a replan


def _family(
    make: Callable, *sizes: int, seconds: float = 3, before: Callable | None = None, **options
) -> Family:
    title = ", ".join([f"{make.__name__}({', '.join(map(str, sizes))})", *map(str, options.values())])
    return Family(title, partial(make, *sizes), seconds, options, before and partial(before, *sizes))


def _in_lottery_order(seed: int) -> rs.Problem:
    return families.clerkship(60, 8, seed).replace(priority=np.arange(60))


FAMILIES = [
    _family(families.uniform, 10, seconds=4),
    _family(families.uniform, 30),
    _family(families.clerkship, 40, 8),
    _family(families.camp, 600, 30, 4),
    _family(families.school, 2000, 60, 6),
    _family(families.uniform, 20, objective="egalitarian"),
    _family(families.clerkship, 180, 12, objective="egalitarian"),
    _family(families.school, 400, 30, 6, objective="egalitarian"),
    _family(families.school, 6000, 60, 6, objective="egalitarian"),
    _family(families.school, 400, 30, 6, objective="leximin"),
    _family(families.clerkship, 60, 10, objective="leximin"),
    _family(families.pinned_clerkship, 180, 12),
    _family(families.school, 200, 20, 4, objective="nash"),
    _family(families.school, 60, 10, 3, require="EF1"),
    _family(families.paired_school, 400, 30, 6),
    _family(families.optional_school, 400, 30, 6),
    _family(families.split_school, 5000, seconds=5),
    _family(families.year, 160, seconds=5),
    _family(families.residency, 36, seconds=5),
    _family(families.project_week, 450),
    _family(families.school_closure, 2000, 60, 6, before=families.school),
    Family("clerkship(60, 8), lottery order", _in_lottery_order),
]


def measure(family: Family, without: str, seed: int) -> dict:
    """One run, in a process of its own, since it changes the engines."""
    previous = family.before and rs.solve(family.before(seed))
    for engine in vars(routes).values():
        if isinstance(engine, routes.Engine) and engine.name == without:
            object.__setattr__(engine, "supports", routes.never)
    problem = family.build(seed)
    result = rs.solve(problem, previous=previous, time_limit=family.seconds, seed=seed, **family.options)
    ran = dict.fromkeys(step.engine for step in result.trace if step.engine not in _NEEDED)
    utilities = sorted(result.utilities.values())
    return {
        **{name: getattr(result, name) for name in ("status", "value", "bound", "moves")},
        "poorest": sum(utilities[: len(utilities) // 10 + 1]),
        "total": sum(utilities),
        "seconds": round(result.seconds, 2),
        "engines": " ".join(ran),
    }


def loss(full: dict, ablated: dict, options: dict) -> str | None:
    """What the run without an engine lacks, in words."""
    if full["value"] in (None, ""):
        return None
    if ablated["value"] in (None, ""):
        return "no schedule"
    if full["status"] == "optimal" != ablated["status"]:
        return "no proof"
    later = {"egalitarian": ("total",), "leximin": ("poorest",)}.get(options.get("objective"), ())
    for figure, sign in (("value", 1), *((name, 1) for name in later), ("bound", -1)):
        if (change := ablated[figure] / full[figure] - 1) * sign < -_NOISE:
            return f"{figure} {change:+.2%}"
    if ablated["seconds"] > max(_SLOWER * full["seconds"], full["seconds"] + _LEAST_SECONDS):
        return f"{ablated['seconds']:.1f} s for {full['seconds']:.1f}"
    return None


def main() -> None:
    options = driver.parser_for(__doc__, seeds=(1,)).parse_args()
    by_title = {family.title: family for family in FAMILIES}

    def run(cases: list[tuple[str, str, int]]) -> list[dict]:
        trials = (
            driver.trial(title, seed, measure, by_title[title], without, seed, solver=without)
            for title, without, seed in cases
        )
        return driver.run(trials, options)

    full = {
        (row["case"], row["seed"]): row
        for row in run([(t, _ALL, s) for t in by_title for s in options.seeds])
    }
    pays, idle = defaultdict(list), defaultdict(list)
    for row in run(
        [(title, name, seed) for (title, seed), one in full.items() for name in one["engines"].split()]
    ):
        lost = loss(full[row["case"], row["seed"]], row, by_title[row["case"]].options)
        (pays if lost else idle)[row["solver"]].append(f"{row['case']}: {lost}")
    lines = [
        {"Engine": f"`{name}`", "Without it": "; ".join(pays[name]), "Ran with no gain": len(idle[name])}
        for name in sorted({*pays, *idle})
    ]
    print(driver.markdown("Where each engine pays", lines))


if __name__ == "__main__":
    main()

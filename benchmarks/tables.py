"""The runs as Markdown. A row's solvers ran on the same seeds. A cell gives the median, then the range."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import median

from benchmarks.cases import CASES, OURS, Case
from benchmarks.driver import markdown

TITLES = {OURS: OURS, "cp-sat": "CP-SAT", "highs": "HiGHS"}

Runs = dict[str, dict]  # on one instance, by solver


def render(rows: list[dict]) -> str:
    groups, found = defaultdict(list), instances(rows)
    for case in CASES:
        seeds = [runs for (name, _), runs in found.items() if name == case.name]
        if finished := [runs for runs in seeds if len(runs) == max(map(len, seeds))]:
            peers = {f"{TITLES[peer]}, %": _peer_cell(peer, finished) for peer in finished[0] if peer != OURS}
            groups[case.group].append(_row(case, finished) | peers)
    return "\n".join(markdown(group, lines) for group, lines in groups.items() if lines)


def instances(rows: list[dict]) -> dict[tuple[str, int], Runs]:
    """By case and seed, wherever rotasquare ran."""
    found = defaultdict(dict)
    for row in rows:
        found[row["case"], row["seed"]][row["solver"]] = row
    return {key: runs for key, runs in found.items() if OURS in runs}


def share(value: float | None, runs: Runs) -> float:
    """Per cent of the LP's value or, with rules, of the least bound that any solver proved."""
    bounds = [run["bound"] for run in runs.values() if run["bound"] is not None]
    return 0 if value is None else 100 * value / (runs[OURS]["lp"] or min(bounds, default=value) or 1)


def _row(case: Case, seeds: list[Runs]) -> dict[str, str]:
    mine = [runs[OURS] for runs in seeds]
    row = {
        "Instance": case.title,
        "Limit": f"{case.seconds:g} s",
        "Seeds": ", ".join(str(run["seed"]) for run in mine),
    }
    if case.before:
        row["Moves / least"] = ", ".join(f"{run['moves']} / {run['moves_bound']}" for run in mine)
    elif "objective" not in case.options or mine[0]["lp"]:
        row["rotasquare, %"] = _spread((share(runs[OURS]["value"], runs) for runs in seeds), 3)
    if "objective" in case.options:
        row["Value / bound"] = ", ".join(f"{run['value']} / {run['bound']}" for run in mine)
    elif not case.before:
        excess = max(0, *(share(runs[OURS]["bound"], runs) - 100 for runs in seeds))
        row["Bound over, %"] = f"{excess:.3f}"
    firsts = [run["first"] for run in mine]
    return row | {
        "Optimal": f"{sum(run['status'] == 'optimal' for run in mine)} of {len(mine)}",
        "First, s": "none" if None in firsts else f"{max(firsts):.1f}",
        "Seconds": _spread((run["seconds"] for run in mine), 1),
        "MB": str(max(run["megabytes"] for run in mine)),
    }


def _peer_cell(peer: str, seeds: list[Runs]) -> str:
    """In bold if on any seed the peer has a better schedule, or an earlier proof."""
    theirs = [runs[peer] for runs in seeds]
    proofs = [run["seconds"] for run in theirs if run["status"] == "optimal"]
    cell = _spread((share(runs[peer]["value"], runs) for runs in seeds), 3)
    if all(run["value"] is None for run in theirs):
        cell = "none"
    if proofs:
        cell += f", {len(proofs)} proved in {_spread(proofs, 1)} s"
    return f"**{cell}**" if any(_wins(runs[peer], runs[OURS]) for runs in seeds) else cell


def _wins(peer: dict, ours: dict) -> bool:
    if peer["status"] == "optimal" and (ours["status"] != "optimal" or peer["seconds"] < ours["seconds"]):
        return True
    return peer["value"] is not None and (ours["value"] is None or peer["value"] > ours["value"])


def _spread(figures: Iterable[float], digits: int) -> str:
    ordered = sorted(figures)
    low, middle, high = (f"{figure:.{digits}f}" for figure in (ordered[0], median(ordered), ordered[-1]))
    return middle if low == high else f"{middle} ({low}–{high})"

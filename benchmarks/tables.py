"""The runs as Markdown. rotasquare's cells give the median over the seeds, then the range."""

from collections.abc import Iterable
from itertools import groupby
from statistics import median

from benchmarks.cases import CASES, PEERS, Case


def render(records: list[dict]) -> str:
    sections = []
    for group, cases in groupby(CASES, key=lambda case: case.group):
        rows = [
            _row(case, runs)
            for case in cases
            if (runs := [run for run in records if run["case"] == case.name])
        ]
        if rows:
            header = [title for title in rows[0] if any(row[title] for row in rows)]
            lines = [
                header,
                ["---"] * len(header),
                *([row[title] or "not run" for title in header] for row in rows),
            ]
            sections.append(f"### {group}\n\n" + "\n".join(f"| {' | '.join(line)} |" for line in lines))
    return "\n\n".join(sections)


def share(value: float, ours: dict) -> float:
    """Per cent of the LP's value or, with rules, of the bound that rotasquare reports."""
    return 100 * value / (ours["lp"] or ours["bound"])


def _row(case: Case, runs: list[dict]) -> dict[str, str]:
    ours = {run["seed"]: run for run in runs if run["solver"] == "rotasquare"}
    mine = list(ours.values())
    row = {"Instance": case.title, "Limit": f"{case.seconds:g} s"}
    if case.before:
        row["Moves / least"] = ", ".join(f"{run['moves']} / {run['moves_bound']}" for run in mine)
    else:
        row["rotasquare, %"] = _spread((share(run["value"], run) for run in mine), 3)
    if case.objective != "utilitarian":
        row["Worst off / bound"] = ", ".join(f"{run['value']} / {run['bound']}" for run in mine)
    elif mine[0]["lp"]:
        row["Bound over LP, %"] = f"{max(0, *(share(run['bound'], run) - 100 for run in mine)):.3f}"
    row["Optimal"] = f"{sum(run['status'] == 'optimal' for run in mine)} of {len(mine)}"
    row["Seconds"] = _spread((run["seconds"] for run in mine), 1)
    row["MB"] = f"{max(run['megabytes'] for run in mine):.0f}"
    for peer, title in zip(PEERS, ("CP-SAT, %", "HiGHS, %"), strict=True):
        row[title] = "; ".join(
            _peer_cell(case, run, ours[run["seed"]]) for run in runs if run["solver"] == peer
        )
    return row


def _peer_cell(case: Case, run: dict, ours: dict) -> str:
    limit = f" in {case.peer_seconds:g} s" if case.peer_seconds else ""
    if run["value"] is None:
        return "none" + limit
    ending = f", proved in {run['seconds']:.1f} s" if run["status"] == "optimal" else limit
    cell = f"{share(run['value'], ours):.3f}{ending}"
    sooner = run["status"] == "optimal" and (ours["status"] != "optimal" or run["seconds"] < ours["seconds"])
    return f"**{cell}**" if run["value"] > ours["value"] or sooner else cell


def _spread(figures: Iterable[float], digits: int) -> str:
    ordered = sorted(figures)
    low, middle, high = (f"{figure:.{digits}f}" for figure in (ordered[0], median(ordered), ordered[-1]))
    return middle if low == high else f"{middle} ({low}–{high})"

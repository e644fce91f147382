"""Runs rotasquare beside CP-SAT and HiGHS, one run at a time, and prints Markdown tables.

usage: python -m benchmarks [DATA_FOLDER] [--only TEXT]... [--seeds 1 2 3] [--plots FOLDER]
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks import tables
from benchmarks.cases import CASES, PEERS, Case

KERNELS = [
    f"rotasquare.engines.{name}" for name in ("dense._beliefs", "dense._branching", "exact.search._chains")
]


def trials(case: Case, arguments: argparse.Namespace) -> Iterator[tuple[str, int]]:
    seeds = arguments.seeds if case.all_seeds else arguments.seeds[:1]
    yield from (("rotasquare", seed) for seed in seeds)
    yield from (
        (peer, seed)
        for peer in case.peers
        if peer in arguments.peers
        for seed in seeds[: arguments.peer_seeds]
    )


def run(case: Case, solver: str, seed: int, data: Path | None) -> dict:
    command = [
        sys.executable,
        "-m",
        "benchmarks.trial",
        case.name,
        solver,
        str(seed),
        *([data] if data else []),
    ]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    record = {"case": case.name, "solver": solver, "seed": seed} | json.loads(output.splitlines()[-1])
    print(
        case.name,
        solver,
        seed,
        record["status"],
        record["value"],
        f"{record['seconds']:.1f} s",
        file=sys.stderr,
    )
    return record


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "data", nargs="?", type=Path, help="holds real/breakfast.csv; without it, that is left out"
    )
    parser.add_argument(
        "--only", action="append", help="cases whose name holds this, such as 'proof' or 'uniform(30)'"
    )
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=PEERS)
    parser.add_argument("--peer-seeds", type=int, default=1, help="on how many of the seeds the peers run")
    parser.add_argument(
        "--log", type=Path, help="keeps each run as a line of JSON; runs found there are not repeated"
    )
    parser.add_argument("--plots", type=Path, help="a folder for the two plots")
    arguments = parser.parse_args()

    # Elsewhere, since each trial's peak memory starts from this process's.
    subprocess.run([sys.executable, "-c", f"import {', '.join(KERNELS)}"], check=True)
    log = arguments.log
    records = [json.loads(line) for line in log.read_text().splitlines()] if log and log.exists() else []
    done = {(record["case"], record["solver"], record["seed"]) for record in records}
    for case in CASES:
        if (case.needs_data and not arguments.data) or not any(
            text in case.name for text in arguments.only or [""]
        ):
            continue
        for solver, seed in trials(case, arguments):
            if (case.name, solver, seed) not in done:
                records.append(run(case, solver, seed, arguments.data))
                if log:
                    log.write_text("".join(json.dumps(record) + "\n" for record in records))
    print(tables.render(records))
    if arguments.plots:
        from benchmarks import plots

        plots.draw(records, arguments.plots)


main()

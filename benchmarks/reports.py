"""The whole command, from a school's workbook of answers to a schedule workbook and a report.

python -m benchmarks.reports [--pupils 2000 20000] [--seed 0]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import xlsxwriter

from benchmarks.families import school

ITEMS, ROUNDS, CHOICES = 60, 6, 10


def write_answers(path: Path, pupils: int, seed: int) -> int:
    """Writes `school` as a form would export it, and returns its capacity."""
    values, capacity = school(pupils, ITEMS, ROUNDS, seed)
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("Form responses")
        sheet.write_row(0, 0, ["Name", "Grade", *(f"Choice {rank}" for rank in range(1, CHOICES + 1))])
        for pupil, row in enumerate(values[:, :, 0], start=1):
            ranked = [f"Class {item + 1}" for item in np.argsort(-row)[:CHOICES]]
            sheet.write_row(pupil, 0, [f"Pupil {pupil}", 7 + pupil % 5, *ranked])
    return capacity


def measure(arguments: list[str], folder: Path) -> tuple[float, float, float]:
    """Wall seconds, CPU seconds and peak megabytes of one run."""
    command = [sys.executable, "-m", "rotasquare", *arguments]
    started = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        assert process.stderr is not None
        messages = process.stderr.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"The command failed:\n{messages}")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak_bytes / 1e6


def table_row(pupils: int, seed: int, folder: Path) -> str:
    capacity = write_answers(folder / "answers.xlsx", pupils, seed)
    arguments = f"solve answers.xlsx --rounds {ROUNDS} --capacity {capacity} -o plan.xlsx -o report.html"
    wall, cpu, peak = measure(arguments.split(), folder)
    sizes = " | ".join(
        f"{(folder / name).stat().st_size / 1e6:.1f} MB" for name in ("plan.xlsx", "report.html")
    )
    return f"| {pupils:,} × {ITEMS} × {ROUNDS} | {wall:.1f} s | {cpu:.1f} s | {peak:,.0f} MB | {sizes} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pupils", type=int, nargs="+", default=[2_000, 20_000])
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    print("| Pupils × items × rounds | Time | CPU time | Peak memory | Workbook | Report |")
    print("|---|---|---|---|---|---|")
    for pupils in options.pupils:
        with tempfile.TemporaryDirectory() as folder:
            print(table_row(pupils, options.seed, Path(folder)), flush=True)


if __name__ == "__main__":
    main()

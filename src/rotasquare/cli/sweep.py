"""`rotasquare sweep`"""

import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Annotated, Any

from rotasquare.cli.console import note, say, warn
from rotasquare.cli.options import each_named, flag, names_in
from rotasquare.model.errors import InputError
from rotasquare.model.words import counted

_FAILURES_SHOWN = 3


def sweep(
    *,
    families: Annotated[
        list[str], flag("--families", "--family", shown="NAMES", about="Such as uniform,timing,school,year.")
    ],
    sizes: Annotated[list[str], flag("--sizes", "--size", shown="SIZES", about="Such as 10,20 or 600x30x4.")],
    seeds: Annotated[str, flag(shown="N|LIST", about="How many, from 0; or which, as in 1,2,5..9.")] = "1",
    methods: Annotated[
        list[str] | None,
        flag("--methods", "--method", shown="NAMES", about="Those of solve; by default auto."),
    ] = None,
    output: Annotated[
        Path, flag("--output", "-o", shown="CSV", about="The table. Runs that it holds are not repeated.")
    ] = Path("sweep.csv"),
    plot: Annotated[Path | None, flag(shown="FILE", about="Draw a .png, .svg or .pdf file.")] = None,
    jobs: Annotated[
        int | None, flag(shown="N", about="Runs at once; by default they fill the cores.")
    ] = None,
    scheduler: Annotated[str | None, flag(shown="ADDRESS", about="Run on this Dask cluster.")] = None,
    objective: Annotated[str, flag(shown="O", about="As for solve.")] = "utilitarian",
    partial: Annotated[bool, flag("--partial", about="Allow people to have free rounds.")] = False,
    require: Annotated[list[str] | None, flag(shown="NOTION", about="A fairness notion to meet.")] = None,
    time_limit: Annotated[float, flag(shown="S", about="Seconds for each run.")] = 10,
    effort: Annotated[
        int | None, flag(shown="N", about="A repeatable work budget, in place of time.")
    ] = None,
    threads: Annotated[int, flag(shown="N", about="Cores for each run.")] = 1,
) -> None:
    """Run families × sizes × seeds × methods into a table.

    After an interruption, the same command makes only the runs that the table lacks. A failed run is a row.
    """
    import logging

    from rotasquare.sweeps.runner import FAILED
    from rotasquare.sweeps.sweep import sweep

    if scheduler and not sys.flags.dev_mode:
        logging.disable(logging.ERROR)  # Dask logs tracebacks for what the sweep reports in words
    try:
        with _progress() as on_row:
            rows = sweep(
                each_named(families),
                sizes=each_named(sizes),
                seeds=_seeds(seeds),
                methods=each_named(methods or ["auto"]),
                table=output,
                plot=plot,
                jobs=jobs,
                scheduler=scheduler,
                on_row=on_row,
                objective=objective,
                complete=not partial,
                require=each_named(require),
                time_limit=time_limit,
                effort=effort,
                threads=threads,
            )
    except KeyboardInterrupt:
        note(f"Stopped. The finished runs are in {output}, and the same command resumes.")
        raise
    for error, count in Counter(row["error"] for row in rows if row["status"] == FAILED).most_common(
        _FAILURES_SHOWN
    ):
        warn(f"{counted(count, 'run')} failed with {error}")
    statuses = ", ".join(
        f"{count:,} {status}" for status, count in Counter(r["status"] for r in rows).most_common()
    )
    say(f"{counted(len(rows), 'run')} in {output}: {statuses}." + (f" The plot is {plot}." if plot else ""))


def _seeds(text: str) -> int | Iterator[int]:
    spans = [re.fullmatch(r"(\d{1,18})(?:(?:\.\.|-)(\d{1,18}))?", part) for part in names_in(text)]
    if not all(span and int(span[1]) <= int(span[2] or span[1]) for span in spans):
        raise InputError(f'--seeds takes a count, or seeds as in 1,2,5..9; not "{text}".')
    if text.strip().isdecimal():
        return int(text)
    return chain.from_iterable(range(int(span[1]), int(span[2] or span[1]) + 1) for span in spans if span)


@contextmanager
def _progress() -> Iterator[Callable[[dict[str, Any], int, int], object]]:
    """A bar on a terminal, and elsewhere a line for each run."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda row, done, total: note(
            "{}/{} {family}({size}), seed {seed}, {method}: {status}".format(done, total, **row)
        )
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

    columns = (
        BarColumn(),
        MofNCompleteColumn(),
        "runs in",
        TimeElapsedColumn(),
        "left:",
        TimeRemainingColumn(),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda row, done, total: bar.update(task, completed=done, total=total)

"""`rotasquare complete`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rotasquare.cli.console import note, say, stop_on_interrupt, warn
from rotasquare.cli.exits import EXIT_CODES
from rotasquare.cli.options import AsJson, Seed, TimeLimit, flag
from rotasquare.model.errors import InputError

if TYPE_CHECKING:
    from rotasquare.reports.square import SquareReport

_OUTPUTS = "Write a .xlsx, .csv, .txt, .json or .html file, or .pls or .dzn like the input. Repeatable."


def complete(
    file: Annotated[
        Path, typer.Argument(metavar="SQUARE", help="A .pls or .dzn file, or a typed or spreadsheet grid.")
    ],
    *,
    most: Annotated[bool, flag("--most", about="Fill as many cells as possible, if not all.")] = False,
    time_limit: TimeLimit = 10,
    seed: Seed = 0,
    outputs: Annotated[list[Path] | None, flag("--output", "-o", shown="OUT", about=_OUTPUTS)] = None,
    as_json: AsJson = False,
) -> None:
    """Fill the empty cells of a Latin square."""
    from rotasquare.reading.square import read_square
    from rotasquare.reports.files import check_output
    from rotasquare.reports.square import SUFFIXES, SquareReport
    from rotasquare.squares.solve import solve_square

    square = read_square(file)
    suffixes = (*SUFFIXES, square.format) if square.format else SUFFIXES
    targets = [check_output(path, suffixes, inputs=[file]) for path in dict.fromkeys(outputs or ())]
    for warning in square.warnings:
        warn(warning)
    with stop_on_interrupt() as stop:
        result = solve_square(
            square.grid, whole=not most, time_limit=time_limit, seed=seed, stop=stop, announce=note
        )
        if stop.is_set():
            note("Stopped early." + (" This is the fullest grid so far." if most else ""))
        _deliver(SquareReport(square, result, most, seed, time_limit), targets, as_json=as_json)
    raise typer.Exit(EXIT_CODES[result.status])


def _deliver(report: "SquareReport", targets: list[Path], *, as_json: bool) -> None:
    """An output that fails does not cost the others. Without a grid, only the JSON replaces a file."""
    from rotasquare.reports.files import write_atomically

    failures = []
    for target in [None, *targets]:
        try:
            if target is None:
                say(report.render(".json").decode() if as_json else report.terminal_text())
            elif report.result.grid is None and target.suffix.lower() != ".json":
                warn(f"{target} was not written, since there is no completed square.")
            else:
                write_atomically(target, report.render(target.suffix))
                note(f"Wrote {target}")
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("\n".join(failures))

"""`rotasquare complete`"""

from pathlib import Path
from typing import Annotated

from rotasquare.cli.console import note, warn, wrapped
from rotasquare.cli.exits import EXIT_CODES
from rotasquare.cli.options import AsJson, Seed, TimeLimit, argument, flag

_OUTPUTS = "Write a .xlsx, .csv, .txt, .json or .html file, or .pls or .dzn like the input. Repeatable."


def complete(
    file: Annotated[Path, argument("SQUARE", about="A .pls or .dzn file, or a typed or spreadsheet grid.")],
    *,
    most: Annotated[bool, flag("--most", about="Fill as many cells as possible, if not all.")] = False,
    time_limit: TimeLimit = 10,
    seed: Seed = 0,
    outputs: Annotated[list[Path] | None, flag("--output", "-o", shown="OUT", about=_OUTPUTS)] = None,
    as_json: AsJson = False,
) -> None:
    """Fill the empty cells of a Latin square."""
    from rotasquare.cli.delivery import deliver
    from rotasquare.planning.interruption import Interruption
    from rotasquare.reading.square import read_square
    from rotasquare.reports.files import check_output
    from rotasquare.reports.square import SUFFIXES, SquareReport
    from rotasquare.squares.solve import solve_square

    square = read_square(file)
    suffixes = (*SUFFIXES, square.format) if square.format else SUFFIXES
    targets = [check_output(path, suffixes, inputs=[file]) for path in outputs or ()]
    for warning in square.warnings:
        warn(warning)
    with Interruption(always=True) as stop:
        result = solve_square(
            square.grid, whole=not most, time_limit=time_limit, seed=seed, stop=stop, announce=note
        )
        if stop.is_set():
            note("Stopped early." + (" This is the fullest grid so far." if most else ""))
        report = SquareReport(square, result, most, seed, time_limit)

        def spared(target: Path) -> str | None:
            if result.grid is None and target.suffix.lower() != ".json":
                return f"{target} was not written, since there is no completed square."
            return None

        text = f"{wrapped(report.headline())}\n\n{report.typed()}".rstrip()
        deliver(report.render(".json").decode() if as_json else text, targets, report.render, spared=spared)
    raise SystemExit(EXIT_CODES[result.status])

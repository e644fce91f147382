"""A look at a file before planning, for a page on which the user corrects the guesses."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rotasquare.model.errors import InputError
from rotasquare.model.problem import Problem
from rotasquare.model.reading import Reading
from rotasquare.reading.context import Context
from rotasquare.reading.files.load import FilePath
from rotasquare.reading.options import LAYOUTS, ReadOptions, checked_options
from rotasquare.reading.read import run

_ROWS = 12


@dataclass(frozen=True, kw_only=True)
class Preview:
    """As much as could be made of a file.

    Attributes:
        problem: what `read` gives once the suggestions are filled in, taking doubtful numbers for ranks.
            None where it fails for another cause.
        error: what `read` says with the options as they were given; None if it succeeds.
        needs: the options that `read` lacks, among "kind", "layout", "rounds" and "capacity".
        rounds, capacity: workable suggestions. None where the files or the options already settle them.
        sheets, columns, layouts: what `sheet`, `name_columns` or `ignore`, and `layout` can be. Each layout
            comes with its description.
        rows, row_numbers, row_count: the first rows under `columns`, their numbers, and how many there are.
    """

    problem: Problem | None
    error: str | None
    needs: tuple[str, ...]
    rounds: int | None
    capacity: int | None
    warnings: tuple[str, ...]
    sheets: tuple[str, ...]
    layouts: Mapping[str, str]
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    row_numbers: tuple[int, ...]
    row_count: int

    @property
    def reading(self) -> Reading | None:
        return None if self.problem is None else self.problem.reading


def preview(path: FilePath, **read_options: Any) -> Preview:
    """Takes the options of `read`, and never raises InputError."""
    context = Context("", ReadOptions(), previewing=True)
    try:
        context.options = checked_options(**read_options)
        problem, failure = run(path, context), None
    except InputError as error:
        problem, failure = None, str(error)
    table = context.table
    columns = table.columns if table else ()
    return Preview(
        problem=problem,
        error=failure or next(iter(context.missing.values()), None),
        needs=tuple(context.missing),
        rounds=context.suggested.get("rounds"),
        capacity=context.suggested.get("capacity"),
        warnings=tuple(dict.fromkeys(context.warnings)),
        sheets=context.sheets,
        layouts=dict(LAYOUTS),
        columns=tuple(column.title for column in columns),
        rows=tuple(zip(*(column.cells[:_ROWS] for column in columns), strict=True)),
        row_numbers=tuple(table.numbers[:_ROWS]) if table else (),
        row_count=len(table) if table else 0,
    )

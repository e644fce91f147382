"""Saves a result, an audit or a problem in the format that the file's name asks for."""

from rotasquare.model.errors import InputError
from rotasquare.model.problem import Problem
from rotasquare.model.result import Result
from rotasquare.model.verdicts import Audit
from rotasquare.reports.files import PathLike, check_output, write_atomically
from rotasquare.reports.summary import Summary, summarise

__all__ = ["write"]

SUFFIXES = (".xlsx", ".csv", ".json", ".html")


def write(subject: Result | Audit | Problem, path: PathLike) -> None:
    """Writes a result or an audit as `.xlsx`, `.csv`, `.json` or `.html`, or a problem as an input workbook.

    The file is written whole or not at all, and never over one that the problem was read from.
    """
    if isinstance(subject, Problem):
        from rotasquare.reports.input_workbook import problem_workbook

        target = check_output(path, (".xlsx",), inputs=sources(subject))
        write_atomically(target, problem_workbook(subject))
    elif isinstance(subject, Result | Audit):
        target = check_output(path, SUFFIXES, inputs=sources(subject.problem))
        write_atomically(target, render(summarise(subject), target.suffix))
    else:
        raise InputError(f"write takes a Result, an audit or a Problem, not {type(subject).__name__}.")


def render(summary: Summary, suffix: str) -> bytes:
    """The content of a file that ends in one of SUFFIXES. Each view loads its own libraries."""
    match suffix.lower():
        case ".xlsx":
            from rotasquare.reports.workbook import schedule_workbook

            return schedule_workbook(summary)
        case ".csv":
            from rotasquare.reports.csv_view import schedule_csv

            return schedule_csv(summary)
        case ".json":
            from rotasquare.reports.json_view import result_json

            return result_json(summary).encode()
        case ".html":
            from rotasquare.reports.html_view import report_html

            return report_html(summary).encode(errors="replace")
    raise ValueError(f"There is no view for {suffix!r}.")


def sources(problem: Problem) -> tuple[str, ...]:
    """The files that the problem was read from."""
    reading = problem.reading
    return () if reading is None else reading.sources

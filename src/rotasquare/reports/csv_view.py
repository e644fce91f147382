"""One plain table with a row for each person, for mail merge. It is a stored format: see docs/formats.md."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence

from rotasquare.reports.summary import FORMAT, Summary

_FORMULA = re.compile(r"[' ]*[=+\-@\t\r]")  # also behind apostrophes, so that reading can undo the guard
_NOTES = ("Plan notes", "Plan changes")
_RECORD = ("Plan seed", "Plan options", "Plan format")
_LONGEST_NOTE = 32_000  # Excel breaks the row after a longer cell


def schedule_csv(summary: Summary) -> bytes:
    return csv_bytes(_rows(summary))


def csv_bytes(rows: Iterable[Sequence[object]]) -> bytes:
    """With the byte order mark by which Excel knows UTF-8, and no text that it would run as a formula."""
    text = io.StringIO()
    plain, quoting = csv.writer(text), csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:  # some programs split at semicolons and tabs too, unless those are in quotes
        ambiguous = any(isinstance(cell, str) and (";" in cell or "\t" in cell) for cell in row)
        (quoting if ambiguous else plain).writerow(map(_guarded, row))
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _rows(summary: Summary) -> Iterator[Sequence[object]]:
    problem, seating = summary.problem, summary.seating
    header = ["Name", *problem.rounds, *_NOTES]
    for column in problem.attributes:
        header.append(_unused(column, [*header, *_RECORD]))
    yield [*header, *_RECORD]
    record = [summary.settings.seed, str(summary.settings), FORMAT]
    if seating is None:
        why = " ".join([summary.headline, *summary.findings, *summary.why_not])
        yield [why if at == len(problem.rounds) + 1 else "" for at in range(len(header))] + record
        return
    for agent, name in enumerate(problem.agents):
        notes = str(summary.missed[agent])[:_LONGEST_NOTE]
        changes = "; ".join(summary.replan.of(name)) if summary.replan else ""
        answers = [column[agent] for column in problem.attributes.values()]
        yield [name, *seating.row(agent), notes, changes, *answers, *record]


def _unused(column: str, taken: Sequence[str]) -> str:
    while column.casefold() in map(str.casefold, taken):
        column += " (answer)"
    return column


def _guarded(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

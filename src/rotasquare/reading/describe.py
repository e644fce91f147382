"""Says in plain sentences how a file was read."""

from collections.abc import Iterator, Sequence

from rotasquare.model.problem import Problem
from rotasquare.model.reading import Reading
from rotasquare.model.words import counted, figure, listed, people
from rotasquare.reading.answers import Answers
from rotasquare.reading.files.delimited import SEPARATORS
from rotasquare.reading.options import LAYOUTS
from rotasquare.reading.quoting import quoted


def describe(problem: Problem, reading: Reading, answers: Answers, notes: Sequence[str]) -> Iterator[str]:
    yield f"Read {answers.place}{_form(reading)}."
    yield f"Layout: {reading.layout} ({LAYOUTS[reading.layout]})."
    if reading.name_columns:
        yield f"Names are from {quoted(reading.name_columns)}."
    sizes = (
        people(len(problem.agents)),
        counted(len(problem.items), "item"),
        counted(len(problem.rounds), "round"),
    )
    yield f"There are {listed(sizes)}" + (
        f", with {counted(len(problem.rules), 'rule')}." if problem.rules else "."
    )
    yield f"Items: {quoted(problem.items, most=12)}."
    yield f"Rounds, in order: {quoted(problem.rounds, most=30)}."
    if answers.categories:
        yield f"{quoted(list(answers.categories))} are each ranked on their own, for every round."
    yield _worth(reading, answers)
    if reading.ignore:
        yield f"Columns ignored: {quoted(reading.ignore, most=20)}."
    yield from dict.fromkeys(notes)


def _form(reading: Reading) -> str:
    marks = {mark: f"{name}s" for name, mark in SEPARATORS.items()}
    parts = [
        reading.encoding,
        reading.separator and f"separated by {marks.get(reading.separator, repr(reading.separator))}",
        reading.decimal and f"decimal {'comma' if reading.decimal == ',' else 'point'}",
        reading.header_row and f"header in row {reading.header_row}",
    ]
    return f" ({', '.join(str(part) for part in parts if part)})" if any(parts) else ""


def _worth(reading: Reading, answers: Answers) -> str:
    if reading.points is None:
        return "The answers are scores: more is better, and a blank is worth 0."
    depth = answers.choices or int(answers.grid.max())
    points = [figure(point) for point in reading.points]
    shown = ", ".join(points if len(points) <= 12 else [*points[:4], "…", points[-1]]) or "none"
    return (
        f"The answers are ranks, 1 being best, with K = {depth}. Points from rank 1: {shown}; unranked is 0."
    )

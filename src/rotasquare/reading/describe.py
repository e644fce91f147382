"""Says in plain words how a file was read."""

from collections import defaultdict
from collections.abc import Iterator

from rotasquare.model.problem import Problem
from rotasquare.model.reading import Reading
from rotasquare.model.words import counted, figure, listed, people, quoted
from rotasquare.reading.context import Context
from rotasquare.reading.files.delimited import SEPARATORS
from rotasquare.reading.mapping import LAYOUTS, TableMapping
from rotasquare.reading.parse.answers import Answers


def describe(problem: Problem, reading: Reading, answers: Answers, context: Context) -> Iterator[str]:
    mapping = context.mapping
    yield f"Read {answers.place}{_form(reading)}."
    yield f"Layout: {reading.layout} ({LAYOUTS[reading.layout]})."
    yield from mapping_lines(mapping.answers)
    for name, title in (("items", "Items table"), ("people", "Class list")):
        if name in context.tables:
            yield f"{title} {context.tables[name].place()}:"
            yield from mapping_lines(getattr(mapping, name))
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
    if words := [f'"{word}" {figure(float(worth))}' for word, worth in mapping.words.items() if worth != "?"]:
        yield f"Words are worth: {listed(words, most=12)}."
    if mapping.veto:
        yield f"An answer of {quoted(mapping.veto)} is a ban."
    if changed := [
        f'"{old}" is ' + (f'"{new}"' if new else "dropped")
        for old, new in mapping.spellings.items()
        if old != new
    ]:
        yield f"{listed(changed, most=12)}."
    yield from dict.fromkeys(context.notes)


def mapping_lines(mapping: TableMapping) -> Iterator[str]:
    """A short table: each role, and its columns."""
    columns = defaultdict(list)
    for key, role in mapping.columns.items():
        short = key if len(key) <= 40 else f"{key[:14]}…{key[-25:]}"
        said = [part for part in (role.round, role.category, role.item) if part and part != key]
        said += [f"rank {role.rank}"] if role.rank and "name" not in role.role else []
        columns[role.role].append(f'"{short}"' + (f" ({', '.join(said)})" if said else ""))
    for name, found in columns.items():
        yield f"  {name + ':':12} {listed(found, most=4 if name in ('choice', 'value', 'tick') else 20)}"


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
        worth = "a tick is worth 1" if reading.layout in ("ticks", "ordered-list") else "more is better"
        return f"The answers are scores: {worth}, and a blank is worth 0."
    depth = answers.choices or int(answers.grid.max())
    points = [figure(point) for point in reading.points]
    shown = ", ".join(points if len(points) <= 12 else [*points[:4], "…", points[-1]]) or "none"
    return f"The answers are ranks, from 1 (best) to {depth}. Points from rank 1: {shown}; unranked is 0."

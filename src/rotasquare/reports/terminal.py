"""The summary as plain lines of text, abridged where it is long."""

from collections.abc import Iterator, Sequence

from rich.cells import cell_len

from rotasquare.model.words import people
from rotasquare.reports.printable import printable
from rotasquare.reports.summary import Summary
from rotasquare.reports.summary.choices import Choices
from rotasquare.reports.summary.fairness import VERDICT_WORDS, fairness_rows
from rotasquare.reports.summary.moves import Moves
from rotasquare.reports.summary.quality import origin
from rotasquare.reports.summary.seating import Seating

Column = list[str]

_WHOLE_PEOPLE, _WHOLE_LINES = 50, 150  # a schedule within both is shown whole
_ABRIDGED_PEOPLE = 10
_MOST_MOVERS = 200
_MOST_RULES = 10


def terminal_text(summary: Summary, *, width: int = 100) -> str:
    """Warnings are left out: they belong on standard error."""
    seating, choices = summary.seating, summary.choices
    paragraphs = [
        _schedule(seating, width) if seating else (),
        _moves(summary.replan) if summary.replan else (),
        _chart(choices) if choices else (),
        _fairness(summary) if choices else (),
        _verdict(summary),
        _settings(summary),
    ]
    return "\n\n".join(filter(None, ("\n".join(map(printable, lines)) for lines in paragraphs)))


def _schedule(seating: Seating, width: int) -> Iterator[str]:
    agents, rounds = seating.grid.shape
    if agents <= _WHOLE_PEOPLE:
        blocks = _table(seating, agents, width)
        if agents * len(blocks) <= _WHOLE_LINES:
            for number, block in enumerate(blocks):
                yield from ["", *_lines(block)] if number else _lines(block)
            return
    shown = min(agents, _ABRIDGED_PEOPLE)
    first, *others = _table(seating, shown, width)
    yield from _lines(first)
    part = f"{shown} of {people(agents)}" + (f" in {len(first) - 1} of {rounds:,} rounds" if others else "")
    yield f"... {part} shown. Write it all with -o plan.xlsx, .html, .csv or .json."


def _table(seating: Seating, shown: int, width: int) -> list[list[Column]]:
    """The first rows, in blocks of columns that each fit the width and start with the names."""
    problem = seating.problem
    rows = [
        [problem.agents[a], *(cell or "-" for cell in seating.row(a, joiner=" + "))] for a in range(shown)
    ]
    names, *columns = map(_padded, zip(["Name", *problem.rounds], *rows, strict=True))
    blocks: list[list[Column]] = []
    room = 0
    for column in columns:
        needed = cell_len(column[0]) + 2
        if needed > room:
            blocks.append([names])
            room = width - cell_len(names[0])
        blocks[-1].append(column)
        room -= needed
    return blocks


def _lines(block: list[Column]) -> list[str]:
    return ["  ".join(cells).rstrip() for cells in zip(*block, strict=True)]


def _padded(column: Sequence[str]) -> Column:
    """With a rule under the header."""
    cells = [printable(cell) for cell in column]
    width = max(map(cell_len, cells))
    header, *rest = (cell + " " * (width - cell_len(cell)) for cell in cells)
    return [header, "-" * width, *rest]


def _moves(moves: Moves) -> Iterator[str]:
    if moves.by_agent:
        yield "Who moves:"
    for name in list(moves.by_agent)[:_MOST_MOVERS]:
        yield f"  {name}: {'; '.join(moves.of(name))}"
    if (rest := len(moves.by_agent) - _MOST_MOVERS) > 0:
        yield f"  ... and {rest:,} more. Every file written with -o lists them all."


def _chart(choices: Choices) -> Iterator[str]:
    yield "Placements by choice:"
    digits = len(f"{max(bar.placements for bar in choices.bars):,}")
    for bar in choices.bars:
        yield f"  {bar.label:<13} {bar.placements:>{digits},}  {bar.drawn('#')}".rstrip()


def _fairness(summary: Summary) -> Iterator[str]:
    rows = fairness_rows(summary.fairness)
    if rows:
        yield "Fairness:"
    for verdict in VERDICT_WORDS.values():
        alike = [row for row in rows if row.verdict == verdict]
        if summary.result is None and verdict == VERDICT_WORDS[False]:
            yield from (f"  {row.notion} fails: {row.witness}" for row in alike)
        elif alike:
            yield f"  {verdict}: {', '.join(row.notion for row in alike)}"


def _verdict(summary: Summary) -> Iterator[str]:
    yield summary.headline
    yield from (f"  - {violation}" for violation in summary.violations)
    if explanation := summary.explanation:
        yield explanation.message
        yield from (f"  - {rule}" for rule in explanation.rules)
        if explanation.fix:
            yield f"What would work: {explanation.fix}"
    yield from summary.findings
    if summary.choices is None and summary.seating and not summary.violations:
        rules = summary.problem.rules
        yield from (f"  - {rule}" for rule in (rules if len(rules) <= _MOST_RULES else ()))


def _settings(summary: Summary) -> Iterator[str]:
    yield origin(summary)
    yield f"Options: {summary.settings.brief()}"

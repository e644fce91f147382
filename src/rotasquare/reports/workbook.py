"""The schedule workbook. `Schedule`, `Rosters` and `Record` are a stored format: see docs/formats.md."""

from itertools import zip_longest

import numpy as np

from rotasquare.reports.sheets import Book, Cell, write_text
from rotasquare.reports.summary import FORMAT, Summary
from rotasquare.reports.summary.choices import NOT_CHOSEN, Choices
from rotasquare.reports.summary.moves import NOTHING, Moves
from rotasquare.reports.summary.seating import Seating
from rotasquare.reports.summary_sheet import add_summary

_MOST_PAGE_BREAKS = 1023  # Excel's limit
_SENTENCE = 90  # the width of a column of sentences


def schedule_workbook(summary: Summary) -> bytes:
    book = Book()
    add_summary(book, summary)
    if seating := summary.seating:
        _add_schedule(book, seating)
        if summary.replan:
            _add_moves(book, summary.replan)
        _add_rosters(book, seating, summary.choices)
        _add_seats(book, summary)
    if summary.choices:
        _add_people(book, summary.choices)
        _add_reasons(book, summary)
    _add_warnings(book, summary)
    _add_record(book, summary)
    return book.close()


def _add_schedule(book: Book, seating: Seating) -> None:
    problem = seating.problem
    rows = [[name, *seating.row(agent)] for agent, name in enumerate(problem.agents)]
    book.table("Schedule", ["Name", *problem.rounds], rows)


def _add_moves(book: Book, moves: Moves) -> None:
    rows = [[c.agent, c.round, c.before or NOTHING, c.after or NOTHING] for c in moves.changes]
    book.table("Moves", ["Name", "Round", "From", "To"], rows)


def _add_rosters(book: Book, seating: Seating, choices: Choices | None) -> None:
    problem = seating.problem
    page_each = not seating.short_rosters and np.count_nonzero(seating.load) <= _MOST_PAGE_BREAKS
    rows: list[list[Cell]] = []
    ends = set()
    for item, rosters in enumerate(seating.rosters):
        for when, roster in enumerate(rosters):
            for number, agent in enumerate(roster, start=1):
                choice = [choices.label(agent, item, when)] if choices else []
                rows.append(
                    [problem.items[item], problem.rounds[when], problem.agents[agent], *choice, number]
                )
            if page_each or when == len(rosters) - 1:
                ends.add(len(rows) + 1)
    header = ["Item", "Round", "Name", *(["Choice"] if choices else []), "No."]
    book.table("Rosters", header, rows, page_breaks=sorted(ends - {1, len(rows) + 1}))


def _add_seats(book: Book, summary: Summary) -> None:
    header = ["Item", *summary.problem.rounds, "Used", "Seats"]
    header += ["Demand", "1st choices"] if summary.choices else []
    rows: list[list[Cell]] = []
    for item in summary.items:
        cells = [
            f"{cell} ({cell.state})" if cell.state in ("full", "over") else str(cell) for cell in item.cells
        ]
        rows.append([item.name, *cells, item.used, item.seats, item.demand, item.first_choices])
    book.table("Seats", header, [row[: len(header)] for row in rows])


def _add_people(book: Book, choices: Choices) -> None:
    problem = choices.seating.problem
    rows: list[list[Cell]] = []
    for agent, timetable in enumerate(choices.seating.timetables):
        got = [(item, choices.label(agent, item, when)) for when, at in enumerate(timetable) for item in at]
        unasked = [problem.items[item] for item, label in got if label == NOT_CHOSEN]
        first = ("yes" if choices.got_first[agent] else "no") if choices.chose[agent] else "chose nothing"
        labels = ", ".join(label for _, label in got)
        rows.append([problem.agents[agent], labels, first, "; ".join(unasked), float(choices.scores[agent])])
    book.table("People", ["Name", "Choices, by round", "Got their 1st", "Did not ask for", "Score"], rows)


def _add_reasons(book: Book, summary: Summary) -> None:
    rows: list[list[Cell]] = []
    for name, missed in zip(summary.problem.agents, summary.missed, strict=True):
        rows.extend([name, what, why] for what, why in missed.lines)
        if missed.rest:
            rows.append([name, "", missed.rest])
    book.table("Reasons", ["Name", "Missed", "Why"], rows, widths={2: _SENTENCE})


def _add_warnings(book: Book, summary: Summary) -> None:
    rows = [["Violation", text] for text in summary.violations] + [
        ["Warning", text] for text in summary.warnings
    ]
    book.table(
        "Warnings", ["Kind", "Message"], rows or [["", "There are no warnings."]], widths={1: _SENTENCE}
    )


def _add_record(book: Book, summary: Summary) -> None:
    problem = summary.problem
    sheet = book.sheet("Record")
    opening = [("rotasquare schedule",), ("options", str(summary.settings)), ("People", "Items", "Rounds")]
    names = zip_longest(problem.agents, problem.items, problem.rounds, fillvalue="")
    for row, cells in enumerate([*opening, *names]):
        for column, text in enumerate(cells):
            write_text(sheet, row, column, text)
    sheet.write_number(0, 1, FORMAT)
    sheet.hide()

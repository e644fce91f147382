"""The input workbook: any problem, saved so that it reads back equal, or a template to fill in."""

import json
from collections.abc import Sequence
from contextlib import suppress
from itertools import compress

import numpy as np

from rotasquare.model.arrays import Floats, Ints, Mask, same_every_round
from rotasquare.model.errors import InputError
from rotasquare.model.history import NamedSchedule
from rotasquare.model.problem import Problem
from rotasquare.model.project import GOAL, Project
from rotasquare.model.resolver import Resolver
from rotasquare.model.rules import COLUMNS, RULE_TYPES, Rule, filled_columns
from rotasquare.reading.files.limits import MAX_POSITIONS
from rotasquare.reading.stored.input_workbook import (
    FORMAT,
    MARK,
    NO_ROUND,
    OWN_COLUMNS,
    PLAN_COLUMNS,
    STINT_COLUMNS,
    TEXT_MARK,
)
from rotasquare.reports.sheets import INK, Book, Cell, Sheet, write_text

Rows = list[list[Cell]]

_LONGEST_TEXT = 32_767  # that a cell holds
_PIECE = 30_000  # of a longer text, in each cell
_WIDEST = 16_000  # cells in a row
_MOST_POINTS = 10_000
_RULE_ROWS = 500  # that offer the list of rules

_FIRST_RULES = tuple(RULE_TYPES)[:10]  # that format 1 knows

_RULES_HELP: Rows = [
    [
        "Rules",
        "One rule a row, or none. A blank means all, `A; B` either, and `not A` all the rest. `Grade=7` or "
        "`Grade=5..7` picks a group, and `Round 1..Round 3` some rounds. A `penalty` lets a rule be "
        "broken, at that many points each time.",
    ],
]
_RULES_HELP += [[kind, (rule.__doc__ or "").split("\n")[0]] for kind, rule in RULE_TYPES.items()]
_ITEMS_HELP: list[Cell] = [
    "Items",
    "One item a row. Each column after Minimum is a round, and holds the most people that the item takes "
    "then; 0 closes it. Add, rename or delete those columns to change the rounds. Category is for rules. "
    "One go at an item, a stint, lasts Length rounds and begins in a round named under Starts. Times is "
    "how often one person may have it: a number, or `any`. Left blank, these are 1, any round, and 1.",
]
_PLAN_HELP: list[Cell] = [
    "To plan",
    "Drop this workbook on the page of `rotasquare serve`, or run `rotasquare solve FILE -o plan.xlsx`.",
]
_PROJECT_HELP: list[Cell] = [
    "This project",
    "It holds everything: give it alone, as in `rotasquare check FILE`. Schedule is the plan, and can be "
    "edited. A new plan moves as few people as it can from Handed out. Settings has the goal and the title.",
]
_EXAMPLE_ITEMS = {
    "Pottery": "Arts",
    "Drama": "Arts",
    "Robotics": "Science",
    "Chess": "Games",
    "Climbing": "Games",
}
_EXAMPLE_WISHES = {  # positions in _EXAMPLE_ITEMS, best first
    "Ada Fernwood": (0, 2, 1, 4),
    "Bruno Halloran": (2, 4, 3, 0),
    "Chiara Okonjo": (1, 0, 4, 2),
    "Dev Marchetti": (2, 3, 4, 1),
    "Elif Sandberg": (4, 2, 0, 3),
    "Farid Whitlock": (2, 0, 3, 4),
    "Greta Almeida": (0, 1, 2, 3),
    "Hugo Tanaka": (4, 2, 1, 0),
    "Imani Kowalczyk": (2, 4, 0, 1),
    "Jonas Devereux": (3, 2, 4, 0),
}


def template_workbook() -> bytes:
    """Instructions and an invented example, which solves as it stands."""
    book, items = Book(), list(_EXAMPLE_ITEMS)
    preferences = (
        "One person a row, with their choices from best to worst. The people and items here are invented: "
        "replace them with your own. Add or delete choice columns as you need, or paste a form's export over "
        "the whole sheet. Spell each item as it is in Items."
    )
    _instructions(book, [["Preferences", preferences], _ITEMS_HELP, _PLAN_HELP, *_RULES_HELP])
    wishes: Rows = [
        [name, 7 + at % 2, *(items[item] for item in order)]
        for at, (name, order) in enumerate(_EXAMPLE_WISHES.items())
    ]
    _table(book, "Preferences", ["Name", "Grade", "Choice 1", "Choice 2", "Choice 3", "Choice 4"], wishes)
    seats: Rows = [[item, category, *[None] * 3, 0, 3, 3, 3] for item, category in _EXAMPLE_ITEMS.items()]
    _table(
        book, "Items", ["Name", "Category", *STINT_COLUMNS, "Minimum", "Round 1", "Round 2", "Round 3"], seats
    )
    _rules(book, ())
    _settings(book, [], FORMAT).hide()
    return book.close()


def problem_workbook(problem: Problem, project: Project | None = None) -> bytes:
    """With a project, the workbook also keeps its goal, plans, mapping and hand-out settings."""
    book, points = Book(), _points(problem)
    meaning = "a rank: 1 is best, and blank is unranked. Settings has the points for each rank"
    meaning = meaning if points else "a score: more is better"
    preferences = f"A row for each person, or for each person and round. Under each item is {meaning}."
    about = [_PROJECT_HELP] if project else []
    _instructions(book, [*about, ["Preferences", preferences], _ITEMS_HELP, _PLAN_HELP, *_RULES_HELP])
    by_round = not all(same_every_round(a) for a in (problem.values, problem.ranks) if a is not None)
    ranks = problem.ranks
    if points and ranks is not None:
        _matrix(book, "Preferences", problem, ranks, by_round=by_round, zero=None)
    else:
        _matrix(book, "Preferences", problem, problem.values, by_round=by_round, zero=0)
    _items(book, problem)
    _rules(book, problem.rules)
    if ranks is not None and not points:
        _matrix(book, "Ranks", problem, ranks, by_round=by_round, zero=None)
    if problem.attributes:
        people = zip(problem.agents, *problem.attributes.values(), strict=True)
        _table(book, "People", ["Name", *problem.attributes], list(map(list, people)))
    _directory(book, problem)
    unused = [category for category, members in problem.categories.items() if not members]
    settings: Rows = [
        ["kind", "ranks" if points else "scores"],
        ["points", *map(_exact, points)],
        ["empty categories", *unused],
        ["unanswered", *(problem.reading.unanswered[:_WIDEST] if problem.reading else ())],
        *_history(book, problem),
        *(_project(book, project) if project else ()),
    ]
    version = FORMAT if project or _needs_format_2(problem) else 1
    _settings(book, [row for row in settings if len(row) > 1], version)
    return book.close()


def _needs_format_2(problem: Problem) -> bool:
    """Whether a release that knows only format 1 would take this for another problem."""
    is_plain = (
        problem.length.max() == problem.times.max() == 1 and problem.starts.all() and not problem.details
    )
    return not (
        is_plain
        and problem.priority is None
        and problem.history is None
        and all(rule.kind in _FIRST_RULES and "penalty" not in filled_columns(rule) for rule in problem.rules)
    )


def _directory(book: Book, problem: Problem) -> None:
    tiers = () if problem.priority is None else problem.priority.tolist()
    columns = dict(
        zip(OWN_COLUMNS, (problem.addresses, problem.family_names, list(map(str, tiers))), strict=True)
    )
    if filled := {header: cells for header, cells in columns.items() if any(cells)}:
        rows = zip(problem.agents, *filled.values(), strict=True)
        _table(book, "Directory", ["Name", *filled], list(map(list, rows)))


def _history(book: Book, problem: Problem) -> Rows:
    """Adds a sheet for each earlier plan, and returns the settings that go with them."""
    if (history := problem.history) is None:
        return []
    return [
        ["history", *(plan.source for plan in history.plans)],
        ["repeat", *history.repeat],
        ["catch up", *_setting(history.head_start is not None)],
        *(row for at, plan in enumerate(history.plans, 1) for row in _plan(book, f"History {at}", plan)),
    ]


def _project(book: Book, project: Project) -> Rows:
    """Adds the plans and the calendar, and returns the settings."""
    plans = {"Schedule": project.plan, "Handed out": project.handed_out}
    about_plans = [row for name, plan in plans.items() if plan for row in _plan(book, name, plan)]
    stated = {name: getattr(project.goal, name) for name in GOAL} | vars(project.handouts)
    if calendar := stated.pop("calendar"):
        _table(
            book, "Calendar", ["Round", "Start", "End"], [[name, *times] for name, times in calendar.items()]
        )
    if stated["language"].endswith(".po"):  # a project names no other file
        del stated["language"]
    mapping = json.dumps(project.mapping) if project.mapping else ""
    return [
        ["project", "yes"],
        *([name.replace("_", " "), *_setting(value)] for name, value in stated.items()),
        *about_plans,
        ["mapping", *(mapping[at : at + _PIECE] for at in range(0, len(mapping), _PIECE))],
    ]


def _setting(value: object) -> list[Cell]:
    if isinstance(value, bool):
        return ["yes" if value else "no"]
    return list(map(str, value)) if isinstance(value, tuple) else [] if value in (None, "") else [str(value)]


def _plan(book: Book, name: str, plan: NamedSchedule) -> Rows:
    """Adds a person × round sheet, and returns the settings that say what its items were."""
    items, blanks = [*plan.items, None], [None] * len(plan.agents)
    scores = blanks if plan.scores is None else list(map(_exact, plan.scores))
    people = zip(plan.agents, plan.grid.tolist(), plan.addresses or blanks, scores, strict=True)
    rows: Rows = [
        [who, *(items[item] for item in row), address, score] for who, row, address, score in people
    ]
    _table(book, name, ["Name", *plan.rounds, *PLAN_COLUMNS], rows)
    return [[f"{name.lower()} items", *plan.items], [f"{name.lower()} lengths", *(plan.length or ())]]


def _points(problem: Problem) -> list[float]:
    """What each rank is worth; nothing if the values do not follow from the ranks."""
    if problem.ranks is None or not 0 < problem.ranks.max() <= _MOST_POINTS:
        return []
    worth = np.full(problem.ranks.max() + 1, np.nan)
    worth[problem.ranks] = problem.values
    worth[0] = 0
    if not np.array_equal(worth[problem.ranks], problem.values):
        return []
    stated = np.array((0, *((problem.reading and problem.reading.points) or ())))
    used = np.flatnonzero(~np.isnan(worth))
    if (
        len(stated) >= len(worth)
        and len(stated) <= _MOST_POINTS
        and np.array_equal(stated[used], worth[used])
    ):
        return list(map(float, stated[1:]))
    ranks = np.arange(1, len(worth))  # one that nobody used lies between its neighbours
    return list(
        map(float, np.where(np.isnan(worth[1:]), np.interp(ranks, used[1:], worth[used[1:]]), worth[1:]))
    )


def _exact(value: float) -> Cell:
    """A workbook keeps 15 digits of a number, so one that needs more is written as text."""
    return value if float(f"{value:.15g}") == value else repr(value)


def _matrix(
    book: Book, name: str, problem: Problem, array: Floats | Ints, *, by_round: bool, zero: Cell
) -> None:
    labels: Rows = [[agent] for agent in problem.agents]
    if by_round:
        labels = [[agent, when] for agent in problem.agents for when in problem.rounds]
    header = ["Name", *["Round"] * by_round, *problem.items]
    _check_fits(name, len(labels), len(header))
    numbers = array.transpose(0, 2, 1).reshape(len(labels), -1) if by_round else array[:, :, 0]
    cells = {value: _exact(value) if value else zero for value in np.unique(numbers).tolist()}
    _table(
        book,
        name,
        header,
        [[*label, *map(cells.get, row.tolist())] for label, row in zip(labels, numbers, strict=True)],
    )


def _items(book: Book, problem: Problem) -> None:
    categories: dict[str, list[Cell]] = {item: [] for item in problem.items}
    for category, members in problem.categories.items():
        for item in members:
            categories[item].append(category)
    width = max(1, *map(len, categories.values()))
    steady, more = same_every_round(problem.minimum), _item_columns(problem)
    rows: Rows = [
        [
            *(item, *own, *[None] * (width - len(own))),
            *(cells[at] for cells in more.values()),
            int(problem.minimum[at, 0]) if steady else None,
            *problem.capacity[at].tolist(),
        ]
        for at, (item, own) in enumerate(categories.items())
    ]
    further = [f"Category {number}" for number in range(2, width + 1)]
    _table(book, "Items", ["Name", "Category", *further, *more, "Minimum", *problem.rounds], rows)
    if not steady:
        rows = [
            [item, *minimum] for item, minimum in zip(problem.items, problem.minimum.tolist(), strict=True)
        ]
        _table(book, "Minimums", ["Name", *problem.rounds], rows)


def _item_columns(problem: Problem) -> dict[str, Sequence[Cell]]:
    """Those between the categories and the minimum. A detail is marked if it could pass for another."""
    columns: dict[str, Sequence[Cell]] = {}
    if problem.length.max() > 1 or problem.times.max() > 1 or not problem.starts.all():
        starts = [_rounds_text(problem.rounds, row) for row in problem.starts]
        columns |= zip(STINT_COLUMNS, (problem.length.tolist(), starts, problem.times.tolist()), strict=True)
    for header, texts in problem.details.items():
        is_taken = header in (*STINT_COLUMNS, "Minimum") or header.startswith("Category")
        columns[header + TEXT_MARK * (is_taken or header.endswith(TEXT_MARK) or not header)] = texts
    return columns


def _rounds_text(rounds: Sequence[str], chosen: Mask) -> str | None:
    if chosen.all():
        return None
    if not chosen.any() and NO_ROUND not in rounds:
        return NO_ROUND
    text = "; ".join(compress(rounds, chosen))
    with suppress(InputError):
        if np.array_equal(Resolver(rounds=rounds).rounds(text), np.flatnonzero(chosen)):
            return text
    raise InputError(f'A workbook cannot hold the starts "{text}" unambiguously. Write the problem as .json.')


def _rules(book: Book, rules: Sequence[Rule]) -> None:
    rows: Rows = [[rule.kind, *map(filled_columns(rule).get, COLUMNS)] for rule in rules]
    for row in rows:  # a penalty may need all its digits
        row[-1] = _exact(row[-1]) if isinstance(row[-1], float) else row[-1]
    _check_text("Rules", rows)
    sheet = book.table("Rules", ["rule", *COLUMNS], rows, widths=dict.fromkeys(range(1, 5), 24) | {0: 12})
    sheet.data_validation(1, 0, len(rows) + _RULE_ROWS, 0, {"validate": "list", "source": list(RULE_TYPES)})


def _table(book: Book, name: str, header: list[str], rows: Rows) -> None:
    _check_fits(name, len(rows), len(header))
    _check_text(name, [header, *rows])
    book.table(name, header, rows)


def _check_fits(name: str, rows: int, columns: int) -> None:
    if (rows + 1) * columns > MAX_POSITIONS:
        raise InputError(
            f"The problem is too large for a workbook: its sheet {name} would have {rows:,} rows of "
            f"{columns:,} cells, and 10 million cells is the limit. Write it as .json."
        )


def _check_text(name: str, rows: Sequence[Sequence[Cell]]) -> None:
    if any(isinstance(cell, str) and len(cell) > _LONGEST_TEXT for row in rows for cell in row):
        raise InputError(
            f"A text for the sheet {name} is longer than the {_LONGEST_TEXT:,} characters that a cell holds."
        )


def _instructions(book: Book, rows: Rows) -> None:
    sheet = book.sheet("Instructions")
    sheet.set_column(0, 0, 14)
    sheet.set_column(1, 1, 100)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 1)
    write_text(
        sheet,
        0,
        0,
        "How to use this workbook",
        book.format({"bold": True, "font_size": 16, "font_color": INK}),
    )
    body = {"valign": "top", "text_wrap": True}
    for row, (topic, text) in enumerate(rows, 2):
        is_rule = topic in RULE_TYPES
        write_text(sheet, row, 0, str(topic), book.format(body, bold=not is_rule, indent=int(is_rule)))
        write_text(sheet, row, 1, str(text).replace("`", '"'), book.format(body))
        sheet.set_row(row, 15 * (1 + len(str(text)) // 105) + (3 if is_rule else 12))


def _settings(book: Book, rows: Rows, version: int) -> Sheet:
    sheet = book.sheet("Settings")
    sheet.set_column(0, 0, 20)
    marked: Rows = [[MARK, version], *rows]
    _check_text("Settings", marked)
    for row, cells in enumerate(marked):
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                write_text(sheet, row, column, cell, book.format({"bold": column == 0}))
            else:
                sheet.write_number(row, column, cell)
    return sheet

"""One self-contained page to read, search and print."""

from collections.abc import Iterator
from functools import cache
from pathlib import PurePath
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from rotasquare.model.rules import cite
from rotasquare.model.words import counted, figure, people
from rotasquare.reports.summary import Summary
from rotasquare.reports.summary.choices import NOT_CHOSEN
from rotasquare.reports.summary.fairness import fairness_rows
from rotasquare.reports.summary.findings import percent
from rotasquare.reports.summary.quality import gap_text, score_name
from rotasquare.reports.summary.reasons import Missed
from rotasquare.reports.summary.seating import Seating

_PAGE_SIZE = 30  # the people shown at a time, which keeps a long report quick to open
_GROUPS = {
    "changed": "Those who move",
    "no-first": "Missed their first choice",
    "unasked": "Given something they did not ask for",
    "worst": "Worst off",
    "silent": "Chose nothing",
    "idle": "With a free round",
}


class _Place(NamedTuple):
    round: str
    item: str | None
    note: str  # which choice it was, or why there is no item


class _Person(NamedTuple):
    name: str
    score: str | None
    groups: list[str]
    places: list[_Place]
    moves: list[str]
    missed: Missed


def report_html(summary: Summary, *, embedded: bool = False) -> str:
    """An embedded report leaves the title and the background to the page around it."""
    reading = summary.problem.reading
    everyone = list(_people(summary, summary.seating)) if summary.seating else []
    in_use = {group for person in everyone for group in person.groups}
    template = _templates().get_template("report.html")
    return template.render(
        summary=summary,
        problem=summary.problem,
        embedded=embedded,
        source=PurePath(reading.file).name if reading else None,
        tiles=list(_tiles(summary)),
        everyone=everyone,
        groups={group: title for group, title in _GROUPS.items() if group in in_use},
        fairness=fairness_rows(summary.fairness) if summary.choices else [],
        page_size=_PAGE_SIZE,
    )


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("rotasquare.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(figure=figure, counted=counted, people=people, cite=cite, share=_share)
    environment.globals.update(NOT_CHOSEN=NOT_CHOSEN)
    return environment


def _share(part: int, whole: int) -> str:
    return f"{min(part / whole, 1) if whole else 0:.3f}"


def _tiles(summary: Summary) -> Iterator[tuple[str, str]]:
    """The few figures to see first."""
    result, choices = summary.result, summary.choices
    if result and result.moves is not None:
        yield figure(result.moves), "move" if result.moves == 1 else "moves"
    if choices is None:
        return
    first = "got their first choice" + (" in some round" if choices.by_round else "")
    yield percent(int(choices.got_first.sum()), int(choices.chose.sum())), first
    yield figure(int(choices.got_unasked.sum())), "given something not asked for"
    if (value := summary.value) is not None:
        yield figure(value), score_name(summary)
    if result and result.gap is not None:
        yield gap_text(result.gap), "below the best possible score" + (", at most" if result.gap else "")


def _people(summary: Summary, seating: Seating) -> Iterator[_Person]:
    choices, replan = summary.choices, summary.replan
    members = {"idle": seating.has_free_round}
    if choices:
        members["no-first"] = choices.chose & ~choices.got_first
        members |= {"unasked": choices.got_unasked, "worst": choices.worst_off, "silent": ~choices.chose}
    for agent, name in enumerate(summary.problem.agents):
        moves = replan.of(name) if replan else []
        yield _Person(
            name,
            score=figure(choices.scores[agent]) if choices else None,
            groups=[group for group, mask in members.items() if mask[agent]] + (["changed"] if moves else []),
            places=list(_places(summary, seating, agent)),
            moves=moves,
            missed=summary.missed[agent],
        )


def _places(summary: Summary, seating: Seating, agent: int) -> Iterator[_Place]:
    problem, choices = summary.problem, summary.choices
    for when, items in enumerate(seating.timetables[agent]):
        for item in items:
            note = choices.label(agent, item, when) if choices else ""
            yield _Place(problem.rounds[when], problem.items[item], note)
        if not items:
            yield _Place(problem.rounds[when], None, "free" if seating.present[agent, when] else "away")

"""Self-contained pages: the report to read, search and print, and the parts of it that are handed out."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import groupby
from operator import contains
from pathlib import PurePath
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from rotasquare.model.language import marked, speaking, spoken, tr, trn
from rotasquare.model.rules import Rule
from rotasquare.model.words import figure, people
from rotasquare.reports.summary import Summary
from rotasquare.reports.summary.broken_by_move import rule_for_person
from rotasquare.reports.summary.choices import UNRANKED, ordinal
from rotasquare.reports.summary.findings import percent
from rotasquare.reports.summary.quality import gap_text, has_goal, score, score_name
from rotasquare.reports.summary.reasons import Missed
from rotasquare.reports.summary.soft_rules import particulars, rule_in_words
from rotasquare.reports.summary.timetable import Place, Roster

_PAGE_SIZE = 30  # the people shown at a time, which keeps a long report quick to open
_ROUNDS_ACROSS = 7  # the most columns of rounds that a sheet of paper holds
_HALF_A_PAGE = 18  # lines of rosters
_FILTERS = {
    "changed": marked("Those who move"),
    "no-first": marked("Missed their first choice"),
    "unasked": marked("Given something they did not ask for"),
    "worst": marked("Worst off"),
    "silent": marked("Chose nothing"),
    "idle": marked("With a free round"),
    "broken": marked("With a broken soft rule"),
}


class _Person(NamedTuple):
    agent: int
    name: str
    labels: list[str]  # their group, and the other columns that are shown
    score: str | None
    filters: list[str]
    places: list[tuple[Place, int | None]]  # each with its rank
    moves: list[str]
    broken: list[Rule]  # the soft rules that are not kept for them
    missed: Missed


def report_html(summary: Summary, *, embedded: bool = False) -> str:
    """An embedded report leaves the title and the background to the page around it."""
    with speaking(summary.handouts.language):
        return Pages(summary).report(embedded=embedded)


def compile_templates() -> None:
    """Does now what the first page would otherwise wait for."""
    for name in _templates().list_templates():
        _templates().get_template(name)


class Pages:
    """A page that is handed out is given only its own people, so that it can hold nobody else's."""

    def __init__(self, summary: Summary) -> None:
        self._summary = summary

    def report(self, *, embedded: bool) -> str:
        summary, reading = self._summary, self._summary.problem.reading
        in_use = {name for person in self._everyone for name in person.filters}
        return self._render(
            "report.html",
            embedded=embedded,
            source=PurePath(reading.file).name if reading else None,
            tiles=list(_tiles(summary)),
            batches=self._batches(range(len(self._everyone))),
            filters={name: tr(title) for name, title in _FILTERS.items() if name in in_use},
            page_size=_PAGE_SIZE,
        )

    def slips(self, agents: Iterable[int]) -> bytes:
        return self._handout("slips", tr("Slips"), batches=self._batches(agents))

    def rosters(self) -> bytes:
        return self._handout("rosters", tr("Rosters"))

    def person(self, agent: int) -> bytes:
        return self._handout("person", self._everyone[agent].name, person=self._everyone[agent])

    def group(self, group: str) -> bytes:
        members = [self._everyone[agent] for agent in self._summary.listing.groups[group]]
        return self._handout("group", self._summary.listing.heading(group), members=members)

    def leader(self, leader: str, rosters: Sequence[Roster]) -> bytes:
        return self._handout("leader", leader, own=rosters)

    def _handout(self, kind: str, heading: str, **content: object) -> bytes:
        return self._render("handout.html", kind=kind, heading=heading, **content).encode(errors="replace")

    def _render(self, template: str, **content: object) -> str:
        summary = self._summary
        return (
            _templates()
            .get_template(template)
            .render(
                summary=summary,
                problem=summary.problem,
                times=summary.times,
                language=spoken().replace("_", "-"),
                **content,
            )
        )

    def _batches(self, agents: Iterable[int]) -> list[tuple[str, list[_Person]]]:
        """These people's slips, group by group."""
        listing, wanted = self._summary.listing, set(agents)
        batches = [
            (group, [self._everyone[a] for a in members if a in wanted])
            for group, members in listing.groups.items()
        ]
        return [
            (listing.group_column and listing.heading(group), members)
            for group, members in batches
            if members
        ]

    @cached_property
    def _everyone(self) -> list[_Person]:
        return list(_people(self._summary))


def _people(summary: Summary) -> Iterator[_Person]:
    seating, timetable, choices, replan = summary.seating, summary.timetable, summary.choices, summary.replan
    if seating is None or timetable is None:
        return
    members = {"idle": seating.has_free_round}
    if choices:
        members["no-first"] = choices.chose & ~choices.got_first
        members |= {"unasked": choices.got_unasked, "worst": choices.worst_off, "silent": choices.silent}
    affected: dict[str, dict[Rule, None]] = {}
    for breach in summary.broken:
        for name in breach.who:
            affected.setdefault(name, {})[breach.rule] = None
    for agent, name in enumerate(summary.problem.agents):
        moves = replan.of(name) if replan else []
        filters = [key for key, mask in members.items() if mask[agent]]
        yield _Person(
            agent,
            name,
            labels=summary.listing.labels(agent),
            score=figure(choices.scores[agent]) if choices else None,
            filters=filters + ["changed"] * bool(moves) + ["broken"] * (name in affected),
            places=[
                (p, choices.rank(p.stint) if choices and p.stint else None) for p in timetable.places(agent)
            ],
            moves=moves,
            broken=list(affected.get(name, ())),
            missed=summary.missed[agent],
        )


def _tiles(summary: Summary) -> Iterator[tuple[str, str]]:
    """The few figures to see first."""
    result, choices = summary.result, summary.choices
    if result and result.moves is not None:
        yield figure(result.moves), trn("move", "moves", result.moves)
    if summary.broken:
        yield figure(summary.penalty or 0), tr("penalty for broken soft rules")
    if choices is None:
        return
    first = (
        tr("got their first choice in some round")
        if choices.has_several_firsts
        else tr("got their first choice")
    )
    yield percent(int(choices.got_first.sum()), int(choices.chose.sum())), first
    yield figure(int(choices.got_unasked.sum())), tr("given something not asked for")
    if (value := score(summary)) is not None:
        yield value, score_name(summary)
    if result and result.gap is not None and has_goal(result):
        yield (
            gap_text(result.gap),
            tr("below the best possible score, at most")
            if result.gap
            else tr("below the best possible score"),
        )


@cache
def _templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("rotasquare.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        figure=figure,
        people=people,
        ordinal=ordinal,
        rule=rule_in_words,
        rule_for=rule_for_person,
        particulars=particulars,
        share=_share,
        fills_a_page=_fills_a_page,
    )
    environment.globals.update(
        cache=cache, tr=tr, trn=trn, UNRANKED=UNRANKED, round_blocks=_round_blocks, across=_across
    )
    environment.tests.update(holding=contains)
    return environment


def _share(part: int, whole: int) -> str:
    return f"{min(part / whole, 1) if whole else 0:.3f}"


def _fills_a_page(rosters: Iterable[Roster]) -> bool:
    """Whether an item's rosters are long enough to deserve paper of their own."""
    return sum(len(roster.agents) + 3 for roster in rosters) > _HALF_A_PAGE


def _round_blocks(rounds: Sequence[str]) -> list[range]:
    """The rounds in even blocks, each narrow enough for one table on paper."""
    blocks = -(-len(rounds) // _ROUNDS_ACROSS)
    size = -(-len(rounds) // blocks)
    return [range(first, min(first + size, len(rounds))) for first in range(0, len(rounds), size)]


def _across(entries: Sequence[Place | Roster], block: range) -> list[tuple[int, list[Place | Roster]]]:
    """The cells of one row of such a table: how many rounds each spans, and what is in it."""
    by_round = ([e for e in entries if e.first <= when < e.first + e.rounds] for when in block)
    cells = [(len(list(alike)), there) for there, alike in groupby(by_round)]
    return [cell for span, there in cells for cell in ([(span, there)] if there else [(1, there)] * span)]

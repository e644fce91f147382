"""Matches a stored schedule with a problem, by name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from rotasquare.model.allocation import Allocation, StoredAllocation, Stray
from rotasquare.model.errors import InputError, did_you_mean
from rotasquare.model.history import NamedSchedule
from rotasquare.model.matching import same_addresses
from rotasquare.model.names import Directory, fold
from rotasquare.model.problem import Problem, check_problem
from rotasquare.model.spelling import near_miss
from rotasquare.model.words import listed
from rotasquare.reading.files.load import FilePath
from rotasquare.reading.parse.rounds import round_positions
from rotasquare.reading.stored.formats import written_schedule
from rotasquare.reading.stored.written import WrittenSchedule

_MOST_COMPARISONS = 50_000  # in looking for nearest matches, so that a wholly foreign file is quick too
_LABELLED = re.compile(r"(.+?) \((.+)\)")


def read_schedule(path: FilePath, problem: Problem) -> Allocation:
    """Reads a result JSON, a schedule CSV or workbook, or a plain person × round table.

    Placements of people, items or rounds that the problem no longer has are left out, and a replan from this
    schedule reports them.

    Raises:
        InputError: the file cannot be read, or a name in it is evidently misspelt.

    Examples:
        >>> problem = rs.Problem([[1, 0], [0, 1]], rounds=1)
        >>> rs.write(rs.solve(problem), "plan.csv")
        >>> rs.read_schedule("plan.csv", problem).triples()
        [(0, 0, 0), (1, 1, 0)]
    """
    allocation, mistakes = _match(written_schedule(path, check_problem(problem)), problem)
    if mistakes:
        raise InputError(mistakes[0])
    return allocation


def read_stored(path: FilePath, problem: Problem) -> StoredAllocation:
    """Like `read_schedule`, but every placement with an unknown name becomes a stray."""
    return _match(written_schedule(path, check_problem(problem)), problem)[0]


def read_earlier(path: FilePath, problem: Problem) -> NamedSchedule:
    """A schedule as an earlier plan, whose people, items and rounds need not be today's."""
    return written_schedule(path, problem, earlier=True).in_own_names(problem)


def read_with_history(path: FilePath, problem: Problem) -> tuple[StoredAllocation, list[str]]:
    """Like `read_stored`, with the rounds that were frozen when the schedule was planned."""
    schedule = written_schedule(path, problem)
    frozen = [name for name in problem.rounds if f",{fold(name)}," in fold(f",{schedule.frozen},")]
    return _match(schedule, problem)[0], frozen


@dataclass(frozen=True)
class _Unknown:
    cause: str
    is_mistake: bool  # rather than someone or something that has gone


class _Axis:
    """Finds the people, the items or the rounds of a schedule among a problem's."""

    def __init__(self, names: Sequence[str], noun: str, recorded: Sequence[str], *, is_ours: bool) -> None:
        self._directory = Directory(names, noun)
        self._recorded, self._is_ours = set(recorded), is_ours
        self._comparisons = 0
        self.candidates = names  # what an unknown name may misspell
        self.found: dict[str, int | _Unknown] = {}

    def position(self, name: str) -> int | None:
        matches = self._directory.matches(name)
        if len(matches) == 1:
            match = self._directory.names[matches[0]]
            return None if match != name and {name, match} <= self._recorded else matches[0]
        if self._directory.noun == "round":
            return round_positions(self._directory.names, [name])[0]
        return None if name in self._recorded else self._by_number.get(name.strip())

    @cached_property
    def _by_number(self) -> dict[str, int]:
        """A spreadsheet that resaves a CSV file turns 007 into 7."""
        plain = {at: name.lstrip("0") for at, name in enumerate(self._directory.names) if name.isdecimal()}
        by_number = {name: at for at, name in plain.items()}
        return by_number if len(by_number) == len(plain) else {}

    def find(self, name: str) -> int | _Unknown:
        if name not in self.found:
            position = self.position(name)
            self.found[name] = self._unknown(name) if position is None else position
        return self.found[name]

    def _unknown(self, name: str) -> _Unknown:
        names, noun = self._directory.names, self._directory.noun
        if len(matches := self._directory.matches(name)) > 1:
            labels = listed([f'"{names[at]}"' for at in matches])
            return _Unknown(
                f'"{name}" fits more than one {noun}: {labels}. Write the one you mean.', not self._is_ours
            )
        cause = f'there is no {noun} called "{name}".'
        self._comparisons += len(self.candidates)
        if name in self._recorded:
            return _Unknown(f"{cause} There was when the schedule was written.", is_mistake=False)
        if self._comparisons > _MOST_COMPARISONS:
            return _Unknown(cause, is_mistake=False)
        if match := near_miss(name, self.candidates):
            return _Unknown(f'{cause} Did you mean "{match}"?', is_mistake=True)
        hint = did_you_mean(name, self.candidates)
        if not hint and self._comparisons + len(names) <= _MOST_COMPARISONS:
            self._comparisons += len(names)
            hint = did_you_mean(name, names)
        return _Unknown(cause + hint, is_mistake=False)


def _match(schedule: WrittenSchedule, problem: Problem) -> tuple[StoredAllocation, list[str]]:
    """The schedule, and a message for each placement that has a mistake in it."""
    named = zip((problem.agents, problem.items, problem.rounds), ("person", "item", "round"), strict=True)
    axes = [
        _Axis(names, noun, recorded, is_ours=schedule.is_ours)
        for (names, noun), recorded in zip(named, schedule.record, strict=True)
    ]
    written = schedule.in_own_names(problem)
    _find_people(axes[0], written, problem)
    triples, strays, mistakes = [], [], []
    for placement in schedule.placements:
        found = [axis.find(name.text) for axis, name in zip(axes, placement, strict=True)]
        positions = [each for each in found if isinstance(each, int)]
        if len(positions) == len(axes):
            triples.append(positions)
            continue
        unknown = [
            (each, name) for each, name in zip(found, placement, strict=True) if isinstance(each, _Unknown)
        ]
        worst, name = max(unknown, key=lambda pair: pair[0].is_mistake)
        who, what, when = placement
        strays.append(Stray(who.text, what.text, when.text, f"{schedule.place(name)}: {worst.cause}"))
        mistakes += [strays[-1].message] * worst.is_mistake
    foreign = (
        [f"{schedule.file}: none of its placements fits this problem."] if strays and not triples else []
    )
    stored = StoredAllocation(
        triples,
        strays=strays,
        warnings=schedule.warnings + foreign,
        complete=schedule.complete,
        written=written,
    )
    return stored, mistakes


def _find_people(people: _Axis, written: NamedSchedule, problem: Problem) -> None:
    """Only someone who is otherwise absent from the schedule can be the one whom a name misspells."""
    by_address = {written.agents[old]: new for old, new in same_addresses(written.addresses, problem).items()}
    claimed = set(by_address.values())
    people.found.update(by_address)
    for name in (name for name in written.agents if name not in by_address):
        if (position := people.position(name)) is None and (labelled := _LABELLED.fullmatch(name)):
            position = _last_namesake(people.position(labelled[1]), labelled[2], problem)
        if position in claimed:
            people.found[name] = _Unknown(f'"{name}" is now someone with another address.', is_mistake=False)
        elif position is not None:
            people.found[name] = position
    present = set(people.found.values())
    people.candidates = [name for at, name in enumerate(problem.agents) if at not in present]


def _last_namesake(position: int | None, detail: str, problem: Problem) -> int | None:
    """`Ann Lee (ann@example.org)` loses her label when the other Ann Lee leaves."""
    if position is None:
        return None
    answers = ((column, cells[position]) for column, cells in problem.attributes.items())
    own = {fold(text) for column, cell in answers for text in (cell, f"{column} {cell}")}
    return position if fold(detail) in own and not (detail.isdecimal() and len(detail) < 3) else None

"""A schedule as it is written, with the place of each name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from rotasquare.model.allocation import IDLE
from rotasquare.model.history import NamedSchedule
from rotasquare.model.keyed import by_number
from rotasquare.model.names import fold
from rotasquare.model.problem import Problem
from rotasquare.reading.files.sheet import Sheet


class Named(NamedTuple):
    """A name, and where it stands: a row's number and a column's index, or an entry of the JSON."""

    text: str
    row: int
    column: int | None = None


Placement = tuple[Named, Named, Named]  # person, item and round


@dataclass(frozen=True)
class WrittenSchedule:
    file: str
    placements: list[Placement]
    sheet: Sheet | None = None
    people: Sequence[str] = ()  # placed or not
    record: tuple[Sequence[str], ...] = ((), (), ())  # the people, items and rounds when it was written
    complete: bool | None = None
    frozen: str = ""  # the rounds that a replan kept as history, between commas
    is_ours: bool = True
    warnings: list[str] = field(default_factory=list)
    rounds: Sequence[str] = ()  # of a person × round table, in its order, with the empty ones
    addresses: Mapping[str, str] = field(default_factory=dict)  # by person
    scores: Mapping[str, float] = field(default_factory=dict)  # by person
    lengths: Mapping[str, int] = field(default_factory=dict)  # by item

    def in_own_names(self, problem: Problem, called: str | None = None) -> NamedSchedule:
        """Of two items in one round, the last is kept."""
        placed = [
            self._spelt(axis, today)
            for axis, today in enumerate((problem.agents, problem.items, problem.rounds))
        ]
        agents, items, rounds = placed
        agents = list(dict.fromkeys([*filter(str.strip, self.people or self.record[0]), *agents]))
        items = list(dict.fromkeys([*self.record[1], *items]))
        if not self.rounds and not self.record[2]:
            rounds = by_number(list(dict.fromkeys(rounds)))
        rounds = list(dict.fromkeys([*(self.rounds or self.record[2]), *rounds]))
        agent_at, item_at, round_at = (
            {name: at for at, name in enumerate(x)} for x in (agents, items, rounds)
        )
        grid = np.full((len(agents), len(rounds)), IDLE, dtype=np.int64)
        for who, what, when in zip(*placed, strict=True):
            grid[agent_at[who], round_at[when]] = item_at[what]
        return NamedSchedule(
            agents=tuple(agents),
            items=tuple(items),
            rounds=tuple(rounds),
            grid=grid,
            addresses=tuple(self.addresses.get(name, "") for name in agents),
            length=tuple(self.lengths.get(name, 1) for name in items) if self.lengths else None,
            scores=tuple(self.scores[name] for name in agents) if self.scores.keys() >= set(agents) else None,
            source=called or PurePath(self.file).name,
        )

    def _spelt(self, axis: int, today: Sequence[str]) -> list[str]:
        """Each placement's person, item or round. Case and spacing only tell known names apart."""
        texts = [placement[axis].text for placement in self.placements]
        known = {*today, *self.record[axis], *(self.people, (), self.rounds)[axis]}
        spellings = sorted(dict.fromkeys([*self.record[axis], *texts]), key=known.__contains__)
        usual = {fold(text): text for text in spellings}
        meant = {text: text if text in known else usual[fold(text)] for text in spellings}
        return [meant[text] for text in texts]

    def place(self, name: Named) -> str:
        return (
            self.sheet.place(name.row, name.column) if self.sheet else f"{self.file}, assignment {name.row}"
        )

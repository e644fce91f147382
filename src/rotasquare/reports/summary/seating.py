"""Who sits where: a schedule by person and by cell."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rotasquare.model.allocation import IDLE, Allocation, as_array, to_grid
from rotasquare.model.arrays import Mask
from rotasquare.model.problem import Problem, indexed_rules
from rotasquare.model.rules import Ban

_SHORT_ROSTER, _MANY_ROSTERS = 3, 60  # a page for each would be a pile of nearly blank paper


class Seating:
    """A checked schedule may break any limit, so nothing here assumes one item a round."""

    def __init__(self, problem: Problem, allocation: Allocation, frozen_rounds: Sequence[str]) -> None:
        self.problem = problem
        self.frozen = [name in frozen_rounds for name in problem.rounds]
        self.triples = as_array(allocation)
        self.grid = to_grid(allocation, problem.values.shape)
        self.load = np.zeros_like(problem.capacity)  # [item, round]
        np.add.at(self.load, (self.triples[:, 1], self.triples[:, 2]), 1)

    @cached_property
    def timetables(self) -> list[list[list[int]]]:
        """[agent][round]: their items, of which a valid schedule has at most one."""
        timetables: list[list[list[int]]] = [[[] for _ in self.problem.rounds] for _ in self.problem.agents]
        for agent, item, when in self.triples.tolist():
            timetables[agent][when].append(item)
        return timetables

    def row(self, agent: int, *, joiner: str = "\n") -> list[str]:
        """The agent's item in each round by name; blank where they have none."""
        names = self.problem.items
        return [joiner.join([names[item] for item in items]) for items in self.timetables[agent]]

    @cached_property
    def rosters(self) -> list[list[list[int]]]:
        """[item][round]: the agents there, by name."""
        names = self.problem.agents
        rosters: list[list[list[int]]] = [[[] for _ in self.problem.rounds] for _ in self.problem.items]
        for agent in sorted(range(len(names)), key=lambda agent: _natural(names[agent])):
            for when, items in enumerate(self.timetables[agent]):
                for item in items:
                    rosters[item][when].append(agent)
        return rosters

    @property
    def short_rosters(self) -> bool:
        """Whether an item's rosters should share a page."""
        return bool(self.load.max() <= _SHORT_ROSTER and np.count_nonzero(self.load) > _MANY_ROSTERS)

    @cached_property
    def banned(self) -> Mask:
        """[agent, item, round]"""
        banned = np.zeros(self.problem.values.shape, dtype=bool)
        for indexed in indexed_rules(self.problem):
            if isinstance(indexed.rule, Ban):
                banned[np.ix_(indexed.agents, indexed.items, indexed.rounds)] = True
        return banned

    @cached_property
    def present(self) -> Mask:
        """[agent, round]: whether any cell is open to them. In a frozen round, only an old placement is."""
        has_open_cell = (~self.banned & (self.problem.capacity > 0)).any(axis=1)
        return np.where(self.frozen, self.grid != IDLE, has_open_cell)

    @property
    def idle(self) -> Mask:
        """[agent, round]: present, and without an item."""
        return np.asarray(self.present & (self.grid == IDLE))

    @property
    def has_free_round(self) -> Mask:
        return np.asarray(self.idle.any(axis=1))

    @property
    def not_run(self) -> list[str]:
        """The items that nobody got in any round."""
        return [self.problem.items[item] for item in np.flatnonzero(~self.load.any(axis=1))]

    def empty_rounds(self, item: int) -> list[str]:
        """The rounds in which an item was open and did not run."""
        empty = (self.load[item] == 0) & (self.problem.capacity[item] > 0)
        return [self.problem.rounds[when] for when in np.flatnonzero(empty)]


def _natural(name: str) -> str:
    """Sorts Team 2 before Team 10, and Émile among the Es."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), unicodedata.normalize("NFKD", name).casefold())

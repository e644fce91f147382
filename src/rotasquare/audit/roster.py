"""A schedule laid out in the forms that the checks read."""

from functools import cached_property

import numpy as np

from rotasquare.audit.openness import open_cells
from rotasquare.model.allocation import Allocation, as_array, to_grid
from rotasquare.model.arrays import Ints, Mask
from rotasquare.model.past import Past
from rotasquare.model.problem import Problem


def distinct_triples(allocation: Allocation) -> Ints:
    """[placement, 3] in sorted order. A triple that is listed twice is still one placement."""
    triples = as_array(allocation)
    first = np.ones(len(triples), dtype=np.bool_)
    first[1:] = (triples[1:] != triples[:-1]).any(1)
    return triples if first.all() else triples[first]


class Roster:
    """Any in-range triples will do, however many limits they break."""

    def __init__(self, problem: Problem, allocation: Allocation, past: Past | None = None) -> None:
        self.problem = problem
        self.allocation = allocation
        self.past = past
        self.shape = problem.values.shape
        self.triples = distinct_triples(allocation)
        self.agents: Ints = self.triples[:, 0]
        self.items: Ints = self.triples[:, 1]
        self.rounds: Ints = self.triples[:, 2]
        self.frozen: Mask = np.zeros(self.shape[2], dtype=np.bool_) if past is None else past.frozen

    @cached_property
    def open(self) -> Mask:
        return open_cells(self.problem, self.past)

    @cached_property
    def present(self) -> Mask:
        """[agent, round]: whether the agent has an open cell."""
        return np.asarray(self.open.any(1))

    @cached_property
    def held(self) -> Mask:
        """[agent, item, round]"""
        held = np.zeros(self.shape, dtype=np.bool_)
        held[self.agents, self.items, self.rounds] = True
        return held

    @cached_property
    def grid(self) -> Ints:
        """[agent, round]: the item, or IDLE."""
        return to_grid(self.allocation, self.shape)

    @cached_property
    def cells(self) -> Ints:
        """[placement]: its cell, as a position in the flattened [item, round] grid."""
        return self.items * len(self.problem.rounds) + self.rounds

    @cached_property
    def occupancy(self) -> Ints:
        """[item, round]: how many agents are there."""
        return np.bincount(self.cells, minlength=self.problem.capacity.size).reshape(self.shape[1:])

    @cached_property
    def starts(self) -> Ints:
        """Agent a's placements are `triples[starts[a] : starts[a + 1]]`."""
        return np.searchsorted(self.agents, np.arange(self.shape[0] + 1))

    def cell_name(self, item: int, when: int) -> str:
        return f"{self.problem.items[item]} in {self.problem.rounds[when]}"

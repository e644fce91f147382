"""A task's schedules as the variables of a model, with its lines as rows."""

from functools import cached_property

import numpy as np

from rotasquare.engines.exact.model import Model, read
from rotasquare.engines.exact.program import Numbers
from rotasquare.engines.flow import deal
from rotasquare.engines.instance import Instance, chosen, earned, grid_of
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints, Mask, stored


class Encoding:
    """`placed` holds a variable for each allowed [agent, item, round].

    With `pooled`, all rounds count as one, and `placed` is [agent, item, 1]. That needs weights that are the
    same in every round. It is a relaxation, and loses nothing where rounds do not matter at all.

    Every variable starts at the value that it has in the schedule `start`, which need not be valid.
    """

    def __init__(self, instance: Instance, model: Model, start: Ints | None, *, pooled: bool = False) -> None:
        agents, items, rounds = instance.shape
        self.instance = instance
        self.model = model
        self.pooled = pooled
        self.grid = np.full((agents, rounds), IDLE) if start is None else start
        self.weights = instance.weights[:, :, :1] if pooled else instance.weights
        self.allowed = self.pool(instance.lines.allowed)
        self.taken = self.pool(chosen(self.grid, items))
        self.placed = model.variables(self.allowed, low=self._forced(), start=self.taken)
        self._add_lines()

    def pool(self, triples: Mask) -> Mask:
        return np.asarray(stored(triples).any(axis=2, keepdims=True)) if self.pooled else triples

    @cached_property
    def utility_range(self) -> tuple[Ints, Ints]:
        """No schedule gives an agent less than the first, or more than the second."""
        lines, weights = self.instance.lines, self.instance.weights
        ends = []
        for pick, limit in ((np.min, 2**60), (np.max, -(2**60))):
            by_round = pick(weights, axis=1, where=lines.allowed, initial=limit)
            idle = np.where(lines.round_due & (by_round != limit), limit, 0)
            ends.append(pick([by_round, idle], axis=0).sum(axis=1))
        return ends[0], ends[1]

    @cached_property
    def start_utilities(self) -> Ints:
        return earned(self.instance.weights, self.grid)

    @cached_property
    def utilities(self) -> Ints:
        """A variable for each agent's utility."""
        low, high = self.utility_range
        utilities = self.model.variables(len(low), low=low, high=high, start=self.start_utilities)
        bundles = by_agent(self.placed), by_agent(self.weights)
        self.model.add(bundles, (utilities[:, None], -1), low=0, high=0)
        return utilities

    def schedule(self, values: Numbers, seed: int) -> Ints | None:
        """A solution as a grid. Pooled rounds are dealt out, which can fail if rounds differ."""
        taken = read(self.placed, values) > 0.5
        return deal(taken[:, :, 0], self.instance.lines, seed) if self.pooled else grid_of(taken)

    def _forced(self) -> Mask:
        """The only way to meet a line. Fixing these here keeps them from ever reaching a solver."""
        lines = self.instance.lines
        forced = (lines.item_due & (self.allowed.sum(axis=2) == 1))[:, :, None]
        if not self.pooled:
            forced = forced | (lines.round_due & (self.allowed.sum(axis=1) == 1))[:, None, :]
        return np.asarray(forced & self.allowed)

    def _add_lines(self) -> None:
        lines, model = self.instance.lines, self.model
        in_round, in_cell = self.placed.transpose(0, 2, 1), self.placed.transpose(1, 2, 0)
        if self.pooled:
            present = lines.allowed.any(axis=1).sum(axis=1)
            model.add(in_round[:, 0], low=lines.round_due.sum(axis=1), high=present)
            model.add(in_cell[:, 0], low=lines.low.sum(axis=1), high=lines.high.sum(axis=1))
        else:
            model.add(in_round, low=lines.round_due, high=1)
            model.add(in_cell, low=lines.low, high=lines.high)
        model.add(self.placed, low=lines.item_due, high=1)


def by_agent(triples: Numbers) -> Numbers:
    """[agent, item, round] as [agent, cell]."""
    return triples.reshape(len(triples), -1)

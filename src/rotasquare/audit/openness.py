"""Which cells are open to whom, which places a replan must keep, and what a complete schedule gives."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from rotasquare.audit.filling import most_rounds
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints, Mask, read_only
from rotasquare.model.past import Past, old_stints
from rotasquare.model.problem import Problem, indexed_rules
from rotasquare.model.rules import Ban
from rotasquare.model.stints import closed_cells, triples_of


class Openness:
    """What holds for every schedule of a problem, after a given past."""

    def __init__(self, problem: Problem, past: Past | None = None) -> None:
        self.problem = problem
        self.past = past
        self.shape = problem.values.shape
        self.frozen: Mask = np.zeros(self.shape[2], dtype=np.bool_) if past is None else past.frozen

    @cached_property
    def closed(self) -> Mask:
        """[item, round]"""
        return closed_cells(self.problem)

    @cached_property
    def _allowed(self) -> Mask:
        """[agent, item, round]: not closed, hard-banned or had before. Stored once if all are alike."""
        allowed, earlier = np.broadcast_to(~self.closed, self.shape), self.problem.history
        rules = indexed_rules(self.problem)
        bans = [rule for rule in rules if isinstance(rule.rule, Ban) and rule.penalty is None]
        if not bans and (earlier is None or not earlier.barred.any()):
            return allowed
        allowed = allowed.copy()
        alike = defaultdict(list)  # vetoes come by the thousand, and differ only in who
        for ban in bans:
            alike[ban.items.tobytes(), ban.rounds.tobytes()].append(ban)
        for group in alike.values():
            agents = np.concatenate([ban.agents for ban in group])
            allowed[agents[:, None, None], group[0].items[:, None], group[0].rounds] = False
        if earlier is not None:
            allowed[earlier.barred] = False
        return read_only(allowed)

    @cached_property
    def kept(self) -> Ints:
        """[stint, 4]: the old stints that touch a frozen round, as far as they are still allowed."""
        if self.past is None or not self.frozen.any():
            return np.zeros((0, 4), dtype=np.int64)
        old = old_stints(self.problem, self.past)
        cells, stint = triples_of(old), np.repeat(np.arange(len(old)), old[:, 3])
        stands = self.frozen[cells[:, 2]] | self._allowed[tuple(cells.T)]
        opens_piece = (np.diff(stint, prepend=-1) != 0) | ~np.roll(stands, 1)
        cells, opens_piece = cells[stands], opens_piece[stands]
        piece = opens_piece.cumsum() - 1
        pieces = np.column_stack([cells[opens_piece], np.bincount(piece)])
        return np.asarray(pieces[np.unique(piece[self.frozen[cells[:, 2]]])])

    @cached_property
    def kept_triples(self) -> Ints:
        return triples_of(self.kept)

    @cached_property
    def fixed(self) -> Mask:
        """[agent, round]: a frozen round, or one that a kept stint fills."""
        fixed = np.tile(self.frozen, (self.shape[0], 1))
        fixed[self.kept_triples[:, 0], self.kept_triples[:, 2]] = True
        return fixed

    @cached_property
    def open(self) -> Mask:
        """[agent, item, round], read-only. In a fixed place only the old placement is open."""
        if not self.frozen.any():
            return self._allowed
        is_open = self._allowed & ~self.fixed[:, None, :]
        is_open[tuple(self.kept_triples.T)] = True
        return read_only(is_open)

    @cached_property
    def present(self) -> Mask:
        """[agent, round]: whether the agent has an open cell."""
        return np.asarray(self.open.any(1))

    @cached_property
    def leavers(self) -> Mask:
        """[agent]: has a frozen placement, and no open cell in the rounds after the last frozen one."""
        if self.past is None or not self.frozen.any() or self.frozen[-1]:
            return np.zeros(self.shape[0], dtype=np.bool_)
        to_come = self.present[:, np.flatnonzero(self.frozen)[-1] + 1 :]
        return np.asarray((self.past.grid[:, self.frozen] != IDLE).any(1) & ~to_come.any(1))

    @cached_property
    def due(self) -> Ints:
        """[agent]: the rounds that they fill in a complete schedule."""
        problem, agents = self.problem, self.shape[0]
        if self.open.strides[0] == 0:
            return np.repeat(most_rounds(problem, self.open[:1], problem.times[None]), agents)
        times, usable = np.tile(problem.times, (agents, 1)), self.open
        if self.frozen.any():
            np.subtract.at(times, (self.kept[:, 0], self.kept[:, 1]), 1)
            usable = usable & ~self.fixed[:, None, :]
        return most_rounds(problem, usable, times.clip(0)) + np.bincount(
            self.kept_triples[:, 0], minlength=agents
        )


def open_cells(problem: Problem, past: Past | None = None) -> Mask:
    """[agent, item, round]: the cells that are open to each agent. Read-only."""
    return Openness(problem, past).open


def placements_due(problem: Problem, past: Past | None = None) -> Ints:
    """[agent]: the rounds that they fill in a complete schedule."""
    return Openness(problem, past).due

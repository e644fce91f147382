"""Turns the limits and each kind of constraint into the annealer's terms."""

import numpy as np

from rotasquare.engines.annealing import layout
from rotasquare.engines.annealing.layout import BAND, CIRCLE, Array, Circles
from rotasquare.engines.annealing.wiring import Cost, Wiring, records
from rotasquare.engines.instance.constraints import (
    Constraint,
    Count,
    CountRange,
    EvenTransitions,
    Implication,
    Load,
    LoadRange,
    Meetings,
    Pairwise,
    Running,
    SameCell,
    Window,
    unknown_kind,
)
from rotasquare.engines.instance.instance import Instance
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints, Mask

_PAIRS_PER_AGENT = 20  # up to here a group's pairs are listed, and each has a price of its own
_APART_WEIGHT = 3  # of one among a crowd of the other side. With less, the sides part too late
_TEAM_WEIGHT = 4  # a team moves as one, so it gains nothing by coming apart
NO_CELLS = np.zeros(0, np.int64)


class Terms:
    """Adds them to `wiring`, the seats first."""

    def __init__(self, instance: Instance, due: Mask) -> None:
        self.instance = instance
        self.wiring = Wiring(*instance.shape)
        self.largest_team = 1
        self._everyone = np.arange(self.wiring.agents)
        self._circles: list[tuple[Array, Meetings]] = []
        self._sequences: list[Ints] = []
        self._add_seats()
        self._add_dues(due)

    def add(self, constraint: Constraint, cost: Cost) -> None:
        match constraint:
            case Count():
                self._count(constraint, cost)
            case Implication():
                self._implication(constraint, cost)
            case CountRange():
                self._count_range(constraint, cost)
            case Load():
                self._load(constraint, cost)
            case LoadRange():
                self._load_range(constraint, cost)
            case Running():
                self._running(constraint, cost)
            case SameCell():
                self._same_cell(constraint, cost)
            case Meetings():
                self._meetings(constraint, cost)
            case EvenTransitions():
                self._transitions(constraint, cost)
            case _:
                unknown_kind(constraint)

    def circles(self) -> Circles:
        agents, rounds, count = self.wiring.agents, self.wiring.rounds, len(self._circles)
        priors = [(at, one.prior) for at, (_, one) in enumerate(self._circles) if one.prior is not None]
        prior = np.full(
            (count, agents, max((grid.shape[1] for _, grid in priors), default=0)), IDLE, np.int32
        )
        for at, grid in priors:
            prior[at, :, : grid.shape[1]] = grid
        return Circles(
            np.array([places for places, _ in self._circles], CIRCLE).ravel(),
            np.array([one.most for _, one in self._circles], np.int64),
            np.array([one.rounds for _, one in self._circles], np.bool_).reshape(count, rounds),
            prior,
        )

    def sequences(self) -> Ints:
        return np.array(self._sequences, np.int64).reshape(-1, self.wiring.agents)

    def _add_seats(self) -> None:
        wiring, limits, thresholds = self.wiring, self.instance.limits, self.instance.thresholds.ravel()
        cells, nobody = np.arange(wiring.cell_count)[:, None], np.zeros(wiring.rounds, np.int64)
        low, high = np.append(limits.low, nobody), np.append(limits.high, nobody + wiring.agents)
        idle = np.append(0 * limits.low, nobody + wiring.agents)
        loads = wiring.add_terms(BAND, Cost(), self._everyone, cells, idle, low=low, high=high)
        wiring.feed(self._everyone, cells, loads.T)
        if len(cells := np.flatnonzero(thresholds)[:, None]):
            self._threshold(self._everyone, cells, thresholds[cells[:, 0]], Cost())

    def _add_dues(self, due: Mask) -> None:
        """Rounds and items that are due. Moves keep to the rest of an agent's own limits."""
        wiring, limits = self.wiring, self.instance.limits
        idle = wiring.items * wiring.rounds + np.arange(wiring.rounds)
        patterns, kinds = np.unique(np.packbits(due, axis=1), axis=0, return_inverse=True)
        for kind in range(len(patterns)):
            agents = np.flatnonzero(kinds.ravel() == kind)
            if len(cells := idle[due[agents[0]]]):
                self._personal(agents, cells, "fills", Cost(), len(cells), high=0)
        fewest = limits.fewest_placements()
        if len(agents := np.flatnonzero(fewest > due.sum(axis=1))):
            self._personal(agents, idle, "fills", Cost(), wiring.rounds, high=wiring.rounds - fewest[agents])
        implied = (limits.stints is None) & (
            limits.item_due.sum(axis=1) == limits.allowed.any(axis=2).sum(axis=1)
        )
        for item, owed in enumerate(limits.item_due.T & ~implied):
            if owed.any():
                cells = item * wiring.rounds + np.arange(wiring.rounds)
                self._personal(np.flatnonzero(owed), cells, "fills", Cost(), 0, low=1)

    def _personal(
        self, agents: Ints, cells: Ints, mark: str, cost: Cost, value: int, **limits: Ints | int
    ) -> None:
        counters = self.wiring.add_terms(BAND, cost, agents[:, None], cells, value, **limits)
        self.wiring.feed(agents, cells, counters[0, 0], each=True, mark=mark)

    def _count(self, one: Count, cost: Cost) -> None:
        self._personal(one.agents, _cells(one.window), one.window.mark, cost, 0, low=one.low, high=one.high)

    def _implication(self, one: Implication, cost: Cost) -> None:
        cells = np.flatnonzero(one.trigger.cells | one.then.cells)
        counters = self.wiring.add_terms(
            layout.IMPLICATION, cost, one.agents[:, None], cells, 0, 0, low=one.wanted
        )
        for window, first in zip((one.trigger, one.then), counters[:, 0], strict=True):
            self.wiring.feed(one.agents, _cells(window), first, each=True, mark=window.mark)

    def _count_range(self, one: CountRange, cost: Cost) -> None:
        counts, cells = one.prior - one.prior.min(), _cells(one.window)
        levels = int(counts.max()) + self.wiring.rounds
        counters, _ = self._histogram(
            layout.RANGE, cost, one.agents, cells, counts, levels, one.most, len(counts)
        )
        self.wiring.feed(one.agents, cells, counters[0], each=True, mark=one.window.mark)

    def _load(self, one: Load, cost: Cost) -> None:
        wiring = self.wiring
        cells = np.flatnonzero(one.window.items) * wiring.rounds + np.flatnonzero(one.window.rounds)[:, None]
        if not cells.size:
            return
        if one.unless_empty and one.low:
            self._threshold(one.agents, cells, one.low, cost)
        low = 0 if one.unless_empty else one.low
        if low or one.high < len(one.agents):
            loads = wiring.add_terms(BAND, cost, one.agents, cells, 0, low=low, high=one.high)
            wiring.feed(one.agents, cells, loads.T)

    def _threshold(self, agents: Ints, cells: Ints, low: Ints | int, cost: Cost) -> None:
        counters = self.wiring.add_terms(layout.THRESHOLD, cost, agents, cells, 0, 0, low=low)
        for group, loads in zip((agents, self._everyone), counters, strict=True):
            self.wiring.feed(group, cells, loads[:, None])

    def _load_range(self, one: LoadRange, cost: Cost) -> None:
        wiring, cells = self.wiring, _cells(one.window)
        optional = cells[one.optional[cells // wiring.rounds]]
        always = len(cells) - len(optional)
        loads, running = self._histogram(
            layout.RANGE, cost, one.agents, cells, 0 * cells, len(one.agents), one.most, always
        )
        wiring.feed(one.agents, cells, loads)
        wiring.feed(self._everyone, optional, wiring.add_counters(len(optional), histogram=running, levels=1))

    def _running(self, one: Running, cost: Cost) -> None:
        cells = _cells(one.window)
        if one.most < len(cells):
            loads, _ = self._histogram(
                layout.RUNNING, cost, one.agents, cells, 0 * cells, len(one.agents), one.most
            )
            self.wiring.feed(one.agents, cells, loads)

    def _transitions(self, one: EvenTransitions, cost: Cost) -> None:
        items, levels = self.wiring.items, len(one.agents) * self.wiring.rounds
        counts = np.zeros(items**2, np.int64)
        steps, _ = self._histogram(
            layout.RANGE, cost, one.agents, NO_CELLS, counts, levels, 0, items**2 - items
        )
        self._sequences.append(np.where(np.isin(self._everyone, one.agents), steps[0], -1))

    def _histogram(
        self,
        kind: int,
        cost: Cost,
        agents: Ints,
        cells: Ints,
        counts: Ints,
        levels: int,
        most: int,
        low: int = 0,
    ) -> tuple[Ints, int]:
        """A term on counts up to `levels`. Returns their counters, and the term's second counter."""
        wiring, most = self.wiring, min(most, levels) if kind == layout.RANGE else most
        size = levels + 2 + (most if kind == layout.RANGE else 0)
        above = len(counts) - np.bincount(counts, minlength=size).cumsum()
        histogram = wiring.add_counters(size, value=above, term=wiring.terms.size)
        wiring.add_terms(kind, cost, agents, cells, counter=histogram[0], step=size - 1, low=low, high=most)
        return wiring.add_counters(
            len(counts), value=counts, histogram=histogram[0], levels=levels
        ), histogram[-1]

    def _same_cell(self, one: SameCell, cost: Cost) -> None:
        present = self.instance.present & one.rounds
        if not cost.penalty:
            ones, others, rounds = one.links(present)
            pairs, pair = np.unique(ones * self.wiring.agents + others, return_inverse=True)
            self._pairs(np.array(np.divmod(pairs, self.wiring.agents)), pair, rounds, 0, cost, together=True)
        elif _is_listed(one):
            pair, rounds = np.nonzero(present[one.pairs].all(axis=0))
            self._pairs(one.pairs, pair, rounds, 0, cost, together=True)
        else:
            for now in np.flatnonzero(one.rounds):
                sides = [side[present[side, now]] for side in _sides(one)]
                cells = np.arange(self.wiring.items + 1) * self.wiring.rounds + now
                idle = [len(side) * (cells == cells[-1]) for side in sides]
                self._sided(
                    layout.TOGETHER, cost, one, sides, cells, idle, low=len(sides[1]), high=len(sides[2])
                )
        self.largest_team = max(self.largest_team, 2 if one.zipped else len(one.involved))

    def _meetings(self, one: Meetings, cost: Cost) -> None:
        wiring = self.wiring
        if one.most == 0 and not _is_listed(one, 4):
            cells = np.flatnonzero(np.tile(one.rounds, wiring.items))
            crowd = max(min(len(one.agents), len(one.others)) / wiring.items, 1)
            self._sided(
                layout.APART, cost, one, _sides(one), cells, [0, 0, 0], scale=min(_APART_WEIGHT / crowd, 1)
            )
        elif _is_listed(one):
            pair, rounds = np.nonzero(np.tile(one.rounds, (one.pairs.shape[1], 1)))
            self._pairs(one.pairs, pair, rounds, one.allowance(*one.pairs), cost, together=False)
        else:  # a meeting over counts half for each of the two
            places, half = records(CIRCLE, wiring.agents), Cost(cost.penalty / 2, cost.ceiling / 2)
            counters = wiring.add_terms(BAND, half, one.involved[:, None], NO_CELLS, 0, high=0, scale=0.5)
            places["counter"][one.involved] = counters[0]
            places["side"][one.agents] = 1
            places["side"][one.others] += 2
            self._circles.append((places, one))

    def _pairs(
        self, pairs: Ints, pair: Ints, rounds: Ints, most: Ints | int, cost: Cost, *, together: bool
    ) -> None:
        """A term for each of [2, pair], which counts the `rounds` that stand beside its number in `pair`."""
        if len(pair):
            scale = _TEAM_WEIGHT if together and not cost.penalty else 1
            counters = self.wiring.add_terms(BAND, cost, pairs.T, NO_CELLS, 0, high=most, scale=scale)[0]
            self.wiring.link(pairs[0, pair], pairs[1, pair], rounds, counters[pair], together=together)

    def _sided(
        self,
        kind: int,
        cost: Cost,
        one: Pairwise,
        sides: list[Ints],
        cells: Ints,
        values: list[Ints] | list[int],
        **fields: float,
    ) -> None:
        if len(cells):
            counters = self.wiring.add_terms(kind, cost, one.involved, cells[:, None], *values, **fields)
            for side, loads in zip(sides, counters, strict=True):
                self.wiring.feed(side, cells, loads)


def _cells(window: Window) -> Ints:
    return np.flatnonzero(window.cells)


def _sides(one: Pairwise) -> list[Ints]:
    return [one.agents, one.others, np.intersect1d(one.agents, one.others)]


def _is_listed(one: Pairwise, pairs_per_agent: int = _PAIRS_PER_AGENT) -> bool:
    return one.zipped or len(one.agents) * len(one.others) <= 2 * pairs_per_agent * len(one.involved)

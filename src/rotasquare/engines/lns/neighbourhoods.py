"""Draws the part of a schedule that one step of a search may change, and learns which kinds pay."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from rotasquare.engines.instance.instance import Instance
from rotasquare.engines.instance.limits import Limits, chosen
from rotasquare.engines.mip.runners import Solver
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints, Mask

STEP_WORK = 0.6  # the most that one step may take
_FIRST_SIZE, _LEAST_SIZE = 1500, 40  # triples
_MOST_DRAWN = 400_000  # triples that are looked at for one neighbourhood


@dataclass(frozen=True, eq=False)
class Draw:
    """What a shape has to go on. The agents are in order of urgency, and the first few are taken."""

    rng: np.random.Generator
    taken: Mask  # [agent, item, round]
    appeal: Ints  # [agent, item]
    size: float

    def some(self, count: int, among: int) -> Mask:
        return np.asarray(self.rng.permutation(among) < count)

    def side(self, among: int) -> int:
        """How many items or rounds to take: two or more, and enough to fill it with few agents."""
        least = int(np.sqrt(self.size / len(self.taken)))
        return min(max(least, 2) + int(self.rng.integers(3)), among)


def _whole_agents(draw: Draw) -> Mask:
    return np.ones_like(draw.taken)


def _few_rounds(draw: Draw) -> Mask:
    rounds = draw.taken.shape[2]
    count = max(draw.side(rounds) - 1, 1 if draw.taken.shape[1] > rounds else 2)
    return np.broadcast_to(draw.some(count, rounds), draw.taken.shape)


def _few_items(draw: Draw) -> Mask:
    """Among them one that the first agent has, and one that they would like."""
    items = draw.taken.shape[1]
    picked = draw.some(draw.side(items), items)
    has = draw.taken[0].any(axis=1)
    picked[(has * draw.rng.random(items)).argmax()] = True
    picked[np.argsort(-draw.appeal[0] * ~has)[draw.rng.integers(min(items, 3))]] = True
    return np.broadcast_to(picked[:, None], draw.taken.shape)


def _same_items(draw: Draw) -> Mask:
    return np.broadcast_to(draw.taken.any(axis=2, keepdims=True), draw.taken.shape)


def _favourites(draw: Draw) -> Mask:
    """Each agent's own items, the best few that they lack, and one by chance."""
    has = draw.taken.any(axis=2)
    places = np.lexsort((draw.rng.random(has.shape), -draw.appeal, has)).argsort(axis=1)
    offered = has | (places < 3) | (draw.rng.random(has.shape) * has.shape[1] < 1)
    return np.broadcast_to(offered[:, :, None], draw.taken.shape)


@dataclass(eq=False)
class Shape:
    """A kind of neighbourhood and a solver for it, with the size that suits them and their record."""

    offer: Callable[[Draw], Mask]
    solver: Solver
    size: float
    gain: float = 0  # recent sums, in which older steps fade
    work: float = 0

    def learn(self, *, gain: float, work: float, solved: bool) -> None:
        self.gain, self.work = 0.8 * self.gain + max(gain, 0), 0.8 * self.work + work
        if not solved:
            self.size = max(self.size * 0.6, _LEAST_SIZE)
        elif work < STEP_WORK / (4 if gain > 0 else 2):
            self.size = min(self.size * 1.3, _MOST_DRAWN)


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    shape: Shape
    limits: Limits
    focus: Mask  # [agent]
    seed: int


class Neighbourhoods:
    def __init__(self, instance: Instance, rng: np.random.Generator, solvers: Sequence[Solver]) -> None:
        self._instance = instance
        self._rng = rng
        self._triples = np.count_nonzero(instance.limits.allowed)
        self._teams = instance.teams
        self._appeal = instance.weights.max(axis=2, where=instance.limits.allowed, initial=0)
        self._choosers = instance.limits.allowed.sum(axis=(1, 2)) > instance.limits.round_due.sum(axis=1)
        offers = [_whole_agents, _few_rounds, _few_items]
        if instance.shape[1] > instance.shape[2] + 3:
            offers += [_same_items, _favourites]
        triples = instance.weights.size
        size = max(min(_FIRST_SIZE, triples / 5), triples / 150, _LEAST_SIZE)
        self.shapes = [Shape(offer, solver, size) for offer in offers for solver in solvers]

    @property
    def outgrown(self) -> bool:
        """Whether neighbourhoods have grown to take in the whole schedule."""
        return any(shape.offer is _whole_agents and shape.size > self._triples for shape in self.shapes)

    def draw(self, grid: Ints, urgent: Mask) -> Neighbourhood:
        """A neighbourhood of the schedule `grid`. Up to a third of its agents are `urgent` ones."""
        limits, (_, items, rounds) = self._instance.limits, self._instance.shape
        shape, taken = self._pick_shape(), chosen(grid, items)
        agents = self._in_order(urgent)[: max(_MOST_DRAWN // (items * rounds), 4)]
        offered = shape.offer(Draw(self._rng, taken[agents], self._appeal[agents], shape.size))
        staying = taken[agents] & ~offered
        offered = offered & limits.allowed[agents] & ~staying.any(axis=1, keepdims=True)
        offered &= ~staying.any(axis=2, keepdims=True)
        count = max(int(np.searchsorted(offered.sum(axis=(1, 2)).cumsum(), shape.size)), 2)
        teams = self._teams[agents]
        count += int(np.count_nonzero(teams[count:] == teams[:count][-1]))
        free = np.zeros_like(taken)
        free[agents[:count]] = offered[:count]
        narrowed = limits.restricted(free, taken & ~free)
        focus = np.asarray((narrowed.allowed & free).any(axis=(1, 2)))
        return Neighbourhood(shape, narrowed, focus, int(self._rng.integers(2**31)))

    def _pick_shape(self) -> Shape:
        if untried := [shape for shape in self.shapes if not shape.work]:
            return untried[int(self._rng.integers(len(untried)))]
        rates = np.array([shape.gain / shape.work for shape in self.shapes])
        odds = 0.07 + rates / (rates.max() or 1)
        return self.shapes[int(self._rng.choice(len(odds), p=odds / odds.sum()))]

    def _in_order(self, urgent: Mask) -> Ints:
        """Teams stay side by side, and those with no choice come last."""
        agents = len(urgent)
        keys = self._rng.random(agents)
        spacing = self._rng.choice([3, 6, 12])
        keys[urgent] = self._rng.permutation(np.count_nonzero(urgent)) * spacing / agents * self._rng.random()
        keys[~self._choosers] = agents * spacing
        first = np.full(agents, np.inf)
        np.minimum.at(first, self._teams, keys)
        return np.lexsort((self._teams, first[self._teams]))


def merged(base: Ints, old: Ints, new: Ints) -> Ints:
    """`base`, with the changes that lead from `old` to `new`."""
    return np.where(new != old, new, base)


def displaced(instance: Instance, grid: Ints) -> Mask:
    """[agent]: whether they lack an old placement that they could have."""
    assert instance.past is not None
    old = instance.past.grid
    possible = np.take_along_axis(instance.limits.allowed, old[:, None, :], axis=1)[:, 0] & (old != IDLE)
    return np.asarray((possible & (grid != old)).any(axis=1))

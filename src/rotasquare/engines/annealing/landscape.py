"""A task as the annealer's arrays."""

from dataclasses import dataclass

import numpy as np

from rotasquare.engines.annealing import layout
from rotasquare.engines.annealing.layout import (
    BAND,
    FREE,
    NET_BAND,
    Array,
    Choices,
    Circles,
    Network,
    Rows,
    State,
)
from rotasquare.engines.annealing.terms import NO_CELLS, Terms
from rotasquare.engines.annealing.wiring import Cost, records
from rotasquare.engines.instance.instance import joined_counts
from rotasquare.engines.instance.limits import Limits
from rotasquare.engines.instance.objectives import (
    NO_FLOOR,
    Capped,
    Lowest,
    ObjectiveBound,
    Positive,
    Product,
    Sum,
    earned,
)
from rotasquare.engines.instance.weights import typical_steps
from rotasquare.engines.task import Task, is_penalised
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints, Mask, stored

NO_RECORD = -1e300
_CHAIN = 12  # agents in one move, besides a team


@dataclass(frozen=True, eq=False)
class Landscape:
    """All that walkers share."""

    choices: Choices
    network: Network
    circles: Circles
    counters: Array  # while everyone is idle
    terms: Array
    room: Ints  # [cell]: the most that it may hold for a while
    movers: int
    steps: tuple[float, float]  # a small and a large difference between an agent's good options, in weights

    def start(self, grid: Ints) -> tuple[Rows, State]:
        """A walker's own arrays. Its first moves put in as much of `grid` as is allowed."""
        (agents, rounds), idle = grid.shape, len(self.choices.times) - 1
        starts, occupied = np.append(0, self.room.cumsum()), np.zeros_like(self.room)
        occupied[-rounds:] = agents
        seat = (starts[-rounds - 1 : -1] + np.arange(agents)[:, None]).astype(np.int32)
        occupants = np.zeros(starts[-1], np.int32)
        occupants[seat] = np.arange(agents)[:, None]
        rows = Rows(
            grid=np.full(grid.shape, idle, np.int32),
            begins=np.tile(np.arange(rounds, dtype=np.int32), (agents, 1)),
            occupants_from=starts,
            occupants=occupants,
            occupied=occupied,
            seat=seat,
            movers=np.zeros(self.movers, np.int64),
            old=np.zeros((self.movers, 2, rounds), np.int32),
            new=np.full((4, rounds), FREE, np.int32),
            had=np.zeros(idle + 1, np.int64),
        )
        journal = layout.LONGEST_JOURNAL + self._most_changes()
        state = State(
            counters=self.counters.copy(),
            terms=self.terms.copy(),
            aims=np.zeros(agents, layout.AIM),
            changes=np.empty(journal, layout.CHANGE),
            formers=np.empty(journal + self.movers * len(self.network.scores), layout.FORMER),
            listed=np.zeros((2, 1 + len(self.terms)), np.int64),
            record=np.where(grid == IDLE, FREE, grid).astype(np.int32, order="C"),
            stale=np.zeros(agents, np.int64),
            is_stale=np.zeros(agents, np.bool_),
            walk=records(layout.WALK, 1, best=NO_RECORD),
        )
        return rows, state

    def _most_changes(self) -> int:
        """That one agent's new row can make to the counters, histograms included."""
        network, rounds = self.network, self.choices.due.shape[1]
        feeds, groups, partners = (
            int(np.diff(index).max(initial=0))
            for index in (network.feeds_from, network.memberships_from, network.partners_from)
        )
        meetings = 2 * len(self.circles.most) * (int(self.room[:-rounds].max()) + self.movers)
        per_round = 2 * (feeds * groups + meetings + 2 * len(network.sequences)) + partners
        return 2 * int(rounds * per_round + len(network.earnings) + len(network.scores))


def landscape_of(task: Task, grid: Ints | None) -> Landscape:
    """`grid` is a schedule that keeps the task's bounds, if one is known."""
    instance, limits = task.instance, task.instance.limits
    agents, _, rounds = instance.shape
    fewest, present = limits.fewest_placements(), limits.allowed.any(axis=1)
    due = limits.round_due | (present & (fewest >= present.sum(axis=1))[:, None])
    terms, bounds = Terms(instance, due), list(task.objective_bounds)

    spotless = [bound for bound in bounds if _forbids_penalties(bound)]
    for one in joined_counts(instance.constraints if task.counts_penalties else instance.hard):
        if one.penalty is None or spotless:
            terms.add(one, Cost())
        elif one.penalty:
            terms.add(one, Cost(one.penalty, one.penalty * is_penalised(task.objective)))

    tables = list({id(objective.gains): objective.gains for objective in task.objectives}.values())
    layers = max(stored(table).shape[2] for table in tables)
    gains = np.pad([table[:, :, :layers] for table in tables], ((0, 0), (0, 0), (0, 1), (0, 0)))
    span, times = _spans(limits)
    steps = [typical_steps(table, limits.allowed) for table in tables]
    scores = _add_bounds(
        terms,
        [bound for bound in bounds if bound not in spotless],
        tables,
        [small for small, _ in steps],
        grid,
    )
    penalties = [one.penalty for one in instance.soft if one.penalty and is_penalised(task.objective)]

    wiring = terms.wiring
    seats = np.append(limits.high, np.full(rounds, agents))
    return Landscape(
        Choices(
            span=span,
            length=span.max(axis=(0, 2)).astype(np.int64),
            times=times,
            due=np.ascontiguousarray(due),
            fewest=fewest,
            favourites=_favourites(instance.weights, limits.allowed, task.seed),
            gains=np.ascontiguousarray(gains),
        ),
        Network(
            **wiring.indexes(),
            **scores,
            sequences=terms.sequences(),
            members=wiring.members.joined(),
            cells=wiring.cells.joined(),
        ),
        terms.circles(),
        wiring.counters.joined(),
        wiring.terms.joined(),
        room=np.minimum(seats + seats // 4 + 4 + terms.largest_team, agents),
        movers=_CHAIN + 2 * terms.largest_team,
        steps=steps[0] if steps[0][0] else (min(penalties, default=1), max(penalties, default=1)),
    )


def _forbids_penalties(bound: ObjectiveBound) -> bool:
    return is_penalised(bound.objective) and bound.least >= 0 and not stored(bound.objective.gains).any()


def _add_bounds(
    terms: Terms, bounds: list[ObjectiveBound], tables: list[Ints], steps: list[float], grid: Ints | None
) -> dict[str, Array]:
    """Counts each agent's earnings from each table, and adds terms for the bounds on them."""
    wiring, everyone = terms.wiring, np.arange(terms.wiring.agents)
    places = {id(table): at for at, table in enumerate(tables)}
    earnings, scores, caps = [], [], []
    for table, step in zip(tables, steps, strict=True):
        floors = [one.floors for one in bounds if one.floors is not None and one.objective.gains is table]
        if floors:
            low, scale = np.max(floors, axis=0), 1 / (step or 1)
            earnings.append(
                wiring.add_terms(BAND, Cost(), everyone[:, None], NO_CELLS, 0, low=low, scale=scale)[0, 0]
            )
        else:
            earnings.append(wiring.add_counters(len(everyone))[0])
    for bound in sorted(
        (one for one in bounds if one.floors is None), key=lambda one: is_penalised(one.objective)
    ):
        cap, least = _as_capped_sum(bound, grid)
        kind, at = NET_BAND if is_penalised(bound.objective) else BAND, places[id(bound.objective.gains)]
        unit = steps[at] or min((one.penalty for one in terms.instance.soft if one.penalty), default=1)
        idle = np.minimum(cap, 0).sum(where=cap != NO_FLOOR)
        members = np.flatnonzero(cap != NO_FLOOR)
        if len(members):
            counters = wiring.add_terms(kind, Cost(), members, NO_CELLS, idle, low=least, scale=1 / unit)
            scores.append((counters[0, 0], at))
            caps.append(cap)
    return {
        "earnings": np.array(earnings),
        "scores": np.array(scores, layout.SCORE),
        "caps": np.array(caps, np.int64).reshape(-1, len(everyone)),
    }


def caps_of(objective: Sum | Capped | Positive) -> Ints:
    """The score is at least the sum of the earnings, each up to its cap. NO_FLOOR leaves an agent out."""
    if isinstance(objective, Capped):
        return objective.cap
    counted = np.full(len(objective.gains), True if objective.among is None else objective.among)
    return np.where(counted, 1 if isinstance(objective, Positive) else -NO_FLOOR, NO_FLOOR)


def _as_capped_sum(bound: ObjectiveBound, grid: Ints | None) -> tuple[Ints, int]:
    """Caps on the agents' earnings, and a least sum of those that implies the bound."""
    objective, agents = bound.objective, len(bound.objective.gains)
    if isinstance(objective, Sum | Capped | Positive):
        return caps_of(objective), bound.least
    if isinstance(objective, Product) and grid is not None:  # nobody may lose
        cap = np.where(
            True if objective.among is None else objective.among, earned(objective.gains, grid), NO_FLOOR
        )
        return cap, Capped(objective.gains, cap).fold(cap)
    if isinstance(
        objective, Lowest
    ):  # k times any level, less the shortfalls from it, is at most the k lowest
        level = -(-bound.least // objective.count)
        if grid is not None:
            level = int(np.sort(earned(objective.gains, grid) + objective.base)[objective.count - 1])
        cap = np.full(agents, level - objective.base)
        relevant = cap > np.minimum(stored(objective.gains).min(axis=(1, 2)), 0) * objective.gains.shape[2]
        return np.where(relevant, cap, NO_FLOOR), bound.least - objective.count * level + int(
            cap[relevant].sum()
        )
    raise NotImplementedError(f"An objective of the kind {type(objective).__name__} cannot be annealed.")


def _spans(limits: Limits) -> tuple[Array, Ints]:
    """`Choices.span` and `.times`."""
    agents, items, rounds = limits.allowed.shape
    span = np.ones((agents, items + 1, rounds), np.int16)
    span[:, :-1] = (limits.usable & (limits.high > 0)) * (
        limits.stints.span if limits.stints else np.int16(1)
    )
    return span, np.append(limits.stints.times if limits.stints else np.ones(items, np.int64), rounds)


def _favourites(weights: Ints, allowed: Mask, seed: int) -> Array:
    """[agent, round, place]: the best few items that they may have, with ties drawn by lot."""
    _, items, rounds = weights.shape
    appeal = np.where(stored(allowed), stored(weights), -np.inf).transpose(0, 2, 1)
    appeal = appeal + np.random.default_rng(seed).random(appeal.shape, np.float32) / 2
    count = min(items, max(8, 2 * rounds if stored(weights).shape[2] == 1 else 0))
    best = np.argsort(-appeal, axis=2)[:, :, :count]
    choice = np.maximum(np.isfinite(appeal).sum(axis=2, keepdims=True), 1)
    return np.take_along_axis(best, np.arange(count) % choice, axis=2).astype(np.int32, order="C")

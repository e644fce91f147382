"""Agents take their best rows in turn, at tolls that grow until nothing is broken."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from rotasquare.engines.best_response.tolls import Movers, Quotas, shared_tolls
from rotasquare.engines.budget import Budget
from rotasquare.engines.instance.constraints import Constraint, Count, SameCell
from rotasquare.engines.instance.instance import Instance, joined_counts
from rotasquare.engines.instance.weights import typical_steps
from rotasquare.engines.stage import Stage
from rotasquare.engines.task import Task
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Floats, Ints, Mask, stored

METHOD = "best-response"
_TEMPERATURE, _STIFFNESS = (0.25, 0.02), (0.25, 3)  # at the start and the end of the sweeps
_BATCHES, _LEAST_BATCH = 48, 24  # in a sweep. Those in one do not see each other's moves
_MOST_SWEEPS, _SWEEPING = 40, 0.7  # the second is their share of the budget
_TRIES, _FIRST_RISE, _GROWTH, _DECAY = 12, 0.2, 2, 0.9  # of the multipliers of an agent's own counts
_SETTLING = 100  # agents who look for a last move at the same time
_LATER_TIERS = 0.1
_NEVER = 1e12
_WORK_PER_CALL, _WORK_PER_ROW, _WORK_PER_TRIPLE = 6e-5, 7e-6, 1.2e-8


def respond(stage: Stage, budget: Budget) -> None:
    """Offers where the agents come to rest, and leaves that as the draft."""
    crowd = _Crowd(stage.task, budget)
    sweeping = budget.share(_SWEEPING)
    work, seconds = sweeping.work, sweeping.seconds_left()
    for done in range(_MOST_SWEEPS):
        # On a machine so slow that the clock will cut it, it hurries to the end.
        late = (0.8 - sweeping.seconds_left() / seconds) / 0.7 if 0 < seconds < math.inf else 0
        progress = max(done / _MOST_SWEEPS, 1 - sweeping.work / work if work < math.inf else 0, late)
        if progress >= 1 or sweeping.interrupted():
            break
        temperature, stiffness = (
            first * (last / first) ** progress for first, last in (_TEMPERATURE, _STIFFNESS)
        )
        crowd.sweep(temperature, stiffness, sweeping)
    stiffness, instance = _STIFFNESS[1], stage.task.instance
    closing = stage.budget.portion(0.5)  # an unfinished schedule is worth nothing
    while stiffness < _NEVER**0.5 and not closing.spent():
        stiffness *= 3
        crowd.settle(stiffness, closing)
        if instance.admits(crowd.schedule()):
            break
    if instance.limits.admit(grid := crowd.schedule()):
        stage.draft = grid
        stage.best.offer(grid, METHOD)


class _Crowd:
    """Everyone's rows. A team, whom hard constraints keep together all the time, chooses as one."""

    def __init__(self, task: Task, budget: Budget) -> None:
        instance, limits = task.instance, task.instance.limits
        agents, self._idle, rounds = instance.shape
        penalties = [one.penalty for one in task.constraints if one.penalty]
        step = typical_steps(task.objective.gains, limits.allowed)[0] or min(penalties, default=1)
        gains = stored(task.gains) + _LATER_TIERS * (stored(task.objective.gains) - stored(task.gains))
        self._gains = np.empty((agents, rounds, self._idle + 1))
        due = _NEVER / rounds / 1e3 * limits.item_due[:, :, None]
        self._gains[:, :, :-1] = np.where(
            limits.allowed & (limits.high > 0), gains / step + due, -_NEVER
        ).transpose(0, 2, 1)
        self._gains[:, :, -1] = -_NEVER * limits.round_due
        self._columns = np.minimum(np.arange(self._idle + rounds), self._idle)  # idleness can repeat

        constraints = [one for one in joined_counts(task.constraints) if one.penalty != 0]
        self._teams = _teams(instance, [one for one in constraints if _binds_a_team(one, instance)])
        self._sizes = np.bincount(self._teams)[self._teams]
        self._quotas = Quotas([one for one in constraints if isinstance(one, Count)], instance.shape, step)
        others = [one for one in constraints if not _binds_a_team(one, instance)]
        self._tolls = list(shared_tolls(instance, others, step))
        self._grid = np.full((agents, rounds), self._idle)
        self._rng = np.random.default_rng([task.seed, 3])
        budget.charge(self._gains.size * 3 * _WORK_PER_TRIPLE)

    def schedule(self) -> Ints:
        return np.where(self._grid == self._idle, IDLE, self._grid)

    def sweep(self, temperature: float, stiffness: float, budget: Budget) -> None:
        """Everyone responds once, to gains with some noise, and the prices follow."""
        for agents in self._batches():
            if budget.interrupted():
                return
            rows, _ = self._best_rows(agents, temperature, stiffness, budget)
            self._move(agents, rows, stiffness, len(agents) / len(self._grid))

    def settle(self, stiffness: float, budget: Budget) -> None:
        """Those who can do better move, the keenest first. No two change one cell at the same time."""
        keenness = np.zeros(len(self._grid))
        for agents in self._batches():
            keenness[agents] = self._best_rows(agents, 0, stiffness, budget)[1]
        queue = np.lexsort([self._teams, -keenness])[: np.count_nonzero(keenness > 0)]
        while len(queue) and not budget.spent():
            last = self._teams[queue[:_SETTLING][-1]]
            agents, queue = np.split(queue, [np.flatnonzero(self._teams[queue] == last)[-1] + 1])
            rows, gains = self._best_rows(agents, 0, stiffness, budget)
            changed = (self._seated(rows) != self._seated(self._grid[agents])).reshape(len(agents), -1)
            teams = self._teams[agents]
            late = (changed & (teams[changed.argmax(axis=0)] != teams[:, None])).any(axis=1)
            moving = (gains > 0) & ~late
            if moving.any():
                self._move(agents[moving], rows[moving], stiffness, 0)
            queue = np.append(agents[late], queue)

    def _batches(self) -> list[Ints]:
        """Everyone in a random order, with each team side by side."""
        turns = self._rng.permutation(self._teams.max() + 1)[self._teams]
        order = np.argsort(turns, kind="stable")
        count = min(max(len(order) // _LEAST_BATCH, 12), _BATCHES)
        ends = np.searchsorted(turns[order], np.linspace(0, turns.max() + 1, count + 1)[1:-1])
        return [batch for batch in np.split(order, ends) if len(batch)]

    def _best_rows(
        self, agents: Ints, temperature: float, stiffness: float, budget: Budget
    ) -> tuple[Ints, Floats]:
        """For each agent, their team's best row and what the team gains by it."""
        old = self._grid[agents]
        movers = Movers(agents, self._seated(old), self._sizes[agents])
        appeal = self._gains[agents]
        if temperature:
            appeal += temperature * self._rng.standard_exponential(appeal.shape, np.float32)
        for toll in self._tolls:
            appeal -= toll.of(movers, stiffness)
        leads = np.diff(self._teams[agents], prepend=-1) != 0
        firsts, team = np.flatnonzero(leads), leads.cumsum() - 1
        new = self._assigned(agents, appeal, firsts, team, budget)

        cost = np.minimum(self._quotas.ceiling, _NEVER / 1e6)
        before, after = (
            np.take_along_axis(appeal, rows[:, :, None], axis=2).sum(axis=(1, 2))
            - np.abs(self._quotas.excess(agents, rows)) @ cost
            for rows in (old, new)
        )
        gain = np.add.reduceat(after - before, firsts)[team].round(3)
        budget.charge((3 + len(self._tolls)) * (_WORK_PER_CALL + appeal.size * _WORK_PER_TRIPLE))
        return np.where(gain[:, None] > 0, new, old), gain

    def _assigned(self, agents: Ints, appeal: Floats, firsts: Ints, team: Ints, budget: Budget) -> Ints:
        """Matches rounds to items for each team, and again at higher multipliers while its counts are off."""
        quotas, rows = self._quotas, np.empty((len(firsts), appeal.shape[1]), np.int64)
        prices, waiting = quotas.prices[agents] * _DECAY, np.arange(len(firsts))
        costs, followers = -appeal[firsts], np.setdiff1d(np.arange(len(agents)), firsts, assume_unique=True)
        np.subtract.at(costs, team[followers], appeal[followers])
        for attempt in range(_TRIES):
            priced = costs[waiting] + quotas.tolls(np.add.reduceat(prices, firsts)[waiting])
            columns = [linear_sum_assignment(one)[1] for one in priced[:, :, self._columns]]
            rows[waiting] = self._columns[np.array(columns)]
            budget.charge(2 * _WORK_PER_CALL + len(waiting) * _WORK_PER_ROW + priced.size * _WORK_PER_TRIPLE)
            rise = _FIRST_RISE * _GROWTH**attempt * np.sign(quotas.excess(agents, rows[team]))
            before, prices = prices, np.clip(prices + rise, -quotas.ceiling, quotas.ceiling)
            if not len(waiting := np.unique(team[(prices != before).any(axis=1)])):
                break
        quotas.prices[agents] = prices
        return rows[team]

    def _move(self, agents: Ints, rows: Ints, stiffness: float, pace: float) -> None:
        change = self._seated(rows).astype(np.float64) - self._seated(self._grid[agents])
        self._grid[agents] = rows
        for toll in self._tolls:
            toll.move(agents, change, stiffness, pace)

    def _seated(self, rows: Ints) -> Mask:
        return np.asarray(rows[:, :, None] == np.arange(self._idle + 1))


def _binds_a_team(one: Constraint, instance: Instance) -> bool:
    return (
        isinstance(one, SameCell) and one.hard and bool((instance.present & one.rounds)[one.involved].all())
    )


def _teams(instance: Instance, together: list[Constraint]) -> Ints:
    """[agent]: a number for each team."""
    links = [one.links(instance.present)[:2] for one in together if isinstance(one, SameCell)]
    pairs, agents = np.hstack([np.zeros((2, 0), np.int64), *links]), instance.shape[0]
    graph = coo_array((np.ones(pairs.shape[1]), tuple(pairs)), (agents, agents))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64)

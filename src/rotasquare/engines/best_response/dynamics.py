"""Agents take their best rows in turn, at tolls that grow until nothing is broken."""

import math

import numpy as np

from rotasquare.engines.best_response.rows import Rows
from rotasquare.engines.best_response.tolls import Movers, shared_tolls
from rotasquare.engines.budget import Budget
from rotasquare.engines.instance.constraints import Count, SameCell
from rotasquare.engines.instance.instance import Instance, joined_counts, teams_of
from rotasquare.engines.instance.weights import LATER_TIERS, typical_steps
from rotasquare.engines.stage import Stage
from rotasquare.engines.task import Task
from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Floats, Ints, Mask, stored

METHOD = "best-response"
_TEMPERATURE, _STIFFNESS = (0.25, 0.02), (0.25, 3)  # at the start and the end of the sweeps
_BATCHES, _LEAST_BATCH = 48, 24  # in a sweep. Those in one do not see each other's moves
_MOST_SWEEPS, _SWEEPING = 40, 0.7  # the second is their share of the budget
_SETTLING = 200  # agents who look for a last move at the same time
_CAUTION = 4  # lets about so many of them change one cell that its toll swings by a step
_NEVER = 1e12  # the cost of a placement that is not allowed. One that is due earns far less, but still much
_WORK_PER_CALL, _WORK_PER_TRIPLE = 6e-5, 1.2e-8


def respond(stage: Stage, budget: Budget) -> None:
    """Offers where the agents come to rest, and leaves that as the draft."""
    crowd = _Crowd(stage.task, budget)
    sweeping = budget.share(_SWEEPING)
    closing = stage.budget.portion(0.7)  # an unfinished schedule is worth nothing
    work, seconds = sweeping.work, sweeping.seconds_left()
    began = closing.work
    for done in range(_MOST_SWEEPS + 1):
        # On a machine so slow that the clock will cut it, it hurries to the end.
        late = (0.8 - sweeping.seconds_left() / seconds) / 0.7 if 0 < seconds < math.inf else 0
        progress = min(max(done / _MOST_SWEEPS, (began - closing.work) / work, late), 1)
        temperature, stiffness = (
            first * (last / first) ** progress for first, last in (_TEMPERATURE, _STIFFNESS)
        )
        unit = crowd.inequality ** (1 - progress)  # agents with large gains settle first
        crowd.sweep(temperature * unit, stiffness * unit, closing)
        if progress == 1:
            break
    stiffness, instance = _STIFFNESS[1] * crowd.inequality**0.5, stage.task.instance
    while stiffness < _NEVER**0.5 and not closing.spent():
        stiffness *= 4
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
        small, large = typical_steps(task.objective.gains, limits.allowed)
        step = small or min(penalties, default=1)
        self.inequality = max(large / step, 1)  # between the steps of different agents' gains
        gains = stored(task.gains) + LATER_TIERS * (stored(task.objective.gains) - stored(task.gains))
        self._gains = np.empty((agents, rounds, self._idle + 1))
        due = _NEVER / rounds / 1e3 * limits.item_due[:, :, None]
        self._gains[:, :, :-1] = np.where(
            limits.allowed & (limits.high > 0), gains / step + due, -_NEVER
        ).transpose(0, 2, 1)
        self._gains[:, :, -1] = -_NEVER * limits.round_due

        constraints = [one for one in joined_counts(task.constraints) if one.penalty != 0]
        together = [one for one in instance.of_kind(SameCell) if _binds_a_team(one, instance)]
        self._teams = teams_of(agents, together)
        self._sizes = np.bincount(self._teams)[self._teams]
        counts = [one for one in constraints if isinstance(one, Count)]
        self._rows = Rows(counts, self._teams, instance.shape, step)
        kept_by_teams = set(together)
        others = [one for one in constraints if one not in kept_by_teams]
        self._tolls = list(shared_tolls(instance, others, step))
        self._grid = np.full((agents, rounds), self._idle)
        for toll in self._tolls:
            toll.move(np.arange(agents), self._seated(self._grid).astype(np.float64), 0, 0)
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
        """Those who can do better move. The stiffer the tolls, the fewer change a cell at the same time."""
        queue = np.concatenate(
            [agents[self._best_rows(agents, 0, stiffness, budget)[1] > 0] for agents in self._batches()]
        )
        at_once = max(len(self._grid) / self._idle / (_CAUTION * stiffness), 1)
        while len(queue) and not budget.spent():
            last = self._teams[queue[:_SETTLING][-1]]
            agents, queue = np.split(queue, [np.flatnonzero(self._teams[queue] == last)[-1] + 1])
            rows, gains = self._best_rows(agents, 0, stiffness, budget)
            changed = (self._seated(rows) != self._seated(self._grid[agents])).reshape(len(agents), -1)
            late = (changed & ((changed & self._leads(agents)[:, None]).cumsum(axis=0) > at_once)).any(axis=1)
            moving = (gains > 0) & ~late
            if moving.any():
                self._move(agents[moving], rows[moving], stiffness, 0)
            queue = np.append(queue, agents[late])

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
        budget.charge((3 + len(self._tolls)) * (_WORK_PER_CALL + appeal.size * _WORK_PER_TRIPLE))
        leads = self._leads(agents)
        team, shared = leads.cumsum() - 1, appeal[leads]
        np.add.at(shared, team[~leads], appeal[~leads])
        rows, gains = self._rows.improved(agents[leads], shared, old[leads], budget)
        return rows[team], gains[team]

    def _move(self, agents: Ints, rows: Ints, stiffness: float, pace: float) -> None:
        change = self._seated(rows).astype(np.float64) - self._seated(self._grid[agents])
        self._grid[agents] = rows
        for toll in self._tolls:
            toll.move(agents, change, stiffness, pace)

    def _leads(self, agents: Ints) -> Mask:
        """Which of them come first in their team."""
        return np.asarray(np.diff(self._teams[agents], prepend=-1) != 0)

    def _seated(self, rows: Ints) -> Mask:
        return np.asarray(rows[:, :, None] == np.arange(self._idle + 1))


def _binds_a_team(one: SameCell, instance: Instance) -> bool:
    return one.hard and bool((instance.present & one.rounds)[one.involved].all())

"""Each team's best row: a matching of rounds to items, with a Lagrange multiplier for each of its counts."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from rotasquare.engines.best_response.tolls import ceiling_of, cells_of
from rotasquare.engines.budget import Budget
from rotasquare.engines.instance.constraints import UNLIMITED, Count
from rotasquare.model.arrays import Floats, Ints

_TRIES, _FIRST_RISE, _DECAY = 14, 0.25, 0.9
_HARD = 1e7  # the cost of a broken unit
_LEAST_GAIN = 0.01
_WORK_PER_TRY, _WORK_PER_ROW, _WORK_PER_TRIPLE = 1.5e-4, 7e-6, 1.2e-8


class Rows:
    """Arrays go by [team, round, item] as in `tolls`, and a team goes by its first agent."""

    def __init__(self, counts: list[Count], teams: Ints, shape: tuple[int, int, int], step: float) -> None:
        _, items, rounds = shape
        self._teams = teams
        self._columns = np.minimum(np.arange(items + rounds), items)  # idleness can repeat
        self._windows = 1.0 * np.array([cells_of(one.window) for one in counts]).reshape(
            -1, rounds, items + 1
        )
        self._prices = np.zeros((teams.max() + 1, len(counts)))
        self._low, self._high = np.zeros_like(self._prices), np.full_like(self._prices, UNLIMITED)
        self._costs = np.zeros_like(self._prices)
        for at, one in enumerate(counts):
            np.maximum.at(self._low[:, at], teams[one.agents], one.low)
            np.minimum.at(self._high[:, at], teams[one.agents], one.high)
            np.add.at(self._costs[:, at], teams[one.agents], min(ceiling_of(one, step), _HARD))

    def improved(self, leaders: Ints, appeal: Floats, old: Ints, budget: Budget) -> tuple[Ints, Floats]:
        """The best rows that it finds, and their gains on the `old` ones, which stay where there is none.

        A multiplier moves in doubling strides until its count is at the limit, and in halving ones once it
        has gone too far.
        """
        teams, rows = self._teams[leaders], old.copy()
        before = self._judged(teams, appeal, old)[0]
        best, waiting = before + _LEAST_GAIN, np.arange(len(teams))
        prices = self._prices[teams] * _DECAY
        strides, overshot = np.zeros_like(prices), np.zeros(prices.shape, np.bool_)
        for _ in range(_TRIES):
            own, theirs = teams[waiting], appeal[waiting]
            costs = (np.tensordot(prices, self._windows, 1) - theirs)[:, :, self._columns]
            new = self._columns[np.array([linear_sum_assignment(one)[1] for one in costs])]
            budget.charge(_WORK_PER_TRY + len(new) * _WORK_PER_ROW + costs.size * _WORK_PER_TRIPLE)
            worth, counts = self._judged(own, theirs, new)
            better = worth > best[waiting]
            rows[waiting[better]], best[waiting[better]] = new[better], worth[better]
            self._prices[own] = prices

            low, high = self._low[own], self._high[own]
            least, most = np.where(prices > 0, high, low), np.where(prices < 0, low, high)
            way = np.sign(counts - np.clip(counts, least, most))
            overshot |= way * strides < 0
            strides = way * np.where(strides, np.abs(strides) * np.where(overshot, 0.5, 2), _FIRST_RISE)
            moved = np.clip(prices + strides, -self._costs[own], self._costs[own])
            moved[moved * prices < 0] = 0
            if not (going := (moved != prices).any(axis=1)).any():
                break
            waiting, prices, strides, overshot = waiting[going], moved[going], strides[going], overshot[going]
        return rows, (best - before) * (rows != old).any(axis=1)

    def _judged(self, teams: Ints, appeal: Floats, rows: Ints) -> tuple[Floats, Floats]:
        """What the rows are worth, less what they break, and their [team, count] counts."""
        rounds = np.arange(rows.shape[1])
        counts = self._windows[:, rounds, rows].sum(axis=2).T
        broken = np.abs(counts - np.clip(counts, self._low[teams], self._high[teams]))
        worth = appeal[np.arange(len(rows))[:, None], rounds, rows].sum(axis=1)
        return worth - (broken * self._costs[teams]).sum(axis=1), counts

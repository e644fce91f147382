"""The LP of the lines, solved by first-order steps that never build a matrix."""

import math
from types import ModuleType

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.dense.layout import Singles, packed, padded, zeros
from rotasquare.engines.dense.plain_descent import FORBIDDEN, HIGH, LOW, PRICE, STEP, USE, families
from rotasquare.engines.dense.prices import Prices, priced
from rotasquare.engines.instance import grid_of
from rotasquare.engines.lines import Lines
from rotasquare.model.arrays import Floats, Ints, Mask, stored

_STEPS_PER_LAP = 24
_LAPS_PER_LOOK = 4
_WORK_PER_TRIPLE = 9e-9  # in one lap, with its part of a look at the bound
_FIRST_BALANCE = 0.5


class Relaxation:
    """Maximises the sum of gains over fractional schedules, until `protect` gives it another aim.

    Between laps it sizes each constraint's step by the triples in play there, not by all of its triples.
    That converges about three times sooner, since an optimal solution uses few.
    """

    def __init__(self, gains: Ints, lines: Lines, steps: ModuleType) -> None:
        """`steps` is `plain_descent` or its compiled twin."""
        self._source, self._lines, self._steps = gains, lines, steps
        agents, items, rounds = gains.shape
        self._on_items, self._counts = _fixed_counts(lines)
        self._centres = np.where(self._counts > 0, _medians(gains), 0.0)
        # Centred, so that float32 keeps the digits that matter.
        centred = np.subtract(stored(gains), self._centres[:, None, None], dtype=np.float64)
        self.unit = math.sqrt(np.vdot(centred, centred) / centred.size) or 1.0  # the gains' spread
        centred /= self.unit
        self.gains = packed(np.broadcast_to(centred, gains.shape), FORBIDDEN)
        np.copyto(self.gains[:, :, :agents], FORBIDDEN, where=~np.moveaxis(lines.allowed, 0, -1))
        self.shares = zeros(*self.gains.shape)
        np.copyto(self.shares, 1 / max(items, rounds), where=self.gains > FORBIDDEN / 2)
        self._anchor = self.shares.copy()

        self._rows = zeros(5, (rounds + items + 1) * padded(agents) + padded(items * rounds))
        self._lengths = np.zeros_like(self._rows[STEP])
        for row, by_round, by_item, by_cell in (
            (self._rows[LOW], lines.round_due.T, lines.item_due.T, lines.low),
            (self._rows[HIGH], 1, 1, lines.high),
            (self._lengths, items, rounds, agents),
        ):
            views = families(row, self.gains.shape)
            views[0][0, :, :agents], views[1][:, 0, :agents], views[3][:, :, 0] = by_round, by_item, by_cell
        self._crowding = self._lengths.copy()
        self._balance = _FIRST_BALANCE  # how far prices move for each unit that shares move
        self._safety = 1.3
        self._protecting, self._floor = False, 0.0
        self._base = 1.0
        self.prices: Prices | None = None  # the best so far
        self.bound = math.inf  # on the aim
        self._progress = math.inf

    def converge(self, budget: Budget, precision: float = 1, goal: float = -math.inf) -> Prices:
        """Goes on until the bound stops falling or is under `goal`. A smaller `precision` goes further."""
        while True:
            for _ in range(_LAPS_PER_LOOK):
                if not budget.interrupted():
                    self._lap()
            budget.charge(_LAPS_PER_LOOK * (self.gains.size * _WORK_PER_TRIPLE + 2e-4))
            self._look()
            assert self.prices is not None
            enough = precision * max(5e-4 * self.freedom() * self.spread, 0.2)
            if (
                self._progress < enough / (1 if self._base else len(self._source))
                or self.bound < goal
                or budget.spent()
            ):
                return self.prices

    def protect(self, floor: float | None) -> None:
        """From here on keeps every utility at `floor` or above or, with None, maximises the least."""
        agents = len(self._source)
        self._centre_on_shares()
        starts = self._centres * self._counts
        level = starts.mean() if floor is None else floor
        self._protecting, self._floor, self._base = True, level, float(floor is not None)
        for row, value in (
            (self._rows[PRICE], self._base - 1),
            (self._rows[LOW], (level - starts) / self.unit),
            (self._rows[HIGH], 1e20),
            (self._lengths, 1e9),
            (self._crowding, 4 * self.gains.shape[1]),
        ):
            families(row, self.gains.shape)[2][0, 0, :agents] = value
        self._balance = max(self._balance, 0.2)
        self.prices, self.bound, self._progress = None, math.inf, math.inf

    @property
    def spread(self) -> float:
        assert self.prices is not None
        return self.prices.spread

    def narrowed(self, needed: float) -> Lines:
        """Lines that every schedule keeps to if its score on the aim reaches `needed`."""
        assert self.prices is not None
        weights = self.prices.weights
        return self.prices.narrowed(
            needed + self._floor * (weights - 1).sum() if self._base else needed * weights.sum()
        )

    def rounded(self) -> Ints:
        """The triples that hold most of a share, as a grid. Often a schedule, if there are seats to spare."""
        return grid_of(np.moveaxis(self.shares[:, :, : len(self._source)] > 0.5, -1, 0))

    def freedom(self) -> float:
        """How undecided the solution is: 0 for a schedule, about half the placements for a tight problem."""
        flat = self.shares.reshape(len(self.shares), -1)
        return max(
            float(flat.sum(dtype=np.float64) - np.einsum("ij,ij->i", flat, flat).sum(dtype=np.float64)), 0
        )

    def exact_gains(self) -> tuple[Floats, float, float]:
        """`gains` in float64, and the unit and offset that turn a sum of them into the true sum."""
        exact = np.zeros(self.gains.shape)
        centred = (self._source - self._centres[:, None, None]) / self.unit
        exact[:, :, : len(centred)] = np.moveaxis(centred, 0, -1)
        return exact, self.unit, float(self._centres @ self._counts)

    def cautious_rows(self) -> tuple[Singles, float]:
        """The rows with steps that converge whatever is forbidden, and the shares' step to go with them."""
        rows = self._rows.copy()
        rows[STEP] = _FIRST_BALANCE * (self._lengths > 0) / np.maximum(self._lengths, 1)
        return rows, 1 / (3 * _FIRST_BALANCE)

    def _lap(self) -> None:
        rows, before = self._rows, self._rows[PRICE].copy()
        rows[STEP] = self._balance * (self._lengths > 0) / np.maximum(self._crowding, 1e-9)
        step = 1 / ((3 + self._protecting) * self._balance)
        self._steps.descend(self.gains, self.shares, rows, step, self._base, _STEPS_PER_LAP)
        shares_moved = self._steps.survey(self.gains, self.shares, rows, step, self._base, self._anchor)

        self._crowding = np.maximum(
            np.minimum(self._safety * rows[USE] + 2, self._lengths), self._crowding / 2
        )
        prices_moved = float((self._crowding * np.square(rows[PRICE] - before, dtype=np.float64)).sum())
        if shares_moved > 1e-10 and prices_moved > 1e-24:
            wanted = 0.4 * math.sqrt(prices_moved / (3 * shares_moved))
            self._balance *= min(max(wanted / self._balance, 0.3), 3) ** 0.3
            self._balance = min(max(self._balance, 1e-7), 20)

    def _look(self) -> None:
        agents = len(self._source)
        current = np.nan_to_num(self._rows[PRICE].astype(np.float64), posinf=0, neginf=0)
        _, by_item, by_agent, by_cell = families(current, self.gains.shape)
        weights = self._base + np.maximum(-by_agent[0, 0, :agents], 0)
        item_prices = np.asarray(by_item[:, 0, :agents].T * self.unit, np.float64)
        item_prices += (weights * self._centres * self._on_items)[:, None] * self._lines.item_due
        cell_prices = np.asarray(by_cell[:, :, 0] * self.unit, np.float64)
        prices = priced(self._source, self._lines, weights, cell_prices, item_prices)
        if self._base:
            bound = prices.bound - self._floor * float((weights - 1).sum())
        else:
            bound = prices.bound / float(weights.sum()) if weights.any() else math.inf
        if bound - self.bound > self._progress:  # the steps are too bold; with whole lines they never are
            self._safety *= 2
        # One small gain can be luck, so the measure of progress falls by no more than a factor of ten.
        self._progress = max(abs(self.bound - bound), self._progress / 10 if self._progress < math.inf else 0)
        if bound < self.bound or self.prices is None:
            self.prices, self.bound = prices, bound

    def _centre_on_shares(self) -> None:
        """Shifts each agent's gains so that those in use average 0, and their due lines' prices to match.

        A change in an agent's weight then no longer unsettles all of their prices.
        """
        agents, lines = len(self._source), self._lines
        used = np.einsum("ira,ira->a", self.gains, self.shares)[:agents]
        shift = np.where(self._counts > 0, used / np.maximum(self._counts, 1), 0).astype(np.float32)
        self.gains[:, :, :agents] -= shift
        self._centres = self._centres + shift * self.unit
        by_round, by_item, _, _ = families(self._rows[PRICE], self.gains.shape)
        by_round[0, :, :agents] -= (shift * ~self._on_items) * lines.round_due.T
        by_item[:, 0, :agents] -= (shift * self._on_items) * lines.item_due.T


def _medians(gains: Ints) -> Floats:
    """Of a sample of each agent's gains. A mean would follow a few huge penalties."""
    rows = stored(gains).reshape(len(gains), -1)
    return np.asarray(np.median(rows[:, :: rows.shape[1] // 64 * 2 + 1], axis=1))


def _fixed_counts(lines: Lines) -> tuple[Mask, Ints]:
    """Each agent's number of placements where one family of lines fixes it, else 0; and if that is items."""
    allowed = stored(lines.allowed)
    on_items = np.asarray((allowed.any(axis=1) & ~lines.round_due).any(axis=1))
    all_items_due = ~(allowed.any(axis=2) & ~lines.item_due).any(axis=1)
    return on_items, np.where(
        on_items, all_items_due * lines.item_due.sum(axis=1), lines.round_due.sum(axis=1)
    )

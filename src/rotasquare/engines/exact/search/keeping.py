"""What keeping many old placements implies. Usually it fixes nearly the whole schedule."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.exact.encoding.formulation import formulate
from rotasquare.engines.exact.model import Abandoned, read
from rotasquare.engines.exact.narrowing import Prices, find_prices, restricted
from rotasquare.engines.exact.runners import run
from rotasquare.engines.exact.solve import reporter
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.instance import Instance, chosen
from rotasquare.engines.lines import Lines
from rotasquare.engines.start import round_by_round
from rotasquare.engines.task import Kept, Task
from rotasquare.model.arrays import Ints, Mask, stored
from rotasquare.model.rules import Carryover, Runs

_STEPS = 10_000  # of value, that a draft tells apart

# Every later stage of a replan needs the prices of the first.
_prices: WeakKeyDictionary[Instance, Prices] = WeakKeyDictionary()


def by_counting(instance: Instance) -> tuple[int, Lines]:
    """The most old placements that seats and minimums leave, and the lines of schedules that keep as many."""
    lines, old = instance.lines, _old(instance)
    loads, present = old.sum(axis=0), lines.allowed.any(axis=1)
    seated = np.minimum(loads, lines.high).sum(axis=0)
    not_needed = present.sum(axis=0) - np.maximum(lines.low - loads, 0).sum(axis=0)
    # In a round that is short of people, every move is to a cell below its minimum, and only just fills it.
    short = not_needed < seated
    shrinking = np.where(short, loads > lines.low, loads > lines.high)
    low = np.where(shrinking & ~short, np.maximum(lines.low, lines.high), lines.low)
    high = np.where(~shrinking & short, np.minimum(lines.low, lines.high), lines.high)
    lines = replace(lines, low=low, high=high, round_due=lines.round_due | (present & short))
    return int(np.minimum(seated, not_needed).sum()), restricted(lines, old | ~shrinking, old & ~shrinking)


def fewest_changes(task: Task, budget: Budget) -> Ints | None:
    """A draft that fills each round by a flow, keeping the most and then earning the most."""
    instance, old = task.instance, _old(task.instance)
    weights = stored(instance.weights)
    coarse = (weights - weights.min()) * (_STEPS / max(int(np.ptp(weights)), _STEPS))
    due_elsewhere = old.any(axis=2, keepdims=True) & ~old
    gains = coarse.astype(np.int64) + 8 * _STEPS * (old.astype(np.int64) - due_elsewhere)
    grid = round_by_round(gains, instance.lines, budget)
    return grid if grid is not None and instance.lines.hold(grid) else None


def only_moving(agents: Mask, instance: Instance, grid: Ints) -> Lines:
    """The schedules in which all others stay as they are in `grid`."""
    free = agents[:, None, None]
    return restricted(instance.lines, free, chosen(grid, instance.shape[1]) & ~free)


def evictions(task: Task, troubled: Mask, best: Incumbent, budget: Budget) -> Mask | None:
    """Bounds the placements kept, by a relaxation in which all but the troubled just stay or vanish.

    Returns the agents who would have to give up a seat to them. `troubled` must not split a `together` rule.
    """
    instance, lines = task.instance, task.instance.lines
    loose = Lines(
        allowed=lines.allowed & (troubled[:, None, None] | _old(instance)),
        round_due=lines.round_due & troubled[:, None],
        item_due=lines.item_due & troubled[:, None],
        low=np.zeros_like(lines.low),
        high=lines.high,
    )
    ties = tuple(tie for tie in instance.ties if not isinstance(tie.rule, Carryover | Runs))
    relaxed = Task(replace(instance.relaxed(), lines=loose, ties=ties), Kept())
    try:
        formulation = formulate(relaxed, budget, None, focus=troubled)
    except Abandoned:
        return None
    answer = run(formulation.program, budget, "highs", seed=task.seed, listen=reporter(best, "highs"))
    if answer.values is None:
        return None
    return np.asarray((_old(instance) & (read(formulation.encoding.placed, answer.values) == 0)).any((1, 2)))


def _old(instance: Instance) -> Mask:
    """The old placements that are still allowed."""
    assert instance.past is not None
    return np.asarray(chosen(instance.past.grid, instance.shape[1]) & instance.lines.allowed)


def keeping_prices(instance: Instance, budget: Budget, best: Incumbent | None = None) -> Prices | None:
    """The linear relaxation of keeping the most. `best` is that task's, if it is the one in hand."""
    if instance not in _prices:
        task = Task(instance, Kept())
        if prices := find_prices(task, best or Incumbent(task), budget):
            _prices[instance] = prices
    return _prices.get(instance)


def lines_keeping(least: int, instance: Instance, budget: Budget) -> Lines:
    """Lines that all schedules keep to which keep `least` old placements."""
    most, lines = by_counting(instance)
    if least >= most:
        return lines
    prices = keeping_prices(instance, budget)
    return instance.lines if prices is None else prices.lines_reaching(least, instance.lines)

"""What keeping many old placements implies. Usually it fixes nearly the whole schedule."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.exact.narrowing import Prices, find_prices, restricted
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.instance import Instance, chosen
from rotasquare.engines.lines import Lines
from rotasquare.engines.task import Kept, Task

# Every later stage of a replan needs the prices of the first.
_prices: WeakKeyDictionary[Instance, Prices] = WeakKeyDictionary()


def by_counting(instance: Instance) -> tuple[int, Lines]:
    """The old placements that still have a seat, and the lines of the schedules that keep that many."""
    assert instance.past is not None
    lines = instance.lines
    old = chosen(instance.past.grid, instance.shape[1]) & lines.allowed
    crowded = old.sum(axis=0) > lines.high
    narrowed = restricted(lines, old | ~crowded, old & ~crowded)
    most = int(np.minimum(old.sum(axis=0), lines.high).sum())
    return most, replace(narrowed, low=np.where(crowded, np.maximum(lines.low, lines.high), lines.low))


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

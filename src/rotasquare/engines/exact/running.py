"""Which cells run: the `optional` and `runs` rules."""

from collections.abc import Sequence

import numpy as np

from rotasquare.engines.exact.encoding import Encoding
from rotasquare.engines.instance import chosen
from rotasquare.model.arrays import Ints, Mask
from rotasquare.model.indexed import IndexedRule
from rotasquare.model.rules import filled_columns


def add_running(encoding: Encoding, rules: Sequence[IndexedRule]) -> Ints:
    """Returns a variable for each [item, round]. Only a cell that runs holds anyone, and then enough."""
    lines, thresholds, model = encoding.instance.lines, encoding.instance.thresholds, encoding.model
    ran = chosen(encoding.history, len(thresholds)).any(axis=0)
    per_item, per_round = _limits(rules, ran, encoding.future)
    start = _fullest(encoding, ran, per_item, per_round)
    possible = ran | (lines.high >= np.maximum(thresholds, 1))
    running = model.variables(np.ones_like(ran), low=ran, high=possible, start=start & possible)
    model.add(running, high=per_item)
    model.add(running.T, high=per_round)
    loads, runs = encoding.loads[:, :, None], running[:, :, None]
    occupants = chosen(encoding.grid, len(thresholds)).argmax(axis=0)
    encoding.demand(loads, (runs, -lines.high[:, :, None]), high=0, blame=occupants)
    encoding.demand(loads, (runs, -thresholds[:, :, None]), low=0, blame=occupants)
    return running


def _limits(rules: Sequence[IndexedRule], ran: Mask, future: Mask) -> tuple[Ints, Ints]:
    """How many cells of each item, and of each round, may run."""
    items, rounds = ran.shape
    per_item, per_round = np.full(items, rounds), np.full(rounds, items)
    for rule in rules:
        assert rule.high is not None
        limits, where = (
            (per_item, rule.items) if "item" in filled_columns(rule.rule) else (per_round, rule.rounds)
        )
        limits[where] = np.minimum(limits[where], rule.high)
    return np.maximum(per_item, ran.sum(axis=1)), np.where(future, per_round, items)


def _fullest(encoding: Encoding, ran: Mask, per_item: Ints, per_round: Ints) -> Mask:
    """The cells to count as running in the start: all that are in use, if it is valid."""
    loads = encoding.start_loads
    running = (loads > 0) & (2 * loads >= encoding.instance.thresholds)
    merit = np.where(ran | (encoding.instance.lines.low > 0), loads + loads.max(), loads)
    merit = np.where(ran, 2 * merit.max(), merit)
    for axis, limits in ((1, per_item[:, None]), (0, per_round)):
        places = np.argsort(np.argsort(-merit * running, axis=axis, kind="stable"), axis=axis)
        running &= places < limits
    return np.asarray(running | ran)

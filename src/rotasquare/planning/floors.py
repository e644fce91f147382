"""The egalitarian stages on bundles: the highest floor under every utility, and the greatest sum above it."""

import math

import numpy as np

from rotasquare.engines import flow
from rotasquare.engines.budget import Budget
from rotasquare.engines.bundles.catalogue import Catalogue
from rotasquare.engines.bundles.market import Market
from rotasquare.engines.bundles.master import TOLERANCE, Master
from rotasquare.engines.bundles.rounding import dive, finish
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.task import Task
from rotasquare.planning.shapes import is_tight

METHOD = "bundles"
FINE = 30  # for leaving an agent out, in units of the widest difference that one agent's gain can make
_MOST_TRIPLES, _MOST_CELLS = 300_000, 400  # where rounds matter


def open_master(task: Task) -> Master | None:
    """None for a task that bundles do not suit."""
    _, items, rounds = task.instance.shape
    large = task.gains.size > _MOST_TRIPLES or items * rounds > _MOST_CELLS
    if not task.instance.only_lines or is_tight(task) or (large and flow.rounds_matter(task)):
        return None
    return Master(Market(task), task.seed)


def raise_floor(task: Task, best: Incumbent, budget: Budget) -> None:
    """Bisects between the schedule in hand and the bound, with more effort each time that leaves a gap."""
    if best.grid is None or best.settled or budget.spent() or (master := open_master(task)) is None:
        return
    rng = np.random.default_rng(task.seed)
    effort = 1
    while not best.settled and not budget.spent():
        low, high = int(best.score), int(best.bound)
        step, searched = (high - low) // 32, False  # the answer tends to be near the bound
        while low + best.slack < high and not budget.spent():
            target = max(high - step, (low + high + 1) // 2)
            if not master.set_floor(target, budget):
                low = target  # a higher floor has fewer bundles
                continue
            searched = True
            _reach(target, master, best, rng, effort, budget)
            if best.score >= target:
                low = int(best.score)
            else:
                high, step = min(target - 1, int(best.bound)), 2 * step + (target < best.bound or step > 0)
        if not searched or not master.set_floor(int(best.score) + 1, budget):
            return
        effort *= 2


def _reach(
    target: int, master: Master, best: Incumbent, rng: np.random.Generator, effort: int, budget: Budget
) -> None:
    assert best.grid is not None
    master.add(master.market.bundles_of(best.grid))
    for _ in range(effort):
        if not master.solve(budget, beat=-TOLERANCE, enough=0):
            if master.proof is not None and master.proof.bound < -TOLERANCE:
                best.tighten(target - 1)
            return
        if (grid := dive(master, rng, budget, least=0, enough=0)) is not None:
            best.offer(grid, METHOD)
            return
    if effort > 1 and isinstance(master.seller, Catalogue):
        nothing = np.zeros_like(master.seller.bundles.utilities)
        grid, bound = finish(master, nothing, 0, int(rng.integers(2**31)), budget.stage(0.05 * effort))
        if grid is not None:
            best.offer(grid, METHOD)
        elif bound < 0:
            best.tighten(target - 1)


def raise_sum(task: Task, best: Incumbent, budget: Budget, floor: int) -> None:
    """Ends when dives stop paying and an exact model has had its turn."""
    if best.grid is None or best.settled or budget.spent() or (master := open_master(task)) is None:
        return
    if not master.set_floor(floor, budget):
        return
    rng = np.random.default_rng(task.seed)
    unit = max(int(np.ptp(master.market.values)), 1)
    master.set_gain(
        lambda utilities: utilities.astype(np.float64), unit=unit, fine=FINE * master.market.slots
    )
    master.add(master.market.bundles_of(best.grid))
    failures = 0
    while failures < 3 and not best.settled:
        solved = master.solve(budget.share(0.7), beat=best.score + 1, gap=0.05)
        if master.proof is not None:
            best.tighten(master.proof.bound)
        if best.settled or not solved:
            return
        grid = dive(master, rng, budget, least=best.score + 1, enough=math.floor(master.value + TOLERANCE))
        failures += grid is None or not best.offer(grid, METHOD)
    if not best.settled and isinstance(master.seller, Catalogue):
        grid, bound = finish(master, master.seller.bundles.utilities, int(best.score) + 1, task.seed, budget)
        if grid is not None:
            best.offer(grid, METHOD)
        best.tighten(bound)

"""The egalitarian stages on bundles: the highest floor under every utility, and the greatest sum above it."""

import math

import numpy as np

from rotasquare.engines import flow
from rotasquare.engines.budget import Budget
from rotasquare.engines.bundles.catalogue import Catalogue
from rotasquare.engines.bundles.crowd import Crowd
from rotasquare.engines.bundles.market import Market
from rotasquare.engines.bundles.master import TOLERANCE, Master, Objective
from rotasquare.engines.bundles.rounding import dive, finish
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.task import Task
from rotasquare.model.arrays import Ints
from rotasquare.planning.shapes import is_tight

METHOD = "bundles"
FINE = 30  # for leaving an agent out, in units of the widest difference that one agent's gain can make
_GROUPS_PER_WORK, _MOST_GROUPS = 300, 8_000  # what one LP can take
_MOST_CELLS = 600  # where rounds matter
_EFFORTS = (1, 2, 4, 8)  # dives at one target, in one bisection after another


def open_market(task: Task) -> Market | None:
    """None for a task that bundles do not suit."""
    many_cells = task.instance.lines.low.size > _MOST_CELLS and flow.rounds_matter(task)
    return None if many_cells or is_tight(task) or not task.instance.only_lines else Market(task)


def is_crowd(market: Market, budget: Budget) -> bool:
    """Whether one LP for everyone might not end in time, which would leave nothing to show."""
    return len(market.sizes) > min(_GROUPS_PER_WORK * max(budget.scale, 2), _MOST_GROUPS)


def raise_floor(task: Task, best: Incumbent, budget: Budget) -> None:
    """Needs a schedule to start from. Ends early when its effort stops paying."""
    if best.grid is None or best.settled or budget.spent() or (market := open_market(task)) is None:
        return
    rng = np.random.default_rng(task.seed)
    if is_crowd(market, budget):
        _lift_crowd(Crowd(market, best.grid, rng), best, budget.share(0.9))
    if len(market.sizes) <= _MOST_GROUPS:
        _bisect(Master(market, task.seed), best, rng, budget.portion(0.6))


def _bisect(master: Master, best: Incumbent, rng: np.random.Generator, budget: Budget) -> None:
    for effort in _EFFORTS:
        low, high = int(best.score), int(best.bound)
        step, failures = (high - low) // 32, 0  # the answer tends to be near the bound
        while low + best.slack < high and not budget.spent():
            target = max(high - step, (low + high + 1) // 2)
            if not master.set_floor(target, budget):
                low = target  # a higher floor has fewer bundles
            elif _reach(target, master, best, rng, effort, budget):
                low = int(best.score)
            else:
                high, step = target - 1, 2 * step + (failures > 1)
                failures += 1


def _lift_crowd(crowd: Crowd, best: Incumbent, budget: Budget) -> None:
    """From below, as a low floor moves few agents."""
    low, high = int(best.score), int(best.bound)
    while low + best.slack < high and not budget.spent():
        target = low + max((high - low) // 3, 1)
        if not crowd.lift(target, _summing(crowd.market), budget):
            high = target - 1
        low = int(crowd.utilities.min())
    _offer(crowd.goods, crowd.market, best)


def _reach(
    target: int, master: Master, best: Incumbent, rng: np.random.Generator, effort: int, budget: Budget
) -> bool:
    """Looks for a schedule with this floor, or a proof that there is none. Says whether it found one."""
    assert best.grid is not None
    master.add(master.market.bundles_of(best.grid))
    for _ in range(effort):
        if not master.solve(budget, beat=-TOLERANCE, enough=0):
            if master.proof is not None and master.proof.bound < -TOLERANCE:
                best.tighten(target - 1)
            return False
        if _offer(dive(master, rng, budget, least=0, enough=0), master.market, best):
            return True
    if effort > 1 and isinstance(master.seller, Catalogue):
        nothing = np.zeros_like(master.seller.bundles.utilities)
        goods, bound = finish(master, nothing, 0, int(rng.integers(2**31)), budget.stage(0.05 * effort))
        if bound < 0:
            best.tighten(target - 1)
        return _offer(goods, master.market, best)
    return False


def raise_sum(task: Task, best: Incumbent, budget: Budget, floor: int) -> None:
    """Ends when dives stop paying and an exact model has had its turn."""
    if best.grid is None or best.settled or budget.spent() or (market := open_market(task)) is None:
        return
    rng = np.random.default_rng(task.seed)
    if is_crowd(market, budget):
        crowd = Crowd(market, best.grid, rng)
        crowd.improve(_summing(market), budget.share(0.8))
        _offer(crowd.goods, market, best)
    if len(market.sizes) <= _MOST_GROUPS and (master := Master(market, task.seed)).set_floor(floor, budget):
        _dive_for_sums(master, best, rng, budget.portion(0.7))


def _dive_for_sums(master: Master, best: Incumbent, rng: np.random.Generator, budget: Budget) -> None:
    assert best.grid is not None
    market = master.market
    master.aim_at(_summing(market))
    master.add(market.bundles_of(best.grid))
    failures = 0
    while failures < 4 and not best.settled:
        solved = master.solve(budget.share(0.7), beat=best.score + 1, gap=0.05)
        if master.proof is not None:
            best.tighten(master.proof.bound)
        if best.settled or not solved:
            return
        goods = dive(master, rng, budget, least=best.score + 1, enough=math.floor(master.value + TOLERANCE))
        failures += not _offer(goods, market, best)
    if not best.settled and isinstance(master.seller, Catalogue):
        goods, bound = finish(
            master, master.seller.bundles.utilities, int(best.score) + 1, best.task.seed, budget
        )
        _offer(goods, market, best)
        best.tighten(bound)


def _summing(market: Market) -> Objective:
    spread, size = max(int(np.ptp(market.values)), 1), int(np.abs(market.values).max())
    return Objective.linear(1, unit=spread / 10, fine=FINE * market.slots * max(size, spread))


def _offer(goods: Ints | None, market: Market, best: Incumbent) -> bool:
    """Says whether they raised the score."""
    before = best.score
    if goods is not None:
        best.offer(market.schedule(goods), METHOD)
    return best.score > before

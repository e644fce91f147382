"""Each way of finding bundles, and the LP over them, against brute force."""

import random

import numpy as np
import pytest

from rotasquare.engines.budget import Budget
from rotasquare.engines.bundles import beam, knapsack
from rotasquare.engines.bundles.catalogue import catalogue
from rotasquare.engines.bundles.crowd import Crowd
from rotasquare.engines.bundles.market import Market
from rotasquare.engines.bundles.master import Master, Objective
from rotasquare.engines.bundles.rounding import dive, finish
from rotasquare.engines.floor_lines import lines_reaching
from rotasquare.engines.instance import earned
from rotasquare.engines.task import Lowest
from tests import brute
from tests.engines.exact.cases import task_of

SUM = Objective.linear(1, fine=1e4)


def cases(count, *, pooled=None):
    """Tasks with every valid grid, and every bundle of each agent."""
    for seed in range(count):
        rng = random.Random(seed)
        problem = brute.random_problem(rng, rules=rng.choice([(), (), ("pin",), ("ban",)]))
        if pooled or (pooled is None and seed % 2):
            values, seats = problem.values[:, :, 0], problem.capacity.max(axis=1)
            problem = problem.replace(values=values, capacity=seats, minimum=problem.minimum.min(axis=1))
        complete = rng.random() < 0.6
        task, oracle = task_of(problem, Lowest(), complete=complete), brute.Oracle(problem)
        grids = [task.instance.lottery.shuffle_grid(np.array(plan)) for plan in oracle.plans(complete)]
        market = Market(task)
        if grids and pooled in (None, market.pooled):
            floor = int(earned(task.gains, rng.choice(grids)).min()) + rng.choice([0, 0, 1])
            yield task, market, grids, floor


def rows(bundles):
    return set(map(tuple, np.column_stack([bundles.groups, bundles.goods]).tolist()))


def test_the_catalogue_has_every_bundle_in_use_once_and_none_below_the_floor():
    for _, market, grids, floor in cases(80):
        listed = catalogue(market, floor, 10**6, Budget()).bundles
        assert len(rows(listed)) == len(listed)
        assert (listed.utilities >= floor).all()
        for used in map(market.bundles_of, grids[:: len(grids) // 50 + 1]):
            assert rows(used[used.utilities >= floor]) <= rows(listed)


@pytest.mark.parametrize("banded", [False, True])
@pytest.mark.parametrize("pooled", [False, True])
def test_a_search_offers_real_bundles_and_bounds_the_best(pooled, banded, monkeypatch):
    monkeypatch.setattr(knapsack, "_MOST_GRADES", 3 if banded else 200)
    monkeypatch.setattr(beam, "_MOST_GRADES", 3 if banded else 200)
    monkeypatch.setattr(beam, "_WIDTH", 2 if banded else 50)
    rng = np.random.default_rng(0)
    for _, market, _, floor in cases(80, pooled=pooled):
        listed = catalogue(market, floor, 10**6, Budget())
        arguments = rng.normal(0, 3, len(market.high)), np.cbrt, market.sizes > 0, Budget()
        truth = listed.offers(*arguments)[1]
        offers, most = (knapsack.Knapsack if pooled else beam.Beam)(market, floor).offers(*arguments)
        assert rows(offers) <= rows(listed.bundles)
        assert (most >= truth - 1e-9).all()
        if not banded:
            assert most == pytest.approx(truth)
            assert np.cbrt(offers.utilities) - offers.costs(arguments[0]) == pytest.approx(
                truth[truth > -np.inf]
            )


@pytest.mark.parametrize("slope", [0, 1])
def test_values_cut_down_to_the_floor_lose_nothing_of_a_linear_gain(slope):
    rng = np.random.default_rng(0)
    for _, market, _, floor in cases(80, pooled=True):
        arguments = (
            rng.normal(0, 3, len(market.high)),
            Objective.linear(slope).gain,
            market.sizes > 0,
            Budget(),
        )
        truth = catalogue(market, floor, 10**6, Budget()).offers(*arguments)[1]
        offers, most = knapsack.Knapsack(market, floor, slope).offers(*arguments)
        assert most == pytest.approx(truth)
        assert slope * offers.utilities - offers.costs(arguments[0]) == pytest.approx(truth[truth > -np.inf])


def test_the_bound_is_true_dives_are_valid_and_the_finish_is_exact():
    for task, market, grids, floor in cases(100):
        profiles = [earned(task.gains, grid) for grid in grids]
        optimum = max((profile.sum() for profile in profiles if profile.min() >= floor), default=None)
        master = Master(market, 0)
        assert master.set_floor(floor, Budget())
        master.aim_at(SUM)
        solved = master.solve(Budget())
        if optimum is None:
            assert (
                not solved or dive(master, np.random.default_rng(0), Budget(), least=-1e9, enough=0) is None
            )
            continue
        assert solved
        assert master.proof.bound >= optimum
        assert master.proof.bound == pytest.approx(master.value, abs=1e-4)
        dived = dive(master, np.random.default_rng(0), Budget(), least=-1e9, enough=optimum)
        exact, _ = finish(master, master.seller.bundles.utilities, optimum, 0, Budget())
        assert earned(task.gains, market.schedule(exact)).sum() == optimum
        for grid in (market.schedule(goods) for goods in (dived, exact) if goods is not None):
            assert task.instance.lines.hold(grid)
            assert task.score(grid) >= floor


def test_a_crowd_that_fits_in_one_block_is_lifted_as_far_as_it_can_be():
    for task, market, grids, _ in cases(40):
        crowd, optimum = Crowd(market, grids[0], np.random.default_rng(0)), max(map(task.score, grids))
        assert not crowd.lift(optimum + 1, SUM, Budget())
        assert crowd.lift(optimum, SUM, Budget())
        assert task.instance.lines.hold(market.schedule(crowd.goods))


def test_a_floor_rules_out_just_the_triples_in_no_bundle_that_reaches_it():
    for task, market, _, floor in cases(80, pooled=False):
        listed = catalogue(market, floor, 10**6, Budget()).bundles
        used = np.zeros((len(market.sizes), len(market.high) + 1), bool)
        used[listed.groups[:, None], listed.goods] = True
        allowed = lines_reaching(floor, task.gains, task.instance.lines, Budget()).allowed
        able = used[market.group_of].any(axis=1)
        assert (allowed.reshape(len(allowed), -1) == used[market.group_of, :-1])[able].all()

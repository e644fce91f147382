"""Designs in which each item directly follows each other item equally often."""

import math

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.designs.fields import LARGEST_ORDER
from rotasquare.engines.designs.starters import ItemShifts
from rotasquare.model.arrays import Ints


def balanced_carryover(
    shape: tuple[int, int, int], meetings: int | None, rng: np.random.Generator, budget: Budget
) -> Ints | None:
    """A complete [agent, round] grid with the same number of agents in every cell."""
    agents, items, rounds = shape
    if agents % items or not 2 <= rounds <= items <= LARGEST_ORDER:
        return None
    # A starter makes rounds − 1 steps, and each of the items − 1 differences needs the same share of them.
    fewest = (items - 1) // math.gcd(items - 1, rounds - 1)
    copies, rest = divmod(agents // items, fewest)
    if rest:
        return None
    if meetings is not None and meetings < rounds and agents > items:
        return ItemShifts(agents // items, items, rounds, meetings=meetings, balanced=True).search(
            rng, budget
        )

    def block(size: int) -> Ints | None:
        if rounds == items and size < 3:
            return williams(items) if size == 1 + items % 2 else None
        return ItemShifts(size * fewest, items, rounds, meetings=None, balanced=True).search(rng, budget)

    if (single := block(1)) is not None:
        return np.tile(single, (copies, 1))
    if copies == 1 or (double := block(2)) is None:
        return None
    if copies % 2 == 0:
        return np.tile(double, (copies // 2, 1))
    triple = block(3)
    return None if triple is None else np.vstack([triple, np.tile(double, (copies // 2 - 1, 1))])


def williams(order: int) -> Ints:
    """The shifts of 0, 1, −1, 2, −2, …, and for an odd order their mirror images too (Williams 1949)."""
    place = np.arange(order)
    zigzag = np.where(place % 2, (place + 1) // 2, -place // 2)
    square = (zigzag + place[:, None]) % order
    return np.vstack([square, square[:, ::-1]]) if order % 2 else square

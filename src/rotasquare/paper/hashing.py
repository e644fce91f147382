"""The perfect hash families that colour coding needs, built greedily and checked against every subset."""

from collections.abc import Iterator
from itertools import chain, combinations, islice

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.model.arrays import Ints, Mask
from rotasquare.model.checks import whole_number
from rotasquare.model.errors import InputError
from rotasquare.paper.search import spend

_SUBSETS = 20_000  # checked at once
_DRAWS = 20  # for each colouring that is kept
_MOST_COLOURS = 62  # a set of colours is the bits of one integer


def perfect_hash_family(size: int, colours: int, *, seed: int = 0) -> Iterator[Ints]:
    """Colourings of `size` things, such that any `colours` of them all differ in at least one colouring."""
    if not whole_number("colours", colours, least=1) <= min(
        whole_number("size", size, least=1), _MOST_COLOURS
    ):
        raise InputError(
            f"A perfect hash family takes no more colours than things, and {_MOST_COLOURS} at most."
        )
    return family(size, colours, np.random.default_rng(whole_number("seed", seed, least=0)), Budget())


def family(size: int, colours: int, rng: np.random.Generator, budget: Budget) -> Iterator[Ints]:
    kept: list[Ints] = []
    unchecked = combinations(range(size), colours)
    while len(flat := np.fromiter(chain.from_iterable(islice(unchecked, _SUBSETS)), np.int64)):
        subsets = np.ascontiguousarray(flat.reshape(-1, colours).T)
        earlier = iter(list(kept))
        while subsets.size:
            spend(budget, 2e-5 + 1e-8 * subsets.size)
            colouring = next(earlier, None)
            if colouring is None:
                kept.append(colouring := _new_colouring(size, subsets, rng, budget))
                yield colouring
            subsets = subsets[:, ~_splits(colouring, subsets)]


def _new_colouring(size: int, subsets: Ints, rng: np.random.Generator, budget: Budget) -> Ints:
    """The best of some even colourings, each made to split one of the subsets so that progress is sure."""
    colours = len(subsets)
    draws = [rng.permutation(size) % colours for _ in range(_DRAWS)]
    for colouring in draws:
        colouring[subsets[:, rng.integers(subsets.shape[1])]] = rng.permutation(colours)
    spend(budget, _DRAWS * (3e-5 + 3e-9 * subsets.size + 2e-8 * size))
    return max(draws, key=lambda colouring: int(_splits(colouring, subsets).sum()))


def _splits(colouring: Ints, subsets: Ints) -> Mask:
    """Whether each of the [member, subset] subsets gets all the colours."""
    return np.asarray(np.bitwise_or.reduce((1 << colouring)[subsets]) == (1 << len(subsets)) - 1)

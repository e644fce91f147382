"""Runs strategies side by side. Counted work picks the winner, so the threads' timing cannot."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from rotasquare.engines.budget import Budget
from rotasquare.model.arrays import Ints
from rotasquare.squares.strategies import Steps
from rotasquare.squares.walker import Walker


@dataclass(eq=False)
class Lane:
    """A strategy, and the walker that keeps its best grid."""

    steps: Steps
    walker: Walker


def race(lanes: Sequence[Lane], goal: int, work: float, budget: Budget) -> Ints:
    """Gives each lane that much more work. Returns the grid that fills `goal` for the least, or the fullest.

    A lane stops only once it has used more work than one that has arrived, so no better arrival is missed.
    """
    arrivals = [math.inf] * len(lanes)
    abandoned = False

    def run(number: int) -> None:
        lane, used = lanes[number], 0.0
        while lane.walker.most_filled < goal:
            if used > min(work, *arrivals) or abandoned or budget.interrupted():
                return
            used += next(lane.steps)
        arrivals[number] = used

    with ThreadPoolExecutor(len(lanes)) as pool:
        try:
            list(pool.map(run, range(len(lanes))))
        finally:
            abandoned = True  # after Ctrl-C or an error, the pool would wait for every lane
    winner = min(range(len(lanes)), key=lambda at: (arrivals[at], -lanes[at].walker.most_filled))
    return lanes[winner].walker.best()

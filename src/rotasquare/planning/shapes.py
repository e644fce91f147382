"""What a task's shape says about which engine will do well on it."""

import numpy as np

from rotasquare.engines.budget import Budget
from rotasquare.engines.dense.layout import padded
from rotasquare.engines.flow import rounds_matter
from rotasquare.engines.task import Task


def choices(task: Task) -> int:
    """The variables of its exact model."""
    allowed = task.instance.lines.allowed
    return int(np.count_nonzero(allowed if rounds_matter(task) else allowed[:, :, 0]))


def is_vast(task: Task, budget: Budget) -> bool:
    """Whether the LP alone could use up the run, so that a greedy schedule had better come first."""
    agents, items, rounds = task.instance.shape
    size = padded(agents) * (items * rounds + 4 * (items + rounds))
    return size > 1.5e6 * budget.scale and rounds_matter(task)


def is_tight(task: Task) -> bool:
    """Whether it is much like a Latin square, where the LP is far from whole and MIP solvers flounder."""
    lines = task.instance.lines
    demands = sorted((int(lines.high.sum()), lines.round_due.size, lines.item_due.size))
    crowded = choices(task) >= 4 * demands[0]
    return (
        crowded
        and min(task.instance.shape) >= 9
        and lines.high.max() <= 2
        and demands[2] <= 1.3 * demands[0]
        and rounds_matter(task)
    )

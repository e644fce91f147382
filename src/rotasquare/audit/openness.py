"""Which cells are open to whom, and how many placements a complete schedule gives each agent."""

import numpy as np

from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints, Mask
from rotasquare.model.past import Past
from rotasquare.model.problem import Problem, indexed_rules
from rotasquare.model.rules import Ban


def open_cells(problem: Problem, past: Past | None = None) -> Mask:
    """[agent, item, round]: neither closed nor banned. Read-only, and stored once if all agents are alike."""
    seated = problem.capacity > 0
    bans = [rule for rule in indexed_rules(problem) if isinstance(rule.rule, Ban)]
    if not bans and (past is None or not past.frozen.any()):
        return np.broadcast_to(seated, problem.values.shape)
    is_open = np.broadcast_to(seated, problem.values.shape).copy()
    for ban in bans:
        is_open[ban.agents[:, None, None], ban.items[:, None], ban.rounds] = False
    if past is not None:
        is_open[:, :, past.frozen] = False
        is_open[tuple(history(past).T)] = True
    is_open.flags.writeable = False
    return is_open


def history(past: Past) -> Ints:
    """The (agent, item, round) triples of the frozen rounds."""
    agents, rounds = np.nonzero((past.grid != IDLE) & past.frozen)
    return np.column_stack([agents, past.grid[agents, rounds], rounds])


def placements_due(problem: Problem, past: Past | None = None) -> Ints:
    """[agent]: the size of a maximum matching of items to rounds over the agent's open cells."""
    return placements_within(open_cells(problem, past), past)


def placements_within(is_open: Mask, past: Past | None = None) -> Ints:
    """`placements_due`, for a caller who has the open cells already."""
    if is_open.strides[0] == 0:
        return np.repeat(_matching_sizes(is_open[:1]), len(is_open))
    if past is None:
        return _matching_sizes(is_open)
    agents, items, _ = history(past).T
    remaining = is_open.copy()
    remaining[agents, items] = False
    return _matching_sizes(remaining) + np.bincount(agents, minlength=len(is_open))


def _matching_sizes(graphs: Mask) -> Ints:
    by_item = np.einsum("air->ai", graphs.view(np.uint8), dtype=np.int32)
    by_round = np.einsum("air->ar", graphs.view(np.uint8), dtype=np.int32)
    sizes: Ints = np.minimum((by_item > 0).sum(1), (by_round > 0).sum(1))
    # By König's theorem the edges split into as many matchings as the largest degree. If there are too
    # many edges for all of those to be short of the upper bound, it is met: so for any near-rectangle.
    degree = np.maximum(by_item.max(1), by_round.max(1))
    doubtful = np.flatnonzero((sizes > 0) & (by_round.sum(1) <= (sizes - 1) * degree))
    known: dict[bytes, int] = {}
    for agent in doubtful:
        pattern = np.packbits(graphs[agent]).tobytes()
        if pattern not in known:
            known[pattern] = _matching_size(graphs[agent], int(sizes[agent]))
        sizes[agent] = known[pattern]
    return sizes


def _matching_size(graph: Mask, most: int) -> int:
    if _first_fit(graph) == most:  # usually so, which saves loading SciPy
        return most
    from scipy.optimize import linear_sum_assignment

    return int(graph[linear_sum_assignment(graph, maximize=True)].sum())


def _first_fit(graph: Mask) -> int:
    """The size of a greedy matching that serves the most constrained rounds first."""
    choices = [int.from_bytes(row.tobytes(), "big") for row in np.packbits(graph.T, axis=1)]
    taken = 0
    for items in sorted(choices, key=int.bit_count):
        free = items & ~taken
        taken |= free & -free
    return taken.bit_count()

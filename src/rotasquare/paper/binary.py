"""The matching test of the paper's conclusion."""

from rotasquare.graphs.matching import UNMATCHED, maximum_matching
from rotasquare.model.allocation import Allocation
from rotasquare.model.errors import InputError
from rotasquare.paper.square import Valuations, allocation_from, square_values


def everyone_gets_one(values: Valuations) -> Allocation | None:
    """A partial allocation that gives each agent one cell they like, or None if there is none.

    Single cells cannot break an agent's own constraints, so any matching of agents to cells will do. It may
    have no complete extension.
    """
    values = square_values(values, "The matching test")
    if ((values != 0) & (values != 1)).any():
        raise InputError("The matching test needs binary values: each 0 or 1.")
    n = len(values)
    cells = maximum_matching(values.reshape(n, -1) > 0).tolist()
    if UNMATCHED in cells:
        return None
    return allocation_from((agent, [divmod(cell, n)]) for agent, cell in enumerate(cells))

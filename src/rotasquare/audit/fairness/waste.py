"""Non-wastefulness: seats go to agents who want them, as long as there are any."""

import numpy as np

from rotasquare.audit.fairness.ledger import Ledger, Witness


def waste(ledger: Ledger) -> Witness | None:
    """The first wasted cell, and the outsider who values it most."""
    roster, capacity = ledger.roster, ledger.roster.problem.capacity
    pleased = (ledger.placed > 0) & roster.open[roster.agents, roster.items, roster.rounds]
    served = np.bincount(roster.cells[pleased], minlength=capacity.size).reshape(capacity.shape)
    spare = (served < capacity) & ~roster.frozen
    for item in np.flatnonzero(spare.any(1)):
        wants = (ledger.values[:, item] > 0) & roster.open[:, item]
        for when in np.flatnonzero(spare[item] & (wants.sum(0) > served[item])):
            return _wasted(ledger, int(item), int(when))
    return None


def _wasted(ledger: Ledger, item: int, when: int) -> Witness:
    roster = ledger.roster
    held = roster.held[:, item, when]
    worth = ledger.values[:, item, when] * roster.open[:, item, when]
    agent = int((worth * ~held).argmax())
    indifferent = np.flatnonzero(held & (worth <= 0))
    other = int(indifferent[0]) if len(indifferent) else None
    state = "it has a free seat" if other is None else f"{ledger.names[other]} has it and gains nothing"
    cell = roster.cell_name(item, when)
    message = f"{cell} is worth {ledger.words(worth[agent])} to {ledger.names[agent]}, but {state}."
    return ledger.witness(agent, other, worth[agent], message)

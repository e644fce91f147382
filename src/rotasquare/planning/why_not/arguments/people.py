"""One person's needs cannot be met, however many seats there are."""

import numpy as np

from rotasquare.model.rules import Pin
from rotasquare.model.words import counted, listed
from rotasquare.planning.why_not.counts import Counts, Shortfall


def blocked_pin(counts: Counts) -> Shortfall | None:
    """Told before `nothing_left`, which would name some other item that the pin crowds out."""
    problem = counts.problem
    pins = [pin for pin in counts.rules(Pin) if len(pin.rounds) == 1 and not counts.frozen[pin.rounds[0]]]
    for pin in pins:
        item, when = int(pin.items[0]), int(pin.rounds[0])
        if counts.allowed[pin.agents, item, when].all():
            continue
        agent = int(pin.agents[counts.allowed[pin.agents, item, when].argmin()])
        rivals = [other.items[0] for other in pins if other.rounds[0] == when and agent in other.agents]
        wanted = f"{problem.agents[agent]} must have {problem.items[item]} in {problem.rounds[when]}"
        if counts.capacity[item, when] == 0:
            message = f"{wanted}, when it is closed."
        elif others := [problem.items[rival] for rival in rivals if rival != item]:
            message = f"{wanted}, and {others[0]} at the same time."
        else:
            message = f"{wanted}, and cannot have it then."
        return Shortfall((agent, item, when), message)
    return None


def nothing_left(counts: Counts) -> Shortfall | None:
    for side, needed in ((counts.items, "they must have"), (counts.rounds, "they must be placed in")):
        stuck = side.due & ~side.allowed
        if stuck.any():
            agent, one = divmod(int(stuck.argmax()), stuck.shape[1])
            who = counts.who(stuck[:, one])
            subject = "Nobody has any" if who == "everyone" else f"{who} has no"
            message = f"{subject} {side.across} left for {side.names[one]}, which {needed}."
            return Shortfall((side.noun, agent, one), message)
    return None


def too_much_due(counts: Counts) -> Shortfall | None:
    failing = counts.least > counts.most
    if not failing.any():
        return None
    agent = int(failing.argmax())
    items = [counts.problem.items[item] for item in np.flatnonzero(counts.item_due[agent])]
    which = f" ({listed(items)})" if len(items) == counts.least[agent] else ""
    who = counts.who(failing, counts.least, counts.most, counts.item_due)
    return Shortfall(
        agent,
        f"There is room for only {counted(counts.most[agent], 'placement')} a person, "
        f"and {who} must have {counts.least[agent]:,}{which}."
        if who == "everyone"
        else f"{who} must have {counted(counts.least[agent], 'placement')}{which}, "
        f"and has room for only {counts.most[agent]:,}.",
    )

"""One person's needs cannot be met, however many seats there are."""

import numpy as np

from rotasquare.model.words import counted, listed
from rotasquare.planning.why_not.counts import Counts, Shortfall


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

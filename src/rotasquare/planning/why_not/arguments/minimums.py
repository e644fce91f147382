"""Too few people."""

import numpy as np

from rotasquare.model.words import counted, people
from rotasquare.planning.why_not.arguments.seats import over_rounds
from rotasquare.planning.why_not.counts import Counts, Shortfall


def unfilled_cell(counts: Counts) -> Shortfall | None:
    minimum, problem = counts.items.minimum, counts.problem
    for item, when in np.argwhere(minimum > counts.eligible)[:1].tolist():
        return Shortfall(
            (item, when),
            f"{problem.items[item]} needs at least {people(minimum[item, when])} in {problem.rounds[when]}, "
            f"and {_only(counts.eligible[item, when])} can be there.",
        )
    return None


def unfilled_round(counts: Counts) -> Shortfall | None:
    side = counts.rounds
    needed, present = side.minimum.sum(axis=1), side.allowed.sum(axis=0)
    for when in np.flatnonzero(needed > present)[:1].tolist():
        return Shortfall(
            when,
            f"The minimums in {side.names[when]} add up to {people(needed[when])}, "
            f"and {_only(present[when])} can be there.",
            every_item=True,
        )
    return None


def unfilled_item(counts: Counts) -> Shortfall | None:
    side = counts.items
    needed, takers = side.minimum.sum(axis=1), side.allowed.sum(axis=0)
    for item in np.flatnonzero(needed > takers)[:1].tolist():
        return Shortfall(
            item,
            f"{side.names[item]} needs {needed[item]:,} different people {over_rounds(counts)} "
            f"to reach its minimum, and {_only(takers[item])} can have it.",
        )
    return None


def unfilled_overall(counts: Counts) -> Shortfall | None:
    needed, most = counts.items.minimum.sum(), counts.most.sum()
    if needed <= most:
        return None
    message = f"The minimums add up to {counted(needed, 'placement')}, and only {most:,} can be made."
    return Shortfall(None, message, every_item=True)


def too_many_must_run(counts: Counts) -> Shortfall | None:
    for side in (counts.items, counts.rounds):
        running = np.count_nonzero(side.minimum, axis=1)
        for one in np.flatnonzero(running > side.runs)[:1].tolist():
            cells, limit = counted(running[one], side.across), f"{side.runs[one]:,}"
            message = (
                f"{side.names[one]} has a minimum in {cells}, and may run in at most {limit}."
                if side.noun == "item"
                else f"{side.names[one]} has {cells} with a minimum, and at most {limit} may run."
            )
            return Shortfall((side.noun, one), message)
    return None


def no_group_size(counts: Counts) -> Shortfall | None:
    """Where items are optional: some number of cells is too few for everyone, and one more is too many."""
    for side in (counts.rounds, counts.items):
        if not side.thresholds.any():
            continue
        fewest, most = side.due.sum(axis=0), side.allowed.sum(axis=0)
        for one in np.flatnonzero((fewest > 0) & (fewest <= side.usable)).tolist():
            seats = side.seats[one]
            held = np.cumsum(-np.sort(-seats))
            cells = int(np.searchsorted(held, fewest[one])) + 1
            needed = np.sort((side.minimum[one] + side.thresholds[one])[seats > 0])[:cells].sum()
            if needed > most[one]:
                return Shortfall(
                    (side.noun, one),
                    f"{side.names[one]} takes {counted(cells, side.across)} to seat {people(fewest[one])}, "
                    f"and the minimums of that many add up to at least {needed:,}.",
                    every_item=side.noun == "round",
                )
    return None


def _only(count: int) -> str:
    return f"only {count:,}" if count else "nobody"

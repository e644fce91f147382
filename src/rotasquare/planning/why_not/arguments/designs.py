"""The numbers that `meet` and `carryover` need."""

import math
from collections.abc import Iterator

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.model.rules import Apart, Carryover, Meet
from rotasquare.model.words import counted, listed, people
from rotasquare.planning.why_not.counts import Counts, Shortfall


def too_few_routes(counts: Counts) -> Shortfall | None:
    """Two who agree in one more round than they may meet have met too often: the Singleton bound."""
    for agents, limit in _meeting_limits(counts):
        for side in (counts.rounds, counts.items):
            due = side.due[agents]
            if limit >= due.shape[1]:
                continue
            group = np.sort(np.argsort(-due.sum(axis=0), kind="stable")[: limit + 1])
            takers = int(due[:, group].all(axis=1).sum())
            choices = int(side.seats[group].any(axis=0).sum())
            if takers > (routes := math.perm(choices, limit + 1)):
                names, supply = listed([side.names[one] for one in group]), counted(choices, side.across)
                message = (
                    f"With {supply} there {'is' if routes == 1 else 'are'} only {counted(routes, 'way')} "
                    f"through {names}. Two of the {takers:,} people would take the same, and so meet "
                    f"{'twice' if limit == 1 else f'{limit + 1} times'}."
                    if limit
                    else f"{names} has {supply}, and {people(takers)} must each be in a different one."
                )
                return Shortfall((side.noun, agents.tobytes(), limit), message)
    return None


def too_many_meetings(counts: Counts) -> Shortfall | None:
    """Even when spread evenly, people meet more often than their pairs may: the Plotkin bound."""
    for agents, limit in _meeting_limits(counts):
        for side in (counts.rounds, counts.items):
            due = side.due[agents].sum(axis=0)
            cells = np.maximum(np.minimum(np.count_nonzero(side.seats, axis=1), side.runs), 1)
            size, larger = np.divmod(due, cells)
            meetings = cells * size * (size - 1) // 2 + larger * size
            if len(agents) == len(counts.allowed):  # then a minimum is made up of these agents
                smallest = (side.minimum + side.thresholds).min(
                    axis=1, where=side.seats > 0, initial=len(agents)
                )
                meetings = np.maximum(meetings, due * (smallest - 1) // 2)
            pairs = math.comb(len(agents), 2)
            if meetings.sum() > limit * pairs:
                return Shortfall(
                    (side.noun, agents.tobytes(), limit),
                    f"Any schedule has at least {counted(meetings.sum(), 'meeting')} of two people, and the "
                    f"{counted(pairs, 'pair')} among {people(len(agents))} may have only {limit * pairs:,}.",
                )
    return None


def uneven_steps(counts: Counts) -> Shortfall | None:
    _, items, rounds = counts.allowed.shape
    if items < 2 or counts.frozen.any():
        return None
    for rule in counts.rules(Carryover):
        placed, who = counts.round_due[rule.agents], people(len(rule.agents))
        if (placed != counts.rounds.allowed[rule.agents]).any():  # the number of steps is then not fixed
            continue
        steps, pairs = (placed[:, 1:] & placed[:, :-1]).sum(), items * (items - 1)
        if steps % pairs:
            return Shortfall(
                rule.agents.tobytes(),
                f"A schedule for {who} has {counted(steps, 'step')} from one item to the next. The {pairs:,} "
                f"ways for one of {items:,} items to follow another cannot share that many equally.",
            )
        # Each step lies in two of the three shifts of ABC, or of CBA, so equal steps need equal orders.
        if items == rounds == 3 and placed.all() and len(placed) % 6:
            return Shortfall(
                rule.agents.tobytes(),
                f"Three items are balanced only when their 6 orders are used equally often, "
                f"and {who} cannot do that.",
            )
    return None


def _meeting_limits(counts: Counts) -> Iterator[tuple[Ints, int]]:
    for rule in counts.rules(Meet, Apart):
        agents = rule.agents if isinstance(rule.rule, Meet) else np.intersect1d(rule.agents, rule.others)
        if len(agents) > 1:
            yield agents, rule.high or 0

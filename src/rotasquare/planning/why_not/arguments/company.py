"""Those who must stay together or apart."""

from collections.abc import Iterator

import numpy as np

from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints
from rotasquare.model.indexed import IndexedRule
from rotasquare.model.rules import Apart, Meet
from rotasquare.model.words import counted, listed
from rotasquare.planning.why_not.counts import Counts, Shortfall


def party_must_part(counts: Counts) -> Shortfall | None:
    party_of = np.full(len(counts.allowed), -1)
    for number, party in enumerate(counts.parties):
        party_of[party] = number
    for rule in counts.rules(Apart, Meet) if counts.parties else []:
        limit = rule.high or 0
        for one, other in _pairs_alike(rule, np.where(counts.least > limit, party_of, -1)):
            allowance = {0: "never meet", 1: "meet only once"}.get(limit, f"meet only {limit} times")
            shared = counted(counts.least[one], "placement")
            return Shortfall(
                (one, other), f"{_both(counts, one, other)} must share {shared}, and may {allowance}."
            )
    return None


def party_too_large(counts: Counts) -> Shortfall | None:
    for party in counts.parties:
        room = counts.allowed[party[0]] & (counts.capacity >= len(party))
        most, least = min(room.any(axis=0).sum(), room.any(axis=1).sum()), counts.least[party[0]]
        if most < least:
            names = listed([counts.problem.agents[agent] for agent in party])
            found = f"only {most:,} can be found with" if most else "nothing open to them has"
            shared = counted(least, "placement")
            return Shortfall(
                int(party[0]), f"{names} must share {shared}, and {found} room for {len(party):,}."
            )
    return None


def forced_to_meet(counts: Counts) -> Shortfall | None:
    problem, forced = counts.problem, counts.forced
    for rule in counts.rules(Apart):
        for when in np.flatnonzero((forced[rule.agents] != IDLE).any(axis=0)):
            for one, other in _pairs_alike(rule, forced[:, when]):
                cell = f"{problem.items[forced[one, when]]} in {problem.rounds[when]}"
                return Shortfall(
                    (one, other), f"{_both(counts, one, other)} must both have {cell}, and may never meet."
                )
    return None


def _pairs_alike(rule: IndexedRule, labels: Ints) -> Iterator[tuple[int, int]]:
    """Pairs under the rule that have one label, if there are any. A negative label is none."""
    sides = rule.agents, (rule.others if isinstance(rule.rule, Apart) else rule.agents)
    for own, theirs in (sides, sides[::-1]):  # both ways, since the first of a side may be on the other too
        first = {int(labels[agent]): agent for agent in own[labels[own] >= 0].tolist()[::-1]}
        for agent in theirs[labels[theirs] >= 0].tolist():
            if (partner := first.get(int(labels[agent]), agent)) != agent:
                yield min(agent, partner), max(agent, partner)


def _both(counts: Counts, one: int, other: int) -> str:
    return f"{counts.problem.agents[one]} and {counts.problem.agents[other]}"

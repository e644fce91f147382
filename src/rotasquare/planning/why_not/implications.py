"""What `before` and `together` rules imply for the triples allowed and the items due."""

import numpy as np

from rotasquare.model.arrays import Ints, Mask, stored
from rotasquare.model.indexed import IndexedRule


def in_order(allowed: Mask, item_due: Mask, had: Mask, befores: list[IndexedRule]) -> tuple[Mask, Mask]:
    """A later item waits for a round that could hold the earlier one. Where it is due, so is that."""
    if not befores:
        return allowed, item_due
    allowed, item_due = allowed.copy(), item_due.copy()
    for _ in range(min(len(befores), allowed.shape[2])):  # each pass follows a chain one link further
        start = np.count_nonzero(allowed), np.count_nonzero(item_due)
        for rule in befores:
            earlier, later = rule.items[0], rule.others[0]
            agents = rule.agents[~had[rule.agents, earlier]]
            allowed[agents, later] &= _after_any(allowed[agents, earlier])
            bound = agents[item_due[agents, later]]
            item_due[bound, earlier] = True
            allowed[bound, earlier] &= _after_any(allowed[bound, later, ::-1])[:, ::-1]
        if start == (np.count_nonzero(allowed), np.count_nonzero(item_due)):
            break
    return allowed, item_due


def _after_any(rounds: Mask) -> Mask:
    return np.asarray(rounds.cumsum(axis=1) > rounds)


def parties_of(togethers: list[IndexedRule], present: Mask) -> tuple[Ints, ...]:
    """Groups with one schedule between them: tied by a chain of rules, and there in the same rounds."""
    party_of: dict[int, set[int]] = {}
    for rule in togethers:
        members = np.concatenate([rule.agents, rule.others])
        if (present[members] == present[members[0]]).all():
            joined = [party_of.setdefault(agent, {agent}) for agent in members.tolist()]
            largest = max(joined, key=len)
            for party in {id(party): party for party in joined if party is not largest}.values():
                largest |= party
                party_of.update(dict.fromkeys(party, largest))
    distinct = {id(party): party for party in party_of.values()}
    return tuple(np.array(members) for members in sorted(map(sorted, distinct.values())))


def allowed_to_all(allowed: Mask, parties: tuple[Ints, ...]) -> Mask:
    if not parties:
        return allowed
    layer = stored(allowed).copy()
    for party in parties:
        layer[party] = layer[party].all(axis=0)
    return np.broadcast_to(layer, allowed.shape)


def share_dues(parties: tuple[Ints, ...], *dues: Mask | Ints) -> None:
    """What one member of a party must have, all must."""
    for party in parties:
        for due in dues:
            due[party] = due[party].max(axis=0)

"""Too few seats."""

import numpy as np

from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Ints, Mask
from rotasquare.model.words import counted, listed, people
from rotasquare.planning.why_not.counts import Counts, Shortfall, Side


def short_round(counts: Counts) -> Shortfall | None:
    side = counts.rounds
    needed = side.due.sum(axis=0)
    short = needed > side.usable
    if not short.any():
        return None
    when = int(short.argmax())
    if needed[when] <= side.capacity[when].sum() and short_cell(counts):
        return None  # the round has the seats, so the overfull cell is the plainer reason
    numbers = np.stack([needed, side.usable, side.capacity.sum(axis=1)])
    alike = len(short) > 1 and (numbers == numbers[:, :1]).all()
    spread = f"in {counted((side.capacity[when] > 0).sum(), 'item')}"
    message = f"{'Each round' if alike else side.names[when]} has {places(side, [when], spread)}"
    return Shortfall(when, f"{message}; {_need_one(needed[when], counts)}.", every_item=True)


def short_item(counts: Counts) -> Shortfall | None:
    side = counts.items
    needed = side.due.sum(axis=0)
    item = int((needed - side.usable).argmax())
    if needed[item] <= side.usable[item]:
        return None
    supply = places(side, [item], over_rounds(counts))
    return Shortfall(item, f"{side.names[item]} has {supply}; {_need_one(needed[item], counts)}.")


def short_cell(counts: Counts) -> Shortfall | None:
    _, items, rounds = counts.allowed.shape
    agents, when = np.nonzero(counts.forced != IDLE)
    cells = counts.forced[agents, when] * rounds + when
    over = np.bincount(cells, minlength=items * rounds) > counts.capacity.ravel()
    if not over.any():
        return None
    cell, problem = int(over.argmax()), counts.problem
    item, now = divmod(cell, rounds)
    names = [problem.agents[agent] for agent in agents[cells == cell]]
    return Shortfall(
        cell,
        f"{problem.items[item]} has {counted(counts.capacity[item, now], 'place')} in {problem.rounds[now]}; "
        f"{people(len(names))} must be there: {listed(names)}.",
    )


def short_items(counts: Counts) -> Shortfall | None:
    """Nobody has an item twice, so large items cannot make up for all the small ones."""
    return _short_group(counts, counts.items, over_rounds(counts), "nobody has an item twice")


def short_rounds(counts: Counts) -> Shortfall | None:
    return _short_group(counts, counts.rounds, "", "nobody has two items in a round")


def _short_group(counts: Counts, side: Side, spread: str, reason: str) -> Shortfall | None:
    """The condition of Gale and Ryser: takes away the largest first, with all that they could absorb."""
    largest_first = np.argsort(-side.usable, kind="stable")
    wanted, supply, found = counts.least.copy(), int(side.usable.sum()), None
    for taken, one in enumerate(largest_first):
        if not (needed := int(wanted.sum(where=wanted > 0))):
            break
        if needed > supply:
            found = taken, needed, (wanted > 0).sum()
        wanted -= side.allowed[:, one]
        supply -= int(side.usable[one])
    if found is None:
        return None
    taken, needed, takers = found
    group = np.sort(largest_first[taken:]).tolist()
    names = listed([side.names[one] for one in group]) if taken else f"The {side.noun}s"
    verb = "has" if taken and len(group) == 1 else "have"
    why = f", as {reason}" if taken else ""
    return Shortfall(
        tuple(group),
        f"{names} {verb} {places(side, group, spread)}; {need(takers, counts)} {needed:,} there{why}.",
        every_item=not taken or side.noun == "round",
    )


def places(side: Side, group: list[int] | Ints | Mask, spread: str) -> str:
    """`30 places over 3 rounds`, and how many of them can be used."""
    nominal, usable = int(side.capacity[group].sum()), int(side.usable[group].sum())
    text = f"{counted(nominal, 'place')} {spread}".strip()
    if usable == nominal:
        return text
    return f"{text}, of which {f'only {usable:,}' if usable else 'none'} can be used under the rules"


def over_rounds(counts: Counts) -> str:
    left = counted((~counts.frozen).sum(), "round")
    return f"in the {left} left" if counts.frozen.any() else f"over {left}"


def need(count: int, counts: Counts) -> str:
    return f"{people(count)} {'still ' * bool(counts.frozen.any())}{'needs' if count == 1 else 'need'}"


def _need_one(count: int, counts: Counts) -> str:
    return f"{need(count, counts)} one"

"""The twelve fairness notions and non-wastefulness, as docs/fairness.md defines them."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from rotasquare.audit.fairness.envy import Envy
from rotasquare.audit.fairness.equity import inequity
from rotasquare.audit.fairness.ledger import Allowance, Ledger, Witness, is_long
from rotasquare.audit.fairness.shares import Shares
from rotasquare.audit.fairness.waste import waste
from rotasquare.audit.openness import Openness
from rotasquare.audit.roster import Roster
from rotasquare.model.allocation import Allocation
from rotasquare.model.arrays import Floats, stored
from rotasquare.model.errors import InputError
from rotasquare.model.past import Past
from rotasquare.model.problem import Problem
from rotasquare.model.records import FrozenDict
from rotasquare.model.verdicts import NOTIONS, Verdict
from rotasquare.model.words import figure, listed

__all__ = ["check_requirable", "envy_matrix", "judge", "meets"]

_FOR_ANY_VALUES = ("EF", "PROP", "EQ", "non-wasteful")
# These hand out single cells, and a long stint cannot be had cell by cell.
_BY_CELL = ("PROP", "PROP1", "PROPX", "PROPX_weak", "non-wasteful")


def judge(
    problem: Problem, allocation: Allocation, *, notions: Iterable[str] = NOTIONS, past: Past | None = None
) -> FrozenDict[Verdict]:
    """A verdict on each notion, in the order given."""
    notions = tuple(notions)
    if not notions:
        return FrozenDict()
    ledger = Ledger(Roster(problem, allocation, past))
    families: dict[str, Callable[[Allowance], Witness | None]] = {
        "EF": Envy(ledger).witness,
        "PROP": Shares(ledger).witness,
        "EQ": partial(inequity, ledger),
    }
    verdicts = {}
    for family, find_witness in families.items():
        implied = False
        for allowance in Allowance:
            notion = family + allowance.value
            if notion not in notions:
                continue
            for_goods = notion not in _FOR_ANY_VALUES
            if (for_goods and not ledger.only_goods) or (ledger.long and notion in _BY_CELL):
                verdicts[notion] = Verdict(None)
                continue
            verdicts[notion] = _verdict(None if implied else find_witness(allowance))
            implied = bool(verdicts[notion].holds)
    if "non-wasteful" in notions:
        verdicts["non-wasteful"] = Verdict(None) if ledger.long else _verdict(waste(ledger))
    return FrozenDict({notion: verdicts[notion] for notion in notions})


def meets(problem: Problem, allocation: Allocation, notions: Iterable[str], past: Past | None) -> bool:
    """Whether all of these notions hold."""
    return all(one.holds for one in judge(problem, allocation, notions=notions, past=past).values())


def envy_matrix(problem: Problem, allocation: Allocation, past: Past | None = None) -> Floats:
    """[agent, other]: how much more the other's placements are worth to the agent than their own."""
    return Envy(Ledger(Roster(problem, allocation, past))).matrix()


def check_requirable(problem: Problem, notions: Iterable[str], *, past: Past | None = None) -> None:
    """Refuses a notion that `judge` would say does not apply to the problem's valid schedules."""
    notions, openness = tuple(notions), Openness(problem, past)
    by_cell = [notion for notion in notions if notion in _BY_CELL]
    if by_cell and is_long(openness):
        raise InputError(
            f"{by_cell[0]} cannot be required, as it does not apply where an item lasts several rounds. "
            "The EF and EQ notions do apply."
        )
    for_goods = [notion for notion in notions if notion not in _FOR_ANY_VALUES]
    if for_goods and (negative := (stored(problem.values) < 0) & openness.open).any():
        agent, item, when = np.unravel_index(negative.argmax(), negative.shape)
        raise InputError(
            f"{for_goods[0]} cannot be required, as it does not apply to negative values: "
            f"{problem.items[item]} in {problem.rounds[when]} is worth "
            f"{figure(problem.values[agent, item, when])} to {problem.agents[agent]}. "
            f"{listed(_FOR_ANY_VALUES)} do apply."
        )


def _verdict(witness: Witness | None) -> Verdict:
    return Verdict(witness is None, witness)

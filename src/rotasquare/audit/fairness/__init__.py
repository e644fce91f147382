"""The twelve fairness notions and non-wastefulness, as docs/fairness.md defines them."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from rotasquare.audit.fairness.envy import Envy
from rotasquare.audit.fairness.equity import inequity
from rotasquare.audit.fairness.ledger import Allowance, Ledger, Witness
from rotasquare.audit.fairness.shares import Shares
from rotasquare.audit.fairness.waste import waste
from rotasquare.audit.openness import open_cells
from rotasquare.audit.roster import Roster
from rotasquare.model.allocation import Allocation
from rotasquare.model.arrays import stored
from rotasquare.model.errors import InputError
from rotasquare.model.past import Past
from rotasquare.model.problem import Problem
from rotasquare.model.records import FrozenDict
from rotasquare.model.verdicts import NOTIONS, Verdict
from rotasquare.model.words import figure, listed

__all__ = ["check_requirable", "judge"]

_FOR_ANY_VALUES = ("EF", "PROP", "EQ", "non-wasteful")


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
            if notion not in _FOR_ANY_VALUES and not ledger.only_goods:
                verdicts[notion] = Verdict(None)
                continue
            verdicts[notion] = _verdict(None if implied else find_witness(allowance))
            implied = bool(verdicts[notion].holds)
    if "non-wasteful" in notions:
        verdicts["non-wasteful"] = _verdict(waste(ledger))
    return FrozenDict({notion: verdicts[notion] for notion in notions})


def check_requirable(problem: Problem, notions: Iterable[str], *, past: Past | None = None) -> None:
    """Refuses a notion that `judge` would say does not apply to the problem's valid schedules."""
    for_goods = [notion for notion in notions if notion not in _FOR_ANY_VALUES]
    if for_goods and (negative := (stored(problem.values) < 0) & open_cells(problem, past)).any():
        agent, item, when = np.unravel_index(negative.argmax(), negative.shape)
        raise InputError(
            f"{for_goods[0]} cannot be required, as it does not apply to negative values: "
            f"{problem.items[item]} in {problem.rounds[when]} is worth "
            f"{figure(problem.values[agent, item, when])} to {problem.agents[agent]}. "
            f"{listed(_FOR_ANY_VALUES)} do apply."
        )


def _verdict(witness: Witness | None) -> Verdict:
    return Verdict(witness is None, witness)

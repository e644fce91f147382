"""The twelve fairness notions and non-wastefulness, as docs/fairness.md defines them."""

from collections.abc import Callable, Iterable
from functools import partial

from rotasquare.audit.fairness.envy import Envy
from rotasquare.audit.fairness.equity import inequity
from rotasquare.audit.fairness.ledger import Allowance, Ledger, Witness
from rotasquare.audit.fairness.shares import Shares
from rotasquare.audit.fairness.waste import waste
from rotasquare.audit.roster import Roster
from rotasquare.model.allocation import Allocation
from rotasquare.model.past import Past
from rotasquare.model.problem import Problem
from rotasquare.model.records import FrozenDict
from rotasquare.model.verdicts import NOTIONS, Verdict

__all__ = ["judge"]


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
            if allowance is not Allowance.NONE and not ledger.only_goods:
                verdicts[notion] = Verdict(None)
                continue
            verdicts[notion] = _verdict(None if implied else find_witness(allowance))
            implied = bool(verdicts[notion].holds)
    if "non-wasteful" in notions:
        verdicts["non-wasteful"] = _verdict(waste(ledger))
    return FrozenDict({notion: verdicts[notion] for notion in notions})


def _verdict(witness: Witness | None) -> Verdict:
    return Verdict(witness is None, witness)

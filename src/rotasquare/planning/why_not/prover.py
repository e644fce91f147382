"""Settles whether a case has a schedule, by the cheapest means that do."""

from dataclasses import dataclass

from rotasquare.audit.fairness import check_requirable
from rotasquare.audit.violations import violations
from rotasquare.engines.budget import Budget
from rotasquare.model.errors import InputError
from rotasquare.planning.why_not.case import Case
from rotasquare.planning.why_not.counting import Argument, first_shortfall
from rotasquare.planning.why_not.counts import Counts, Shortfall
from rotasquare.planning.why_not.search import Answer, decide, is_fair

_SEARCH_SHARE = 0.5  # of what is left, so that one hard question leaves room for others


@dataclass(eq=False)
class Prover:
    budget: Budget
    in_doubt: bool = False  # whether a question was left open

    def shortfall(self, counts: Counts, argument: Argument | None = None) -> Shortfall | None:
        """What one argument finds, or the first of them all."""
        agents, items, rounds = counts.allowed.shape
        self.budget.charge(1e-3 + 5e-5 * len(counts.problem.rules) + 3e-8 * agents * (items + rounds))
        if argument is not None:
            return argument(counts)
        found = first_shortfall(counts)
        return None if found is None else found[1]

    def impossible_for_a_few(self, case: Case) -> bool:
        """Whether counting, or a search on one agent of each kind, gives a proof."""
        return self.shortfall(case.counts) is not None or self._search(case.sample) is False

    def impossible(self, case: Case) -> bool:
        """Whether there is a proof. After False, a schedule exists unless `in_doubt` is set."""
        if self.shortfall(case.counts) is not None:
            return True
        if case.settled_by_counting or not _notions_apply(case):
            return False
        answer = self._search(case.sample)
        if answer is not False and not (case.sample and case.agents_are_independent):
            answer = self._search(case)
        self.in_doubt |= answer is None
        return answer is False

    def works(self, case: Case) -> bool:
        """Whether a schedule has been shown to exist: one that passes the audit, or by exact counting."""
        assert case.held is None
        if self.shortfall(case.counts) is not None or not _notions_apply(case):
            return False
        if case.settled_by_counting:
            return True
        grid = self._search(case)
        self.in_doubt |= grid is None
        if grid is None or grid is False:
            return False
        allocation = case.instance.allocation(grid)
        if violations(case.problem, allocation, complete=case.complete, past=case.past):
            return False
        return is_fair(case, allocation)

    def _search(self, case: Case | None) -> Answer:
        if case is None or self.budget.spent():
            return None
        return decide(case, self.budget.share(_SEARCH_SHARE))


def _notions_apply(case: Case) -> bool:
    """Lifting a ban can open a cell with a negative value, for which most notions have no meaning."""
    try:
        check_requirable(case.problem, case.require, past=case.past)
    except InputError:
        return False
    return True

"""What there is to say about a result or an audit. Every view shows this, and works out nothing itself."""

from functools import cached_property

from rotasquare.model.result import Result
from rotasquare.model.verdicts import Audit
from rotasquare.model.words import counted, people
from rotasquare.reports.summary import findings, quality
from rotasquare.reports.summary.choices import Choices, has_preferences
from rotasquare.reports.summary.items import ItemUse, item_uses
from rotasquare.reports.summary.moves import Moves
from rotasquare.reports.summary.outcome import Outcome
from rotasquare.reports.summary.reasons import Missed, missed_choices
from rotasquare.reports.summary.seating import Seating
from rotasquare.reports.summary.settings import Settings

FORMAT = 1  # of the stored files; see docs/formats.md


class Summary(Outcome):
    """Each part is worked out when a view first asks for it."""

    @cached_property
    def seating(self) -> Seating | None:
        return None if self.allocation is None else Seating(self.problem, self.allocation, self.frozen_rounds)

    @cached_property
    def choices(self) -> Choices | None:
        """None without a schedule, and where nobody has any preference."""
        if self.seating is None or not has_preferences(self.problem):
            return None
        return Choices(self.seating, self.utilities)

    @cached_property
    def missed(self) -> list[Missed]:
        """For each agent, the higher choices that they did not get, and why."""
        if self.choices is None:
            return [Missed()] * len(self.problem.agents)
        return missed_choices(self, self.choices)

    @cached_property
    def replan(self) -> Moves | None:
        return None if self.result is None or self.result.moves is None else Moves(self.result)

    @cached_property
    def settings(self) -> Settings:
        return Settings(self)

    @cached_property
    def headline(self) -> str:
        return quality.headline(self)

    @cached_property
    def findings(self) -> list[str]:
        """How good the schedule is, in an organiser's words."""
        return [
            *quality.assessment(self),
            *(self.replan.findings() if self.replan else ()),
            *(findings.about_choices(self.choices) if self.choices else ()),
            *(findings.about_seats(self.seating) if self.seating else ()),
        ]

    @cached_property
    def items(self) -> list[ItemUse]:
        return [] if self.seating is None else item_uses(self.seating, self.choices)

    @property
    def size(self) -> str:
        agents, items, rounds = self.problem.values.shape
        return f"{people(agents)}, {counted(items, 'item')}, {counted(rounds, 'round')}"

    @property
    def provenance(self) -> list[str]:
        """How the answers were read, and how the schedule was made."""
        reading = self.problem.reading
        return [*(reading.description if reading else ()), quality.origin(self)]

    @property
    def why_not(self) -> list[str]:
        """The explanation of an impossible plan, as running text."""
        if self.explanation is None:
            return []
        clashes = [f"In conflict: {'; '.join(self.explanation.rules)}."] if self.explanation.rules else []
        fix = [f"What would work: {self.explanation.fix}"] if self.explanation.fix else []
        return [self.explanation.message, *clashes, *fix]


def summarise(subject: Result | Audit) -> Summary:
    return Summary(subject)

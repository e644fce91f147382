"""Who a replan moves, from where to where."""

from rotasquare.model.result import Change, Result
from rotasquare.model.words import counted, listed, people

NOTHING = "nothing"


class Moves:
    def __init__(self, result: Result) -> None:
        self._result = result
        self.changes = result.changes
        self.by_agent: dict[str, list[Change]] = {}
        for change in result.changes:
            self.by_agent.setdefault(change.agent, []).append(change)

    def of(self, agent: str) -> list[str]:
        """One person's changes, in words."""
        return [
            f"{change.round}: from {change.before or NOTHING} to {change.after or NOTHING}"
            for change in self.by_agent.get(agent, ())
        ]

    def findings(self) -> list[str]:
        movers = {change.agent for change in self.changes if change.before is not None}
        others = [agent for agent in self.by_agent if agent not in movers]
        sentences = [self._count(len(movers))]
        if others:
            sentences.append(f"Newly placed, with nothing taken away: {listed(others)}.")
        if frozen := self._result.options.frozen_rounds:
            sentences.append(f"Kept as it happened: {listed(frozen)}.")
        return sentences

    def _count(self, movers: int) -> str:
        moves, fewest = self._result.moves, self._result.moves_bound
        if not moves:
            return "Nobody moves: everyone who is still here keeps every placement."
        count = f"{counted(moves, 'move')}, for {people(movers)}."
        if fewest == moves:
            return f"{count} No plan has fewer."
        return f"{count} Fewer may be possible" + (f", but not fewer than {fewest:,}." if fewest else ".")

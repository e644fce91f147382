"""Why each person missed each higher choice.

A reason says, round by round, what stands between the person and that choice in the schedule as it is.
"""

from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from rotasquare.model.allocation import IDLE
from rotasquare.model.arrays import Mask, stored
from rotasquare.model.words import counted, listed
from rotasquare.reports.summary.choices import UNRANKED, Choices, ordinal
from rotasquare.reports.summary.outcome import Outcome
from rotasquare.reports.summary.rule_obstacles import RuleObstacles, Swap

# Where every cell has a score, nearly every cell can be a higher choice.
# Past both of these limits, only each person's best are explained.
_MOST_IN_ALL = 200_000
_MOST_EACH = 12
_RANKS_NAMED = 10  # in the counts of a full cell


class Cause(Enum):
    CLOSED = auto()
    FROZEN = auto()
    RULE = auto()
    HAD = auto()  # they have the item in another round
    FULL = auto()
    CLASH = auto()
    TIE = auto()
    TRADED = auto()


class Obstacle(NamedTuple):
    cause: Cause
    detail: str = ""


class Reason(NamedTuple):
    item: int
    rank: int
    obstacles: dict[int, Obstacle]  # by round: one round, or all of them
    name: str  # the item's
    which: str  # `(1st choice)`, or `in Round 2 (1st choice)`
    why: str


@dataclass(frozen=True)
class Missed:
    """One person's missed choices, best first."""

    reasons: tuple[Reason, ...] = ()
    left_out: int = 0

    @property
    def lines(self) -> list[tuple[str, str]]:
        """(what, why). An item that was missed in several rounds for one reason has one line."""
        alike: dict[tuple[str, str], list[str]] = {}
        for reason in self.reasons:
            alike.setdefault((reason.name, reason.why), []).append(reason.which)
        return [(f"{name} {', '.join(which)}", why) for (name, why), which in alike.items()]

    @property
    def rest(self) -> str:
        return f"{counted(self.left_out, 'lower choice')} not listed." if self.left_out else ""

    def __str__(self) -> str:
        return " ".join(filter(None, [*map(": ".join, self.lines), self.rest]))


def missed_choices(outcome: Outcome, choices: Choices) -> list[Missed]:
    explainer = _Explainer(outcome, choices)
    missed = _higher_choices(choices)
    most = max(_MOST_EACH, _MOST_IN_ALL // len(missed)) if missed.sum() > _MOST_IN_ALL else None
    everyone = []
    for agent, cells in enumerate(missed):
        items, layers = np.nonzero(cells)
        order = np.lexsort((layers, choices.layers[agent, items, layers]))[:most]
        wishes = zip(items[order].tolist(), layers[order].tolist(), strict=True)
        reasons = tuple(explainer.reason(agent, item, layer) for item, layer in wishes)
        everyone.append(Missed(reasons, left_out=len(items) - len(order)))
    return everyone


def _higher_choices(choices: Choices) -> Mask:
    """Like `choices.layers`: what a person lacks, and ranks above something that they got or a free round."""
    seating, layers = choices.seating, choices.layers
    agents, items, rounds = seating.triples.T
    worst = np.zeros(seating.grid.shape, dtype=np.int64)
    np.maximum.at(worst, (agents, rounds), choices.ranks[agents, items, rounds])
    idle = seating.idle
    if not _has_a_list_per_round(choices):
        worst, idle = worst.max(axis=1, keepdims=True), seating.has_free_round[:, None]
    worth_having = stored(seating.problem.values) > 0
    if not choices.by_round:
        worth_having = np.asarray(worth_having.any(axis=2, keepdims=True))
    missed = (layers < worst[:, None]) | (idle[:, None] & worth_having & (layers < UNRANKED))
    missed[agents, items, rounds if choices.by_round else 0] = False
    return np.asarray(missed)


def _has_a_list_per_round(choices: Choices) -> bool:
    """As opposed to one list of items, or one list of cells."""
    rounds_with_a_first = (choices.layers == 1).any(axis=1).sum(axis=1)
    return choices.by_round and (choices.from_scores or rounds_with_a_first[choices.chose].mean() > 1.5)


class _Explainer:
    def __init__(self, outcome: Outcome, choices: Choices) -> None:
        self._problem, self._choices, self._seating = outcome.problem, choices, choices.seating
        self._rules = RuleObstacles(choices.seating)
        self._rows = choices.seating.grid.tolist()
        self._closed = (outcome.problem.capacity == 0).tolist()
        self._full = (choices.seating.load >= outcome.problem.capacity).tolist()
        self._trade = _trade_in_words(outcome)
        self._sentences: dict[tuple[int, Obstacle, tuple[int, ...]], str] = {}

    def reason(self, agent: int, item: int, layer: int) -> Reason:
        problem, by_round = self._problem, self._choices.by_round
        rank = self._choices.layers.item(agent, item, layer)
        rounds = [layer] if by_round else range(len(problem.rounds))
        obstacles = {when: self._obstacle(agent, item, when, rank) for when in rounds}
        shared: dict[Obstacle, tuple[int, ...]] = {}
        for when, obstacle in obstacles.items():
            shared[obstacle] = (*shared.get(obstacle, ()), when)
        why = " ".join(self._sentence(item, obstacle, whens) for obstacle, whens in shared.items())
        which = (f"in {problem.rounds[layer]} " if by_round else "") + f"({ordinal(rank)} choice)"
        return Reason(item, rank, obstacles, problem.items[item], which, why)

    def _obstacle(self, agent: int, item: int, when: int, rank: int) -> Obstacle:
        row, ranks = self._rows[agent], self._choices.ranks
        if self._seating.frozen[when]:
            return Obstacle(Cause.FROZEN)
        if self._closed[item][when]:
            return Obstacle(Cause.CLOSED)
        if self._seating.banned.item(agent, item, when):
            return Obstacle(Cause.RULE, self._rules.ban(Swap(agent, item, when, row[when])))
        if item in row:
            return Obstacle(Cause.HAD, self._problem.rounds[row.index(item)])
        if self._full[item][when]:
            return Obstacle(Cause.FULL)
        held = UNRANKED if row[when] == IDLE else ranks.item(agent, row[when], when)
        if held <= rank:
            return Obstacle(Cause.CLASH if held < rank else Cause.TIE)
        broken = self._rules.against(Swap(agent, item, when, row[when]))
        return Obstacle(Cause.RULE, broken) if broken else Obstacle(Cause.TRADED)

    def _sentence(self, item: int, obstacle: Obstacle, rounds: tuple[int, ...]) -> str:
        """Many people miss an item for the same reason, so each sentence is made once."""
        key = (item, obstacle, rounds)
        if key not in self._sentences:
            self._sentences[key] = self._compose(*key)
        return self._sentences[key]

    def _compose(self, item: int, obstacle: Obstacle, rounds: tuple[int, ...]) -> str:
        names = self._problem.rounds
        during = " in " + listed([names[when] for when in rounds], most=len(names))
        if self._choices.by_round or len(names) == 1:
            during = ""
        elif len(rounds) == len(names):
            during = " in every round"
        match obstacle.cause:
            case Cause.CLOSED:
                return f"It was closed{during}."
            case Cause.FROZEN:
                return f"It was too late to change{during}."
            case Cause.RULE:
                return f"A rule stood in the way{during}: {obstacle.detail}."
            case Cause.HAD:
                return f"They have it in {obstacle.detail} instead, and can have it only once."
            case Cause.FULL:
                return f"It was full{during}: {self._holders(item, rounds)}."
            case Cause.CLASH:
                return f"It clashed with a better choice{during}."
            case Cause.TIE:
                return f"It clashed with an equally good choice{during}."
            case Cause.TRADED:
                return f"It had room{during}, {self._trade}."

    def _holders(self, item: int, rounds: tuple[int, ...]) -> str:
        """How those who got the seats had ranked them."""
        ranks, rosters = self._choices.ranks, self._seating.rosters[item]
        counts = Counter(rank for when in rounds for rank in ranks[rosters[when], item, when].tolist())
        seats, unranked = counts.total(), counts.pop(UNRANKED, 0)
        ranked = sorted(counts)
        parts = [(ordinal(rank), counts[rank]) for rank in ranked[:_RANKS_NAMED]]
        parts += [("lower", sum(counts[rank] for rank in ranked[_RANKS_NAMED:])), ("not at all", unranked)]
        groups = ", ".join(f"{how} ({count:,})" for how, count in parts if count)
        holders = "someone" if seats == 1 else "people"
        return f"its {counted(seats, 'seat')} went to {holders} who ranked it {groups}"


def _trade_in_words(outcome: Outcome) -> str:
    """Claims no more than was proved."""
    result = outcome.result
    if result is None:
        return "and nothing in the seats or rules explains why this schedule does not use it"
    goal = "fewer moves or " if result.moves is not None else ""
    goal += "the required fairness or " if result.options.require else ""
    if result.status == "optimal":
        return f"but was traded for {goal}the best overall result"
    return f"but was traded for {goal}the best overall result that the search found"

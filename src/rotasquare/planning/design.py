"""A problem with no preferences, from counts or names and a rule or two."""

import math
from collections.abc import Sequence

import numpy as np

from rotasquare.model.checks import as_names, check_size, count_of
from rotasquare.model.problem import Problem
from rotasquare.model.rules import Carryover, Meet, Rule


def design_problem(
    agents: int | Sequence[str],
    items: int | Sequence[str],
    *,
    rounds: int | Sequence[str] | None = None,
    capacity: int | None = None,
    minimum: int | None = None,
    meet: int | None = None,
    carryover: bool = False,
) -> Problem:
    """By default everyone gets every item, in groups just large enough to seat everyone."""
    agent_count, item_count = _count("agents", agents), _count("items", items)
    rounds = item_count if rounds is None else rounds
    round_count = _count("rounds", rounds)
    check_size(agent_count, item_count, round_count)
    if capacity is None:
        capacity = max(math.ceil(agent_count / max(item_count, round_count)), minimum or 0)
    rules: list[Rule] = [*([] if meet is None else [Meet(max=meet)]), *([Carryover()] if carryover else [])]
    return Problem(
        np.zeros((agent_count, item_count)),
        agents=agents,
        items=items,
        rounds=rounds,
        capacity=capacity,
        minimum=minimum or 0,
        rules=rules,
    )


def _count(option: str, given: int | Sequence[str]) -> int:
    return count_of(as_names(option, given) or ())

"""What an organiser asks first: who got their first choice, who did worst, and what did not run."""

from collections.abc import Iterator

import numpy as np

from rotasquare.model.arrays import Mask
from rotasquare.model.rules import Optional, Runs
from rotasquare.model.words import counted, figure, listed, people
from rotasquare.reports.summary.choices import Choices
from rotasquare.reports.summary.seating import Seating


def about_choices(choices: Choices) -> Iterator[str]:
    seating = choices.seating
    yield _first_choices(choices)
    yield _worst_off(choices)
    if choices.got_unasked.any():
        yield f"Given something they did not ask for: {_who(seating, choices.got_unasked)}."
    elif choices.chose.all():
        yield "Nobody was given something they did not ask for."
    if choices.got_nothing.any():
        yield f"Given none of their choices: {_who(seating, choices.got_nothing)}."
    if not choices.chose.all():
        yield f"Chose nothing: {_who(seating, ~choices.chose)}."


def about_seats(seating: Seating) -> Iterator[str]:
    problem = seating.problem
    if (idle := seating.has_free_round).any():
        yield f"Free in at least one round: {_who(seating, idle)}."
    if seating.not_run:
        yield f"Did not run: {listed(seating.not_run, most=20)}."
    if any(isinstance(rule, Optional | Runs) for rule in problem.rules):
        partly = [
            f"{name} (not in {listed(empty)})"
            for item, name in enumerate(problem.items)
            if seating.load[item].any() and (empty := seating.empty_rounds(item))
        ]
        if partly:
            yield f"Ran in only some rounds: {listed(partly)}."


def percent(part: int, whole: int) -> str:
    """Never 0% or 100% by rounding alone."""
    if part in (0, whole):
        return "100%" if part else "0%"
    return f"{min(max(round(100 * part / whole), 1), 99)}%"


def _first_choices(choices: Choices) -> str:
    first, everyone = int(choices.got_first.sum()), int(choices.chose.sum())
    among = people(everyone) + ("" if choices.chose.all() else " who chose something")
    sentence = f"{first:,} of {among} ({percent(first, everyone)}) got their first choice"
    if not choices.by_round:
        return f"{sentence}."
    placements = counted(len(choices.seating.triples), "placement")
    share = f"{choices.bars[0].placements:,} of {placements}"
    return f"{sentence} in at least one round. First choices make up {share}."


def _worst_off(choices: Choices) -> str:
    scores = choices.scores[choices.chose]
    lowest, highest = figure(scores.min()), figure(scores.max())
    if lowest == highest:
        return f"Everyone{'' if choices.chose.all() else ' who chose something'} has a score of {lowest}."
    mean = figure(float(f"{scores.mean():.4g}") if abs(scores.mean()) < 100 else round(scores.mean(), 1))
    who = _who(choices.seating, choices.worst_off)
    return f"Worst off, with a score of {lowest}: {who}. The average is {mean} and the highest {highest}."


def _who(seating: Seating, agents: Mask) -> str:
    names = [seating.problem.agents[agent] for agent in np.flatnonzero(agents)]
    return listed(names) if len(names) <= 5 else f"{people(len(names))}, among them {listed(names[:3])}"

"""Whether anything better is possible: status, value, bound and gap in plain words."""

import math

from rotasquare import __version__
from rotasquare.model.result import Progress, Result, relative_gap
from rotasquare.model.words import counted, figure, listed
from rotasquare.reports.summary.choices import has_preferences
from rotasquare.reports.summary.outcome import Outcome


def headline(outcome: Outcome) -> str:
    result = outcome.result
    if result is None:
        if outcome.violations:
            return f"This schedule has {counted(len(outcome.violations), 'violation')}."
        if outcome.frozen_rounds:
            return f"This schedule is valid, given what had happened in {listed(outcome.frozen_rounds)}."
        return "This schedule is valid: it keeps every limit and rule."
    if result.status == "infeasible":
        return "No plan is possible."
    if result.allocation is None:
        return "No plan was found before the search ended."
    if not has_preferences(result.problem):
        return "This plan keeps every limit and rule."
    if result.status != "optimal":
        return "This plan is valid, and the best that was found."
    return f"This is the best possible plan{'' if result.moves is None else ' with the fewest moves'}."


def assessment(outcome: Outcome) -> list[str]:
    result, value = outcome.result, outcome.value
    if result is not None and result.status == "unknown":
        return ["One may still exist. Allow more time, or loosen a rule."]
    if value is None or not has_preferences(outcome.problem):
        return []
    if result is None:
        return [f"The total score is {figure(value)}."]
    required = (
        f" It meets {', '.join(result.options.require)}, as required." if result.options.require else ""
    )
    return [f"The {score_name(outcome)} is {figure(value)}.{required} {_room_to_improve(result)}"]


def origin(outcome: Outcome) -> str:
    if (result := outcome.result) is None:
        return f"Checked by rotasquare {__version__}."
    return (
        f"Status: {result.status}. Method: {result.method}, {result.seconds:.2f} s, rotasquare {__version__}."
    )


def score_name(outcome: Outcome) -> str:
    """What `value` measures."""
    is_sum = outcome.result is None or outcome.result.options.objective == "utilitarian"
    return "total score" if is_sum else "worst-off person's score"


def progress_line(progress: Progress) -> str:
    parts = ["searching" if progress.value is None else f"best {figure(progress.value)}"]
    if progress.bound is not None:
        parts.append(f"bound {figure(progress.bound)}")
    if (gap := relative_gap(progress.value, progress.bound)) is not None:
        parts.append(f"gap {gap_text(gap)}")
    return f"{progress.seconds:.0f} s: {', '.join(parts)}"


def gap_text(gap: float) -> str:
    """Rounded up, so that it never claims more than was proved."""
    return f"{math.ceil(gap * 10_000 - 1e-9) / 100 or (0.01 if gap > 0 else 0):g}%"


def _room_to_improve(result: Result) -> str:
    if result.bound is None or result.gap is None:
        return "How far that is from the best is not known."
    rival = "such plan" if result.options.require else "plan"
    rival += "" if result.moves is None else " with so few moves"
    numbers = f"bound {figure(result.bound)}, gap {gap_text(result.gap)}"
    if result.status == "optimal" and result.gap:
        return f"That is proved optimal, to within the rounding of fractions ({numbers})."
    if result.status == "optimal":
        return f"That is proved optimal: no {rival} does better ({numbers})."
    if result.gap == 0:
        return f"No {rival} scores higher on that ({numbers}), but the rest of the goal is not proved."
    return f"A better one may exist, but no {rival} scores above {figure(result.bound)} ({numbers})."

"""The checked options of a search."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Protocol, cast

import numpy as np

from rotasquare.model.checks import several, whole_number
from rotasquare.model.errors import InputError, one_of
from rotasquare.model.messages import Option
from rotasquare.model.names import Directory
from rotasquare.model.verdicts import NOTIONS

OBJECTIVES = ("utilitarian", "egalitarian", "leximin", "rank-maximal", "generous", "nash", "any")
PAPER_METHODS = ("lp-rounding", "lp-rounding-random", "enumerate", "colour-coding", "kernel")
METHODS = ("auto", "exact", "search", *PAPER_METHODS)

_NO_FLOOR = -1e300
_ENDLESS = 10**15  # seconds or effort; a larger number would only overflow


class Stop(Protocol):
    """Such as `threading.Event`. Once it is set, a search returns its best."""

    def is_set(self) -> bool: ...


@dataclass(frozen=True, kw_only=True)
class Options:
    """What `solve` was asked for. With the problem, these repeat a run."""

    objective: str = "utilitarian"
    complete: bool = True
    method: str = "auto"
    require: tuple[str, ...] = ()
    frozen_rounds: tuple[str, ...] = ()
    afresh: tuple[str, ...] = ()
    moves: int | None = None
    at_least: float | tuple[float, ...] | None = None  # one floor for all, or one for each agent
    time_limit: float = 10
    effort: int | None = None
    seed: int = 0
    threads: int = 1

    def __post_init__(self) -> None:
        one_of("objective", self.objective, OBJECTIVES)
        one_of("method", self.method, METHODS)
        vars(self).update(
            complete=check_flag("complete", self.complete),
            require=_notions(self.require),
            moves=None if self.moves is None else whole_number("moves", self.moves, least=0),
            time_limit=check_time_limit(self.time_limit),
            effort=None
            if self.effort is None
            else min(whole_number("effort", self.effort, least=1), _ENDLESS),
            seed=whole_number("seed", self.seed, least=0),
            threads=whole_number("threads", self.threads, least=1),
        )


def check_time_limit(given: object) -> float:
    if isinstance(given, bool) or not isinstance(given, Real) or given <= 0 or not given < math.inf:
        raise InputError(f"time_limit must be a positive number of seconds, not {given!r}.")
    return float(given) if given < _ENDLESS else float(_ENDLESS)


def check_floors(given: object, agents: Sequence[str]) -> float | tuple[float, ...] | None:
    """The option `at_least`: a number, one for each agent, or a dict by name that may leave some out."""
    if given is None or (isinstance(given, Real) and not isinstance(given, bool) and math.isfinite(given)):
        return None if given is None else float(given)
    if hasattr(given, "keys") and not all(isinstance(name, Integral) for name in given.keys()):  # noqa: SIM118
        names, floors = Directory(agents, "person"), dict(cast(Mapping[object, object], given))
        try:
            by_place = {names.position(str(name)): floor for name, floor in floors.items()}
        except InputError as error:
            raise InputError(Option("at_least"), ": ", error) from None
        given = [by_place.get(agent, _NO_FLOOR) for agent in range(len(agents))]
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else []
    if len(listed) != len(agents) or not all(isinstance(one, Real) and math.isfinite(one) for one in listed):
        raise InputError(
            Option("at_least"), f" must be a number, or one for each of the {len(agents):,} people."
        )
    return tuple(map(float, listed))


def check_flag(option: str, given: object) -> bool:
    if not isinstance(given, bool | np.bool_):
        raise InputError(f"{option} must be True or False, not {given!r}.")
    return bool(given)


def check_stop(given: Stop | None) -> Stop | None:
    if given is not None and not callable(getattr(given, "is_set", None)):
        raise InputError("stop must be an object with is_set(), such as a threading.Event.")
    return given


def _notions(given: object) -> tuple[str, ...]:
    spelling = {notion.casefold().replace("-", "_"): notion for notion in NOTIONS}
    tidied = (spelling.get(str(name).casefold().replace("-", "_"), name) for name in several(given))
    return tuple(dict.fromkeys(one_of("fairness notion", name, NOTIONS) for name in tidied))

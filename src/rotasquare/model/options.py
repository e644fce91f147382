"""The checked options of a search."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Protocol

import numpy as np

from rotasquare.model.checks import whole_number
from rotasquare.model.errors import InputError, one_of
from rotasquare.model.verdicts import NOTIONS

OBJECTIVES = ("utilitarian", "egalitarian", "leximin")
PAPER_METHODS = ("lp-rounding", "lp-rounding-random", "enumerate", "colour-coding", "kernel")
METHODS = ("auto", "exact", "search", *PAPER_METHODS)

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


def check_flag(option: str, given: object) -> bool:
    if not isinstance(given, bool | np.bool_):
        raise InputError(f"{option} must be True or False, not {given!r}.")
    return bool(given)


def check_stop(given: Stop | None) -> Stop | None:
    if given is not None and not callable(getattr(given, "is_set", None)):
        raise InputError("stop must be an object with is_set(), such as a threading.Event.")
    return given


def _notions(given: object) -> tuple[str, ...]:
    if given is None:
        return ()
    names = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    spelling = {notion.casefold().replace("-", "_"): notion for notion in NOTIONS}
    tidied = (spelling.get(str(name).casefold().replace("-", "_"), name) for name in names)
    return tuple(dict.fromkeys(one_of("fairness notion", name, NOTIONS) for name in tidied))

"""What is measured, for how long, and beside whom."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import rotasquare as rs
from benchmarks import families, ruled

PEERS = ("cp-sat", "highs")

Build = Callable[[int, Path | None], rs.Problem]


@dataclass(frozen=True)
class Case:
    group: str
    title: str
    build: Build
    seconds: float = 10
    peer_seconds: float | None = None  # by default, the same
    peers: tuple[str, ...] = PEERS
    objective: str = "utilitarian"
    complete: bool = True
    before: Build | None = None  # for a replan, the problem that the old schedule was made for
    needs_data: bool = False
    all_seeds: bool = True

    @property
    def name(self) -> str:
        return f"{self.group}: {self.title} in {self.seconds:g} s"


def _family(group: str, family: Callable, *sizes: int, **options) -> Case:
    def build(seed: int, data: Path | None) -> rs.Problem:
        made = family(*sizes, seed)
        values, capacity = made if isinstance(made, tuple) else (made, 1)
        return rs.Problem(values, capacity=capacity)

    title = f"{family.__name__}({', '.join(map(str, sizes))})" + ", partial" * (
        not options.get("complete", True)
    )
    return Case(group, title, build, **options)


def _breakfast(seed: int, data: Path | None) -> rs.Problem:
    return rs.read(data / "real" / "breakfast.csv", capacity=3)


def _ruled(title: str, build: Callable[[int], rs.Problem]) -> Case:
    return Case("rules", title, lambda seed, data: build(seed), seconds=30, peers=("cp-sat",))


def _replan(title: str, build: Callable[[int], tuple[rs.Problem, rs.Problem]]) -> Case:
    return Case(
        "replan", title, lambda seed, data: build(seed)[1], before=lambda seed, data: build(seed)[0], peers=()
    )


_EGALITARIAN = [
    replace(case, objective="egalitarian")
    for case in (
        _family("egalitarian", families.uniform, 30),
        _family("egalitarian", families.uniform, 50),
        _family("egalitarian", families.clerkship, 180, 12),
        _family("egalitarian", families.school, 2000, 60, 6),
        Case("egalitarian", "breakfast.csv", _breakfast, needs_data=True),
    )
]
_SHORT = {"seconds": 5, "all_seeds": False}

CASES = [
    *(_family("sum", families.uniform, n, seconds=1, peers=()) for n in (20, 30, 50)),
    *(_family("sum", families.uniform, n, peer_seconds=60) for n in (20, 30, 50)),
    _family("sum", families.uniform, 100, seconds=30, peers=()),
    _family("sum", families.uniform, 200, seconds=120, peers=()),
    _family("sum", families.timing, 30),
    _family("sum", families.wishes, 30),
    _family("sum", families.clerkship, 600, 20),
    _family("sum", families.camp, 6000, 60, 6, seconds=30, peers=()),
    _family("proof", families.uniform, 10, seconds=30),
    _family("proof", families.clerkship, 180, 12, seconds=30),
    _family("proof", families.camp, 600, 30, 4, seconds=30),
    _family("proof", families.school, 2000, 60, 6),
    *_EGALITARIAN,
    *(replace(case, group="leximin", objective="leximin", peers=()) for case in _EGALITARIAN),
    _ruled("clerkship(180, 12), 100 pins and 300 bans", ruled.pinned_clerkship),
    _ruled("school(400, 30, 6), a quota and 40 pairs", ruled.paired_school),
    _ruled("school(400, 30, 6), optional with minimum 12", ruled.optional_school),
    _replan("school(2000, 60, 6), one cell closes", ruled.school_closure),
    _replan("clerkship(180, 12), three leave and three join", ruled.clerkship_turnover),
    _family("other", families.binary, 30, **_SHORT),
    _family("other", families.heavy, 30, **_SHORT),
    _family("other", families.alike, 30, 0, **_SHORT),
    _family("other", families.alike, 30, 3, **_SHORT),
    _family("other", families.uniform, 30, complete=False, **_SHORT),
    _family("other", families.wishes, 30, complete=False, **_SHORT),
    _family("other", families.camp, 600, 30, 4, complete=False, **_SHORT),
    _family("other", families.uniform, 8, **_SHORT),
    _family("other", families.clerkship, 40, 8, **_SHORT),
    *(
        _family("size", families.school, agents, 60, 6, peers=(), all_seeds=False)
        for agents in (200, 600, 6000, 20000)
    ),
]

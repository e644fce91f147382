"""What is measured, for how long, and beside whom."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

import rotasquare as rs
from rotasquare import families
from rotasquare.planning.design import design_problem

OURS = "rotasquare"
PEERS = ("cp-sat", "highs")

Build = Callable[[int, Path | None], rs.Problem]  # from the seed and the data folder


@dataclass(frozen=True)
class Case:
    group: str  # a table of its own
    title: str
    build: Build
    seconds: float = 10
    peers: tuple[str, ...] = PEERS
    options: dict = field(default_factory=dict)  # for `solve`; the peers know `complete` and `egalitarian`
    before: Build | None = None  # for a replan, the problem that the old schedule was made for
    first_run: bool = False  # with an empty kernel cache
    needs_data: bool = False
    all_seeds: bool = True

    @property
    def name(self) -> str:
        return f"{self.group}: {self.title} in {self.seconds:g} s"


def family(group: str, make: Callable, *sizes: int, note: str = "", **settings) -> Case:
    title = f"{make.__name__}({', '.join(map(str, sizes))})" + (f", {note}" if note else "")
    return Case(group, title, lambda seed, data: make(*sizes, seed=seed), **settings)


def replan(before: Callable, after: Callable, *sizes: int, **settings) -> Case:
    return family(
        "replan", after, *sizes, before=lambda seed, data: before(*sizes, seed=seed), peers=(), **settings
    )


def _breakfast(seed: int, data: Path | None) -> rs.Problem:
    return rs.read(data / "real" / "breakfast.csv", capacity=3)


def _variants(make: Callable, size: int) -> list[Case]:
    """A rotation with leximin, with three tiers, and replanned after one cell closes."""

    def tiered(seed: int, data: Path | None) -> rs.Problem:
        return make(size, seed).replace(priority=np.arange(size) % 3)

    def closed(seed: int, data: Path | None) -> rs.Problem:
        problem = make(size, seed)
        capacity, spare = problem.capacity.copy(), problem.minimum.min(axis=1) == problem.minimum.min()
        capacity[np.flatnonzero(spare)[-1], 2] = 0
        return problem.replace(capacity=capacity)

    plain = family("rotation variants", make, size, peers=(), **_SHORT)
    return [
        replace(plain, title=f"{plain.title}, leximin", options={"objective": "leximin"}),
        replace(plain, title=f"{plain.title}, three tiers", build=tiered),
        replace(
            plain,
            group="replan",
            title=f"{plain.title}, a cell closes",
            build=closed,
            before=plain.build,
            seconds=10,
        ),
    ]


_WORST_OFF = [
    family("egalitarian", families.uniform, 30),
    family("egalitarian", families.uniform, 50, peers=()),
    family("egalitarian", families.clerkship, 180, 12),
    family("egalitarian", families.school, 2000, 60, 6, peers=()),
    Case("egalitarian", "breakfast.csv", _breakfast, needs_data=True),
]
_SHORT = {"seconds": 5, "all_seeds": False}
_PARTIAL = {"note": "partial", "options": {"complete": False}, **_SHORT}

CASES = [
    *(family("sum", families.uniform, n, seconds=1, peers=()) for n in (20, 30, 50)),
    family("sum", families.uniform, 20),
    family("sum", families.uniform, 30),
    family("sum", families.uniform, 50, peers=()),
    family("sum", families.uniform, 100, seconds=30, peers=()),
    family("sum", families.timing, 30, peers=()),
    family("sum", families.wishes, 30),
    family("sum", families.clerkship, 600, 20, peers=()),
    family("sum", families.camp, 6000, 60, 6, seconds=30, peers=()),
    *(family("first run", families.uniform, 30, seconds=s, first_run=True, peers=()) for s in (2, 10)),
    family("first run", families.clerkship, 180, 12, first_run=True, peers=()),
    *(
        family("first run", make, size, first_run=True, peers=(), all_seeds=False)
        for make, size in ((families.year, 160), (families.project_week, 450))
    ),
    family("proof", families.uniform, 10, seconds=20),
    family("proof", families.clerkship, 180, 12, seconds=20),
    family("proof", families.camp, 600, 30, 4, seconds=20),
    family("proof", families.school, 2000, 60, 6),
    *(replace(case, options={"objective": "egalitarian"}) for case in _WORST_OFF),
    *(
        replace(case, group="leximin", options={"objective": "leximin"}, peers=(), all_seeds=False)
        for case in _WORST_OFF
    ),
    family("rules", families.pinned_clerkship, 180, 12),
    family("rules", families.paired_school, 400, 30, 6),
    family("rules", families.optional_school, 400, 30, 6),
    *(
        family("many rules", make, size, peers=(), first_run=first, note="first run" * first)
        for make, size in (
            (families.quota_school, 6000),
            (families.split_school, 2000),
            (families.split_school, 5000),
            (families.apart_school, 5000),
        )
        for first in (False, True)[: 1 + (size > 2000)]
    ),
    Case(
        "mixing",
        "30 people at 6 tables for 6 rounds",
        lambda seed, data: design_problem(30, 6, rounds=6, times="any", mix=True),
        peers=(),
        options={"objective": "utilitarian"},  # shows the value: each repeated meeting costs 1
    ),
    family("rotations", families.year, 160),
    family("rotations", families.year, 640, seconds=20),
    family("rotations", families.residency, 36),
    family("rotations", families.residency, 108, seconds=20),
    family("rotations", families.project_week, 450),
    family("rotations", families.project_week, 2000, seconds=30, peers=()),
    *(
        case
        for make, size in ((families.year, 160), (families.residency, 36), (families.project_week, 450))
        for case in _variants(make, size)
    ),
    replan(families.school, families.school_closure, 2000, 60, 6),
    replan(families.clerkship, families.clerkship_turnover, 180, 12),
    family("other", families.binary, 30, **_SHORT),
    family("other", families.heavy, 30, **_SHORT),
    family("other", families.alike, 30, 0, **_SHORT),
    family("other", families.alike, 30, 3, **_SHORT),
    family("other", families.uniform, 30, **_PARTIAL),
    family("other", families.wishes, 30, **_PARTIAL),
    family("other", families.camp, 600, 30, 4, **_PARTIAL),
    family("other", families.uniform, 8, **_SHORT),
    family("other", families.clerkship, 40, 8, **_SHORT),
    *(family("size", families.school, n, 60, 6, peers=(), all_seeds=False) for n in (200, 600, 6000, 20000)),
]

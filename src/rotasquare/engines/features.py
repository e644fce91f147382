"""What a route asks about a task, and every threshold by which it chooses.

An engine's own tuning, such as a temperature, stays with the engine. Whatever decides *which* engine runs is
here.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from rotasquare.engines.instance.constraints import (
    Count,
    CountRange,
    EvenTransitions,
    Load,
    Meetings,
    Running,
    SameCell,
)
from rotasquare.engines.instance.instance import Instance
from rotasquare.engines.instance.objectives import InTurn, Kept, Leximin, Lowest, Positive, Product, Sum
from rotasquare.engines.lp.layout import padded
from rotasquare.engines.task import Task
from rotasquare.model.arrays import same_every_round

# In variables of the integer model.
TINY = 250  # HiGHS needs no help
SMALL_SUM = 5_000  # a proof usually ends before the kernels would have loaded
SMALL_LOWEST = 2_000  # the integer model gets an early turn, and bundles are few enough to list
SMALL_CONSTRAINED = 3_000  # the integer model goes first
SMALL_REPLAN = 40_000  # the same, where old placements make it easy
PROVABLE_LOWEST = 30_000  # it gets a late turn at the lowest utility
PROVABLE_ROUNDLESS = 30_000  # the same without rounds, if it is tried before a long search
PROVABLE_STINTS = 20_000  # it is tried at all where there are stints
PROVABLE = 150_000  # it is tried at all under side constraints
SMALL_FOR_PATHS = 600  # it goes before the paths through decision diagrams
PROVABLE_PATHS = 20_000  # it is tried on what their multipliers leave open

# In triples of agent, item and round.
MOST_FOR_BRANCHING = 6_000  # about a square of order 18
MOST_FOR_PLAIN_LP = 100_000
MOST_FOR_NUMPY = 30_000  # for each second of the run, if message passing is to close without its kernels
SLOW_FIRST_PASS = 1_000_000  # in a run of two seconds or more; then a greedy schedule goes first
VAST = 1_500_000  # for each second of the run; then the LP alone could use it up
MOST_FOR_KERNELS = 64_000_000  # with padding, which multiplies a problem of very few agents

MANY_ITEMS = 3  # for each round. With as many, and values that ignore rounds, annealing beats paths

# For best responses, where each window of counts, each large group and each penalty slows every move.
MOST_TOLLS, SMALL_GROUP = 40, 40

SHORT_RUN = 1.5  # seconds; loading the kernels from a cold disk can take all of them

# For column generation.
MOST_CELLS = 600  # where rounds matter
KINDS_PER_SECOND, MOST_KINDS = 300, 8_000  # of identical agents, that one LP can take

# A task is tight, like a Latin square, with sides this long, cells this small and this little room to spare.
TIGHT_SIDE, TIGHT_CAPACITY, TIGHT_SPARE, TIGHT_CHOICE = 9, 2, 1.3, 4

Goal = Literal["sum", "moves", "lowest", "leximin", "product", "turns", "other"]


@dataclass(frozen=True, eq=False)
class Features:
    """Each is worked out when it is first asked for."""

    task: Task
    seconds: float  # the length of the whole run, in units of work
    proving: bool  # False for the method `search`, which spends no time on proofs beyond the bound
    narrowed: bool  # whether this is a search of narrower limits on behalf of another stage

    @cached_property
    def goal(self) -> Goal:
        match self.task.objective:
            case Kept():
                return "moves"
            case Sum():
                return "sum"
            case Leximin():
                return "leximin"
            case InTurn():
                return "turns"
            case Product():
                return "product"
            case Lowest(count=1):
                return "lowest"
        return "other"

    @cached_property
    def stints(self) -> bool:
        return self.task.instance.limits.stints is not None

    @cached_property
    def only_limits(self) -> bool:
        """No stints, side constraints or fairness. Earlier objectives may still bind."""
        return self.task.only_limits and not self.stints

    @cached_property
    def plain(self) -> bool:
        """Nothing binds but the limits."""
        return self.only_limits and not self.task.objective_bounds

    @cached_property
    def floored(self) -> bool:
        """Nothing binds but the limits and one floor under everyone's standing."""
        bounds = [bound.objective for bound in self.task.objective_bounds]
        alone = len(bounds) == 1 and isinstance(bounds[0], Lowest) and bounds[0].count == 1
        return self.only_limits and alone and bounds[0].gains is self.task.gains

    @cached_property
    def only_floors(self) -> bool:
        """Whether all that earlier objectives ask is that everyone earns something."""
        return all(isinstance(bound.objective, Positive) for bound in self.task.objective_bounds)

    @cached_property
    def square(self) -> bool:
        """Whether a schedule is a whole Latin square, in which nobody can earn less than nothing."""
        limits, (agents, items, rounds) = self.task.instance.limits, self.task.instance.shape
        whole = limits.round_due.all() and limits.high.max() <= 1 and not self.stints
        return bool(agents == items == rounds and whole and self.level and self.task.gains.min() >= 0)

    @cached_property
    def simple(self) -> bool:
        """Whether it is one of the tasks that the fast engines are made for."""
        if self.goal == "leximin":
            return self.floored
        return (self.plain and self.goal in ("sum", "moves", "lowest")) or (
            self.floored and self.goal == "sum"
        )

    @cached_property
    def level(self) -> bool:
        """Whether all agents' standings start from nothing."""
        return not any(np.any(one.base) for one in self.task.objectives if isinstance(one, Lowest))

    @cached_property
    def design(self) -> bool:
        """Whether a constraint asks for a design: few meetings in a group, or even transitions."""
        return any(
            isinstance(one, EvenTransitions)
            or (isinstance(one, Meetings) and np.array_equal(one.agents, one.others))
            for one in self.task.constraints
        )

    @cached_property
    def rounds_matter(self) -> bool:
        """To the gains or the limits."""
        return not (same_every_round(self.task.gains) and self.task.instance.limits.same_every_round)

    @cached_property
    def roundless(self) -> bool:
        return rounds_can_be_ignored(self.task)

    @cached_property
    def timeless(self) -> bool:
        """Whether the relaxation that ignores rounds exists."""
        return has_roundless_relaxation(self.task)

    @cached_property
    def flow_knows_as_much(self) -> bool:
        """Whether that relaxation would add nothing to the flow, which drops every side constraint."""
        task, instance = self.task, self.task.instance
        about_rounds = all(isinstance(one, Meetings | EvenTransitions) for one in task.constraints)
        plain = not (task.objective_bounds or instance.require or instance.thresholds.any())
        return about_rounds and plain and self.goal == "sum" and not self.rounds_matter

    @cached_property
    def closing_cells(self) -> bool:
        """Whether some cells may have to stay empty, and the fast engines can fill the others."""
        instance = self.task.instance
        limited = instance.thresholds.any() or any(isinstance(one, Running) for one in instance.hard)
        return bool(limited) and not (self.stints or self.task.counts_moves or self.small)

    @cached_property
    def choice_first(self) -> bool:
        """Whether an integer model of who gets what is likely to end in time, and to be reached."""
        few = self.triples // self.task.instance.shape[2] <= PROVABLE_ROUNDLESS
        exact = not (self.roundless or self.flow_knows_as_much or self.task.counts_penalties)
        task = self.task  # one of many short stages has no time for it
        whole = task.gains is task.instance.weights and not task.objective_bounds
        return self.timeless and few and exact and (whole or not self.annealed)

    @cached_property
    def provable(self) -> bool:
        return self.variables <= (PROVABLE_STINTS if self.stints else PROVABLE)

    @cached_property
    def mixing(self) -> bool:
        """Whether it asks for a design as nearly as can be, where the solvers' bounds say nothing."""
        return self.design and self.task.counts_penalties

    @cached_property
    def annealed(self) -> bool:
        """Whether annealing is worth more than the solvers to the end. It knows no fairness notion."""
        replan = self.task.counts_moves and not self.stints
        return not (self.task.instance.require or self.tight or replan) and (self.mixing or not self.provable)

    @cached_property
    def crowded(self) -> bool:
        """Whether best responses suit it: it is large, and its constraints are tolls on placements."""
        task, instance = self.task, self.task.instance
        tolled = all(
            isinstance(one, Count | SameCell)
            or (isinstance(one, Load) and not one.unless_empty)
            or (isinstance(one, Meetings) and not one.most)
            for one in task.constraints
        )
        others = self.stints or task.objective_bounds or task.counts_moves or instance.require
        if not tolled or others or instance.thresholds.any():
            return False
        tolls = {
            (one.window.cells.tobytes(), one.penalty)
            if isinstance(one, Count)
            else (
                one.agents.tobytes() if isinstance(one, Load) or len(one.involved) > SMALL_GROUP else b"",
                one.penalty,
            )
            for one in task.constraints
        }
        return len(tolls) <= MOST_TOLLS and not (self.small or self.tight or self.roundless or self.design)

    @cached_property
    def triples(self) -> int:
        return self.task.instance.weights.size

    @cached_property
    def variables(self) -> int:
        return variable_count(self.task)

    @cached_property
    def tight(self) -> bool:
        """Whether it is much like a Latin square, whose LP is far from whole, so that solvers flounder."""
        limits = self.task.instance.limits
        demands = sorted((int(limits.high.sum()), limits.round_due.size, limits.item_due.size))
        return (
            min(self.task.instance.shape) >= TIGHT_SIDE
            and limits.high.max() <= TIGHT_CAPACITY
            and demands[2] <= TIGHT_SPARE * demands[0]
            and self.rounds_matter
            and int(np.count_nonzero(limits.allowed)) >= TIGHT_CHOICE * demands[0]
        )

    @cached_property
    def dense(self) -> bool:
        """Whether the LP's kernels and message passing can take it."""
        _, items, rounds = self.task.instance.shape
        return self.simple and self.level and self._lanes * items * rounds <= MOST_FOR_KERNELS

    @cached_property
    def vast(self) -> bool:
        _, items, rounds = self.task.instance.shape
        return (
            self._lanes * (items * rounds + 4 * (items + rounds)) > VAST * self.seconds and self.rounds_matter
        )

    @cached_property
    def hurried(self) -> bool:
        """Whether the run may end before the fast engines have a schedule. Then a greedy one goes first."""
        return self.vast or self.seconds <= SHORT_RUN

    @cached_property
    def brief(self) -> bool:
        """Whether loading the kernels could take the whole run, and NumPy alone would do nearly as well."""
        unprovable = self.tight and MOST_FOR_BRANCHING < self.triples <= MOST_FOR_NUMPY * self.seconds
        return unprovable and self.plain and self.goal == "sum" and self.seconds <= SHORT_RUN

    @cached_property
    def slow_first_pass(self) -> bool:
        return self.triples > SLOW_FIRST_PASS * min(self.seconds / 2, 1)

    @cached_property
    def bundles(self) -> bool:
        """Whether column generation can take it."""
        many_cells = self.task.instance.limits.low.size > MOST_CELLS and self.rounds_matter
        return self.simple and not many_cells and not self.tight

    @cached_property
    def paths(self) -> bool:
        """Whether it suits a path for each agent: much of what binds is about one agent at a time."""
        personal = self.stints or any(one.personal and one.ordered for one in self.task.constraints)
        _, items, rounds = self.task.instance.shape
        loose = items >= MANY_ITEMS * rounds and self.timeless and self.annealed
        return personal and not (self.design or self.roundless or loose or (self.tight and not self.stints))

    @cached_property
    def many_bundles(self) -> bool:
        """Then their LP can be slow, so it gets a short turn before the searches and a long one after."""
        return self.rounds_matter and self.variables > SMALL_LOWEST

    @cached_property
    def most_kinds(self) -> float:
        """Of identical agents. With more, one LP for everyone might not end in time."""
        return min(KINDS_PER_SECOND * max(self.seconds, 2), MOST_KINDS)

    @cached_property
    def small(self) -> bool:
        """Whether the integer model should go first."""
        if not self.simple:
            return self.variables <= (SMALL_REPLAN if self.task.counts_moves else SMALL_CONSTRAINED)
        return self.variables <= (SMALL_LOWEST if self.goal == "lowest" else SMALL_SUM) and not self.tight

    @property
    def _lanes(self) -> int:
        return padded(self.task.instance.shape[0])


def variable_count(task: Task) -> int:
    """About how many variables a solver would have to decide."""
    limits = task.instance.limits
    if rounds_can_be_ignored(task):
        return int(np.count_nonzero(limits.allowed[:, :, 0] & ~limits.item_due))
    options = limits.usable.sum(axis=1)
    return int(options.sum(where=(options > 1) | ~limits.round_due))


def has_roundless_relaxation(task: Task) -> bool:
    """Whether the task can be modelled without its rounds at all."""
    stints = task.instance.limits.stints
    regular = stints is None or stints.span.strides[0] == 0
    gains = [objective.gains for objective in task.objectives] + [task.instance.weights] * bool(
        task.instance.require
    )
    return regular and all(map(same_every_round, gains))


def rounds_can_be_ignored(task: Task) -> bool:
    """Whether any choice of who gets what can be dealt into rounds, and scores the same however it is."""
    instance = task.instance
    return (
        instance.limits.same_every_round
        and has_roundless_relaxation(task)
        and not instance.thresholds.any()
        and all(isinstance(one, Count | CountRange) and one.window.rounds.all() for one in task.constraints)
        and not any(needs_rounds(notion, task.instance) for notion in instance.require)
    )


def needs_rounds(notion: str, instance: Instance) -> bool:
    """Whether who gets what is too little to judge a notion by, even where rounds change no value."""
    if instance.limits.stints is not None:
        return True
    if notion.startswith("EF"):
        return not same_every_round(instance.open)
    return not (notion == "PROP" or notion.startswith("EQ"))

"""Which engines run on a stage, in which order, and for how long. `engines/features.py` has the thresholds.

A route is a list of steps. A step runs if its engine supports the stage and its condition holds. The route
ends once the stage is proved or its budget is spent.
"""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from rotasquare.engines import features as thresholds
from rotasquare.engines.budget import Budget
from rotasquare.engines.features import Features
from rotasquare.engines.stage import Stage

Condition = Callable[[Features], bool]


def always(features: Features) -> bool:
    return True


def never(features: Features) -> bool:
    return False


@dataclass(frozen=True)
class Engine:
    """One way to work on a stage. It is imported on first use, which keeps the start quick."""

    name: str  # in the trace
    home: str  # `module:function`, under `rotasquare.engines`
    supports: Condition = always
    improves: bool = False  # whether it needs a schedule to start from

    def load(self) -> Callable[[Stage, Budget], None]:
        module, function = self.home.split(":")
        run: Callable[[Stage, Budget], None] = getattr(
            import_module(f"rotasquare.engines.{module}"), function
        )
        return run


@dataclass(frozen=True)
class Step:
    engine: Engine
    share: float | None = None  # of the whole run's work; None for all that is left
    when: Condition = always
    rescue: bool = False  # whether it also runs, whatever `when` says, while there is no schedule
    cedes: float = 0  # if the best schedule is then its own, later stages get this part of what is left


Route = tuple[Step, ...]


def _dense(f: Features) -> bool:
    return f.dense


def _bundles(f: Features) -> bool:
    return f.bundles


def _unit(f: Features) -> bool:
    return not f.stints


def _no_fairness(f: Features) -> bool:
    return not f.task.instance.require


CONSTRUCTION = Engine("construction", "presolve:construct")
DROP_LOSSES = Engine(
    "presolve", "presolve:drop_losses", lambda f: f.only_limits and not f.task.instance.complete
)
BEST_BUNDLES = Engine("best-bundles", "presolve:cap_by_best_bundles", _unit)
EVERYONE_SOMETHING = Engine("matching", "presolve:give_everyone_something", lambda f: f.square)
DICTATORSHIP = Engine("serial-dictatorship", "dictatorship:take_turns")
LINEARISING = Engine("linearisation", "reweighting:linearise", improves=True)
TO_FLOOR = Engine("presolve", "presolve:narrow_to_floor", lambda f: f.floored)
RELAXED = Engine("relaxation", "presolve:solve_relaxed")
RELAXED_IF_FEW = Engine("relaxation", "presolve:solve_relaxed_if_few_at_floor", improves=True)
POOREST_FIRST = Engine("poorest-first", "presolve:favour_the_poorest", lambda f: f.floored, improves=True)
DESIGN = Engine("design", "designs.construct:offer_design", lambda f: f.design)
FLOW = Engine("flow", "flow.transport:solve_by_flow", lambda f: f.plain and not f.rounds_matter)
GREEDY = Engine("greedy", "flow.greedy:build_greedily", _unit)

KERNELS = Engine("kernels", "message_passing.first_run:load_kernels", _dense)
LP = Engine("lp", "lp.bound:relax", _dense)
LP_WITH_FLOOR = Engine("lp", "lp.bound:protect", _dense)
LP_REFINED = Engine("lp", "lp.bound:refine", _dense)
FIXING = Engine("reduced-cost-fixing", "lp.fixing:prove", _dense)
FIXING_IF_NEAR = Engine("reduced-cost-fixing", "lp.fixing:prove_if_near", _dense, improves=True)
FIXING_SMALL = Engine("reduced-cost-fixing", "lp.fixing:prove_small", lambda f: f.plain)
BRANCHING = Engine(
    "branch-and-bound",
    "lp.branch_and_bound:branch",
    lambda f: f.dense and f.plain and f.triples <= thresholds.MOST_FOR_BRANCHING,
    improves=True,
)
PASSING = Engine("message-passing", "message_passing.steps:pass_messages", _dense)
PASSING_BRIEFLY = Engine("message-passing", "message_passing.steps:pass_while_gaining", _dense)

BLOCKS = Engine("blocks", "column_generation.floors:trade_in_blocks", _bundles, improves=True)
COLUMNS_FOR_FLOOR = Engine(
    "column-generation", "column_generation.floors:raise_floor", _bundles, improves=True
)
COLUMNS_FOR_SUM = Engine("column-generation", "column_generation.floors:raise_sum", _bundles, improves=True)
COLUMNS_FOR_LEXIMIN = Engine("column-generation", "column_generation.leximin:climb", _bundles, improves=True)

PATHS = Engine("paths", "paths.engine:solve")
PATHS_AGAIN = Engine("paths", "paths.engine:persist", lambda f: f.goal in ("sum", "moves"))
PATHS_FIXING = Engine("reduced-cost-fixing", "paths.engine:prove", lambda f: f.goal in ("sum", "moves"))

MIP = Engine("mip", "mip.solve:solve")
EACH_SOLVER = Engine("mip", "mip.solve:try_solvers")
KEEP_BY_COUNTING = Engine("keeping", "mip.replanning:keep_by_counting", lambda f: not f.narrowed)
KEEP_BY_DUALS = Engine("keeping", "mip.replanning:keep_by_duals", lambda f: not f.narrowed)
MOVERS = Engine("movers", "mip.replanning:rearrange_movers", lambda f: f.task.counts_moves, improves=True)

DRAFT = Engine("relaxation", "mip.relaxations:make_draft", _unit)
CELLS = Engine("running-cells", "mip.relaxations:close_cells", lambda f: f.closing_cells)
ROUGH_LP = Engine("first-order-lp", "mip.relaxations:bound_roughly", lambda f: not f.flow_knows_as_much)
ROUNDING = Engine("lp-rounding", "mip.relaxations:round_relaxation")
BY_DUALS = Engine("presolve", "mip.relaxations:narrow_by_duals", improves=True)
CHOICE = Engine("roundless-mip", "mip.roundless:choose_then_arrange", lambda f: f.choice_first)
MENUS = Engine(
    "menus",
    "menus:search_menus",
    lambda f: f.roundless and any(n.startswith("EF") for n in f.task.instance.require),
)
REPAIR = Engine("repair", "lns.repair:repair")
RESPONSES = Engine("best-response", "best_response.dynamics:respond", lambda f: f.crowded)
MEND = Engine("annealing", "annealing.annealer:mend")
FIRST = Engine("annealing", "annealing.annealer:find_first", _no_fairness)
REARRANGING = Engine("annealing", "annealing.annealer:rearrange_draft")
POLISH = Engine("annealing", "annealing.annealer:polish", _no_fairness, improves=True)
ANNEALING = Engine("annealing", "annealing.annealer:anneal", _no_fairness)
ANNEALING_ON = Engine("annealing", "annealing.annealer:keep_annealing", _no_fairness)
LIFTING = Engine("annealing", "annealing.annealer:lift", lambda f: f.goal == "lowest", improves=True)
LNS = Engine("lns", "lns.improve:improve", improves=True)
LNS_BRIEFLY = Engine("lns", "lns.improve:improve_while_gaining", improves=True)


def _by_hand(f: Features) -> bool:
    """Whether an LP would be no help to the integer model."""
    return f.variables <= thresholds.TINY or f.floored or f.triples > thresholds.MOST_FOR_PLAIN_LP


def _flow_first(f: Features) -> bool:
    """Whether the best schedule without the fairness notions comes in moments.

    It often meets them unasked.
    """
    return bool(f.task.instance.require) and f.goal == "sum" and not f.rounds_matter


EXACT: Route = (Step(DESIGN), Step(MIP))

SUM: Route = (
    Step(DROP_LOSSES),
    Step(FLOW),
    Step(MIP, 0.3, lambda f: f.proving and f.small and _by_hand(f)),
    Step(FIXING_SMALL, 0.3, lambda f: f.proving and f.small and not _by_hand(f)),
    Step(GREEDY, when=lambda f: f.hurried, rescue=True),
    Step(KERNELS),
    Step(LP, 0.25),
    Step(LP_WITH_FLOOR, 0.15, lambda f: f.floored),
    Step(GREEDY, when=lambda f: f.dense and f.plain and f.slow_first_pass),
    Step(PASSING_BRIEFLY, 0.3),
    Step(LP_REFINED, 0.05),
    Step(BRANCHING, 0.6, lambda f: f.proving and f.tight),
    Step(BRANCHING, 0.05, lambda f: f.proving and not f.tight),
    Step(FIXING, 0.6, lambda f: f.proving and not f.tight, rescue=True),
    Step(FIXING_IF_NEAR, 0.15, lambda f: f.proving and f.tight),
    Step(PASSING),
    Step(LNS_BRIEFLY),  # these two get time only where the kernels cannot take the task
    Step(MIP),
)

SUM_ABOVE_FLOOR: Route = (
    Step(RELAXED, when=lambda f: not f.rounds_matter),
    Step(BLOCKS),
    Step(COLUMNS_FOR_SUM, 0.7),
    Step(TO_FLOOR, 0.005, lambda f: f.rounds_matter and not f.tight),
    Step(RELAXED_IF_FEW, 0.4, lambda f: f.rounds_matter and not f.tight),
    *(step for step in SUM if step.engine is not DROP_LOSSES),
)

LOWEST: Route = (
    Step(FLOW),
    Step(BEST_BUNDLES, when=lambda f: f.rounds_matter),
    Step(EVERYONE_SOMETHING),
    Step(GREEDY, when=lambda f: f.hurried, rescue=True),
    Step(BLOCKS, 0.2, lambda f: f.many_bundles),
    Step(BLOCKS, when=lambda f: not f.many_bundles),
    Step(COLUMNS_FOR_FLOOR, 0.12, lambda f: f.many_bundles),
    Step(COLUMNS_FOR_FLOOR, 0.6, lambda f: not f.many_bundles, cedes=0.6),  # others seldom add to it
    Step(MIP, 0.2, lambda f: f.proving and f.small),
    Step(KERNELS),
    Step(LP, 0.25),
    Step(GREEDY, when=lambda f: f.dense and f.slow_first_pass),
    Step(LP_WITH_FLOOR, 0.12),
    Step(PASSING_BRIEFLY, 0.25, lambda f: not f.tight),
    Step(LIFTING, 0.15, lambda f: (f.many_bundles and not f.tight) or not f.dense),
    Step(COLUMNS_FOR_FLOOR, 0.5, lambda f: f.many_bundles),
    Step(LNS, 0.25, lambda f: not f.tight),
    Step(
        MIP,
        0.25,
        lambda f: f.proving and not f.tight and f.variables <= thresholds.PROVABLE_LOWEST,
        rescue=True,
    ),
    Step(PASSING),
    Step(LNS_BRIEFLY),
    Step(MIP),
)

# What these leave unproved goes on level by level, as stages of their own.
LEXIMIN: Route = (
    Step(PATHS, 0.8, lambda f: f.paths and f.variables > thresholds.SMALL_FOR_PATHS),
    Step(COLUMNS_FOR_LEXIMIN),
    Step(POOREST_FIRST, 0.3, lambda f: not f.bundles and not f.tight),
    Step(POLISH, 0.1, lambda f: not (f.simple or f.small)),
    Step(ANNEALING, 0.3, lambda f: not f.simple and f.annealed),
)

# Under side constraints, stints or earlier objectives: a valid schedule, and the proofs that come cheaply.
_OPENING: Route = (
    Step(DESIGN),
    Step(POLISH, 0.1, lambda f: f.design and not f.task.instance.complete),  # from the empty schedule
    Step(DRAFT, when=_flow_first),
    Step(MENUS, 0.3, lambda f: f.variables > thresholds.TINY),
    Step(EACH_SOLVER, 0.24, lambda f: f.proving and f.small),
    Step(MOVERS, 0.15, lambda f: f.goal != "moves"),
    Step(DRAFT, when=lambda f: not _flow_first(f)),
    Step(RESPONSES, 0.3, lambda f: f.annealed),
    Step(FIRST, 0.2, never, rescue=True),
    Step(CELLS, when=lambda f: not f.choice_first),
    Step(REARRANGING, 0.08, lambda f: f.flow_knows_as_much and not (f.small or f.design)),
    Step(MEND, 0.1, lambda f: not (f.small or f.timeless or f.annealed or f.task.instance.require)),
    Step(ROUNDING, when=lambda f: f.roundless and not f.small),
    Step(
        MIP,
        0.3,
        lambda f: f.proving and f.roundless and not f.small and f.variables <= thresholds.PROVABLE_ROUNDLESS,
    ),
    Step(CHOICE, 0.35),
    Step(CELLS, when=lambda f: f.choice_first),
    Step(POLISH, 0.1, lambda f: bool(f.task.objective_bounds) and not f.small),
)

CONSTRAINED: Route = (
    *_OPENING,
    Step(REPAIR, 0.3, lambda f: f.tight or bool(f.task.instance.require)),
    Step(MIP, 0.2, never, rescue=True),
    Step(ROUGH_LP, 0.1, lambda f: not (f.choice_first or f.roundless or f.small)),
    Step(ANNEALING, 0.1, lambda f: f.small),
    Step(ANNEALING, 0.3, lambda f: not (f.small or f.tight), rescue=True),
    Step(LIFTING, 0.4, lambda f: not f.small),
    Step(ROUNDING, when=lambda f: f.provable and not (f.timeless or f.small or f.design)),
    Step(LNS_BRIEFLY, when=lambda f: f.proving),
    Step(BY_DUALS, when=lambda f: f.proving),
    Step(MIP, when=lambda f: f.proving and f.provable, rescue=True),
    Step(LNS),
)

# The same where the integer model is too large, or too weak, to be of use.
ANNEALED: Route = (
    *_OPENING,
    Step(ROUGH_LP, 0.12),
    Step(POLISH, 0.4, lambda f: f.crowded and f.goal == "sum"),
    Step(ANNEALING, 0.2, lambda f: f.goal == "lowest"),
    Step(LIFTING, 0.35),
    Step(MIP, 0.2, never, rescue=True),
    Step(ANNEALING_ON, when=lambda f: f.goal != "lowest", rescue=True),
)

PRODUCT: Route = (
    Step(MIP, 0.3, lambda f: f.proving and f.variables <= thresholds.TINY),
    Step(LINEARISING, 0.5),
    Step(LNS_BRIEFLY),
    Step(MIP, when=lambda f: f.proving and f.small),
    Step(LNS),
)

# Under stints or personal constraints, these go before all others.
BY_PATHS: Route = (
    Step(EACH_SOLVER, 0.1, lambda f: f.proving and f.variables <= thresholds.SMALL_FOR_PATHS),
    Step(PATHS, 0.7),
    Step(PATHS_FIXING, 0.2, lambda f: f.proving),
    Step(PATHS_AGAIN, 0.4),
)

# The first stage of a replan starts with these.
FEWEST_MOVES: Route = (
    Step(MEND, 0.1, lambda f: f.stints and not f.small),
    Step(KEEP_BY_COUNTING),
    Step(KEEP_BY_DUALS),
    Step(MIP, 0.12, lambda f: f.proving and f.plain and f.variables <= thresholds.SMALL_REPLAN),
)


def route_for(features: Features, method: str) -> Route:
    """The steps that follow `CONSTRUCTION`."""
    if features.goal == "leximin":
        return () if method == "exact" else LEXIMIN
    if method == "exact":
        return EXACT
    if features.goal == "turns":
        return (Step(DICTATORSHIP),)
    if features.goal == "product":
        return PRODUCT
    first = FEWEST_MOVES if features.goal == "moves" else ()
    if not features.simple:
        last = ANNEALED if features.annealed else CONSTRAINED
        return (BY_PATHS if features.paths else ()) + first + last
    if features.goal == "lowest":
        return LOWEST
    return SUM_ABOVE_FLOOR if features.floored else first + SUM

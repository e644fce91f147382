"""What `complete_square`, `extend_square` and the command share: checks, the search, and the status."""

import time
from collections.abc import Callable

from numpy.typing import ArrayLike

from rotasquare.engines.budget import Budget
from rotasquare.model.checks import whole_number
from rotasquare.model.options import Stop, check_stop, check_time_limit
from rotasquare.model.result import Status
from rotasquare.squares.grid import checked_grid, filled_cells, first_clash
from rotasquare.squares.result import SquareResult
from rotasquare.squares.search import Search


def solve_square(
    grid: ArrayLike,
    *,
    whole: bool,
    time_limit: float,
    seed: int,
    stop: Stop | None,
    announce: Callable[[str], None] = lambda note: None,
) -> SquareResult:
    """Seeks a full grid if `whole`, and otherwise the fullest. `announce` hears of the first compilation."""
    started = time.monotonic()
    budget = Budget.start(check_time_limit(time_limit), stop=check_stop(stop))
    budget.announce = announce
    given = checked_grid(grid)
    search = Search(given, whole=whole, seed=whole_number("seed", seed, least=0), budget=budget)
    search.run()
    best, bound, filled = search.best, search.bound, filled_cells(search.best)
    if first_clash(best) or (best != given)[given >= 0].any() or filled > bound:
        raise RuntimeError("The search broke the rules of a Latin square. Please report this as a bug.")
    seconds = time.monotonic() - started
    if whole and bound < given.size:
        return SquareResult(status="infeasible", grid=None, filled=None, bound=None, seconds=seconds)
    if whole and filled < given.size:
        return SquareResult(status="unknown", grid=None, filled=None, bound=bound, seconds=seconds)
    status: Status = "optimal" if filled == bound else "feasible"
    return SquareResult(status=status, grid=best, filled=filled, bound=bound, seconds=seconds)

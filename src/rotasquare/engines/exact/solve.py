"""Solves a task with one exact model."""

from rotasquare.engines.budget import Budget
from rotasquare.engines.exact.aims import add_aim, add_hold
from rotasquare.engines.exact.encoding import Encoding
from rotasquare.engines.exact.model import Abandoned, Model
from rotasquare.engines.exact.program import Answer
from rotasquare.engines.exact.runners import Solver, run, suits_highs
from rotasquare.engines.incumbent import Incumbent
from rotasquare.engines.task import Kept, Task
from rotasquare.model.arrays import same_every_round


def solve_exactly(task: Task, best: Incumbent, budget: Budget, *, solver: Solver | None = None) -> None:
    """Reports to `best` until there is a proof or the budget ends."""
    instance = task.instance
    aims = [task.aim, *(hold.aim for hold in task.holds)]
    pooled = (
        instance.only_lines
        and Kept() not in aims
        and same_every_round(instance.weights)
        and instance.lines.same_every_round
    )
    try:
        encoding = Encoding(instance, Model(budget, started=best.grid is not None), best.grid, pooled=pooled)
        add_aim(encoding, task.aim)
        for hold in task.holds:
            add_hold(encoding, hold)
    except Abandoned:
        return
    program = encoding.model.program()
    method: Solver = (solver or "highs") if suits_highs(program, best.slack) else "cp-sat"

    def listen(news: Answer) -> None:
        if news.values is not None and (grid := encoding.schedule(news.values, task.seed)) is not None:
            best.offer(grid, method)
        if news.status == "infeasible":
            best.exhaust(method)
        best.tighten(news.bound)

    run(program, budget, method, seed=task.seed, gap=best.slack, listen=listen)

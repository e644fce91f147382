from rotasquare.engines import flow, start


def maximise(task, best, budget, *, prove):
    if not flow.rounds_matter(task):
        flow.solve_by_flow(task, best, budget)
    if not best.settled:
        if (grid := start.round_by_round(task.gains, task.instance.lines, budget)) is not None:
            best.offer(grid, "greedy")
        from rotasquare.engines.exact.solve import solve_exactly

        solve_exactly(task, best, budget)

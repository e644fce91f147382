def maximise(task, best, budget, *, prove):
    from rotasquare.engines.exact.solve import solve_exactly

    solve_exactly(task, best, budget)

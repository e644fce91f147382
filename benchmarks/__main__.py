"""Runs rotasquare beside CP-SAT and HiGHS, and prints Markdown tables.

Every case is run on one seed before any is run on the next, so a run that is cut short still compares fairly.
"""

from pathlib import Path

from benchmarks import driver, tables
from benchmarks.cases import CASES, OURS
from benchmarks.trial import measure


def main() -> None:
    parser = driver.parser_for(__doc__)
    add = parser.add_argument
    add("data", nargs="?", type=Path, help="holds real/breakfast.csv; without it, that is left out")
    add("--plots", type=Path, metavar="FOLDER", help="where to draw the two plots")
    add("--list", action="store_true", help="run nothing, and print the seconds that each case can take")
    options = parser.parse_args()
    cases = [
        case
        for case in CASES
        if driver.is_chosen(case.name, options) and (options.data or not case.needs_data)
    ]
    planned = [
        (case, solver, seed)
        for seed in options.seeds
        for case in cases
        if case.all_seeds or seed == options.seeds[0]
        for solver in (OURS, *case.peers)
    ]
    if options.list:
        for case in cases:
            limits = [case.seconds for one, _, _ in planned if one is case]
            print(f"{sum(limits):6g} s  {len(limits)} runs  {case.name}")
        print(f"{sum(case.seconds for case, _, _ in planned) / 60:.0f} minutes if nothing is proved")
        return
    trials = (
        driver.trial(case.name, seed, measure, case, solver, seed, options.data, solver=solver)
        for case, solver, seed in planned
    )
    rows = driver.run(trials, options)
    print(tables.render(rows))
    if options.plots:
        from benchmarks import plots

        plots.draw(rows, options.plots)


if __name__ == "__main__":
    main()

"""`rotasquare design`"""

from typing import Annotated

from rotasquare.cli.options import (
    OutputOptions,
    ProblemOptions,
    SearchOptions,
    count_or_names,
    flag,
    with_groups,
)


@with_groups
def design(
    *,
    agents: Annotated[str, flag(shown="N|NAMES", about="The people, teams or sequences.")],
    items: Annotated[str, flag(shown="N|NAMES", about="The stations or treatments.")],
    meet: Annotated[int | None, flag(shown="MAX", about="How often any two may share a place.")] = None,
    carryover: Annotated[
        bool, flag("--carryover", about="Each item follows each other item equally often.")
    ] = False,
    limits: ProblemOptions,
    search: SearchOptions,
    output: OutputOptions,
) -> None:
    """Plan a rotation from counts or names alone.

    By default there is a round for each item, and each item has just enough seats.
    """
    from rotasquare.cli.steps import Run
    from rotasquare.planning.design import design_problem

    run = Run(output, inputs=[limits.rules])
    problem = design_problem(
        count_or_names("--agents", agents),
        count_or_names("--items", items),
        rounds=None if limits.rounds is None else count_or_names("--rounds", limits.rounds),
        capacity=limits.capacity,
        minimum=limits.minimum,
        meet=meet,
        carryover=carryover,
    )
    if limits.rules is not None:
        from rotasquare.reading.rules import read_rules

        problem = problem.replace(rules=[*problem.rules, *read_rules(limits.rules)])
    run.solve(problem, search, complete=not limits.partial)

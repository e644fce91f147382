"""`rotasquare why`, `advise` and `compare`"""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import rotasquare as rs
from rotasquare.cli.console import note, wrapped
from rotasquare.cli.exits import DONE, EXIT_CODES, IMPOSSIBLE, NOT_FOUND
from rotasquare.cli.options import (
    AnswersFile,
    AsJson,
    FileOptions,
    OutputOptions,
    ProblemOptions,
    SearchOptions,
    TimeLimit,
    argument,
    each_named,
    flag,
    with_groups,
)
from rotasquare.cli.wording import as_flag

if TYPE_CHECKING:
    from rotasquare.deciding.views import Answer

_Answer = TypeVar("_Answer", bound="Answer")


@dataclass
class AnswerOptions:
    outputs: Annotated[
        list[Path] | None,
        flag("--output", "-o", shown="OUT", about="Write a .html or .json file. Repeatable."),
    ] = None
    as_json: AsJson = False


@dataclass
class AdviceOptions(SearchOptions):
    time_limit: TimeLimit = 8


@dataclass
class CompareOptions(SearchOptions):
    objective: Annotated[
        list[str] | None, flag(shown="O", about="Also plan for this objective. Repeatable.")
    ] = None  # type: ignore[assignment]
    time_limit: TimeLimit = 30


@with_groups
def why(
    file: AnswersFile,
    schedule: Annotated[
        Path | None, argument("[SCHEDULE]", about="The plan that is complained of. A project holds its own.")
    ] = None,
    *,
    who: Annotated[str, flag(shown="NAME", about="Whose wish it is: a name or an address.")],
    item: Annotated[str, flag(shown="ITEM", about="What they wish for.")],
    when: Annotated[str | None, flag("--round", shown="R", about="When; by default, in any round.")] = None,
    freeze: Annotated[
        list[str] | None, flag(shown="ROUNDS", about="The rounds that have already happened.")
    ] = None,
    limits: ProblemOptions,
    reading: FileOptions,
    search: SearchOptions,
    output: AnswerOptions,
) -> None:
    """Say whether a wish can be granted, and at what cost."""
    from rotasquare.reading.schedule import read_with_history

    question = _Question(file, limits, reading, output, schedules=[schedule])
    stored, frozen = read_with_history(question.run.schedule_file(schedule), question.problem)
    options = question.options(search)
    options["frozen_rounds"] = each_named(freeze, question.problem.rounds) or frozen
    options["complete"] &= stored.complete is not False
    answer = question.ask(partial(rs.why, schedule=stored, who=who, item=item, round=when, **options))
    raise SystemExit({True: DONE, False: IMPOSSIBLE, None: NOT_FOUND}[answer.possible])


@with_groups
def advise(
    file: AnswersFile,
    *,
    seats: Annotated[
        int | None, flag(shown="N", about="The seats to try adding; by default a quarter of the usual.")
    ] = None,
    limits: ProblemOptions,
    reading: FileOptions,
    search: AdviceOptions,
    output: AnswerOptions,
) -> None:
    """Say what more seats or rounds, or cancelling an item, would do."""
    question = _Question(file, limits, reading, output)
    advice = question.ask(partial(rs.advise, seats=seats, **question.options(search)))
    raise SystemExit(EXIT_CODES[advice.plan.status])


@with_groups
def compare(
    file: AnswersFile,
    schedules: Annotated[
        list[Path] | None, argument("[SCHEDULE]...", about="Plans. With fewer than two, the objectives too.")
    ] = None,
    *,
    limits: ProblemOptions,
    reading: FileOptions,
    search: CompareOptions,
    output: AnswerOptions,
) -> None:
    """Set plans, or the objectives, side by side."""
    from rotasquare.deciding.searches import audited
    from rotasquare.model.matching import allocation_of
    from rotasquare.reading.schedule import read_with_history

    paths = schedules or []
    question = _Question(file, limits, reading, output, schedules=[*paths])
    problem, project = question.problem, question.run.project
    names = (
        [path.name for path in paths] if len({path.name for path in paths}) == len(paths) else map(str, paths)
    )
    read = {name: read_with_history(path, problem) for name, path in zip(names, paths, strict=True)}
    if project is not None and len(paths) < 2:
        own = {
            "handed out": project.handed_out != project.plan and project.handed_out,
            "project": project.plan,
        }
        frozen = [*project.goal.frozen_rounds]
        read = {name: (allocation_of(problem, plan), frozen) for name, plan in own.items() if plan} | read
    options = question.options(search)
    del options["objective"]
    plans = {
        name: audited(
            problem,
            plan,
            {"complete": options["complete"] and plan.complete is not False, "frozen_rounds": frozen},
        )
        for name, (plan, frozen) in read.items()
    }
    objectives = each_named(search.objective)
    comparison = question.ask(partial(rs.compare, plans=plans, objectives=objectives, **options))
    statuses = [EXIT_CODES.get(one.status, DONE) for one in comparison.plans]
    raise SystemExit(min(statuses))


class _Question:
    """Reads the problem, and later prints the answer and writes it."""

    def __init__(
        self,
        file: Path,
        limits: ProblemOptions,
        reading: FileOptions,
        output: AnswerOptions,
        schedules: list[Path | None] | None = None,
    ) -> None:
        from rotasquare.cli.steps import Run
        from rotasquare.deciding.views import SUFFIXES
        from rotasquare.reports.files import check_output

        inputs = [file, *(schedules or ()), *limits.files, reading.items, reading.people]
        sources = [path for path in (*inputs, reading.mapping, reading.save_mapping) if path is not None]
        self._targets = [check_output(path, SUFFIXES, inputs=sources) for path in output.outputs or ()]
        self._as_json, self._limits, self._verbose = output.as_json, limits, False
        self.run = Run(OutputOptions(as_json=output.as_json), inputs=inputs)
        self.problem = self.run.read(file, limits, reading)

    def options(self, search: SearchOptions) -> dict[str, Any]:
        """The keywords of `solve`. A project's own time is for one search, so it is not taken over."""
        self._verbose = search.verbose
        clock = {"time_limit": search.time_limit, "effort": search.effort}
        return self.run.goal(search).keywords | clock | {"complete": not self._limits.partial}

    def ask(self, question: Callable[..., _Answer]) -> _Answer:
        from rotasquare.cli.delivery import deliver
        from rotasquare.cli.progress import LiveProgress
        from rotasquare.deciding.views import render
        from rotasquare.planning.interruption import Interruption

        with (
            Interruption(always=True) as stop,
            LiveProgress(verbose=self._verbose) if self._verbose else nullcontext(),
        ):
            answer = question(self.problem, stop=stop)
        if stop.is_set():
            note("Stopped early. This is what was found so far.")
        text = (
            render(answer, ".json", as_flag).decode() if self._as_json else answer.to_text(as_flag, wrapped)
        )
        deliver(text, self._targets, partial(render, answer, spell=as_flag), spared=lambda _: None)
        return answer

"""The steps that subcommands share: read, search, and report."""

from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

import rotasquare as rs
from rotasquare.cli.console import note, say, screen_width, warn, wrapped
from rotasquare.cli.delivery import deliver
from rotasquare.cli.exits import EXIT_CODES
from rotasquare.cli.options import (
    FileOptions,
    OutputOptions,
    ProblemOptions,
    SearchOptions,
    each_named,
)
from rotasquare.cli.progress import LiveProgress
from rotasquare.cli.project import after_run, with_goal
from rotasquare.cli.wording import as_flag, in_flags
from rotasquare.model.allocation import StoredAllocation
from rotasquare.model.errors import InputError
from rotasquare.model.handouts import Handouts
from rotasquare.model.history import NamedSchedule
from rotasquare.model.matching import attach_history
from rotasquare.model.problem import with_reading
from rotasquare.model.project import Project
from rotasquare.model.verdicts import Audit
from rotasquare.planning.interruption import Interruption
from rotasquare.reports.files import check_output, write_atomically
from rotasquare.reports.summary import Summary, fitted, summarise
from rotasquare.reports.terminal import terminal_text
from rotasquare.reports.write import NEED_A_SCHEDULE, SUFFIXES, check_format, render

_PIPE_WIDTH = 200


class Run:
    """One run of a subcommand. It checks the output paths first, so that no search is wasted."""

    def __init__(self, output: OutputOptions, *, inputs: Iterable[Path | None]) -> None:
        sources = [path for path in (*inputs, output.calendar) if path is not None]
        self._targets = [check_output(path, SUFFIXES, inputs=sources) for path in output.outputs or ()]
        self._sources = sources
        self._as_json = output.as_json
        self._output = output
        self._warned: set[str] = set()
        self.project: Project | None = None  # where the file that was read is one
        self._file: Path | None = None
        self._started_from: NamedSchedule | None = None

    def read(self, file: Path, limits: ProblemOptions, reading: FileOptions) -> rs.Problem:
        """Reads the answers, and says how."""
        if reading.ranks and reading.scores:
            raise InputError("Give --ranks or --scores, not both.")
        options: dict[str, Any] = {
            **{name: getattr(limits, name) for name in ("rounds", "capacity", "minimum", "times", "rules")},
            **{
                name: given
                for name, given in vars(reading).items()
                if name not in ("ranks", "scores", "save_mapping")
            },
            "kind": "ranks" if reading.ranks else "scores" if reading.scores else None,
            "name_columns": ",".join(reading.name_columns or ()) or None,
            "ignore": ",".join(reading.ignore or ()) or (),
        }
        if reading.mapping and reading.mapping.suffix.lower() == ".xlsx":
            options["mapping"] = _mapping_of_project(reading.mapping)
        for target in self._targets:
            check_output(target, SUFFIXES, inputs=filter(None, [reading.mapping, reading.save_mapping]))
        if saved := reading.save_mapping:
            inputs = filter(None, [*self._sources, reading.mapping])
            _save_mapping(check_output(saved, [saved.suffix.lower()], inputs=inputs), file, options)
        problem = rs.read(file, **options)
        self._file, self.project = file, problem.reading.project if problem.reading else None
        self._sources += filter(None, [reading.mapping])
        limits.partial |= self.project is not None and not self.project.goal.complete
        if problem.reading is not None:  # the files that are written repeat this, in the command's words
            worded = replace(problem.reading, description=tuple(map(in_flags, problem.reading.description)))
            problem = with_reading(problem, worded, map(in_flags, problem.warnings))
            (note if self._as_json else say)(wrapped(f"{worded}\n\n"))
        return self.after_history(problem, limits)

    def after_history(self, problem: rs.Problem, limits: ProblemOptions) -> rs.Problem:
        """Attaches the earlier plans, and says what they bar."""
        repeat = each_named(limits.repeat, [*problem.items, *problem.categories])
        problem = attach_history(problem, limits.history, repeat=repeat, catch_up=limits.catch_up)
        if problem.history is not None:
            (note if self._as_json else say)(wrapped(f"{problem.history}\n\n"))
        self._warn(problem.warnings)
        return problem

    def schedule_file(self, given: Path | None) -> Path:
        """The schedule that was named, or else the project, which holds one."""
        if (file := given or (self._file if self.project else None)) is None:
            raise InputError(f"Give the SCHEDULE too: {self._file} is no project, and holds none.")
        return file

    def goal(self, search: SearchOptions) -> SearchOptions:
        """The options, with a project's in place of those that were not typed."""
        return search if self.project is None else with_goal(search, self.project)

    def solve(
        self,
        problem: rs.Problem,
        search: SearchOptions,
        *,
        complete: bool,
        previous: rs.Allocation | None = None,
        frozen_rounds: Sequence[str] = (),
        afresh: Sequence[str] = (),
        moves: int | None = None,
    ) -> NoReturn:
        """Searches, reports, and exits. After Ctrl-C it reports the best so far."""
        handouts, search = self.handouts(problem), self.goal(search)
        self._started_from = previous.written if isinstance(previous, StoredAllocation) else None
        with Interruption(always=True) as stop:
            with LiveProgress(verbose=search.verbose) as progress:
                result = rs.solve(
                    problem,
                    complete=complete,
                    previous=previous,
                    frozen_rounds=frozen_rounds,
                    afresh=afresh,
                    moves=moves,
                    **search.keywords,
                    on_progress=progress,
                    stop=stop,
                )
            if stop.is_set():
                note(
                    "Stopped early." + ("" if result.allocation is None else " This is the best plan so far.")
                )
            self.report(
                replace(result, explanation=result.explanation and result.explanation.worded(as_flag)),
                handouts,
            )
        raise SystemExit(EXIT_CODES[result.status])

    def handouts(self, problem: rs.Problem) -> Handouts:
        """The settings of the outputs, checked against the problem."""
        output = self._output
        given = {field.name: value for field in fields(Handouts) if (value := getattr(output, field.name))}
        if output.show:
            given["show"] = each_named(output.show, problem.attributes)
        if output.calendar:
            from rotasquare.reading.calendar import read_calendar

            given["calendar"] = read_calendar(output.calendar, problem.rounds)
        handouts = replace((self.project or Project()).handouts, **given)
        fitted(handouts, problem)
        for target in self._targets:
            check_format(target.suffix, has_calendar=handouts.calendar is not None)
        if output.save:  # a project may be saved over itself, since it keeps all that it held
            others = [path for path in self._sources if not (self.project and path is self._file)]
            check_output(output.save, (".xlsx",), inputs=others)
            if output.save.resolve() in map(Path.resolve, self._targets):
                raise InputError(f"--save and --output name the same file, {output.save}.")
        return handouts

    def report(self, subject: rs.Result | Audit, handouts: Handouts) -> None:
        """Prints the summary and writes the files."""
        summary = summarise(subject, handouts)
        self._warn(summary.warnings)
        if self._as_json:
            text = render(summary, ".json").decode()
        else:
            text = wrapped(terminal_text(summary, width=screen_width() or _PIPE_WIDTH))
        try:
            deliver(text, self._targets, partial(render, summary), spared=partial(_spared, summary))
        finally:
            if self._output.save:
                self._save(self._output.save, subject, handouts)

    def _save(self, target: Path, subject: rs.Result | Audit, handouts: Handouts) -> None:
        from rotasquare.reports.input_workbook import problem_workbook

        is_handed_out = any(output.suffix.lower() != ".json" for output in self._targets)
        project = self.project or Project()
        project = after_run(
            project, subject, handouts, started_from=self._started_from, is_handed_out=is_handed_out
        )
        deliver("", [target], lambda _: problem_workbook(subject.problem, project), spared=lambda _: None)

    def _warn(self, warnings: Iterable[str]) -> None:
        for warning in warnings:
            if warning not in self._warned:
                self._warned.add(warning)
                warn(warning)


def _mapping_of_project(path: Path) -> dict[str, Any]:
    from rotasquare.reading.files.load import read_bytes
    from rotasquare.reading.read import open_project

    name, content = read_bytes(path)
    return open_project(content, name)[1].mapping


def _save_mapping(target: Path, file: Path, options: dict[str, Any]) -> None:
    """Writes it even where a question stops the reading, since it can be answered there."""
    import json

    from rotasquare.reading.mapping import as_toml
    from rotasquare.reading.preview import preview

    seen = preview(file, rows=0, **options)
    if seen.tables or seen.problem is not None:
        is_json = target.suffix.lower() == ".json"
        text = json.dumps(seen.mapping, ensure_ascii=False, indent=2) if is_json else as_toml(seen.mapping)
        write_atomically(target, text.encode())
        note(f"Wrote the mapping to {target}. Edit it, and read with --mapping.")


def _spared(summary: Summary, target: Path) -> str | None:
    """An earlier plan is worth more than word that there is none. Scripts read that word from the JSON."""
    if summary.allocation is None and target.exists() and target.suffix.lower() != ".json":
        return f"{target} was left as it was, since there is no new plan."
    if summary.allocation is None and target.suffix.lower() in NEED_A_SCHEDULE:
        return f"{target} was not written, since there is no plan."
    return None

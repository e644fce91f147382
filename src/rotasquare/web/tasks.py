"""What the server asks its workers to do. Each imports the library when called, so the server stays small.

A job's folder holds its request, and later its result or answer. A plan's folder holds the plan as it is
shown. Only these functions open the pickles.
"""

import gc
import pickle
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rotasquare.processes import parent
from rotasquare.web.draft import Draft, Files, Json, Work

if TYPE_CHECKING:
    from rotasquare.reports.summary import Summary
    from rotasquare.web.plans import Desk

SOLVED = "solved"  # the news that a search has ended, and only its summary remains

_REQUEST = "request.pickle"
_RESULT = "result.pickle"
_SHOWN = "shown.pickle"
_ANSWER = "answer.html"


def warm_up() -> None:
    gc.set_threshold(10_000)  # a report makes many small objects, and hardly a cycle
    from rotasquare.reports.html_view import compile_templates

    compile_templates()
    for module in ("web.searches", "reports.write"):
        import_module(f"rotasquare.{module}")


def template() -> bytes:
    from rotasquare.reports.input_workbook import template_workbook

    return template_workbook()


def preview(work: Work, files: Files, scratch: Path) -> Json:
    from rotasquare.web.outline import outline

    return outline(work, files, scratch)


def targets(work: Work, files: Files, scratch: Path) -> list[Json]:
    from rotasquare.web.targets import targets

    return targets(_desk(work, files, scratch))


def inputs(draft: Draft, files: Files, scratch: Path) -> bytes:
    from rotasquare.reports.input_workbook import problem_workbook
    from rotasquare.web.edits import problem_of

    return problem_workbook(problem_of(draft, files, scratch))


def project(work: Work, files: Files, scratch: Path) -> bytes:
    from rotasquare.reports.input_workbook import problem_workbook
    from rotasquare.web.projects import project_of

    desk = _desk(work, files, scratch)
    return problem_workbook(desk.problem, project_of(desk))


def opened(draft: Draft, files: Files, scratch: Path) -> Json | None:
    """What continues the project in the draft's file of wishes; None if that file is no project."""
    from rotasquare.web.sources import source_of

    problem = source_of(draft, files, scratch).problem
    if problem is None or problem.reading is None or problem.reading.project is None:
        return None
    from rotasquare.web.projects import state_of

    return state_of(problem, problem.reading.project)


def prepare(work: Work, files: Files, earlier: Path | None, folder: Path) -> None:
    """Writes a job's request, and so refuses a bad one before any wait in the queue."""
    from rotasquare.web.searches import request_of

    desk = _desk(work, files, folder.parent)
    _save(folder / _REQUEST, request_of(desk, _load(earlier / _RESULT) if earlier else None))


def search(folder: Path) -> Json:
    from rotasquare.model.matching import schedule_of
    from rotasquare.planning.solve import solve
    from rotasquare.reports.summary import summarise
    from rotasquare.web.plans import as_json
    from rotasquare.web.searches import answer, outcome_of, progress_of

    request = _load(folder / _REQUEST)
    (folder / _REQUEST).unlink()
    if request.task not in ("", "plan", "update"):
        data, document = answer(request, parent.stop)
        (folder / _ANSWER).write_bytes(document.encode(errors="replace"))
        return data
    result = solve(
        request.problem,
        **request.options,
        stop=parent.stop,
        on_progress=lambda now: parent.tell(progress_of(now)),
    )
    parent.tell(SOLVED)
    _save(folder / _RESULT, result)
    plan = as_json(schedule_of(result)) if request.task and result.allocation is not None else None
    return outcome_of(summarise(result)) | {"plan": plan}


def show(work: Work, files: Files, searched: Path | None, folder: Path) -> Json:
    from rotasquare.web.plans import Desk, shown
    from rotasquare.web.searches import outcome_of

    result = _load(searched / _RESULT) if searched else None
    desk = Desk(result.problem, work, files, folder.parent) if result else _desk(work, files, folder.parent)
    plan = shown(desk, result)
    _save(folder / _SHOWN, plan)
    return outcome_of(_summary(folder).in_english) | {"has_dates": plan.handouts.calendar is not None}


def export(folder: Path, view: str) -> bytes:
    from rotasquare.reports.html_view import report_html
    from rotasquare.reports.write import render

    if view == "report" and (folder / _ANSWER).exists():
        return (folder / _ANSWER).read_bytes()
    if view == "report":
        return report_html(_summary(folder), embedded=True).encode(errors="replace")
    return render(_summary(folder), Path(view).suffix)


@lru_cache(maxsize=1)
def _summary(folder: Path) -> "Summary":
    """The last is kept, so that a plan's report and downloads share what has been worked out."""
    from rotasquare.model.handouts import Handouts
    from rotasquare.web.plans import Shown

    is_shown = (folder / _SHOWN).exists()
    plan: Shown = _load(folder / _SHOWN) if is_shown else Shown(_load(folder / _RESULT), Handouts())
    return plan.summary()


def _desk(work: Work, files: Files, scratch: Path) -> "Desk":
    from rotasquare.web.edits import problem_of
    from rotasquare.web.plans import Desk

    return Desk(problem_of(work, files, scratch), work, files, scratch)


def _save(path: Path, content: object) -> None:
    with path.open("wb") as stream:
        pickle.dump(content, stream, pickle.HIGHEST_PROTOCOL)


def _load(path: Path) -> Any:
    with path.open("rb") as stream:
        return pickle.load(stream)

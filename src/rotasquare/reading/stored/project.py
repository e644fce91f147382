"""The parts of a saved file that lie beyond its problem's own tables: history, and a project's state."""

import json
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

from rotasquare.model.errors import InputError
from rotasquare.model.handouts import Handouts
from rotasquare.model.history import NamedSchedule
from rotasquare.model.matching import attach_history
from rotasquare.model.options import Options
from rotasquare.model.problem import Problem
from rotasquare.model.project import GOAL, Project
from rotasquare.reading.calendar import calendar_in
from rotasquare.reading.cells import number
from rotasquare.reading.files.sheet import Source
from rotasquare.reading.stored.formats import plan_in
from rotasquare.reading.stored.input_workbook import Settings

_FLAGS = {"yes": True, "true": True, "no": False, "false": False}


def with_saved_history(problem: Problem, source: Source, settings: Settings) -> Problem:
    plans = []
    for at, called in enumerate(settings.rows.get("history", ()), 1):
        if (plan := _plan(source, f"History {at}", settings, problem, called)) is None:
            raise InputError(f'{source.file}: its sheet "History {at}" is gone or renamed.')
        plans.append(plan)
    catch_up = _FLAGS.get(settings.first("catch up").lower(), False)
    return attach_history(problem, plans, repeat=settings.rows.get("repeat"), catch_up=catch_up)


def project_in(source: Source, settings: Settings, problem: Problem) -> Project:
    sheet = source.named("Calendar")
    calendar = calendar_in(sheet, problem.rounds) if sheet else None
    texts = [field.name for field in fields(Handouts) if field.name != "calendar"]
    try:
        goal = Options(**_stated(settings, Options(), GOAL))
        handouts = Handouts(**_stated(settings, Handouts(), texts), calendar=calendar)
        mapping = _mapping("".join(settings.rows.get("mapping", ())))
    except InputError as error:
        raise InputError(f'{source.file}, sheet "Settings": ', error) from None
    plan, handed_out = (
        _plan(source, name, settings, problem, source.file) for name in ("Schedule", "Handed out")
    )
    return Project(goal=goal, plan=plan, handed_out=handed_out, handouts=handouts, mapping=mapping)


def _plan(
    source: Source, sheet: str, settings: Settings, problem: Problem, called: str
) -> NamedSchedule | None:
    written = plan_in(source, sheet, settings)
    return None if written is None else written.in_own_names(problem, called)


def _stated(settings: Settings, defaults: object, names: Iterable[str]) -> dict[str, Any]:
    """Each setting in the type of its default. What does not fit stays text, for the record to refuse."""
    stated: dict[str, Any] = {}
    for name in names:
        key, default = name.replace("_", " "), getattr(defaults, name)
        if not (text := settings.first(key)):
            continue
        if isinstance(default, tuple):
            stated[name] = tuple(settings.rows[key])
        elif len(settings.rows[key]) > 1:  # a number for each person
            stated[name] = tuple(map(number, settings.rows[key]))
        elif isinstance(default, bool):
            stated[name] = _FLAGS.get(text.lower(), text)
        elif isinstance(default, str):
            stated[name] = text
        else:
            stated[name] = int(text) if text.isdecimal() and len(text) < 100 else number(text) or text
    if not stated.get("language", "en").replace("_", "").isalpha():
        raise InputError("the language must be a code, such as de. A project names no other file.")
    return stated


def _mapping(text: str) -> dict[str, Any]:
    try:
        mapping = json.loads(text or "{}")
    except (ValueError, RecursionError):
        mapping = None
    if not isinstance(mapping, dict):
        raise InputError("the mapping is damaged. Clear that row.")
    return mapping

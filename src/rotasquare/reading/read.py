"""`read`: from a file of wishes, and the tables that go with it, to a problem."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from rotasquare.model.errors import InputError
from rotasquare.model.matching import attach_history
from rotasquare.model.problem import Problem, with_reading
from rotasquare.model.project import Project
from rotasquare.model.reading import Reading
from rotasquare.model.rules import Rule
from rotasquare.model.words import quoted
from rotasquare.reading.catalogue import Catalogue
from rotasquare.reading.context import Context
from rotasquare.reading.describe import describe, mapping_lines
from rotasquare.reading.files.encodings import decode
from rotasquare.reading.files.load import (
    FilePath,
    encoding_warning,
    is_frame,
    is_path,
    is_table,
    is_workbook,
    load,
    named_sheet,
    parse,
    read_bytes,
)
from rotasquare.reading.files.sheet import Sheet, Source
from rotasquare.reading.guess.answers import A_SCHEDULE, guess
from rotasquare.reading.options import checked_options
from rotasquare.reading.parse import answers as strict
from rotasquare.reading.parse import preflib
from rotasquare.reading.parse.assemble import assemble, with_people
from rotasquare.reading.parse.class_list import with_class_list
from rotasquare.reading.parse.people import Person
from rotasquare.reading.rules import is_prose, rules_in, sheet_rules
from rotasquare.reading.stored import input_workbook
from rotasquare.reading.wording import ROLE


def read(
    path: FilePath,
    *,
    rounds: int | Iterable[str] | None = None,
    capacity: ArrayLike | Mapping[str, int] | None = None,
    minimum: ArrayLike | Mapping[str, int] | None = None,
    times: ArrayLike | Mapping[str, int | str] | None = None,
    items: FilePath | None = None,
    rules: FilePath | Iterable[Rule] | None = None,
    people: FilePath | None = None,
    priority: str | None = None,
    history: Any = None,
    repeat: str | Iterable[str] | None = None,
    catch_up: bool = False,
    mapping: FilePath | dict[str, Any] | None = None,
    role: str | Iterable[str] | dict[str, str] | None = None,
    kind: str | None = None,
    points: Iterable[float] | dict[str, float] | str | None = None,
    veto: str | float | Iterable[str] | None = None,
    sheet: str | None = None,
    layout: str | None = None,
    header_row: int | None = None,
    name_columns: Iterable[str] | None = None,
    ignore: Iterable[str] = (),
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
) -> Problem:
    """Reads people's wishes from a CSV, TSV, XLSX, XLS, ODS or PrefLib file, or from a pandas frame.

    It also reads the problems that `write` saves, and projects.
    `problem.reading` says how the file was read, and `problem.warnings` what deserves a look.

    Args:
        rounds: a count or names, where neither the answers nor the items table has rounds.
        capacity, minimum, times: the limits of `Problem`.
        items: a table of items, with their seats, minimums, categories, codes, lengths or rooms.
        rules: the path of a rules table, or objects from `rotasquare.rules`.
        people: a class list. Those on it who never answered are placed too.
        priority: the column, of the answers or the class list, that holds each person's tier.
        history, repeat, catch_up: earlier plans, as for `solve`.
        mapping: how to read the tables, as a file or as `problem.reading.mapping`. What it leaves out is
            guessed. The keywords below are shorthands for parts of it, and outrank it.
        role: the roles of some columns, as `{"Weeks": "length"}` or `"Weeks=length"`.
        kind: "ranks" (1 is best) or "scores" (more is better).
        points: what ranks 1, 2, … are worth; by default rank r of K is worth K + 1 − r. Or what words are
            worth, as `{"High": 3, "Low": 1}`.
        veto: the answer, such as 0 or "Never", that bans an item for the person who gave it.
        sheet, layout, header_row, name_columns, ignore, encoding, separator, decimal: each overrides the
            guess of that name in `problem.reading`. Rows count from 1, and header row 0 means none.

    Raises:
        InputError: the file cannot be used, or is ambiguous. The message names the place and the cause.

    Examples:
        >>> from pathlib import Path
        >>> _ = Path("wishes.csv").write_text("Name,Art,Chess\\nAda,High,Low\\nBen,Low,Never\\n")
        >>> problem = rs.read("wishes.csv", rounds=1, veto="Never")
        >>> problem.reading.mapping["words"], len(problem.rules)
        ({'High': 3.0, 'Low': 1.0}, 1)
    """
    options = {k: v for k, v in locals().items() if k not in ("path", "history", "repeat", "catch_up")}
    context = Context(options=checked_options(**options))
    try:
        problem = run(path, context)
    except InputError:
        if not context.questions:  # an error that follows a question may be due to it
            raise
    if context.questions:
        raise context.stop()
    return attach_history(problem, history, repeat=repeat, catch_up=catch_up)


def open_project(content: bytes, name: str) -> tuple[Problem, Project]:
    """The reverse of `problem_workbook(problem, project)`. Messages call the file `name`."""
    context = Context(name)
    problem = _from_content(name, content, context)
    if problem.reading is None or problem.reading.project is None:
        raise InputError(f"{name}: this is no project of rotasquare.")
    if context.questions:
        raise context.stop()
    return problem, problem.reading.project


def run(path: FilePath, context: Context) -> Problem:
    """Goes on past the questions that it can, and leaves them in the context."""
    context.mapping = context.options.given_mapping()
    context.file, data = ("the data frame", b"") if is_frame(path) else read_bytes(path)
    if data[:100].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{") and b'"rotasquare problem"' in data:
        from rotasquare.reading.stored.problem_json import problem_in_json

        return problem_in_json(data, context)
    return _from_content(path, data, context)


def _from_content(path: FilePath, data: bytes, context: Context) -> Problem:
    source, answers = _answers(path, data, context)
    answers = with_people(answers, _with_class_list(answers, context), context)
    problem, points = assemble(answers, _rules(source, context), context)
    options, settings, project = context.options, input_workbook.settings_of(source), None
    if settings.first("history") or settings.first("project"):
        from rotasquare.reading.stored.project import project_in, with_saved_history

        problem = with_saved_history(problem, source, settings)
        context.warnings += problem.warnings
        project = project_in(source, settings, problem) if settings.first("project") else None
    _check_roles_were_used(context)
    paths = filter(is_path, (path, options.items, options.people, options.rules, options.mapping))
    reading = Reading(
        file=context.file,
        layout=answers.layout,
        kind=answers.kind,
        points=points,
        encoding=source.encoding,
        decimal=context.decimal,
        unanswered=tuple(problem.agents[at] for at in (*answers.silent, *answers.absent)),
        sources=tuple(str(Path(os.fsdecode(each)).absolute()) for each in paths if each is not None),
        mapping=context.mapping.data(),
        project=project,
        **answers.guesses,
    )
    reading = replace(reading, description=tuple(describe(problem, reading, answers, context)))
    return with_reading(problem, reading, dict.fromkeys(context.warnings))


def _answers(path: FilePath, data: bytes, context: Context) -> tuple[Source, strict.Answers]:
    mapping, layout = context.mapping, context.options.layout
    is_orders = layout == "preflib" or (not layout and preflib.is_preflib(context.file, data))
    if is_orders and not is_workbook(data):
        text, encoding, is_guess = decode(context.file, data, mapping.encoding)
        if is_guess:
            context.warnings.append(encoding_warning(context.file, encoding, [text.splitlines()]))
        source = Source(context.file, (), encoding)
        context.catalogue = _catalogue(source, context)
        return source, preflib.read(text, context)
    form = {"encoding": mapping.encoding, "separator": mapping.separator}
    source = parse(context.file, data, **form) if data else load(path)
    context.warnings += source.warnings
    context.sheets = tuple(sheet.name for sheet in source.sheets if sheet.name and sheet.rows)
    if record := source.named("Record"):
        from rotasquare.reading.stored.formats import RECORD_MARK

        if record.rows[:1] and record.rows[0][0] == RECORD_MARK:
            raise InputError(f"{context.file}: ", A_SCHEDULE)
    settings = input_workbook.settings_of(source)
    context.catalogue = _catalogue(source, context)
    if input_workbook.applies(source, settings, context):
        return source, input_workbook.read(source, settings, context)
    return source, strict.parse(guess(source, context), context)


def _catalogue(answers: Source, context: Context) -> Catalogue | None:
    """The items file, or else the workbook's own Items sheet."""
    source = answers if context.options.items is None else _load_beside(context.options.items, context)
    wanted = context.mapping.items.sheet or "Items"
    sheet = source.named(wanted) if source is answers else named_sheet(source, wanted)
    if source is answers and sheet is None and len(source.sheets) > 1:
        from rotasquare.reading.guess.items import items_sheet

        sheet = items_sheet(source.sheets)
    if sheet is None or (source is answers and (len(sheet.rows) < 2 or len(source.sheets) < 2)):
        return None
    settings = input_workbook.settings_of(source)
    if (
        settings.kind
        and not context.mapping.spellings
        and (own := input_workbook.catalogue(source, sheet, settings))
    ):
        return own
    unread = [other.name or "" for other in source.sheets if other is not sheet and other.rows[1:]]
    if unread and source is not answers and not source.named(wanted):
        context.warnings.append(f"{sheet.place()} was read as the items table, and not {quoted(unread)}.")
    context.mapping.items.sheet = sheet.name
    others = [s for s in answers.sheets if (s.name, s.rows[:3]) != (sheet.name, sheet.rows[:3])]
    return _items(sheet, others, context)


def _items(sheet: Sheet, answers: list[Sheet], context: Context) -> Catalogue:
    from rotasquare.reading.guess.glimpse import Glimpse
    from rotasquare.reading.guess.items import guess_items
    from rotasquare.reading.parse.items import parse_items

    return parse_items(guess_items(sheet, Glimpse(answers), context), context)


def read_items(sheet: Sheet, **options: Any) -> Catalogue:
    """An items table on its own, with its notes and warnings. It takes the options of `read`."""
    context = Context(options=checked_options(**options))
    catalogue = _items(sheet, [], context)
    notes = (f"Items table {catalogue.place}:", *mapping_lines(context.mapping.items))
    return replace(catalogue, notes=notes, warnings=tuple(context.warnings))


def _with_class_list(answers: strict.Answers, context: Context) -> list[Person]:
    if context.options.people is None:
        return answers.people
    from rotasquare.reading.guess.class_list import read_class_list

    source = _load_beside(context.options.people, context)
    on_list = read_class_list(source, answers.people, context)
    return with_class_list(answers.people, on_list, source.file, context)


def _check_roles_were_used(context: Context) -> None:
    for key, role in context.options.role.items():
        tables = [getattr(context.mapping, name) for name, t in context.tables.items() if t.called(key)]
        if not any(stated.role == role for table in tables for stated in table.columns.values()):
            raise InputError(ROLE, f' names "{key}", but no table has such a column that can be {role}.')


def _rules(source: Source, context: Context) -> Sequence[Rule]:
    """Those of the workbook's Rules sheet, and then those of the option."""
    own: Sequence[Rule] = ()
    if (sheet := source.named("Rules")) and is_prose(sheet):
        context.warnings.append(f'{sheet.place()} has no column headed "rule", so it was not read as rules.')
    elif sheet:
        own = sheet_rules(sheet, verbatim=input_workbook.settings_of(source).kind is not None)
    given = context.options.rules
    if is_table(given):
        given = rules_in(_load_beside(given, context))
    elif not isinstance(given, Iterable):
        given = () if given is None else (given,)
    return [*own, *(rule for rule in given if rule not in own)]


def _load_beside(path: FilePath, context: Context) -> Source:
    """Another table. Where its encoding is in doubt, it is likely that of the answers."""
    source = load(path)
    if source.warnings and (encoding := context.mapping.encoding) and "utf" not in encoding.lower():
        source = load(path, encoding=encoding)
    context.warnings += source.warnings
    return source

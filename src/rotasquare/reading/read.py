"""`read`: from a file of wishes, and the tables that go with it, to a problem."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from numpy.typing import ArrayLike

from rotasquare.model.errors import InputError
from rotasquare.model.names import fold
from rotasquare.model.problem import Problem, with_reading
from rotasquare.model.reading import Reading
from rotasquare.model.rules import Rule
from rotasquare.reading.answers import Answers
from rotasquare.reading.assemble import assemble
from rotasquare.reading.class_list import add_class_list
from rotasquare.reading.context import Context
from rotasquare.reading.describe import describe
from rotasquare.reading.files.encodings import decode
from rotasquare.reading.files.load import FilePath, is_workbook, load, named_sheet, parse, read_bytes
from rotasquare.reading.files.sheet import Source
from rotasquare.reading.items import Catalogue, read_items
from rotasquare.reading.layouts import preflib, saved
from rotasquare.reading.options import checked_options
from rotasquare.reading.people import Person
from rotasquare.reading.rules import is_path, is_prose, rules_in, sheet_rules
from rotasquare.reading.stored.formats import RECORD_MARK
from rotasquare.reading.tabular import read_answers


def read(
    path: FilePath,
    *,
    rounds: int | Iterable[str] | None = None,
    capacity: ArrayLike | Mapping[str, int] | None = None,
    minimum: ArrayLike | Mapping[str, int] | None = None,
    items: FilePath | None = None,
    rules: FilePath | Iterable[Rule] | None = None,
    people: FilePath | None = None,
    kind: str | None = None,
    points: Iterable[float] | str | None = None,
    sheet: str | None = None,
    layout: str | None = None,
    header_row: int | None = None,
    name_columns: Iterable[str] | None = None,
    ignore: Iterable[str] = (),
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
) -> Problem:
    """Reads people's wishes from a CSV, TSV, XLSX, XLS, ODS or PrefLib file.

    `problem.reading` says how the file was read, and `problem.warnings` what deserves a look.

    Args:
        rounds: a count or names, where neither the answers nor the items table has rounds.
        capacity, minimum: how many people an item takes in a round, as for `Problem`.
        items: the path of a table of items, with their seats, minimums, categories or codes.
        rules: the path of a rules table, or objects from `rotasquare.rules`.
        people: the path of a class list. Those on it who never answered are placed too.
        kind: "ranks" (1 is best) or "scores" (more is better).
        points: what ranks 1, 2, … are worth. By default rank r of K is worth K + 1 − r.
        sheet, layout, header_row, name_columns, ignore, encoding, separator, decimal: each overrides the
            guess of that name in `problem.reading`. Rows count from 1.

    Raises:
        InputError: the file cannot be used, or is ambiguous. The message names the place and the cause.
    """
    options = {name: value for name, value in locals().items() if name != "path"}
    return run(path, Context("", checked_options(**options)))


def run(path: FilePath, context: Context) -> Problem:
    context.file, data = read_bytes(path)
    source, answers = _answers(data, context)
    people = _with_class_list(answers, context)
    problem, points = assemble(answers, people, _rules(source, context), context)
    options = context.options
    paths = filter(is_path, (path, options.items, options.people, options.rules))
    reading = Reading(
        file=context.file,
        layout=answers.layout,
        kind=answers.kind,
        points=points,
        encoding=source.encoding,
        decimal=context.decimal,
        unanswered=(*(problem.agents[at] for at in answers.silent), *problem.agents[len(answers.people) :]),
        sources=tuple(str(Path(os.fsdecode(each)).absolute()) for each in paths if each is not None),
        **answers.guesses,
    )
    reading = replace(reading, description=tuple(describe(problem, reading, answers, context.notes)))
    return with_reading(problem, reading, dict.fromkeys(context.warnings))


def _answers(data: bytes, context: Context) -> tuple[Source, Answers]:
    file, options = context.file, context.options
    is_orders = options.layout == "preflib" or (options.layout is None and preflib.is_preflib(file, data))
    if is_orders and not is_workbook(data):
        decoded = decode(file, data, options.encoding)
        source = Source(file, (), decoded.encoding)
        context.warnings += decoded.warnings
        context.catalogue = _catalogue(source, context)
        return source, preflib.read(decoded.text, context)
    source = parse(file, data, encoding=options.encoding, separator=options.separator)
    context.warnings += source.warnings
    context.sheets = tuple(sheet.name for sheet in source.sheets if sheet.name and sheet.rows)
    if (record := source.named("Record")) and record.rows[:1] and record.rows[0][0] == RECORD_MARK:
        raise InputError(f"{file}: this is a schedule, not people's wishes. Give it to `check` or to --from.")
    settings = saved.settings_of(source)
    context.catalogue = _catalogue(source, context)
    if saved.applies(source, settings, context):
        return source, saved.read(source, settings, context)
    return source, read_answers(source, context)


def _catalogue(source: Source, context: Context) -> Catalogue | None:
    """The items file, or else the workbook's own Items sheet."""
    if context.options.items is not None:
        source = _load_beside(context.options.items, context)
        sheet = named_sheet(source, "Items")
    elif not (own := source.named("Items")) or len(own.rows) < 2 or len(source.sheets) < 2:
        return None
    else:
        sheet = own
    settings = saved.settings_of(source)
    catalogue = saved.catalogue(source, sheet, settings) if settings.kind else read_items(sheet)
    context.notes += catalogue.notes
    context.warnings += catalogue.warnings
    return catalogue


def _with_class_list(answers: Answers, context: Context) -> list[Person]:
    if context.options.people is None:
        return answers.people
    sheet = named_sheet(_load_beside(context.options.people, context), "People")
    headers = {fold(column.header) for column in context.table.columns} if context.table else set()
    return add_class_list(sheet, answers.people, headers, context.warnings)


def _rules(source: Source, context: Context) -> Sequence[Rule]:
    """Those of the workbook's Rules sheet, and then those of the option."""
    own: Sequence[Rule] = ()
    if (sheet := source.named("Rules")) and is_prose(sheet):
        context.warnings.append(f'{sheet.place()} has no column headed "rule", so it was not read as rules.')
    elif sheet:
        own = sheet_rules(sheet, verbatim=saved.settings_of(source).kind is not None)
    given = context.options.rules
    if is_path(given):
        given = rules_in(_load_beside(given, context))
    elif not isinstance(given, Iterable):
        given = () if given is None else (given,)
    return [*own, *(rule for rule in given if rule not in own)]


def _load_beside(path: FilePath, context: Context) -> Source:
    """Another table. Where its encoding is in doubt, it is likely that of the answers."""
    source = load(path)
    if source.warnings and (encoding := context.options.encoding) and "utf" not in encoding.lower():
        source = load(path, encoding=encoding)
    context.warnings += source.warnings
    return source

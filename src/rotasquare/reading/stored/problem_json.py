"""The problem as JSON, which `write(problem, "x.json")` saves."""

from pathlib import Path

from rotasquare.model.errors import InputError
from rotasquare.model.messages import Option
from rotasquare.model.plain_data import FORMAT, problem_from_data
from rotasquare.model.problem import Problem, with_reading
from rotasquare.model.reading import Reading
from rotasquare.model.words import counted, people
from rotasquare.reading.context import Context
from rotasquare.reading.files.load import is_path
from rotasquare.reading.files.versioned import json_object
from rotasquare.reading.rules import read_rules

_CHANGES = ("rounds", "capacity", "minimum", "times", "rules")  # the options that need no table


def problem_in_json(data: bytes, context: Context) -> Problem:
    file = context.file
    changes = {name: given for name, given in vars(context.options).items() if _is_set(given)}
    for name in sorted(changes.keys() - set(_CHANGES)):
        raise InputError(
            f"{file}: this is a whole problem, and no table, so ", Option(name), " does not apply."
        )
    content = json_object(file, data, FORMAT)
    try:
        problem = problem_from_data(content)
    except InputError as error:
        raise InputError(f"{file}: ", error) from None
    sources = [file]
    if (rules := changes.get("rules")) is not None:
        sources += [rules] * is_path(rules)
        changes["rules"] = [*problem.rules, *(read_rules(rules) if is_path(rules) else rules)]
    problem = problem.replace(**changes)
    size = f"{people(len(problem.agents))}, {counted(len(problem.items), 'item')}"
    reading = Reading(
        file=file,
        layout="problem",
        kind="scores" if problem.ranks is None else "ranks",
        sources=tuple(str(Path(source).absolute()) for source in sources),
        description=(f"Read {file} as a saved problem: {size}, {counted(len(problem.rounds), 'round')}.",),
    )
    return with_reading(problem, reading, problem.warnings)


def _is_set(given: object) -> bool:
    return given is not None and not (isinstance(given, tuple | list | dict) and not given)

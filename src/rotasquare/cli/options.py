"""The options that subcommands share. Nothing here imports NumPy, so that `--help` is quick."""

import csv
import inspect
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from rotasquare.cli.parsing import argument as argument
from rotasquare.cli.parsing import flag as flag
from rotasquare.model.errors import InputError

AnswersFile = Annotated[
    Path, argument("FILE", about="The answers (CSV, TSV, XLSX, XLS, ODS, PrefLib), or a project.")
]
TimeLimit = Annotated[float, flag("--time-limit", shown="S", about="Seconds to search for.")]
Seed = Annotated[int, flag("--seed", shown="N", about="Seed of the lottery that breaks ties.")]
Outputs = Annotated[
    list[Path] | None,
    flag("--output", "-o", shown="OUT", about="Write a .xlsx, .csv, .json, .html, .ics or .zip. Repeatable."),
]
AsJson = Annotated[bool, flag("--json", about="Print one JSON object instead of the summary.")]


@dataclass
class ProblemOptions:
    rounds: Annotated[str | None, flag(shown="N|NAMES", about="How many rounds, or their names.")] = None
    capacity: Annotated[int | None, flag(shown="N", about="Seats of an item in a round.")] = None
    minimum: Annotated[int | None, flag(shown="N", about="Fewest people on an item in a round.")] = None
    rules: Annotated[Path | None, flag(shown="FILE", about="A rules table.")] = None
    partial: Annotated[bool, flag("--partial", about="Allow people to have free rounds.")] = False
    times: Annotated[str | None, flag(shown="N|any", about="How often one person may have an item.")] = None
    history: Annotated[
        list[Path] | None, flag(shown="SCHEDULE", about="An earlier plan. Repeatable, oldest first.")
    ] = None
    repeat: Annotated[
        list[str] | None, flag(shown="ITEMS|all", about="With --history: what may be had again.")
    ] = None
    catch_up: Annotated[
        bool, flag("--catch-up", about="With --history: the worst-off goals count earlier scores.")
    ] = False

    @property
    def files(self) -> list[Path | None]:
        return [self.rules, *(self.history or ())]


@dataclass
class FileOptions:
    items: Annotated[Path | None, flag(shown="FILE", about="A table of items and their seats.")] = None
    people: Annotated[Path | None, flag(shown="FILE", about="A list of everyone to be placed.")] = None
    priority: Annotated[str | None, flag(shown="COLUMN", about="People's tiers; the lowest goes first.")] = (
        None
    )
    mapping: Annotated[Path | None, flag(shown="FILE", about="Read the tables as this mapping says.")] = None
    save_mapping: Annotated[
        Path | None, flag(shown="FILE", about="Write the mapping, to edit and reuse.")
    ] = None
    role: Annotated[list[str] | None, flag(shown="COLUMN=ROLE", about="What a column holds. Repeatable.")] = (
        None
    )
    ranks: Annotated[bool, flag("--ranks", about="The numbers are ranks: 1 is best.")] = False
    scores: Annotated[bool, flag("--scores", about="The numbers are scores: more is better.")] = False
    points: Annotated[
        str | None, flag(shown="5,3,1", about="What ranks are worth; or words, as High=3,Low=1.")
    ] = None
    veto: Annotated[
        list[str] | None, flag(shown="ANSWER", about="An answer that means never. Repeatable.")
    ] = None
    sheet: Annotated[str | None, flag(shown="NAME", about="The sheet that holds the answers.")] = None
    layout: Annotated[str | None, flag(shown="NAME", about="The layout, if it was misjudged.")] = None
    header_row: Annotated[int | None, flag(shown="N", about="The header's row; 0 for none.")] = None
    name_columns: Annotated[list[str] | None, flag(shown="NAMES", about="The columns of a name.")] = None
    ignore: Annotated[list[str] | None, flag(shown="NAMES", about="Columns that are not choices.")] = None
    encoding: Annotated[str | None, flag(shown="NAME", about="Such as utf-8 or cp1252.")] = None
    separator: Annotated[str | None, flag(shown="CHAR", about="Between columns: , ; | or tab.")] = None
    decimal: Annotated[str | None, flag(shown="CHAR", about="The decimal mark: . or ,")] = None


@dataclass
class SearchOptions:
    objective: Annotated[
        str, flag(shown="O", about="utilitarian, egalitarian, leximin, rank-maximal, generous, nash or any.")
    ] = "utilitarian"
    at_least: Annotated[float | None, flag(shown="SCORE", about="A floor under everyone's score.")] = None
    require: Annotated[
        list[str] | None, flag(shown="NOTION", about="A fairness notion to meet, such as EF1. Repeatable.")
    ] = None
    method: Annotated[
        str,
        flag(
            shown="M",
            about="auto, exact, search, lp-rounding, lp-rounding-random, enumerate, colour-coding or kernel.",
        ),
    ] = "auto"
    time_limit: TimeLimit = 10
    effort: Annotated[int | None, flag(shown="N", about="A repeatable work budget, in place of time.")] = None
    seed: Seed = 0
    threads: Annotated[int | None, flag(shown="N", about="Cores to use; all by default.")] = None
    verbose: Annotated[bool, flag("--verbose", about="List each step of the search as it ends.")] = False

    @property
    def keywords(self) -> dict[str, Any]:
        """As `solve` takes them."""
        given = {name: value for name, value in vars(self).items() if name != "verbose"}
        return given | {"require": each_named(self.require)}


@dataclass
class OutputOptions:
    """From `title` on, these are the fields of `Handouts`. One that was not given is None, or False."""

    outputs: Outputs = None
    as_json: AsJson = False
    save: Annotated[
        Path | None, flag(shown="PROJECT.xlsx", about="Keep the inputs, the goal and the plan in one file.")
    ] = None
    title: Annotated[str | None, flag(shown="TEXT", about="Heads every output.")] = None
    group_by: Annotated[str | None, flag(shown="COLUMN", about="Sort slips and break pages by this.")] = None
    show: Annotated[
        list[str] | None, flag(shown="COLUMNS", about="More columns about people to put on hand-outs.")
    ] = None
    language: Annotated[
        str | None,
        flag(shown="CODE", about="Of the files: en, or the model-made de, es or fr; or a .po file."),
    ] = None
    calendar: Annotated[Path | None, flag(shown="FILE", about="A table of Round, Start and End.")] = None
    room_column: Annotated[str | None, flag(shown="COLUMN", about="The items' rooms, if not found.")] = None
    leader_column: Annotated[str | None, flag(shown="COLUMN", about="Their leaders, if not found.")] = None
    csv_separator: Annotated[
        str | None, flag(shown="NAME", about="comma, or semicolon for German or French Excel.")
    ] = None
    fairness: Annotated[bool, flag("--fairness", about="List the verdict on every fairness notion.")] = False


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Lets a command take a group of options as one dataclass. The parser sees the group's fields."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)}
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @wraps(command)
    def flattened(**given: Any) -> None:
        built = {
            name: groups[name](**{field: given.pop(field) for field in members[name]}) for name in groups
        }
        command(**given, **built)

    flat = [
        parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        for name in own
        for parameter in members.get(name, {name: own[name]}).values()
    ]
    vars(flattened)["__signature__"] = inspect.Signature(flat)
    flattened.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return flattened


def names_in(text: str) -> list[str]:
    """Names between commas. One that holds a comma goes in double quotes."""
    try:
        rows = list(csv.reader(text.splitlines(), skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"Cannot read the list of names: {error}.") from None
    return [name.strip() for row in rows for name in row if name.strip()]


def each_named(given: Iterable[str] | None, known: Collection[str] = ()) -> list[str]:
    """The names in a repeatable option. One that is known may itself hold a comma."""
    return [name for text in given or () for name in ([text] if text in known else names_in(text))]


def times_in(text: str) -> int | str:
    if text.strip().lower() == "any":
        return "any"
    if not text.strip().isdecimal() or len(text) > 9 or int(text) < 1:
        raise InputError(f'--times takes a whole number from 1, or any, not "{text}".')
    return int(text)


def count_or_names(option: str, text: str) -> int | list[str]:
    try:
        number = float(text)
    except ValueError:
        number = None
    names = names_in(text)
    if not names or not (number is None or (number.is_integer() and number > 0)):
        raise InputError(f'{option} takes a whole number from 1, or names between commas, not "{text}".')
    return names if number is None else int(number)

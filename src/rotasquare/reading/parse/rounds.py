"""Names and orders the rounds of a table, and settles them among the tables and the option `rounds`."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from rotasquare.model.checks import Names, axis_names, count_of
from rotasquare.model.errors import InputError
from rotasquare.model.names import Directory, fold
from rotasquare.model.resolver import Resolver, round_position
from rotasquare.model.spelling import slips
from rotasquare.model.words import counted, quoted
from rotasquare.reading.catalogue import Catalogue
from rotasquare.reading.cells import is_blank
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context, Question
from rotasquare.reading.dates import timelines
from rotasquare.reading.table import Table
from rotasquare.reading.wording import MAPPING, ROUNDS, option

NO_WISHES = -1
_NUMBERED = re.compile(r"(\D*?)\s*(\d{1,9})")


@dataclass(frozen=True)
class Rounds:
    names: Names
    in_answers: list[int] | None  # each one's place there, or NO_WISHES; None if the answers have no rounds
    in_grid: list[int] | None  # the same for the items table

    def picked(self, names: Names, positions: list[int]) -> "Rounds":
        answers, grid = (
            places and [places[at] for at in positions] for places in (self.in_answers, self.in_grid)
        )
        return Rounds(names, answers, grid)


def rounds_in_cells(
    table: Table, columns: list[Column], context: Context
) -> tuple[Names, dict[str, list[int]]]:
    """The rounds that these columns name, and those of each text in them."""
    counts = Counter(text for column in columns for text in column.cells)
    for text in filter(is_blank, counts) if len(columns) == 1 else ():
        raise table.error_at(columns[0], text, "this row names no round.")
    declared = (context.catalogue and context.catalogue.rounds) or context.options.rounds
    if isinstance(declared, tuple) and any(names_several(text, declared) for text in counts):
        resolver, found = Resolver(rounds=declared), {}
        for text in counts:
            try:
                found[text] = resolver.rounds(text).tolist() if text else []
            except InputError as error:
                raise table.error_at(
                    next(c for c in columns if text in c.cells), text, error.message
                ) from None
        return declared, found
    meant = round_spellings(table, columns, context)
    names = in_order(list(dict.fromkeys(meant.values())), table.place(None, columns[0]), context)
    position = {name: at for at, name in enumerate(names)}
    return names, {text: [position[meant[text]]] if text in meant else [] for text in counts}


def round_spellings(table: Table, columns: list[Column], context: Context) -> dict[str, str]:
    """For each text in these columns, the name that it stands for. A rare slip is asked about."""
    counts = Counter(text for column in columns for text in column.cells if not is_blank(text))
    respelt = {fold(typed): name for typed, name in context.mapping.spellings.items()}
    spelling: dict[str, str] = {}
    meant = {text: respelt.get(fold(text), text) for text in counts}
    meant = {text: spelling.setdefault(fold(name), name) for text, name in meant.items() if name}
    own = {name: counts[name] for name in spelling.values() if fold(name) not in respelt}
    matches, usual = slips(own), sorted(own.values())[len(own) // 2] if own else 0
    for name in [name for name in own if 0 < 8 * own[name] <= usual and name not in matches][:20]:
        start = fold(name).rstrip(".")
        if longer := [n for n in own if n != name and fold(n).startswith(start) and start.isalpha()]:
            matches[name] = longer[0]
        else:
            doubt = f"is a round of its own, though only {counted(own[name], 'row')} of many names it."
            context.warnings.append(f'{table.place(None, columns[0])}: "{name}" {doubt}')
    for name, match in matches.items():
        if 0 < 3 * counts[name] <= counts[match]:
            column = next(column for column in columns if name in column.cells)
            text = f'{table.place(column.cells.index(name), column)}: "{name}" seems to be a slip for '
            text += f'"{match}". Correct it; or, for a round of its own, put "{name}" = "{name}" under '
            labels = {f'Read it as "{match}"': match, "It is a round of its own": name}
            readings = {label: {"mapping": {"spellings": {name: to}}} for label, to in labels.items()}
            context.questions.append(
                Question("spelling", text + "spellings in the " + MAPPING + ".", readings)
            )
    return meant


def names_several(text: str, rounds: Names) -> bool:
    """Whether it has the form of a list, a range or an exception, and is not the name of a round."""
    return bool(re.search(r"(?i);|\.\.|^not ", text)) and not Directory(rounds, "round").matches(text)


def in_order(names: list[str], place: str, context: Context) -> Names:
    """Sorted only by full dates, or by one prefix and a number. July to June stays as it is."""
    numbered = [match for name in names if (match := _NUMBERED.fullmatch(name))]
    if len(numbered) == len(names) and len({fold(match[1]) for match in numbered}) == 1:
        return tuple(match[0] for match in sorted(numbered, key=lambda match: int(match[2])))
    orders = {tuple(name for _, name in sorted(zip(line, names, strict=True))) for line in timelines(names)}
    if len(orders) > 1:
        context.warnings.append(
            f"{place}: the dates could have the day or the month first, so the rounds stay in the order in "
            "which they appear. Write them as 2026-03-28, or give the order with " + ROUNDS + "."
        )
    return orders.pop() if len(orders) == 1 else tuple(names)


def settle_rounds(own: Names | None, place: str, context: Context) -> Rounds | None:
    """`own` are the rounds of the answers at `place`. None where nothing says how many there are."""
    found, given = _in_files(own, place, context), context.options.rounds
    if given is None:
        return found
    if found is None:
        return numbered(given)
    if isinstance(given, tuple):
        positions = [at for at in round_positions(found.names, given) if at is not None]
        if len(set(positions)) == len(given):
            return _selected(found, positions, context)
    if given == len(found.names):
        return found
    if isinstance(given, tuple) and len(given) == len(found.names) and not _overlap(found.names, given):
        context.notes.append(ROUNDS + f" renames {quoted(found.names)}, in that order.")
        return found.picked(given, list(range(len(given))))
    if found.in_answers is None and context.options.items is None and _is_uniform(context.catalogue):
        return numbered(given)  # an option outranks the workbook's own sheet
    source = place if found.in_answers or not context.catalogue else context.catalogue.place
    raise InputError(
        f"{source}: it has {counted(len(found.names), 'round')} ({quoted(found.names)}), which does not fit "
        + (option("rounds", given) + ". Leave " + ROUNDS + " out, or give the names of the rounds to plan.")
    )


def numbered(given: Names | int) -> Rounds:
    return Rounds(axis_names("rounds", given, count_of(given)), None, None)


def _in_files(own: Names | None, place: str, context: Context) -> Rounds | None:
    grid = context.catalogue.rounds if context.catalogue else None
    if own is None:
        return None if grid is None else Rounds(grid, None, list(range(len(grid))))
    if grid is None or context.catalogue is None:
        return Rounds(own, list(range(len(own))), None)
    in_grid, positions = list(range(len(grid))), round_positions(grid, own)
    if None not in positions and len(set(positions)) == len(own):
        if unasked := [name for at, name in enumerate(grid) if at not in positions]:
            context.warnings.append(
                f"{place} has no wishes for {quoted(unasked)}, so any item will do there."
            )
        return Rounds(
            grid, [positions.index(at) if at in positions else NO_WISHES for at in in_grid], in_grid
        )
    if len(own) == len(grid) and all(found in (None, at) for at, found in enumerate(positions)):
        order = matching_order(grid, own)
        context.warnings.append(
            f"The rounds of the answers ({quoted([own[at] for at in order])}) were matched in order "
            f"with those of {context.catalogue.place} ({quoted(grid)}), since their names differ."
        )
        return Rounds(grid, order, in_grid)
    raise InputError(
        f"{context.catalogue.place}: its rounds ({quoted(grid)}) do not match those of the answers "
        f"({quoted(own)}). Give each round a column, under the same name."
    )


def round_positions(known: Sequence[str], names: Sequence[str]) -> list[int | None]:
    """Where each name is among the known rounds, by name or by number."""
    directory = Directory(known, "round")

    def position(name: str) -> int | None:
        try:
            return round_position(directory, name)
        except ValueError:
            return None

    return list(map(position, names))


def matching_order(known: Sequence[str], names: Sequence[str]) -> list[int]:
    """For each known round, the name with its number (`P2` for `Period 2`), or else the one in its place."""
    theirs, own = ([re.sub(r"\D", "", name) for name in side] for side in (known, names))
    alike = set(theirs) == set(own) and len(set(own)) == len(own)
    return [own.index(number) for number in theirs] if alike else list(range(len(names)))


def _overlap(known: Names, names: Names) -> bool:
    """Whether a name stands in another place than the round that it would rename."""
    return any(found not in (None, at) for at, found in enumerate(round_positions(known, names)))


def _selected(found: Rounds, positions: list[int], context: Context) -> Rounds:
    if dropped := [name for at, name in enumerate(found.names) if at not in positions]:
        context.warnings.append(ROUNDS + f" leaves out {quoted(dropped)}.")
    return found.picked(tuple(found.names[at] for at in positions), positions)


def _is_uniform(catalogue: Catalogue | None) -> bool:
    return catalogue is not None and all(
        (a == a[:, :1]).all() for a in (catalogue.capacity, catalogue.minimum)
    )

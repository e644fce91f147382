"""From the table of answers and its mapping to everyone's wishes, still without seats and rules."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rotasquare.model.arrays import Floats, Ints, Mask
from rotasquare.model.checks import Names
from rotasquare.model.words import quoted
from rotasquare.reading.context import Context
from rotasquare.reading.mapping import LAYOUTS, WISH_ROLES, layout_of
from rotasquare.reading.parse.people import Identity, Person, find_people
from rotasquare.reading.parse.tables import Roles, checked_roles, edited, having, stated_roles
from rotasquare.reading.parse.wishes import Wishes, as_grid, read_wishes
from rotasquare.reading.table import Table
from rotasquare.reading.wording import option


@dataclass(frozen=True, kw_only=True)
class Answers:
    place: str  # the file, and the sheet
    layout: str
    kind: str
    people: list[Person]
    items: Names  # those of the items table first
    rounds: Names | None
    grid: Floats  # [person, item, round or 1]: scores, or ranks with 0 for none
    silent: list[int]  # the people who chose nothing
    absent: list[int] = field(default_factory=list)  # those of the class list who never answered
    vetoes: Mask | None = None  # shaped as the grid
    choices: int | None = None  # the choice columns in one list
    categories: dict[str, Names] = field(default_factory=dict)
    guesses: dict[str, Any] = field(default_factory=dict)  # for `Reading`

    # Only a saved problem has these.
    verbatim: bool = False  # whether names that differ only in case or spacing are different people
    points: tuple[float, ...] | None = None
    ranks: Ints | None = None  # beside scores
    priority: Any = None
    arguments: dict[str, Any] = field(default_factory=dict)  # others for `Problem`


def read_rows(table: Table, roles: Roles, context: Context) -> tuple[Table, list[Person], Ints, Wishes]:
    """The rows that count, the people, the person of each of those rows, and the wishes in them."""
    table, people, person = find_people(table, roles, context)
    if not people:
        raise table.error("there is a header, but no answers below it.")
    by_index = {column.index: role for column, role in roles.items()}
    return table, people, person, read_wishes(table, {c: by_index[c.index] for c in table.columns}, context)


def parse(table: Table, context: Context) -> Answers:
    """Reads the answers as `context.mapping` says, and guesses nothing."""
    mapping = context.mapping
    table = edited(table, mapping.answers, context.warnings)
    table, people, person, wishes = read_rows(table, checked_roles(table, mapping.answers), context)
    roles = stated_roles(table, mapping.answers)
    layout, columns = layout_of(roles.values()), having(roles, *WISH_ROLES)
    if not len(wishes.entries.row) + len(wishes.vetoes.row) and not (context.catalogue and wishes.items):
        under = f' under "{columns[0].title}" or the columns beside it' if columns else ""
        raise table.error(f"nobody has any wishes{under}.")
    if mapping.kind == (
        "scores" if layout.startswith("choices") else "ranks" * (layout in ("ticks", "names"))
    ):
        raise table.error(
            f"it has {LAYOUTS[layout]}, so " + option("kind", mapping.kind) + " does not apply."
        )
    context.check_fits(len(people), len(wishes.items), wishes.rounds)
    grid = as_grid(table, wishes, roles, person, context)
    vetoes = np.zeros(grid.shape, bool)
    vetoes[person[wishes.vetoes.row], wishes.vetoes.item, wishes.vetoes.round] = True
    if mapping.veto and not vetoes.any():
        context.warnings.append(f"{table.place()}: no rank or score is {quoted(mapping.veto)}, the veto.")
    identity = Identity.of(roles)
    used = {*columns, *identity.label_columns, identity.address}
    return Answers(
        place=table.place(),
        layout="transposed" if table.turned else layout,
        kind=mapping.kind or "ranks",
        people=people,
        items=wishes.items,
        rounds=wishes.rounds,
        grid=grid,
        silent=np.setdiff1d(np.arange(len(people)), person[wishes.entries.row]).tolist() if columns else [],
        vetoes=vetoes,
        choices=max((roles[column].rank or 0 for column in columns), default=0) or None,
        categories=wishes.categories,
        guesses={
            "sheet": table.sheet.name,
            "header_row": table.header_row,
            "name_columns": () if table.turned else tuple(column.title for column in identity.label_columns),
            "ignore": tuple(column.title for column in table.columns if column not in used),
            "separator": table.sheet.separator,
        },
    )

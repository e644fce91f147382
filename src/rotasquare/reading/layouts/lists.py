"""Tells whether several lists from each person are for rounds, for categories, or alternatives."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rotasquare.model.arrays import Ints
from rotasquare.model.checks import Names
from rotasquare.model.names import fold
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context
from rotasquare.reading.layouts.round_names import are_rounds, distinguishing
from rotasquare.reading.layouts.wishes import Entries, Wishes
from rotasquare.reading.vocabulary import mentions

_FORCED = {"choices-by-round": "round", "choices-by-category": "category"}


@dataclass(frozen=True)
class WishList:
    heading: str
    columns: list[Column]
    items: frozenset[str]  # folded


@dataclass(frozen=True)
class Lists:
    by: str | None  # "round", "category", or None for what is in effect one list
    names: list[str]

    def round_of(self, position: int) -> int:
        return position if self.by == "round" else 0

    def wishes(
        self, parts: list[Entries], entries: Entries, kind: str, items: Names, choices: int | None = None
    ) -> Wishes:
        """`parts` are the entries of each list."""
        members = [tuple(items[item] for item in np.unique(part.item)) for part in parts]
        return Wishes(
            entries=entries,
            kind=kind,
            items=items,
            rounds=tuple(self.names) if self.by == "round" else None,
            choices=choices,
            categories=dict(zip(self.names, members, strict=True)) if self.by == "category" else {},
        )


def arrange(lists: Sequence[WishList], context: Context) -> Lists:
    headings = [each.heading for each in lists]
    names = distinguishing(headings)
    forced = _FORCED.get(context.options.layout or "")
    if len(lists) == 1 or forced == "round":
        return Lists(forced, names)
    timed = are_rounds(names, context) and len(set(map(fold, headings))) > 1
    in_grid = timed and context.catalogue is not None and context.catalogue.rounds is not None
    if (categories := _categories(headings, context)) and (forced or not in_grid):
        return Lists("category", categories)
    if forced or timed:
        return Lists(forced or "round", names)
    if _are_alternatives(lists):
        return Lists(None, names)
    shared = sum(len(each.items) for each in lists) - len(frozenset[str]().union(*(e.items for e in lists)))
    return Lists("round" if shared > 0.2 * min(len(each.items) for each in lists) else "category", names)


def list_of_each(parts: list[Entries]) -> Ints:
    """For the joined entries, a number that is the same within one row's answers to one list."""
    return np.concatenate([part.row * len(parts) + at for at, part in enumerate(parts)])


def _are_alternatives(lists: Sequence[WishList]) -> bool:
    """A form that branches, say by grade, shows each person just one of its lists."""
    rows = [zip(*(column.cells for column in each.columns), strict=True) for each in lists]
    return all(sum(map(any, answers)) <= 1 for answers in zip(*rows, strict=True))


def _categories(headings: list[str], context: Context) -> list[str] | None:
    """The category of the items table that each heading mentions."""
    known = sorted(context.catalogue.categories, key=len, reverse=True) if context.catalogue else []
    found = [next((name for name in known if mentions(heading, name)), "") for heading in headings]
    return found if all(found) and len(set(found)) == len(found) else None

"""Names and headers as messages list them."""

from collections.abc import Iterable

from rotasquare.model.words import listed
from rotasquare.reading.columns import Column


def quoted(names: Iterable[str], most: int = 8) -> str:
    return listed([f'"{name}"' if len(name) <= 80 else f'"{name[:79]}…"' for name in names], most)


def titles(columns: Iterable[Column]) -> str:
    return quoted(column.title for column in columns)

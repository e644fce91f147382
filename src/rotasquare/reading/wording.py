"""Pieces of the reader's messages."""

from collections.abc import Iterable

from rotasquare.model.messages import Message, Option
from rotasquare.model.words import quoted
from rotasquare.reading.columns import Column


def option(name: str, value: object = None) -> Message:
    """An option to add to text with `+`, which keeps it as data."""
    return Message(Option(name, value))


def role_option(column: Column, role: str) -> Message:
    return option("role", f"{column.key}={role}")


def titles(columns: Iterable[Column]) -> str:
    return quoted(column.title for column in columns)


RANKS, SCORES, LAYOUT = option("kind", "ranks"), option("kind", "scores"), option("layout")
ROUNDS, POINTS, HEADER_ROW = option("rounds"), option("points"), option("header_row")
MAPPING, ROLE, IGNORE, NAMES = option("mapping"), option("role"), option("ignore"), option("name_columns")

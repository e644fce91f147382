"""Small pieces of English that messages share."""

from collections.abc import Sequence


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """`1 round`, `2,000 rounds`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def people(count: int) -> str:
    return counted(count, "person", "people")


def listed(names: Sequence[str], most: int = 5) -> str:
    """`A, B and C`, or `A, B and 7 more` when there are over `most`."""
    shown = list(names) if len(names) <= most else [*names[:most], f"{len(names) - most:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def figure(number: float) -> str:
    """A number as people write it: `1,789`, `528.5`."""
    return f"{int(number):,}" if float(number).is_integer() and abs(number) < 1e15 else f"{number:,.10g}"

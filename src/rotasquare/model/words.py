"""Small pieces of wording that messages share. All but `counted` follow the language that is spoken."""

from collections.abc import Iterable, Sequence

from rotasquare.model.language import localised, tr, trn


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """`1 round`, `2,000 rounds`. A sentence that is translated uses `trn`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def people(count: int) -> str:
    return trn("{n} person", "{n} people", count)


def listed(names: Sequence[str], most: int = 5) -> str:
    """`A, B and C`, or `A, B and 7 more` when there are over `most`."""
    rest = len(names) - most
    shown = list(names) if rest <= 0 else [*names[:most], trn("{n} more", "{n} more", rest)]
    if len(shown) < 2:
        return "".join(shown)
    return tr("{others} and {last}", others=", ".join(shown[:-1]), last=shown[-1])


def figure(number: float) -> str:
    """A number as people write it: `1,789`, `528.5`."""
    is_whole = float(number).is_integer() and abs(number) < 1e15
    return localised(f"{int(number):,}" if is_whole else f"{number:,.10g}")


def quoted(names: Iterable[str], most: int = 8) -> str:
    return listed([f'"{name}"' if len(name) <= 80 else f'"{name[:79]}…"' for name in names], most)

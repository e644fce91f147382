"""Turns the arguments of `Problem` into checked arrays and names."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotasquare.model.arrays import Floats, Ints, Mask, read_only, stored
from rotasquare.model.errors import InputError, did_you_mean
from rotasquare.model.resolver import Resolver

MAX_ENTRIES = 30_000_000
MAX_VALUE = 1e100  # so that no sum or product overflows
MAX_SEATS = 10**9

Names = tuple[str, ...]


def check_size(agents: int, items: int, rounds: int) -> None:
    """Call this before allocating anything of a problem's size."""
    if agents * items * rounds > MAX_ENTRIES:
        raise InputError(
            f"The problem is too large: {agents:,} agents × {items:,} items × {rounds:,} rounds is "
            f"{agents * items * rounds:,} entries, and the limit is {MAX_ENTRIES:,} (30 million)."
        )


def whole_number(option: str, given: object, least: int) -> int:
    if isinstance(given, bool) or not isinstance(given, Integral) or int(given) < least:
        raise InputError(f"{option} must be a whole number from {least}, not {given!r}.")
    return int(given)


def several(given: Any) -> Iterable[Any]:
    """What takes one thing or many. A text is one thing, and None is none."""
    if given is None:
        return ()
    return given if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def is_number(given: object) -> bool:
    return isinstance(given, Real | Decimal | np.bool_)


def as_text(entry: object) -> str:
    """None and NaN, which is how a data frame holds an empty cell, are blank."""
    return "" if entry is None or (isinstance(entry, float) and math.isnan(entry)) else str(entry)


def as_names(option: str, given: Any) -> Names | int | None:
    """Unique names, or only their count, or None where nothing was given."""
    if given is None:
        return None
    if isinstance(given, Integral):
        return whole_number(option, given, least=1)
    if isinstance(given, str | bytes) or not np.iterable(given):
        raise InputError(f"{option} must be a count or a list of names, not {given!r}.")
    if isinstance(given, set | frozenset):
        raise InputError(f"{option} must be a list of names: a set has no order.")
    if isinstance(given, range) and given[MAX_ENTRIES:]:
        raise InputError(f"The problem is too large: {option} alone is over the limit of 30 million entries.")
    names = tuple(map(as_text, given))
    if not all(name.strip() for name in names):
        raise InputError(f"{option} holds a blank name.")
    if len(set(names)) < len(names):
        repeated = Counter(names).most_common(1)[0][0]
        raise InputError(f'{option} holds "{repeated}" more than once; names must be unique.')
    return names


def count_of(names: Names | int) -> int:
    return names if isinstance(names, int) else len(names)


def axis_names(option: str, given: Names | int | None, size: int) -> Names:
    if given is not None and count_of(given) != size:
        raise InputError(f"values has {size:,} {option}, but {count_of(given):,} were given in `{option}`.")
    if isinstance(given, tuple):
        return given
    return tuple(f"{option[:-1].capitalize()} {number}" for number in range(1, size + 1))


def value_array(values: Any, rounds: Names | int | None) -> Floats:
    """A read-only [agent, item, round] copy. A 2-D table is stored once and repeated in every round."""
    shape = _shape(values)
    if 0 in shape:
        raise InputError("values is empty: a problem needs at least one agent, one item and one round.")
    if len(shape) == 2:
        if rounds is None:
            raise InputError("values is an agent × item table, so give `rounds`: a count or names.")
        shape = (*shape, count_of(rounds))
    if len(shape) != 3 or 0 in shape:
        raise InputError("values must be [agent, item, round], or [agent, item] with one round or more.")
    check_size(*shape)
    array = _numbers("values", stored(values) if getattr(values, "ndim", 0) == 3 else values)
    if (beyond := np.abs(array) > MAX_VALUE).any():
        raise InputError(f"values{_first(beyond)} is too large: the limit is ±{MAX_VALUE:g}.")
    return np.broadcast_to(read_only(array).reshape(*shape[:2], -1), shape)


def rank_array(ranks: Any, shape: tuple[int, ...]) -> Ints:
    if _shape(ranks) not in (shape, shape[:2]):
        raise InputError(f"ranks must have the shape of values, {shape}, not {_shape(ranks)}.")
    array = _counts("ranks", stored(ranks) if getattr(ranks, "ndim", 0) == 3 else ranks)
    return np.broadcast_to(read_only(array).reshape(*shape[:2], -1), shape)


def seat_array(option: str, given: Any, items: Names, rounds: Names) -> Ints:
    """[item, round] from one number, one per item (a list, or a dict by name), or the whole grid."""
    if isinstance(given, Mapping):
        for name in sorted(set(items) - _by_name(option, given, items, "item").keys()):
            raise InputError(f'{option} has no number for the item "{name}".')
        given = _in_order(option, given, items, "item", None)
    array, grid = _counts(option, given), (len(items), len(rounds))
    if array.shape not in ((), grid[:1], grid):
        raise InputError(
            f"{option} must be one number, one for each of the {grid[0]} items, "
            f"or a {grid[0]} × {grid[1]} grid of items by rounds; its shape is {array.shape}."
        )
    return read_only(np.broadcast_to(array[:, None] if array.ndim == 1 else array, grid).copy())


def length_array(given: Any, items: Names) -> Ints:
    """[item] from one number or one per item. An item that a dict leaves out has 1."""
    return _per_item("length", _in_order("length", given, items, "item", 1), items)


def times_array(given: Any, items: Names, rounds: int) -> Ints:
    """As `length_array`. `any`, like any number past it, reads as the number of rounds."""

    def number(entry: object) -> object:
        if not isinstance(entry, str):
            return entry
        if entry.strip().casefold() != "any":
            raise InputError(f'times must hold whole numbers or "any", not "{entry}".')
        return rounds

    given = _in_order("times", given, items, "item", 1)
    numbers = list(map(number, given)) if len(_shape(given)) == 1 else number(given)
    return read_only(np.minimum(_per_item("times", numbers, items), rounds))


def start_array(given: Any, items: Names, rounds: Names) -> Mask:
    """[item, round] from booleans. An item's row may instead be text that names rounds, or None for all."""
    grid = len(items), len(rounds)
    if given is None:
        return read_only(np.ones(grid, dtype=np.bool_))
    rows, names = _in_order("starts", given, items, "item", None), Resolver(rounds=rounds)
    if isinstance(rows, list | tuple):
        try:
            rows = [
                np.isin(range(grid[1]), names.rounds(row or None)) if isinstance(row, str | None) else row
                for row in rows
            ]
        except InputError as error:
            raise InputError("starts cannot be used: ", error) from None
    array = _numbers("starts", rows)
    if array.shape != grid or not np.isin(array, (0, 1)).all():
        raise InputError(f"starts must be a {grid[0]} × {grid[1]} grid of True and False, items by rounds.")
    return read_only(array == 1)


def tier_array(given: Any, agents: Names) -> Ints | None:
    """[agent]. Blanks come last, and numbers that are not whole become their places in order."""
    if given is None:
        return None
    given = _in_order("priority", given, agents, "agent", None)
    if _shape(given) != (len(agents),):
        raise InputError(f"priority must hold one number for each of the {len(agents):,} agents.")
    blank = np.array([not as_text(entry) for entry in given])
    tiers = _numbers("priority", [0 if empty else entry for entry, empty in zip(given, blank, strict=True)])
    if (tiers != np.rint(tiers)).any() or np.abs(tiers).max() >= 2**53:
        tiers[~blank] = np.unique(tiers[~blank], return_inverse=True)[1] + 1
    tiers[blank] = tiers.max() + 1
    return read_only(tiers.astype(np.int64))


def text_column(option: str, given: Any, names: Names, noun: str) -> Names:
    """One text for each name, from a list or a dict. What is missing is blank."""
    if given is None:
        return ("",) * len(names)
    given = _in_order(option, given, names, noun, "")
    texts = () if isinstance(given, str) or not np.iterable(given) else tuple(map(as_text, given))
    if len(texts) != len(names):
        raise InputError(f"{option} has {len(texts):,} values for {len(names):,} {noun}s.")
    return texts


def _by_name(option: str, given: Mapping[Any, Any], names: Names, noun: str) -> dict[str, Any]:
    by_name = {str(name): entry for name, entry in given.items()}
    for name in sorted(by_name.keys() - set(names)):
        raise InputError(f'{option} names the unknown {noun} "{name}".{did_you_mean(name, names)}')
    return by_name


def _in_order(option: str, given: Any, names: Names, noun: str, missing: object) -> Any:
    """A dict by name as a list. Anything else is left as it is."""
    if not isinstance(given, Mapping):
        return given
    by_name = _by_name(option, given, names, noun)
    return [by_name.get(name, missing) for name in names]


def _per_item(option: str, given: Any, items: Names) -> Ints:
    array = _counts(option, given, least=1)
    if array.shape not in ((), (len(items),)):
        raise InputError(
            f"{option} must be one number, or one for each of the {len(items)} items; "
            f"its shape is {array.shape}."
        )
    return read_only(np.broadcast_to(array, len(items)).copy())


def _shape(values: Any, depth: int = 4) -> tuple[int, ...]:
    """The shape that nested lists claim, read off their first entries without copying them."""
    if hasattr(values, "shape"):
        return tuple(values.shape)
    if not depth or isinstance(values, str | bytes | Mapping) or not isinstance(values, Collection):
        return ()
    return (len(values), *_shape(next(iter(values), None), depth - 1))


def _numbers(option: str, given: Any) -> Floats:
    if isinstance(given, np.ma.MaskedArray) and (masked := np.ma.getmaskarray(given)).any():
        raise InputError(f"{option}{_first(masked)} is masked; it must be a number.")
    try:
        raw = np.asarray(given)
    except ValueError:
        raise InputError(f"{option} is ragged: its rows must all have the same length.") from None
    try:
        if raw.dtype.kind not in "biufO" or (raw.dtype == object and not all(map(is_number, raw.flat))):
            raise TypeError
        array = raw.astype(np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{option} must hold only numbers.") from None
    if not (finite := np.isfinite(array)).all():
        raise InputError(f"{option}{_first(~finite)} is {array[~finite][0]}; it must be a finite number.")
    return array


def _counts(option: str, given: Any, least: int = 0) -> Ints:
    array = _numbers(option, given)
    if (wrong := (array < least) | (array > MAX_SEATS) | (array != np.rint(array))).any():
        raise InputError(
            f"{option}{_first(wrong)} is {array[wrong][0]:g}; "
            f"it must be a whole number from {least} to {MAX_SEATS:,}."
        )
    return array.astype(np.int64)


def _first(mask: NDArray[np.bool_]) -> str:
    return "".join(f"[{index}]" for index in np.unravel_index(mask.argmax(), mask.shape))

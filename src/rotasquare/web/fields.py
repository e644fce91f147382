"""Turns what was typed into a field into a value, or into a message that names the field."""

import csv
import re

from rotasquare.model.checks import MAX_SEATS
from rotasquare.model.errors import InputError


def whole(label: str, text: str, *, least: int = 0) -> int | None:
    """None for a blank."""
    if not (text := text.strip()):
        return None
    if not text.isdecimal() or len(text) > 20 or not least <= int(text) <= MAX_SEATS:
        most = f" to {MAX_SEATS:,}" if text.isdecimal() and len(text) > 9 else ""
        raise InputError(f'{label} must be a whole number from {least}{most}, not "{text[:40]}".')
    return int(text)


def count_or_names(label: str, text: str) -> int | tuple[str, ...] | None:
    """Names come one to a line, or on one line between commas. None for a blank."""
    if re.fullmatch(r"[-+]?\d*[.,]?\d*", text.strip()):
        return whole(label, text, least=1)
    lines = text.strip().splitlines()
    try:
        parts = lines if len(lines) > 1 else next(csv.reader(lines, skipinitialspace=True))
    except csv.Error:
        raise InputError(f"{label} cannot be read as a list of names.") from None
    names = tuple(" ".join(part.split()) for part in parts if part.strip())
    if not names:
        raise InputError(f"{label} must be a number, or some names.")
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise InputError(f'{label} has "{name}" twice. Each name must be different.')
        seen.add(name)
    return names

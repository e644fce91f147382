"""Dates as people and programs spell them, only so far as to put them in order."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

from rotasquare.model.names import unaccented

_MONTHS = (
    "jan|ene|gen",
    "feb|fev",
    "mar|mrz|maa|mrt",
    "apr|avr|abr",
    "may|mai|mei|mag|maj",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|dic",
)
_MONTH = re.compile(rf"(?<![a-z])(?:{'|'.join(f'({month})' for month in _MONTHS)})[a-z]*")
_CLOCK = re.compile(r"t?(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.? ?m\b\.?)?")
_HALF_FIRST = re.compile(r"(?:(上午|午前|오전)|(下午|午後|오후)) ?([\d:]+)")
_DOTTED_CLOCK = re.compile(r"(?<=\d{4}) (?:klo |kl\. )?(\d{1,2})[.h](\d\d)(?:\.(\d\d))?()$")
_NUMERIC = re.compile(r"\D*\d{1,4}([-/.年] ?)\d{1,2}(?:\1|月)\d{1,4}\D*")
_SERIAL = re.compile(r"[3-5]\d{4}(?:[.,]\d+)?")
_SERIAL_ZERO = datetime(1899, 12, 30)


def moment(text: str, *, day_first: bool, serial: bool = False) -> datetime | None:
    """A full date with or without a time. `serial` admits a spreadsheet's count of days."""
    if serial and _SERIAL.fullmatch(text):
        return _SERIAL_ZERO + timedelta(days=float(text.replace(",", ".")))
    if not 6 <= len(text) <= 60:
        return None
    text = _HALF_FIRST.sub(lambda half: f"{half[3]} {'am' if half[1] else 'pm'}", text)
    text, time = unaccented(text), timedelta()
    if clock := _CLOCK.search(text) or _DOTTED_CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
        time = timedelta(hours=hour, minutes=int(clock[2]), seconds=int(clock[3] or 0))
        text = text[: clock.start()] or text[clock.end() :]
    try:
        day = _day(text, day_first)
        return None if day is None else day + time
    except (ValueError, OverflowError):
        return None


def _day(text: str, day_first: bool) -> datetime | None:
    parts = re.findall(r"\d+", text)
    months = [match.lastindex for match in _MONTH.finditer(text)]
    if len(parts) == 2 and months:
        day, year = reversed(parts) if len(parts[0]) == 4 else parts
        month = str(months[-1])  # the last, since a weekday such as "mardi" can come first
    elif not _NUMERIC.fullmatch(text):
        return None
    elif len(parts[0]) == 4:
        year, month, day = parts
    else:
        day, month, year = parts if day_first or "." in text else (parts[1], parts[0], parts[2])
    if len(year) not in (2, 4):
        return None
    return datetime(int(year) + 2000 * (len(year) == 2), int(month), int(day))


def is_date(text: str) -> bool:
    return (moment(text, day_first=True) or moment(text, day_first=False)) is not None


def timelines(texts: Sequence[str], *, serial: bool = False) -> list[list[datetime]]:
    """Each reading of all the texts as dates: none, one, or two where day and month cannot be told apart.

    Of two, one that puts the texts in order, forwards or backwards, is taken to be the true one.
    """
    found: list[list[datetime]] = []
    for day_first in (False, True):
        line = []
        for text in texts:
            if (when := moment(text, day_first=day_first, serial=serial)) is None:
                break
            line.append(when)
        if len(line) == len(texts) and line not in found:
            found.append(line)
    forwards = [line for line in found if line == sorted(line)]
    return forwards or [line for line in found if line == sorted(line, reverse=True)] or found

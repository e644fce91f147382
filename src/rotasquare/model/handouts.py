"""How a plan is handed out. None of it affects planning."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime

from rotasquare.model.checks import several
from rotasquare.model.errors import InputError
from rotasquare.model.language import ENGLISH, load_language
from rotasquare.model.messages import Option
from rotasquare.model.options import check_flag
from rotasquare.model.records import FrozenDict

# Each round's start and end: two dates, of which the last is included, or two local times.
Calendar = Mapping[str, tuple[date, date]]

_SEPARATORS = {",": ",", "comma": ",", ";": ";", "semicolon": ";"}


@dataclass(frozen=True, kw_only=True)
class Handouts:
    """The keywords of `write`, which documents them. A blank text is the same as none."""

    title: str = ""
    group_by: str = ""
    show: tuple[str, ...] = ()
    language: str = ENGLISH
    calendar: Calendar | None = None
    room_column: str = ""
    leader_column: str = ""
    csv_separator: str = ","
    fairness: bool = False

    def __post_init__(self) -> None:
        texts = ("title", "group_by", "language", "room_column", "leader_column", "csv_separator")
        vars(self).update({option: _text(option, getattr(self, option)) for option in texts})
        if (separator := _SEPARATORS.get(self.csv_separator.lower() or ",")) is None:
            raise InputError(
                Option("csv_separator"), f' takes comma or semicolon, not "{self.csv_separator}".'
            )
        vars(self).update(
            show=_columns(self.show),
            language=self.language or ENGLISH,
            calendar=None if self.calendar is None else _calendar(self.calendar),
            csv_separator=separator,
            fairness=check_flag("fairness", self.fairness),
        )
        load_language(self.language)


def _text(option: str, given: object) -> str:
    if given is not None and not isinstance(given, str):
        raise InputError(Option(option), f" must be text, not {given!r}.")
    return (given or "").strip()


def _columns(given: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, (_text("show", name) for name in several(given)))))


def _calendar(given: object) -> Calendar:
    if not isinstance(given, Mapping):
        raise InputError(Option("calendar"), " must be a file, or a dict from each round to (start, end).")
    for name, times in given.items():
        is_pair = isinstance(times, tuple | list) and len(times) == 2
        if not is_pair or not all(isinstance(time, date) for time in times):
            raise InputError(Option("calendar"), f" needs a start and an end for {name}, not {times!r}.")
        if fault := period_fault(*times):
            raise InputError(Option("calendar"), f" cannot be used for {name}: {fault}")
    return FrozenDict({str(name): (start, end) for name, (start, end) in given.items()})


def period_fault(start: date, end: date) -> str | None:
    """Why these cannot be the start and the end of a round, if so."""
    if isinstance(start, datetime) != isinstance(end, datetime):
        return "give a time of day for both its start and its end, or for neither."
    if any(isinstance(time, datetime) and time.tzinfo for time in (start, end)):
        return "give local times, without a time zone."
    if end < start or (end == start and isinstance(end, datetime)):
        return "it must end after it starts."
    return "it ends too far in the future." if end.year == date.max.year else None

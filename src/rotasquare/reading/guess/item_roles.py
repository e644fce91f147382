"""Guesses the role of each column of the items table: names, codes, rounds, seats and details."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

from rotasquare.model.checks import count_of
from rotasquare.model.names import fold
from rotasquare.reading import vocabulary
from rotasquare.reading.cells import is_round_name, whole
from rotasquare.reading.columns import Column, carried_down
from rotasquare.reading.context import Context, Question, giving, keys
from rotasquare.reading.guess.glimpse import Glimpse
from rotasquare.reading.guess.headers import numbered_runs
from rotasquare.reading.guess.layout import distinguishing
from rotasquare.reading.mapping import UNSURE, Role
from rotasquare.reading.parse.items import CLOSED, SEVERAL, UNLIMITED, is_flag, is_open, open_mark
from rotasquare.reading.parse.tables import Roles, having
from rotasquare.reading.table import Table
from rotasquare.reading.vocabulary import CAPACITY, CODE, ITEM, MINIMUM, PERSON, ROUND, SESSION, Words
from rotasquare.reading.wording import ROLE, role_option, titles

_DURATION = Words(
    "weeks days months blocks periods rounds sessions runs times duration wochen tage runden durchg* "
    "semaines jours durée semanas días duración settimane weken dauer durata duur duração länge"
)
_NOT_SEATS = vocabulary.DETAIL | Words(
    "age grade year level alter klasse* stufe jahrgang* edad età idade leeftijd wiek prix precio prezzo "
    "preço prijs cena"
)
_RUNNING = Words("open offen ouvert abierto aperto aberto activ[eo] aktiv runs cancel* annul* abgesagt")
_MINUTES = re.compile(r"\(\d+ ?min|(time|setup|zeit|durée)\W+(in )?min")
TITLE = vocabulary.NAME | ITEM | SESSION | Words("class list")
_STAFF = vocabulary.BYSTANDER | Words("instructor* leader* presenter* speaker* facilitator* leitung host")
_ABOUT_A_ROUND = _STAFF | vocabulary.COMMENT | Words("room raum salle")  # Day 1 room
_LIMITS = {
    "minimum": (MINIMUM, Words("lower fewest vähintään"), "min", "max"),
    "capacity": (CAPACITY, Words("upper most at_most paikat enintään"), "max", "min"),
}
_HEAD_COUNT = Words("number_of no_of #_of count")
_NO_COUNT = vocabulary.DETAIL | vocabulary.TRAIT | vocabulary.BOOKKEEPING | CODE | Words("sala aula lokaal")
_CATEGORY = Words("categor* kategori*")
_WHEN = ROUND | SESSION | Words("date datum fecha")


def item_roles(table: Table, given: Roles, answers: Glimpse, context: Context) -> Roles:
    """`given`, and a role for every other column."""
    return _Guess(table, answers, context, given).completed()


@dataclass
class _Guess:
    table: Table
    answers: Glimpse
    context: Context
    roles: Roles

    @property
    def free(self) -> list[Column]:
        return [column for column in self.table.columns if column not in self.roles]

    def give(self, columns: Iterable[Column], role: str) -> None:
        self.roles |= dict.fromkeys(columns, Role(role))

    def completed(self) -> Roles:
        self.roles |= {
            c: Role("open", round=self.roles[c].round or c.title) for c in having(self.roles, "open")
        }
        self.roles |= {
            c: Role(h) for c in self.free if (h := fold(c.header)) in ("length", "starts", "times")
        }
        for role in _LIMITS:
            self._limits(role)
        kinds = [c for c in self.free[1:] if vocabulary.CATEGORY.make_up(c.header) and not c.holds_numbers]
        self.give(
            [column for column in self.free if _CATEGORY.within(column.header)] or kinds[:1], "category"
        )
        for column in having(self.roles, "category"):
            if 2 <= len(column.answers) == column.filled <= len(self.table) / 2 and column.cells[0]:
                self._warn([column], "is blank for most items. If its cells were merged, fill in every row.")
        self._names()
        self._seats()
        rounds = [role.round for role in self.roles.values() if role.round]
        minimums = [column for column in having(self.roles, "minimum") if not self.roles[column].round]
        if len(minimums) == len(rounds) > 1:
            self.roles |= {c: Role("minimum", round=name) for c, name in zip(minimums, rounds, strict=True)}
        return self.roles | {c: Role("detail" if c.header and c.filled else "unused") for c in self.free}

    def _limits(self, role: str) -> None:
        """Those whose headers say so. Inside a word, as in `groupmin` or `Admin`, its opposite must too."""
        (called, bare, own, opposite), headers = _LIMITS[role], {fold(c.header) for c in self.table.columns}

        def is_limit(column: Column, header: str) -> bool:
            paired = own in header and header.replace(own, opposite) in headers
            is_called = paired or re.fullmatch(f"{own}[a-z]+", header) or called.within(column.header)
            counts = column.holds_numbers or not column.filled or called.make_up(header)
            return bool(is_called or bare.make_up(header)) and counts and not _counts_no_seats(header)

        limits = [column for column in self.free if is_limit(column, fold(column.header))]
        parts = (re.split(r"[\s_()\[\]]+", column.header) for column in limits)
        rounds = [" ".join(word for word in each if not called.make_up(word)).strip(" -:") for each in parts]
        if limits[1:] and all(self._is_round(name) or name[-1:].isdigit() for name in rounds):
            for column, name in zip(limits, rounds, strict=True):  # minimums take the seats' rounds later
                self.roles[column] = Role(role, round=name if role == "capacity" else None)
        elif limits and not having(self.roles, role):
            of_people = [column for column in limits if PERSON.within(column.header)]
            if len(limits) > 1 != len(of_people):
                self._ask(limits, role, f"could each be the {role}")
            else:
                self.give(of_people or limits, role)

    def _names(self) -> None:
        """The name and the code; and where a name has several rows, what tells those apart."""
        filled = [column for column in self.free if column.filled]
        codes = [c for c in filled if CODE.within(c.header) and (CODE | ITEM | SESSION).make_up(c.header)]
        codes = [column for column in codes if not _HEAD_COUNT.within(column.header)][:1]
        timing = [c for c in filled if _is_timing(c) and c not in codes and not c.is_against]
        texts = [column for column in filled if column not in codes + timing and not column.holds_numbers]

        def merit(c: Column) -> tuple[int, ...]:
            is_staff, is_class = _STAFF.within(c.header), fold(c.header) == "class"  # or who may attend
            is_title = TITLE.make_up(c.header) and (len(c.answers) > len(c.cells) / 2 or bool(timing))
            return is_title and not is_class, self.answers.count(c), not is_staff, is_title, is_key([c])

        best = max(texts, key=merit, default=[*codes, *filled, self.table.columns[0]][0])
        names = having(self.roles, "name") or [best]
        if not codes and not having(self.roles, "code") and is_key(names):
            unique = [column for column in filled if column not in names and is_key([column])]
            used = [c for c in unique if c in texts and self.answers.count(c) > len(c.cells) / 2]
            counting = [c for c in unique if c is self.table.columns[0] and c.holds_numbers]
            codes = counting or used[: not self.answers.count(names[0])]
        self.give(codes, "code")
        self.give(names, "name")
        if not having(self.roles, "round"):
            timing = [column for column in timing if column in self.free]
            self._one_round_each(timing) if is_key(names) else self._sessions(names, timing)

    def _one_round_each(self, timing: list[Column]) -> None:
        for column in timing[:1]:
            named = {part.strip() for text in column.folded for part in SEVERAL.split(text)}
            given, is_called_so = self.context.options.rounds, ROUND.make_up(column.header)
            fits = (
                count_of(given) == len(named)
                if given
                else is_called_so or all(map(self.answers.has_round, named))
            )
            if fits and len(named) > 1 and (is_called_so or len(column.folded) < column.filled):
                self.give([column], "round")
                self._warn([column], "was read as the only round in which an item runs. If not, ", "detail")
            elif len(named) > 1:
                self._warn([column], "went unread. If an item runs only then, ", "round")
                self.give([column], "detail")

    def _sessions(self, names: list[Column], timing: list[Column]) -> None:
        spare = [c for c in self.free if len(c.answers) > 1 and c not in timing and not is_detail(c)]
        spare = [column for column in spare if not _STAFF.within(column.header)]
        for size, pool in ((1, timing), (2, timing), (1, spare), (2, timing + spare)):
            for telling in (list(each) for each in combinations(pool[:12], size) if is_key([*names, *each])):
                if pool is timing or (
                    all(map(self.answers.has_round, telling[0].answers)) and not is_key(telling)
                ):
                    return self.give(telling, "round")
                if having(self.roles, "code") and size == 1 and not telling[0].holds_numbers:
                    return self.give(telling, "name")
                return self._ask(telling, "round", "could name each row's round, or be part of its name")
        return None

    def _seats(self) -> None:
        """The columns of seats or of open rounds whose headers do not say so."""
        options, has_seats = self.context.options, bool(having(self.roles, "capacity"))
        free = [c for c in self.free if not (is_round_name(c.header) and _ABOUT_A_ROUND.within(c.header))]
        figures = [column for column in free if column.share(lambda t: _is_seats(t) or is_flag(t)) >= 0.5]
        marked = [c for c in free if c.filled and not c.holds_numbers and self._is_round(c.header)]
        if marked[1:] and open_mark(marked):
            self.roles |= {column: Role("open", round=column.header) for column in marked}
            free, figures = ([c for c in each if c not in marked] for each in (free, figures))
        names = self._rounds_among(free, figures)
        if len(names) < 2:
            names = {c: c.header for c in figures if is_round_name(c.header) and not has_seats}
        unknown = [column for column in figures if column not in names and not is_detail(column)]
        flags = [column for column in unknown if column.share(is_flag) == 1]
        counts = [c for c in unknown if c.share(_is_seats) >= 0.5 and (c not in flags or not has_seats)]
        timed, is_settled = list(names), any(r.round or r.role == "round" for r in self.roles.values())
        if is_settled:
            timed, flags = [], []
        only_flags = all(column.share(is_flag) == 1 for column in timed)
        if timed and only_flags and len(counts) == 1 and not (has_seats or flags):
            has_seats = self._seats_from(counts[0])
        elif timed:
            between = range(timed[0].index, timed[-1].index)
            others = [column for column in counts + flags if column.header]
            after = [c for c in others if c.index > timed[0].index or not only_flags]  # ticks are all alike
            timed += [c for c in after if c.index in between or _alike([*timed, c])]
        elif flags[1:] and (has_seats or not counts):
            timed = self._open_rounds(flags)
        elif counts and not has_seats:
            numbered = all(_WHEN.within(column.header) or column.header[-1:].isdigit() for column in counts)
            if counts[1:] and (numbered or _alike(counts)) and counts[0].header and not is_settled:
                timed = counts
            elif counts[1:] or not self._seats_from(counts[0]):
                lacks = "" if self.table.header_row else ", since there is no header row"
                self._ask(counts, "capacity", f"could hold seats, or something else{lacks}")
        marks = {text for column in timed for text in column.answers}
        seats_elsewhere = has_seats or options.capacity is not None or not all(map(str.isdecimal, marks))
        are_flags = any(map(is_open, marks)) and not any((whole(text) or 0) > 1 for text in marks)
        role = "open" if are_flags and seats_elsewhere else "capacity"
        self.roles |= {column: Role(role, round=names.get(column, column.header)) for column in timed}
        self._warn([c for c in timed if c not in names], "was read as a round. If not, ", "detail")
        is_a_trait = len(flags) == 1 and not timed and not _RUNNING.make_up(flags[0].header)  # as Outdoors is
        unread = [c for c in figures if c in unknown or _DURATION.within(c.header)]
        unread = [c for c in unread if not (is_a_trait and c in flags)]
        unread += [column for column in free if self._could_limit(column, marked)]
        doubt = "could hold limits or a round, but stays plain text. If it should count, give its "
        self._warn([column for column in self.free if column in unread], doubt + ROLE + ".")

    def _could_limit(self, column: Column, marked: list[Column]) -> bool:
        """Text such as `4-12` under a word for people, gaps under a round, or the names of rounds."""
        if having(self.roles, "round") or column.holds_numbers or not column.filled:
            return False
        if (PERSON | CAPACITY).within(column.header) and column.share(lambda text: text[0].isdigit()) > 0.5:
            return True
        if is_round_name(column.header) or (column in marked and marked[1:]):
            return column.filled < len(self.table) or len(column.folded) == 2
        return column.share(lambda text: is_round_name(text) and self.answers.has_round(text)) > 0.5

    def _rounds_among(self, columns: list[Column], figures: list[Column]) -> dict[Column, str]:
        """The round that each header names: as a whole, or as `Runs in Otter` does."""
        short = dict(zip(figures, distinguishing([column.header for column in figures]), strict=True))
        found = {}
        for column in columns:
            header, name = column.header, short.get(column, "")
            is_blank_round = not column.filled and header not in self.answers.headers
            if (column in figures or is_blank_round) and self._is_round(header):
                found[column] = header
            elif name and name in header and name != header and self._is_round(name):
                found[column] = name
        return found

    def _open_rounds(self, flags: list[Column]) -> list[Column]:
        """Ticks under headers that the answers do not know are rounds if numbered, and may be otherwise."""
        if [len(run) for run in numbered_runs(flags)] == [len(flags)]:
            return flags
        running = sum(any(map(is_open, row)) for row in zip(*(c.cells for c in flags), strict=True))
        fits = count_of(self.context.options.rounds or len(flags)) == len(flags)
        if fits and running >= 0.8 * len(self.table) and not self.answers.numbers_its_rounds:
            self._ask(flags, "open", "could say in which rounds each item runs")
        return []

    def _seats_from(self, column: Column) -> bool:
        """Takes numbers under an unknown header for the seats, if none were given and they seat everyone."""
        seats = sum(whole(text) or 0 for text in column.cells)
        if self.context.options.capacity is not None or not column.header or seats < self.answers.people:
            return False
        self.give([column], "capacity")
        self._warn([column], "was read as the seats. If not, ", "detail")
        return True

    def _is_round(self, header: str) -> bool:
        given = self.context.options.rounds
        is_named = isinstance(given, tuple) and fold(header) in map(fold, given)
        is_plain = bool(header) and not (_NO_COUNT | PERSON | _DURATION).make_up(header)
        return is_named or is_round_name(header) or (is_plain and self.answers.has_round(header))

    def _warn(self, columns: list[Column], text: str, role: str | None = None) -> None:
        if columns:
            remedy = "give " + role_option(columns[0], role) + "." if role else ""
            self.context.warnings.append(f"{self.table.place()}: {titles(columns)} " + text + remedy)

    def _ask(self, columns: list[Column], role: str, doubt: str) -> None:
        """Whether one of the columns is this limit; or for another role, whether all of them have it."""
        other = "name" if role == "round" else "detail"
        choices = [[column] for column in columns] if role in _LIMITS else [columns]
        readings = {
            f"{titles(c)}: {role}": dict.fromkeys(columns, other) | dict.fromkeys(c, role) for c in choices
        }
        if role == "capacity" and len(columns) == 2:
            readings["A minimum and a capacity"] = dict(zip(columns, ("minimum", "capacity"), strict=True))
        readings[f"{titles(columns)}: {other}"] = dict.fromkeys(columns, other)
        text = f"{self.table.place()}: {titles(columns)} {doubt}. Give each its role, as in "
        text += role_option(columns[-1], role) + " or " + role_option(columns[-1], other) + "."
        text += ' Or head limits "Minimum" and "Capacity", and rounds as in "Round 1".' * (role in _LIMITS)
        answers = {label: giving("items", roles) for label, roles in readings.items()}
        self.context.questions.append(Question("role", text, answers, keys(columns)))
        self.give(columns, UNSURE)


def _is_timing(column: Column) -> bool:
    header = column.header
    if is_round_name(header) or (SESSION.make_up(header) and is_key([column])):
        return False
    if _DURATION.within(header):  # under Periods, `2` is a length but `1; 2` names them
        return ROUND.make_up(header) and (
            not column.holds_numbers or any(map(SEVERAL.search, column.answers))
        )
    name_rounds = (
        column.share(lambda text: all(map(is_round_name, map(str.strip, SEVERAL.split(text))))) > 0.9
    )
    return _WHEN.make_up(header) or (name_rounds and not is_key([column]))


def is_key(columns: Sequence[Column]) -> bool:
    """Whether no two rows have the same cells in these columns."""
    rows = list(zip(*(map(fold, carried_down(column.cells)) for column in columns), strict=True))
    return len(set(rows)) == len(rows)


def _alike(columns: list[Column]) -> bool:
    """An item's seats are mostly the same in each round in which it runs."""
    rows = [set(map(whole, row)) - {0, None} for row in zip(*(c.cells for c in columns), strict=True)]
    return sum(len(row) <= 1 for row in rows) >= 0.6 * len(rows)


def _is_seats(text: str) -> bool:
    is_worded = UNLIMITED.fullmatch(text) or CLOSED.fullmatch(text)
    return whole(text) is not None or (bool(is_worded) and text.lower() != "no")


def is_detail(column: Column) -> bool:
    header = column.header
    is_no_count = (_NO_COUNT.make_up(header) and not _HEAD_COUNT.within(header)) or _counts_no_seats(header)
    return (is_no_count or column.is_comment) and not any(map(str.isdigit, header))  # Year 1 is a round


def _counts_no_seats(header: str) -> bool:
    is_length = _MINUTES.search(fold(header)) or (_DURATION.within(header) and not PERSON.within(header))
    return bool(is_length) or _NOT_SEATS.within(header)

"""Finds runs of headers that count from 1: `1st choice`, `Wunsch 2`, `P1_3`, `Block 1 [2nd choice]`."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rotasquare.model.names import fold, unaccented
from rotasquare.reading.cells import ORDINAL_ENDINGS, word_number
from rotasquare.reading.columns import Column
from rotasquare.reading.vocabulary import CHOICE, ROUND, ROUND_NAME, SESSION

_TOKEN = re.compile(r"\d+|[^\W\d_]+")
_NUMBER_SIGNS = ("no", "nr", "n", "number", "num")
_TIMING = ROUND | SESSION | ROUND_NAME


@dataclass(frozen=True)
class Numbered:
    column: Column
    rank: int
    stem: str  # the header without the rank
    clarity: int  # 0 for a bare number; more the more plainly it is called a choice
    called: bool  # a word such as choice belongs to the number
    timed: bool  # the number belongs to a word such as Block

    @property
    def key(self) -> str:
        return re.sub(r"[\W_]+", " ", fold(self.stem)).strip()


def numbered_runs(columns: Sequence[Column]) -> list[list[Numbered]]:
    """Each run has the ranks 1, 2, … in order. A lone `1st choice` is a run too."""
    readings = [list(_readings(column)) for column in columns]
    ranks: dict[str, set[int]] = defaultdict(set)
    for reading in (reading for found in readings for reading in found):
        ranks[reading.key].add(reading.rank)
    chosen = [
        max(reversed(found), key=lambda r: (not r.timed, r.clarity > 1 or len(ranks[r.key]) > 1, r.clarity))
        for found in readings
        if found
    ]
    runs = _join_rewordings(_group_by_stem(chosen))
    return [run for run in runs if run[0].rank == 1 and (len(run) > 1 or run[0].called)]


def first_choice_of(column: Column) -> str | None:
    """`Water` for `Water 1`."""
    last = max(reversed(list(_readings(column))), key=lambda each: not each.timed, default=None)
    return last.stem if last and last.rank == 1 else None


def _readings(column: Column) -> Iterator[Numbered]:
    """One for each number in the header."""
    header = column.header[:400]
    tokens = list(_TOKEN.finditer(header))
    texts = ["", *(unaccented(token[0]) for token in tokens), "", "", ""]
    for at, token in enumerate(tokens, 1):
        first = at - 1 if texts[at - 1] in _NUMBER_SIGNS and at > 1 else at
        rank = word_number(texts[at], cardinals=(CHOICE.within(texts[first - 1])))
        is_letter = token[0] in tuple("ABCDEF") and header[: token.start() - 1][-1:].isalpha()
        if is_letter and CHOICE.within(texts[at - 1]):  # Choice B
            texts[at] = str(rank := ord(token[0]) - ord("@"))
        if rank is None:
            continue
        suffixed = texts[at + 1] in ORDINAL_ENDINGS and tokens[at].start() == token.end()
        last = at + suffixed
        is_ordinal = suffixed or (word_number(texts[at]) is not None and not texts[at].isdecimal())
        dotted = header[token.end() : token.end() + 1] in (".", "°")
        timed = _TIMING.within(texts[last + 1] if is_ordinal or dotted else texts[first - 1])
        before, after = CHOICE.within(texts[first - 1]), CHOICE.within(texts[last + 1])
        if is_ordinal and texts[last + 1] and not after:  # Rank [First aid]
            before = False
        clarity = 0 if timed else 2 * is_ordinal + 2 * (before and texts[at].isdecimal()) + (before or after)
        called = before or after or (is_ordinal and CHOICE.within(texts[last + 2]))
        start = tokens[first - 1 - (before and not timed)].start()
        end = tokens[last - 1 + (after and not timed and not before)].end()
        yield Numbered(
            column, rank, f"{header[:start]} {header[end:]}".strip(), clarity, called and not timed, timed
        )


def _group_by_stem(numbered: list[Numbered]) -> list[list[Numbered]]:
    """A rank that comes again under the same stem starts another group."""
    groups: list[dict[int, Numbered]] = []
    by_key: dict[tuple[str, bool], list[dict[int, Numbered]]] = defaultdict(list)
    for each in numbered:
        siblings = by_key[each.key, each.clarity > 0]
        group = next((group for group in siblings if each.rank not in group), None)
        if group is None:
            groups.append(group := {})
            siblings.append(group)
        group[each.rank] = each
    return [[group[rank] for rank in sorted(group)] for group in groups]


def _join_rewordings(groups: list[list[Numbered]]) -> list[list[Numbered]]:
    """`And your third choice? (optional)` continues the run that stopped at the second."""
    runs: list[list[Numbered]] = []
    for group in groups:
        stopped = (run for run in reversed(runs[-20:]) if run[0].clarity and _lacks(run, group))
        if (
            group[0].rank > 1
            and group[0].clarity
            and (run := next(stopped, None))
            and (run[0].called or group[0].called)
        ):
            run[:] = sorted(run + group, key=lambda each: each.rank)
        else:
            runs.append(group)
    return runs


def _lacks(run: list[Numbered], group: list[Numbered]) -> bool:
    ranks = {each.rank for each in run}
    return group[0].rank - 1 in ranks and ranks.isdisjoint(each.rank for each in group)

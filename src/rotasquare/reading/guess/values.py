"""Guesses what the wish cells mean: ranks or scores, and what words are worth."""

import math
import re
from collections.abc import Sequence

import numpy as np

from rotasquare.model.arrays import Floats, Ints, Mask
from rotasquare.model.errors import InputError
from rotasquare.model.names import fold
from rotasquare.model.spelling import shared_start
from rotasquare.model.words import quoted
from rotasquare.reading.cells import CAPTIONED, is_blank, number, ordinal
from rotasquare.reading.columns import Column
from rotasquare.reading.context import Context, Question, keys
from rotasquare.reading.guess.scales import is_on_a_scale, leaning, scale_of
from rotasquare.reading.mapping import UNSURE, Kind
from rotasquare.reading.parse.amounts import is_veto
from rotasquare.reading.parse.answers import read_rows
from rotasquare.reading.parse.tables import Roles, having
from rotasquare.reading.table import Table
from rotasquare.reading.vocabulary import RANK, SCORE, Words
from rotasquare.reading.wording import RANKS, SCORES, option, titles

MOSTLY = 0.75  # of the lists being 1…k makes the rest mistakes in a ranking, not scores
_UNRANKED = (-99, -9, -1, 99, 999)  # as survey programs mark it
_MEANS = r"\s*(?:[-–=:(]|is|being|for|as|means)\s*(?:the |your )?"
_GOOD = (
    r"(best|most|highest|favou?rite|top|love)\b(?![a-z ]*(\bfirst|\bto\b|[ =]1))"  # not `top 3 (best first)`
)
_HIGH_IS_GOOD = rf"(?i)\b([2-9]|\d\d+){_MEANS}{_GOOD}|\b1{_MEANS}(least|worst|lowest|dislike)\b"
_BURDEN = Words("cost* penalty distance regret kosten coût")
KINDS = {"Ranks: 1 is best": {"kind": "ranks"}, "Scores: more is better": {"kind": "scores"}}


def rough_amount(text: str) -> float:
    """For guessing; NaN where the cell has none."""
    value = number(text)
    return (ordinal(text, any_wording=True) or math.nan) if value is None else value


def holds_words(column: Column, context: Context) -> bool:
    """Whether its cells are steps of a scale that is common, or that the user has given."""
    given = set(map(fold, [*context.mapping.words, *context.mapping.veto]))
    return column.share(lambda text: fold(text) in given or is_on_a_scale(text)) > 0.6


def _rankings(lists: Ints, values: Floats) -> Mask:
    """For each list that tells anything, whether it uses 1…k once each."""
    order = np.lexsort((values, lists))
    _, starts, sizes = np.unique(lists[order], return_index=True, return_counts=True)
    if not len(sizes):
        return np.zeros(0, dtype=bool)
    fits = values[order] == np.arange(len(order)) - np.repeat(starts, sizes) + 1
    whole: Mask = np.logical_and.reduceat(fits, starts)
    return whole[sizes > 1] if (sizes > 1).mean() > 0.5 else whole


def ranking_share(columns: Sequence[Column]) -> float:
    """The share of the first rows that use 1…k once across these columns, zeros aside."""
    grid = np.array([[rough_amount(text) for text in column.cells[:60]] for column in columns]).T
    rows, across = np.nonzero(np.nan_to_num(grid))
    found = _rankings(rows, grid[rows, across])
    return float(found.mean()) if len(found) else 0


def stated_kind(heading: str, columns: Sequence[Column] = ()) -> Kind | None:
    """What the cells (`1st`) or the question (`Rank these`, `5 = best`) say."""
    filled = [column for column in columns[:20] if column.filled]
    if re.search(_HIGH_IS_GOOD, heading) or any(c.share(re.compile(_HIGH_IS_GOOD).match) for c in filled):
        return "scores"
    captions = (CAPTIONED.fullmatch(text) for column in filled for text in column.answers)
    if first := next((leaning(found[2]) for found in captions if found and found[1] == "1"), 0):
        return "ranks" if first > 0 else "scores"
    if filled and all(column.share(lambda text: number(text) is None) > 0.5 for column in filled):
        return "ranks"
    ranks, scores = RANK.within(heading), SCORE.within(heading)
    return None if ranks == scores else "ranks" if ranks else "scores"


def guess_words(table: Table, columns: list[Column], context: Context) -> None:
    """Gives the mapping the worth of each word in columns that mostly hold words."""
    mapping = context.mapping
    given = {word: worth for word, worth in mapping.words.items() if not isinstance(worth, str)}
    texts = dict.fromkeys(text for column in columns for text in dict.fromkeys(column.cells))
    texts = {t: None for t in texts if (is_on_a_scale(t) or not is_blank(t)) and not is_veto(t, context)}
    worded = [text for text in texts if math.isnan(rough_amount(text))]
    filled = [column for column in columns if column.filled]
    in_words = sum(c.share(lambda text: math.isnan(rough_amount(text))) for c in filled) > 0.7 * len(filled)
    known = set(map(fold, given))
    unknown = list({fold(text): text for text in worded if fold(text) not in known}.values()) * in_words
    scale = scale_of([*given, *unknown]) if unknown and len(worded) == len(texts) else None
    if scale and given.items() <= scale.items():
        given, unknown = scale, []
    mapping.words = {**given, **dict.fromkeys((word for word in unknown[:30] if not is_blank(word)), UNSURE)}
    if unknown := [word for word in unknown if not is_blank(word)]:
        example = ",".join(f"{word[:40]}=N" for word in unknown[:8])
        text = f"{table.place()}: it is not known what {quoted(unknown)} under {titles(columns[:3])} should "
        text += "be worth. Give " + option("points", example) + " with a number for each N; more is better. "
        text += "Give " + option("veto") + " for an answer that means never."
        raise context.stop(Question("words", text, {}, keys(columns)))
    if in_words and worded:
        mapping.kind = mapping.kind or "scores"


def guess_kind(table: Table, roles: Roles, context: Context) -> Kind | None:
    """Of the numbers in the value columns. None, with a question, where both fit."""
    values = having(roles, "value")
    heading = values[0].header.replace(roles[values[0]].item or "\0", "")
    if len(values) > 1 and not roles[values[0]].item:
        heading = re.sub(r"\S*$", "", shared_start([column.header for column in values]))
    is_long, stated = len(values) == 1, stated_kind(heading, values)
    doubt = "the numbers could be ranks or scores. Give " + RANKS + " if 1 is best, or "
    if is_long and _BURDEN.within(heading):
        doubt = (
            "less seems to be better here. Give "
            + RANKS
            + " if 1 is best; or make the numbers negative, and give "
        )
    elif is_long and stated == "scores":
        return stated
    else:
        trial = context.trial()
        try:
            _, _, person, wishes = read_rows(table, roles, trial)
        except InputError:
            context.questions = trial.questions  # it may have stopped at one
            raise
        if kind := _evident_kind(*wishes.lists(person), wishes.entries.amount, stated):
            return kind
    text = f"{table.place()}, under {titles(values)}: " + doubt + SCORES + " if more is better."
    context.questions.append(Question("kind", text, KINDS, keys(values)))
    return None


def _evident_kind(lists: Ints, things: int, values: Floats, stated: Kind | None) -> Kind | None:
    given = values != 0
    found = _rankings(lists[given], values[given])
    if not given.any() or (values[given] == 1).all():
        return stated or ("ranks" if given.any() and given.all() else "scores")  # either way the same plan
    if found.mean() >= MOSTLY:  # but with zeros they could be points: 3, 2, 1, 0
        return "ranks" if stated == "ranks" or (stated is None and given.all()) else None
    impossible = (values < 0) | (values > things) | (values != np.rint(values))
    if stated:
        return stated if stated == "scores" or impossible.mean() < 0.1 else None
    if found.mean() >= 0.4 and (len(found) > 4 or (things > 2 and impossible.sum() == 1)):
        return None
    if impossible.any():
        return None if _gapped_ranks(lists, values, things) else "scores"
    # No rank is 0, unless it stands for a blank; then nearly everyone still has a first choice.
    firsts = len(np.unique(lists[values == 1])) / len(found)
    return None if given.all() or (firsts > 0.9 and values.max() > 2 and len(found) > 9) else "scores"


def _gapped_ranks(lists: Ints, values: Floats, things: int) -> bool:
    """Whether ranks remain likely: ties averaged as 1.5, 99 for unranked, or one slip among many ranks."""
    ranked = ~np.isin(values, _UNRANKED)
    if (values[ranked] == 2).any() and _rankings(lists[ranked], values[ranked]).mean() >= MOSTLY:
        return True
    sizes, sums = np.bincount(lists), np.bincount(lists, values)
    averaged = bool((sums == sizes * (sizes + 1) / 2).all() and values.min() >= 1)
    fractional = (values < 1) | (values != np.rint(values))
    return averaged or (not fractional.any() and len(values) > 30 and (values > things).sum() == 1)

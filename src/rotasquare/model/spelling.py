"""Finds names that probably misspell others. They are reported, and never merged."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import SequenceMatcher

from rotasquare.model.names import unaccented

_LABEL = re.compile(r"\d+|\b(?:[a-z]|[ivx]{1,4})\b")
_MOST_COMPARISONS = 20_000


def _letters(text: str) -> str:
    return re.sub(r"[\W_]+", "", text)


def shared_start(texts: Sequence[str]) -> str:
    first, last = min(texts), max(texts)
    return first[
        : next((at for at, (a, b) in enumerate(zip(first, last, strict=False)) if a != b), len(first))
    ]


def _one_slip_apart(one: str, two: str) -> bool:
    """One letter is wrong, missing or extra, or two neighbours are swapped."""
    start = len(shared_start([one, two]))
    one, two = one[start:], two[start:]
    return one[1:] in (two, two[1:]) or two[1:] == one or one[1::-1] + one[2:] == two


def resembles(typed: str, known: str) -> float:
    """From 0 to 1, where 0 says that the two are different names, as `Lab 1` and `Lab 2` are."""
    one, two = unaccented(typed[:100]), unaccented(known[:100])
    if _letters(one) == _letters(two) != "":
        return 1
    if max(one, default="") > "\u2e80":  # in East Asian scripts one character is a whole word
        return 0
    if _letters(_LABEL.sub("", one)) == _letters(_LABEL.sub("", two)):
        return 0
    if len(two) >= 3 and _one_slip_apart(one, two):
        return 0.99
    # Words that both have say nothing: North ward is no slip for South ward.
    shared = set(one.split()) & set(two.split())
    rests = [" ".join(word for word in text.split() if word not in shared) for text in (one, two)]
    if not all(rests):
        return 0.8 if not any(rests) else 0
    stem = len(shared_start(rests))
    inflected = stem >= max(3, min(map(len, rests)) - 1) and max(map(len, rests)) - stem <= 4
    matcher = SequenceMatcher(None, rests[0], rests[1])
    if not inflected and (matcher.quick_ratio() <= 0.75 or matcher.ratio() <= 0.75):
        return 0
    return SequenceMatcher(None, one, two).ratio()


def near_miss(typed: str, known: Iterable[str]) -> str | None:
    """The known name that `typed` evidently misspells."""
    letters = set(unaccented(typed))
    likely = (
        name for name in known if abs(len(name) - len(typed)) <= 6 and len(letters - set(name.casefold())) < 5
    )
    score, name = max(((resembles(typed, name), name) for name in likely), default=(0, ""))
    return name if score else None


def slips(counts: Mapping[str, int]) -> dict[str, str]:
    """For each rare name that evidently misspells a commoner one, that one."""
    rarest = sorted(counts, key=lambda name: -counts[name])[::-1]
    found = {
        name: near_miss(name, [o for o in rarest[at + 1 :] if counts[name] <= max(2, counts[o] // 2)])
        for at, name in enumerate(rarest[: _MOST_COMPARISONS // max(1, len(rarest))])
    }
    return {name: match for name, match in found.items() if match}

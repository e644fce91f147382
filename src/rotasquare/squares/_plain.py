"""The two hot loops, without Numba. `_compiled` gives the same results bit for bit, only faster."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Singles = NDArray[np.float32]
Table = Any  # a flat array of integers; a memoryview is much the quickest to index without Numba

ONE = np.float32(1)
SURE = np.float32(1e13)  # the root of the highest odds, so that no product leaves float32
RESIDUE = np.float32(1e-6)  # of a line's sum: what subtracting one term from it may have lost
SWEEPS_PER_BEAT = 4

VACANT, CLOSED = -1, -2  # a line that the walk may fill, and one that it may not use
VACANCIES, PLACED, RECORD, RANDOM = range(4)  # the walk's counters


def pass_messages(
    lines: NDArray[np.uint32],
    weights: Singles,
    messages: Singles,
    chosen: NDArray[np.bool_],
    line_count: int,
    beats: int,
    slack: np.float32,
    gain: np.float32,
    pivot: np.float32,
    cap: np.float32,
) -> None:
    """Belief propagation in odds: a line tells each triple one over the odds of its rivals.

    Args:
        messages: [family, triple], as square roots. Hard squares need a range that float32 lacks: in a
            narrower one, a grid with a few clashes freezes instead of melting again.
        chosen: is set to the triples whose odds end above 1.
        slack: the odds of leaving a line empty, which is one more rival.
        gain: after each beat a weight changes by at most this fraction.
        pivot: it grows if its triple's odds are above this, and otherwise shrinks.
        cap: weights stay between this and its inverse.
    """
    for _ in range(beats):
        for family in SWEEPS_PER_BEAT * [0, 1, 2]:
            root = _within(messages[family - 1] * messages[family - 2], SURE)
            own = weights * root * root
            sums = np.zeros(line_count, np.float32)
            np.add.at(sums, lines[family], own)
            total = sums.take(lines[family])
            new = ONE / np.sqrt(total - own + total * RESIDUE + slack)
            messages[family] = np.sqrt(new * np.sqrt(new * messages[family]))  # damped by a quarter
        root = _within(_within(messages[0] * messages[1], SURE) * messages[2], SURE)
        odds = weights * root * root
        chosen[:] = odds > ONE
        weights[:] = _within(weights * (ONE + gain * (odds - pivot) / (odds + pivot)), cap)


def _within(numbers: Any, most: np.float32) -> Any:
    return np.minimum(np.maximum(numbers, ONE / most), most)


def walk(
    order: int,
    firsts: Table,
    counts: Table,
    options: Table,
    thirds: Table,
    vacant: Table,
    places: Table,
    counters: Table,
    record: Table,
    offered: Table,
    tries: int,
    uphill: int,
) -> None:
    """Places the `offered` triples that fit, then tries random triples on vacant lines, evicting clashes.

    Line (family, a, b) holds the triple's third coordinate x; its other lines are (family + 1, b, x) and
    (family + 2, x, a). This is one function, so that Numba can compile it as it stands.

    Args:
        options: line l may take the `counts[l]` values from `firsts[l]` on.
        thirds: what each line holds. Its first family is the grid.
        vacant: the vacant lines; `places` says where each stands in it.
        record: is set to the grid before a step down from the fullest so far.
        offered: each is a cell's line × order + a symbol.
        uphill: the chance, out of 2**32, of taking a triple that evicts two.
    """
    vacancies, placed, random = counters[VACANCIES], counters[PLACED], counters[RANDOM]

    def lines_of(line: int, x: int) -> tuple[int, int, int]:
        head = line // order
        family = (head >= order) + 0 + (head >= 2 * order)
        following, last = (0 if family == 2 else family + 1), (2 if family == 0 else family - 1)
        a, b = head - family * order, line - head * order
        return line, (following * order + b) * order + x, (last * order + x) * order + a

    def next_random(state: int) -> int:
        return (state * 0x5DEECE66D + 11) & 0xFFFFFFFFFFFF  # the generator of drand48

    for step in range(-len(offered), tries):
        if step < 0:
            line, x = offered[step] // order, offered[step] % order
        elif vacancies:
            random = next_random(random)
            line = vacant[(random >> 16) * vacancies >> 32]
            random = next_random(random)
            x = options[firsts[line] + ((random >> 16) * counts[line] >> 32)]
        else:
            break
        _, second, third = lines_of(line, x)
        if step < 0 and not thirds[line] == thirds[second] == thirds[third] == VACANT:
            continue
        random = next_random(random)
        down = (thirds[second] != VACANT) & (thirds[third] != VACANT)
        if (down & (random >> 16 >= uphill)) or thirds[second] == CLOSED or thirds[third] == CLOSED:
            continue
        if down and placed > counters[RECORD]:
            counters[RECORD] = placed
            for cell in range(len(record)):
                record[cell] = thirds[cell]
        for clash in (second, third):
            if thirds[clash] != VACANT:
                placed -= 1
                for freed in lines_of(clash, thirds[clash]):
                    thirds[freed], vacant[vacancies], places[freed] = VACANT, freed, vacancies
                    vacancies += 1
        placed += 1
        thirds[line], thirds[second], thirds[third] = x, third % order, line % order
        for taken in (line, second, third):
            vacancies -= 1
            moved = vacant[vacancies]
            vacant[places[taken]], places[moved] = moved, places[taken]
    counters[VACANCIES], counters[PLACED], counters[RANDOM] = vacancies, placed, random

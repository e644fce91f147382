import numpy as np
import pytest

from rotasquare.squares.why_not import smallest_shortage, why_not
from tests.squares.samples import extensions, partial


def square(text):
    return np.array([["ABCDE".find(symbol) for symbol in row] for row in text.split()])


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("A. .B", "In row 1, column 2 can take no symbol."),
        ("A.. .A. ..B", 'In row 3, symbol "A" can go in no column.'),
        ("AB... ..CD. ..DC. ..... ....C", 'In row 1, symbol "C" can go in no column.'),
    ],
)
def test_it_names_the_place_in_the_squares_own_symbols(text, reason):
    assert why_not(square(text), "ABCDE") == reason


def test_every_shortage_is_real():
    sizes = []
    for seed in range(300):
        grid = partial(5, 14, seed)
        if (shortage := smallest_shortage(grid)) is None:
            continue
        held = [(row, column, grid[row, column]) for row, column in np.argwhere(grid >= 0)]
        fitting = [t for t in np.ndindex(5, 5, 5) if all(np.equal(t, other).sum() < 2 for other in held)]
        axis, plane, side, needy, partners = shortage
        assert not [t for t in held if t[axis] == plane and t[side] in needy]
        assert {t[3 - axis - side] for t in fitting if t[axis] == plane and t[side] in needy} == {*partners}
        assert len(partners) < len(needy)
        sizes.append(len(needy))
    assert sizes.count(1) > 5 and sizes.count(2) > 5


def test_forced_cells_explain_most_other_squares():
    grids = [partial(5, 14, seed) for seed in range(900)]
    hidden = [g for g in grids if not smallest_shortage(g) and next(extensions(g, gaps=0), None) is None]
    reasons = [why_not(grid, "ABCDE") for grid in hidden]
    assert sum(reason.startswith("After filling") for reason in reasons) > len(reasons) / 2 > 3


def test_no_obstacle_is_made_up_for_a_square_that_has_none():
    grids = [
        g for seed in range(100) if next(extensions(g := partial(5, 14, seed), gaps=0), None) is not None
    ]
    assert len(grids) > 20 and all(why_not(grid, "ABCDE").startswith("Each row") for grid in grids)

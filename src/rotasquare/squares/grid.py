"""Checks a partial Latin square, and says which triples it still allows."""

from collections.abc import Sized
from typing import Any

import numpy as np

from rotasquare.model.arrays import Ints, Mask
from rotasquare.model.errors import InputError

EMPTY = -1
MAX_ORDER = 300

Cell = tuple[int, int]


def too_large(order: int) -> str:
    return f"the square is too large: its order is {order:,}, and the limit is {MAX_ORDER}."


def checked_grid(given: Any) -> Ints:
    """A copy of a square of symbols from 0 and EMPTY, in which no row or column repeats a symbol."""
    numbers = _square_of_numbers(given)
    order = len(numbers)
    wrong = ~np.isin(numbers, np.arange(EMPTY, order))
    for row, column in np.argwhere(wrong)[:1]:
        raise InputError(
            f"grid[{row}][{column}] is {numbers[row, column]:g}; "
            f"it must be a symbol from 0 to {order - 1}, or {EMPTY} for an empty cell."
        )
    grid: Ints = numbers.astype(np.int64)
    if clash := first_clash(grid):
        first, second = (f"grid[{row}][{column}]" for row, column in clash)
        raise InputError(f"{first} and {second} clash: both hold {grid[clash[0]]}.")
    return grid


def first_clash(grid: Ints) -> tuple[Cell, Cell] | None:
    """The first cell, in reading order, that repeats a symbol of its row or column, after the earlier one."""
    in_column: dict[tuple[int, int], Cell] = {}
    for row, symbols in enumerate(grid.tolist()):
        in_row: dict[int, Cell] = {}
        for column, symbol in enumerate(symbols):
            if symbol == EMPTY:
                continue
            if earlier := in_row.get(symbol) or in_column.get((column, symbol)):
                return earlier, (row, column)
            in_row[symbol] = in_column[column, symbol] = row, column
    return None


def filled_cells(grid: Ints) -> int:
    return int(np.count_nonzero(grid != EMPTY))


def open_lines(grid: Ints) -> Mask:
    """The lines without a triple: [row, column], [column, symbol] and [symbol, row]."""
    lines = np.ones((3, *grid.shape), np.bool_)
    rows, columns = np.nonzero(grid != EMPTY)
    symbols = grid[rows, columns]
    lines[0, rows, columns] = lines[1, columns, symbols] = lines[2, symbols, rows] = False
    return lines


def allowed_triples(grid: Ints) -> Mask:
    """[row, column, symbol]: the triples that clash with nothing in the grid."""
    cells, in_columns, in_rows = open_lines(grid)
    allowed: Mask = cells[:, :, None] & in_columns
    allowed &= np.ascontiguousarray(in_rows.T)[:, None, :]
    return allowed


def _square_of_numbers(given: Any) -> Any:
    if isinstance(given, Sized) and getattr(given, "ndim", None) != 0 and len(given) > MAX_ORDER:
        raise InputError(f"grid: {too_large(len(given))}")
    try:
        numbers = np.ma.filled(given, EMPTY)
    except (ValueError, TypeError, OverflowError):
        raise InputError("grid must be n × n integers, with rows of equal length.") from None
    if numbers.ndim != 2 or len(numbers) != numbers.shape[1] or not numbers.size:
        raise InputError(f"grid must be n × n integers, with n from 1; its shape is {numbers.shape}.")
    if numbers.dtype.kind == "O" and all(map(np.isscalar, numbers.flat)):
        numbers = np.array(numbers.tolist())
    if numbers.dtype.kind not in "iuf":
        raise InputError(
            f"grid must hold only integers: symbols from 0 to {len(numbers) - 1}, "
            f"and {EMPTY} for an empty cell."
        )
    return numbers

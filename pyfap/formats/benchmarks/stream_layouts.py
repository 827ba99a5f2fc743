"""What the lines and the values of a bare stream of numbers show of its layout.

The count of numbers can fit a layout by chance, and a right stream may be wrapped anywhere. So only
a pattern that chance would hardly make counts as evidence.
"""

import math
from typing import NamedTuple

import numpy as np

from pyfap.base.numbers import Array

FEWEST_ROWS = 3  # fewer show any pattern by chance


class Layout(NamedTuple):
    description: str
    remedy: str


MATRIX = Layout("a square matrix", "give --format matrix")
LOWER = Layout("a lower triangle", "give --format lower-triangle")
DCMST = Layout("a list of edges and degree bounds", "give --format dcmst")
LOWER_DIAGONAL = Layout(
    "a lower triangle with its diagonal",
    "remove the diagonal, or add a TSPLIB header with LOWER_DIAG_ROW",
)
UPPER = Layout("an upper triangle", "add a TSPLIB header with UPPER_ROW")
UPPER_DIAGONAL = Layout(
    "an upper triangle with its diagonal", "add a TSPLIB header with UPPER_DIAG_ROW"
)
NUMBERED = Layout(
    "numbered points", "remove the numbers and give --format coordinates, or add a TSPLIB header"
)
EDGES = Layout("a list of edges", "put the header 'from,to,cost' above it and save it as CSV")
COUNTED = Layout("a count of nodes followed by their data", "remove the first line")


def triangle_rows(count: int) -> int | None:
    """The k for which 1 + 2 + ... + k is the count."""
    rows = (math.isqrt(1 + 8 * count) - 1) // 2
    return rows if rows * (rows + 1) // 2 == count else None


def _is_diagonal(values: Array, positions: Array) -> bool:
    """These hold 0, or one number that stands for infinity, and the others mostly do not."""
    diagonal, others = values[positions], np.delete(values, positions)
    if (diagonal != diagonal[0]).any() or 2 * np.count_nonzero(others) <= len(others):
        return False
    return bool(diagonal[0] == 0 or diagonal[0] > 10 * np.abs(others).max())


def triangle_with_diagonal(values: Array) -> Layout | None:
    """By the values alone, however they are wrapped."""
    rows = triangle_rows(len(values)) or 0
    if rows < FEWEST_ROWS:
        return None
    lengths = np.arange(1, rows + 1)
    if _is_diagonal(values, np.cumsum(lengths) - 1):
        return LOWER_DIAGONAL
    if _is_diagonal(values, np.cumsum(lengths[::-1]) - lengths[::-1]):
        return UPPER_DIAGONAL
    return None


def _triangle(widths: list[int], values: Array) -> Layout | None:
    rising = list(range(1, len(widths) + 1))
    if len(widths) < FEWEST_ROWS or widths not in (rising, rising[::-1]):
        return None
    plain, full = (LOWER, LOWER_DIAGONAL) if widths == rising else (UPPER, UPPER_DIAGONAL)
    return full if triangle_with_diagonal(values) == full else plain


def _matrix(widths: list[int], values: Array) -> Layout | None:
    size = math.isqrt(len(values))
    if size < FEWEST_ROWS or size * size != len(values):
        return None
    square, is_lined = values.reshape(size, size), widths == [size] * size
    has_diagonal = _is_diagonal(values, np.arange(size) * (size + 1))
    # Where most costs are the same, symmetry says little.
    is_varied = 2 * np.unique(values, return_counts=True)[1].max() <= len(values)
    if (square == square.T).all() and (has_diagonal or is_varied):
        return MATRIX
    return MATRIX if is_lined and has_diagonal else None


def _list_of_rows(widths: list[int], values: Array) -> Layout | None:
    if len(widths) < FEWEST_ROWS or set(widths) not in ({3}, {4}):
        return None
    rows = values.reshape(len(widths), -1)
    if rows[0, 0] in (0, 1) and (np.diff(rows[:, 0]) == 1).all():
        return NUMBERED
    if widths[0] != 3 or (rows[:, 0] == rows[:, 1]).any():
        return None
    nodes, pairs = np.unique(rows[:, :2]), np.unique(np.sort(rows[:, :2]), axis=0)
    are_numbered = nodes[0] in (0, 1) and (np.diff(nodes) == 1).all()
    is_complete = len(pairs) == math.comb(len(nodes), 2)
    return EDGES if are_numbered and is_complete else None


def _with_header(widths: list[int], values: Array) -> Layout | None:
    size, lines = values[0], len(widths) - 1
    if widths[0] == 2 and size > 0 and size + values[1] == lines and 3 in widths:
        is_dcmst = widths.count(3) == values[1] and widths[1:].count(2) == size
        return DCMST if is_dcmst else None
    if widths[0] != 1 or size < FEWEST_ROWS or size not in (lines, lines + 1):
        return None
    rising = list(range(1, lines + 1))
    is_table = size == lines and set(widths[1:]) in ({2}, {3}, {lines})
    return COUNTED if is_table or widths[1:] in (rising, rising[::-1]) else None


def evident_layout(widths: list[int], values: Array) -> Layout | None:
    """`widths` holds the count of numbers on each line."""
    for test in (_triangle, _matrix, _list_of_rows, _with_header):
        if widths and (layout := test(widths, values)):
            return layout
    return None

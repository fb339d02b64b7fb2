"""The usual edge list: two whole numbers a line. `readers.lists.edges` is the plain twin."""

import numpy as np

from wikirank.kernels.machinery.marks import helper, kernel
from wikirank.kernels.processor import BLOCK_BYTES, decimal, non_digits, trailing_zeros, uint64

DECLINED = -1
SPARE_BYTES = 2 * BLOCK_BYTES

_ZERO, _LF, _CR = b"0\n\r"
#: Any number of so many digits fits an int32.
_MOST_DIGITS = 9


@kernel
def read_pairs(data: np.ndarray, separator: int, columns: np.ndarray, spare: np.ndarray) -> int:
    """Fill both `columns` and return the number of lines, or DECLINED at any other kind of line.

    A line is looked at as one block. The last lines are read from a copy in `spare`, so that their
    blocks too are whole.

    Trusts that `separator` is not a zero byte, that `columns` has two rows of 32 bits or more, and
    that `spare` is SPARE_BYTES zeros. It checks the length of `columns`.
    """
    at, lines = _read_lines(data, len(data) - BLOCK_BYTES, separator, columns, np.int64(0))
    if lines == DECLINED or len(data) == 0:
        return DECLINED
    for place in range(len(data) - at):
        spare[place] = data[at + place]
    return _read_lines(spare, len(data) - at, separator, columns, lines)[1]


@kernel
def _read_lines(
    data: np.ndarray, end: int, separator: int, columns: np.ndarray, lines: int
) -> tuple[int, int]:
    """Those that start before `end`. Returns where the next starts, and how many there now are."""
    at = 0
    while at < end:
        marks = non_digits(data, at)
        gap = at + trailing_zeros(marks)
        stop = at + trailing_zeros(marks & marks - uint64(1))
        if not (_is_usual(data, at, gap) and _is_usual(data, gap + 1, stop)):
            return at, DECLINED
        if data[uint64(gap)] != separator or lines == columns.shape[1]:
            return at, DECLINED
        columns[0, uint64(lines)] = decimal(data, at, gap - at)
        columns[1, uint64(lines)] = decimal(data, gap + 1, stop - gap - 1)
        if data[uint64(stop)] != _LF:
            if data[uint64(stop)] != _CR or data[uint64(stop + 1)] != _LF:
                return at, DECLINED
            stop += 1
        at, lines = stop + 1, lines + 1
    return at, lines


@helper
def _is_usual(data: np.ndarray, start: int, end: int) -> bool:
    """Of the digits of a number. "007" is a name of its own."""
    digits = end - start
    return 0 < digits <= _MOST_DIGITS and (data[uint64(start)] != _ZERO or digits == 1)


@kernel
def mark(numbers: np.ndarray, present: np.ndarray) -> None:
    """`present[numbers] = True`, which NumPy does at a fifth of the speed. Trusts that they fit."""
    for number in numbers:
        present[uint64(number)] = True

"""Sorting the keys of ranks. `ndarray.sort` is the plain twin, and is slow on some processors."""

import numpy as np

from wikirank.kernels.machinery.marks import helper, kernel
from wikirank.kernels.processor import uint64

_DIGIT_BITS = 11
DIGITS = 1 << _DIGIT_BITS

Array = np.ndarray


@kernel
def sort_keys(keys: Array, sorted_bits: int, spare: Array, places: Array) -> None:
    """A radix sort of int64 that all have one sign, and are in the order of their last bits.

    Trusts that `spare` is as long as `keys`, and that `places` has DIGITS + 1 places.
    """
    for shift in range(sorted_bits, 63, 2 * _DIGIT_BITS):
        _sort_by_digit(keys, shift, spare, places)
        _sort_by_digit(spare, min(shift + _DIGIT_BITS, 63), keys, places)


@helper
def _sort_by_digit(keys: Array, shift: int, into: Array, places: Array) -> None:
    for digit in range(DIGITS + 1):
        places[digit] = 0
    for key in keys:
        places[uint64((key >> shift & DIGITS - 1) + 1)] += 1
    for digit in range(DIGITS):
        places[digit + 1] += places[digit]
    for key in keys:
        slot = uint64(key >> shift & DIGITS - 1)
        into[uint64(places[slot])] = key
        places[slot] += 1

"""The lines of ranks.tsv. `Scores.as_lines` is the plain twin, and gives the same bytes.

A rank gets the fewest digits that read back as it, by Giulietti's Schubfach method: scale the rank
and the midpoints to its neighbours by a power of ten, so that one or two whole numbers lie between
those midpoints, and take a multiple of ten if there is one.
"""

import numpy as np

from wikirank.kernels.machinery.marks import helper, kernel
from wikirank.kernels.processor import high_product, int64, uint64

DECLINED = -1
#: The most that a line takes, apart from a name that is text.
MOST_BYTES = 48

_ZERO, _POINT, _E, _MINUS, _TAB, _LF = b"0.e-\t\n"
_FRACTION_BITS = 52
_BIAS = 1023 + _FRACTION_BITS
#: The bits of the least normal float, and of 1.
_LEAST, _ONE = 1 << _FRACTION_BITS, 1023 << _FRACTION_BITS
#: A rank with more zeros after its point is written with an exponent.
_MOST_ZEROS = 5
#: The first 128 bits of each power of ten, rounded up, as two words.
_POWERS = np.array(
    [divmod(-(-(10**n << 128) >> (10**n).bit_length()), 1 << 64) for n in range(325)], uint64
)
_TENS = 10 ** np.arange(19)
_PAIRS = np.frombuffer(b"".join(b"%02d" % number for number in range(100)), np.uint8)

Array = np.ndarray


@kernel
def write_lines(numbers: Array, text: Array, ends: Array, ranks: Array, out: Array) -> int:
    """Returns how many bytes of `out` they take, or DECLINED unless all ranks are ordinary.

    The names are `numbers`, or if that is empty, the spans of `text` between its `ends`. `ranks`
    are the bits of floats, as int64. Ordinary ones are 0, or normal and between 0 and 1.

    Trusts that there is a name for each rank, that numbers are not negative, and that `out` has
    room for `text` and for MOST_BYTES a line.
    """
    at = 0
    for line in range(len(ranks)):
        if len(numbers):
            at = _write_number(int64(numbers[line]), out, at)
        else:
            for place in range(ends[line], ends[line + 1]):
                out[uint64(at)], at = text[uint64(place)], at + 1
        out[uint64(at)], out[uint64(at + 1)] = _TAB, _ZERO
        if ranks[line] and not _LEAST <= ranks[line] < _ONE:
            return DECLINED
        at = _write_rank(ranks[line], out, at + 1) if ranks[line] else at + 2
        out[uint64(at)], at = _LF, at + 1
    return at


@helper
def _write_rank(bits: int, out: Array, at: int) -> int:
    digits, places = _shortest(bits)
    while digits % 10 == 0:
        digits, places = digits // 10, places - 1
    count = _length(digits)
    if places - count <= _MOST_ZEROS:
        out[uint64(at)], out[uint64(at + 1)] = _ZERO, _POINT
        return _write_digits(digits, places, out, at + 2)
    end = _write_digits(digits, count, out, at + 1)
    out[uint64(at)], out[uint64(at + 1)] = out[uint64(at + 1)], _POINT
    end -= count == 1
    out[uint64(end)], out[uint64(end + 1)] = _E, _MINUS
    return _write_number(places - count + 1, out, end + 2)


@helper
def _shortest(bits: int) -> tuple[int, int]:
    """A whole number, and how many places its point must be moved to the left."""
    exponent, fraction = (bits >> _FRACTION_BITS) - _BIAS, bits & _LEAST - 1
    is_uneven = int(fraction == 0 and bits > _LEAST)  # the float below is twice as near
    # These are log10(2), log10(4 / 3) and log2(10), with 22, 22 and 19 bits after the point.
    places = -(exponent * 1262611 - is_uneven * 524031 >> 22)
    shift = exponent + (places * 1741647 >> 19) + 1
    quarters = 4 * (_LEAST | fraction)
    value = _scaled(quarters << shift, places)
    lowest = _scaled(quarters - 2 + is_uneven << shift, places) + (bits & 1)
    highest = _scaled(quarters + 2 << shift, places) - (bits & 1)
    whole = value >> 2
    tens = whole // 10
    if (lowest <= 40 * tens) != (40 * tens + 40 <= highest):
        return tens + (lowest > 40 * tens), places - 1
    if (lowest <= 4 * whole) != (4 * whole + 4 <= highest):
        return whole + (lowest > 4 * whole), places
    return whole + ((value & 3) + (whole & 1) > 2), places  # the nearer, or else the even one


@helper
def _scaled(number: int, power: int) -> int:
    """Times a row of _POWERS, less the last 128 bits. It is made odd if those were not zeros."""
    high, low = _POWERS[uint64(power), 0], _POWERS[uint64(power), 1]
    middle = high * uint64(number)
    rest = middle + high_product(low, uint64(number))
    return int64(high_product(high, uint64(number))) + (rest < middle) | (rest > uint64(1))


@helper
def _length(number: int) -> int:
    count = 16 if number >= _TENS[15] else 1
    while count < len(_TENS) and number >= _TENS[count]:
        count += 1
    return count


@helper
def _write_number(number: int, out: Array, at: int) -> int:
    return _write_digits(number, _length(number), out, at)


@helper
def _write_digits(number: int, count: int, out: Array, at: int) -> int:
    """So many, with leading zeros. They are made from the end, two at a time."""
    rest = uint64(number)
    for place in range(at + count - 2, at - 1, -2):
        pair, rest = uint64(2) * (rest % uint64(100)), rest // uint64(100)
        out[uint64(place)], out[uint64(place + 1)] = _PAIRS[pair], _PAIRS[pair + uint64(1)]
    if count & 1:
        out[uint64(at)] = uint64(_ZERO) + rest
    return at + count

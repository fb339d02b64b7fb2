"""Unpacking a bz2 block, first half: from bits to the rows of its Burrows-Wheeler matrix.

`readers.files.bzip2.block` runs the stages. One that meets anything irregular returns UNUSUAL, and
the standard library judges the block. Unsigned indexes spare Numba's test for negative ones.

The bits may be any. Every stage that takes `windows` trusts that `place` is not negative, and that
SPARE_WINDOWS windows follow the bit `end`, as it looks for the end only now and then.
"""

import numpy as np

from wikirank.kernels.machinery.marks import helper, kernel
from wikirank.kernels.processor import int64, uint64

UNUSUAL = -1

BLOCK_MARK = 0x314159265359
MOST_ROWS = 900_000
MOST_TABLES = 6
LONGEST_CODE = 20
#: Each selector names the Huffman table of this many symbols.
GROUP = 50
#: Codes of up to this many bits are decoded by one look-up.
QUICK_BITS = 10
#: A look-up gives the symbol, shifted by this, and the length of its code.
LENGTH_BITS = 5
#: Symbols 0 and 1 are the digits of a run's length.
RUN_DIGITS = 2
#: Short runs are written as this many rows, whatever their length.
SPARE_ROWS = 4
#: Spare windows after the block's last: more than a group of symbols, or a header, can take.
SPARE_WINDOWS = 64


@helper
def _peek(windows: np.ndarray, place: int, count: int) -> int:
    """The `count` bits at `place`, 32 at most. Window i holds the 64 bits from bit 32 i on."""
    at = uint64(place)
    return int64((windows[at >> uint64(5)] << (at & uint64(31))) >> uint64(64 - count))


@kernel
def find_mark(data: np.ndarray, start: int, in_mark: np.ndarray) -> int:
    """The first bit from `start` on at which a block's mark stands, or UNUSUAL.

    Wherever a mark starts, it covers a pair of bytes whose place is a multiple of 4. `in_mark`
    tells which pairs can be part of one, so that few places need a closer look.

    Trusts that `start` is not negative, and that `in_mark` has an entry for all 65,536 pairs.
    """
    for pair in range(start + 31 >> 5 << 2, len(data) - 1, 4):
        if in_mark[uint64(data[uint64(pair)]) << uint64(8) | uint64(data[uint64(pair + 1)])]:
            for place in range(max(start, 8 * pair - 31), min(8 * pair, 8 * len(data) - 56) + 1):
                bits = 0
                for at in range(place >> 3, (place >> 3) + 7):
                    bits = bits << 8 | int64(data[at])
                if bits >> 8 - (place & 7) & (1 << 48) - 1 == BLOCK_MARK:
                    return place
    return UNUSUAL


@kernel
def read_selectors(windows: np.ndarray, place: int, end: int, tables: int, out: np.ndarray) -> int:
    """Fill `out` with each group's table, from unary move-to-front codes. Returns the new place.

    Trusts that `tables` is at most MOST_TABLES, and that `place` is not beyond `end`.
    """
    order = 0x543210  # four bits a table, the front one lowest
    for group in range(len(out)):
        shift = 0
        while _peek(windows, place, 1):
            place += 1
            shift += 4
            if shift >= 4 * tables:
                return UNUSUAL
        place += 1
        if place > end:
            return UNUSUAL
        table = order >> shift & 15
        order = order >> shift + 4 << shift + 4 | (order & (1 << shift) - 1) << 4 | table
        out[group] = table
    return place


@helper
def _fill_code(lengths: np.ndarray, quick: np.ndarray, codes: np.ndarray) -> bool:
    """Whether the lengths make a complete code, in which any bits are some symbol.

    `codes` gets, in order, where each code ends among all strings of LONGEST_CODE bits, above its
    look-up value. `quick` gets the look-up value of each string of QUICK_BITS bits; or for longer
    codes no length, and the place in `codes` from which to search.
    """
    code = count = 0
    slack = LONGEST_CODE - QUICK_BITS
    for length in range(1, LONGEST_CODE + 1):
        for symbol in range(len(lengths)):
            if lengths[symbol] != length:
                continue
            following = code + (1 << LONGEST_CODE - length)
            if following > 1 << LONGEST_CODE:
                return False
            value = symbol << LENGTH_BITS | length
            codes[count] = following << 32 | value
            for start in range(code + (1 << slack) - 1 >> slack, (following - 1 >> slack) + 1):
                quick[start] = value if length <= QUICK_BITS else count << LENGTH_BITS
            code, count = following, count + 1
    return code == 1 << LONGEST_CODE


@kernel
def read_codes(
    windows: np.ndarray, place: int, end: int, lengths: np.ndarray, quick: np.ndarray,
    codes: np.ndarray,
) -> int:  # fmt: skip
    """Read the Huffman tables, whose lengths come as steps up and down. Returns the new place.

    Trusts that `quick` and `codes` have a row for each table: of 2**QUICK_BITS entries in `quick`,
    and in `codes` of one for each symbol, as `lengths` has. `place` is not beyond `end`.
    """
    for table in range(len(codes)):
        length = _peek(windows, place, 5)
        place += 5
        for symbol in range(len(lengths)):
            while 1 <= length <= LONGEST_CODE and place < end and _peek(windows, place, 1):
                length += 1 - 2 * _peek(windows, place + 1, 1)
                place += 2
            place += 1
            if not 1 <= length <= LONGEST_CODE or place > end:
                return UNUSUAL
            lengths[symbol] = length
        if not _fill_code(lengths, quick[table], codes[table]):
            return UNUSUAL
    return place


@helper
def _move_to_front(front: np.uint64, order: np.ndarray, position: int) -> np.uint64:
    """The list holds eight bytes a word. Its first word, `front`, stays in a register."""
    shift = uint64(position & 7) << uint64(3)
    moved = (uint64(256) << shift) - uint64(1)
    if position < 8:
        return front & ~moved | front << uint64(8) & moved | front >> shift & uint64(255)
    last = uint64(position >> 3)
    word = order[last]
    carry = front >> uint64(56)
    before = uint64(1)
    while before < last:
        carry, order[before] = order[before] >> uint64(56), order[before] << uint64(8) | carry
        before += uint64(1)
    order[last] = word & ~moved | word << uint64(8) & moved | carry
    return front << uint64(8) | word >> shift & uint64(255)


@kernel
def read_rows(
    windows: np.ndarray, place: int, end: int, selectors: np.ndarray, quick: np.ndarray,
    codes: np.ndarray, order: np.ndarray, rows: np.ndarray, counts: np.ndarray,
) -> int:  # fmt: skip
    """Decode the last column of the Burrows-Wheeler matrix. Returns the place where the block ends.

    Each row gets its byte, and above that how often the byte came before. A digit of a run is
    taken as a move of the front byte with a greater count, so no branch depends on which it is.

    Trusts that `selectors`, `quick` and `codes` are as the two stages before have filled them, that
    `order` holds 256 bytes and `counts` 256 zeros, and that `rows` has MOST_ROWS + SPARE_ROWS
    places. As MOST_ROWS is checked, a count and its byte fit 32 bits.
    """
    front, filled, digit = order[0], 0, 0
    last_symbol = codes.shape[1] - 1
    for table in selectors:
        if place > end:
            return UNUSUAL
        for _ in range(GROUP):
            value = int64(quick[table, uint64(_peek(windows, place, QUICK_BITS))])
            if not value & (1 << LENGTH_BITS) - 1:
                bits, at = _peek(windows, place, LONGEST_CODE), value >> LENGTH_BITS
                while codes[table, at] >> 32 <= bits:
                    at += 1
                value = codes[table, at] & 0xFFFF
            place += value & (1 << LENGTH_BITS) - 1
            symbol = value >> LENGTH_BITS
            if symbol == last_symbol:
                return place
            in_run = -int64(symbol < RUN_DIGITS)  # all ones, or none
            count = 1 + (symbol & in_run) << (digit & in_run)
            digit = digit + 1 & in_run
            if filled + count > MOST_ROWS:
                return UNUSUAL
            front = _move_to_front(front, order, symbol - 1 & ~in_run)
            byte = front & uint64(255)
            row = int64(counts[byte]) << 8 | int64(byte)
            counts[byte] += count
            for step in range(SPARE_ROWS):
                rows[uint64(filled + step)] = row + (step << 8)
            if count > SPARE_ROWS:
                for step in range(SPARE_ROWS, count):
                    rows[uint64(filled + step)] = row + (step << 8)
            filled += count
    return UNUSUAL

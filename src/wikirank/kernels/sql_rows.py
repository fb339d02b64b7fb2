"""The rows of an SQL dump, as mysqldump spells them. `readers.wiki.sql.rows` is the plain twin."""

import numpy as np

from wikirank.kernels.machinery.marks import helper, kernel
from wikirank.kernels.processor import (
    BLOCK_BYTES,
    WORD_BYTES,
    decimal,
    differing,
    non_digits,
    outside,
    put_word,
    trailing_zeros,
    uint64,
    word_at,
)

#: What is wanted of a column.
NUMBER, TEXT, NOTHING = range(3)
DECLINED = -1

_OPEN, _CLOSE, _COMMA, _SEMICOLON, _QUOTE, _BACKSLASH, _MINUS, _ZERO, _LF, _CR = b"(),;'\\-0\n\r"
_PERCENT, _UNDERSCORE, _SPACE = b"%_ "
_IN_A_NUMBER = np.isin(np.arange(256), list(b"-+.0123456789e"))
_NULL = np.frombuffer(b"NULL", np.uint8)
_BINARY = np.frombuffer(b"_binary ", np.uint8)
_UNESCAPED = np.frombuffer(bytes.maketrans(b"0bnrtZ", b"\0\b\n\r\t\x1a"), np.uint8)
#: Any number of so many digits fits an int64.
_MOST_DIGITS = 18
#: The last bytes of the data are read one by one, as two blocks may not fit there.
_MARGIN_BYTES = 2 * BLOCK_BYTES + WORD_BYTES

Array = np.ndarray


@kernel
def read_rows(
    data: Array, insert: Array, kinds: Array, numbers: Array, texts: Array, ends: Array
) -> int:
    """Fill a row of `numbers` for each NUMBER column, and of `texts` and `ends` for each TEXT.

    Returns how many rows there are, or DECLINED unless `data` is only rows and the words of
    `insert`, and ends in a line feed. No value may hold one, so every loop stops there.

    Trusts that `insert` is not empty and holds no line feed, and that `numbers` and `ends` are of
    int64. Each row of `texts` is as long as `data`. Each row of `ends` starts with 0, and is one
    longer than those of `numbers`, whose length it checks. The texts need not be valid UTF-8.
    """
    if len(data) == 0 or data[-1] != _LF:
        return DECLINED
    at, rows, is_open = 0, 0, data[0] == _OPEN
    while at < len(data):
        byte = data[uint64(at)]
        if byte == _OPEN and is_open and rows < numbers.shape[1]:
            number = text = 0
            for column in range(len(kinds)):
                if kinds[column] == NUMBER:
                    at, numbers[uint64(number), uint64(rows)] = _number(data, at + 1)
                    number += 1
                elif kinds[column] == TEXT:
                    at, ends[text, rows + 1] = _text(data, at + 1, texts, text, ends[text, rows])
                    text += 1
                else:
                    at = _skip(data, at + 1)
                if at < 0 or data[uint64(at)] != (_COMMA if column + 1 < len(kinds) else _CLOSE):
                    return DECLINED
            is_open = data[uint64(at + 1)] == _COMMA
            if not is_open and data[uint64(at + 1)] != _SEMICOLON:
                return DECLINED
            at, rows = at + 2, rows + 1
            if is_open and number == len(kinds) == 3:
                at, rows = _rows_of_three(data, at, numbers, rows)
        elif byte in (_LF, _CR, _SPACE):
            at += 1
        elif not is_open and _starts(data, at, insert):
            at, is_open = at + len(insert), True
        else:
            return DECLINED
    return rows


@helper
def _rows_of_three(data: Array, at: int, numbers: Array, rows: int) -> tuple[int, int]:
    """Take the rows from `at` on that are three plain numbers, as those of `pagelinks` are.

    A dump has the links to one page together, so most rows differ from the one before only in the
    digits of their first number. Returns where the first other row starts, and how many there are.
    """
    last, most = len(data) - _MARGIN_BYTES, numbers.shape[1]
    one, gap = uint64(1), int(data[uint64(at)] == _LF)  # MariaDB writes a row a line
    while at < last and rows < most:
        start = at + gap + 1
        marks = non_digits(data, start)
        after_first = marks & marks - one
        after_second = after_first & after_first - one
        first, second = trailing_zeros(marks), trailing_zeros(after_first)
        third = trailing_zeros(after_second)
        length = third + gap + 3
        if length > BLOCK_BYTES or max(first, second - first, third - second) > 2 * WORD_BYTES:
            break
        starts = (marks << one | one) & (after_second ^ after_second - one)
        leading_zeros = ~(outside(data, start, _ZERO, _ZERO) | marks >> one)
        is_usual = starts & (marks | leading_zeros) == 0
        is_usual &= (data[uint64(start - 1)] == _OPEN) & (data[uint64(at)] == _LF or not gap)
        is_usual &= data[uint64(start + first)] == data[uint64(start + second)] == _COMMA
        is_usual &= data[uint64(start + third)] == _CLOSE
        if not (is_usual and data[uint64(start + third + 1)] == _COMMA):
            break
        middle = decimal(data, start + first + 1, second - first - 1)
        final = decimal(data, start + second + 1, third - second - 1)
        model, digits = at, (one << uint64(first)) - one << uint64(gap + 1)
        rest = (one << uint64(length)) - one ^ digits
        while True:
            numbers[0, uint64(rows)] = decimal(data, at + gap + 1, first)
            numbers[1, uint64(rows)], numbers[2, uint64(rows)] = middle, final
            at, rows = at + length, rows + 1
            if at >= last or rows >= most or data[uint64(at + gap + 1)] == _ZERO:
                break
            if differing(data, at, model) & rest | non_digits(data, at) & digits:
                break
    return at, rows


@helper
def _digits(data: Array, at: int) -> int:
    """How many digits, at least, stand at `at`."""
    if at + _MARGIN_BYTES >= len(data):
        return 0
    return trailing_zeros(non_digits(data, at) | uint64(1 << BLOCK_BYTES))


@helper
def _plain_bytes(data: Array, at: int) -> int:
    """How many bytes of a string, at least, come before its next quote, backslash or line feed."""
    if at + _MARGIN_BYTES >= len(data):
        return 0
    plain = outside(data, at, _QUOTE, _QUOTE) & outside(data, at, _BACKSLASH, _BACKSLASH)
    return trailing_zeros(~(plain & outside(data, at, _LF, _LF)))


@helper
def _starts(data: Array, at: int, word: Array) -> bool:
    same = 0
    while same < len(word) and data[uint64(at + same)] == word[same]:
        same += 1
    return same == len(word)


@helper
def _number(data: Array, at: int) -> tuple[int, int]:
    """Where it ends, and its value. "007" and "-0" are for the plain reader."""
    negative = data[uint64(at)] == _MINUS
    at = first = at + negative
    digits = min(_digits(data, at), 2 * WORD_BYTES)
    value, at = decimal(data, at, digits) if digits else 0, at + digits
    while uint64(data[uint64(at)] - _ZERO) < 10:
        value, at = value * 10 + data[uint64(at)] - _ZERO, at + 1
    padded = data[uint64(first)] == _ZERO and (at - first > 1 or negative)
    usual = 0 < at - first <= _MOST_DIGITS and not padded
    return at if usual else DECLINED, -value if negative else value


@helper
def _text(data: Array, at: int, texts: Array, text: int, end: int) -> tuple[int, int]:
    """Copy it, without its escapes, to texts[text, end:]. Returns where it ends in both."""
    if data[uint64(at)] != _QUOTE:
        if _starts(data, at, _NULL):
            return at + len(_NULL), end
        if not (_starts(data, at, _BINARY) and data[at + len(_BINARY)] == _QUOTE):
            return DECLINED, end
        at += len(_BINARY)
    at += 1
    while data[uint64(at)] != _QUOTE:
        plain = _plain_bytes(data, at)
        if plain:
            for word in range(0, BLOCK_BYTES, WORD_BYTES):  # what is too much is overwritten
                put_word(texts[text], end + word, word_at(data, at + word))
            at, end = at + plain, end + plain
            continue
        byte = data[uint64(at)]
        if byte == _BACKSLASH:
            at += 1
            byte = _UNESCAPED[data[at]]
            if byte in (_PERCENT, _UNDERSCORE):
                return DECLINED, end  # these two keep their backslash
        if data[uint64(at)] == _LF:
            return DECLINED, end
        texts[uint64(text), uint64(end)] = byte
        at, end = at + 1, end + 1
    return at + 1, end


@helper
def _skip(data: Array, at: int) -> int:
    """Where a value of any type ends."""
    first = at
    while _IN_A_NUMBER[data[uint64(at)]]:
        at += 1 + _digits(data, at + 1)
    if at > first:
        return at
    if data[uint64(at)] != _QUOTE:
        if _starts(data, at, _NULL):
            return at + len(_NULL)
        if not (_starts(data, at, _BINARY) and data[at + len(_BINARY)] == _QUOTE):
            return DECLINED
        at += len(_BINARY)
    at += 1
    while data[uint64(at)] != _QUOTE:
        plain = _plain_bytes(data, at)
        if plain:
            at += plain
            continue
        if data[uint64(at)] == _BACKSLASH:
            at += 1
        if data[uint64(at)] == _LF:
            return DECLINED
        at += 1
    return at + 1

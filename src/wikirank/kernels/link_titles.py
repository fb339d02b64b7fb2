"""From the ordinary targets of links to names, as `readers.wiki.xml.titles` does for any."""

import numpy as np

from wikirank.kernels.machinery.marks import helper, kernel
from wikirank.kernels.processor import int64, uint64

#: What was made of a target: a name, a stand-in for all targets with its prefix, or nothing.
NAME, STAND_IN, UNUSUAL = range(3)
#: A name or a stand-in is at most so many bytes longer than its target.
MOST_GROWTH = 2

_MOST_NAME_BYTES = 255
_SPACE, _UNDERSCORE, _HASH, _COLON, _DOT, _SLASH, _AMPERSAND, _X = b" _#:./&x"
#: Wherever these stand, a link is invalid.
_MARKUP = np.array([byte < 32 or byte in b"<>\x7f" for byte in range(256)])
#: After a "#" these could still make, or spell, a prefix.
_UNUSUAL_IN_SECTION = _MARKUP | np.array([byte in b":%&" for byte in range(256)])


@helper
def _character(text: np.ndarray, at: int) -> tuple[int, int]:
    """The code and the length of a character of valid UTF-8. Codes above 16 bits come as 0."""
    lead = int64(text[uint64(at)])
    if lead < 0x80:
        return lead, 1
    if lead < 0xE0:
        return (lead & 0x1F) << 6 | text[at + 1] & 0x3F, 2
    if lead < 0xF0:
        return (lead & 0xF) << 12 | (text[at + 1] & 0x3F) << 6 | text[at + 2] & 0x3F, 3
    return 0, 4


@helper
def _write(code: int, out: np.ndarray, filled: int) -> int:
    if code < 0x80:
        out[uint64(filled)] = code
        return filled + 1
    if code < 0x800:
        out[filled], out[filled + 1] = 0xC0 | code >> 6, 0x80 | code & 0x3F
        return filled + 2
    out[filled], out[filled + 1] = 0xE0 | code >> 12, 0x80 | code >> 6 & 0x3F
    out[filled + 2] = 0x80 | code & 0x3F
    return filled + 3


@helper
def _has_any(text: np.ndarray, start: int, end: int, table: np.ndarray) -> bool:
    found = False
    for at in range(start, end):
        found |= table[text[uint64(at)]]
    return found


@kernel
def _stand_in(
    text: np.ndarray, start: int, colon: int, end: int, capitals: np.ndarray, out: np.ndarray,
    filled: int,
) -> int:  # fmt: skip
    """Write the prefix, the colon and an "x", if nothing after the colon can matter. Else -1.

    Trusts what `normalise` does, and that `colon` lies between `start` and `end`.
    """
    rest = colon + 1
    while rest < end and text[rest] in (_SPACE, _UNDERSCORE):
        rest += 1
    if rest == end or _has_any(text, rest, end, _MARKUP) or text[rest] == _SLASH:
        return -1
    if not capitals[_character(text, rest)[0]] or text[rest] == _AMPERSAND:
        return -1
    for at in range(start, colon + 1):
        out[filled + at - start] = text[at]
    out[filled + colon + 1 - start] = _X
    return filled + colon + 2 - start


@kernel
def normalise(
    text: np.ndarray, starts: np.ndarray, ends: np.ndarray, capitals: np.ndarray, out: np.ndarray,
    offsets: np.ndarray, kinds: np.ndarray,
) -> None:  # fmt: skip
    """Write what each target makes to `out`, between its `offsets`.

    `capitals` has, for each character that a title keeps as it is, its form at a title's start.
    For the others it has 0.

    Trusts that:
    - each span lies within `text`, and is whole characters of valid UTF-8;
    - `out` has room for all spans and MOST_GROWTH bytes more for each, `kinds` has a place for each
      span, and `offsets` has one more;
    - `capitals` has 65,536 entries, of which the first is 0. Other threads may write it meanwhile,
      but only to turn a 0 into its final value. A stale 0 just leaves a target to the plain rules.
    """
    filled = offsets[0] = 0
    for link in range(len(starts)):
        at, end, first = int64(starts[link]), int64(ends[link]), filled
        after_space, last = False, int64(_SLASH)
        while at < end:
            code, length = _character(text, at)
            if code in (_SPACE, _UNDERSCORE):
                after_space = filled > first
            elif not capitals[uint64(code)] or (code == _DOT and last == _SLASH):
                break
            else:
                out[uint64(filled)] = _UNDERSCORE
                written = code if filled > first else int64(capitals[code])
                filled = _write(written, out, filled + after_space)
                after_space, last = False, code
            at += length
        kind = NAME if first < filled <= first + _MOST_NAME_BYTES else UNUSUAL
        if at < end and text[at] == _COLON and kind == NAME:
            filled = _stand_in(text, int64(starts[link]), at, end, capitals, out, int64(first))
            kind = STAND_IN if filled > first else UNUSUAL
        elif at < end:
            is_section = text[at] == _HASH and last != _AMPERSAND
            if not is_section or _has_any(text, at, end, _UNUSUAL_IN_SECTION):
                kind = UNUSUAL
        filled = first if kind == UNUSUAL else filled
        kinds[link], offsets[link + 1] = kind, filled

"""Find the pages that the anchors in a `<div>` of tidy HTML lead to.

`readers.wiki.html.parser` is the plain twin.

Only the end tags of divs and of a table's parts can end a div in libxml2. So where those nest
properly no tree is needed: a stack of them, three bits each, is enough.
"""

import numpy as np

from wikirank.kernels.machinery.marks import helper, kernel
from wikirank.kernels.processor import int64, uint64

UNUSUAL = -1

_NOTHING, _DIV, _TABLE, _ROWS, _ROW, _CELL, _HEADING_CELL, _ANCHOR, _SCRIPT, _OTHER = range(10)
_KINDS = {
    "a": _ANCHOR, "div": _DIV, "td": _CELL, "tr": _ROW, "th": _HEADING_CELL, "table": _TABLE,
    "tbody": _ROWS, "script": _SCRIPT, "style": _SCRIPT,
}  # fmt: skip
#: The tags that MediaWiki writes, the most frequent first.
_OTHERS = """li span p b br i ul img h2 h3 font small dd dl sup ol h4 hr dt caption center big sub
strong em u s tt code pre h1 h5 h6 cite blockquote strike del ins var abbr q kbd samp dfn bdi ruby
rb rp rt map area form input label"""
_KINDS |= dict.fromkeys(_OTHERS.split(), _OTHER)
#: A name is read as a number in base 36.
_NAMES = np.array([int("1" + name, 36) for name in _KINDS])
_NAME_KINDS = np.array(list(_KINDS.values()))
_HREF = int("1href", 36)
#: The number of a longer name may overflow an int64.
_LONGEST_NAME = 11
_DIGITS = np.array([b"0123456789abcdefghijklmnopqrstuvwxyz".find(byte) for byte in range(256)])
_HEX = np.array([b"0123456789abcdef".find(bytes([byte]).lower()) for byte in range(256)])

_LEVEL_BITS = 3
#: The stack is one int64. With more bits than these in use, another level would overflow it.
_FULL_STACK_BITS = 60
_LESS, _GREATER, _SLASH, _BANG, _DASH, _COLON, _EQUALS, _AMPERSAND = b"<>/!-:=&"
_SPACE, _TAB, _NEWLINE, _QUOTE, _APOSTROPHE = b" \t\n\"'"
_DOT, _HASH, _PERCENT, _BRACKET = b".#%["
_ENDING = np.frombuffer(b".html", np.uint8)


@helper
def _byte(html: np.ndarray, at: int) -> int:
    return int64(html[uint64(at)]) if at < len(html) else 0


@helper
def _find(html: np.ndarray, byte: int, at: int) -> int:
    """The next place of `byte` or of a zero byte, or the end."""
    while at < len(html) and html[uint64(at)] != byte and html[uint64(at)]:
        at += 1
    return at


@helper
def _name(html: np.ndarray, at: int) -> tuple[int, int]:
    """The name at `at` as a number, and where it ends."""
    name, start = 1, at
    while _DIGITS[_byte(html, at)] >= 0:
        name, at = 36 * name + _DIGITS[html[uint64(at)]], at + 1
    return name if at - start <= _LONGEST_NAME else 0, at


@helper
def _stands_at(html: np.ndarray, at: int, word: np.ndarray) -> bool:
    same = 0
    while same < len(word) and _byte(html, at + same) == word[same]:
        same += 1
    return same == len(word)


@kernel
def _write_name(
    html: np.ndarray, at: int, end: int, drop_section: bool, out: np.ndarray, first: int
) -> int:
    """Write the page's name, if `./path/Name.html` has one, and a line end. Returns their end.

    Trusts that a quote stands at `end`, and that `out` has `end - at + 1` bytes from `first` on.
    """
    if html[at] in (_AMPERSAND, _PERCENT):
        return UNUSUAL
    filled = first
    end = end if html[at] == _DOT else at
    while at < end and not (drop_section and html[uint64(at)] == _HASH):
        byte = int64(html[uint64(at)])
        if byte == _AMPERSAND or not _SPACE <= byte < 128:
            return UNUSUAL
        if byte == _PERCENT:
            high, low = _HEX[_byte(html, at + 1)], _HEX[_byte(html, at + 2)]
            byte, at = 16 * high + low, at + 2
            if min(high, low) < 0 or byte < _SPACE:
                return UNUSUAL
        out[uint64(filled)] = byte
        at, filled = at + 1, first if byte == _SLASH else filled + 1
    filled -= len(_ENDING)
    if filled < first or not _stands_at(out, filled, _ENDING):
        filled = first
    out[filled] = _NEWLINE
    return filled + 1


@helper
def _attributes(html: np.ndarray, at: int) -> tuple[int, int, int]:
    """The end of a tag whose attributes all have quotes, and the span of its `href`, or zeros."""
    start = end = 0
    while _byte(html, at) in (_SPACE, _TAB):
        at += 1
        if _DIGITS[_byte(html, at)] < 0:
            continue
        name, at = _name(html, at)
        while _byte(html, at) in (_DASH, _COLON):
            name, at = 0, _name(html, at + 1)[1]
        quote = _byte(html, at + 1)
        if _byte(html, at) != _EQUALS or quote not in (_QUOTE, _APOSTROPHE):
            return UNUSUAL, 0, 0
        closing = _find(html, quote, at + 2)
        if _byte(html, closing) != quote or (name == _HREF and end):
            return UNUSUAL, 0, 0
        if name == _HREF:
            start, end = at + 2, closing
        at = closing + 1
    at += _byte(html, at) == _SLASH
    return at + 1 if _byte(html, at) == _GREATER else UNUSUAL, start, end


@helper
def _comment_end(html: np.ndarray, at: int) -> int:
    """Where the comment whose "<!" is at `at` ends, if its first "--" ends it."""
    if _byte(html, at + 2) != _DASH or _byte(html, at + 3) != _DASH:
        return UNUSUAL
    if _byte(html, at + 4) in (_GREATER, _DASH):
        return UNUSUAL
    at = _find(html, _DASH, at + 4)
    while _byte(html, at) == _DASH and _byte(html, at + 1) != _DASH:
        at = _find(html, _DASH, at + 1)
    return at + 3 if _byte(html, at) == _DASH and _byte(html, at + 2) == _GREATER else UNUSUAL


@helper
def _may_hold(parent: int, kind: int) -> bool:
    if kind in (_CELL, _HEADING_CELL):
        return parent == _ROW
    if kind in (_ROW, _ROWS):
        return parent == _TABLE or (parent == _ROWS and kind == _ROW)
    return True


@kernel
def find_names(html: np.ndarray, drop_section: bool, out: np.ndarray) -> int:
    """Write a line to `out` for each anchor's `href`, and return how many bytes that makes.

    `html` starts with the div. After the div's end there may be only text, comments and end tags.

    Trusts that `out` is as long as `html`: a line is shorter than its anchor. `html` may hold any
    bytes. The lines need not be valid UTF-8, as a percent escape can spell any byte.
    """
    at = filled = stack = script = 0
    while at != UNUSUAL and filled != UNUSUAL:
        at = _find(html, _LESS, at)
        if at == len(html):
            return UNUSUAL if stack else filled
        is_end, is_first = _byte(html, at + 1) == _SLASH, at == 0
        if html[at] == _LESS and _byte(html, at + 1) == _BANG:
            if script:  # "<![CDATA[" is text there, while "<!--" changes where the script ends
                at = at + 2 if _byte(html, at + 2) == _BRACKET else UNUSUAL
            else:
                at = _comment_end(html, at)
            continue
        name, after = _name(html, at + 1 + is_end)
        kind = _NOTHING
        for known in range(len(_NAMES)):
            if _NAMES[known] == name:
                kind = _NAME_KINDS[known]
                break
        if not html[at] or kind == _NOTHING or (script and not (is_end and name == script)):
            return UNUSUAL
        at, start, end = _attributes(html, after)
        if at == UNUSUAL or (at != after + 1 if is_end else not (stack or is_first)):
            return UNUSUAL
        if html[at - 2] == _SLASH and kind not in (_ANCHOR, _OTHER):
            return UNUSUAL
        script = name if kind == _SCRIPT and not is_end else 0
        parent = stack & (1 << _LEVEL_BITS) - 1
        if kind < _ANCHOR and is_end:
            if stack and parent != kind:
                return UNUSUAL
            stack >>= _LEVEL_BITS
        elif kind < _ANCHOR:
            if not _may_hold(parent, kind) or stack >> _FULL_STACK_BITS:
                return UNUSUAL
            stack = stack << _LEVEL_BITS | kind
        elif kind == _ANCHOR and end:
            filled = _write_name(html, int64(start), int64(end), drop_section, out, int64(filled))
    return UNUSUAL

"""Find the ordinary pages of a MediaWiki export, and their fields.

A page is ordinary if it is written just as MediaWiki writes one with a single revision. Matching
that form proves it well-formed, so no XML parser is needed. Other pages are for the plain reader.
"""

import numpy as np
from numpy import ndarray

from wikirank.kernels.machinery.marks import helper, kernel
from wikirank.kernels.processor import int64, uint64

#: No match; as a field's start, no such field; as a page's kind, one for the plain reader.
UNUSUAL = -1
ARTICLE, REDIRECT, NOT_RANKED = range(3)

#: The values of a page. The last two are noted only because they must not come twice.
_FIELDS = ("title", "ns", "id", "redirect", "revision", "time", "model", "text", "size", "unused")
TITLE, NAMESPACE, PAGE_ID, TARGET, REVISION_ID, TIME, MODEL, TEXT, _, UNUSED = range(len(_FIELDS))
FIELDS = len(_FIELDS)

#: The most digits of each number. Calls pass `int64`s, or Numba would compile for each constant.
TIME_DIGITS = 14
REVISION_DIGITS = 12
_ID_DIGITS = 18
_NAMESPACE_DIGITS = 9

#: An ordinary page, a step a line. "?" marks a step that may be absent, and "~" any white space.
_FORM = """\
~<page>~<title>{title}</title>~<ns>{ns}</ns>~<id>{id}</id>~
?<redirect title="{redirect}"~/>~
?<restrictions>{unused}</restrictions>~
<revision>~<id>{revision}</id>~
?<parentid>{unused}</parentid>~
<timestamp>{time}</timestamp>~
?<contributor>~<username>{unused}</username>~<id>{unused}</id>~</contributor>~
?<contributor>~<ip>{unused}</ip>~</contributor>~
?<contributor deleted="deleted"~/>~
?<minor~/>~
?<comment>{unused}</comment>~
?<comment deleted="deleted"~/>~
?<origin>{unused}</origin>~
?<model>{model}</model>~<format>{unused}</format>~
<text
? bytes="{size}"
? sha1="{unused}"
? xml:space="preserve"
? bytes="{size}"
>{text}</text>~
?<sha1>{unused}</sha1>~
?<sha1~/>~
?<model>{model}</model>~<format>{unused}</format>~
</revision>~</page>
"""
#: In STEPS a field is its number above this.
_FIRST_FIELD = 16
_FIELD_BYTES = {name: chr(_FIRST_FIELD + number) for number, name in enumerate(_FIELDS)}
STEPS = np.frombuffer(_FORM.format_map(_FIELD_BYTES).encode(), np.uint8)

_OPTIONAL, _ANY_SPACE, _STEP_END = b"?~\n"
_SPACE, _TAB, _NEWLINE, _QUOTE, _AMPERSAND, _UNDERSCORE, _HASH, _ZERO = b' \t\n"&_#0'
_PAGE_END = np.frombuffer(b"</page>", np.uint8)
_WIKITEXT = np.frombuffer(b"wikitext", np.uint8)
#: Each entity, and after it the byte that it stands for, in a row of eight.
_ENTITIES = np.array([b"&lt;<", b"&gt;>", b'&quot;"', b"&amp;&", b"&#039;'", b"&apos;'"], "S8")
_ENTITY_ROWS = _ENTITIES.view(np.uint8).reshape(-1, 8)
_ENTITY_LENGTHS = np.array([len(entity) - 1 for entity in _ENTITIES])
_NEEDS_NO_CARE = np.array([32 <= byte < 128 and byte not in b'<>&"' for byte in range(256)])
_IN_TIME = np.array([byte in b"-:TZ" for byte in range(256)])
#: The first two bytes of Unicode's spaces, which may stand before "#REDIRECT", and of "＃".
_WIDE_STARTS = (0xC285, 0xC2A0, 0xE19A, 0xE280, 0xE281, 0xE380, 0xEFBC)


@helper
def _stands_at(data: ndarray, at: int, word: ndarray, length: int) -> bool:
    same = 0
    while same < length and at + same < len(data) and data[at + same] == word[same]:
        same += 1
    return same == length


@helper
def _character_length(data: ndarray, at: int) -> int:
    """The length of the UTF-8 of a character beyond ASCII, or 0 if XML does not allow it."""
    lead = int64(data[at])
    length = 2 if lead < 0xE0 else 3 if lead < 0xF0 else 4
    if not 0xC2 <= lead <= 0xF4 or at + length > len(data):
        return 0
    code = lead & 0x7F >> length
    for following in range(at + 1, at + length):
        if data[following] & 0xC0 != 0x80:
            return 0
        code = code << 6 | data[following] & 0x3F
    if length == 3:
        return 3 if 0x800 <= code < 0xD800 or 0xE000 <= code < 0xFFFE else 0
    return length if length == 2 or 0x10000 <= code <= 0x10FFFF else 0


@kernel
def _read_value(data: ndarray, at: int, stop: int, out: ndarray, filled: int) -> tuple[int, int]:
    """Copy up to the byte `stop` and undo entities. Returns the new `at` and `filled`.

    Trusts that `out` is as long as `data`, and that `filled` is not beyond `at`.
    """
    while at < len(data):
        byte = out[uint64(filled)] = data[uint64(at)]
        length = 1
        if not _NEEDS_NO_CARE[byte]:
            if byte == stop:
                return at, filled
            if byte == _AMPERSAND:
                length = 0
                for entity in range(len(_ENTITY_ROWS)):
                    if _stands_at(data, at, _ENTITY_ROWS[entity], _ENTITY_LENGTHS[entity]):
                        length = _ENTITY_LENGTHS[entity]
                        out[filled] = _ENTITY_ROWS[entity, length]
                        break
            elif byte >= 0x80:
                length = _character_length(data, at)
                for following in range(1, length):
                    filled += 1
                    out[filled] = data[at + following]
            elif stop == _QUOTE or byte not in (_NEWLINE, _TAB, _QUOTE):
                length = 0
            if not length:
                break
        at, filled = at + length, filled + 1
    return UNUSUAL, filled


@kernel
def _match_page(data: ndarray, at: int, out: ndarray, starts: ndarray, ends: ndarray) -> int:
    """The end of the ordinary page at `at`. Its values go to `out`, within the page's own span.

    Trusts what `split` does, and that `starts` is all UNUSUAL.
    """
    step, filled = 0, at
    while step < len(STEPS):
        is_optional, began = STEPS[step] == _OPTIONAL, at
        step += is_optional
        while STEPS[step] != _STEP_END:
            wanted = STEPS[step]
            step += 1
            if at == UNUSUAL:
                continue
            if wanted == _ANY_SPACE:
                while at < len(data) and data[at] in (_SPACE, _NEWLINE, _TAB):
                    at += 1
            elif wanted < _SPACE:
                field = wanted - _FIRST_FIELD
                if field != UNUSED and starts[field] != UNUSUAL:
                    return UNUSUAL
                starts[field] = filled
                at, filled = _read_value(data, int64(at), STEPS[step], out, int64(filled))
                ends[field] = filled
            else:
                at = at + 1 if at < len(data) and data[at] == wanted else UNUSUAL
        step += 1
        if at == UNUSUAL:
            if not is_optional:
                return UNUSUAL
            # Rewind. If the step has read a value, no later step matches its tag, so the page is
            # declined.
            at = began
    return at


@kernel
def split(data: ndarray, out: ndarray, bounds: ndarray, starts: ndarray, ends: ndarray) -> int:
    """Cut `data` after each `</page>`, at `bounds`, and return the number of pages.

    Each field's value is `out[starts[page, field] : ends[page, field]]`. A page that is not
    ordinary has no title. If the rows run out, the last is all that is left.

    Trusts that `out` is as long as `data`, that `starts` and `ends` have FIELDS columns and as many
    rows, at least one, and that `bounds` has one place more. A place in `data` must fit their type,
    so that for int32 `data` is shorter than 2 GiB. It may hold any bytes: the values of an ordinary
    page are checked to be valid UTF-8.
    """
    pages = at = bounds[0] = 0
    while at < len(data):
        for field in range(FIELDS):
            starts[pages, field] = ends[pages, field] = UNUSUAL
        end = len(data)
        if pages + 1 < len(starts):
            end = _match_page(data, int64(at), out, starts[pages], ends[pages])
        if end == UNUSUAL:
            starts[pages, TITLE] = ends[pages, TITLE] = UNUSUAL
            while at < len(data) and not _stands_at(data, at, _PAGE_END, len(_PAGE_END)):
                at += 1
            end = min(at + len(_PAGE_END), len(data))
        pages, at = pages + 1, end
        bounds[pages] = at
    return pages


@kernel
def _number(text: ndarray, start: int, end: int, most_digits: int) -> int:
    """The digits as a number. A time must have all of them, and may have marks between.

    Trusts that the span lies within `text`, and that `most_digits` is at most 18, as in an int64.
    """
    number, digits, is_time = 0, 0, most_digits == TIME_DIGITS
    for at in range(start, end):
        if 0 <= text[at] - _ZERO <= 9 and digits < most_digits:
            number, digits = 10 * number + text[at] - _ZERO, digits + 1
        elif not (is_time and _IN_TIME[text[at]]):
            return UNUSUAL
    return number if digits >= (most_digits if is_time else 1) else UNUSUAL


@helper
def _underscore(text: ndarray, start: int, end: int) -> bool:
    """Write a title with underscores. False unless it is words with single spaces between."""
    after_space = True
    for at in range(start, end):
        if text[at] < _SPACE or (after_space and text[at] == _SPACE):
            return False
        after_space = text[at] == _SPACE
        if after_space:
            text[at] = _UNDERSCORE
    return not after_space


@helper
def _may_redirect(text: ndarray, start: int, end: int) -> bool:
    while start < end and text[start] <= _SPACE:
        start += 1
    if start + 1 >= end:
        return False
    return text[start] == _HASH or (int64(text[start]) << 8 | text[start + 1]) in _WIDE_STARTS


@kernel
def classify(
    text: ndarray, starts: ndarray, ends: ndarray, ranked: ndarray, numbers: ndarray
) -> None:
    """Give each page's row of `numbers` its kind, its id, its time and its revision's id.

    The last three are valid only for an ARTICLE or a REDIRECT. Titles get their underscores in
    `text` itself. Trusts that `text`, `starts` and `ends` are as `split` has filled them, and that
    `numbers` has four int64 for each page.
    """
    for page in range(len(starts)):
        start, end, row = starts[page], ends[page], numbers[page]
        row[0] = UNUSUAL
        if not _underscore(text, start[TITLE], end[TITLE]):
            continue
        namespace = _number(text, start[NAMESPACE], end[NAMESPACE], int64(_NAMESPACE_DIGITS))
        is_ranked = False
        for wanted in ranked:
            is_ranked |= wanted == namespace
        if namespace != UNUSUAL and not is_ranked:
            row[0] = NOT_RANKED
        if namespace != 0 or start[TEXT] == end[TEXT]:
            continue
        row[1] = _number(text, start[PAGE_ID], end[PAGE_ID], int64(_ID_DIGITS))
        row[2] = _number(text, start[TIME], end[TIME], int64(TIME_DIGITS))
        row[3] = _number(text, start[REVISION_ID], end[REVISION_ID], int64(REVISION_DIGITS))
        length = end[MODEL] - start[MODEL]
        is_wikitext = length == len(_WIKITEXT) and _stands_at(text, start[MODEL], _WIKITEXT, length)
        if length and not is_wikitext:
            continue
        if min(row[1], row[2], row[3]) == UNUSUAL:
            continue
        if end[TARGET] > start[TARGET]:
            row[0] = REDIRECT
        elif start[TARGET] == UNUSUAL and not _may_redirect(text, start[TEXT], end[TEXT]):
            row[0] = ARTICLE

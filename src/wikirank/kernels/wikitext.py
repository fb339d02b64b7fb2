"""Find the links of wikitext, by the two steps of `readers.wiki.xml.wikitext`, which says why.

Tags come as rows of `tags`: the kind, the length of the name, and the name in lower case.
The private kernels trust what `find_links` does, and that their spans lie within their text.
"""

import numpy as np

from wikirank.kernels.machinery.marks import helper, kernel
from wikirank.kernels.processor import int64, uint64

UNUSUAL = -1

#: Kinds of tag. The first three leave a marker, and the first four have an end tag.
OPAQUE, NESTED, GALLERY, INCLUDE_ONLY, TRANSPARENT = range(5)
_KIND, _LENGTH, _NAME = range(3)
#: `_strip` notes the tags that are never closed as the bits of one int64.
MOST_TAGS = 64

#: Stands where a tag was. No title may hold it.
_MARKER = 0x7F
_LESS, _GREATER, _SLASH, _BANG, _DASH, _PIPE, _NEWLINE, _SPACE = b"<>/!-|\n "
_OPEN, _CLOSE, _OPEN_BRACE, _CLOSE_BRACE = b"[]{}"
_LOWER = np.frombuffer(bytes(range(256)).lower(), np.uint8)
_ENDS_TARGET = np.array([byte in b"[]|" for byte in range(256)])


@helper
def _find(text: np.ndarray, byte: int, at: int, end: int) -> int:
    """The next place of `byte`, or `end`."""
    while at < end and text[uint64(at)] != byte:
        at += 1
    return at


@helper
def _is_twice(text: np.ndarray, byte: int, at: int, end: int) -> bool:
    return at + 1 < end and text[uint64(at)] == byte and text[uint64(at + 1)] == byte


@helper
def _has_name(text: np.ndarray, at: int, end: int, tags: np.ndarray, tag: int) -> bool:
    """Whether the tag's name stands at `at`, and something follows it."""
    length, same = tags[tag, _LENGTH], 0
    if at + length >= end:
        return False
    while same < length and _LOWER[text[uint64(at + same)]] == tags[tag, _NAME + same]:
        same += 1
    return same == length


@kernel
def _opening_tag(text: np.ndarray, at: int, end: int, tags: np.ndarray) -> int:
    """Which tag's name stands at `at`, after a "<"."""
    for tag in range(len(tags)):
        if _has_name(text, at, end, tags, tag):
            after = at + tags[tag, _LENGTH]
            is_empty = text[after] == _SLASH and after + 1 < end and text[after + 1] == _GREATER
            if text[after] <= _SPACE or text[after] == _GREATER or is_empty:
                return tag
    return UNUSUAL


@kernel
def _end_tag(text: np.ndarray, at: int, end: int, tags: np.ndarray, tag: int) -> tuple[int, int]:
    """The start and the end of the tag's next end tag; without one, UNUSUAL and `end`."""
    while at < end:
        at = _find(text, _LESS, at + 1, end)
        if at + 1 < end and text[at + 1] == _SLASH and _has_name(text, at + 2, end, tags, tag):
            after = at + 2 + tags[tag, _LENGTH]
            while after < end and text[after] <= _SPACE:
                after += 1
            if after < end and text[after] == _GREATER:
                return at, after + 1
    return UNUSUAL, end


@kernel
def _note_parts(
    text: np.ndarray, start: int, end: int, kind: int, parts: np.ndarray, waiting: int
) -> int:
    """Put a nested tag's content on the stack `parts`: for a gallery, each line's caption."""
    while start < end and waiting < len(parts):
        stop = end
        if kind == GALLERY:
            stop = _find(text, _NEWLINE, start, end)
            start = _find(text, _PIPE, start, stop) + 1
        parts[waiting, 0], parts[waiting, 1] = start, stop
        start, waiting = stop + 1, waiting + 1
    return waiting


@helper
def _comment_end(text: np.ndarray, at: int, end: int) -> int:
    """The place after the "-->" of the comment whose "!--" is at `at`."""
    at = _find(text, _GREATER, at + 5, end)
    while at < end and not _is_twice(text, _DASH, at - 2, end):
        at = _find(text, _GREATER, at + 1, end)
    return at + 1


@helper
def _ends_in_pipe_template(kept: np.ndarray, first: int, filled: int) -> bool:
    """Whether what ends in "}" ends in "{{!}}", which is how a template writes "|"."""
    if filled - first < 5 or kept[filled - 3] != _BANG or kept[filled - 2] != _CLOSE_BRACE:
        return False
    return _is_twice(kept, _OPEN_BRACE, filled - 5, filled)


@kernel
def _strip(
    text: np.ndarray, at: int, end: int, tags: np.ndarray, kept: np.ndarray, filled: int,
    parts: np.ndarray, waiting: int,
) -> tuple[int, int]:  # fmt: skip
    """Copy a part to `kept`, less its comments and tags. Returns the new `filled` and `waiting`."""
    never_closed, first = 0, filled
    while at < end:
        byte = kept[uint64(filled)] = text[uint64(at)]
        at, filled = at + 1, filled + 1
        if byte == _CLOSE_BRACE and _ends_in_pipe_template(kept, first, filled):
            kept[filled - 5], filled = _PIPE, filled - 4
        if byte != _LESS:
            continue
        if _is_twice(text, _DASH, at + 1, end) and text[at] == _BANG:
            at, filled = _comment_end(text, at, end), filled - 1
            continue
        tag = _opening_tag(text, at, end, tags)
        if tag == UNUSUAL:
            continue
        kind, content = tags[tag, _KIND], _find(text, _GREATER, at, end) + 1
        if content > end or _find(text, _LESS, at, content) < content:
            return UNUSUAL, waiting
        closing = after = content
        if kind != TRANSPARENT and text[content - 2] != _SLASH:
            if never_closed >> tag & 1:
                continue
            closing, after = _end_tag(text, content - 1, end, tags, tag)
        if closing == UNUSUAL and kind != INCLUDE_ONLY:
            never_closed |= 1 << tag  # such tags stay as text
            continue
        if kind in (NESTED, GALLERY):
            waiting = _note_parts(text, content, closing, kind, parts, waiting)
        kept[filled - 1] = _MARKER
        at, filled = after, filled - (kind >= INCLUDE_ONLY)
    return filled, waiting


@kernel
def _note_links(kept: np.ndarray, at: int, end: int, links: np.ndarray, found: int) -> int:
    """Give a column of `links` to each "[[": its target's span, and whether it is closed."""
    while at < end and found < links.shape[1]:
        at = _find(kept, _OPEN, at, end)
        if not _is_twice(kept, _OPEN, at, end):
            at += 1
            continue
        at += 2
        links[0, found] = at
        while at < end and not _ENDS_TARGET[kept[uint64(at)]]:
            at += 1
        links[1, found] = at
        if at + 1 < end and kept[at] == _PIPE and not _is_twice(kept, _OPEN, at + 1, end):
            at += 2  # a label has at least one byte, which may be a bracket
            while at < end and not (
                _is_twice(kept, _CLOSE, at, end) or _is_twice(kept, _OPEN, at, end)
            ):
                at += 1
        links[2, found] = _is_twice(kept, _CLOSE, at, end)
        found += 1
    return found


@kernel
def find_links(
    text: np.ndarray, starts: np.ndarray, ends: np.ndarray, tags: np.ndarray, kept: np.ndarray,
    parts: np.ndarray, links: np.ndarray, counts: np.ndarray,
) -> int:  # fmt: skip
    """Note the links of each page, as places in `kept`, and return how many there are.

    A page's count is UNUSUAL if it has a tag with no ">" of its own, or fills `parts` or `links`.

    Trusts that:
    - the pages' spans lie within `text` and do not overlap, and `kept` is as long as `text`;
    - `tags` has at most MOST_TAGS rows, and `counts` a place for each page;
    - `parts` has two columns and at least one row, and `links` has three rows;
    - a place in `text` fits their type, so that for int32 `text` is shorter than 2 GiB.

    It cuts only at ASCII bytes, so the targets are valid UTF-8 if the pages are.
    """
    found = filled = 0
    for page in range(len(starts)):
        before, waiting = found, int64(1)
        parts[0, 0], parts[0, 1] = starts[page], ends[page]
        while waiting:
            start, end = int64(parts[waiting - 1, 0]), int64(parts[waiting - 1, 1])
            stop, waiting = _strip(text, start, end, tags, kept, int64(filled), parts, waiting - 1)
            found = _note_links(kept, int64(filled), stop, links, int64(found))
            counts[page] = found - before
            if stop == UNUSUAL or waiting == len(parts) or found == links.shape[1]:
                counts[page], found = UNUSUAL, before
                break
            filled = stop
    return found

"""What a page's name may be. Names travel in lines of UTF-8, with tabs between them."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence, Set

from wikirank.readers.records import BadRecord, excerpt

#: For messages.
NAME_RULE = "A name cannot be None, NaN, a list or empty, or hold a tab or line break."
NOT_UTF8 = "is not UTF-8. Name the file's encoding, for example --encoding cp1252."

BREAKS = re.compile(rb"[\t\r\n]")
_PADDED_BREAK = re.compile(rb"\s*%s\s*" % BREAKS.pattern)
#: Matches the text that is no name, for those who check a whole column at once.
NO_NAME_PATTERN = f"^$|{BREAKS.pattern.decode()}"


def is_name(text: bytes) -> bool:
    """For text that is known to be UTF-8."""
    return bool(text) and not BREAKS.search(text)


def is_utf8(text: bytes) -> bool:
    try:
        return text.isascii() or bool(text.decode())
    except UnicodeDecodeError:
        return False


def name_of(page: object) -> str:
    """The name of a page that a caller gave as a Python object."""
    return page.decode() if isinstance(page, bytes) else str(page)


def checked_name(page: object) -> str:
    """Like `name_of`, but raises ValueError if `page` cannot be a page."""
    # This runs for both ends of every link. Plain text and numbers skip the slow tests.
    if type(page) in (str, int) and (name := str(page)) and name.isprintable():
        return name
    if _is_missing(page) or _is_collection(page) or not is_name(name_of(page).encode()):
        raise ValueError(NAME_RULE)
    return name_of(page)


def _is_missing(page: object) -> bool:
    try:
        return page is None or bool(page != page)  # only NaN and its like differ from themselves
    except TypeError:  # pandas.NA
        return True


def _is_collection(page: object) -> bool:
    """Tuples and frozen sets do not count, as networkx has them as nodes."""
    is_mutable_set = isinstance(page, Set) and not isinstance(page, Hashable)
    return is_mutable_set or isinstance(page, list | Mapping)


def page_names(ids: Sequence[bytes], labels: Sequence[bytes]) -> list[bytes]:
    """The labels, unless they mostly repeat, as those of classes do. No two pages get one name.

    >>> page_names([b"1", b"2", b"3", b"4"], [b"Oslo", b"Paris", b"Paris", b""])
    [b'Oslo', b'Paris (2)', b'Paris (3)', b'4']
    """
    one_line_labels = (_PADDED_BREAK.sub(b" ", label.strip()) for label in labels)
    names = [label or id for id, label in zip(ids, one_line_labels, strict=True)]
    counts = Counter(names)
    if len(counts) == len(names):
        return checked_names(names)
    if len(counts) > len(names) / 2:
        pairs = zip(names, ids, strict=True)
        names = [name if counts[name] == 1 else b"%s (%s)" % (name, id) for name, id in pairs]
    return checked_names(names if len(set(names)) == len(names) else list(ids))


def checked_names(names: list[bytes]) -> list[bytes]:
    """For names from a file. Raises BadRecord at the first that is none."""
    for name in names:
        if not is_name(name):
            raise BadRecord(f"a page is named {excerpt(name)}. {NAME_RULE} Rename it.")
        if not is_utf8(name):
            raise BadRecord(f"{excerpt(name)} {NOT_UTF8}")
    return names

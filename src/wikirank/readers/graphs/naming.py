"""The names of pages that have both an id and a label."""

import re
from collections import Counter
from collections.abc import Sequence

from wikirank.readers.names import BREAKS, NAME_RULE, NOT_UTF8, is_name, is_utf8
from wikirank.readers.records import BadRecord, excerpt

_PADDED_BREAK = re.compile(rb"\s*%s\s*" % BREAKS.pattern)


def page_names(ids: Sequence[bytes], labels: Sequence[bytes]) -> list[bytes]:
    """The labels, unless they mostly repeat, as those of classes do. No two pages get one name.

    >>> page_names([b"1", b"2", b"3", b"4"], [b"Oslo", b"Paris", b"Paris", b""])
    [b'Oslo', b'Paris (2)', b'Paris (3)', b'4']
    """
    one_line_labels = (_PADDED_BREAK.sub(b" ", label.strip()) for label in labels)
    names = [label or id for id, label in zip(ids, one_line_labels, strict=True)]
    counts = Counter(names)
    if len(counts) == len(names):
        return checked(names)
    if len(counts) > len(names) / 2:
        pairs = zip(names, ids, strict=True)
        names = [name if counts[name] == 1 else b"%s (%s)" % (name, id) for name, id in pairs]
    return checked(names if len(set(names)) == len(names) else list(ids))


def checked(names: list[bytes]) -> list[bytes]:
    for name in names:
        if not is_name(name):
            raise BadRecord(f"a page is named {excerpt(name)}. {NAME_RULE} Rename it.")
        if not is_utf8(name):
            raise BadRecord(f"{excerpt(name)} {NOT_UTF8}")
    return names

"""Find a block of labels that comes after a list's links, and so beyond the file's head."""

import re
from contextlib import closing
from dataclasses import replace

from wikirank.readers.formats import AFTER_COMMENTS
from wikirank.readers.lists import links
from wikirank.readers.records import Tally
from wikirank.readers.source import Source

_COUNTS = re.compile(AFTER_COMMENTS + rb"(\d{1,18})[ \t,;]+(\d{1,18})[ \t\r]*\n")
_LINK = re.compile(rb"\s*(\d{1,18})[ \t,;]+(\d{1,18})[-+\d.eE \t,;\r]*\n")
_WORDS = rb"[ \t,;][^\n]*[^-+\d.eE\s,;]"
#: The labels of the first two pages, which are numbered from 0 or from 1.
_FIRST_LABELS = re.compile(rb"\n(?:0%s[^\n]*\n1|1%s[^\n]*\n2)[ \t,;]" % (_WORDS, _WORDS))
#: So many links must lie among the pages that the counts declare.
_SAMPLE_LINKS = 1000
_SAMPLE_LABELS = 20
_OVERLAP_BYTES = 1 << 12


def links_before_labels(source: Source, head: bytes) -> tuple[int, int] | None:
    """Where the links start and end, in a text of counts, links by number, and then labels.

    Only if the head bears out the counts is more read, and no further than they allow.
    """
    if not (counts := _COUNTS.match(head)):
        return None
    pages, declared, place = int(counts[1]), int(counts[2]), counts.end()
    for _ in range(_SAMPLE_LINKS):
        if not (link := _LINK.match(head, place)):
            break
        if max(int(link[1]), int(link[2])) > pages:
            return None
        place = link.end()
    if place == counts.end() or pages < 2 or pages + declared > source.text_bytes:
        return None
    offset, lines, tail = 0, 0, b""
    with closing(replace(source, layout=links.LAYOUT).chunks(Tally())) as chunks:
        for chunk in chunks:
            text = tail + chunk
            if found := _FIRST_LABELS.search(text, max(place - 1 - offset + len(tail), 0)):
                start = found.start() + 1
                lines += text.count(b"\n", 0, start) - tail.count(b"\n") - counts[0].count(b"\n")
                fits = 2 * lines >= declared and _are_labels(text[start:] + next(chunks, b""))
                return (counts.end(), offset - len(tail) + start) if fits else None
            offset, tail = offset + len(chunk), chunk[-_OVERLAP_BYTES:]
            if (lines := lines + chunk.count(b"\n")) > 2 * declared + _SAMPLE_LINKS:
                break
    return None


def _are_labels(text: bytes) -> bool:
    """Whether most of the first lines give words to a number, each to another."""
    lines = [line for line in text.split(b"\n", _SAMPLE_LABELS)[:_SAMPLE_LABELS] if line.strip()]
    labels = filter(None, (re.match(rb"(\d+)" + _WORDS, line) for line in lines))
    return len({label[1] for label in labels}) > len(lines) / 2

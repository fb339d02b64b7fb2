"""Doubts that a list's first rows raise. It is ranked all the same, with a warning."""

import re
import unicodedata
from collections import Counter
from itertools import filterfalse

from wikirank.readers.lists.brackets import Row
from wikirank.readers.lists.guessing.adjacency_forms import pages_follow
from wikirank.readers.lists.guessing.sniffing import share
from wikirank.readers.lists.headers import Rows, are_numbers, column
from wikirank.readers.lists.layout import ListLayout
from wikirank.readers.records import Remarks, excerpt

#: So many rows that count up one by one look like numbered labels, not like links.
_LONG_BLOCK = 900
#: Among numbered pages, links with words are strays if fewer than one in so many.
_STRAYS_ONE_IN = 20
#: A first row whose names never recur may be a header, if under one row in so many is like it.
_LONE_ONE_IN = 10
_WHOLE_FLOAT = re.compile(rb"\d{1,15}\.0+|\d(\.\d+)?[eE]\+(0\d|1[0-4])")
_COLUMN_WORDS = re.compile(rb"[A-Za-z_ \x80-\xff]{2,}\d?|[uvwxy]")


def about_edges(
    rows: Rows, pairs: list[tuple[bytes, bytes]], layout: ListLayout, remarks: Remarks
) -> None:
    """`pairs` are the source and the target of each row that has both."""
    if remarks.guessed:
        _doubt_further_columns(rows, layout, remarks)
        # The links that follow so many labels would hide them from the check of the graph.
        if remarks.vertices == "labels" and len(pairs) > _LONG_BLOCK and _count_up(pairs):
            remarks.warnings.append(
                "its first lines look like numbered labels, not like links. If they are, put them "
                "in a file of their own beside the links; else add --format edges"
            )
    _doubt_numbers(pairs, remarks)
    _doubt_spelling({name for pair in pairs for name in pair}, remarks)


def _count_up(pairs: list[tuple[bytes, bytes]]) -> bool:
    ends = (pairs[0][0], pairs[_LONG_BLOCK][0])
    return any(ends == (b"%d" % first, b"%d" % (first + _LONG_BLOCK)) for first in (0, 1))


def _doubt_further_columns(rows: Rows, layout: ListLayout, remarks: Remarks) -> None:
    if layout["link_columns"] != [0, 1] or layout["width"] == 2 or layout["drop"]:
        return
    rows = [names for row in rows if (names := list(filter(None, row)))]
    pages = {name for row in rows for name in row[:2]}
    further = [name for row in rows for name in row[2:]]
    widths = len(set(map(len, rows)) - {1})
    ragged = widths > 2 and layout["separator"] == " "
    ragged = ragged and all(name.isdigit() or name in pages for name in further)
    if widths > 1 and len({row[0] for row in rows}) == len(rows):
        ragged = ragged or any(name in pages for name in further if not name.isdigit())
    if ragged or (pages_follow(rows) and not layout["weighted"]):
        doubt = (
            "links were read from the first two columns; if the others are links too, "
            "add --format adjacency"
        )
        remarks.notes.insert(0, doubt)
        remarks.may_be_adjacency = True
        # Weights and times are numbers too, but are seldom pages, and repeat.
        if ragged or (share(further, pages.__contains__) > 0.5 and len(set(further)) > 1):
            remarks.warnings.append(doubt)


def _doubt_numbers(pairs: list[tuple[bytes, bytes]], remarks: Remarks) -> None:
    names = {name for pair in pairs for name in pair}
    whole = {name for name in names if name.isdigit()}
    if len(whole) == len(names):
        return
    floats = {name: b"%d" % float(name) for name in sorted(filter(_WHOLE_FLOAT.fullmatch, names))}
    twice = [name for name, number in floats.items() if number in whole]
    if twice or (floats and whole and len(floats) + len(whole) == len(names)):
        name = (twice or list(floats))[0]
        remarks.warnings.append(
            f"names are text, so {floats[name].decode()} and {name.decode()} are two pages. If "
            "they are one, save the columns as whole numbers; in pandas, with astype('Int64')"
        )
    odd = [pair for pair in pairs if not whole.issuperset(pair)]
    if remarks.guessed and not floats and len(odd) < len(pairs) / _STRAYS_ONE_IN:
        remarks.warnings.append(
            f"nearly all pages are numbers, but {excerpt(b' '.join(odd[0]))} was read as a link "
            "too. If it is none, remove the line; else add --format edges"
        )


def _doubt_spelling(names: set[bytes], remarks: Remarks) -> None:
    """Accents can be coded in two ways, and so can spaces. Neither shows."""
    for name in sorted(filterfalse(bytes.isascii, names)):
        text = name.decode(errors="replace")
        usual = unicodedata.normalize("NFC", text).replace("\xa0", " ")
        if usual != text and usual.encode() in names:
            remarks.warnings.append(
                f"{text!a} and {usual!a} look alike but are two pages. If they are one, "
                "spell them alike"
            )
            return


def doubt_splitting(rows: list[Row], layout: ListLayout, remarks: Remarks) -> None:
    """For a short adjacency list, in which `Paris, Texas` could be one name or two."""
    seen = Counter(name for page, links, _ in rows for name in [page, *links])
    parts = [name for _, links, _ in rows if len(links) > 1 for name in links]
    plain = layout["style"] == "columns" and not layout["ranks"] and layout["separator"] != ":"
    if plain and parts and not any(seen[name] > 1 or name.isdigit() for name in parts):
        remarks.warnings.append(
            f"targets were split at {layout['between_links']!r}, which gave pages such as "
            f"{excerpt(parts[0])}. Say which is meant with --format adjacency or --format edges"
        )


def doubt_first_row(line: bytes, rows: Rows, layout: ListLayout, remarks: Remarks) -> None:
    """For a list in which no header was found."""
    ends = list(zip(*(column(rows, end) for end in layout["link_columns"]), strict=True))
    if are_numbers(list(ends[0][:1])):
        # pandas numbers columns that have no names.
        doubtful = ends[0] == (b"0", b"1") and len(ends) > 1
        doubtful = doubtful and not any(name.isdigit() for pair in ends[1:] for name in pair)
    else:
        seen = Counter(name for pair in ends for name in pair)
        alone = [all(seen[name] == 1 for name in pair) for pair in ends]
        doubtful = len(rows) > 2 and alone[0] and sum(alone[1:]) < len(rows) / _LONE_ONE_IN
    if doubtful:
        doubt = f"{excerpt(line)} was read as a link; if it is a header, add --header"
        remarks.notes.insert(0, doubt)
        if ends[0] == (b"0", b"1") or all(map(_COLUMN_WORDS.fullmatch, rows[0])):
            remarks.warnings.append(doubt)


def possible_counts(rows: Rows) -> tuple[int, int] | None:
    """The numbers of pages and links, if the first row or two could be that."""
    first = rows[0] + rows[1] if len(rows) > 2 and len(rows[0]) == len(rows[1]) == 1 else rows[0]
    if len(first) == 3 and first[0] == first[1]:  # rows, columns and entries
        first = first[1:]
    if len(rows) < 3 or len(first) != 2 or not all(map(_is_count, first)):
        return None
    pages, links = map(int, first)
    names = {name for row in rows[1:] if len(row) > 1 for name in row[:2]}
    last = pages - (b"0" in names)
    return (pages, links) if all(_is_count(name) and int(name) <= last for name in names) else None


def _is_count(field: bytes) -> bool:
    return field.isdigit() and len(field) < 19

"""Recognise the adjacency lists that have more to them than names in columns."""

import re
from collections import Counter
from itertools import product, takewhile

from wikirank.readers.lists import brackets
from wikirank.readers.lists.guessing.sniffing import share
from wikirank.readers.lists.headers import Rows, are_numbers
from wikirank.readers.lists.layout import ListLayout, plain_layout
from wikirank.readers.lists.lines import split

_DECIMAL = re.compile(rb"\d*\.\d+([eE][-+]?\d+)?|\d+[eE]-\d+")
_PREFIXED_NUMBER = re.compile(rb"([A-Za-z_]+[:=])\d+")
#: With this many rows, the shape alone is evidence, as most targets' own rows come later.
_MANY_ROWS = 20
#: Of those rows, over this share must list several links.
_SEVERAL_LINKS = 0.3


def recognise(lines: list[bytes], insisted: bool) -> ListLayout | None:
    """`insisted`: the user said that this is an adjacency list, so less evidence will do."""
    if not lines:
        return None
    return _in_brackets(lines) or _with_ranks(lines, insisted) or _two_levels(lines, insisted)


def _in_brackets(lines: list[bytes]) -> ListLayout | None:
    lines = lines[:100]
    if share(lines, lambda line: line.rstrip(b',"').endswith((b"]", b"}", b")"))) < 0.5:
        return None
    rows = list(map(brackets.row, lines))
    header = lines[:1] if len(lines) > 1 and not re.search(rb"[\[{(]", lines[0]) else []
    if share(rows[len(header) :], bool) <= 0.5:
        return None
    heads = {row[0] for row in rows if row}
    links = [link for row in rows if row for link in row[1]]
    words = [word for link in links if b" " in link for word in link.split()]
    layout = plain_layout("adjacency", "\t")
    layout["style"] = "brackets"
    layout["headers"] = [line.decode(errors="replace") for line in header]
    layout["between_links"] = " " if _known(words, heads) > 0.5 else ","
    return layout


def _with_ranks(lines: list[bytes], insisted: bool) -> ListLayout | None:
    """`a 0.25 b,c`: a pass's input, with one rank or several before the links."""
    starts = [re.match(rb"([^\t]+)(\t)|([^ ,;|]+)([ ,;|])", line) for line in lines[:2]]
    if not (start := starts[-1]):
        return None
    outer = (start[2] or start[4]).decode()
    heads = {line.partition(outer.encode())[0] for line in lines}
    worded = not any(head[-1:].isdigit() for head in heads)
    if len(heads) < len(lines) or not (worded or _DECIMAL.search(lines[0])):
        return None
    marks = [mark for mark in ",;|" if any(mark.encode() in line for line in lines)]
    inner = next(iter(marks), " ")
    after_ranks = marks[1] if len(marks) > 1 and marks[1] != outer else ""
    if after_ranks:
        lines = [line.replace(after_ranks.encode(), inner.encode()) for line in lines]
    if inner == " " and any(b" " in head for head in heads):
        inner = outer
    fields = (split(line, outer, False)[1:] for line in lines)
    rows = [[name for field in own for name in split(field, inner, False)] for own in fields]
    is_rank = (lambda text: are_numbers([text])) if worded else _DECIMAL.fullmatch
    ranks = min(len(list(takewhile(is_rank, row))) for row in rows)
    links = [name for row in rows for name in row[ranks:] if name]
    if not (ranks and links) or any(map(is_rank, links)):
        return None
    prefixes = {found and found[1] for found in map(_PREFIXED_NUMBER.fullmatch, heads)}
    prefix = (len(prefixes) == 1 and all(map(bytes.isdigit, links)) and prefixes.pop()) or b""
    heads = {head.removeprefix(prefix) for head in heads}
    ragged = len(set(map(len, rows))) > 2
    # A number could be a weight beside a target that pandas wrote as a float, but a word could not.
    enough = 0 if worded else 0.5
    if not (insisted or prefix or ragged or share(links, heads.__contains__) > enough):
        return None
    layout = plain_layout("adjacency", outer)
    layout.update({"between_links": inner, "ranks": ranks, "name_prefix": prefix.decode()})
    layout["after_ranks"] = after_ranks
    return layout


def _two_levels(lines: list[bytes], insisted: bool) -> ListLayout | None:
    """`a: b c` or `a TAB b,c`: one separator after the page, and another between its links."""
    text = b"\n".join(lines)
    outers = [mark for mark in ("\t", ":", "->", " ", ";", "|", ",") if mark.encode() in text]
    inners = [mark for mark in (",", ";", "|", " ") if mark.encode() in text]
    for outer, inner in product(outers, inners):
        quoted = outer in ",;"
        if (outer == inner and not (quoted and b'"' in text)) or (outer != "\t" and b"\t" in text):
            continue
        if _splits_twice(lines, outer, inner, quoted, insisted):
            return plain_layout("adjacency", outer) | {"between_links": inner, "quoted": quoted}
    return None


def _splits_twice(lines: list[bytes], outer: str, inner: str, quoted: bool, insisted: bool) -> bool:
    heads: set[bytes] = set()
    lists: Rows = []
    for line in lines:
        head, *rest = line.split(None, 1) if outer == " " else split(line, outer, quoted)
        if head in heads or len(rest) > 1 or inner.encode() in head:
            return False
        heads.add(head)
        lists += [list(filter(None, split(field, inner, False))) for field in rest]
    links = [link for names in lists for link in names]
    several = share(lists, lambda names: len(names) > 1)
    if not links or not (several or (outer, inner) == (":", " ")):
        return False
    if insisted and outer in "\t:":
        return True
    if (outer, inner) == (":", " ") and all(re.match(rb"\S+:( |$)", line) for line in lines):
        return True
    # No page has the separator in its name, so neither would so many of the targets.
    by_shape = inner != " " and len(lists) >= _MANY_ROWS and several > _SEVERAL_LINKS
    by_shape = by_shape and outer in "\t:" and not any(map(bytes.isdigit, heads))
    return by_shape or _known(links, heads) > 0.5 or (inner != " " and _parts_recur(lists, heads))


def _parts_recur(lists: Rows, heads: set[bytes]) -> bool:
    """For graphs whose targets are mostly dangling, and so have no rows of their own."""
    seen = Counter(link for names in set(map(tuple, lists)) for link in names)
    parts = [link for names in lists if len(names) > 1 for link in names]
    recurring = share(parts, lambda part: part in heads or seen[part] > 1)
    return recurring > 0.5 and not heads.isdisjoint(seen)


def _known(links: list[bytes], heads: set[bytes]) -> float:
    return share(links, lambda link: link in heads or link.isdigit() or link == b"-1")


def are_terminated(rows: Rows) -> bool:
    """Whether -1 ends every row, to mark the end of its links."""
    return bool(rows) and all(len(row) > 1 and row[-1] == b"-1" for row in rows)


def pages_follow(rows: Rows) -> bool:
    """Whether the further columns look like pages, rather than weights or labels."""
    heads = {row[0] for row in rows}
    once_each = len(heads) == len(rows)

    def is_page(name: bytes) -> bool:
        return once_each if name.isdigit() else name in heads

    further = [row[2:] for row in rows if len(row) > 2]
    return share(further, lambda names: all(map(is_page, names))) > 0.5

"""Tell the graph formats that have no mark. Every list passes here, so each test ends early."""

import io
import re
from collections.abc import Iterator
from itertools import islice

from wikirank.readers.formats import AFTER_COMMENTS, starts_with
from wikirank.readers.graphs.grid import is_matrix
from wikirank.readers.records import BadRecord

_UNREAD = {
    "a Graphviz DOT file": rb'(?://[^\n]*\n|\s)*(?:strict\s+)?(?:di)?graph(?:\s+(?:\w+|"[^"]*"))?\s*\{',
    "a DIMACS graph": rb"(?:c(?: [^\n]*)?\r?\n)*p +[a-z]+ +\d+ +\d+\s",
    "a UCINET DL file": rb"\s*dl[\s,]+n[a-z]?\s*=",
    "a GUESS GDF file": rb"nodedef>",
    "a LEDA graph": AFTER_COMMENTS + rb"LEDA\.GRAPH",
    "an Arrow or Feather file": rb"ARROW1\0",
    "a NumPy array": rb"\x93NUMPY",
    "an SQLite database": rb"SQLite format 3\0",
    "an Excel workbook": rb"\xd0\xcf\x11\xe0",
}
#: `id label`, or `n id label` as in Kleinberg's data sets.
LABEL_LINE = re.compile(rb"(?:n\s+)?(\d{1,18})(?:\s*[,;]\s*|\s+)(?![-+\d.\s,;]*$)(.+)")
_SAMPLE_LINES = 1000


def refuse_unread(head: bytes) -> None:
    for what, mark in _UNREAD.items():
        if starts_with(mark)(head):
            raise BadRecord(
                f"this is {what}, which wikirank does not read. "
                "Save the graph as a list of links in CSV, or as GraphML."
            )


def shaped_format(head: bytes, whole: bool, name: str) -> str | None:
    """The formats that only their shape tells from a list of links."""
    if _has_labels(head, whole):
        return "labelled"
    if is_matrix(head, whole):
        return "matrix"
    return "metis" if _is_metis(head, whole, name) else None


def _lines(head: bytes) -> Iterator[bytes]:
    return (line for line in map(bytes.strip, io.BytesIO(head)) if line[:1] not in b"#%")


def _has_labels(head: bytes, whole: bool) -> bool:
    """Perhaps counts, then pages numbered one by one, and then links between the numbers."""
    counts: list[bytes] = []
    labels, last = 0, None
    for line in _lines(head):
        if label := LABEL_LINE.fullmatch(line):
            if int(label[1]) not in ((0, 1) if last is None else (last + 1,)):
                return False
            labels, last = labels + 1, int(label[1])
            if counts and _SAMPLE_LINES <= labels <= int(counts[0]):
                return True
        elif last is None and not counts and re.fullmatch(rb"\d{1,18}([\s,;]+\d{1,18})?", line):
            counts = re.findall(rb"\d+", line)
        else:
            link = re.match(rb"(?:e\s+)?(\d{1,18})[\s,;]+(\d{1,18})\b", line)
            in_range = link and last and max(map(int, link.groups())) <= last
            return bool(in_range) and labels > (1 if counts else 2)
    return bool(counts) and 20 < labels <= int(counts[0])


def metis_header(line: bytes) -> tuple[int, int, int, int] | None:
    """Pages, links, how many numbers precede a page's links, and how many each link takes."""
    found = re.fullmatch(rb"(\d{1,10})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,3}))?)?", line)
    if not found:
        return None
    sizes, page_weights, link_weights = (digit == "1" for digit in f"{int(found[3] or 0):03}")
    before = sizes + (int(found[4] or 1) if page_weights else 0)
    return int(found[1]), int(found[2]), before, 1 + link_weights


def _is_metis(head: bytes, whole: bool, name: str) -> bool:
    """Counts, and then on line n the neighbours of page n, each of which lists n in turn."""
    lines = (line.strip() for line in io.BytesIO(head) if not line.startswith(b"%"))
    if not (header := metis_header(next(filter(None, lines), b""))):
        return False
    pages, links, before, step = header
    rows: list[list[int]] = []
    for line in islice(lines, _SAMPLE_LINES):
        fields = line.split()[before::step]
        if not all(page.isdigit() and len(page) < 11 and 0 < int(page) <= pages for page in fields):
            return False
        rows.append(list(map(int, fields)))
    if re.search(r"\.(graph|metis)(\.\w+)?$", name) and {len(row) for row in rows} - {0, 2, 3}:
        return True
    near = {(page, to) for page, row in enumerate(rows, 1) for to in row if to <= len(rows)}
    if any(page == to or (to, page) not in near for page, to in near):
        return False
    if near and sum(map(len, rows)) == 2 * links and len(rows) >= pages:
        return True
    return len(near) > 10 or (not whole and len(set(map(len, rows))) > 4)

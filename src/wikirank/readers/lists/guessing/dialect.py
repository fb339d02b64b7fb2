"""Work out from its first lines how a list of links is written."""

import io
import re
from collections import Counter
from itertools import islice, takewhile
from typing import NamedTuple

from wikirank.readers.lists import adjacency, columns, headers
from wikirank.readers.lists.guessing import adjacency_forms, head_warnings, refusals
from wikirank.readers.lists.guessing.edge_forms import choose_columns, is_regular
from wikirank.readers.lists.guessing.separators import splitting
from wikirank.readers.lists.guessing.sniffing import share
from wikirank.readers.lists.headers import Rows, are_numbers, column
from wikirank.readers.lists.layout import ListLayout
from wikirank.readers.lists.lines import split
from wikirank.readers.records import UNDIRECTED, BadRecord, Remarks, excerpt
from wikirank.settings import Settings

_SAMPLE_LINES = 1000
#: Further columns are labels, not links, if over this share of the rows has one width.
_SAME_WIDTH = 0.9
#: A list's pages are numbers, which a file of vertices may name, if over this share of them are.
_NUMBERED = 0.9
_KONECT = re.compile(rb"%[ \t]*(sym|asym|bip)\b[^\n]*(?:\n%[ \t]*(\d+) +(\d+) +(\d+)\s*$)?", re.M)
_UNDIRECTED = re.compile(
    rb"^[#%]+\s*(kind:\s*|an?\s+|this is an?\s+)?((un)?weighted,?\s+|simple\s+)?undirected\b", re.I
)
_SNAP_COUNTS = re.compile(rb"#\s*Nodes:\s*(\d+),?\s+Edges:\s*(\d+)", re.IGNORECASE)


def describe(head: bytes, format: str, settings: Settings) -> tuple[ListLayout, Remarks]:
    """How a list is written. `format` may be "auto", or "pages" for a page list."""
    if format == "auto" and settings.columns:
        format = "edges"
    says = declared(head)
    remarks = Remarks(guessed=format == "auto" and not says.is_graph, declared=says.counts)
    text = _sample(head)
    layout, lines = splitting(text, format, settings.separator, remarks)
    layout["weighted"] = settings.weighted
    layout["undirected"] = settings.undirected or (says.undirected and not settings.directed)
    layout["two_sides"] = says.two_sides
    if remarks.guessed:
        remarks.refusal = refusals.not_a_list(lines)

    if layout["style"] == "columns" and not layout["ranks"]:
        lines, rows = _below_header(lines, layout, remarks, settings)
        layout["width"] = max([2, *map(len, rows)])
        if not layout["between_links"]:
            remarks.vertices = refusals.vertices(rows, remarks.column_names)
        if layout["format"] == "auto":
            layout["format"] = "edges" if says.is_graph else _format(rows, layout, remarks)
    if layout["format"] == "edges":
        _describe_edges(lines, rows, layout, remarks, settings)
    else:
        _describe_adjacency(lines, layout, remarks)
    if layout["undirected"] and not settings.undirected:
        remarks.notes.append(UNDIRECTED)
    layout["regular"] = is_regular(layout)
    return layout, remarks


def _sample(head: bytes) -> bytes:
    """The text up to the last of the lines that are looked at."""
    stream = io.BytesIO(head)
    for _ in islice((line for line in stream if line[0] not in b"#%\r\n"), _SAMPLE_LINES):
        pass
    return head[: stream.tell()]


def _below_header(
    lines: list[bytes], layout: ListLayout, remarks: Remarks, settings: Settings
) -> tuple[list[bytes], Rows]:
    """Note the header. Returns the lines below it, as they are and split."""
    rows = [split(line, layout["separator"], layout["quoted"]) for line in lines]
    if settings.header is not None:
        count = min(int(settings.header), len(rows))
    elif layout["format"] == "pages":
        count = headers.count_lines(rows, 1)
    else:
        count = _header_that_columns_name(rows, settings) or headers.count_lines(rows, 2)
    if count:
        header = rows[count - 1]
        remarks.column_names = headers.column_names(header, rows[count:])
        could_be_link = are_numbers(header[:2]) or headers.recur(header[:2], rows, header)
        if settings.header and could_be_link:
            remarks.header_like_a_link = lines[0]
            lines = [headers.MARK + lines[0], *lines[1:]]
    layout["headers"] += [line.decode(errors="replace") for line in lines[:count]]
    return lines[count:], rows[count:]


def _header_that_columns_name(rows: Rows, settings: Settings) -> int:
    if wanted := [name for name in settings.columns or () if isinstance(name, str)]:
        for index, row in enumerate(rows[: headers.MOST_LINES]):
            names = [field.decode(errors="replace") for field in row]
            if any(columns.place_of(name, names) is not None for name in wanted):
                return index + 1
    return 0


def _format(rows: Rows, layout: ListLayout, remarks: Remarks) -> str:
    """Whether plain columns are an edge list or an adjacency list."""
    separator, header = layout["separator"], [name.encode() for name in remarks.column_names]
    rows = [names for row in rows if (names := list(filter(None, row)))]
    ends = headers.named_ends(header)
    if not rows or ends == [1, 0] or (len(header) > 2 and (ends or not header[0])):
        return "edges"
    widths = Counter(map(len, rows))
    if len(widths) > 1 and len({row[0] for row in rows}) == len(rows):
        # In a TSV file of names, rows of many lengths are lists of links, not rows with labels.
        weighted = any(are_numbers(row[2:]) for row in rows)
        named_rows = len(widths) > 2 and separator == "\t" and not weighted
        targets = {name for row in rows for name in row[1:]}
        dangling = share([row[0] for row in rows if len(row) == 1], targets.__contains__) > 0.5
        if named_rows or (dangling and max(widths) == 2):
            return "adjacency"
        if adjacency_forms.pages_follow(rows) or adjacency_forms.are_terminated(rows):
            return "adjacency"

    def is_edge(row: list[bytes]) -> bool:
        if len(row) <= 2:
            return len(row) == 2
        weighted = are_numbers(row[:2]) or are_numbers(row[2:3]) or row[2].startswith(b"{")
        usual_width = widths[len(row)] > _SAME_WIDTH * len(rows)
        labelled = (separator != " " or bool(header)) and usual_width
        return weighted or labelled or row[1] in headers.ARROWS

    # A line or two of prose with a comma in it would pass too.
    prose = len(rows) < 3 and any(field.count(b" ") > 3 for row in rows for field in row[:2])
    if share(rows, is_edge) <= 0.5 or (prose and separator == ","):
        remarks.refusal = remarks.refusal or (
            f"unknown format, starting {excerpt(separator.encode().join(rows[0]))}. If it lists "
            "links, say how with --format edges, --format adjacency or --columns."
        )
    return "edges"


def _describe_edges(
    lines: list[bytes], rows: Rows, layout: ListLayout, remarks: Remarks, settings: Settings
) -> None:
    layout["drop"] = settings.drop_edges
    try:
        choose_columns(rows, layout, remarks, settings)
    except BadRecord as error:
        remarks.refusal = error.problem if lines else None
        return
    names = [name for end in layout["link_columns"] for name in column(rows, end)]
    layout["names_have_spaces"] = any(b" " in name for name in names)
    remarks.numbered = share(names, bytes.isdigit) > _NUMBERED
    if rows and not remarks.refusal:
        refusals.judge_edges(lines, rows, layout, remarks)
        if settings.header is None and not remarks.column_names and not remarks.declared:
            head_warnings.doubt_first_row(lines[0], rows, layout, remarks)
            remarks.possible_counts = head_warnings.possible_counts(rows)


def _describe_adjacency(lines: list[bytes], layout: ListLayout, remarks: Remarks) -> None:
    rows = list(filter(None, (adjacency.row(line, layout) for line in lines[:200])))
    layout["names_have_spaces"] = any(
        b" " in name for row in rows for name in [row[0], *row[1][:1]]
    )
    if layout["format"] == "pages":
        return
    layout["terminated"] = adjacency_forms.are_terminated([[row[0], *row[1]] for row in rows])
    if remarks.guessed and layout["between_links"] and len(rows) == len(lines):
        head_warnings.doubt_splitting(rows, layout, remarks)
    weights = {weight for row in rows for weight in row[2] or ()}
    if weights - {b"1", b"1.0"} and not layout["weighted"]:
        remarks.notes.append(columns.weight_note("the number beside each link", False))
    elif layout["weighted"] and not weights:
        remarks.notes.append(columns.NO_WEIGHTS)


class Declared(NamedTuple):
    #: The comments show that this is a list of links.
    is_graph: bool = False
    undirected: bool = False
    two_sides: bool = False
    #: Pages and links.
    counts: tuple[int, int] | None = None


def declared(head: bytes) -> Declared:
    lines = map(bytes.strip, head[: 1 << 14].split(b"\n"))
    top = takewhile(lambda line: line[:1] in (b"", b"#", b"%"), lines)
    comments = [line for line in top if line]
    if konect := _KONECT.match(b"\n".join(comments)):
        two_sides, counts = konect[1] == b"bip", None
        if konect[2]:
            links, left, right = map(int, konect.groups()[1:])
            counts = (left + right if two_sides else left), links
        return Declared(True, konect[1] != b"asym", two_sides, counts)
    snap = next(filter(None, map(_SNAP_COUNTS.match, comments)), None)
    counts = (int(snap[1]), int(snap[2])) if snap else None
    return Declared(bool(snap), any(map(_UNDIRECTED.match, comments)), False, counts)

"""Whether a list's first rows bear out the reading that was guessed for them."""

import re
from itertools import permutations

from wikirank.readers.lists import columns
from wikirank.readers.lists.guessing import head_warnings
from wikirank.readers.lists.guessing.sniffing import share
from wikirank.readers.lists.headers import DATE, Rows, are_numbers, column
from wikirank.readers.lists.layout import ListLayout
from wikirank.readers.records import Remarks, excerpt

_INSIST = "If it does list links, add --format edges or --format adjacency."
_LOG_LINE = re.compile(
    rb"\[?[\d/-]{8,10}[ T][\d:.,]{8,}\S*\s.{0,40}?\b(TRACE|DEBUG|INFO|WARN(ING)?|ERROR|FATAL)\b"
    rb"|\[?(DEBUG|INFO|WARN(ING)?|ERROR)[\]: ].* .* "
)
_FRACTION = re.compile(rb"-?(\d*[.,]\d*[1-9]\d*|\d(\.\d+)?[eE]-\d+)")
_LITERAL = re.compile(rb"""[\[{][\[{'"\]}]""")
_SIGNS = (b"=", b":", b"-", b">", b"<", b"<-", b"<->", b"|")
_ID_COLUMN = re.compile(r"((page|node|vertex)?[ _-]?(id|name|title|key)|node|vertex|.*:ID.*)", re.I)
#: Text is a log if over this share of its lines have a stamp. A stack trace's lines have none.
_LOG_LINES = 0.1
#: Prose has over so many words a line, and over this share of them in lower case.
_PROSE_WORDS = 3.5
_PROSE_LOWER_CASE = 0.4
#: Two columns may be a link's ends if over this share of the targets are sources too.
_ENDS_OVERLAP = 0.3


def overlap(rows: Rows, source: int, target: int) -> float:
    """The share of the targets that are sources too."""
    sources = set(column(rows, source)) - {b""}
    return share(column(rows, target), sources.__contains__)


def not_a_list(lines: list[bytes]) -> str | None:
    """The refusal of text that no way of splitting would make a graph of."""
    if lines and lines[0].startswith(b"version https://git-lfs"):
        return "this is a Git LFS pointer, not the file itself. Fetch it with `git lfs pull`."
    if share(lines[:100], _LOG_LINE.match) > _LOG_LINES:
        return f"this looks like a log, starting {excerpt(lines[0])}. {_INSIST}"
    return None


def judge_edges(lines: list[bytes], rows: Rows, layout: ListLayout, remarks: Remarks) -> None:
    """Add to the remarks. `rows` are the `lines` below the header, split."""
    source, target = layout["link_columns"]
    if not (pairs := _pairs(rows, layout)):
        return
    if remarks.guessed:
        if share(pairs, lambda pair: pair[1] in _SIGNS) > 0.5:
            remarks.refusal = (
                f"{excerpt(lines[0])} has a sign where a link's target would be. If this is a list "
                "of links, name the source and the target with --columns."
            )
        elif not overlap(rows, source, target):
            remarks.refusal = _what_else(lines, rows, layout, remarks)
    head_warnings.about_edges(rows, pairs, layout, remarks)


def _pairs(rows: Rows, layout: ListLayout) -> list[tuple[bytes, bytes]]:
    sources, targets = (column(rows, end) for end in layout["link_columns"])
    return [pair for pair in zip(sources, targets, strict=True) if all(pair)]


def _what_else(lines: list[bytes], rows: Rows, layout: ListLayout, remarks: Remarks) -> str | None:
    """What a table is whose targets are never sources, if that shows."""
    pairs = _pairs(rows, layout)
    sources, targets = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    names, width = remarks.column_names, layout["width"]
    choose = f"{columns.listed(names, width)} Name the source and the target with --columns."
    once_each = len(set(sources)) == len(sources)
    if share(targets, _FRACTION.fullmatch) > 0.5:
        if width > 2:
            return f"{excerpt(lines[0])} has a fraction where a link's target would be. {choose}"
        return (
            f"this looks like a list of ranks or scores, starting {excerpt(lines[0])}. Give the "
            f"graph as input; ranks go to --start or `wikirank compare`. {_INSIST}"
        )
    if any(share(side, _LITERAL.match) > 0.5 for side in (sources, targets)):
        return (
            f"{excerpt(lines[0])} has brackets where a page would be. "
            "Write each line as a page, a tab, and its links in brackets."
        )
    if columns.is_weight_name(columns.name_of(layout["link_columns"][1], names)):
        return f"its second column holds weights, not a link's target. {choose}"
    if layout["separator"] != "\t" and _is_prose(lines):
        return f"unknown format: this looks like prose, starting {excerpt(lines[0])}. {_INSIST}"
    has_dates = any(share(side, DATE.match) > 0.9 for side in (sources, targets))
    if width > 2 and (has_dates or _other_ends(rows)):
        return f"its first columns do not look like links, as no target is a source. {choose}"
    if names and once_each and _ID_COLUMN.fullmatch(names[layout["link_columns"][0]]):
        return (
            "this looks like a table of pages, not of links. Give the file of links too, or "
            f"instead. {choose}"
        )
    if (names and width > 2 and len(pairs) <= 5) or _words_above_numbers(pairs):
        doubt = "no target is ever a source, so these columns may not be links"
        remarks.warnings.append(f"{doubt}. {choose[:-1]}")
    return None


def _is_prose(lines: list[bytes]) -> bool:
    words = b" ".join(lines).split()
    punctuated = share(lines, lambda line: b", " in line or line.endswith((b".", b"!", b"?")))
    lower_case = share(words, lambda word: word[:1].islower())
    is_wordy = len(words) > _PROSE_WORDS * len(lines)
    return is_wordy and punctuated >= 0.5 and lower_case > _PROSE_LOWER_CASE


def _words_above_numbers(pairs: list[tuple[bytes, bytes]]) -> bool:
    """As in `name,age`, `Ann,31`, `Bo,27`."""
    targets = [target for _, target in pairs]
    return are_numbers(targets[1:]) and not are_numbers(targets[:1]) and len(pairs) > 2


def _other_ends(rows: Rows) -> bool:
    """Whether two columns of names share them as sources and targets do."""
    rows = rows[:200]
    worded = [
        place
        for place in range(min(len(rows[0]), 12))
        if not any(are_numbers([field]) or DATE.match(field) for field in column(rows, place))
    ]
    return any(
        overlap(rows, source, target) > _ENDS_OVERLAP
        and column(rows, source) != column(rows, target)
        for source, target in permutations(worded, 2)
    )


def vertices(rows: Rows, names: list[str]) -> str | None:
    """What `Remarks.vertices` says."""
    ids = column(rows, 0)
    if not rows or len(set(ids)) < len(ids):
        return None
    if all(len(row) == 1 for row in rows):
        return "ids"
    numbers = share(column(rows, 1), lambda field: are_numbers([field]))
    if all(map(bytes.isdigit, ids)) and numbers < 0.5:
        return "labels"
    return "ids" if names and _ID_COLUMN.fullmatch(names[0]) else None

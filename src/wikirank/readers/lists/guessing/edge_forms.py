"""What each column of an edge list means."""

import re

from wikirank.readers.lists import columns, headers
from wikirank.readers.lists.edges import BOTH_WAYS
from wikirank.readers.lists.guessing.refusals import overlap
from wikirank.readers.lists.guessing.sniffing import share
from wikirank.readers.lists.headers import Rows, are_numbers, column
from wikirank.readers.lists.layout import ListLayout
from wikirank.readers.records import Remarks
from wikirank.settings import Settings

_CLICK_TYPES = {b"link", b"external", b"other", b"redlink"}
#: A table without a header is the clickstream if over this share of its rows have that form.
_CLICK_ROWS = 0.9
_DECIMAL_COMMA = re.compile(rb"0,\d+|\d+,(\d{1,2}|\d{4,})|\d{4,},\d+")


def choose_columns(rows: Rows, layout: ListLayout, remarks: Remarks, settings: Settings) -> None:
    """Fill in the layout's columns. `rows` are the first rows below the header."""
    names = remarks.column_names
    usual, evident = usual_ends(names, rows)
    clicks = _click_columns(names, rows)
    if clicks:
        layout["type_column"], count, *usual = clicks
        remarks.kind, evident = "clickstream", True
    choice = columns.choose(names, max(layout["width"], len(names)), settings, usual)
    if clicks and not choice.weight_named:
        choice = choice._replace(weight=count)
    layout["link_columns"] = [choice.source, choice.target]
    remarks.guessed = remarks.guessed and not (evident or choice.ends_named)
    if layout["link_columns"] != [0, 1] and not settings.columns:
        source, target = choice.source + 1, choice.target + 1
        remarks.notes.append(f"links were read from column {source} to column {target}")
    direction = direction_column(rows, choice)
    if not (settings.directed or settings.undirected):
        if direction is not None:
            layout["direction_column"] = direction
            words = {word.lower() for word in column(rows, direction)}
            layout["undirected"] = words <= {*BOTH_WAYS}
        elif set(column(rows, 1)) == {b"--"} and choice.target == 2:
            layout["undirected"] = True
    if choice.weight == direction and not choice.weight_named:
        choice = choice._replace(weight=None)
    _choose_weights(rows, choice, layout, remarks)


def is_regular(layout: ListLayout) -> bool:
    return layout["format"] == "edges" and not (
        layout["drop"]
        or layout["two_sides"]
        or layout["attributes"]
        or layout["decimal_comma"]
        or layout["type_column"] is not None
    )


def usual_ends(names: list[str], rows: Rows) -> tuple[list[int], bool]:
    """The columns to take unless some are named as ends, and whether they surely are links."""
    if rows and all(len(row) > 2 and row[1] in headers.ARROWS for row in rows):
        return [0, 2], True
    first = [1, 2] if names[:1] == [""] and headers.has_index(rows) else [0, 1]
    likely = headers.likely_ends([name.encode() for name in names])
    if likely and (likely == first or not overlap(rows, *first)):
        return likely, likely == first or bool(overlap(rows, *likely))
    return first, False


def _click_columns(names: list[str], rows: Rows) -> list[int] | None:
    """The type, count, source and target of Wikimedia's clickstream, old or new."""
    early = ["type", "n", "prev_title", "curr_title"]
    if set(early) <= set(names):
        return [names.index(name) for name in early]
    fit = share(rows, lambda row: len(row) == 4 and row[2] in _CLICK_TYPES and row[3].isdigit())
    return [2, 3, 0, 1] if fit > _CLICK_ROWS else None


def direction_column(rows: Rows, choice: columns.Choice) -> int | None:
    words = {b"directed", *BOTH_WAYS}
    for place in range(min(max(map(len, rows[:20]), default=0), 30)):
        if place not in (choice.source, choice.target):
            found = {field.lower() for field in column(rows, place)} - {b""}
            if found <= words and found - {b"mutual"}:
                return place
    return None


def _choose_weights(
    rows: Rows, choice: columns.Choice, layout: ListLayout, remarks: Remarks
) -> None:
    values = [] if choice.weight is None else list(filter(None, column(rows, choice.weight)))
    if values and all(value.startswith(b"{") for value in values):
        layout["attributes"] = layout["weighted"]
        if any(b"weight" in field for row in rows for field in row[2:]):
            remarks.notes.append(columns.weight_note("the attribute 'weight'", layout["weighted"]))
        return
    if choice.weight is None or not (values or choice.weight_named):
        if layout["weighted"]:
            remarks.notes.append(columns.NO_WEIGHTS)
        return
    where = columns.label(choice.weight, remarks.column_names)
    may_be_weights = are_numbers(values[:50]) and set(values) != {b"1"}
    if layout["weighted"]:
        layout["weight_column"] = choice.weight
        layout["decimal_comma"] = any(map(_DECIMAL_COMMA.fullmatch, values))
        remarks.notes.append(columns.weight_note(where, True))
    elif not layout["drop"] and (choice.weight_named or may_be_weights):
        remarks.notes.append(columns.weight_note(where, False))

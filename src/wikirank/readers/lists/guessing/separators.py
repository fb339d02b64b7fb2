"""Work out how the lines of a list are split."""

import re

from wikirank.readers.lists import cells
from wikirank.readers.lists.guessing import adjacency_forms
from wikirank.readers.lists.guessing.sniffing import best_fit, share
from wikirank.readers.lists.headers import are_numbers
from wikirank.readers.lists.layout import ListLayout, plain_layout
from wikirank.readers.lists.lines import all_quoted, data_lines, may_be_hash_name, split
from wikirank.readers.records import Remarks, Tally


def splitting(
    text: bytes, format: str, separator: str | None, remarks: Remarks
) -> tuple[ListLayout, list[bytes]]:
    """A layout that says how lines are split, and the lines."""
    lines = list(data_lines(text))
    from_excel = lines[:1] if lines and re.fullmatch(rb"sep=.", lines[0]) else []
    if from_excel:
        separator = separator or chr(lines.pop(0)[-1])
    if format in ("auto", "adjacency"):
        form = adjacency_forms.recognise(lines, insisted=format == "adjacency")
        # A user who names a separator splits with it alone, unless the lines have brackets.
        if form and (separator is None or form["style"] == "brackets"):
            return form, lines
    layout = plain_layout(format, separator or _separator(_without_cell_breaks(text, lines)))
    layout["headers"] = [line.decode(errors="replace") for line in from_excel]
    layout["quoted"] = layout["separator"] not in " \t:" or all_quoted(lines)
    if cells.is_csv(layout):
        joined = Tally()
        text = b"".join(cells.join_rows(text, layout["separator"], joined))
        remarks.broken_rows = bool(joined)
        lines = list(data_lines(text))[len(from_excel) :] if joined else lines
    layout["hash_names"] = _hash_names(text, lines, layout)
    return layout, lines


def _without_cell_breaks(text: bytes, lines: list[bytes]) -> list[bytes]:
    """So that the lines within a quoted cell have no say in the choice of a separator."""
    for separator in ",;":
        joined = Tally()
        whole = b"".join(cells.join_rows(text, separator, joined))
        if joined:
            return list(data_lines(whole))
    return lines


def _separator(lines: list[bytes]) -> str:
    # Judge by the lines that are split by something: a page may stand alone on its line.
    lines = [line for line in map(bytes.strip, lines) if re.search(rb"[\s,;|]", line)]
    spaced = [line.split() for line in lines]
    rows = zip(lines, spaced, strict=True)
    numeric = [line for line, row in rows if row[1:] and are_numbers(row[:2])]
    if len(numeric) > len(lines) / 2:
        return "\t" if all(are_numbers(split(line, "\t", False)[:2]) for line in numeric) else " "
    if share(lines, lambda line: b"\t" in line) >= 0.5:
        return "\t"
    best, fit = best_fit(";|,", lambda mark: share(lines, lambda line: mark.encode() in line), 1)
    two_words = share(spaced, lambda row: len(row) == 2 and not row[0].endswith(best.encode()))
    return best if fit == 1 or fit > max(0.5, two_words) else " "


def _hash_names(text: bytes, lines: list[bytes], layout: ListLayout) -> list[str]:
    """The names such as `#python` that are targets, and so start no comment."""
    if b"#" not in b"".join(lines):
        return []
    separator, quoted = layout["separator"], layout["quoted"]
    links_of: dict[bytes, list[bytes]] = {}
    for line in filter(may_be_hash_name, text.split(b"\n")):
        name, *links = split(line, separator, quoted)
        links_of.setdefault(name, []).extend(links)
    waiting = [name for line in lines for name in split(line, separator, quoted)[1:]]
    found = set()
    while waiting:
        if may_be_hash_name(name := waiting.pop()) and name not in found:
            found.add(name)
            waiting += links_of.get(name, [])
    return sorted(name.decode(errors="replace") for name in found)

"""Part files, which are read like the files beside them."""

from collections.abc import Sequence
from dataclasses import replace

from wikirank.readers.remarks import Remarks
from wikirank.readers.source import Source


def like_its_siblings(source: Source, siblings: Sequence[Source]) -> Source:
    """A part file has no header of its own, and may be too short to show its form."""
    layout = source.layout
    if source.format != "edges" or layout["headers"]:
        return source
    for other in siblings:
        theirs = other.layout
        if other is source or other.remarks.refusal:
            continue
        same_separator = theirs.get("separator") == layout["separator"]
        if other.format == "edges":
            has_header = bool(theirs["headers"]) and theirs["width"] == layout["width"]
            says_more = theirs["link_columns"] != [0, 1] or theirs["weight_column"] is not None
            if same_separator and has_header and (says_more or source.remarks.refusal):
                return replace(source, layout=theirs | {"headers": []}, remarks=Remarks())
        elif other.format == "adjacency":
            short = layout["width"] == 2 or source.remarks.may_be_adjacency
            if same_separator and (short or theirs["ranks"]):
                return replace(source, layout=theirs, remarks=Remarks())
    return source

"""Tell which list or graph format a text has, once it is known to be no wiki's dump."""

import re
from dataclasses import replace

from wikirank.readers import formats
from wikirank.readers.graphs import recognition
from wikirank.readers.graphs.conversion import converted
from wikirank.readers.graphs.trailing_labels import links_before_labels
from wikirank.readers.lists.guessing import dialect
from wikirank.readers.records import BadRecord
from wikirank.readers.source import Source
from wikirank.settings import Settings

_NOT_A_LIST = re.compile(rb"""\s*(<(!|\?xml|html)|\{\s*"|\[\s*[\[{"]|[\[{]\s*\n|%PDF)""", re.I)
_UNKNOWN = (
    "unknown format. wikirank reads Name:<html> lines, static HTML dumps, MediaWiki XML and SQL "
    "dumps, edge and adjacency lists, and the graph formats that --format lists."
)


def graph_source(
    source: Source, head: bytes, whole: bool, format: str, settings: Settings
) -> Source:
    if kind := _graph_format(source, head, whole, format, settings):
        return converted(source, kind, head, settings)
    if format == "auto" and (b"\0" in head[:4096] or _NOT_A_LIST.match(head)):
        raise BadRecord(_UNKNOWN)
    if not whole and b"\n" in head:
        head = head[: head.rfind(b"\n")]
    elif not whole and format == "auto":
        format = "edges"  # one endless line: reading it will name the limit
    layout, remarks = dialect.describe(head, format, settings)
    return replace(source, layout=layout, remarks=remarks)


def _graph_format(
    source: Source, head: bytes, whole: bool, format: str, settings: Settings
) -> str | None:
    if not formats.named(format).split_at:
        return format
    marked = formats.recognised(head, dumps=False)
    if format != "auto":
        return marked if (format, marked) == ("edges", "mtx") else None
    if marked:
        return marked
    recognition.refuse_unread(head)
    if settings.columns or settings.header or settings.drop_edges:  # these speak of a list
        return None
    shaped = recognition.shaped_format(head, whole, source.file.name)
    return shaped or ("labelled" if links_before_labels(source, head) else None)

"""A file of vertices beside its edges, as Common Crawl, Gephi and Graphalytics have them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from wikirank.errors import InputError
from wikirank.readers.graphs.conversion import with_tables
from wikirank.readers.link_table import LinkTable
from wikirank.readers.lists import lines
from wikirank.readers.records import BadRecord, Remarks, Tally
from wikirank.readers.source import Source
from wikirank.settings import Settings

_NAMED_AS_VERTICES = re.compile(r"(node|vert|page)[^/]*(/[^/]*)?$|\.v(\.\w+)?$", re.IGNORECASE)
_LABEL_COLUMNS = ("label", "name", "title", "url")


def joined(sources: list[Source], settings: Settings) -> list[Source]:
    """The same sources, the links first. Tables of vertices add their pages, and may name them."""
    lists = [source for source in sources if source.format == "edges"]
    readable = (source for source in lists if not source.remarks.refusal)
    links = [source for source in readable if source.remarks.vertices != "labels"]
    if not links or len(lists) < len(sources):
        return sources
    numbered = all(source.remarks.numbered for source in links)
    labels = [source for source in lists if numbered and source.remarks.vertices == "labels"]
    ids = [source for source in lists if source not in labels and _lists_pages(source, links[0])]
    # Anything else among them is left for the caller to read or refuse as it is.
    if len(links) + len(labels) + len(ids) < len(sources):
        return sources
    if not labels:
        return links + [_as_page_list(source) for source in ids]
    if ids:
        return sources
    naming = _Naming(labels)
    note = f"its pages are named by {labels[0].file.name}"
    named = []
    for source in links:
        remarks = replace(source.remarks, kind="edges", notes=[note, *source.remarks.notes])
        named.append(with_tables(source, naming.links, remarks, settings))
    pages = [with_tables(source, naming.pages, Remarks("edges"), settings) for source in labels]
    return named + pages


def _lists_pages(source: Source, links: Source) -> bool:
    """Whether a file that is no list of links is a list of the pages of `links`."""
    remarks = source.remarks
    if not (remarks.vertices and remarks.refusal):
        return False
    if remarks.column_names:
        return remarks.column_names != links.remarks.column_names
    return bool(_NAMED_AS_VERTICES.search(source.file.name))


def _as_page_list(source: Source) -> Source:
    layout = source.layout | {"format": "pages", "undirected": False, "regular": False}
    return replace(source, layout=layout, remarks=Remarks(broken_rows=source.remarks.broken_rows))


class _Naming:
    """Reads the files of vertices once, for all the files of edges."""

    def __init__(self, files: list[Source]) -> None:
        self._files = files

    def links(self, source: Source, settings: Settings, tally: Tally) -> Iterator[LinkTable]:
        return self._pages.tables(source, source.chunks(tally), source.layout, tally, 0)

    def pages(self, source: Source, settings: Settings, tally: Tally) -> Iterator[LinkTable]:
        if source is self._files[0]:
            yield self._pages.alone()

    @cached_property
    def _pages(self) -> Any:
        from wikirank.readers.graphs.numbered import NumberedPages

        ids, labels = [], []
        for source in self._files:
            for id, label in _labels(source):
                ids.append(id)
                labels.append(label)
        try:
            return NumberedPages(ids, labels)
        except BadRecord as error:
            raise InputError(f"{self._files[0].file.name}: {error.problem}") from None


def _labels(source: Source) -> Iterator[tuple[bytes, bytes]]:
    layout = source.layout
    names = [name.lower() for name in source.remarks.column_names]
    column = next((names.index(name) for name in _LABEL_COLUMNS if name in names), 1)
    tally = Tally()
    for chunk in source.chunks(tally):
        for line in lines.records(chunk, layout, tally):
            if layout["separator"] == " " and not (names or layout["quoted"]):
                row = line.split(None, 1)
            else:
                row = lines.split(line, layout["separator"], layout["quoted"])
            if any(row):
                yield row[0], row[column] if column < len(row) else b""

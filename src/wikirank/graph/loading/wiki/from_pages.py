"""A wiki's graph from its pages, as XML or HTML. Links wait until every title is known."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from wikirank.graph.gathering import gatherer
from wikirank.graph.links import Links, drained
from wikirank.graph.loading.chunks import ChunkReader, has_kernels
from wikirank.graph.loading.pieces import PageColumns, Piece, as_columns, joined_columns, with_names
from wikirank.graph.loading.wiki.articles import Articles, Titles, drop_dead_links, joined
from wikirank.graph.names import Names, NameTable, name_table
from wikirank.readers import formats
from wikirank.readers.records import DUPLICATE_LINKS, BadRecord, Layout, Tally
from wikirank.readers.source import Source

#: A chunk's `PageColumns`, with the titles' numbers in place of their names.
Numbered = dict[str, np.ndarray]

#: As written and once more resolved, with its part of the titles that come with it.
_BYTES_A_LINK = 25
#: A dump begins with its oldest pages, which have the most links. The first x of it holds about
#: x to this power of them.
_EARLY_LINKS = 0.75


def read(sources: Sequence[Source], reader: ChunkReader, with_redirects: bool) -> Articles:
    table, tally = name_table(reader.compiled), reader.tally
    pieces = _read_pieces(sources, reader, table)

    def column(key: str, kind: type = np.int32) -> np.ndarray:
        return joined([piece[key] for piece in pieces], kind)

    title, is_redirect = column("title"), column("is_redirect", bool)
    targets = column("redirect")[is_redirect]
    titles = Titles.settle(title, column("version"), is_redirect, targets, len(table), tally)
    ids = [titles.greatest(title, column(key)) for key in ("page_id", "wikidata_id")]

    # Repeats are dropped twice, so that a repeated link to a missing page counts as each once.
    written, first = gatherer(False, reader.compiled), 0
    while pieces:
        piece = pieces.popleft()
        own = slice(first, first := first + len(piece["links"]))
        links = Links(np.repeat(title[own], piece["links"]), piece["target"])
        written.add(links.only(np.repeat(titles.is_article[own], piece["links"])))
    resolved = gatherer(False, reader.compiled)
    tally[DUPLICATE_LINKS] += written.count
    for links in drained(list(written.finish(len(table)))):
        tally[DUPLICATE_LINKS] -= len(links.sources)
        resolved.add(drop_dead_links(links.renumbered(titles.ends_at), tally))
    return Articles(*titles.named(Names(table.names()), with_redirects), resolved, *ids)


def _read_pieces(
    sources: Sequence[Source], reader: ChunkReader, table: NameTable
) -> deque[Numbered]:
    pieces, links = deque[Numbered](), 0
    for source in sources:
        for piece in reader.parsed(source, parse):
            ids = table.add(piece.names)
            pieces.append({key: ids.take(places) for key, places in piece.name_columns.items()})
            pieces[-1] |= piece.value_columns
            links += len(pieces[-1]["target"])
            reader.check_memory(links, _BYTES_A_LINK, len(table), reader.share**_EARLY_LINKS)
    return pieces


def parse(chunk: bytes, layout: Layout, tally: Tally, compiled: bool) -> Piece:
    """If `compiled`, kernels read the ordinary pages of XML and HTML, without the GIL."""
    if compiled and layout["format"] == "xml" and has_kernels(layout):
        columns = _compiled_xml(chunk, layout, tally)
    else:
        columns = as_columns(list(formats.read(chunk, layout | {"compiled": compiled}, tally)))
    values = columns._asdict()
    piece = with_names(**{key: values.pop(key) for key in ("title", "redirect", "target")})
    piece.value_columns = values
    return piece


def _compiled_xml(chunk: bytes, layout: Layout, tally: Tally) -> PageColumns:
    from wikirank.graph.loading.wiki import xml_pages

    columns, others = xml_pages.read(chunk, layout, tally)
    if not others:
        return columns
    try:
        return joined_columns(columns, as_columns(list(formats.read(others, layout, tally))))
    except BadRecord:
        # Only the whole chunk gives the error its right place.
        list(formats.read(chunk, layout, Tally()))
        raise

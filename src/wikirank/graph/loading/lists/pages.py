"""A chunk of pages, from HTML, XML or an adjacency list, as a piece."""

from itertools import chain

import numpy as np

from wikirank.graph.loading.pieces import Piece, numbers_or_names, with_names
from wikirank.graph.loading.wiki.page_columns import PageColumns, from_pages, joined
from wikirank.readers import formats
from wikirank.readers.records import BadRecord, Layout, Page, Tally
from wikirank.readers.wiki.namespaces import ARTICLES, ranked


def has_kernels(layout: Layout) -> bool:
    """Whether kernels can read most of such a file, so that threads will do for `parse`."""
    if layout["format"] == "xml":
        return layout["suits_kernels"] and ARTICLES in ranked(layout)
    return layout["format"] == "html"


def parse(chunk: bytes, layout: Layout, tally: Tally, compiled: bool) -> Piece:
    """If `compiled`, kernels read the ordinary pages of XML and HTML, without the GIL."""
    if compiled and layout["format"] == "xml" and has_kernels(layout):
        return _titles(_compiled_xml(chunk, layout, tally))
    pages = list(formats.read(chunk, layout | {"compiled": compiled}, tally))
    is_wiki = layout["format"] == "xml" or layout.get("rules") == "wiki"
    return _titles(from_pages(pages)) if is_wiki else _pages(pages)


def _pages(pages: list[Page]) -> Piece:
    links = [page.links for page in pages]
    piece = numbers_or_names(page=[page.name for page in pages], target=list(chain(*links)))
    piece.name_columns["source"] = np.repeat(
        piece.name_columns["page"], np.fromiter(map(len, links), np.intp)
    )
    if any(page.weights for page in pages):
        weights = chain.from_iterable(page.weights or [1.0] * len(page.links) for page in pages)
        piece.value_columns["weight"] = np.fromiter(weights, float)
    return piece


def _titles(columns: PageColumns) -> Piece:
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
        return joined(columns, from_pages(list(formats.read(others, layout, tally))))
    except BadRecord:
        # Only the whole chunk gives the error its right place.
        list(formats.read(chunk, layout, Tally()))
        raise

"""A graph that has been read, as the input of a run."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from wikirank.graph import Graph
from wikirank.graph.finding import are_pages
from wikirank.graph.links import BAND_PAGES
from wikirank.readers import formats
from wikirank.readers.inputs import Inputs
from wikirank.readers.link_table import LinkTable
from wikirank.readers.lists import links
from wikirank.readers.records import Remarks, Tally
from wikirank.readers.source import Source
from wikirank.storage import File


def as_input(graph: Graph, file: File) -> Inputs:
    """`file` stands for the graph in messages and records. The mrjob runners read its links."""
    reading = graph.reading
    source = Source(
        file,
        links.layout(graph.is_weighted) | {"names_have_spaces": reading.names_have_spaces},
        tables=partial(link_tables, graph),
        text_bytes=(graph.page_count + graph.link_count) * formats.named("edges").text_a_link,
        remarks=Remarks(kind="graph", numbered=reading.names_may_be_numbers),
    )
    inputs = Inputs((source,), "links", None, Tally(), weighted=graph.is_weighted, graph=graph)
    return replace(inputs, are_pages=partial(are_pages, graph))


def link_tables(graph: Graph, tally: Tally) -> Iterator[LinkTable]:
    """A table for each band of the pages, with their links."""
    for band, (sources, targets, weights) in enumerate(graph.links_by_source()):
        own = np.arange(band * BAND_PAGES, min((band + 1) * BAND_PAGES, graph.page_count))
        pages = np.union1d(own, targets)
        ends = (pages.searchsorted(end).astype(np.int32) for end in (sources, targets))
        yield LinkTable(graph.names.take(pages), next(ends), next(ends), weights)

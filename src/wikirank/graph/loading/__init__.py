"""From any input to a `Graph`. Chunks are parsed on all cores, and their links gathered."""

import numpy as np

from wikirank.graph import Graph
from wikirank.graph.links import Gatherer
from wikirank.graph.loading.chunks import ChunkReader
from wikirank.graph.loading.lists import read_lists
from wikirank.graph.names import Names
from wikirank.output.progress import Progress
from wikirank.readers.inputs import Inputs
from wikirank.readers.records import DUPLICATE_LINKS, Tally
from wikirank.settings import Settings


def load_graph(inputs: Inputs, settings: Settings, progress: Progress) -> tuple[Graph, Tally]:
    """The graph, and what was skipped."""
    progress.stage("Reading the input")
    with inputs.suspecting_changes(), ChunkReader(inputs, settings, progress) as reader:
        names, links, columns = _read(inputs, settings, reader)
    inputs.check_unchanged()
    inputs.check_whole(reader.tally)
    if not len(names):
        raise inputs.without_pages()
    progress.stage("Building the graph")
    graph = Graph.build(names, links, **columns if settings.export else {})
    if not inputs.weighted:  # else repeats have added up
        reader.tally[DUPLICATE_LINKS] += links.count - graph.link_count
    return graph, reader.tally


def _read(
    inputs: Inputs, settings: Settings, reader: ChunkReader
) -> tuple[Names, Gatherer, dict[str, np.ndarray | Names]]:
    """The pages, their links, and more columns of the pages."""
    if not inputs.wikis:
        return *read_lists(inputs, reader), {}
    from wikirank.graph.loading.wiki import from_pages, from_tables, merging

    read = from_tables.read if inputs.format == "sql" else from_pages.read
    wikis = (read(wiki.sources, reader) for wiki in inputs.wikis)
    if settings.by_wikidata:
        return merging.merged(wikis, inputs.weighted, reader)
    (wiki,) = wikis
    return wiki.names, wiki.links, {"page_id": wiki.page_ids, "wikidata_id": wiki.wikidata_ids}

"""From any input to a `Graph`. Chunks are parsed on all cores, and their links gathered."""

import numpy as np

from wikirank.graph import Columns, Graph
from wikirank.graph.edits import edited
from wikirank.graph.links import Gatherer
from wikirank.graph.loading.chunks import ChunkReader
from wikirank.graph.loading.lists import read_lists
from wikirank.graph.names import Names, Redirects
from wikirank.output.progress import Progress
from wikirank.readers.inputs import Inputs
from wikirank.readers.inputs.graph_checks import Counted
from wikirank.readers.inputs.name_checks import SAMPLE_PAGES, Linked
from wikirank.readers.inputs.reading import Reading
from wikirank.readers.records import DUPLICATE_LINKS
from wikirank.settings import Settings


def load_graph(
    inputs: Inputs, settings: Settings, progress: Progress, to_keep: bool = False
) -> Graph:
    """The graph, after any edits. Unless it is one `to_keep`, it has only what the run needs."""
    if inputs.graph:
        return edited(inputs.graph.copy(), inputs, settings)
    progress.stage("Reading the input")
    has_names = to_keep or settings.names_pages
    with inputs.suspecting_changes(), ChunkReader(inputs, settings, progress) as reader:
        names, links, columns, redirects = _read(inputs, settings, reader, has_names)
    inputs.check_unchanged()
    inputs.check_whole(reader.tally)
    if not len(names):
        raise inputs.without_pages()
    progress.stage("Building the graph")
    graph = Graph.build(names, links, **columns if has_names or settings.export else {})
    graph.redirects = redirects
    if not inputs.weighted:  # else repeats have added up
        reader.tally[DUPLICATE_LINKS] += links.count - graph.link_count
    graph.reading = Reading.of(inputs, settings, reader.tally, _counted(graph))
    if graph.is_rescaled and to_keep:
        graph.remark(note="The weights are near 1e308, so each became a share of its page's rank.")
    return edited(graph, inputs, settings)


def _counted(graph: Graph) -> Counted:
    pages = np.array([*{*range(min(graph.page_count, SAMPLE_PAGES)), graph.in_degrees.argmax()}])
    degrees = (of_all[pages].tolist() for of_all in (graph.in_degrees, graph.out_degrees))
    sample = list(map(Linked, map(str.encode, graph.names.texts_of(pages)), *degrees))
    return Counted(graph.page_count, graph.link_count, graph.relaying_count, sample)


def _read(
    inputs: Inputs, settings: Settings, reader: ChunkReader, with_redirects: bool
) -> tuple[Names, Gatherer, Columns, Redirects]:
    """The pages, their links, more columns of the pages, and their other names."""
    if not inputs.wikis:
        return *read_lists(inputs, reader), {}, Redirects.none()
    from wikirank.graph.loading.wiki import from_pages, from_tables, merging

    read = from_tables.read if inputs.format == "sql" else from_pages.read
    if settings.by_wikidata:
        wikis = (read(wiki.sources, reader, False) for wiki in inputs.wikis)
        return *merging.merged(wikis, inputs.weighted, reader), Redirects.none()
    wiki = read(inputs.wikis[0].sources, reader, with_redirects)
    ids: Columns = {"page_id": wiki.page_ids, "wikidata_id": wiki.wikidata_ids}
    return wiki.names, wiki.links, ids, wiki.redirects

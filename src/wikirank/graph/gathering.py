"""Which kind of stripe a graph gets."""

from wikirank import kernels
from wikirank.graph.links import Gatherer
from wikirank.readers import formats


def wants_kernels(links: int) -> bool:
    """For a graph that has been read. They pay as they would for a list of its links."""
    return kernels.wanted(links * formats.FORMATS["edges"].text_a_link)


def gatherer(weighted: bool, compiled: bool) -> Gatherer:
    if compiled:
        from wikirank.graph.tiles import TileGatherer

        return TileGatherer(weighted)
    from wikirank.graph.rows import RowGatherer

    return RowGatherer(weighted)

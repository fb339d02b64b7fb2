"""Which kind of stripe a graph gets."""

from wikirank.graph.links import Gatherer


def gatherer(weighted: bool, compiled: bool) -> Gatherer:
    if compiled:
        from wikirank.graph.tiles import TileGatherer

        return TileGatherer(weighted)
    from wikirank.graph.rows import RowGatherer

    return RowGatherer(weighted)

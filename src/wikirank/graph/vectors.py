"""From pages that were listed by name to a number for every page of a graph."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from wikirank.errors import unknown_pages
from wikirank.graph import Graph
from wikirank.ranking.vectors import Floats
from wikirank.readers.scores.result import read_own
from wikirank.storage import LocalStore
from wikirank.system.arrow import text_array


def teleport_vector(graph: Graph, chances: Mapping[str, float]) -> Floats:
    """Each page's chance of being jumped to."""
    listed = text_array([name.encode(errors="surrogatepass") for name in chances])
    places = graph.names.places_in(listed)
    is_known = np.zeros(len(chances), bool)
    is_known[places[places >= 0]] = True
    if missing := [name for name, known in zip(chances, is_known, strict=True) if not known]:
        raise unknown_pages("--personalize", missing, graph.names.texts())
    return np.array([*chances.values(), 0.0])[places]


def start_vector(graph: Graph, path: Path) -> Floats | None:
    """The listed ranks and 1/N for the other pages, scaled to sum to 1. None if no page has one."""
    listed = read_own(*LocalStore().find(str(path)))
    places = graph.names.places_in(listed.names)
    start = np.append(listed.values, 1 / graph.page_count)[places]
    return start / start.sum() if places.max() >= 0 and start.any() else None

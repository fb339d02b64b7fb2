"""From pages that were listed by name to a number for every page of a graph."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from wikirank.graph import Graph
from wikirank.graph.finding import find_listed
from wikirank.ranking.vectors import Floats
from wikirank.storage import File


def teleport_vector(graph: Graph, chances: Mapping[str, float], skip_unknown: bool) -> Floats:
    """Each page's chance of being jumped to."""
    passing_over = graph.remark if skip_unknown else None
    pages, weights = find_listed(graph, chances, "--personalize", passing_over)
    vector = np.zeros(graph.page_count)
    vector[pages] = weights / math.fsum(weights)
    return vector


def watched_pages(graph: Graph, names: Sequence[str], skip_unknown: bool) -> dict[str, int]:
    """The pages of --watch, by their own names."""
    if not names:
        return {}
    passing_over = graph.remark if skip_unknown else None
    pages, _ = find_listed(graph, dict.fromkeys(names, 1.0), "--watch", passing_over)
    return dict(zip(graph.names.texts_of(pages), pages.tolist(), strict=True))


def start_vector(graph: Graph, file: File) -> Floats | None:
    """The listed ranks and 1/N for the other pages, scaled to sum to 1. None if no page has one."""
    from wikirank.readers.scores.result import read_own  # slow to import, and seldom needed

    listed = read_own(file)
    places = graph.names.places_in(listed.names)
    start = np.append(listed.values, 1 / graph.page_count)[places]
    return start / start.sum() if places.max() >= 0 and start.any() else None

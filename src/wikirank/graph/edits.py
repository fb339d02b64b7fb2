"""New graphs from old ones. An edit takes the old graph's links with it: see `Graph.copy`."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from wikirank.errors import InputError
from wikirank.graph import Graph
from wikirank.graph.finding import are_pages, find_listed
from wikirank.graph.gathering import gatherer, wants_kernels
from wikirank.graph.links import Links, drained
from wikirank.graph.names import Names, Redirects
from wikirank.output.wording import counted
from wikirank.readers.inputs import Inputs
from wikirank.readers.records import Tally
from wikirank.readers.scores.page_lists import listed_pages
from wikirank.settings import Settings, flag


def edited(graph: Graph, inputs: Inputs, settings: Settings) -> Graph:
    """The graph after --only, --exclude, --exclude-matching and --reverse."""
    kept = np.full(graph.page_count, settings.only is None)
    inputs = replace(inputs, are_pages=partial(are_pages, graph))
    passing_over = graph.remark if settings.skip_unknown else None
    for name, keeps in (("only", True), ("exclude", False)):
        if (given := getattr(settings, name)) is not None:
            listed = listed_pages(given, settings, inputs)
            kept[find_listed(graph, listed, flag(name), passing_over)[0]] = keeps
    for pattern in settings.patterns:
        matches = np.fromiter(map(re.compile(pattern).fullmatch, graph.names.texts()), bool)
        kept &= ~matches
        if not matches.any():
            doubt = f"--exclude-matching: no page's whole name matches '{pattern}'."
            graph.remark(warning=doubt + " A title has _ for each space." * (" " in pattern))
    if not kept.all():
        flags = [flag(name) for name in ("only", "exclude") if getattr(settings, name) is not None]
        flags += [f"--exclude-matching '{pattern}'" for pattern in settings.patterns]
        left = f"{np.count_nonzero(kept):,} of {counted(graph.page_count, 'page')}"
        graph.remark(note=f"{' and '.join(flags)} left {left}.")
        graph = _subgraph(graph, kept)
    return _reversed(graph) if settings.reverse else graph


def _subgraph(graph: Graph, kept: np.ndarray) -> Graph:
    pages = np.flatnonzero(kept)
    if not len(pages):
        raise InputError("No page is left to rank. Check --only, --exclude and --exclude-matching.")
    new_ids = np.full(graph.page_count, -1, np.int32)
    new_ids[pages] = np.arange(len(pages))

    def renumbered(links: Links) -> Links:
        links = links.renumbered(new_ids)
        return links.only((links.sources >= 0) & (links.targets >= 0))

    new = _rebuilt(graph, graph.names.only(pages), renumbered)
    for name, column in graph.columns.items():
        new.columns[name] = column.only(pages) if isinstance(column, Names) else column[pages]
    aliases, leads_to = graph.redirects
    alive = np.flatnonzero(kept[leads_to])
    new.redirects = Redirects(aliases.only(alive), new_ids[leads_to[alive]])
    lost = {"pages: excluded": graph.page_count - new.page_count}
    lost["links: from or to an excluded page"] = graph.link_count - new.link_count
    new.remark(skipped=Tally(lost))
    new.reading = replace(new.reading, edits=sorted({*new.reading.edits, "filtered"}))
    return new


def _reversed(graph: Graph) -> Graph:
    new = _rebuilt(graph, graph.names, lambda own: Links(own.targets, own.sources, own.weights))
    new.columns, new.redirects = graph.columns, graph.redirects
    new.remark(note="--reverse turned every link round.")
    new.reading = replace(new.reading, edits=sorted({*new.reading.edits} ^ {"reversed"}))
    return new


def _rebuilt(graph: Graph, names: Names, change: Callable[[Links], Links]) -> Graph:
    if graph.is_rescaled:  # its smallest shares have become 0
        raise InputError(
            "The weights could add up to over 1e308. To edit the graph, scale them down."
        )
    gathered = gatherer(graph.is_weighted, wants_kernels(graph.link_count))
    for links in drained(graph.stripes):
        gathered.add(change(links))
    new = Graph.build(names, gathered)
    new.reading = graph.reading
    return new

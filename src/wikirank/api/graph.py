"""`wikirank.load`, and the `Graph` that it returns."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Unpack

from wikirank.api.keys import Keys
from wikirank.api.keywords import LoadKeywords, PathLike
from wikirank.api.messages import in_keywords, naming_keywords, warn
from wikirank.api.notebook import SHOWN, as_html, remark_lines
from wikirank.api.ranking import checked_settings, rank, without_pipes
from wikirank.api.result import Result
from wikirank.api.sources import HeldGraph, inputs_of, named_pages
from wikirank.driver import sources
from wikirank.errors import UsageError
from wikirank.output.progress import Progress
from wikirank.output.progress_bar import TerminalProgress
from wikirank.output.wording import counted
from wikirank.readers.names import name_of
from wikirank.settings import DEFAULT_DAMPING, RELATED_TOLERANCE, SHOWN_ROWS, Settings
from wikirank.storage.pipes import SavedPipes

# What works on a graph is imported late, as `rank` on the mrjob runners needs no NumPy or Arrow.


def load(
    source: Any = None, *, progress: bool = False, **settings: Unpack[LoadKeywords]
) -> "Graph":
    """Read anything that `rank` takes, or open a prepared folder, to ask it many questions.

    >>> graph = load({"a": ["b", "c"], "b": ["c"], "c": ["a"]})
    >>> graph
    <wikirank.Graph of 3 pages and 4 links>
    >>> graph.related("b", top=1)["page"].to_pylist(), graph.without("b").rank()["a"]
    (['c'], 0.5)
    """
    from wikirank.driver.graphs import read_graph, wanting_ids

    with naming_keywords(), SavedPipes() as pipes, TerminalProgress(not progress) as shown:
        source, given = without_pipes(source, settings, pipes)
        chosen, held = checked_settings(given, LoadKeywords, source, False, True)
        chosen = wanting_ids(chosen)
        if chosen.wiki:
            inputs, keys = sources.gather([], chosen, None, shown), Keys()
        else:
            inputs, keys = inputs_of(source, chosen, None, held.get("page_list"))
        graph = Graph(read_graph(inputs, chosen, shown), keys)
    warn(graph.warnings)
    return graph


class Graph(HeldGraph):
    """Pages and links that have been read once. `load` makes one, and nothing changes it.

    A page may be named by a redirect, with spaces for underscores, or as the object that it was.
    `pages` is one page, several, or the path of a file of them. Tables are Arrow's, with names as
    text: `to_pandas()` or `polars.from_arrow` converts them.
    """

    def rank(self, **settings: Any) -> Result:
        """As `wikirank.rank`, but in memory and to 1e-9 unless told otherwise."""
        result: Result = rank(self, **settings)
        return result

    @naming_keywords()
    def related(
        self,
        pages: Any,
        top: int = SHOWN_ROWS,
        tolerance: float = RELATED_TOLERANCE,
        quick: bool = False,
        relative: bool = False,
        *,
        damping: float = DEFAULT_DAMPING,
        skip_unknown: bool = False,
    ) -> Any:
        """For each of the pages, the `top` others of its own personalised PageRank.

        The columns are `seed`, `position`, `page`, `rank` and `error_bound`, which bounds the L1
        error of all the seed's ranks. `quick` only estimates them, from the seed's neighbourhood.
        `relative` orders by personalised over global rank, and adds that as a column.
        """
        from wikirank.driver.questions import related_pages

        if tolerance is None and not quick:
            raise UsageError("related needs a tolerance, or quick=True.")
        goal = None if quick else tolerance
        settings = Settings(top=top, tolerance=goal, damping=damping, skip_unknown=skip_unknown)
        answer = related_pages(self._graph, self._named(pages), settings, relative, Progress())
        warn(map(in_keywords, answer.warnings), stacklevel=4)
        return answer.table

    @naming_keywords()
    def explain(self, page: Any, top: int = SHOWN_ROWS, *, damping: float = DEFAULT_DAMPING) -> Any:
        """What the `top` pages that link to it give to its rank, best first, and then the rest.

        The columns are `source`, `rank_given`, `share` and `kind`. The last three rows have no
        source, and the kinds "other links", "random jumps" and "dangling pages". All rows add up
        to the page's rank.
        """
        from wikirank.driver.questions import explain_page

        settings = Settings(top=top, damping=damping)
        return explain_page(self._graph, name_of(page), settings, Progress()).terms

    def pages(self) -> Any:
        """The table that `export` writes: each page with its rank, degrees and ids, best first."""
        from wikirank.graph.tables import pages_table

        return _whole(*pages_table(self._graph, *self._ranks_and_order()))

    def links(self) -> Any:
        """`source`, `target`, and under `weighted=True` also `weight`."""
        from wikirank.graph.tables import links_table

        return _whole(*links_table(self._graph))

    def redirects(self) -> Any:
        """Each `alias`, and the `name` of the page that it leads to."""
        from wikirank.graph.tables import redirects_table

        return _whole(*redirects_table(self._graph))

    def to_scipy(self) -> Any:
        """A sparse array of the links' weights or 1, from row to column, ordered as `pages`."""
        from wikirank.graph.tables import adjacency

        return adjacency(self._graph, self._ranks_and_order()[1])

    @naming_keywords()
    def reversed(self) -> "Graph":
        """The graph with every link turned round."""
        return self._edited(Settings(reverse=True))

    @naming_keywords()
    def without(self, pages: Any, *, skip_unknown: bool = False) -> "Graph":
        """The graph less these pages and their links."""
        return self._edited(Settings(exclude=self._named(pages), skip_unknown=skip_unknown))

    @naming_keywords()
    def only(self, pages: Any, *, skip_unknown: bool = False) -> "Graph":
        """These pages, and the links between them."""
        return self._edited(Settings(only=self._named(pages), skip_unknown=skip_unknown))

    @naming_keywords()
    def save(self, path: PathLike) -> Path:
        """Store it as `wikirank prepare` does, in a new or empty folder, and return that."""
        from wikirank.driver.graphs import save
        from wikirank.graph.stored.writing import free_folder

        save(self._graph, folder := free_folder(os.fspath(path)), Settings(), Progress())
        return folder

    @property
    def notes(self) -> tuple[str, ...]:
        """Choices that were made in reading it, and edits since, a sentence each."""
        return tuple(map(in_keywords, self._graph.reading.notes))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Doubts about its input, a sentence each."""
        return tuple(map(in_keywords, self._graph.reading.warnings))

    def __len__(self) -> int:
        return int(self._graph.page_count)

    def __contains__(self, page: object) -> bool:
        from wikirank.graph.finding import are_pages

        return bool(are_pages(self._graph, [name_of(page)])[0])

    def __repr__(self) -> str:
        links = counted(self._graph.link_count, "link")
        return f"<wikirank.Graph of {counted(len(self), 'page')} and {links}>"

    def _repr_html_(self) -> str:
        import numpy as np

        from wikirank.graph.writing import best_pages

        graph = self._graph
        sizes = f"{counted(len(self), 'page')} and {counted(graph.link_count, 'link')}"
        headline = f"A {'weighted ' * graph.is_weighted}graph of {sizes}. The most linked to:"
        pages = best_pages(graph.names, np.arange(len(self)), graph.in_degrees, SHOWN)
        names = graph.names.texts_of(pages)
        rows = [
            (name, f"{graph.in_degrees[page]:,}", f"{graph.out_degrees[page]:,}")
            for name, page in zip(names, pages, strict=True)
        ]
        closing = remark_lines(self.warnings, self.notes)
        return as_html(headline, ["links in", "links out"], rows, closing)

    def _named(self, pages: Any) -> tuple[str, ...] | str:
        """A tuple may be one page, as in networkx."""
        return named_pages([pages] if isinstance(pages, tuple) and pages in self else pages)

    def _edited(self, settings: Settings) -> "Graph":
        from wikirank.driver.graphs import read_graph

        graph = Graph(read_graph(self._inputs(settings)[0], settings, Progress()), self._keys)
        warn(graph.warnings[len(self.warnings) :], stacklevel=5)
        return graph

    def _ranks_and_order(self) -> tuple[Any, Any]:
        from wikirank.graph.writing import best_first
        from wikirank.runners.memory.runner import converge

        ranks = converge(self._graph, DEFAULT_DAMPING, Progress()).ranks
        return ranks, best_first(self._graph.names, ranks)


def _whole(schema: Any, parts: Iterable[Any]) -> Any:
    import pyarrow as pa

    return pa.concat_tables([schema.empty_table(), *parts])

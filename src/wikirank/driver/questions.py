"""From a question as the user put it to its answer, for the commands and for Python alike."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from wikirank.driver.graphs import graph_input, working
from wikirank.errors import UsageError
from wikirank.graph import Converged, Graph
from wikirank.graph.finding import find_listed
from wikirank.output.progress import Progress
from wikirank.queries.explain import Explanation, explain
from wikirank.queries.related import related
from wikirank.readers.scores.page_lists import listed_pages
from wikirank.settings import Settings


@dataclass
class Related:
    """The pages that are related to some seeds."""

    #: An Arrow table, as `queries.related` makes it.
    table: Any = None
    #: Of the seed that has the largest.
    error_bound: float = 0.0
    warnings: list[str] = field(default_factory=list)

    def pass_over(self, *, note: str = "", warning: str = "") -> None:
        """A seed that was passed over has no rows, which is always worth a warning."""
        self.warnings.append(note or warning)


def related_pages(
    graph: Graph, pages: Sequence[str] | str, settings: Settings, relative: bool, progress: Progress
) -> Related:
    """Without a tolerance in the `settings`, the ranks are quick estimates."""
    answer = Related()
    listed = listed_pages(pages, settings, graph_input(graph, settings))
    if not listed:
        raise UsageError("Name at least one page to find related pages for.")
    passing_over = answer.pass_over if settings.skip_unknown else None
    seeds, _ = find_listed(graph, listed, "related", passing_over)
    with working(progress):
        ranks = _converged(graph, settings, progress).ranks if relative else None
        progress.stage("Finding related pages")
        answer.table, answer.error_bound = related(graph, seeds, settings, ranks, progress)
    if lonely := graph.names.take(seeds[graph.out_degrees[seeds] == 0]).to_pylist():
        others = f" and {len(lonely) - 1:,} more" if lonely[1:] else ""
        doubt = f"No pages are related to {lonely[0].decode()!r}{others}, for lack of links out."
        if graph.reading.settings["rules"] == "course":
            doubt += " Under the course's rules that holds for every redirect: see --rules wiki."
        answer.warnings.append(doubt)
    if settings.tolerance and answer.error_bound > settings.tolerance:
        answer.warnings.append(
            f"The error bound stayed at {answer.error_bound:.2e}, above the tolerance. "
            "Ask for a larger one, or a lower damping."
        )
    return answer


def explain_page(graph: Graph, name: str, settings: Settings, progress: Progress) -> Explanation:
    (page,), _ = find_listed(graph, {name: 1.0}, "explain", None)
    with working(progress):
        return explain(graph, _converged(graph, settings, progress), int(page), settings.top)


def _converged(graph: Graph, settings: Settings, progress: Progress) -> Converged:
    from wikirank.runners.memory.runner import converge

    return converge(graph, settings.damping, progress)

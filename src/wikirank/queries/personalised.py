"""The personalised ranks of many seeds, each by itself, with several in every pass.

A pass spends its time on fetching ranks from memory. The ranks of a page for a batch of seeds lie
side by side, so one fetch serves them all.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from wikirank.graph import Graph
from wikirank.graph.links import Stripe
from wikirank.ranking.convergence import Convergence
from wikirank.ranking.mixing import Extrapolation
from wikirank.ranking.step import ROUNDOFF, next_rank
from wikirank.ranking.totals import Totals
from wikirank.ranking.vectors import Floats, spans_of
from wikirank.settings import Settings
from wikirank.system.machine import cores, in_threads

T = TypeVar("T")

#: More seeds in a batch only push its ranks out of the cache.
_MOST_SEEDS = 16
#: All batches that run at once take this much, or as much as the links do, or what one seed needs.
MOST_BYTES = 1 << 30
#: For a page and a seed: its rank, share and sum, and five changes for extrapolation.
_BYTES_A_RANK = 3 * 8 + 5 * 4
#: Few enough pages that their rows stay in the cache while a step goes over them.
_SPAN_PAGES = 1 << 12


class SeedRanks(NamedTuple):
    """Some pages with their ranks for one seed. The other pages have 0."""

    pages: np.ndarray
    ranks: Floats
    #: The L1 distance of all these ranks from the exact ones is at most this.
    error_bound: float


def for_each_seed(
    graph: Graph, seeds: np.ndarray, settings: Settings, use: Callable[[int, SeedRanks], T]
) -> list[T]:
    """What `use` makes of each seed and its ranks, which are too large to keep for all."""
    passes, memory = _Passes(graph, settings), max(MOST_BYTES, 4 * graph.link_count)
    affordable = max(1, memory // (_BYTES_A_RANK * graph.page_count))
    # Threads take a batch each if memory allows, and else share out the work of one.
    side_by_side = len(seeds) >= cores() and affordable >= _MOST_SEEDS * cores()
    count = -(-len(seeds) // min(affordable, _MOST_SEEDS))
    if side_by_side:
        count = -(-count // cores()) * cores()

    def rank(batch: np.ndarray) -> list[T]:
        ranks, bounds = passes.converge(batch, _in_turn if side_by_side else in_threads)
        pages = np.arange(graph.page_count)
        return [
            use(seed, SeedRanks(pages, np.ascontiguousarray(column), bound))
            for seed, column, bound in zip(batch.tolist(), ranks.T, bounds.tolist(), strict=True)
        ]

    with threadpool_limits(1, "blas"):  # whose own threads would spin on the cores that ours need
        batches = (in_threads if side_by_side else _in_turn)(rank, np.array_split(seeds, count))
    return [used for batch in batches for used in batch]


def _in_turn(work: Callable[[Any], T], items: Sequence[Any]) -> list[T]:
    return list(map(work, items))


class _Passes:
    """The simple method, on an array with a row for each page and a column for each seed."""

    def __init__(self, graph: Graph, settings: Settings) -> None:
        self._settings, self._pages = settings, graph.page_count
        self._weighted = graph.is_weighted
        self._stripes = sorted(graph.stripes_with_shares(), key=len, reverse=True)
        self._spans = spans_of(self._pages, _SPAN_PAGES)
        is_dangling = graph.out_degrees == 0
        #: What a page's rank is multiplied by to give what each of its links carries, damped.
        self._factors = (
            settings.damping / np.maximum(graph.out_degrees * (not graph.is_weighted), 1)[:, None]
        )
        # Each term can move its sum by ROUNDOFF of that sum.
        terms = graph.in_degrees + is_dangling * float(_SPAN_PAGES + len(self._spans))
        #: Its product with the ranks gives their dangling mass, and their allowance for rounding.
        self._measures = np.array([is_dangling, ROUNDOFF * terms])

    def converge(self, seeds: np.ndarray, each: Callable[..., list[Any]]) -> tuple[Floats, Floats]:
        """The ranks, and the error bound of each column."""
        damping, own = self._settings.damping, (seeds, np.arange(len(seeds)))
        ranks, shares, sums = np.zeros((3, self._pages, len(seeds)))
        ranks[own], shares[own] = 1, self._factors[seeds, 0]
        dangling_mass = self._measures[0, seeds]

        def multiply(stripe: Stripe) -> None:
            stripe.add_shares(shares, sums[stripe.pages])

        def step(pages: slice) -> Floats:
            """Take the sums for the new ranks. Gives their change, and their two measures."""
            new, old = sums[pages], ranks[pages]
            extrapolation.record(flat(pages), old.ravel(), new.ravel())
            old -= new
            change = np.ones(len(old)) @ np.abs(old, out=old)
            old.fill(0)  # these will be the next pass's sums
            return np.vstack([change, share_out(new, pages)])

        def share_out(new: Floats, pages: slice) -> Floats:
            np.multiply(new, self._factors[pages], out=shares[pages])
            return np.asarray(self._measures[:, pages] @ new)

        def flat(pages: slice) -> slice:
            return slice(pages.start * len(seeds), pages.stop * len(seeds))

        # Each seed's step is linear, so one blend may serve them all, as if they were one vector.
        extrapolation = Extrapolation(list(map(flat, self._spans)), 0, each)
        convergence = Convergence(self._settings, self._weighted, 0.0, None)
        while True:
            each(multiply, self._stripes)
            sums[own] += next_rank(0.0, 1.0, dangling_mass, damping)
            change, dangling_mass, rounding = np.sum(each(step, self._spans), axis=0)
            ranks, sums = sums, ranks
            convergence.advance(Totals(l1_change=change.max(), rounding=rounding.max()))
            if convergence.stopped_by:
                own_totals = (
                    Totals(l1_change=moved, rounding=lost)
                    for moved, lost in zip(change, rounding, strict=True)
                )
                return ranks, np.array(list(map(convergence.error_bound, own_totals)))
            if extrapolation.after_pass(ranks.ravel(), change.sum()):
                ranks /= ranks.sum(axis=0)
                dangling_mass = sum(share_out(ranks[span], span)[0] for span in self._spans)

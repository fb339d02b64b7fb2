"""The passes of the simple method, on arrays."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from wikirank.graph.gathering import wants_kernels
from wikirank.graph.links import Links, Stripe
from wikirank.graph.rows import RowGatherer
from wikirank.ranking.mixing import NO_ROOM, Extrapolation
from wikirank.ranking.step import MAX_RESIDUAL, ROUNDOFF, next_rank
from wikirank.ranking.totals import Plan, Totals
from wikirank.ranking.vectors import Floats, change_and_residual, spans_of
from wikirank.runners.memory.workers import Mapper, Slice, Vectors
from wikirank.settings import Settings
from wikirank.system.sums import split, sums_by, terms_of_ranks

#: Few enough pages that their vectors stay in the cache while a step goes over them.
_SPAN_PAGES = 1 << 16
#: The kernel goes over them only once, and is done with fewer before another thread has woken.
_COMPILED_SPAN_PAGES = 1 << 19
#: Rounding of less than this part of the last change is not worth a closer look.
_NEGLIGIBLE = 1e-4

#: Of some pages: the sums of their changes and of their residuals, and terms of the dangling mass.
_Sums = tuple[float, float, list[float]]


class SimpleWorker:
    """Multiplies by the links stripe by stripe, and applies the formula span by span."""

    def __init__(
        self,
        stripes: Sequence[Stripe],
        degrees: np.ndarray,
        in_degrees: np.ndarray,
        vectors: Vectors,
        settings: Settings,
        each: Mapper,
    ) -> None:
        self._pages = stripes[-1].pages.stop
        self._teleport, self._damping, self._each = vectors.teleport, settings.damping, each
        # The longest first, so that no thread is left with one at the end.
        self._stripes = sorted(stripes, key=len, reverse=True)
        self._weighted = any(stripe.weights is not None for stripe in stripes)
        self._degrees, self._in_degrees = degrees, in_degrees
        self._divisors = np.maximum(degrees, 1)
        self._is_compiled = wants_kernels(sum(map(len, stripes)))
        self._spans = spans_of(len(degrees), _SPAN_PAGES)
        self._dangling = {span.start: np.flatnonzero(degrees[span] == 0) for span in self._spans}
        self._most_links_in = int(in_degrees.max())
        self.ranks = np.full(len(degrees), 1 / self._pages)
        if vectors.start is not None:
            self.ranks[:] = vectors.start
        self._shares, self._incoming = np.empty(len(degrees)), np.empty(self._pages)
        self._dangling_mass = _total(each(self._share_out, self._spans))
        self._extrapolation = None
        # Under MPI a worker sees only some pages, and a jump needs sums over all.
        if settings.runner == "memory" and settings.tolerance and settings.accelerate:
            self._extrapolation = Extrapolation(self._spans, sum(map(len, stripes)), each)
        self._last: Totals | None = None
        self._rounding = 0.0

    @classmethod
    def from_slice(
        cls, part: Slice, pages: int, settings: Settings, each: Mapper
    ) -> "SimpleWorker":
        sources = np.repeat(np.arange(len(part.degrees), dtype=np.int32), part.degrees)
        links = RowGatherer(part.shares is not None)
        links.add(Links(sources, part.targets, part.shares))
        in_degrees = np.bincount(part.targets, minlength=pages)
        return cls(links.finish(pages), part.degrees, in_degrees, part.vectors, settings, each)

    def map(self, plan: Plan) -> Floats:
        self._dangling_mass = plan.dangling_mass
        last, extrapolation = self._last, self._extrapolation
        if last and extrapolation and extrapolation.after_pass(self.ranks, last.l1_change):
            self._dangling_mass = _total(self._each(self._share_out, self._spans))
        if plan.exact_sums:
            self._add_up_exactly()
        else:
            self._add_up(self._shares, self._incoming)
        self._rounding = 0.0 if plan.exact_sums else self._rounding_of_sums()
        return self._incoming

    def reduce(self, incoming: Floats, plan: Plan) -> Totals:
        step, spans = self._plain_step, self._spans
        if self._is_compiled:
            step, spans = self._compiled_step, spans_of(len(incoming), _COMPILED_SPAN_PAGES)
        sums = list(self._each(lambda pages: step(pages, incoming[pages]), spans))
        self._last = Totals(
            dangling_mass=_total([dangling for _, _, dangling in sums]),
            l1_change=math.fsum([change for change, _, _ in sums]),
            residual=math.fsum([residual for _, residual, _ in sums]) / self._pages,
            rounding=self._rounding,
        )
        return self._last

    def _plain_step(self, pages: slice, incoming: Floats) -> _Sums:
        """Give some pages their new ranks."""
        teleport = 1 / self._pages if self._teleport is None else self._teleport[pages]
        new = next_rank(incoming, teleport, self._dangling_mass, self._damping)
        change, residual = change_and_residual(self.ranks[pages], new)
        if self._extrapolation:
            self._extrapolation.record(pages, self.ranks[pages], new)
        self.ranks[pages] = new
        return change, residual, self._share_out(pages)

    def _compiled_step(self, pages: slice, incoming: Floats) -> _Sums:
        from wikirank.kernels.step import advance

        teleports = np.zeros(0) if self._teleport is None else self._teleport[pages]
        changes = self._extrapolation.room(pages) if self._extrapolation else NO_ROOM
        totals = np.empty(4)
        advance(
            (incoming, teleports, self._degrees[pages], self.ranks[pages]),
            (self._shares[pages], changes, totals),
            (1 / self._pages, float(self._dangling_mass), float(self._damping), MAX_RESIDUAL),
            self._weighted,
        )
        change, residual, *dangling = totals.tolist()
        return change, residual, dangling

    def _share_out(self, pages: slice) -> list[float]:
        """Work out what each link of these pages carries. Returns terms of the dangling mass."""
        ranks = self.ranks[pages]
        np.divide(ranks, 1 if self._weighted else self._divisors[pages], out=self._shares[pages])
        return terms_of_ranks(ranks.take(self._dangling[pages.start]))

    def _add_up(self, shares: Floats, sums: Floats) -> None:
        def multiply(stripe: Stripe) -> None:
            sums[stripe.pages] = 0
            stripe.add_shares(shares, sums[stripe.pages])

        list(self._each(multiply, self._stripes))

    def _add_up_exactly(self) -> None:
        def add_products(stripe: Stripe) -> None:
            links, own = stripe.links(), self._incoming[stripe.pages]
            products = self._shares[links.sources] * links.weights
            own[:] = sums_by(links.targets - stripe.pages.start, products, len(own))

        if self._weighted:
            list(self._each(add_products, self._stripes))
            return
        (coarse, fine), fine_sums = split(self._shares), np.empty(self._pages)
        self._add_up(coarse, self._incoming)
        self._add_up(fine, fine_sums)
        self._incoming += fine_sums

    def _rounding_of_sums(self) -> float:
        """Each term can move its sum by ROUNDOFF of that sum, and all sums come to 1 at most."""
        roughly = ROUNDOFF * self._most_links_in
        if self._last and roughly < _NEGLIGIBLE * self._last.l1_change:
            return roughly
        pages = [stripe.pages for stripe in self._stripes]
        terms = self._each(lambda own: (self._incoming[own] * self._in_degrees[own]).sum(), pages)
        return ROUNDOFF * float(sum(terms))


def _total(parts: Iterable[list[float]]) -> float:
    """Rounded once, so that it does not depend on how the pages are cut into spans."""
    return math.fsum(chain.from_iterable(parts))

"""Swap the handles at the ends of the links for pages."""

from collections.abc import Iterator

import numpy as np

from wikirank.jobs.framework.counters import LINKS
from wikirank.jobs.tables import kinds
from wikirank.jobs.tables.job import Received, Record, TableJob, deal, send
from wikirank.jobs.tables.table import NOWHERE, Lookup, Table, first_of_each
from wikirank.jobs.tables.titles import DISPUTED, ELSEWHERE
from wikirank.readers import records
from wikirank.readers.records import Tally

#: The `reason` of a DROPPED link.
_REASONS = (records.MISSING_TARGETS, records.DEAD_REDIRECTS, records.SELF_LINKS)
_SELF_LINK = _REASONS.index(records.SELF_LINKS)


class JoinLinksJob(TableJob):
    """A reducer holds the pages of one bucket of handles, and streams that bucket's links past.

    Where a link's two handles are in different buckets, as in SQL, the job runs once for each end.
    """

    SWITCHES = ("--wiki-rules", "--by-wikidata")
    COUNTERS = (LINKS,)  # repeats included

    def configure_args(self) -> None:
        super().configure_args()
        self.add_passthru_arg("--ends", choices=("sources", "targets", "both"), default="both")

    def takes(self) -> tuple[bytes, ...]:
        of_sources = (kinds.READ_LINKS, kinds.SOURCE_PAGES, kinds.STRETCHES)
        of_targets = (kinds.HALF_JOINED, kinds.TARGET_PAGES, kinds.WRITTEN)
        taken = {"sources": of_sources, "targets": of_targets, "both": of_sources + of_targets}
        return taken[self.options.ends]

    def reduce_bucket(self, key: int, received: Received) -> Iterator[Record]:
        ends = self.options.ends
        sources = Lookup(received.table(kinds.SOURCE_PAGES))
        targets = Lookup(received.table(kinds.TARGET_PAGES))
        if ends == "both" and not self.options.wiki_rules:
            targets = sources  # a name has one handle in its batch, at either end of a link
        written = Lookup(received.table(kinds.WRITTEN))
        if ends == "targets":
            written.settle("written", DISPUTED)
        for links in received.batches(kinds.HALF_JOINED if ends == "targets" else kinds.READ_LINKS):
            if ends != "targets":
                links = self._join(links, "source", sources)
            if ends == "sources":
                yield from self.by_handle(kinds.HALF_JOINED, links, "target")
            elif self.options.wiki_rules:
                as_written = written.column("written", written.rows_of(links["target"]))
                yield from self._apply_rules(key, self._join(links, "target", targets), as_written)
            else:
                self.counts[LINKS] += links.rows
                yield from send(key, kinds.LINKS, self._join(links, "target", targets))

    def _join(self, links: Table, end: str, pages: Lookup) -> Table:
        rows = pages.rows_of(links[end])
        found = {end: pages.column("page", rows)}
        if self.options.by_wikidata:
            found[f"{end}_item"] = pages.column("item", rows, 0)
            if end == "source":
                found["wiki"] = pages.column("wiki", rows, 0)
        return links.adding(**found)

    def _apply_rules(self, key: int, links: Table, written: np.ndarray) -> Iterator[Record]:
        sources, targets = links["source"], np.where(written == DISPUTED, NOWHERE, links["target"])
        self.skipped[records.MISSING_TARGETS] += int(np.count_nonzero(written == NOWHERE))
        self.skipped[records.OTHER_NAMESPACES] += int(np.count_nonzero(written == ELSEWHERE))
        strays = (written >= 0) & (sources == NOWHERE)
        usable = (written >= 0) & ~strays
        lost = (targets == NOWHERE) | (targets == sources)

        dropped = Table(source=sources, written=written, reason=targets).take(usable & lost)
        dropped["reason"] = np.where(dropped["reason"] < 0, dropped["written"] & 1, _SELF_LINK)
        if self.options.ends == "targets":  # in SQL, every row counts for its own reason
            self.skipped[records.NOT_FROM_ARTICLES] += int(np.count_nonzero(strays))
            _count_reasons(dropped["reason"], self.skipped)
        else:  # the strays are from records that newer ones replaced
            yield from deal(kinds.DROPPED, dropped, dropped["source"] % self.options.buckets)

        links = links.take(usable & ~lost)
        self.counts[LINKS] += links.rows
        if self.options.by_wikidata:
            # Links from pages without an item have only to be counted, in any one place a page.
            owners = np.where(links["source_item"], links["source_item"], links["source"])
            yield from self.by_item(kinds.LINKS, links, owners)
        else:
            yield from send(key, kinds.LINKS, links)


def count_dropped(dropped: Table, tally: Tally) -> None:
    """A link that a page has twice counts once for its reason, and once as a duplicate.

    Only the next job has all links of a page in one place, so that one calls this.
    """
    distinct = first_of_each(dropped["source"], dropped["written"])
    tally[records.DUPLICATE_LINKS] += dropped.rows - len(distinct)
    _count_reasons(dropped["reason"][distinct], tally)


def _count_reasons(reasons: np.ndarray, tally: Tally) -> None:
    for reason, amount in zip(_REASONS, np.bincount(reasons), strict=False):
        tally[reason] += int(amount)

"""The wiki rules on tables: which titles are articles, and where the redirects end.

Only titles and handles move here, never links. `jobs.wiki.titles` has the same rules, a record
at a time.
"""

from collections.abc import Iterator

import numpy as np

from wikirank.jobs.framework.counters import NEWLY_SETTLED, OPEN_REDIRECTS, PAGES
from wikirank.jobs.tables import kinds
from wikirank.jobs.tables.job import Received, Record, TableJob, send
from wikirank.jobs.tables.table import NOWHERE, NameLookup, Table, first_of_each, texts
from wikirank.readers import records
from wikirank.readers.wiki import ties

#: A WRITTEN value is twice the title's number, plus 1 for a redirect. Or this, for a title in a
#: namespace that is not ranked.
ELSEWHERE = -2
#: Or this, for an id whose rows disagree on its title. It counts as a title that is missing.
DISPUTED = 1 << 62

#: A title's number is its place among those of its bucket, after the bucket's own number.
_TITLE_BITS = 32

# These kinds end in the number of the round that wrote them.
#: title, leads_to: a redirect that has not reached its end, under its own title's key.
_OPEN = b"open %d"
#: The same, under the key of `leads_to`.
_ASKING = b"asking %d"
#: handle, leads_to: a linked title that follows such a redirect.
_FOLLOWING = b"following %d"
_ROUND_KINDS = (_OPEN, _ASKING, _FOLLOWING)


class _TitleJob(TableJob):
    """An article is known by its `name`. Under --by-wikidata, by its `page` and `item`."""

    SWITCHES = ("--by-wikidata",)

    def configure_args(self) -> None:
        super().configure_args()
        self.add_passthru_arg("--round", type=int, default=0)

    def arrived(self, key: int, articles: Table, handles: np.ndarray) -> Iterator[Record]:
        """Links to these handles end at these articles."""
        rows = articles.without("title").adding(handle=handles)
        if self.options.by_wikidata:
            return self.by_handle(kinds.TARGET_PAGES, rows)
        return send(key, kinds.TARGETS, rows)

    def go_on(self, redirects: Table, linked: Table) -> Iterator[Record]:
        """Leave these for the next round."""
        number = self.options.round
        self.counts[OPEN_REDIRECTS] += redirects.rows
        yield from self.by_title(_OPEN % number, redirects)
        yield from self.by_title(_ASKING % number, redirects, "leads_to")
        yield from self.by_title(_FOLLOWING % number, linked, "leads_to")


class MatchTitlesJob(_TitleJob):
    """Decide what each title is, and match the linked titles with that."""

    COUNTERS = (OPEN_REDIRECTS, PAGES)

    def takes(self) -> tuple[bytes, ...]:
        return kinds.RECORDS, kinds.LINKED_TITLES, kinds.WRITTEN

    def reduce_bucket(self, key: int, received: Received) -> Iterator[Record]:
        yield from ((key, record) for record in received.records(kinds.WRITTEN))
        found, linked = received.table(kinds.RECORDS), received.table(kinds.LINKED_TITLES)
        numbering = NameLookup(dict.fromkeys([*found["title"].tolist(), *linked["title"].tolist()]))
        titles = texts(numbering.numbers)
        found = self._winners(found.adding(number=numbering.rows_of(found["title"])))
        articles, is_article, is_redirect, leads_to = _classify(found, len(titles))
        self.skipped[records.REDIRECTS] += int(is_redirect.sum())

        numbers = (key << _TITLE_BITS) + np.arange(len(titles))
        leads = self._leads(titles, numbers, articles)
        yield from send(key, kinds.LEADS, leads.take(is_article))
        yield from self._articles(key, articles, leads.take(articles["number"]))

        asked, handles = numbering.rows_of(linked["title"]), linked["handle"]
        written = Table(handle=handles, written=(2 * numbers + is_redirect)[asked])
        yield from self.by_handle(kinds.WRITTEN, written)
        direct = is_article[asked]
        yield from self.arrived(key, leads.take(asked[direct]), handles[direct])
        is_open = ~is_article & (leads_to != b"")
        yield from self.go_on(
            Table(title=titles, leads_to=leads_to).take(is_open),
            Table(handle=handles, leads_to=leads_to[asked]).take(is_open[asked]),
        )

    def _winners(self, found: Table) -> Table:
        """The records that count, each with the ids that count for its title."""
        if not found.rows:
            return found
        self.skipped[records.SUPERSEDED] += found.rows - len(np.unique(found["number"]))
        is_article = found["is_redirect"] == 0
        found = found.take(ties.winning_rows(found["number"], found.get("version"), is_article))
        numbers = found["number"]
        for name, ids in found.only("page_id", "item").items():
            found[name] = ties.greatest_by_key(numbers, ids, numbers.max() + 1)[numbers]
        return found

    def _leads(self, titles: np.ndarray, numbers: np.ndarray, articles: Table) -> Table:
        """Map each title to itself; only the articles' rows are valid."""
        if not self.options.by_wikidata:
            return Table(title=titles, name=titles)
        items = np.zeros(len(titles), np.int64)
        items[articles["number"]] = articles["item"]
        return Table(title=titles, page=numbers, item=items)

    def _articles(self, key: int, articles: Table, leads: Table) -> Iterator[Record]:
        """Tell of the articles' own handles, and under --by-wikidata of their items."""
        if not articles.rows:
            return
        once = first_of_each(articles["number"])
        if not self.options.by_wikidata:
            self.counts[PAGES] += len(once)
            sources = articles.only("handle", "links", "page_id", "item")
            yield from send(key, kinds.SOURCES, sources.adding(name=articles["title"]))
            return
        halves = [title.partition(b" ") for title in articles["title"].tolist()]
        rows = leads.adding(
            wiki=np.array([int(wiki) for wiki, _, _ in halves]),
            title=texts([title for _, _, title in halves]),
            **articles.only("handle", "page_id"),
        )
        yield from self.by_handle(kinds.SOURCE_PAGES, rows.without("title", "page_id"))
        items = rows.without("page", "handle").take(once[rows["item"][once] > 0])
        self.counts[PAGES] += items.rows
        self.skipped[records.NO_WIKIDATA_ID] += len(once) - items.rows
        yield from self.by_item(kinds.ITEMS, items, items["item"])


def _classify(found: Table, titles: int) -> tuple[Table, np.ndarray, np.ndarray, np.ndarray]:
    """The articles' records, and for each title: is it an article, a redirect, and whereto?"""
    is_article, is_redirect = np.zeros(titles, bool), np.zeros(titles, bool)
    leads_to = np.full(titles, b"", object)
    if not found.rows:
        return Table(), is_article, is_redirect, leads_to
    articles, redirects = (found.take(found["is_redirect"] == flag) for flag in (0, 1))
    is_article[articles["number"]] = True
    is_redirect[redirects["number"]] = True
    ties.agree_by_key(leads_to, redirects["number"], redirects["leads_to"], b"")
    return articles, is_article, is_redirect, leads_to


class FollowRedirectsJob(_TitleJob):
    """A round of `wiki.titles.RedirectsJob`. Here, what leads nowhere is simply left out."""

    COUNTERS = (OPEN_REDIRECTS, NEWLY_SETTLED)

    def takes(self) -> tuple[bytes, ...]:
        return kinds.LEADS, *(kind % (self.options.round - 1) for kind in _ROUND_KINDS)

    def reduce_bucket(self, key: int, received: Received) -> Iterator[Record]:
        leads, further, redirects, linked = map(received.table, self.takes())
        settled, unsettled = NameLookup(leads["title"]), NameLookup(further["title"])

        def ends(askers: Table) -> tuple[Table, Table]:
            rows = settled.rows_of(askers["leads_to"])
            return askers.take(rows != NOWHERE), leads.take(rows[rows != NOWHERE])

        def steps(askers: Table) -> Table:
            rows = unsettled.rows_of(askers["leads_to"])
            going = askers.take(rows != NOWHERE)
            return going.adding(leads_to=further["leads_to"][rows[rows != NOWHERE]])

        askers, articles = ends(redirects)
        yield from self.by_title(kinds.LEADS, articles.adding(title=askers["title"]))
        askers, articles = ends(linked)
        yield from self.arrived(key, articles, askers["handle"])
        still_open = steps(redirects)
        self.counts[NEWLY_SETTLED] += redirects.rows - still_open.rows
        yield from self.go_on(still_open, steps(linked))

"""The jobs that apply the wiki rules, without any task holding all titles.

    TitlesJob (or `sql`) -> RedirectsJob, repeated -> ResolveLinksJob -> PreprocessJob

A record is a title, a kind and further names.
"""

from collections.abc import Iterator
from itertools import compress

from wikirank.jobs.framework.combining import Lists
from wikirank.jobs.framework.counters import NEWLY_SETTLED, OPEN_REDIRECTS
from wikirank.jobs.framework.dumps import DumpJob
from wikirank.jobs.framework.job import Job
from wikirank.jobs.framework.notes import Record, ids_note
from wikirank.readers import records
from wikirank.readers.records import Page
from wikirank.readers.wiki import ties

# What the dump says of a title.
ARTICLE = b"A"  # and its links
REDIRECT = b"R"  # and its target, unless that is outside the articles
# Where a title leads.
EXISTS = b"E"
SETTLED = b"S"  # and the article that the redirect ends at, unless there is none
OPEN = b"O"  # and a title further along the chain
# Sorts after all of those, so that a reducer learns about a title before it meets the askers.
ASKED_BY = b"a"
_IDS = b"I"  # within TitlesJob: an article's page id and Wikidata id


class TitleSettler(Job):
    """A job whose reducer gets all that the dump says of a title. `readers.wiki.ties` decides."""

    COUNTERS = (OPEN_REDIRECTS,)

    def winners(self, found: list[list[bytes]]) -> list[list[bytes]]:
        """Records start with a version and a kind. Gives those that count, without the version."""
        self.skipped[records.SUPERSEDED] += len(found) - 1
        counts = ties.winners([(version, kind == ARTICLE) for version, kind, *_ in found])
        return [record[1:] for record in compress(found, counts)]

    def redirect(self, title: bytes, current: list[list[bytes]]) -> Record:
        self.counts[OPEN_REDIRECTS] += 1
        self.skipped[records.REDIRECTS] += 1
        target = ties.agreed((b"".join(record[1:]) for record in current), b"")
        return title, [REDIRECT, target] if target else [REDIRECT]


class TitlesJob(TitleSettler, DumpJob):
    """Read XML or HTML into one record a title."""

    SWITCHES = ("--ids",)

    def mapper(self, title: bytes, page: Page) -> Iterator[Record]:
        version = b"v" + page.version
        if page.redirect is None:
            if self.options.ids:
                yield title, [version, _IDS, b"%d" % page.page_id, b"%d" % page.wikidata_id]
            yield title, [version, ARTICLE, *page.links]
        else:
            yield title, [version, REDIRECT, page.redirect]

    def reducer(self, title: bytes, values: Iterator[list[bytes]]) -> Iterator[Record]:
        found = list(values)
        current = self.winners([record for record in found if record[1] != _IDS])
        if current[0][0] == REDIRECT:
            yield self.redirect(title, current)
            return
        newest = max(record[0] for record in found)
        yield from (ids_note(title, *ids[2:]) for ids in found if ids[:2] == [newest, _IDS])
        links = [link for record in current for link in record[1:]]
        distinct = dict.fromkeys(links)
        self.skipped[records.DUPLICATE_LINKS] += len(links) - len(distinct)
        yield title, [ARTICLE, *distinct]


class RedirectsJob(Job):
    """Each open redirect asks its target where that leads, which halves every chain.

    While any chain has an end, a round settles a redirect. So after a round that settles none,
    those still open are in cycles or lead into one.
    """

    SORT_VALUES = True  # see ASKED_BY
    COUNTERS = (OPEN_REDIRECTS, NEWLY_SETTLED)

    def mapper(self, title: bytes, record: list[bytes]) -> Iterator[Record]:
        kind, *names = record
        if kind in (ARTICLE, EXISTS):
            yield title, [EXISTS]
        elif kind in (REDIRECT, OPEN) and names:
            yield title, [OPEN, *names]
            yield names[0], [ASKED_BY, title]
        else:
            yield title, [SETTLED, *names]

    def reducer(self, title: bytes, values: Iterator[list[bytes]]) -> Iterator[Record]:
        answer = [SETTLED]  # for a title that does not exist
        for record in values:
            if record[0] == ASKED_BY:
                self.counts[OPEN_REDIRECTS] += answer[0] == OPEN
                self.counts[NEWLY_SETTLED] += answer[0] == SETTLED
                yield record[1], answer
            else:
                answer = [SETTLED, title] if record[0] == EXISTS else record
                if record[0] != OPEN:  # an open one is written by the reducer that it asked
                    yield title, record


class ResolveLinksJob(Job):
    """Join the articles' links with where each title leads. Writes `source TAB target` lines."""

    SORT_VALUES = True  # see ASKED_BY

    def mapper_init(self) -> None:
        self.sources_of = Lists[bytes]()

    def mapper(self, title: bytes, record: list[bytes]) -> Iterator[Record]:
        kind, *names = record
        if kind == ARTICLE:
            yield title, [EXISTS]
            for target in names:
                self.sources_of.add(target, (title,))
            if self.sources_of.is_full:
                yield from self.mapper_final()
        elif kind in (SETTLED, OPEN):
            yield title, record if kind == SETTLED else [SETTLED]

    def mapper_final(self) -> Iterator[Record]:
        for target, sources in self.sources_of.drain():
            yield target, [ASKED_BY, *sources]

    def reducer(self, title: bytes, values: Iterator[list[bytes]]) -> Iterator[Record]:
        article, reason = None, records.MISSING_TARGETS
        for kind, *names in values:
            if kind == EXISTS:
                article = title
                yield title, []
            elif kind == SETTLED:
                article, reason = (names[0] if names else None), records.DEAD_REDIRECTS
            elif article is None:
                self.skipped[reason] += len(names)
            else:
                self.skipped[records.SELF_LINKS] += names.count(article)
                yield from ((source, [article]) for source in names if source != article)

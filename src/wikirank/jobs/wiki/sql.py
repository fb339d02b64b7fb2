"""The jobs that join the tables of an SQL dump into one record a title."""

from collections import defaultdict
from collections.abc import Iterator

from wikirank.jobs.framework.combining import Lists
from wikirank.jobs.framework.dumps import DumpJob
from wikirank.jobs.framework.notes import ids_note
from wikirank.jobs.wiki.titles import ARTICLE, Record, TitleWriter
from wikirank.readers.records import MISSING_TARGETS, NOT_FROM_ARTICLES, OTHER_NAMESPACES

# Keys are ids from two series.
PAGE_ID = b"p"
TARGET_ID = b"t"

# Kinds of value. A link target's row sorts before the pages that link to it.
TARGET_ROW = b"0"
LINKED_FROM = b"1"
PAGE_ROW = b"page"
REDIRECT_ROW = b"redirect"
ITEM_ROW = b"item"
LINKS_TO = b"links"


class LinkTargetsJob(DumpJob):
    """Read the tables, and give each link its target's title. Other rows pass through."""

    SORT_VALUES = True

    def mapper_init(self) -> None:
        self.links = Lists[tuple[bytes, bytes]]()

    def mapper(self, row_id: bytes, value: bytes) -> Iterator[Record]:
        table = self.layout["table"]
        if table == "page":
            yield PAGE_ID + row_id, [PAGE_ROW, value]
        elif table == "redirect":
            yield PAGE_ID + row_id, [REDIRECT_ROW, value]
        elif table == "page_props":
            yield PAGE_ID + row_id, [ITEM_ROW, value]
        elif table == "linktarget":
            yield TARGET_ID + row_id, [TARGET_ROW, value]
        elif self.layout["needs_linktarget"]:
            self.links.add((TARGET_ID + value, LINKED_FROM), (row_id,))
        else:
            self.links.add((PAGE_ID + row_id, LINKS_TO), (value,))
        if self.links.is_full:
            yield from self.mapper_final()

    def mapper_final(self) -> Iterator[Record]:
        for (key, kind), names in self.links.drain():
            yield key, [kind, *names]

    def reducer(self, key: bytes, values: Iterator[list[bytes]]) -> Iterator[Record]:
        title, reason = None, MISSING_TARGETS
        for kind, *names in values:
            if key.startswith(PAGE_ID):
                yield key, [kind, *names]
            elif kind == TARGET_ROW:
                title, reason = (names[0] if names else None), OTHER_NAMESPACES
            elif title is None:
                self.skipped[reason] += len(names)
            else:
                yield from ((PAGE_ID + source, [LINKS_TO, title]) for source in names)


class PagesJob(TitleWriter):
    """Join each page's row with its links, or with its row in the redirect table."""

    def mapper(self, key: bytes, record: list[bytes]) -> Iterator[Record]:
        yield key, record

    def reducer(self, key: bytes, values: Iterator[list[bytes]]) -> Iterator[Record]:
        rows: dict[bytes, list[bytes]] = defaultdict(list)
        for kind, *names in values:
            rows[kind] += names
        page = b"".join(rows[PAGE_ROW][:1])  # "A" or "R", then the title
        if page.startswith(b"A"):
            yield page[1:], [ARTICLE, *rows[LINKS_TO]]
            if self.options.ids:
                yield ids_note(page[1:], key[len(PAGE_ID) :], max(rows[ITEM_ROW], default=b"0"))
            return
        self.skipped[NOT_FROM_ARTICLES] += len(rows[LINKS_TO])
        if page:
            yield self.redirect(page[1:], rows[REDIRECT_ROW])

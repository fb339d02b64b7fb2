"""What the columns of MediaWiki's tables mean. Every reader of rows goes by this."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from wikirank.readers import records
from wikirank.readers.records import Layout

#: The property that holds a page's Wikidata id, and the form of its value.
WIKIDATA_PROPERTY = b"wikibase_item"
WIKIDATA_ID = "[Qq][1-9][0-9]{0,17}"


@dataclass(frozen=True)
class Meaning:
    """A row gives its `id` a title, a number, or both. The fields name columns."""

    id: str
    #: The namespace and the title. Together they make a name, which is empty if the namespace is
    #: not ranked or the row has an `interwiki` prefix.
    title: tuple[str, str] | None = None
    interwiki: str | None = None
    number: str | None = None
    #: A property's name and value. Only rows with a Wikidata id count, and it is their number.
    wikidata: tuple[str, str] | None = None
    #: Rows whose namespace in such a column is not ranked are skipped, for this reason.
    ranked_only: Mapping[str, str] = field(default_factory=dict)
    #: The reason for which rows with an empty title are skipped, if they are.
    untitled: str | None = None

    @property
    def texts(self) -> frozenset[str]:
        title = self.title and self.title[1]
        return frozenset(filter(None, [title, self.interwiki, *(self.wikidata or ())]))

    @property
    def numbers(self) -> frozenset[str]:
        return frozenset([*self.required, *self.ranked_only]) - self.texts

    @property
    def required(self) -> list[str]:
        """Older schemas lack the others."""
        return list(filter(None, [self.id, *(self.title or self.wikidata or ()), self.number]))


_FROM_ARTICLES = {"pl_from_namespace": records.NOT_FROM_ARTICLES}
TABLES = {
    "page": Meaning(
        "page_id",
        title=("page_namespace", "page_title"),
        number="page_is_redirect",
        ranked_only={"page_namespace": records.NOT_RANKED},
        untitled="pages: invalid title",
    ),
    "pagelinks": Meaning(
        "pl_from",
        title=("pl_namespace", "pl_title"),
        ranked_only=_FROM_ARTICLES | {"pl_namespace": records.OTHER_NAMESPACES},
        untitled=records.UNTITLED_LINKS,
    ),
    "redirect": Meaning("rd_from", title=("rd_namespace", "rd_title"), interwiki="rd_interwiki"),
    "linktarget": Meaning("lt_id", title=("lt_namespace", "lt_title")),
    "page_props": Meaning("pp_page", wikidata=("pp_propname", "pp_value")),
}
#: `pagelinks` since 2024, whose titles have moved to `linktarget`.
LINKS_BY_ID = Meaning("pl_from", number="pl_target_id", ranked_only=_FROM_ARTICLES)


def meaning_of(layout: Layout) -> Meaning:
    return LINKS_BY_ID if layout.get("needs_linktarget") else TABLES[layout["table"]]

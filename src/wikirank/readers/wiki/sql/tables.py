"""MediaWiki's SQL dumps, one table a file.

`read` yields pairs, which the caller joins. Ids are decimal. Titles have underscores, and outside
namespace 0 the prefix that `namespaces.prefix` gives.

    page        (page_id, b"A" + title of an article, or b"R" + title of a redirect)
    redirect    (rd_from, title, or b"" if it leads to another wiki or an unranked namespace)
    linktarget  (lt_id, title, or b"" if its namespace is not ranked)
    pagelinks   (pl_from, title), or (pl_from, pl_target_id) if the layout `needs_linktarget`
    page_props  (pp_page, b"42" if the page's Wikidata id is Q42), for pages of any namespace
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import compress
from string import whitespace
from typing import Any, NamedTuple

from wikirank.readers import records
from wikirank.readers.records import BadRecord, Layout, Tally
from wikirank.readers.wiki import namespaces
from wikirank.readers.wiki.sql import statements
from wikirank.readers.wiki.sql.rows import RowParser, RowValues
from wikirank.readers.wiki.sql.statements import is_complete as is_complete

#: The property that holds a page's Wikidata id, and the form of its value.
WIKIDATA_PROPERTY = b"wikibase_item"
WIKIDATA_ID = "[Qq][1-9][0-9]{0,17}"
#: The prefix of each ranked namespace, by its decimal number.
Prefixes = dict[bytes, bytes]

_DATABASE = re.compile(rb"^-- Host: [^\n]*?Database: *([\w$-]+)", re.MULTILINE)
_WIKIDATA_ID = re.compile(WIKIDATA_ID.encode())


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


class TableRows(NamedTuple):
    """Some rows as columns: each row's id, with its title, a number, or both. See `Meaning`."""

    ids: Any
    titles: Any = None
    numbers: Any = None


def describe(head: bytes) -> Layout:
    """The `table`, less any prefix, its `columns` and `database`, and `needs_linktarget`."""
    layout = statements.describe(head)
    name, columns = layout["name"], layout["columns"]
    layout["table"] = name
    database = _DATABASE.search(head, 0, 4096)
    layout["database"] = database[1].decode() if database else ""
    for table, meaning in TABLES.items():
        # The column tells `mw_page` from another table whose name happens to end like it.
        if name.lower() == table or (name.lower().endswith(table) and meaning.id in columns):
            layout["table"] = table
    if layout["table"] == "pagelinks":
        layout["needs_linktarget"] = "pl_title" not in columns
    if layout["table"] in TABLES:
        # Refuses a table that lacks a column now, before any job has started.
        _parser_for(layout, columns, 0)
    return layout


def read(chunk: bytes, layout: Layout, tally: Tally) -> Iterator[tuple[bytes, bytes]]:
    """The pairs of some whole lines of a table's dump."""
    for ids, titles, numbers in read_columns(chunk, layout, tally):
        if layout["table"] == "page":
            kinds = [b"R" if int(is_redirect) else b"A" for is_redirect in numbers]
            titles = list(map(bytes.__add__, kinds, titles))
        yield from zip(ids, numbers if titles is None else titles, strict=True)


def read_columns(chunk: bytes, layout: Layout, tally: Tally) -> Iterator[TableRows]:
    """The same rows, a statement at a time, as lists of bytes."""
    if layout["table"] not in TABLES:
        raise BadRecord(f"`{layout['table']}` is not one of the tables {', '.join(TABLES)}")
    prefixes = {b"%d" % number: namespaces.prefix(number) for number in namespaces.ranked(layout)}
    for rows in statements.rows(chunk, layout, tally, partial(_parser_for, layout)):
        yield _interpreted(rows, meaning_of(layout), prefixes, tally)


def _parser_for(layout: Layout, columns: list[str], offset: int) -> RowParser:
    meaning = meaning_of(layout)
    if missing := [column for column in meaning.required if column not in columns]:
        raise BadRecord(
            f"table `{layout['table']}` has no column {', '.join(missing)}; give a dump of "
            "MediaWiki's table that includes its CREATE TABLE statement",
            offset,
        )
    return _parser(tuple(columns), meaning.numbers, meaning.texts)


_parser = lru_cache(maxsize=16)(RowParser)


def _interpreted(rows: RowValues, meaning: Meaning, prefixes: Prefixes, tally: Tally) -> TableRows:
    for column, reason in meaning.ranked_only.items():
        rows = _keep(rows, [number in prefixes for number in rows.get(column, [])], reason, tally)
    if meaning.wikidata:
        properties, values = (rows[column] for column in meaning.wikidata)
        pairs = zip(properties, values, strict=True)
        kept = [name == WIKIDATA_PROPERTY and _WIKIDATA_ID.fullmatch(text) for name, text in pairs]
        numbers = [value[1:] for value in compress(values, kept)]
        return TableRows(list(compress(rows[meaning.id], kept)), None, numbers)
    if meaning.title:
        rows["names"] = _titles(rows[meaning.title[0]], rows[meaning.title[1]], prefixes)
        if meaning.interwiki in rows:
            pairs = zip(rows[meaning.interwiki], rows["names"], strict=True)
            rows["names"] = [b"" if wiki else name for wiki, name in pairs]
        if meaning.untitled:
            rows = _keep(rows, list(map(bool, rows["names"])), meaning.untitled, tally)
    return TableRows(rows[meaning.id], rows.get("names"), meaning.number and rows[meaning.number])


def _titles(numbers: list[bytes], titles: list[bytes], prefixes: Prefixes) -> list[bytes]:
    """Each title as a name, or b"" if it is empty or its namespace is not ranked."""
    rows = zip(map(prefixes.get, numbers), titles, strict=True)
    return _names([b"" if not title or start is None else start + title for start, title in rows])


def _keep(rows: RowValues, kept: list[bool], reason: str, tally: Tally) -> RowValues:
    if all(kept):
        return rows
    tally[reason] += kept.count(False)
    return {name: list(compress(values, kept)) for name, values in rows.items()}


def _names(titles: list[bytes]) -> list[bytes]:
    """Titles as valid names. The columns are binary, so nothing else vouches for their bytes."""
    joined = b"/".join(titles)
    if joined.translate(None, whitespace.encode()) == joined == _valid_utf8(joined):
        return titles
    return [re.sub(rb"\s", b"_", _valid_utf8(title)) for title in titles]


def _valid_utf8(text: bytes) -> bytes:
    return text.decode(errors="backslashreplace").encode()

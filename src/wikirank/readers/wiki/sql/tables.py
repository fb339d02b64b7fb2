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
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from itertools import compress
from string import whitespace

from wikirank.readers.records import NOT_FROM_ARTICLES, BadRecord, Layout, Tally
from wikirank.readers.wiki import namespaces
from wikirank.readers.wiki.sql import statements
from wikirank.readers.wiki.sql.rows import RowParser, RowValues
from wikirank.readers.wiki.sql.statements import is_complete as is_complete

Pairs = Iterable[tuple[bytes, bytes]]
#: The prefix of each ranked namespace, by its decimal number.
Prefixes = dict[bytes, bytes]

_REQUIRED = {
    "page": ["page_id", "page_namespace", "page_title", "page_is_redirect"],
    "pagelinks": ["pl_from", "pl_namespace", "pl_title"],
    "redirect": ["rd_from", "rd_namespace", "rd_title"],
    "linktarget": ["lt_id", "lt_namespace", "lt_title"],
    "page_props": ["pp_page", "pp_propname", "pp_value"],
}
_REQUIRED_WITH_LINKTARGET = ["pl_from", "pl_target_id"]
#: Older schemas lack these.
_OPTIONAL = ["pl_from_namespace", "rd_interwiki"]
_TEXTS = {
    "page_title",
    "pl_title",
    "rd_title",
    "rd_interwiki",
    "lt_title",
    "pp_propname",
    "pp_value",
}
#: The tables that make the graph.
TABLES = ("page", "pagelinks", "redirect", "linktarget")

_DATABASE = re.compile(rb"^-- Host: [^\n]*?Database: *([\w$-]+)", re.MULTILINE)
_WIKIDATA_ID = re.compile(rb"[Qq][1-9][0-9]{0,17}")


def describe(head: bytes) -> Layout:
    """The `table`, less any prefix, its `columns` and `database`, and `needs_linktarget`."""
    layout = statements.describe(head)
    name, columns = layout["name"], layout["columns"]
    layout["table"] = name
    database = _DATABASE.search(head, 0, 4096)
    layout["database"] = database[1].decode() if database else ""
    for table, required in _REQUIRED.items():
        # The column tells `mw_page` from another table whose name happens to end like it.
        if name.lower() == table or (name.lower().endswith(table) and required[0] in columns):
            layout["table"] = table
    if layout["table"] == "pagelinks":
        layout["needs_linktarget"] = "pl_title" not in columns
    if layout["table"] in _REQUIRED:
        # Refuses a table that lacks a column now, before any job has started.
        _parser_for(layout, columns, 0)
    return layout


def read(chunk: bytes, layout: Layout, tally: Tally) -> Iterator[tuple[bytes, bytes]]:
    """The pairs of some whole lines of a table's dump."""
    if layout["table"] not in _REQUIRED:
        raise BadRecord(f"`{layout['table']}` is not one of the tables {', '.join(_REQUIRED)}")
    pairs = {
        "page": _pages,
        "pagelinks": _links,
        "redirect": _redirects,
        "linktarget": _targets,
        "page_props": _wikidata_ids,
    }
    prefixes = {b"%d" % number: namespaces.prefix(number) for number in namespaces.ranked(layout)}
    for columns in statements.rows(chunk, layout, tally, partial(_parser_for, layout)):
        yield from pairs[layout["table"]](columns, prefixes, tally)


def wanted_columns(layout: Layout) -> tuple[set[str], set[str]]:
    """The columns that are read as numbers, and as texts, if the table has them."""
    wanted = {*_required(layout), *_OPTIONAL}
    return wanted - _TEXTS, wanted & _TEXTS


def _required(layout: Layout) -> list[str]:
    needs_linktarget = layout.get("needs_linktarget")
    return _REQUIRED_WITH_LINKTARGET if needs_linktarget else _REQUIRED[layout["table"]]


def _parser_for(layout: Layout, columns: list[str], offset: int) -> RowParser:
    if missing := [column for column in _required(layout) if column not in columns]:
        raise BadRecord(
            f"table `{layout['table']}` has no column {', '.join(missing)}; give a dump of "
            "MediaWiki's table that includes its CREATE TABLE statement",
            offset,
        )
    return _parser(tuple(columns), *map(frozenset, wanted_columns(layout)))


@lru_cache(maxsize=16)
def _parser(columns: tuple[str, ...], numbers: frozenset[str], texts: frozenset[str]) -> RowParser:
    return RowParser(columns, set(numbers), set(texts))


def _pages(rows: RowValues, prefixes: Prefixes, tally: Tally) -> Pairs:
    rows = _ranked(rows, "page_namespace", prefixes, "pages: in other namespaces", tally)
    rows["page_title"] = _titles(rows["page_namespace"], rows["page_title"], prefixes)
    rows = _keep(rows, list(map(bool, rows["page_title"])), "pages: invalid title", tally)
    kinds = [b"A" if flag == b"0" else b"R" for flag in rows["page_is_redirect"]]
    return zip(rows["page_id"], map(bytes.__add__, kinds, rows["page_title"]), strict=True)


def _links(rows: RowValues, prefixes: Prefixes, tally: Tally) -> Pairs:
    rows = _ranked(rows, "pl_from_namespace", prefixes, NOT_FROM_ARTICLES, tally)
    if "pl_title" not in rows:
        return zip(rows["pl_from"], rows["pl_target_id"], strict=True)
    rows = _ranked(rows, "pl_namespace", prefixes, "links: to other namespaces", tally)
    rows["pl_title"] = _titles(rows["pl_namespace"], rows["pl_title"], prefixes)
    rows = _keep(rows, list(map(bool, rows["pl_title"])), "links: invalid title", tally)
    return zip(rows["pl_from"], rows["pl_title"], strict=True)


def _redirects(rows: RowValues, prefixes: Prefixes, tally: Tally) -> Pairs:
    titles = _titles(rows["rd_namespace"], rows["rd_title"], prefixes)
    if wikis := rows.get("rd_interwiki"):
        titles = [b"" if wiki else title for wiki, title in zip(wikis, titles, strict=True)]
    return zip(rows["rd_from"], titles, strict=True)


def _targets(rows: RowValues, prefixes: Prefixes, tally: Tally) -> Pairs:
    return zip(
        rows["lt_id"], _titles(rows["lt_namespace"], rows["lt_title"], prefixes), strict=True
    )


def _wikidata_ids(rows: RowValues, prefixes: Prefixes, tally: Tally) -> Pairs:
    properties = zip(rows["pp_page"], rows["pp_propname"], rows["pp_value"], strict=True)
    return [
        (page, value[1:])
        for page, name, value in properties
        if name == b"wikibase_item" and _WIKIDATA_ID.fullmatch(value)
    ]


def _titles(numbers: list[bytes], titles: list[bytes], prefixes: Prefixes) -> list[bytes]:
    """Each title as a name, or b"" if it is empty or its namespace is not ranked."""
    return _names(
        [
            prefixes[number] + title if title and number in prefixes else b""
            for number, title in zip(numbers, titles, strict=True)
        ]
    )


def _ranked(
    rows: RowValues, column: str, prefixes: Prefixes, reason: str, tally: Tally
) -> RowValues:
    return _keep(rows, [number in prefixes for number in rows.get(column, [])], reason, tally)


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

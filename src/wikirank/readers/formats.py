"""Which reader reads which format. Each is imported when needed: every task is a new process."""

from collections.abc import Iterator
from importlib import import_module
from typing import Any

from wikirank.readers.records import Layout, Tally

_READERS = {
    "html": "wiki.html.pages",
    "xml": "wiki.xml.pages",
    "sql": "wiki.sql.tables",
    "enterprise": "wiki.enterprise",
    "edges": "lists.edges",
    "adjacency": "lists.adjacency",
}
#: The formats of wikis, and their rules unless --rules says otherwise.
DUMPS = {"html": "course", "xml": "wiki", "sql": "wiki", "enterprise": "wiki"}
#: The formats that cannot be split, and the module of `graphs` that converts each.
GRAPHS = {
    "mtx": "matrix_market",
    "matrix": "dense",
    "metis": "metis",
    "labelled": "labelled",
    "graphml": "graphml",
    "gexf": "gexf",
    "gml": "gml",
    "pajek": "pajek",
    "parquet": "parquet",
}
#: What --format takes.
FORMATS = ("auto", *_READERS, *GRAPHS)
_READERS |= {"pages": "lists.adjacency", "links": "lists.links"}


def read(chunk: bytes, layout: Layout, tally: Tally) -> Iterator[Any]:
    """The chunk's pages, or for SQL its rows."""
    return reader(layout["format"]).read(chunk, layout, tally)


def record_end(layout: Layout) -> bytes:
    return b"</page>" if layout["format"] == "xml" else b"\n"


def is_complete(layout: Layout, tail: bytes) -> bool:
    """Whether a file may end as `tail` does. Only some formats mark their end."""
    check = getattr(reader(layout["format"]), "is_complete", None)
    return check is None or bool(check(layout, tail))


def reader(format: str) -> Any:
    return import_module(f"wikirank.readers.{_READERS[format]}")

"""Tell a file's format from its content."""

import re
from dataclasses import replace
from itertools import islice

from wikirank.readers.files.text import find_encoding, to_utf8
from wikirank.readers.files.unpack import HEAD_BYTES, peek
from wikirank.readers.formats import DUMPS, reader
from wikirank.readers.records import BadRecord, Layout
from wikirank.readers.remarks import Remarks
from wikirank.readers.source import Source
from wikirank.readers.wiki.html import tree
from wikirank.settings import Settings
from wikirank.storage import File

_XML = re.compile(rb"\s*(<[?!][^>]*>[\s\]>]*)*<mediawiki[\s>]")
_SQL = re.compile(rb"^(-- (MySQL|MariaDB) dump|CREATE TABLE |INSERT INTO )", re.MULTILINE)
_HTML_LINE = re.compile(rb"[^:]*:\s*<[!?a-zA-Z]")


def detect(file: File, settings: Settings, format: str | None = None) -> Source:
    """Look at the start of a file. `format` overrides the one in the settings.

    A file that fits no format gets a refusal in its remarks, as those beside it may explain it.
    """
    compression, head, text_bytes = peek(file)
    source = Source(file, {"format": "unknown"}, compression, text_bytes=text_bytes)
    try:
        if tree.is_tar(head):
            return _tar(source, head, settings)
        format = format or settings.format
        if format == "parquet" or (format in ("auto", "edges") and _is_parquet(head)):
            from wikirank.readers.graphs.conversion import converted

            return converted(source, "parquet", head, settings)
        return _text(source, head, format, settings)
    except BadRecord as error:
        return replace(source, remarks=Remarks(refusal=error.problem))


def tree_layout(settings: Settings) -> Layout:
    return {"format": "html", "rules": settings.rules or "course", "separator": "\t"}


def _is_parquet(head: bytes) -> bool:
    return head.startswith(b"PAR1") and b"\0" in head[:4096]


def _tar(source: Source, head: bytes, settings: Settings) -> Source:
    enterprise = reader("enterprise")
    records = enterprise.first_member(head)
    layout = enterprise.describe(records) if records else tree_layout(settings)
    return replace(source, layout=layout, is_tar=True, encoding=settings.encoding)


def _text(source: Source, head: bytes, format: str, settings: Settings) -> Source:
    whole = len(head) < HEAD_BYTES
    encoding = find_encoding(head, settings.encoding)
    head = b"".join(to_utf8([head], encoding, whole=whole))
    carriage_returns = (
        b"\r" in head
        and b"\n" not in head.rstrip()
        and (head.count(b"\r") > 1 and (not whole or not head.endswith(b"\n")))
    )
    if carriage_returns:
        head = head.replace(b"\r", b"\n")
    source = replace(source, encoding=encoding, carriage_returns=carriage_returns)
    found = _dump_format(head)
    if found and format in DUMPS and format not in (found, "html"):
        refusal = f"this is {found}, not {format}. Leave out --format."
        return replace(source, remarks=Remarks(kind=found, refusal=refusal))
    if format == "auto" and found:
        format = found
    if format not in DUMPS:
        from wikirank.readers.inputs.detect_graph import (
            graph_source,  # a dump starts sooner without it
        )

        return graph_source(source, head, whole, format, settings)
    if format == "html":
        layout = reader(format).describe(head, settings.rules or "course")
    else:
        layout = reader(format).describe(head) | {"format": format}
    source = replace(source, layout=layout)
    if whole:
        source.check_end(head)
    elif source.is_plain_text and source.compression is None:
        source.check_end(source.file.store.tail(source.file.name))
    return source


def _dump_format(head: bytes) -> str | None:
    if _XML.match(head):
        return "xml"
    if head[:100].lstrip().startswith(b"{") and reader("enterprise").is_enterprise(head):
        return "enterprise"
    lines = list(islice(filter(bytes.strip, head.split(b"\n", 200)), 100))
    pages = [line for line in lines if _HTML_LINE.match(line)]
    # By bytes, so that stray short lines do not outvote the pages.
    if sum(map(len, pages)) > sum(map(len, lines)) / 2:
        return "html"
    return "sql" if _SQL.search(head, 0, 1 << 14) else None

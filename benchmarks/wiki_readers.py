"""The XML and SQL readers: speed, agreement with mwparserfromhell, and time on unclosed markup.

    python benchmarks/wiki_readers.py

Times are CPU seconds in one process, on bytes that are already unpacked. The exit status is 1 if
the real XML dump is not read ten times faster than with mwparserfromhell, or if a reader's time is
not linear. The generated dump shows the worst case: its pages are a few lines of plain prose, so
the fixed cost of a page outweighs its wikitext.
"""

import bz2
import gzip
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from html import escape
from io import BytesIO

import mwparserfromhell
from lxml import etree
from measure import ROOT, Targets, print_table, real_data

from wikirank.graph.loading.wiki import from_pages
from wikirank.readers.records import BadRecord
from wikirank.readers.wiki.sql import tables as sql
from wikirank.readers.wiki.xml import pages as xml
from wikirank.readers.wiki.xml import wikitext
from wikirank.readers.wiki.xml.titles import Titles

sys.path.insert(0, str(ROOT / "scripts"))
import make_sample

CHUNK = 1 << 20
#: Ten times the input takes 10 times as long if linear and 100 times if quadratic. Linear
#: work that outgrows the processor's caches falls between the two.
MOST_GROWTH = 20
REAL_XML = {
    "xml/ltgwiki-2017-pages-articles.xml.bz2": bz2.decompress,
    "other/itwiki-articles.xml.gz": gzip.decompress,
}
PAGE = """<page><title>A</title><ns>0</ns><id>1</id><revision><id>1</id>
<timestamp>2020-01-01T00:00:00Z</timestamp><text>%s</text></revision></page>"""
UNCLOSED_WIKITEXT = ["[[", "[[a|", "[[a|[", "{{a|", "''a'''", '<a b="', "<!--", "<ref>", "<nowiki "]
#: What precedes the repeated part, and that part.
UNCLOSED_SQL = [("(1,0,'", "\\'"), ("(1,0,'", "''"), ("", "("), ("", "/* "), ("", "(1,0,'a');")]


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return max(min(times), 1e-6)


def chunks(data: bytes, record_end: bytes) -> Iterator[bytes]:
    start = 0
    while (end := data.find(record_end, start + CHUNK)) >= 0:
        yield data[start : end + len(record_end)]
        start = end + len(record_end)
    yield data[start:]


def our_links(data: bytes) -> dict[bytes, list[bytes]]:
    layout = xml.describe(data[:CHUNK])
    pages = (page for c in chunks(data, b"</page>") for page in xml.read(c, layout, Counter()))
    return {page.name: page.links for page in pages if page.redirect is None}


def their_links(data: bytes) -> dict[bytes, list[str]]:
    """Targets as typed: unlike ours, this side is not charged for normalising them."""
    links = {}
    for _, page in etree.iterparse(BytesIO(data), tag="{*}page"):
        if page.findtext("{*}ns") == "0" and page.find("{*}redirect") is None:
            name = page.findtext("{*}title").replace(" ", "_").encode()
            links[name] = their_targets(page.findtext("{*}revision/{*}text"))
        page.clear()
    return links


def their_targets(text: str) -> list[str]:
    return [str(link.title) for link in mwparserfromhell.parse(text).ifilter_wikilinks()]


def differences(data: bytes) -> tuple[int, int]:
    """How many links only we find, and how many only they find."""
    layout = xml.describe(data[:CHUNK])
    titles = Titles(layout["namespaces"], language=layout["language"], host=layout["host"])
    ours = Counter((name, to) for name, links in our_links(data).items() for to in links)
    theirs = Counter(
        (name, to or name)
        for name, targets in their_links(data).items()
        for to in map(titles.article, targets)
        if isinstance(to, bytes)
    )
    return (ours - theirs).total(), (theirs - ours).total()


def compare_xml(targets: Targets) -> None:
    real = real_data("xml/ltgwiki-2017-pages-articles.xml.bz2")
    dumps = {
        "generated": b"".join(make_sample.xml_dump(make_sample.model(150))),
        "ltgwiki-2017": bz2.decompress(real.read_bytes()),
    }
    rows = []
    for name, data in dumps.items():
        ours, theirs = seconds(partial(our_links, data)), seconds(partial(their_links, data))
        rows.append(row(name, len(data) / 1e6, ours, theirs, theirs / ours, *differences(data)))
    headers = ["XML", "MB", "wikirank s", "mwparserfromhell s", "ratio", "only ours", "only theirs"]
    print_table(headers, rows)
    targets.at_least("ltgwiki-2017: mwparserfromhell / wikirank", theirs / ours, 10)


def as_columns(data: bytes, layout: dict, compiled: bool) -> None:
    for chunk in chunks(data, b"</page>"):
        from_pages.parse(chunk, layout, Counter(), compiled)


def time_kernels() -> None:
    rows = []
    for name, unpack in REAL_XML.items():
        data = unpack(real_data(name).read_bytes())
        layout = xml.describe(data[:CHUNK]) | {"format": "xml"}
        plain, compiled = (seconds(partial(as_columns, data, layout, how)) for how in (False, True))
        rows.append(row(name, len(data) / 1e6, plain, compiled, plain / compiled))
    print_table(["XML to columns", "MB", "plain s", "kernels s", "ratio"], rows)


def read_sql(data: bytes) -> int:
    layout = sql.describe(data[:CHUNK])
    return sum(len(list(sql.read(chunk, layout, Counter()))) for chunk in chunks(data, b"\n"))


def time_sql() -> None:
    tables = make_sample.sql_tables(make_sample.model(5000))
    dumps = {t: b"".join(make_sample.sql_dump(t, rows, 10_000)) for t, rows in tables.items()}
    dumps["pagelinks, a row a line"] = dumps["pagelinks"].replace(b"),(", b"),\n(")
    rows = []
    for name, data in dumps.items():
        count, taken = len(tables[name.partition(",")[0]]), seconds(partial(read_sql, data))
        rows.append(row(name, len(data) / 1e6, count, taken, count / taken / 1e6))
    print_table(["SQL", "MB", "rows", "seconds", "M rows/s"], rows)


def growth(parse: Callable[[str], object], unit: str, size: int) -> tuple[float, float]:
    """Milliseconds for `size` bytes of `unit`, and how many times that ten times as much takes."""
    small, large = (seconds(partial(parse, unit * (n // len(unit)))) for n in (size, 10 * size))
    return small * 1000, large / small


def time_unclosed(targets: Targets) -> None:
    ours = partial(wikitext.links, name=b"A", resolve=Titles({}).article, tally=Counter())
    layout = sql.describe(b"".join(make_sample.sql_dump("linktarget", [])))

    def refuse(start: str, rest: str) -> None:
        with suppress(BadRecord):
            chunk = f"INSERT INTO linktarget VALUES {start}{rest}?".encode()
            list(sql.read(chunk, layout, Counter()))

    def compiled(text: str) -> None:
        page = (PAGE % escape(text, quote=False)).encode()
        as_columns(page, xml.describe(page) | {"format": "xml"}, True)

    parsers = {unit: (ours, unit) for unit in UNCLOSED_WIKITEXT}
    parsers |= {f"kernels {unit}": (compiled, unit) for unit in UNCLOSED_WIKITEXT}
    parsers |= {
        f"SQL {start}{unit}": (partial(refuse, start), unit) for start, unit in UNCLOSED_SQL
    }
    found = {name: growth(parse, unit, 500_000) for name, (parse, unit) in parsers.items()}
    rows = [row(f"`{name}`".replace("|", "\\|"), *figures) for name, figures in found.items()]
    print_table(["unclosed, repeated", "ms for 500 kB", "times that for 5 MB"], rows)
    worst = max(factor for _, factor in found.values())
    targets.at_most("time for ten times the unclosed markup", worst, MOST_GROWTH)


def row(label: str, *cells: float) -> list[str]:
    return [label, *(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)]


if __name__ == "__main__":
    verdicts = Targets()
    compare_xml(verdicts)
    time_kernels()
    time_sql()
    time_unclosed(verdicts)
    sys.exit(verdicts.report())

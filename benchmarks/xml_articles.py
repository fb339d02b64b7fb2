"""A gigabyte of real articles as bz2 XML: from file to ranks, against `lbzip2 -t`.

    python benchmarks/xml_articles.py [COPIES]

The input is copies of 747 long Italian articles, each copy with its own titles and the links
between them. It is packed as one stream, and as Wikimedia's multistream dumps are. So the right
ranks are those that the plain reader gives for one copy, divided by the number of copies.
"""

import bz2
import gzip
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from html import unescape
from pathlib import Path
from unittest import mock

from measure import (
    Targets,
    generated_data,
    l1,
    print_table,
    read_ranks,
    real_data,
    run,
    side_by_side,
    wikirank,
)

from wikirank.readers.wiki.xml.titles import Titles
from wikirank.system.machine import cores

COPIES = 120
PAGES_A_STREAM = 100
REPEATS = 3
FLAGS = ("--runner", "memory", "--iterations", 10)

#: Stands for a copy's number.
_NUMBER = "\0"
_TITLE = re.compile(r'(<title>|<redirect title="|\[\[)([^<"\[\]|#]*)')


def streams(copies: int) -> Iterator[list[bytes]]:
    """The dump's head, each copy, and its end, in the parts that a multistream dump packs alone."""
    dump = gzip.decompress(real_data("other/itwiki-articles.xml.gz").read_bytes()).decode()
    start, end = dump.index("<page>"), dump.rindex("</mediawiki>")
    article = Titles({}).article
    names = {article(unescape(title)) for title in re.findall("<title>([^<]*)", dump)}

    def numbered(found: re.Match[str]) -> str:
        return f"{found[0]} copy{_NUMBER}" if article(unescape(found[2])) in names else found[0]

    pages = re.findall(r"(?s).*?</page>\s*", _TITLE.sub(numbered, dump[start:end]))
    parts = [
        "".join(pages[at : at + PAGES_A_STREAM]) for at in range(0, len(pages), PAGES_A_STREAM)
    ]
    yield [dump[:start].encode()]
    for copy in range(copies):
        yield [part.replace(_NUMBER, str(copy)).encode() for part in parts]
    yield [dump[end:].encode()]


def write_one_stream(copies: int, path: Path) -> None:
    with (
        path.open("wb") as file,
        subprocess.Popen(["lbzip2"], stdin=subprocess.PIPE, stdout=file) as packer,
    ):
        for parts in streams(copies):
            packer.stdin.writelines(parts)
    if packer.returncode:
        sys.exit("lbzip2 failed")


def write_multistream(copies: int, path: Path) -> None:
    with path.open("wb") as file, ThreadPoolExecutor(cores()) as pool:
        for parts in streams(copies):
            file.writelines(pool.map(bz2.compress, parts))


def expected_ranks(copies: int, scratch: Path) -> dict[bytes, float]:
    one = scratch / "one.xml.bz2"
    write_one_stream(1, one)
    with mock.patch.dict(os.environ, WIKIRANK_KERNELS="never"):
        ranks = read_ranks(run(wikirank(one, *FLAGS), scratch).output / "ranks.tsv")
    with mock.patch.dict(os.environ, WIKIRANK_KERNELS="always"):
        run(wikirank(one, *FLAGS), scratch)  # the first run ever compiles the kernels
    return {
        b"%b%d" % (name.removesuffix(b"0"), copy): rank / copies
        for name, rank in ranks.items()
        for copy in range(copies)
    }


def main(copies: int, scratch: Path) -> int:
    expected, targets, rows = expected_ranks(copies, scratch), Targets(), []
    for form, write in (("single-stream", write_one_stream), ("multistream", write_multistream)):
        dump = generated_data(f"articles-{copies}-{form}.xml.bz2", partial(write, copies))
        commands = {"lbzip2": lambda out, dump=dump: ["lbzip2", "-t", dump]}
        runs = side_by_side(commands | {"ours": wikirank(dump, *FLAGS)}, scratch, REPEATS)
        theirs, ours = runs.values()
        error = l1(read_ranks(ours.output / "ranks.tsv"), expected)
        seconds = [f"{theirs.seconds:.1f}", f"{ours.seconds:.1f}"]
        rows.append([form, *seconds, f"{ours.peak_bytes / 1e6:.0f}", f"{error:.0e}"])
        targets.at_most(f"{form}: memory / lbzip2 -t", ours.seconds / theirs.seconds, 1)
        targets.at_most(f"{form}: L1 from expected", error, 1e-12)
    print_table(["", "lbzip2 -t, seconds", "memory, seconds", "peak MB", "L1 from expected"], rows)
    return targets.report()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else COPIES, Path(folder)))

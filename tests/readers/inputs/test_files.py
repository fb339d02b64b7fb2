"""Finding, unpacking and decoding files, whatever their format."""

import bz2
import gzip
import random
import shutil

import pytest
from graphs import SAMPLE, iterated, l1, sample_graph

import wikirank
from wikirank.readers import source
from wikirank.readers.files import bzip2, text, unpack

HTML = b"".join(bz2.decompress(path.read_bytes()) for path in sorted((SAMPLE / "html").iterdir()))
XML = bz2.decompress((SAMPLE / "xml/samplewiki-pages-articles.xml.bz2").read_bytes())
FORMS = {
    "plain": lambda data: data,
    "gzip": gzip.compress,
    "joined gzip": lambda data: gzip.compress(data[:999]) + gzip.compress(data[999:]),
    "joined bz2": lambda data: b"".join(map(bz2.compress, [data[:999], b"", data[999:]])),
    "BOM and CRLF": lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n"),
    "CR": lambda data: data.replace(b"\r", b" ").replace(b"\n", b"\r"),
    "UTF-16": lambda data: data.decode(errors="replace").encode("utf-16"),
    "UTF-16 without a mark": lambda data: data.decode(errors="replace").encode("utf-16-be"),
    "no last line end": lambda data: data.rstrip(),
}


@pytest.fixture(params=["sequential", "parallel"])
def decoder(request, monkeypatch):
    """Also keeps the head short, so that faults are met while reading and not while looking."""
    monkeypatch.setattr(unpack, "HEAD_BYTES", 4000)
    monkeypatch.setattr("wikirank.readers.inputs.detect.HEAD_BYTES", 4000)
    monkeypatch.setattr(bzip2, "worth_threads", lambda file: request.param == "parallel")


def rank(path, runner="memory", **settings):
    return wikirank.rank(path, runner=runner, iterations=1, **settings)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("dump", ["html", "xml", "sql"])
def test_every_form_of_a_dump_gives_the_same_ranks(dump, form, tmp_path):
    tables = [gzip.decompress(path.read_bytes()) for path in (SAMPLE / "sql").iterdir()]
    for number, data in enumerate({"html": [HTML], "xml": [XML], "sql": tables}[dump]):
        (tmp_path / f"misnamed-{number}.csv").write_bytes(FORMS[form](data))
    expected = iterated(sample_graph("course" if dump == "html" else "wiki"), 1)
    assert l1(rank(tmp_path).ranks, expected) < 1e-14


def test_joined_bz2_files_give_the_pages_of_both(decoder, tmp_path):
    (tmp_path / "joined").write_bytes(FORMS["joined bz2"](HTML))
    assert rank(tmp_path / "joined", "inline").pages == len(sample_graph("course"))


@pytest.mark.parametrize("runner", ["inline", "memory"])
@pytest.mark.parametrize("compress", [bz2.compress, gzip.compress])
def test_cut_and_corrupt_files_give_no_ranks(runner, compress, decoder, tmp_path):
    first, second = compress(HTML[:100_000]), compress(HTML[100_000:])
    whole, middle = first + second, len(first) + len(second) // 2
    damaged = [whole[:length] for length in (6, 200, len(first) + 5, middle, len(whole) - 1)]
    damaged += [whole[:place] + b"\xff" * 4 + whole[place + 4 :] for place in (len(first), middle)]
    for data in damaged:
        (tmp_path / "dump").write_bytes(data)
        with pytest.raises(wikirank.InputError, match="dump is cut short or corrupt"):
            rank(tmp_path / "dump", runner, output=tmp_path / "new" / "out")
        assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("compress", [bytes, gzip.compress])
@pytest.mark.parametrize(
    "data", [HTML[:-300], XML[:-300], XML[: XML.rindex(b"</page>") + 7]], ids=range(3)
)
def test_a_cut_text_is_refused(data, compress, decoder, tmp_path):
    (tmp_path / "dump").write_bytes(compress(data))
    with pytest.raises(wikirank.InputError, match="dump is cut short"):
        rank(tmp_path / "dump")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (random.Random(0).randbytes(5000), "unknown format"),
        (b"This is a letter to a friend.\nIt has no links in it at all.\n", "unknown format"),
        (b"hello world, this is not a dump\n", "unknown format"),
        (b'{"nodes": [1, 2], "links": []}\n', "unknown format"),
        (b"<?xml version='1.0'?>\n<svg>\n</svg>\n", "unknown format"),
        (b"7z\xbc\xaf\x27\x1c\0\4", "packed with 7z"),
    ],
    ids=range(6),
)
def test_an_unknown_format_is_named(data, message, tmp_path):
    (tmp_path / "thing").write_bytes(data)
    with pytest.raises(wikirank.InputError, match=f"thing.*{message}"):
        rank(tmp_path / "thing")


@pytest.mark.parametrize("runner", ["inline", "memory"])
def test_a_line_past_the_limit_is_refused(runner, monkeypatch, tmp_path):
    monkeypatch.setattr(text, "MAX_RECORD_BYTES", 1 << 20)
    monkeypatch.setattr(source, "CHUNK_BYTES", 1 << 16)
    (tmp_path / "dump").write_bytes(b"A:<p>\nB:<p>\nC:<p>" + b"x" * (1 << 20) + b"\n")
    with pytest.raises(wikirank.InputError, match=r"dump, line 3: .* limit of 1 MiB"):
        rank(tmp_path / "dump", runner)


def test_files_folders_and_globs_count_each_file_once(tmp_path):
    (tmp_path / "sub").mkdir()
    for name, content in {"a.tsv": "a\tb\n", "sub/b.csv": "b,c\n", "sub/empty": ""}.items():
        (tmp_path / name).write_text(content)
    for name in ("README.md", "_SUCCESS", ".a.tsv.crc", "wiki-md5sums.txt"):
        (tmp_path / name).write_text("x y\n")
    result = rank([tmp_path, tmp_path / "*.tsv", tmp_path / "sub/b.csv"])
    assert (set(result.ranks), result.skipped) == ({"a", "b", "c"}, {"files: not a dump": 4})


def test_what_lies_beside_the_input_does_not_replace_it(tmp_path):
    (tmp_path / "edges").write_text("a b\n")
    (tmp_path / "index.html").write_text("<html></html>")
    (tmp_path / "README").write_text("Version 2\n")
    assert rank(tmp_path / "*").pages == rank([tmp_path / "edges", tmp_path / "README"]).pages == 2
    for resume in (False, True):
        assert rank(tmp_path, output=tmp_path / "out", resume=resume).pages == 2


def test_dumps_of_two_formats_are_not_mixed():
    with pytest.raises(wikirank.InputError, match=r"is html but .* is xml"):
        rank([SAMPLE / "html", SAMPLE / "xml"])


@pytest.mark.parametrize("table", ["page", "pagelinks", "redirect", "linktarget"])
def test_a_missing_table_is_named_with_its_file(table, tmp_path):
    shutil.copytree(SAMPLE / "sql", tmp_path / "sql")
    (tmp_path / "sql" / f"samplewiki-{table}.sql.gz").unlink()
    with pytest.raises(wikirank.InputError, match=f"table {table}.* samplewiki-{table}.sql.gz"):
        rank(tmp_path / "sql")

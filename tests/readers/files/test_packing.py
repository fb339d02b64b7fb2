"""zip, xz and zstd, and the other files of a download folder."""

import gzip
import io
import lzma
import shutil
import zipfile

import pyarrow as pa
import pytest
import reading
from graphs import SAMPLE, sample_graph

import wikirank
from wikirank.readers.files import unpack
from wikirank.readers.inputs.finding import find_inputs
from wikirank.settings import Settings

LINKS = {(str(page), str(page * page % 1009)) for page in range(3000)}
TEXT = "".join(f"{source} {target}\n" for source, target in sorted(LINKS)).encode()


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return stream.getvalue()


def zstd(data):
    return pa.compress(data, "zstd", asbytes=True)


PACKED = {
    "zip": zipped({"links.txt": TEXT, "__MACOSX/._links.txt": b"\0"}),
    "zip of parts": zipped({"a/1": TEXT[: TEXT.index(b"\n2") + 1], "a/2.gz": gzip.compress(TEXT)}),
    "xz": lzma.compress(TEXT),
    "joined xz": lzma.compress(TEXT[:999]) + bytes(4) + lzma.compress(TEXT[999:]),
    "zstd": zstd(TEXT),
    "joined zstd": zstd(TEXT[:999]) + zstd(TEXT[999:]),
}


@pytest.fixture(params=[4000, unpack.HEAD_BYTES])
def head(request, monkeypatch):
    """With a short head, faults are met while reading and not while looking."""
    monkeypatch.setattr(unpack, "HEAD_BYTES", request.param)
    monkeypatch.setattr("wikirank.readers.inputs.detect.HEAD_BYTES", request.param)


@pytest.mark.parametrize("form", PACKED)
def test_packed_files_are_read_and_never_left_to_hadoop(saved, form, head):
    path = saved(PACKED[form])
    assert reading.read(path).links == LINKS
    assert not any(one.is_plain_text for one in find_inputs([str(path)], Settings()).sources)


@pytest.mark.parametrize("form", PACKED)
def test_a_cut_file_is_refused(read, form, head):
    whole = PACKED[form]
    for length in (12, len(whole) // 2, len(whole) - 3):
        with pytest.raises(wikirank.InputError, match="cut short or corrupt"):
            read(whole[:length])


@pytest.mark.parametrize("form", ["zip", "xz", "joined xz"])
def test_a_corrupt_file_is_refused(read, form, head):
    whole = PACKED[form]
    place = whole.rfind(b"7zXZ") if form == "joined xz" else len(whole) // 2
    with pytest.raises(wikirank.InputError, match="cut short or corrupt"):
        read(whole[:place] + b"\xff" * 4 + whole[place + 4 :])


def test_a_zip_is_read_as_a_folder(saved):
    files = {f"sql/{path.name}": path.read_bytes() for path in (SAMPLE / "sql").iterdir()}
    path = saved(zipped(files | {"README.txt": "Hello there"}))
    result = wikirank.rank(path, runner="memory", iterations=1)
    assert result.ranks.keys() == set(sample_graph("wiki"))
    page = '<html><div id="bodyContent"><a href="./B.html">b</a></div></html>'
    archive = zipped({"x/A.html": page})
    assert reading.read(saved(archive)).links == {("A", "B")}
    with pytest.raises(wikirank.InputError, match=r"A\.html is cut short or corrupt"):
        reading.read(saved(archive[:50] + b"\xff" * 4 + archive[54:]))


def test_a_spreadsheet_is_named(read):
    with pytest.raises(wikirank.InputError, match=r"spreadsheet.* CSV"):
        read(zipped({"[Content_Types].xml": "<Types/>", "xl/workbook.xml": "<workbook/>"}))


def test_gzip_tells_its_size(saved, head):
    text = b"1 2\n" * 1000 + TEXT
    estimate = find_inputs([str(saved(gzip.compress(text)))], Settings()).text_bytes
    assert estimate == len(text)


@pytest.fixture
def downloads(saved, tmp_path):
    for dump in ("sql", "xml"):
        shutil.copytree(SAMPLE / dump, tmp_path / "all", dirs_exist_ok=True)
    others = {
        "md5sums.json": '{"md5": {}}',
        "dumpruninfo.txt": "name:pagetable; status:done; updated:2024-08-01",
        "samplewiki-latest-page.sql.gz-rss.xml": "<?xml version='1.0'?><rss/>",
        "samplewiki-20240801-siteinfo-namespaces.json.gz": gzip.compress(b'{"query": {}}'),
        "samplewiki-20240801-all-titles-in-ns0.gz": gzip.compress(b"page_title\nA\nB\n"),
        "samplewiki-20240801-something-new.txt": "0→A / 0→B",
        "report.json": '{"jobs": {}}',
        "index.html": "<html><body>Index</body></html>",
    }
    for name, content in others.items():
        saved(content, f"all/{name}")
    return tmp_path / "all"


@pytest.mark.parametrize(("format", "files"), [("sql", 4), ("xml", 1)])
def test_format_picks_among_a_whole_download(downloads, format, files):
    for names in ([downloads], sorted(downloads.iterdir())):
        inputs = find_inputs(list(map(str, names)), Settings(format=format))
        assert (inputs.format, len(inputs.sources)) == (format, files)
        assert sum(inputs.skipped.values()) == 13 - files
    with pytest.raises(wikirank.InputError, match="Choose with --format sql or --format xml"):
        find_inputs([str(downloads)], Settings())


@pytest.mark.parametrize("format", ["auto", "xml"])
def test_a_failed_download_is_not_skipped(saved, format, tmp_path):
    shutil.copytree(SAMPLE / "xml", tmp_path / "all")
    saved("<html>503 Service Unavailable</html>", "all/samplewiki-pages-articles2.xml.bz2")
    with pytest.raises(wikirank.InputError, match="pages-articles2"):
        find_inputs([str(tmp_path / "all")], Settings(format=format))

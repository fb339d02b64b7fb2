import bz2
import csv
import gzip
import io
import json
import random

import pandas as pd
import pytest
from graphs import read_ranks

from wikirank import InputError
from wikirank.compare.sides import load_sides

RANKS = {"Earth": 0.5, "Paris,_Texas": 0.25, "Café": 0.125, '"Heroes"': 0.12499, "1999": 1e-05}
FRAME = pd.DataFrame(RANKS.items(), columns=["page", "rank"])


def lines(form="{}\t{}\n", name=str, rank=repr, ranks=RANKS):
    return "".join(form.format(name(page), rank(value)) for page, value in ranks.items())


def as_csv(ranks=RANKS, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows([("page", "PageRank"), *ranks.items()])
    return text.getvalue()


def numbered(form):
    return "".join(form.format(place, *row) for place, row in enumerate(RANKS.items(), 1))


def comma(value):
    return repr(value).replace(".", ",")


def read(path, content=None, encoding=None):
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    pages = load_sides([str(path)], encoding)[0].pages
    names = [name.decode() for name in pages.names.to_pylist()]
    return dict(zip(names, pages.values.tolist(), strict=True))


FORMS = {
    "plain": lines(),
    "no last line end": lines().rstrip(),
    "BOM and CRLF": lines("{}\t{}\r\n").encode("utf-8-sig"),
    "CR": lines("{}\t{}\r"),
    "UTF-16": lines("{}\t{}\r\n").encode("utf-16"),
    "UTF-16 unmarked": lines().encode("utf-16-le"),
    "gzip": gzip.compress(lines().encode()),
    "bz2": bz2.compress(lines().encode()),
    "header": "page\trank\n" + lines(),
    "title and header": "Top 5 pages\n\npage\trank\n" + lines(),
    "pandas header": "\t0\n" + lines(),
    "comments": "# damping 0.85\n#page\trank\n" + lines() + "\n# end\n",
    "total": lines() + "Total\t1.0\n",
    "padding": lines(" {} \t {} \t\n"),
    "spaces": lines("{:20} {}\n"),
    "commas": lines("{}, {}\n"),
    "equals": lines("{} = {}\n"),
    "CSV": as_csv(),
    "CSV all quoted": as_csv(quoting=csv.QUOTE_ALL),
    "decimal commas": lines(rank=comma),
    "decimal commas, spaces": lines("{} {}\n", rank=comma),
    "decimal commas, semicolons": lines("{};{}\n", lambda n: n.replace('"', '"""'), comma),
    "mrjob": lines(name=json.dumps),
    "Java": lines(rank=lambda value: repr(value).upper()),
    "rank first": lines("{1}\t{0}\n"),
    "Spark in Scala": lines("({},{})\n"),
    "Spark in Python": lines("({}, {})\n", name=repr),
    "Spark in Python 2": lines("(u{}, {})\n", name=ascii),
    "Spark's example": lines("{} has rank: {}.\n"),
    "colons": lines("{}: {}\n"),
    "bare colons": lines("{}:{}\n"),
    "numbered": numbered("{}. {} {}\n"),
    "numbered, with colons": "Top pages:\n" + numbered("{}) {}: {}\n"),
    "numbered, with tabs": "place\tpage\trank\n" + numbered("{}\t{}\t{}\n"),
    "numbered, with spaces": numbered("{:3} {:20} {}\n"),
    "pandas index": FRAME.to_csv(),
    "sorted pandas index": FRAME.sort_values("page").to_csv(),
    "pandas index, by a spreadsheet": "Ranks\n" + FRAME[::-1].to_csv(lineterminator=",\r\n"),
    "printed by pandas": FRAME.sort_values("page").to_string(),
    "sum of N": lines(rank=lambda value: repr(value * 5)),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(tmp_path, form):
    # In CSV, the quotes of a name must be quoted themselves.
    expected = {name.strip('"') if form == "commas" else name: one for name, one in RANKS.items()}
    assert read(tmp_path / "list", FORMS[form]) == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize("form", ["{}\t{}\n", "{1}\t{0}\n", "{} {}\n", "{},{}\n", "{1},{0}\n"])
def test_numbered_pages_are_not_taken_for_ranks(tmp_path, form):
    ranks = {"7": 0.5, "08": 0.3, "1": 0.2}
    assert read(tmp_path / "list", lines(form, ranks=ranks)) == ranks


@pytest.mark.parametrize("form", ["{}\t{}\n", "{},{}\n", "{}, {}\n", "{}: {}\n"])
def test_names_that_start_with_their_place_keep_it(tmp_path, form):
    ranks = {"1 May": 0.5, "2 May": 0.3, "3 May": 0.2}
    assert read(tmp_path / "list", lines(form, ranks=ranks)) == ranks


@pytest.mark.parametrize("form", ["{}: {}\n", "({},{})\n", "{}   {}\n", "{} = {}\n"])
def test_pages_that_count_up_are_not_row_numbers(tmp_path, form):
    ranks = {"1": 0.5, "2": 0.3, "3": 0.2}
    assert read(tmp_path / "list", lines(form, ranks=ranks)) == ranks


@pytest.mark.parametrize("seed", range(15))
def test_any_names_come_back(tmp_path, seed):
    rng = random.Random(seed)
    names = ("".join(rng.choices("a1,;|\"\\' =.é\u2028#", k=4)).strip() for _ in range(30))
    ranks = {f"x{name}": rng.random() / 99 for name in names}
    for text in (lines(ranks=ranks), lines(name=json.dumps, ranks=ranks)):
        assert read(tmp_path / "list", text) == ranks


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no ranks"),
        ("page\trank\n", "holds no ranks"),
        ("a\t0.5\nb\n", "line 2: 'b' is not a name and a rank"),
        ("a\tNaN\nb\t0.5\n", "line 1: 'NaN' is no rank"),
        ("a\t0.5x\nb\t0.5\n", "line 1: '0.5x' is no rank"),
        ("a 0.2\nb\t0.5\nc\t0.3\n", "line 1: .* not a name and a rank"),
        ("a\t0.5\nb\t-0.5\n", "line 2: '-0.5' is no rank"),
        ("a\t0.5\nb\t1e999\n", "line 2: '1e999' is no rank"),
        ("a\t0.5\nb\t1,234\n", "line 2: '1,234' is no rank"),
        ("a\t50%\nb\t50%\n", "line 1: '50%' is no rank"),
        ("a\t0.5\n\nb\t0.2\na\t0.3\n", "line 4: 'a' is listed already, at .*line 1"),
        ("7\ta\t0.5\n3\tb\t0.5\n", "line 1: .* more than two columns"),
        ("7,a,0.5\n3,b,0.5\n", "line 1: .* more than two columns"),
        ("1\t0.6\t0.5\n2\t0.4\t0.5\n", "line 1: .* more than two columns"),
        ("a 0.5 7\nb 0.5 9\n", "line 1: .* more than two columns"),
        ("a,0,6\nb,0,4\n", "line 1: "),
        (",page,rank\n2,a,n/a\n0,b,0.5\n1,c,0.2\n", "line 2: "),
        ("(a,0.5)\n(b,half)\n", "line 2: "),
        ('"a\nb",0.5\nc,0.5\n', "line 1: "),
        (b"a\t0.5\nCaf\xe9\t0.5\n", "line 2: not UTF-8.*--encoding"),
        (gzip.compress(lines().encode(), mtime=0)[:-12], "cut short"),
        (lines().encode("utf-16")[:-1], "cut or is not utf-16"),
    ],
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path / "list", content)


def test_a_named_encoding(tmp_path):
    assert read(tmp_path / "list", lines().encode("cp1252"), "cp1252") == RANKS


def test_line_numbers_hold_beyond_the_first_chunk(tmp_path):
    text = "".join(f"page{n:030}\t1e-9\n" for n in range(40_000))
    with pytest.raises(InputError, match="line 40001: 'oops' is no rank"):
        read(tmp_path / "list", text + "last\toops\n")


def test_hadoop_parts(tmp_path):
    rows = lines().splitlines(keepends=True)
    (tmp_path / "part-r-00000").write_bytes("".join(rows[:3]).encode())
    (tmp_path / "part-r-00001").write_bytes(rows[3].encode())
    (tmp_path / "part-r-00002").touch()
    (tmp_path / "part-r-00003.gz").write_bytes(gzip.compress(rows[4].encode()))
    (tmp_path / ".part-r-00000.crc").write_bytes(b"crc\0\xff")
    (tmp_path / "_SUCCESS").touch()
    assert read(tmp_path) == RANKS


def test_published_lists(real_data):
    for name, separator in [
        ("expected/course-2017-top100.tsv", "\t"),
        ("expected/simple-2007.converged.tsv.gz", "\t"),
        ("graphs/graphalytics/dir-output", " "),
    ]:
        assert read(real_data / name) == read_ranks(real_data / name, separator)

import gzip
import importlib.util
import json
import random
from collections import Counter
from pathlib import Path

import pytest

from wikirank.readers.records import DUMP_ENDS, DUMP_STARTS, BadRecord
from wikirank.readers.wiki.sql import tables as sql

ROOT = Path(__file__).parents[4]
spec = importlib.util.spec_from_file_location("make_sample", ROOT / "scripts/make_sample.py")
make_sample = importlib.util.module_from_spec(spec)
spec.loader.exec_module(make_sample)

GRAPH_TABLES = ("page", "pagelinks", "redirect", "linktarget")
TARGETS = "lt_id lt_namespace lt_title"
HEADER = b"/*M!999999\\- enable the sandbox mode */ \n-- MariaDB dump 10.19  Distrib 10.11.6\n"
TRAILER = b"UNLOCK TABLES;\ncommit;\n\n-- Dump completed on 2026-01-01\n"


def create(table, columns):
    lines = "".join(f"  `{name}` decimal(8,0) DEFAULT '(,',\n" for name in columns.split())
    return f"CREATE TABLE `{table}` (\n{lines}  PRIMARY KEY (`a`,`b`)\n) ENGINE=InnoDB;\n".encode()


def dump(table, columns, rows):
    return create(table, columns) + f"INSERT INTO `{table}` VALUES {rows};\n".encode()


def read(data, tally=None):
    """The pairs of a dump, which must be the same when each line is a chunk."""
    layout = json.loads(json.dumps(sql.describe(data[: 1 << 20])))
    tally = Counter() if tally is None else tally
    pairs = list(sql.read(data, layout, tally))
    by_line = Counter()
    lines = data.splitlines(keepends=True)
    assert [pair for line in lines for pair in sql.read(line, layout, by_line)] == pairs
    assert by_line == tally
    return pairs


def graph(folder, wiki):
    data = {t: gzip.decompress((folder / f"{wiki}-{t}.sql.gz").read_bytes()) for t in GRAPH_TABLES}
    pages, links = dict(read(data["page"])), read(data["pagelinks"])
    if sql.describe(data["pagelinks"])["needs_linktarget"]:
        targets = dict(read(data["linktarget"]))
        links = [(source, targets[target]) for source, target in links]
    redirects = {pages[i][1:]: title for i, title in read(data["redirect"]) if i in pages}
    for _ in range(5):
        links = [(source, redirects.get(title, title)) for source, title in links]
    articles = {i: title[1:].decode() for i, title in pages.items() if title.startswith(b"A")}
    found = {name: set() for name in articles.values()}
    for source, title in links:
        if source in articles and title.decode() in found.keys() - {articles[source]}:
            found[articles[source]].add(title.decode())
    return found


def test_the_sample_gives_the_graph_of_its_model():
    assert graph(ROOT / "data/sample/sql", "samplewiki") == make_sample.wiki_graph()


def test_chwiki(real_data):
    found = graph(real_data / "sql", "chwiki-20240501")
    assert (len(found), sum(map(len, found.values()))) == (582, 1120)


def test_the_pagelinks_of_2026(real_data):
    data = gzip.decompress((real_data / "sql/aawiki-20260101-pagelinks.sql.gz").read_bytes())
    tally = Counter()
    assert sql.describe(data)["needs_linktarget"]
    assert read(data, tally) == [(b"1426", b"233")]
    assert tally["links: not from an article"] == data.count(b"),(")


def test_pages():
    tally = Counter()
    columns = "page_id page_namespace page_title page_restrictions page_is_redirect page_random"
    rows = "(1,0,'NULL','a:b',0,1e-05),(2,0,'007','',1,0.5),(3,1,'A','',0,0),(4,0,'','',0,0)"
    assert read(dump("page", columns, rows), tally) == [(b"1", b"ANULL"), (b"2", b"R007")]
    assert tally == {"pages: in other namespaces": 1, "pages: invalid title": 1}


@pytest.mark.parametrize(
    ("columns", "rows", "target", "dropped"),
    [
        ("from namespace title", "(1,0,'A'),(1,-1,'B')", b"A", ["to"]),
        (
            "from namespace title from_namespace target_id",
            "(1,0,'A',0,NULL),(1,4,'B',0,8),(2,0,'A',4,7)",
            b"A",
            ["to", "from"],
        ),
        ("from from_namespace target_id", "(1,0,7),(2,4,7)", b"7", ["from"]),
    ],
)
def test_links_before_during_and_after_the_move_to_linktarget(columns, rows, target, dropped):
    data = dump("pagelinks", " ".join(f"pl_{name}" for name in columns.split()), rows)
    tally = Counter()
    assert sql.describe(data)["needs_linktarget"] == ("title" not in columns)
    assert read(data, tally) == [(b"1", target)]
    reasons = {"from": "links: not from an article", "to": "links: to other namespaces"}
    assert tally == {reasons[side]: 1 for side in dropped}


def test_redirects():
    columns = "rd_from rd_namespace rd_title"
    assert read(dump("redirect", columns, "(1,0,'A'),(2,4,'B')")) == [(b"1", b"A"), (b"2", b"")]
    rows = "(1,0,'A','','x'),(2,0,'B',NULL,NULL),(3,0,'C','fr','')"
    data = dump("redirect", f"{columns} rd_interwiki rd_fragment", rows)
    assert read(data) == [(b"1", b"A"), (b"2", b"B"), (b"3", b"")]


def test_titles_become_valid_names():
    data = dump("linktarget", TARGETS, r"(1,0,'A\tB\nC D'),(2,0,0x41FF),(3,2,'A')")
    assert read(data) == [(b"1", b"A_B_C_D"), (b"2", rb"A\xff"), (b"3", b"")]


@pytest.mark.parametrize(
    ("name", "columns", "table"),
    [("mw_linktarget", TARGETS, "linktarget"), ("flaggedpage", "fp_id", "flaggedpage")],
)
def test_a_prefix_is_not_part_of_a_tables_name(name, columns, table):
    layout = sql.describe(create(name, columns))
    assert (layout["table"], layout["columns"]) == (table, columns.split())


@pytest.mark.parametrize(
    "text",
    [
        "create table linktarget (lt_title text, lt_id int, lt_namespace int);"
        "insert into linktarget values ('A', 1, 0); insert into linktarget values ('B', 2, 0);",
        "CREATE TABLE IF NOT EXISTS wiki.linktarget (\nlt_id int, -- it's the key\n"
        "lt_namespace int,\nlt_title text\n);\nREPLACE INTO wiki.linktarget\n"
        "(lt_title, lt_id, lt_namespace) VALUES ('A','1','0'),\n  ('B', 2, 0); -- all\n# done\n",
        "-- no CREATE TABLE here\nINSERT IGNORE INTO `linktarget` (`lt_id`, `lt_namespace`, "
        "`lt_title`)\nVALUES\n\t(1,0,'A'),\n\t(2,0,'B');\n",
    ],
    ids=["one line", "column list", "no schema"],
)
def test_files_from_other_writers(text):
    data = text.encode()
    assert list(sql.read(data, sql.describe(data), Counter())) == [(b"1", b"A"), (b"2", b"B")]
    assert sql.is_complete(sql.describe(data), data)


def test_each_insert_may_list_its_own_columns():
    listed = b"INSERT INTO linktarget (lt_namespace,lt_id,lt_title) VALUES (0,2,'B')"
    data = dump("linktarget", TARGETS, "(1,0,'A')") + listed
    assert read(data + b";\n") == [(b"1", b"A"), (b"2", b"B")]
    # The next chunk could not know the order.
    with pytest.raises(BadRecord, match="different ways"):
        read(data + b",\n")


def test_any_title_in_any_spelling_and_layout():
    rng = random.Random(6)
    pieces = ["A", "é", "青", "'", '"', "\\", "),(", ");", "NULL", "--", "/*", "#", "%", "_"]
    spellings = [
        make_sample.literal,
        lambda title: "_binary " + make_sample.literal(title),
        lambda title: "'" + title.replace("\\", "\\\\").replace("'", "''") + "'",
        lambda title: '"' + title.replace("\\", "\\\\").replace('"', '""') + '"',
        lambda title: "0x" + title.encode().hex().upper(),
        lambda title: f"X'{title.encode().hex()}'",
    ]
    for _ in range(300):
        columns = rng.sample([*TARGETS.split(), "extra"], 4)
        titles = ["".join(rng.choices(pieces, k=rng.randint(1, 5))) for _ in range(8)]
        spell, comma = rng.choice([spellings[:1], spellings]), rng.choice([",", ",", ", "])
        rows = []
        for number, title in enumerate(titles):
            values = {
                "lt_id": str(number),
                "lt_namespace": "0",
                "lt_title": rng.choice(spell)(title),
            }
            values["extra"] = rng.choice(["NULL", "-1.5e-07", rng.choice(spell)(title[::-1])])
            rows.append(f"({comma.join(values[column] for column in columns)})")
        between = rng.choice([",", ",\n", ";\nINSERT INTO `linktarget` VALUES "])
        data = dump("linktarget", " ".join(columns), rng.choice(["", "\n"]) + between.join(rows))
        data = (HEADER + data + TRAILER).replace(b"\n", rng.choice([b"\n", b"\r\n"]))
        assert read(data) == [(b"%d" % i, title.encode()) for i, title in enumerate(titles)], data


@pytest.mark.parametrize(
    "bad",
    [
        *["(2,0)", "(2,0,'B',4)", "(2,0,'B)", "(NULL,0,'B')", "(2.5,0,'B')", "(2,0,B)"],
        *["(2,0,'B')(3,0,'C')", "0,'B')", "INSERT INTO linktarget VALUES (2,0,'B')"],
        *[f"({2**63},0,'B')", f"({2**70},0,'B')"],
    ],
)
@pytest.mark.parametrize("between", [",", ",\n"])
def test_a_bad_row_is_refused_with_its_place(bad, between):
    data = dump("linktarget", TARGETS, between.join(["(1,0,'A')", bad, "(9,0,'Z')"]))
    with pytest.raises(BadRecord, match="dump the table again") as raised:
        read(data)
    assert raised.value.offset == data.index(bad.encode())


@pytest.mark.parametrize("line", [b"),(2,0,'B');", b"lt_title) VALUES (2,0,'B');", b"2\t0\tB"])
def test_a_line_that_lost_its_start_is_not_skipped(line):
    with pytest.raises(BadRecord, match="not a statement or a row"):
        read(dump("linktarget", TARGETS, "(1,0,'A')") + line)


def test_no_lost_byte_loses_a_row_silently():
    start = create("linktarget", TARGETS)
    data = dump("linktarget", TARGETS, "(1,0,'A'),(2,0,'B\\'s'),\n(3,0,'C')")
    layout = sql.describe(data)
    for at in range(len(start), len(data)):
        try:
            assert len(list(sql.read(data[:at] + data[at + 1 :], layout, Counter()))) == 3
        except BadRecord:
            continue


@pytest.mark.parametrize("second", [create("page", "page_id"), b"INSERT INTO page VALUES (1);\n"])
def test_a_second_table_is_refused(second):
    first = dump("linktarget", TARGETS, "(1,0,'A')")
    with pytest.raises(BadRecord, match=r"second table.*its own file"):
        sql.describe(first + second)
    with pytest.raises(BadRecord, match=r"second table.*its own file"):
        list(sql.read(second, sql.describe(first), Counter()))


def test_the_head_may_end_anywhere_after_the_schema():
    data = dump(
        "linktarget", TARGETS, "(1,0,'CREATE TABLE x (');\nINSERT INTO linktarget VALUES ()"
    )
    for length in range(len(create("linktarget", TARGETS)), len(data)):
        assert sql.describe(data[:length]) == sql.describe(data)


@pytest.mark.parametrize(
    ("head", "problem"),
    [
        (HEADER, "no CREATE TABLE"),
        (create("page", "page_id page_title")[:40], "cut short"),
        (create("page", "page_id page_namespace page_is_redirect"), "no column page_title"),
        (b"INSERT INTO `pagelinks` VALUES (1,0,2);", "includes its CREATE TABLE"),
    ],
)
def test_an_unusable_schema_is_refused(head, problem):
    with pytest.raises(BadRecord, match=problem):
        sql.describe(head)


@pytest.mark.parametrize(
    ("header", "trailer"),
    [
        (HEADER, TRAILER),
        (
            b"-- MySQL dump 10.9\n/*!40101 SET @OLD_SQL_MODE=@@SQL_MODE, SQL_MODE='' */;\n",
            b"/*!40101 SET SQL_MODE=@OLD_SQL_MODE */;\n",
        ),
    ],
    ids=["today", "without a closing comment"],
)
def test_a_dump_cut_at_any_line_is_noticed(header, trailer):
    table = dump("linktarget", TARGETS, "\n(1,0,'A'),\n(2,0,'B')")
    data = header + table + trailer
    layout, tally = sql.describe(data), Counter()
    assert sql.is_complete(layout, data)
    assert not sql.is_complete(layout, data + header + table)
    assert len(read(data * 2, tally)) == 4
    assert tally[DUMP_STARTS] == tally[DUMP_ENDS] == 2
    lines = data.splitlines(keepends=True)
    for count in range(2, len(lines)):
        cut, tally = b"".join(lines[:count]), Counter()
        list(sql.read(cut, layout, tally))
        assert tally[DUMP_STARTS] > tally[DUMP_ENDS]
        assert not sql.is_complete(layout, cut)


def test_a_file_without_a_header_needs_only_to_end_its_last_statement():
    data, tally = dump("linktarget", TARGETS, "(1,0,'A'),\n(2,0,'B')"), Counter()
    read(data + TRAILER, tally)
    assert not tally
    assert sql.is_complete(sql.describe(data), data)
    assert not sql.is_complete(sql.describe(data), data[: data.index(b"(2,")])

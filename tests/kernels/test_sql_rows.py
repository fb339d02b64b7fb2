"""The compiled reader of SQL rows against the plain one."""

import pytest
from fuzzing import generators, mutated

from wikirank.graph.loading.wiki import sql_rows
from wikirank.readers.records import BadRecord, Tally
from wikirank.readers.wiki.sql import tables

SCHEMAS = [
    "page page_id page_namespace page_title page_is_redirect page_random page_lang",
    "pagelinks pl_from pl_from_namespace pl_target_id",
    "pagelinks pl_from pl_namespace pl_title",
    "pagelinks pl_from pl_namespace pl_title pl_from_namespace pl_target_id",
    "redirect rd_from rd_namespace rd_title rd_interwiki rd_fragment",
    "linktarget lt_id lt_namespace lt_title",
    "page_props pp_page pp_propname pp_value pp_sortkey",
]
TITLES = ["'A'", "'O\\'Neil'", "'a),(b'", "'Café'", "'x\\\\y'", "'\\\"q\\\"'", "_binary 'B;'"]
TITLES += [f"'{'Long_' * 13}\\'s'", f"'{'x' * 32}'"]
VALUES = {
    "namespace": ["0", "0", "0", "14", "2", "-1"],
    "title": TITLES,
    "redirect": ["0", "1"],
    "interwiki": ["''", "''", "NULL", "'de'"],
    "propname": ["'wikibase_item'", "'wikibase_item'", "'page_image'"],
    "value": ["'Q42'", "'q7'", "'Q0'", "'\\0\\n\\Z'", "''"],
    **dict.fromkeys(["random", "lang", "fragment", "sortkey"], ("1.5e-3", "NULL", "''", *TITLES)),
}
SNIPPETS = [
    *(bytes([one]) for one in b"'\"\\(),;\n\r\t -09\xff\xc3\0"),
    b"\\_",
    b"\\n",
    b"''",
    b"NULL",
]
SNIPPETS += [b"9" * 19, b"_binary ", b"0x41", b"INSERT INTO `page` VALUES ", b"-- x\n", b"),("]


def table(chance):
    name, *columns = chance.choice(SCHEMAS).split()
    head = f"CREATE TABLE `{name}` ({', '.join(f'`{one}` blob' for one in columns)});\n"
    layout = tables.describe(head.encode())
    layout["ranked_namespaces"] = chance.choice([[0], [0, 14], [14]])

    def value(column):
        number = str(chance.randrange(10 ** chance.randint(1, 12)))
        return chance.choice(VALUES.get(column.rpartition("_")[2], [number]))

    end, text = chance.choice(["\n", "\r\n"]), ""
    gap = chance.choice(["", end])
    for _ in range(2):
        rows = [f"({','.join(map(value, columns))})" for _ in range(chance.randint(1, 4))]
        text += f"INSERT INTO `{name}` VALUES{gap or ' '}{f',{gap}'.join(rows)};{end}"
    lines = text.encode().splitlines(keepends=True)
    return layout, b"".join(lines[chance.randrange(2) :])


def read(chunk, layout, compiled):
    tally = Tally()
    try:
        ids, titles, numbers = sql_rows.parse(chunk, layout, tally, compiled)
    except BadRecord as error:
        return error.args
    titles = None if titles is None else titles.to_pylist()
    return ids.tolist(), titles, None if numbers is None else numbers.tolist(), +tally


def test_usual_rows_need_no_plain_reader(monkeypatch):
    for chance in generators(200):
        layout, chunk = table(chance)
        expected = read(chunk, layout, compiled=False)
        with monkeypatch.context() as patch:
            patch.setattr(sql_rows, "read_arrays", lambda *_: pytest.fail("declined"))
            assert read(chunk, layout, compiled=True) == expected


def test_damaged_rows_give_the_plain_readers_rows_counts_and_errors():
    for chance in generators(2000):
        layout, chunk = table(chance)
        chunk = mutated(chunk, chance, SNIPPETS)
        assert read(chunk, layout, compiled=True) == read(chunk, layout, compiled=False)


def test_links_in_the_order_of_their_targets_whole_and_damaged():
    """Rows of three numbers are taken a block at a time."""
    head = b"CREATE TABLE `pagelinks` (`pl_from` int, `pl_from_namespace` int, `pl_target_id` int);"
    layout = tables.describe(head)
    for chance in generators(600):
        endings = [
            f",{chance.choice([0, 0, 14, -1])},{chance.randrange(10 ** chance.randint(1, 18))})"
            for _ in range(3)
        ]
        rows = [
            f"({chance.randrange(10 ** chance.randint(1, 9))}{ending}"
            for ending in endings
            for _ in range(chance.randint(1, 9))
        ]
        between = chance.choice([",", ",\n", ",\r\n"])
        whole = f"INSERT INTO `pagelinks` VALUES {between.join(rows)};\n".encode()
        assert sql_rows._columns(whole, layout) is not None
        for chunk in (whole, mutated(whole, chance, SNIPPETS)):
            assert read(chunk, layout, compiled=True) == read(chunk, layout, compiled=False)


@pytest.mark.parametrize("between", [b",", b",\n"])
def test_any_wrong_byte_amid_the_links_to_one_page(between):
    """Such rows are only compared with the first of them."""
    head = b"CREATE TABLE `pagelinks` (`pl_from` int, `pl_from_namespace` int, `pl_target_id` int);"
    layout, rows = tables.describe(head), [b"(%d,0,4567)" % page for page in range(995, 1012)]
    whole = b"INSERT INTO `pagelinks` VALUES " + between.join(rows) + b";\n"
    assert read(whole, layout, compiled=True)[0] == list(range(995, 1012))
    for at in range(whole.index(b"(998"), whole.index(b"(1003")):
        for byte in b"07/:-,();\n '":
            chunk = whole[:at] + bytes([byte]) + whole[at + 1 :]
            assert read(chunk, layout, compiled=True) == read(chunk, layout, compiled=False)


def test_a_dumps_first_and_last_chunks_whole_and_damaged():
    """The kernel reads their rows, and the plain reader the statements around those."""
    before = (
        b"-- MariaDB dump 10.19\nCREATE TABLE `linktarget` (\n`lt_id` int,\n`lt_namespace` int,\n"
        b"`lt_title` blob\n);\n/*!40000 ALTER TABLE `linktarget` DISABLE KEYS */;\n"
    )
    rows = b"INSERT INTO `linktarget` VALUES\n(1,0,'A'),\n(2,4,'B');\n"
    after = b"UNLOCK TABLES;\n-- Dump completed on 2026-01-01\n"
    layout, snippets = tables.describe(before), [*SNIPPETS, b"/*", b"*/", rows, b"(3,0,'C'),\n"]
    for whole in (before + rows, rows + after, before + rows + rows + after):
        assert sql_rows._columns_amid_statements(whole, layout, Tally())
        assert read(whole, layout, compiled=True) == read(whole, layout, compiled=False)
        for chance in generators(400):
            chunk = mutated(whole, chance, snippets)
            assert read(chunk, layout, compiled=True) == read(chunk, layout, compiled=False)
    commented_out = before + b"/*\n" + rows + b"*/\n" + after
    assert read(commented_out, layout, compiled=True)[0] == []

"""Formats whose pages are numbered: matrices, METIS, labels and vertices files."""

import gzip

import networkx as nx
import pytest
import reading
from reading import ABC, both_ways, pairs
from scipy.io import mmwrite

from wikirank import InputError

MARKET = "%%MatrixMarket matrix coordinate"
RING = pairs("1>2 2>3 3>1")


def test_matrix_market_keeps_lone_pages_and_an_entry_like_its_sizes(read):
    found = read(f"{MARKET} pattern general / 4 4 3 / 1 2 / 2 3 / 3 1")
    assert (found.pages, found.links, found.warnings) == (set("1234"), RING, "")
    found = read(f"{MARKET} integer general / %note / 2 2 2 / 1 2 5 / 2 2 2", weighted=True)
    assert found.weights == {("1", "2"): 5, ("2", "2"): 2}


def test_a_symmetric_matrix(read):
    text = f"{MARKET} real symmetric / 3 3 2 / 2 1 0.5 / 3 3 2"
    assert read(text, weighted=True).weights == {("2", "1"): 0.5, ("1", "2"): 0.5, ("3", "3"): 2}
    assert read(text[1:], directed=True).links == pairs("2>1 3>3")
    assert read(text, drop_edges=(0, 1)).links == pairs("3>3")


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("directed", [False, True])
def test_what_scipy_writes(directed, dense, tmp_path):
    graph = nx.gnm_random_graph(12, 25, 1, directed)
    matrix = nx.to_scipy_sparse_array(graph)
    mmwrite(tmp_path / "graph.mtx", matrix.toarray() if dense else matrix)
    expected = {(str(source + 1), str(target + 1)) for source, target in graph.to_directed().edges}
    assert reading.read(tmp_path / "graph.mtx").links == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("real general / 3 3 2 / 1 2 1", "does not fit its Matrix Market header"),
        ("real general / 3 3 1 / 1 2 1 / 2 3 1", "does not fit"),
        ("real general / 3 3 1 / 1 4 1", "Line 3"),
        ("real general / 3 3 1 / 0 1 1", "Line 3"),
        ("real general / 3 3 999999999999 / 1 2 1", "fewer entries"),
        ("real general / 3 3 2 / 1 2 1 / 2 3 -1", r"line 4, entry \(2, 3\) has the weight -1"),
        ("real general / 9999999999 9999999999 1 / 1 2 1", "declares 9,999,999,999 pages"),
        ("complex general / 3 3 1 / 1 2 1 0", "complex"),
        ("real general / 1 2 0.5x", None),
    ],
)
def test_a_matrix_must_fit_its_header(read, text, message):
    with pytest.raises(InputError, match=message):
        read(f"{MARKET} {text}", weighted=True)


@pytest.mark.parametrize(
    "text",
    [
        "0 1 1 0 / 0 0 1 0 / 1 0 0 1 / 1 0 0 0",
        "4 / 0,1,1,0 / 0,0,1,0 / 1,0,0,1 / 1,0,0,0",
        "0.0e+00 .5 .5 0 / 0 0 1 0 / .5 0 0 .5 / 1 0 0 0",
        ",0,1,2,3 / 0,0,1,1,0 / 1,0,0,1,0 / 2,1,0,0,1 / 3,1,0,0,0",
    ],
)
def test_a_dense_matrix(read, text):
    found = read(text)
    assert (found.links, found.warnings) == (pairs("0>1 0>2 1>2 2>0 2>3 3>0"), "")


def test_dense_matrices_with_names_or_doubts(read):
    assert read(";A;B;C / A;;1;1 / B;;;1 / C;1;;").links == ABC
    assert read("A B C / A 0 1 1 / B 0 0 1 / C 1 0 0").links == ABC
    assert "transpose" in read("0 0 1 / .5 0 0 / .5 1 0").warnings
    assert read("0 2 / 3 0", format="matrix", weighted=True).weights["1", "0"] == 3
    with pytest.raises(InputError, match="2 rows but 3 columns"):
        read("0 1 1 / 1 0 0", format="matrix")


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("pages", [8, 1500])
def test_metis(read, pages, seed):
    graph = nx.relabel_nodes(nx.gnm_random_graph(pages, 2 * pages, seed), lambda n: str(n + 1))
    rows = [" ".join(graph[page]) for page in graph]
    text = "\n".join(["% a comment", f"{pages} {2 * pages}", *rows])
    found = read(text)
    assert (found.pages, found.links) == (set(graph), both_ways(graph.edges))
    with pytest.raises(InputError, match=f"declares {pages:,} pages and"):
        read(text.rstrip().rpartition("\n")[0], format="metis")


def test_metis_with_weights(read):
    found = read("3 2 011 / 7 2 5 / 7 1 5 3 2 / 7 2 2", weighted=True)
    assert found.weights == {("1", "2"): 5, ("2", "1"): 5, ("2", "3"): 2, ("3", "2"): 2}


@pytest.mark.parametrize(
    "text",
    [
        "4 4 / 1 A / 2 B / 3 C / 4 D d / 1 2 / 1 3 / 2 3 / 3 1",
        "1 A / 2 B / 3 C / 4 D d / # / 1 2 / 1 3 / 2 3 / 3 1",
        "n 0 A / n 1 B / n 2 C / n 3 D d / e 0 1 / e 0 2 / e 1 2 / e 2 0",
    ],
)
def test_a_block_of_labels_names_the_pages(read, text):
    found = read(text)
    assert (found.pages, found.links, found.warnings) == ({"A", "B", "C", "D d"}, ABC, "")
    with pytest.raises(InputError, match=r"line \d+: '9' is not among the 4"):
        read(text[:-1] + "9")


@pytest.mark.parametrize("first", [0, 1])
def test_labels_may_follow_the_links(read, first):
    a, b, c, d = range(first, first + 4)
    links, labels = f"{a} {b} / {a} {c} / {b} {c} / {c} {a}", f"{a}→A / {b}→B / {c}→C / {d}→1984"
    found = read(f"4 4 / {links} / {labels}")
    assert (found.pages, found.links, found.warnings) == ({"A", "B", "C", "1984"}, ABC, "")
    assert read(f"4 4 / {links} / {a} A / {b} B /  / {d} D / {c} C").links == ABC
    for text, problem in [
        (f"4 5 / {links} / {labels}", "declares 5 links, but lists 4"),
        (f"5 4 / {links} / {labels}", "declares 5 pages, but labels 4"),
        (f"4 4 / {links} / {labels} / {a} {b}", "is among the labels"),
    ]:
        with pytest.raises(InputError, match=problem):
            read(text)


def test_other_lists_are_not_taken_for_links_before_labels(read):
    assert read("3 1 / 2 3 / 1 2 # note / 2 1").links == pairs("3>1 2>3 1>2 2>1")
    text = "3 4 / 0 1 / 1 A / 2 B / 0 1 / 1 2 / 2 0 / 2 1"
    assert read(text, format="labelled").links == pairs("1>A A>B B>1 B>A")


def test_a_labels_quotes_are_csvs_or_its_own(read):
    found = read('''3 2 / 1 """Hi"" there" / 2 "Weird" Al / 3 "C" / 1 2 / 2 3''')
    assert found.pages == {'"Hi" there', '"Weird" Al', "C"}


def test_labelled_links_must_be_as_many_as_declared(read):
    with pytest.raises(InputError, match="declares 3 links, but lists 2"):
        read("2 3 / 1 A / 2 B / 1 2 / 2 1")


@pytest.mark.parametrize(
    "files",
    [
        {"vertices.txt": "0→A / 1→B / 2→C / 3→D", "edges.txt": "0→1 / 0→2 / 1→2 / 2→0"},
        {
            "v/part-0": "0→A→5 / 1→B→1",
            "v/part-1": gzip.compress(b"2\tC\t1\n3\tD\t1\n"),
            "e/part-0": "0→1 / 0→2",
            "e/part-1": "1→2 / 2→0",
        },
        {
            "nodes.csv": "Id,Group,Label / 9,x,A / 8,x,B / 7,y,C / 6,y,D",
            "edges.csv": "Source,Target / 9,8 / 9,7 / 8,7 / 7,9",
        },
        {"nodes.csv": "Id,Label / A,w / B,x / C,y / D,z", "edges.csv": "A,B / A,C / B,C / C,A"},
        {"graph.v": "A / B / C / D", "graph.e": "A B / A C / B C / C A"},
    ],
)
def test_a_vertices_file_beside_its_edges(saved, files, tmp_path):
    paths = [saved(content, name) for name, content in files.items()]
    for given in (tmp_path, paths):
        found = reading.read(given)
        assert (found.pages, found.links, found.warnings) == (set("ABCD"), ABC, "")


def test_edges_must_fit_their_vertices(saved, tmp_path):
    saved("0→A / 1→B", "vertices")
    saved("0→1→2 / 1→0→3", "edges")
    assert reading.read(tmp_path, weighted=True).weights == {("A", "B"): 2, ("B", "A"): 3}
    saved("0→1 / 1→5", "edges")
    with pytest.raises(InputError, match="edges, line 2: '5' is not among the 2 numbered pages"):
        reading.read(tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "sep=, / ,A,B,C, / A,0,1,1, / ,,,, / B,0,0,1, / C,1,0,0,",
        "My links,,, / from,C,A,B / A,1,0,1 / B,1,0,0 / C,0,1,0",
    ],
)
def test_a_matrix_from_a_spreadsheet(read, text):
    assert read(text).links == ABC
    with pytest.raises(InputError, match="no column of this matrix is 'Total'"):
        read(text + " / Total,1,1,2")
    with pytest.raises(InputError, match="not 3 numbers"):
        read(text.replace("A,0,1,1", "A,0,?,1").replace("A,1,0,1", "A,1,?,1"))


def test_numbered_columns_above_numbered_rows_are_no_matrix(read):
    assert read(",0,1 / 0,5,6 / 1,6,7 / 2,7,5").links == pairs("5>6 6>7 7>5")

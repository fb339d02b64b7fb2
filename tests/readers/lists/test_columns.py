"""Which columns of an edge list are read, in which direction, and with what weights."""

import csv
import io
import random

import pytest
import reading
from graphs import SAMPLE
from reading import both_ways, pairs

import wikirank
from wikirank import InputError, UsageError
from wikirank.readers import formats, source
from wikirank.readers.inputs.finding import find_inputs
from wikirank.readers.records import Tally
from wikirank.settings import Settings

PATH = pairs("a>b b>c")


@pytest.mark.parametrize(
    "text",
    [
        "Source,Target,Type / a,b,Undirected / b,c,Undirected",
        "% sym / a b / b c",
        "% sym unweighted / % 2 3 3 / a b / b c",
        "# Undirected graph / a b / b c",
        "# Undirected graph: ../x.txt / # Nodes: 3 Edges: 2 / # FromNodeId→ToNodeId / a→b / b→c",
        "a -- b / b -- c",
    ],
)
def test_a_file_may_declare_that_links_go_both_ways(read, text):
    assert (read(text).links, read(text).warnings) == (both_ways(PATH), "")
    assert read(text, directed=True).links == PATH
    assert read(text, undirected=True).weights == dict.fromkeys(both_ways(PATH), 1)


@pytest.mark.parametrize("top", ["% asym", "# Directed graph", "# not undirected", "% symbols"])
def test_other_comments_leave_links_directed(read, top):
    assert read(f"{top} / a b / b c").links == PATH


def test_each_row_may_have_its_own_direction(read):
    text = "Source,Target,Type,Weight / a,b,Directed,2 / b,c,Undirected,3 / c,c,Undirected,5"
    expected = {("a", "b"): 2, ("b", "c"): 3, ("c", "b"): 3, ("c", "c"): 5}
    assert read(text, weighted=True).weights == expected
    assert read("Source,Target,Type / a,b,Directed", weighted=True).weights == {("a", "b"): 1}


def test_the_two_sides_of_a_bipartite_graph_are_different_pages(read):
    found = read("% bip unweighted / % 3 2 2 / 1 1 / 1 2 / 2 1")
    assert found.links == both_ways(pairs("left:1>right:1 left:1>right:2 left:2>right:1"))
    assert not found.warnings


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("a b 2.5 / b c 1", {}),
        ("a b 2 / b c 1 / a b .5e0", {}),
        ("a;b;2,5 / b;c;1", {}),
        ("from,to,year,Weight / a,b,1999,2.5 / b,c,2000,1", {}),
        ("weight,from,to / 2.5,a,b / 1,b,c", {}),
        (",u,v,w / 0,a,b,2.5 / 1,b,c,1", {}),
        ("user,friend,calls / a,b,2.5 / b,c,1", {}),
        ("a b {'weight': 2.5, 'colour': 'red'} / b c {}", {}),
        ("a -> b 2.5 / b -> c 1", {}),
        ("b a 2.5 / c b 1", {"columns": "2,1"}),
        ("n,cost,x,y / 1,2.5,b,a / 2,1,c,b", {"columns": "Y,x,cost"}),
        ("9 2.5 a b / 9 1 b c", {"columns": (3, 4, 2)}),
    ],
)
def test_weights(read, text, settings):
    found = read(text, weighted=True, **settings)
    assert (found.weights, found.warnings) == ({("a", "b"): 2.5, ("b", "c"): 1}, "")
    unweighted = read(text, **settings)
    assert (unweighted.links, unweighted.warnings) == (PATH, "")
    assert "add --weighted" in unweighted.notes


def test_without_a_column_each_link_weighs_one(read):
    found = read("a b / a b / b a", weighted=True)
    assert found.weights == {("a", "b"): 2, ("b", "a"): 1}
    assert "each link weighs 1" in found.notes


def test_a_weight_of_zero_leaves_only_the_pages(read):
    found = read("a b 1 / c d 0", weighted=True)
    assert (found.links, found.pages) == (pairs("a>b"), set("abcd"))


@pytest.mark.parametrize("weight", ["-1", "", "inf", "nan", "1e999", "heavy", "1,000"])
def test_a_bad_weight_is_named_with_its_line(read, weight):
    with pytest.raises(InputError, match=r"list, line 3: 'b\\tc.*weight"):
        read(f"a→b→1 / b→a→1 / b→c→{weight} / c→a→1", weighted=True)


@pytest.mark.parametrize(
    "text",
    [
        ":START_ID,role,:END_ID,:TYPE / a,Neo,b,ACTED_IN / b,Trinity,c,ACTED_IN",
        ":START_ID(Actor),role,:END_ID(Film) / a,Neo,b / b,Trinity,c",
        "YEAR,ORIGIN,DEST / 2008,a,b / 2008,b,c",
        "date,sender,recipient / 2001-05-14,a,b / 2001-05-15,b,c",
        "subject→predicate→object / a→knows→b / b→likes→c",
    ],
)
def test_headers_that_name_the_ends_in_other_words(read, text):
    assert (read(text).links, read(text).warnings) == (PATH, "")


@pytest.mark.parametrize(
    "text",
    [
        "when,who,whom / 2001-05-14,a,b / 2001-05-15,b,c",
        "year,winner,loser / 2008,a,b / 2009,b,c / 2009,c,a",
        "who,how,whom / a,0.5,b / a,0.25,c",
    ],
)
def test_columns_that_are_no_links_are_listed(read, text):
    with pytest.raises(InputError, match=r"The columns are 1 '\w+', 2 '\w+', 3 '\w+'.* --columns"):
        read(text)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("sorce,target", r"no column 'sorce'. Did you mean 'source'\? The columns are 1 'source'"),
        ("1,3", "no column 3"),
        ("1,source", "one column twice"),
    ],
)
def test_a_column_that_is_not_there(read, columns, message):
    with pytest.raises(InputError, match=message):
        read("source,target / a,b", columns=columns)


def test_part_files_take_the_columns_of_the_one_with_the_header(saved):
    saved("x,cost,y / b,2,a", "in/part-0")
    folder = saved("c,3,b", "in/part-1").parent
    found = reading.read(folder, columns="y,x,cost", weighted=True)
    assert found.weights == {("a", "b"): 2, ("b", "c"): 3}


def test_the_clickstream(read):
    text = "other-search→A→external→900 / A→B→link→90 / A→C→other→10 / B→A→link→12"
    found = read(text, weighted=True)
    assert (found.weights, found.pages) == ({("A", "B"): 90, ("B", "A"): 12}, set("AB"))
    assert read("prev→curr→type→n / " + text).links == pairs("A>B B>A")
    early = "prev_id→curr_id→n→prev_title→curr_title→type / →1→9→other-google→A→other"
    assert read(early + " / 1→2→90→A→B→link", weighted=True).weights == {("A", "B"): 90}


def test_a_name_that_starts_with_a_hash_is_no_comment_if_it_is_a_target(read):
    text = "source,target / #python,#rust / #rust,bob / bob,#python"
    assert (len(read(text).links), read(text).warnings) == (3, "")
    found = read(text + " / #ann,bob / # note")
    assert len(found.links) == 3
    assert "put a space before" in found.warnings
    assert len(read(text + " /  #ann,bob").links) == 4
    found = read("a,b / #b,c / b,a")
    assert (len(found.links), found.skipped, found.warnings) == (2, {"lines: comment": 1}, "")


def test_a_link_that_equals_the_header_is_kept(read):
    assert read("0,1 / 1,2 / 0,1", header=True).links == pairs("1>2 0>1")


@pytest.mark.parametrize("seed", range(20))
def test_quoted_cells_are_read_as_csv_wrote_them(saved, seed, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 50)
    rng = random.Random(seed)
    notes = ["plain", "two\nlines", "x,y\nu,v\n", 'a "b"\r\n# c', "", ";\n\n;"]
    rows = [(f"p{page}", f"p{rng.randrange(30)}", rng.choice(notes)) for page in range(30)]
    text = io.StringIO()
    options = {"delimiter": rng.choice(",;"), "quoting": rng.choice([0, csv.QUOTE_ALL])}
    csv.writer(text, **options).writerows([("source", "target", "note"), *rows])
    found = reading.read(saved(text.getvalue().encode()))
    assert (found.links, found.warnings) == ({row[:2] for row in rows}, "")


def test_a_broken_cell_is_joined_before_hadoop_splits_it_or_else_by_the_reader(saved):
    (first,) = find_inputs([str(saved('a,b,"x\ny" / b,a,z'))], Settings()).sources
    assert not first.is_plain_text
    pages = formats.read(b'a,b,"x\nc,d"\n', first.layout, Tally())
    assert [page.name for page in pages] == [b"a"]
    tally = Tally()
    list(formats.read(b'a,b,"x\n', first.layout, tally))
    assert "never closed" in next(iter(tally))


def test_line_numbers_count_the_breaks_in_cells(read):
    with pytest.raises(InputError, match="line 4"):
        read('a,b,1,"x\ny\nz" / b,a,-1,z', weighted=True)


@pytest.mark.parametrize(
    "setting", [{"weighted": True}, {"undirected": True}, {"directed": True}, {"columns": "2,1"}]
)
def test_flags_for_lists_are_refused_for_dumps(setting):
    with pytest.raises(UsageError, match=f"--{next(iter(setting))} does not apply"):
        find_inputs([str(SAMPLE / "xml")], Settings(**setting))


@pytest.mark.parametrize("setting", [{"by_wikidata": True}, {"namespaces": "0,14"}])
def test_flags_for_wikis_are_refused_for_lists(read, setting):
    with pytest.raises(UsageError, match="does not apply"):
        read("a b", **setting)
    with pytest.raises(UsageError, match="does not apply"):
        find_inputs([str(SAMPLE / "html")], Settings(**setting))


@pytest.mark.parametrize(
    ("usual", "other"), [("Directed", "Undirected"), ("Undirected", "Directed")]
)
def test_a_direction_that_changes_after_the_first_rows(saved, usual, other, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 5000)
    rows = [f"{page},{page + 1},{other if page == 1100 else usual}" for page in range(1500)]
    path = saved(" / ".join(["Source,Target,Type", *rows]))
    expected = 1501 if usual == "Directed" else 2999
    assert len(reading.read(path).links) == expected
    assert wikirank.rank(path, runner="memory", iterations=1).links == expected

"""Real dumps and graphs, against ranks that others have published or computed."""

import csv
import gzip

import pytest
from graphs import l1, read_ranks

import wikirank

slow = pytest.mark.slow
METHODS = ["simple", "jacobi", "gauss-seidel"]


@pytest.mark.parametrize("runner", ["inline", "memory", "mpi", pytest.param("local", marks=slow)])
def test_a_slice_of_simple_wikipedia(real_data, runner):
    result = wikirank.rank(real_data / "html/simple-2007-slice.bz2", runner=runner)
    expected = read_ranks(real_data / "expected/simple-2007-slice.10-iterations.tsv.gz")
    assert (result.pages, result.links) == (5_775, 16_200)
    assert l1(result.ranks, expected) < 1e-9


@slow
@pytest.mark.parametrize("runner", ["inline", "local", "memory"])
def test_all_of_simple_wikipedia(real_data, runner):
    result = wikirank.rank(real_data / "html/simple-2007.bz2", runner=runner)
    expected = read_ranks(real_data / "expected/simple-2007.10-iterations.tsv.gz")
    assert (result.pages, result.links, result.dangling) == (22_028, 400_413, 6_695)
    assert l1(result.ranks, expected) < 1e-9


@pytest.mark.parametrize("runner", [pytest.param("inline", marks=slow), "memory"])
@pytest.mark.parametrize(
    ("files", "name", "pages", "within"),
    [("sql/chwiki-*", "chwiki-20240501", 582, 1e-7), ("xml/ltgwiki-*", "ltgwiki-2017", 903, 0.02)],
)
def test_wikimedia_dumps(real_data, runner, files, name, pages, within):
    result = wikirank.rank(real_data / files, runner=runner, method="jacobi", tolerance=1e-8)
    assert (result.pages, result.links) == (pages, {582: 1_120, 903: 2_601}[pages])
    assert l1(result.ranks, read_ranks(real_data / f"expected/{name}.converged.tsv.gz")) < within


@pytest.mark.parametrize("runner", ["inline", "memory"])
@pytest.mark.parametrize(
    ("graph", "answer", "passes"),
    [
        ("dir-input", "dir-output", 14),
        ("undir-input", "undir-output", 26),
        ("example-directed.e", "example-directed-PR", 2),
    ],
)
def test_graphalytics(real_data, runner, graph, answer, passes):
    folder = real_data / "graphs/graphalytics"
    result = wikirank.rank(folder / graph, runner=runner, iterations=passes)
    assert result.ranks == pytest.approx(read_ranks(folder / answer, " "), rel=1e-4)


@pytest.mark.parametrize("runner", ["memory", pytest.param("inline", marks=slow)])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "name",
    [
        *(
            f"small/{one}%s.txt"
            for one in ("bull", "chvatal", "krackhardt_kite", "petersen", "tutte")
        ),
        "barabasi-20000%s.txt.gz",
        "barabasi-100000%s.txt.gz",
    ],
)
def test_published_converged_ranks(real_data, runner, method, name):
    if runner == "inline" and "100000" in name and method == "simple":
        pytest.skip("takes a minute, and shows nothing that barabasi-20000 does not")
    result = wikirank.rank(
        real_data / "graphs" / (name % ""), runner=runner, method=method, tolerance=1e-9
    )
    assert l1(result.ranks, read_ranks(real_data / "graphs" / (name % "-pr-j"), " = ")) < 1e-8


@pytest.mark.parametrize(
    ("settings", "most_passes"),
    [
        ({"tolerance": 1e-9}, 80),
        ({"tolerance": 1e-6, "method": "gauss-seidel", "blocks": 68}, 35),
    ],
)
@slow
def test_a_web_crawl(real_data, settings, most_passes):
    result = wikirank.rank(real_data / "graphs/cnr-2000.tsv.gz", runner="memory", **settings)
    expected = read_ranks(real_data / "expected/cnr-2000.converged.tsv.gz")
    assert (result.pages, result.links) == (325_557, 3_216_152)
    assert l1(result.ranks, expected) <= result.error_bound <= settings["tolerance"]
    assert len(result.passes) <= most_passes


def test_english_wikipedia_of_2002_reversed_and_personalised(real_data, tmp_path):
    folder = real_data / "graphs/enwiki-2002"
    graph = wikirank.load(wikirank.load(folder / "graph.txt.gz").save(tmp_path / "graph"))
    assert (len(graph), graph.links().num_rows, graph.warnings) == (32_689, 223_705, ())

    def furthest(ranks, name):
        """The published ranks have ten decimals, and leave out the zeros."""
        with gzip.open(folder / name, "rt", encoding="utf-8") as lines:
            published = {label: float(rank) for _, label, rank in csv.reader(lines, delimiter="\t")}
        assert published.keys() <= set(graph.pages()["name"].to_pylist())
        return max(
            abs(ranks.get(page, 0) - published.get(page, 0)) for page in {*ranks, *published}
        )

    assert furthest(graph.reversed().rank(tolerance=1e-12).ranks, "reversed-ranks.tsv.gz") < 1e-10
    ranks = graph.rank(personalize="1", tolerance=1e-12).ranks
    assert furthest(ranks, "ranks-from-page-1.tsv.gz") < 1e-10
    rows = graph.related("1", len(graph), 1e-12).to_pylist()
    related = {row["page"]: row["rank"] for row in rows} | {"1": ranks["1"]}
    assert furthest(related, "ranks-from-page-1.tsv.gz") < 1e-10

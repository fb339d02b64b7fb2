import json
import math
import random
import re
import subprocess
import sys
from dataclasses import replace
from itertools import permutations

import lxml.html
import networkx as nx
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from graphs import converged, random_links

import wikirank
from wikirank.cli.report import main
from wikirank.output.export import page_tables, write_pages
from wikirank.output.record import TopPage, load_record
from wikirank.report import axes, markdown
from wikirank.report.certainty import certainty
from wikirank.report.page import render


def run(folder, links, **settings):
    wikirank.rank(links, output=folder, **{"runner": "memory"} | settings)
    return load_record(folder)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "run"
    run(path, random_links(1, 150, 900))
    return path


@pytest.fixture
def record(folder):
    return load_record(folder)


def parsed(record, folder):
    """The page's sections by title, having checked that every chart stays inside its frame."""
    page = lxml.html.fromstring(render(record, folder))
    for path in page.xpath("//div[@class='plot']//path/@d"):
        assert all(0 <= float(number) <= 100 for number in re.split("[M ,]", path)[1:])
    assert not re.search(r"\b(nan|inf|None)\b", " ".join(page.body.itertext()))
    return {one.findtext("h2"): one for one in page.iter("section")} | {"all": page}


def rows(section):
    return [[cell.text_content() for cell in row] for row in section.xpath(".//tbody/tr")]


def points(section, series=0):
    path = section.xpath(".//div[@class='plot']//path/@d")[series]
    return [tuple(map(float, pair.split(","))) for pair in re.split("[M ]", path)[1:]]


def with_ranks(record, ranks, bound, next_rank=None):
    top = [TopPage(f"p{index}", rank, 1, 1) for index, rank in enumerate(ranks)]
    return replace(record, top=top, error_bound=bound, next_rank=next_rank)


def with_passes(record, changes, **fields):
    passes = [replace(record.passes[0], number=n, **one) for n, one in enumerate(changes, 1)]
    return replace(record, passes=passes, **fields)


def test_the_top_pages_are_those_of_the_graph(record, folder):
    graph = nx.DiGraph(random_links(1, 150, 900))
    shown = rows(parsed(record, folder)["Top pages"])
    listed = [line.split("\t") for line in (folder / "top.tsv").read_text().splitlines()]
    assert len(shown) == 100
    for (_, name, rank, links_in, links_out, _), (page, exact) in zip(shown, listed, strict=True):
        assert name == page
        assert float(rank) == pytest.approx(float(exact), rel=1e-3)
        assert (int(links_in), int(links_out)) == (graph.in_degree(page), graph.out_degree(page))


@pytest.mark.parametrize("seed", range(8))
def test_the_true_place_is_within_the_range_given(tmp_path, seed):
    links = random_links(seed)
    method = ["simple", "jacobi"][seed % 2]
    record = run(tmp_path / "out", links, iterations=4 + 2 * seed, top=30, method=method)
    exact = converged(links)
    for page, (best, worst) in zip(record.top, certainty(record).places, strict=True):
        place = 1 + sum(rank > exact[page.name] for rank in exact.values())
        assert best <= place <= (worst or record.pages)


@pytest.mark.parametrize("seed", range(20))
def test_a_page_is_certain_exactly_if_no_other_is_within_the_bound(record, seed):
    rng = random.Random(seed)
    # Sixty-fourths are exact in binary, so some gaps equal the bound.
    ranks = sorted((rng.randrange(40) / 64 for _ in range(9)), reverse=True)
    bound = rng.randrange(4) / 64
    close = {i for i, j in permutations(range(9), 2) if abs(ranks[i] - ranks[j]) <= bound}
    sure = certainty(with_ranks(record, ranks[:8], bound, ranks[8]))
    assert [best == worst for best, worst in sure.places] == [i not in close for i in range(8)]
    assert sure.depth == min(close | {8})


@pytest.mark.parametrize(
    ("ranks", "bound", "next_rank", "said", "places"),
    [
        ([0.5, 0.3, 0.2], 0.01, None, "all listed pages is certain", "✓ ✓ ✓"),
        ([0.5, 0.3], 0.01, 0.1, "all listed pages is certain", "✓ ✓"),
        ([0.5, 0.25], 0.01, 0.245, "down to place 1. Places 2 and 3 differ", "✓ 2+"),
        ([0.5, 0.25, 0.25], 0.0, None, "down to place 1. Places 2 and 3 tie", "✓ 2–3 2–3"),
        ([0.1 + 0.2, 0.3], 0.0, None, "Places 1 and 2 tie", "1–2 1–2"),
        (
            [0.5, 0.45, 0.05],
            0.9,
            None,
            "ranks after .* at most 9.00e-1 .*--tolerance 1e-2",
            "1–3 1–3 1–3",
        ),
    ],
)
def test_certainty_in_words(record, folder, ranks, bound, next_rank, said, places):
    section = parsed(with_ranks(record, ranks, bound, next_rank), folder)["Top pages"]
    assert re.search(said, section.text_content())
    assert [row[-1] for row in rows(section)] == places.split()


def test_the_advised_tolerance_settles_more(tmp_path, record):
    sure = certainty(record)
    again = run(tmp_path / "out", random_links(1, 150, 900), tolerance=sure.tolerance)
    assert certainty(again).depth > sure.depth


def test_convergence_is_drawn_on_a_log_scale(record, folder):
    bounds = [{"error_bound": 10.0**-n, "l1_change": 0, "residual": 0} for n in range(5)]
    section = parsed(with_passes(record, bounds), folder)["Convergence"]
    assert points(section) == [(25 * n, 25 * n) for n in range(5)]


@pytest.mark.parametrize("seed", range(20))
def test_axes_hold_their_values_and_have_few_distinct_labels(seed):
    rng = random.Random(seed)
    values = [math.exp(rng.uniform(-2, 1) * seed) for _ in range(5)]
    counts = [1, rng.randint(1, 3**seed)]
    for axis, held in [
        (axes.decades(values), values),
        (axes.from_zero(values, "{:g}".format, 1e-4), values),
        (axes.whole_numbers(counts), counts),
        (axes.places(counts), counts),
    ]:
        assert 1 <= len({text for _, text in axis.ticks}) == len(axis.ticks) <= 10
        for value in [*held, *(tick for tick, _ in axis.ticks)]:
            assert -1e-9 <= axis.share(value) <= 1 + 1e-9


@pytest.mark.parametrize(
    ("links", "settings", "said"),
    [
        ([("a", "a")], {}, "all listed pages is certain"),
        ([("a", "b"), ("b", "a")], {"iterations": 1}, "Pass 1 changed nothing"),
        ([("a", "b"), ("c", "a")], {"personalize": ["b"], "damping": 0}, "the ranks are 0"),
        (random_links(2), {"iterations": 2, "tolerance": 1e-9}, "Raise --iterations"),
        (random_links(2), {"personalize": list(map(str, range(30)))}, "and 20 more"),
        (random_links(2) * 2, {"runner": "inline", "iterations": 1}, "links: duplicate"),
    ],
)
def test_odd_runs(tmp_path, links, settings, said):
    record = run(tmp_path / "out", links, **settings)
    assert said in parsed(record, tmp_path / "out")["all"].text_content()


def test_a_thousand_passes_keep_the_page_small_and_the_spike_in_sight(record, folder):
    times = [{"seconds": 5.0 if n == 617 else 1.0, "error_bound": 0.5**n} for n in range(1000)]
    long = with_passes(record, times)
    sections = parsed(long, folder)
    assert min(y for _, y in points(sections["Time by pass"])) == 0
    assert rows(sections["Passes"])[-1][0] == "1,000"
    assert len(render(long, folder)) < 100_000


def test_missing_bytes_are_gaps_and_not_zeros(record, folder):
    assert "Bytes by pass" not in parsed(record, folder)
    counts = [{"shuffle_bytes": count} for count in (4000, None, 5000, 5000)]
    sections = parsed(with_passes(record, counts, bytes_source="hadoop counters"), folder)
    assert points(sections["Bytes by pass"]) == [(0, 20), (66.67, 0), (100, 0)]
    assert "missing for 1 pass" in sections["Bytes by pass"].text_content()
    assert [row[2] for row in rows(sections["Passes"])] == ["4 kB", "missing", "5 kB", "5 kB"]


def test_mpi_times(record, folder):
    split = [{"seconds": 5.0, "compute_seconds": 4.0, "communicate_seconds": 1.0}] * 2
    section = parsed(with_passes(record, split, bytes_source="mpi"), folder)["Time by pass"]
    assert [points(section, series)[0][1] for series in range(3)] == [0, 20, 80]


def test_thousands_of_blocks(tmp_path):
    out = tmp_path / "out"
    links = [(f"{n}\u2028x", f"{n * n % 2500}\u2028x") for n in range(2500)]
    record = run(out, links, method="jacobi", blocks=2000, iterations=1)
    sections = parsed(record, out)
    lines = (out / "blocks.tsv").read_text().split("\n")[1:101]
    assert [row[:3] for row in rows(sections["Blocks"])] == [one.split("\t")[:3] for one in lines]
    assert "2,000 blocks" in sections["Blocks"].text_content()
    assert "Sweeps by pass" in sections
    (out / "blocks.tsv").write_text("header\nnonsense\n")
    assert main([str(out)]) == 2
    (out / "blocks.tsv").unlink()
    assert main([str(out)]) == 0


def test_rebuilding_gives_the_same_page_from_the_record_alone(tmp_path, folder):
    (tmp_path / "run.json").write_bytes((folder / "run.json").read_bytes())
    script = (
        "import sys; before = set(sys.modules); import json, wikirank.report.__main__ as command;"
        "command.main(sys.argv[1:]); print(json.dumps(list(set(sys.modules) - before)))"
    )
    printed = subprocess.check_output([sys.executable, "-c", script, tmp_path], text=True)
    assert (tmp_path / "report.html").read_bytes() == (folder / "report.html").read_bytes()
    imported = {name.partition(".")[0] for name in json.loads(printed.splitlines()[-1])}
    assert imported - sys.stdlib_module_names == {"wikirank"}


def test_rebuilding_needs_a_run(tmp_path, capsys):
    assert main([str(tmp_path)]) == 2
    assert "Name the output folder" in capsys.readouterr().err


DEWIKI = {"name": "dewiki", "date": "20240801", "host": "de.wikipedia.org"}


def named(record, *names, **fields):
    top = [TopPage(name, 0.1 / place, 1, 1) for place, name in enumerate(names, 1)]
    return replace(record, top=top, next_rank=None, **fields)


def test_a_wiki_is_named_and_its_top_pages_lead_to_their_articles(record, folder):
    names = ["AC/DC", 'Wer?_"ä"#1_100%', "Category:C++", "Namespace100:Köln"]
    page = parsed(named(record, *names, wikis=[DEWIKI]), folder)
    assert page["all"].findtext(".//title") == "PageRank of dewiki (2024-08-01)"
    assert [row[1] for row in rows(page["Top pages"])] == names
    assert page["all"].xpath("//a/@href") == [
        "https://de.wikipedia.org/wiki/AC/DC",
        "https://de.wikipedia.org/wiki/Wer%3F_%22%C3%A4%22%231_100%25",
        "https://de.wikipedia.org/wiki/Category:C%2B%2B",
    ]


@pytest.mark.parametrize("wikis", [[], [DEWIKI | {"host": None}], [DEWIKI | {"host": 'x"/><b>'}]])
def test_without_a_host_there_are_no_links(record, folder, wikis):
    assert not parsed(replace(record, wikis=wikis), folder)["all"].xpath("//a | //b")


@pytest.mark.parametrize("format", ["csv", "parquet", "jsonl"])
def test_merged_pages_lead_to_wikidata_and_take_titles_from_the_export(record, tmp_path, format):
    wikis = [DEWIKI | {"name": f"{code}wiki"} for code in ("de", "fr", "es", "it")]
    settings = record.settings | {"by_wikidata": True, "export": format}
    merged = named(record, "Q64", wikis=wikis, settings=settings)
    assert rows(parsed(merged, tmp_path)["Top pages"])[0][1] == "Q64"
    numbers = {name: [1] for name in ("rank", "links_in", "links_out", "page_id", "wikidata_id")}
    pages = pa.record_batch({"name": ["Q64"], "title": ["<Berlin>"], **numbers})
    write_pages(tmp_path, page_tables([pages], wiki=True, titled=True), settings, wikis, 0.0)
    page = parsed(merged, tmp_path)
    assert rows(page["Top pages"])[0][1] == "Q64 <Berlin>"
    assert page["all"].xpath("//a/@href") == ["https://www.wikidata.org/wiki/Q64"]
    assert page["all"].findtext(".//title").endswith("frwiki (2024-08-01) and 2 more wikis")
    assert "itwiki (2024-08-01)" in page["Input"].text_content()


def test_warnings_come_before_any_result(record, folder):
    doubts = ["Is <this> a graph?"]
    doubted = replace(record, warnings=doubts, notes=doubts, stopped_by="rounding")
    shown = [one.text_content() for one in parsed(doubted, folder)["all"].find(".//header")]
    assert shown[2] == "Warning: Is <this> a graph?"
    assert shown[3].startswith("pages")
    assert [one[:14] for one in shown[4:]] == ["Rounding keeps"]


def test_side_reads_are_shown_only_where_there_are_some(record, folder):
    shuffled = with_passes(record, [{"shuffle_bytes": 1000}] * 2, bytes_source="computed")
    assert "side read" not in parsed(shuffled, folder)["all"].text_content()
    sided = with_passes(shuffled, [{"side_bytes": 4200}] * 2)
    phases = {name: replace(one, side_bytes=8400) for name, one in record.phases.items()}
    page = parsed(replace(sided, phases=phases), folder)
    assert "side read" in page["Bytes by pass"].find(".//figcaption").text_content()
    assert "4.2 kB" in rows(page["Passes"])[0]
    assert rows(page["Time by phase"])[0][-1] == "8.4 kB"


def test_the_heading_tells_of_changes_and_short_passes_get_no_chart(tmp_path):
    changes = {"reverse": True, "personalize": "a", "exclude": "c"}
    wikirank.rank([("a", "b"), ("b", "c")], runner="memory", output=tmp_path, **changes)
    record = load_record(tmp_path)
    for seconds in (0.0009, 0.002):
        passes = [replace(done, seconds=seconds) for done in record.passes]
        page = render(replace(record, passes=passes), tmp_path)
        assert ", filtered, reversed, personalised</h1>" in page
        assert ("Time by pass" in page) == (seconds > 0.001)
        assert "residual is the mean relative" not in page


@pytest.mark.parametrize("runner", ["memory", "inline"])
def test_the_heading_tells_of_what_prepare_changed(runner, tmp_path):
    links = [("a", "b"), ("b", "c"), ("c", "a")]
    folder = wikirank.load(links, exclude="c", reverse=True).save(tmp_path / "graph")
    for reverse, ending in ((False, ", filtered, reversed"), (True, ", filtered")):
        out = tmp_path / str(reverse)
        wikirank.rank(
            folder, runner=runner, iterations=1, reverse=reverse, output=out, export="parquet"
        )
        assert f"{ending}</h1>" in (out / "report.html").read_text(encoding="utf-8")
        assert markdown.render(load_record(out), out).splitlines()[0].endswith(ending)
        about = json.loads(pq.read_schema(out / "pages.parquet").metadata[b"wikirank"])
        assert about["edits"] == ending.split(", ")[1:]

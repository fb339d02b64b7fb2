"""What the chain promises beyond right ranks: what it moves, what it checks, what it says."""

import re
from dataclasses import replace

import networkx as nx
import pytest
from command import results
from graphs import SAMPLE, converged, l1, random_links

import wikirank
from wikirank.jobs.blocked import pagerank as blocked
from wikirank.jobs.framework.protocols import ShareProtocol
from wikirank.jobs.tables import numbering, table
from wikirank.ranking import partition
from wikirank.readers.inputs.finding import find_inputs
from wikirank.runners.mapreduce.chain import method
from wikirank.runners.mapreduce.chain.dry_run import planned_steps
from wikirank.runners.mapreduce.chain.shuffle_tip import shuffle_tip
from wikirank.runners.mapreduce.local.engine import LocalEngine
from wikirank.settings import Settings

METHODS = ["simple", "gauss-seidel"]
DENSE = [(a, b) for a in range(150) for b in range(150) if (a * a + b * 7919) % 11 < 6]


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(method, "SMALL_BYTES", 0)


@pytest.fixture
def watched(monkeypatch):
    """The steps that ran, the longest line that any wrote, and the bytes that the driver read."""
    seen = {"steps": [], "longest": 0, "fetched": b""}
    run, lines = LocalEngine.run, LocalEngine.lines

    def running(self, step):
        done = run(self, step)
        seen["steps"].append(step.name)
        seen["longest"] = max([seen["longest"], *map(len, lines(self, done.output))])
        return done

    def fetching(self, folder):
        for line in lines(self, folder):
            seen["fetched"] += line
            yield line

    monkeypatch.setattr(LocalEngine, "run", running)
    monkeypatch.setattr(LocalEngine, "lines", fetching)
    return seen


@pytest.mark.parametrize("name", METHODS)
def test_the_driver_fetches_pages_and_no_links(name, large, watched, tmp_path, monkeypatch):
    monkeypatch.setattr(table, "RECORD_ROWS", 200)
    wikirank.rank(DENSE, method=name, iterations=1, personalize=["3"], top=5, output=tmp_path)
    assert len(watched["fetched"]) < 150 * 60 < len(DENSE)
    graph = nx.DiGraph(DENSE)
    for page in results(tmp_path)[1]["top"]:
        assert page["in_links"] == graph.in_degree(int(page["name"]))
        assert page["out_links"] == graph.out_degree(int(page["name"]))


def test_a_pass_reads_its_links_on_the_side_and_no_block_is_one_line(watched, monkeypatch):
    monkeypatch.setattr(table, "RECORD_ROWS", 50)
    result = wikirank.rank(DENSE, method="jacobi", blocks=2, iterations=2)
    assert watched["longest"] < 1000
    for one in result.passes:
        assert max(one.shuffle_bytes, one.output_bytes) < 150 * 20 < len(DENSE) < one.side_bytes


def test_heavy_blocks_are_cut_by_links(monkeypatch, tmp_path):
    monkeypatch.setattr(partition, "_BLOCK_ITEMS", 100)
    monkeypatch.setattr(numbering, "_STRETCH_WORK", 50)
    links = [(page, target) for page in range(20) for target in range(200)]
    result = wikirank.rank(links, method="jacobi", blocks=4, tolerance=1e-6, output=tmp_path)
    rows = (tmp_path / "blocks.tsv").read_text().splitlines()[1:]
    assert [int(row.split("\t")[1]) for row in rows] == pytest.approx([5, 5, 5, 185], abs=1.5)
    assert l1(result.ranks, converged([(str(a), str(b)) for a, b in links])) <= 1e-6


@pytest.mark.parametrize("name", METHODS)
def test_a_pass_that_loses_rank_stops_the_run(name, monkeypatch):
    write, deal = ShareProtocol.write, blocked.deal

    def leaking(self, page, value):
        return write(self, page, value * 0.999 if isinstance(value, float) else value)

    monkeypatch.setattr(ShareProtocol, "write", leaking)
    monkeypatch.setattr(blocked, "deal", lambda *args: list(deal(*args))[1:])
    with pytest.raises(wikirank.JobError, match=r"pass-001 broke .* sum to 1: they sum to 0\."):
        wikirank.rank(random_links(0), method=name)


@pytest.mark.parametrize("name", METHODS)
def test_a_job_finds_the_misspelt_page_and_the_run_resumes(name, large, watched, tmp_path):
    settings = {"method": name, "iterations": 1, "output": tmp_path}
    with pytest.raises(wikirank.InputError, match=r"no page 'Ocaen'\. Did you mean 'Ocean'"):
        wikirank.rank(SAMPLE / "html", personalize="Ocaen", **settings)
    result = wikirank.rank(SAMPLE / "html", personalize="Ocean", resume=True, **settings)
    assert watched["steps"].count(watched["steps"][0]) == 1
    memory = wikirank.rank(
        SAMPLE / "html", runner="memory", personalize="Ocean", method=name, iterations=1
    )
    assert l1(result.ranks, memory.ranks) < 1e-14


@pytest.mark.parametrize(
    "settings",
    [
        {"export": "csv"},
        {"method": "jacobi"},
        pytest.param({"method": "jacobi", "partition": "metis"}, marks=pytest.mark.slow),
    ],
)
def test_a_rehearsal_lists_the_steps_that_run(settings, large, watched, tmp_path):
    (tmp_path / "start").write_text("Ocean\t0.5\n")
    settings = settings | {"iterations": 1, "personalize": "Ocean", "start": tmp_path / "start"}
    wikirank.rank(SAMPLE / "sql", output=tmp_path / "out", **settings)
    given = Settings(**settings)
    planned = [
        step.name for step in planned_steps(find_inputs([str(SAMPLE / "sql")], given), given)
    ]
    assert planned == [name for name in watched["steps"] if not re.search(r"-[2-9]$", name)]


def test_a_large_simple_run_is_told_of_the_saving():
    inputs = find_inputs([str(SAMPLE / "sql")], Settings())
    english = replace(inputs, sources=(replace(inputs.sources[0], text_bytes=40 * 10**9),))
    assert re.search(
        r"606 million links.* 10\.3 GB.*gauss-seidel", shuffle_tip(english, Settings())
    )
    assert shuffle_tip(english, Settings(method="jacobi")) is None
    assert shuffle_tip(inputs, Settings()) is None

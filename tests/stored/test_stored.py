"""Folders that earlier releases wrote must open whole. Add a folder for each new version; never
regenerate one."""

import os
import shutil
from pathlib import Path

import networkx as nx
import pytest
from command import finished_jobs, results
from graphs import converged, l1, read_ranks
from wiki_dumps import Model

import wikirank
from wikirank.cli.compare import main as compare
from wikirank.cli.report import main as rebuild_report

VERSIONS = sorted(Path(__file__).parent.glob("[0-9]*"))
LINKS = [(str(page), str(target % 9)) for page in range(8) for target in (page + 1, page * page)]
SETTINGS = {
    "simple": {"tolerance": 0.01},
    "blocked": {"tolerance": 1e-6, "method": "gauss-seidel", "blocks": 3},
}
SETTINGS["personalised"] = SETTINGS["blocked"] | {"personalize": ["P1", "P4"]}
#: Named DUMP-SETTINGS-before-JOB.
DUMP_RUNS = sorted(Path(__file__).parent.glob("[0-9]*/*-before-*"))
PREPARED = sorted(Path(__file__).parent.glob("prepared-*/*"))
#: A resumed run compares its input's time of change, which git does not keep.
SAVED_AT = 1_700_000_000


@pytest.fixture(params=VERSIONS, ids=lambda path: path.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


def test_a_finished_run_opens(stored):
    run = stored / "finished"
    result = wikirank.rank(LINKS, output=run, resume=True, **SETTINGS["blocked"])
    assert l1(result.ranks, converged(LINKS)) <= result.error_bound
    assert rebuild_report([str(run)]) == 0
    assert compare([str(run), str(run / "ranks.tsv"), "--tolerance", "0"]) == 0


@pytest.mark.parametrize("method", ["simple", "blocked"])
def test_an_unfinished_run_resumes(stored, method):
    run = stored / f"unfinished-{method}"
    seconds = finished_jobs(run)["pass-002"]["cost"]["seconds"]
    result = wikirank.rank(LINKS, output=run, resume=True, **SETTINGS[method])
    assert result.passes[1].seconds == seconds
    assert l1(result.ranks, converged(LINKS)) <= result.error_bound <= SETTINGS[method]["tolerance"]


@pytest.mark.parametrize("kernels", ["never", "always"])
@pytest.mark.parametrize("folder", PREPARED, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_a_prepared_graph_opens(folder, kernels, monkeypatch):
    """`wiki` is from `Model(1)`, and `weighted` from LINKS with the weights 1, 2, 3 and so on."""
    monkeypatch.setenv("WIKIRANK_KERNELS", kernels)
    graph = wikirank.load(folder)
    if folder.name == "wiki":
        model = Model(1).graph()
        alias = next(own for own in Model(1).redirects if own.redirect.name in model)
        assert graph.explain(alias.name).equals(graph.explain(alias.redirect.name))
        ids = {row["name"]: row["wikidata_id"] for row in graph.pages().to_pylist()}
        assert ids == dict(model.nodes("wikidata_id"))
    else:
        model = nx.DiGraph()
        for weight, link in enumerate(LINKS, 1):
            model.add_edge(
                *link, weight=weight + model.get_edge_data(*link, {"weight": 0})["weight"]
            )
    pages = graph.pages().to_pydict()
    assert l1(dict(zip(pages["name"], pages["rank"], strict=True)), converged(model)) < 1e-9
    assert l1(graph.rank(damping=0.5).ranks, converged(model, 0.5)) < 1e-9
    seed = max(model, key=model.out_degree)
    exact = converged(model, personalization={seed: 1})
    for row in graph.related(seed, quick=True).to_pylist():
        assert row["rank"] == pytest.approx(exact[row["page"]], abs=row["error_bound"])


@pytest.mark.parametrize("run", DUMP_RUNS, ids=lambda path: path.name)
def test_an_unfinished_run_of_a_dump_resumes_to_the_ranks_that_its_release_gave(run, tmp_path):
    dump, method, _ = run.name.split("-", 2)
    files = shutil.copytree(run.parent / "inputs" / dump, tmp_path / dump)
    for path in files.iterdir():
        os.utime(path, (SAVED_AT, SAVED_AT))
    out = shutil.copytree(run, tmp_path / "out")
    earlier_seconds = sum(job["cost"]["seconds"] for job in finished_jobs(out).values())

    result = wikirank.rank(files, output=out, resume=True, **SETTINGS[method])
    assert l1(result.ranks, read_ranks(run.parent / "ranks" / f"{dump}-{method}.tsv")) < 1e-12
    assert result.skipped == wikirank.rank(files, runner="memory").skipped
    assert sum(phase["seconds"] for phase in results(out)[1]["phases"].values()) > earlier_seconds

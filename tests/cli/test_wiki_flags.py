"""What the command does around a download. tests/download has the download itself."""

import json

import pytest
from command import results
from graphs import SAMPLE, converged, l1, sample_graph
from mirror import serving
from wiki_dumps import Model

import wikirank
from wikirank.run import main

TABLES = {
    name: (SAMPLE / "sql" / f"samplewiki-{name}.sql.gz").read_bytes()
    for name in ("page", "pagelinks", "redirect", "linktarget")
}


@pytest.fixture
def wiki(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with serving(tmp_path / "cache", monkeypatch) as mirror:
        mirror.publish("samplewiki", "20240501", TABLES)
        yield ["--wiki", "samplewiki", "--mirror", mirror.url]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ([], "--wiki uses --runner memory --tolerance 1e-9 unless"),
        (["--iterations", "2"], "--wiki uses --runner memory unless"),
        (["--runner", "memory"], "--wiki uses --tolerance 1e-9 unless"),
    ],
)
def test_it_says_what_it_chose(wiki, flags, said, capsys, tmp_path):
    assert main([*wiki, *flags, "--output", "out"]) == 0
    err = capsys.readouterr().err
    assert said in err
    assert "bundled" not in err
    (named,) = results(tmp_path / "out")[1]["wikis"]
    assert (named["name"], named["date"]) == ("samplewiki", "20240501")


def test_a_download_can_be_prepared_or_asked(tmp_path, monkeypatch, capsys):
    model = Model(1)
    with serving(tmp_path / "cache", monkeypatch) as mirror:
        mirror.publish("dewiki", model.date, model.tables())
        wiki, page = ["--wiki", "dewiki", "--mirror", mirror.url], next(iter(model.graph()))
        assert main(["explain", *wiki, page]) == 0
        assert f"{page} has the rank" in capsys.readouterr().err
        assert main(["prepare", *wiki, "--output", str(tmp_path / "graph")]) == 0
    rows = wikirank.load(tmp_path / "graph").pages().to_pylist()
    ids = {row["name"]: row["wikidata_id"] for row in rows}
    assert ids == dict(model.graph().nodes("wikidata_id"))
    wikirank.rank(tmp_path / "graph", output=tmp_path / "out")
    assert results(tmp_path / "out")[1]["wikis"][0]["date"] == model.date


def test_the_api_needs_no_source(wiki):
    result = wikirank.rank(wiki="samplewiki", mirror=wiki[-1])
    assert l1(result.ranks, converged(sample_graph("wiki"))) <= result.error_bound <= 1e-9


def test_other_input_is_refused(wiki, capsys):
    assert main([str(SAMPLE / "sql"), *wiki]) == 2
    assert "downloads its own input" in capsys.readouterr().err
    with pytest.raises(wikirank.UsageError, match="downloads its own input"):
        wikirank.rank([(1, 2)], wiki="samplewiki", mirror=wiki[-1])


def test_a_dry_run_downloads_no_table(wiki, capsys, tmp_path):
    assert main([*wiki, "--runner", "emr", "--dry-run"]) == 0
    plan = json.loads(capsys.readouterr().out)
    assert "would download" in plan["notes"][-1]
    assert len(plan["steps"]) > 3
    assert not list(tmp_path.rglob("*.gz*"))


def test_a_preview_downloads_no_table_but_reads_those_that_are_here(wiki, capsys, tmp_path):
    assert main([*wiki, "--preview"]) == 0
    assert "samplewiki-20240501-pagelinks.sql.gz" in capsys.readouterr().out
    assert not list(tmp_path.rglob("*.gz*"))
    assert main([*wiki, "--quiet"]) == main([*wiki, "--preview"]) == 0
    assert "would download" not in capsys.readouterr().out

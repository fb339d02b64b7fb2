"""Whole runs on wikis: namespaces, ids, downloads, and the doubts about a dump."""

import gzip
import json
import re
import shutil
from pathlib import Path

import lxml.html
import pyarrow.parquet as pq
import pytest
from command import results
from graphs import ROOT, converged, iterated, l1, read_ranks
from mirror import serving
from wiki_dumps import Model

import wikirank
from wikirank.errors import UsageError
from wikirank.output.progress_bar import TerminalProgress

RUNNERS = ["memory", "inline"]


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    with serving(tmp_path / "cache", monkeypatch) as running:
        yield running


def exported(folder):
    return pq.read_table(folder / "pages.parquet").to_pylist()


def check_export(folder, graph, has_items=True):
    rows, (ranks, _) = exported(folder), results(folder)
    assert {row["name"]: row["rank"] for row in rows} == ranks
    assert [row["rank"] for row in rows] == sorted(ranks.values(), reverse=True)
    for position, row in enumerate(rows, 1):
        name = row["name"]
        assert (row["position"], row["page_id"]) == (position, graph.nodes[name]["page_id"])
        assert (row["links_in"], row["links_out"]) == (
            graph.in_degree[name],
            graph.out_degree[name],
        )
        assert row["wikidata_id"] == (graph.nodes[name]["wikidata_id"] if has_items else None)


@pytest.mark.filterwarnings("ignore:Most links find no page")
@pytest.mark.parametrize("runner", RUNNERS)
@pytest.mark.parametrize("kind", ["sql", "xml", "ndjson", "tar"])
@pytest.mark.parametrize(("seed", "ranked"), [(0, (0,)), (1, (0, 14)), (2, (14, 104))])
def test_every_kind_of_dump_gives_the_same_pages_and_ids(tmp_path, runner, kind, seed, ranked):
    model, out = Model(seed), tmp_path / "out"
    dump = model.write(tmp_path / "dump", kind)
    settings = {"namespaces": ranked, "export": "parquet", "iterations": 2}
    wikirank.rank(dump, runner=runner, output=out, **settings)
    ranks, record = results(out)
    assert l1(ranks, iterated(model.graph(ranked), 2)) < 1e-12
    # To Enterprise dumps, the model's many links to unranked German namespaces find no page.
    assert not record["warnings"] or kind in ("ndjson", "tar")
    check_export(out, model.graph(ranked), has_items=kind != "xml")


@pytest.mark.parametrize("runner", RUNNERS)
def test_enterprise_dumps_merge_as_the_tables_do(tmp_path, runner):
    ranks = {}
    for kind in ("sql", "tar"):
        for model in (Model(1, "dewiki"), Model(2, "frwiki")):
            model.write(tmp_path / kind, kind)
        given = {"by_wikidata": True, "namespaces": [0, 14], "iterations": 2}
        ranks[kind] = dict(wikirank.rank(tmp_path / kind, runner=runner, **given).ranks)
    assert l1(ranks["tar"], ranks["sql"]) < 1e-12
    assert len(ranks["tar"]) > 30


@pytest.mark.parametrize("runner", RUNNERS)
@pytest.mark.parametrize(
    ("given", "remedy"),
    [({"by_wikidata": True}, "Wikidata id"), ({"namespaces": 8}, "`namespaces`")],
)
def test_a_setting_that_leaves_no_page_is_named(tmp_path, runner, given, remedy):
    model = Model(1)
    model.pages = [page._replace(item=0) for page in model.pages]
    with pytest.raises(wikirank.InputError, match=remedy):
        wikirank.rank(model.write(tmp_path, "sql"), runner=runner, **given)


def test_enterprise_records_are_split_over_mappers(tmp_path):
    model, out = Model(4), tmp_path / "out"
    wikirank.rank(model.write(tmp_path / "dump", "tar"), mappers=3, iterations=1, output=out)
    ranks, record = results(out)
    assert l1(ranks, iterated(model.graph(), 1)) < 1e-12
    assert record["phases"]["preprocess"]["mappers"] == 3


@pytest.mark.parametrize("runner", RUNNERS)
def test_a_stale_record_of_a_moved_page_gives_way_to_the_redirect(tmp_path, runner):
    def record(name, year, to, redirects=()):
        html = f'<a rel="mw:WikiLink" href="./{to}">'
        fields = {"name": name, "identifier": 1, "date_modified": f"{year}-01-01T00:00:00Z"}
        more = {"redirects": [{"name": one} for one in redirects], "article_body": {"html": html}}
        return json.dumps(fields | more) + "\n"

    lines = [record("B", 2024, "B", ["Old"]), record("Old", 2020, "A"), record("A", 2021, "Old")]
    (tmp_path / "pages.ndjson").write_text("".join(lines))
    ranks = wikirank.rank(tmp_path / "pages.ndjson", runner=runner, tolerance=1e-7).ranks
    assert dict(ranks) == pytest.approx({"A": 0.350877, "B": 0.649123}, abs=1e-6)


@pytest.mark.parametrize("runner", RUNNERS)
def test_an_export_that_does_not_mark_its_german_redirects(tmp_path, runner):
    pages = "".join(
        f"<page><title>{title}</title><ns>0</ns><revision><text>{text}</text></revision></page>"
        for title, text in [("A", "[[R]]"), ("R", "#WEITERLEITUNG [[B]]"), ("B", "Ende")]
    )
    (tmp_path / "wiki.xml").write_text(f'<mediawiki xml:lang="de">{pages}</mediawiki>')
    ranks = wikirank.rank(tmp_path / "wiki.xml", runner=runner, tolerance=1e-7).ranks
    assert dict(ranks) == pytest.approx({"A": 0.350877, "B": 0.649123}, abs=1e-6)


@pytest.mark.parametrize("runner", RUNNERS)
def test_tables_of_two_wikis_that_name_neither_get_a_warning(tmp_path, real_data, runner):
    for wiki, table in [("zu", "page"), ("zu", "redirect"), ("ve", "pagelinks")]:
        packed = (real_data / f"sql/two-wikis/{wiki}wiki-20160111-{table}.sql.gz").read_bytes()
        (tmp_path / f"{table}.sql").write_bytes(gzip.decompress(packed).replace(b"Database:", b""))
    with pytest.warns(UserWarning, match="Most links find no page"):
        wikirank.rank(tmp_path, runner=runner, iterations=1)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("dump", ["sql/ltgwiki-2017", "sql/two-wikis/zu*", "xml/ltg*"])
def test_small_wikis_with_many_red_links_get_none(real_data, dump):
    assert wikirank.rank(str(real_data / dump), runner="memory").pages > 800


@pytest.mark.parametrize("namespaces", [[0], [14]])
def test_the_links_of_a_sound_dump_are_not_taken_for_an_old_copy(real_data, namespaces):
    dump = str(real_data / "sql/two-wikis/ve*")
    assert not wikirank.rank(dump, runner="memory", namespaces=namespaces).warnings


@pytest.mark.parametrize("runner", RUNNERS)
def test_chamorro_by_name(tmp_path, real_data, mirror, runner):
    files = [*real_data.glob("sql/chwiki-*"), *real_data.glob("other/chwiki-*")]
    tables = {path.name.split("-")[2].split(".")[0]: path.read_bytes() for path in files}
    mirror.publish("chwiki", "20240501", tables)
    out = tmp_path / "out"
    wikirank.rank(wiki="chwiki", mirror=mirror.url, export="parquet", output=out, runner=runner)
    ranks, record = results(out)
    assert l1(ranks, read_ranks(real_data / "expected/chwiki-20240501.converged.tsv.gz")) < 1e-9
    assert not record["warnings"]
    rows = {row["name"]: row for row in exported(out)}
    assert (len(rows), sum(bool(row["wikidata_id"]) for row in rows.values())) == (582, 573)
    assert (rows["Guåhan"]["page_id"], rows["Guåhan"]["wikidata_id"]) == (937, "Q16635")
    report = lxml.html.parse(out / "report.html")
    assert report.findtext(".//title") == "PageRank of chwiki (2024-05-01)"
    assert "https://ch.wikipedia.org/wiki/Gu%C3%A5han" in report.xpath("//a/@href")


def test_resume_keeps_to_its_date_even_if_the_cache_is_gone(tmp_path, mirror, monkeypatch, capsys):
    def interrupt(self, done):
        raise KeyboardInterrupt

    mirror.publish("dewiki", "20240501", Model(1).tables())
    out = tmp_path / "out"
    given = {"wiki": "dewiki", "mirror": mirror.url, "runner": "inline", "iterations": 3}
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(TerminalProgress, "passed", interrupt)
        wikirank.rank(output=out, **given)
    mirror.publish("dewiki", "20240520", Model(2).tables())
    shutil.rmtree(tmp_path / "cache")
    with pytest.raises(UsageError):
        wikirank.rank(output=out, resume=True, date="20240520", **given)
    for _ in range(2):
        ranks = wikirank.rank(output=out, resume=True, progress=True, **given).ranks
        assert l1(ranks, iterated(Model(1).graph(), 3)) < 1e-12
    assert capsys.readouterr().err.count("is finished, and keeps dewiki of 20240501") == 1
    assert l1(wikirank.rank(**given).ranks, iterated(Model(2).graph(), 3)) < 1e-12


def test_the_query_in_the_docs(tmp_path, mirror, monkeypatch):
    model = Model(1, "simplewiki")
    mirror.publish("simplewiki", model.date, model.tables())
    monkeypatch.chdir(tmp_path)
    wikirank.rank(wiki="simplewiki", mirror=mirror.url, export="parquet", output="current")
    graph = model.graph()
    mine = [name for name, item in graph.nodes(data="wikidata_id") if item][::2]
    lines = [f"{graph.nodes[name]['wikidata_id']},about {n}" for n, name in enumerate(mine)]
    Path("mine.csv").write_text("\n".join(["item,label", *lines]))
    text = (ROOT / "docs/wikipedia.md").read_text(encoding="utf-8")
    (code,) = re.findall(r"```python\n(import duckdb.*?)```", text, re.DOTALL)
    exec(code, names := {})
    expected = sorted(map(converged(graph).get, mine), reverse=True)[:10]
    assert [row[-1] for row in names["best"].fetchall()] == pytest.approx(expected, abs=1e-9)


@pytest.mark.hadoop
@pytest.mark.skipif(not shutil.which("hadoop"), reason="run it under scripts/with-hadoop")
def test_a_download_on_hadoop(tmp_path, mirror):
    model, out = Model(1), tmp_path / "out"
    mirror.publish("dewiki", model.date, model.tables())
    given = {"namespaces": [0, 14], "export": "parquet", "iterations": 1}
    given["conf_path"] = tmp_path / "conf"  # all tasks in one JVM, which is sooner done
    given["conf_path"].write_text(
        "runners: {hadoop: {jobconf: {mapreduce.job.ubertask.enable: true}}}"
    )
    wikirank.rank(wiki="dewiki", mirror=mirror.url, runner="hadoop", output=out, **given)
    assert l1(results(out)[0], iterated(model.graph([0, 14]), 1)) < 1e-12
    check_export(out, model.graph([0, 14]))

"""What release 0.2.0 (commit a339743) adds for programs. Add to these lists; never take away."""

import csv
import dataclasses
import inspect
import json
import re
import runpy
import subprocess
import sys
from io import BytesIO

import pandas as pd
import pyarrow.parquet
import pytest
from command import cli
from graphs import ROOT, SAMPLE, converged, l1
from wiki_dumps import Model

import wikirank
from wikirank.jobs.framework.protocols import Node
from wikirank.jobs.pagerank import PageRankJob
from wikirank.jobs.preprocess import PreprocessJob
from wikirank.jobs.top_k import TopKJob
from wikirank.run import main

FLAGS = {
    "-m wikirank.run --help-all": """
        --export --preview --help-all --columns --weighted --undirected --directed --wiki --date
        --mirror --namespaces --by-wikidata --start --keep-passes --master-instance-type
        --learner-lab""",
    "-m wikirank.run compare --help": "--json --rounded",
    "-m wikirank.compare --help": "--json --rounded",
    "-m wikirank.run report --help": "--help",
}
FORMATS = """auto html xml sql enterprise edges adjacency mtx matrix metis labelled graphml gexf gml
    pajek parquet"""
KEYWORDS = {
    "namespaces": (0,),
    **dict.fromkeys(["weighted", "undirected", "directed", "by_wikidata", "learner_lab"], False),
    **dict.fromkeys(["keep_passes", "progress", "preview"], False),
    **dict.fromkeys(["columns", "wiki", "date", "mirror", "start", "export"]),
    "master_instance_type": None,
}
LINKS = [(1, 2), (2, 3), (3, 1), (3, 2)]


@pytest.mark.parametrize("command", FLAGS)
def test_the_commands_keep_their_flags(command):
    words = [sys.executable, *command.split()]
    helped = subprocess.run(words, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", helped)) >= set(FLAGS[command].split())


def test_format_keeps_its_names(capsys):
    assert main(["--format", "?"]) == 2
    assert set(re.findall(r"\w+", capsys.readouterr().err)) >= set(FORMATS.split())


def test_rank_keeps_its_keywords_and_their_defaults():
    parameters = inspect.signature(wikirank.rank).parameters
    assert {name: parameters[name].default for name in KEYWORDS} == KEYWORDS
    assert parameters["source"].default is None
    assert wikirank.rank(LINKS, **KEYWORDS).ranks == wikirank.rank(LINKS).ranks


def test_the_errors_keep_their_kinds():
    assert "WikirankWarning" in wikirank.__all__
    assert issubclass(wikirank.WikirankWarning, UserWarning)
    assert issubclass(wikirank.UsageError, ValueError)
    kinds = (wikirank.UsageError, wikirank.InputError, wikirank.JobError)
    assert [kind.exit_status for kind in kinds] == [2, 2, 1]
    assert all(issubclass(kind, wikirank.WikirankError) for kind in kinds)
    assert re.fullmatch(r"\d+\.\d+\.\d+", wikirank.__version__)


def test_a_result_answers_by_the_callers_pages():
    result = wikirank.rank(LINKS, runner="memory", tolerance=1e-12)
    assert l1(dict(result), converged(LINKS)) < 1e-11
    assert list(result) == list(result.keys()) == [2, 3, 1]
    assert (len(result), 2 in result, "2" in result, 4 in result) == (3, True, True, False)
    assert result[2] == result.ranks["2"] == result.top(1)[0][1]
    with pytest.raises(KeyError):
        result[4]
    series = result.to_pandas()
    assert (series.name, series.index.name, series.to_dict()) == ("rank", "page", dict(result))
    assert (result.warnings, result.notes) == ((), ())
    assert dataclasses.replace(result, warnings=["w"], notes=["n"]).ranks == result.ranks
    assert "3 pages" in repr(result)
    assert "<table>" in result._repr_html_()
    assert "side_bytes" in dataclasses.asdict(result.passes[0])


def test_rank_keeps_taking_pages_and_ranks_that_are_not_in_files():
    frame = pd.DataFrame(LINKS, columns=["source", "target"])
    first = wikirank.rank(frame, runner="memory", page_list=[9], personalize={1: 2, 9: 1})
    assert set(first) == {1, 2, 3, 9}
    for start in (first, first.to_pandas(), dict(first)):
        again = wikirank.rank(frame, runner="memory", page_list=[9], start=start, damping=0)
        assert again.passes[0].l1_change == pytest.approx(l1(dict(first), dict(again)))


@pytest.mark.parametrize("kind", ["csv", "parquet", "jsonl"])
def test_exports_keep_their_columns(kind, tmp_path):
    def columns(source, name, **settings):
        wikirank.rank(source, runner="memory", export=kind, output=tmp_path / name, **settings)
        path = tmp_path / name / f"pages.{kind}"
        if kind == "parquet":
            return pyarrow.parquet.read_schema(path).names
        with path.open(encoding="utf-8") as file:
            return list(next(csv.reader(file) if kind == "csv" else map(json.loads, file)))

    tables = Model(0).write(tmp_path / "tables", "sql")
    of_lists = ["name", "rank", "position", "links_in", "links_out"]
    of_wikis = [*of_lists, "page_id", "wikidata_id"]
    assert columns(LINKS, "list") == of_lists
    assert columns(tables, "wiki") == of_wikis
    assert columns(tables, "merged", by_wikidata=True) == [*of_wikis, "title"]


def test_run_json_keeps_its_keys(tmp_path):
    wikirank.rank(LINKS, method="jacobi", iterations=2, output=tmp_path)
    released = ROOT / "tests/stored/2/finished"
    then, now = (json.loads((folder / "run.json").read_text()) for folder in (released, tmp_path))
    assert now["format_version"] == then["format_version"]
    for part in (dict, lambda record: record["settings"], lambda record: record["passes"][0]):
        assert part(now).keys() >= part(then).keys()


def test_compare_keeps_its_json(tmp_path):
    for name, text in {"right": "a\t0.75\nb\t0.25\n", "wrong": "a\t0.5\nb\t0.5\n"}.items():
        (tmp_path / name).write_text(text)
    answers = ["right", "wrong", "missing"]
    done = cli("compare", "right", *answers, "--tolerance", 0.1, "--json", cwd=tmp_path)
    printed = json.loads(done.stdout)
    assert (done.returncode, printed["baseline"]) == (2, "right")
    assert [result["verdict"] for result in printed["results"]] == ["pass", "fail", "unreadable"]
    figures = {"name": "wrong", "l1": 0.5, "rounding_allowance": 0, "pages": 2, "top": 2}
    figures |= {"missing_pages": 0, "extra_pages": 0, "top_overlap": 2, "correlation": None}
    assert printed["results"][1].items() >= (figures | {"remarks": []}).items()
    assert all(result["reason"] for result in printed["results"])


@pytest.mark.parametrize(
    ("name", "job"), [("preprocess", PreprocessJob), ("pagerank", PageRankJob), ("top_k", TopKJob)]
)
def test_the_launchers_hold_the_job_classes(name, job):
    assert runpy.run_path(str(ROOT / "jobs" / f"{name}.py"))[job.__name__] is job


def test_the_jobs_keep_their_records_and_counters():
    def run(job, lines):
        mapped, reduced, counters = BytesIO(), BytesIO(), BytesIO()
        job.sandbox(BytesIO(lines), mapped).run_mapper()
        shuffled = sorted(mapped.getvalue().splitlines(keepends=True))
        job.sandbox(iter(shuffled), reduced, counters).run_reducer()
        return reduced.getvalue(), counters.getvalue().decode()

    graph, counters = run(PreprocessJob([]), b'A:<div id="bodyContent"><a href="./B.html">')
    assert graph == b"A\t-\tB\nB\t-\n"
    assert re.findall(r"wikirank,(pages|links|dangling pages),(\d)", counters) == [
        ("pages", "2"),
        ("links", "1"),
        ("dangling pages", "1"),
    ]
    ranked, counters = run(PageRankJob(["--pages=2", "--dangling-mass=.5", "--damping=.5"]), graph)
    assert ranked == b"A\t0.375\tB\nB\t0.625\n"
    assert f"wikirank,dangling mass x 1e18,{625 * 10**15}" in counters
    assert run(TopKJob(["--top=1"]), ranked)[0] == b"B\t0.625\n"


def test_a_job_keeps_its_mapper_for_callers():
    job = PageRankJob(["--pages=4"])
    job.mapper_init()
    assert list(job.mapper(b"A", Node(None, [b"B"]))) == [(b"A", Node(0.25, [b"B"]))]
    assert list(job.mapper_final()) == [(b"B", 0.25)]


def test_keep_passes_keeps_its_folders(tmp_path):
    wikirank.rank(SAMPLE / "html", iterations=1, keep_passes=True, output=tmp_path)
    for job in ("preprocess", "pass-001", "top-k"):
        kept = {path.name for path in (tmp_path / "passes" / job).iterdir()}
        assert kept >= {"map-00000", "part-00000", "counters.tsv"}

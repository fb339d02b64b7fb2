"""What release 0.3.0 adds for programs. Add to these lists; never take away."""

import inspect
import json
import re
from collections.abc import Mapping

import pyarrow.parquet as pq
import pytest

import wikirank
from wikirank.run import main

EDITS = "--reverse --exclude --exclude-matching --only --skip-unknown"
FLAGS = {
    "--help-all": f"""{EDITS} --jobs --watch --block-residual --price --budget --vertices --where
        --stdout --json --overwrite --score""",
    "prepare --help": "--output --export",
    "related --help": "--top --tolerance --quick --relative --damping --json",
    "explain --help": "--top --damping --json",
    "compare --help": "--movers --diagnose",
    "report --help": "--markdown",
}
KEYWORDS = {
    **dict.fromkeys(["reverse", "skip_unknown", "score", "overwrite"], False),
    **dict.fromkeys(["exclude", "exclude_matching", "only", "jobs", "watch", "block_residual"]),
    **dict.fromkeys(["price", "budget", "vertices", "where"]),
}
LINKS = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "b")]


@pytest.mark.parametrize("command", FLAGS)
def test_the_commands_keep_their_flags(command, capsys):
    with pytest.raises(SystemExit):
        main(command.split())
    assert set(re.findall(r"--[a-z-]+", capsys.readouterr().out)) >= set(FLAGS[command].split())


def test_rank_keeps_its_keywords_and_their_defaults():
    parameters = inspect.signature(wikirank.rank).parameters
    assert {name: parameters[name].default for name in KEYWORDS} == KEYWORDS


def test_a_graph_keeps_its_methods_and_their_columns(tmp_path):
    graph = wikirank.load(wikirank.load(LINKS).save(tmp_path / "graph"))
    assert isinstance(graph, wikirank.Graph) and isinstance(graph.rank(), Mapping)
    related = graph.related("a", top=2, tolerance=1e-6, quick=False, relative=True)
    tables = {
        "seed position page rank error_bound relative": related,
        "source rank_given share kind": graph.explain("b", top=1),
        "name rank position links_in links_out": graph.pages(),
        "source target": graph.links(),
        "alias name": graph.redirects(),
    }
    for columns, table in tables.items():
        assert set(table.column_names) >= set(columns.split())
    assert graph.reversed().to_scipy().nnz == 4
    assert (len(graph.without("a")), len(graph.only(["a"]))) == (2, 1)


def test_a_pipeline_keeps_its_keys(tmp_path, capsys):
    before, after = tmp_path / "before", tmp_path / "after"
    options = {"runner": "memory", "tolerance": 1e-9, "export": "parquet", "score": True}
    wikirank.rank(LINKS, output=before, **options)
    wikirank.rank(LINKS, output=after, reverse=True, watch="a", **options)
    table = pq.read_table(after / "pages.parquet")
    assert {"percentile", "score"} <= set(table.column_names)
    assert {"wikis", "settings", "error_bound"} <= set(
        json.loads(table.schema.metadata[b"wikirank"])
    )
    record = json.loads((after / "run.json").read_bytes())
    assert {"read_as", "jobs", "cluster", "edits"} <= set(record)
    assert {"watched", "counters"} <= set(record["passes"][0])
    assert main(["compare", str(before), str(after), "--movers", "1", "--json"]) == 0
    (result,) = json.loads(capsys.readouterr().out)["results"]
    assert set(result["risers"][0]) == set(result["fallers"][0]) == {"name", "before", "after"}

"""The manual's examples are run as they are written."""

import gzip
import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from command import results
from graphs import ROOT, SAMPLE, converged, iterated, l1, sample_graph
from mirror import serving

from wikirank.run import main


@pytest.fixture(autouse=True)
def _beside_the_sample(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "data", "data")


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S)


@pytest.mark.posix("its commands are for a POSIX shell")
def test_the_walk_through_shows_the_real_records():
    text = (ROOT / "docs/walk-through.md").read_text(encoding="utf-8")
    write_input, run = re.findall(r"^    (\S.*)", text, re.M)
    subprocess.run(write_input, shell=True, check=True)
    assert main(shlex.split(run)[1:]) == 0

    _, *parts = re.split(r"\n?==> (\S+) <==\n", "\n".join(blocks("walk-through.md", "text")))
    shown = dict(zip(parts[::2], parts[1::2], strict=True))
    assert shown == {name: Path("walk/passes", name).read_text() for name in shown}
    for job in ("preprocess", "pass-001", "top-k"):
        records = Path("walk/passes", job).glob("*-0*")
        assert {f"{job}/{path.name}" for path in records} <= shown.keys()
    links = [line.split() for line in Path("links.txt").read_text().splitlines()]
    assert l1(results(Path("walk"))[0], iterated(links, 2, damping=0.5)) < 1e-15


def test_the_example_of_a_prepared_graph(capsys, monkeypatch):
    text = (ROOT / "docs/graphs.md").read_text(encoding="utf-8")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "dumb")
    printed = []
    for command in re.findall(r"^    wikirank (.*)", text, re.M):
        assert main(shlex.split(command)) == 0
        printed.append(capsys.readouterr().out)
    assert blocks("graphs.md", "text") == ["\n".join(printed[2:])]
    exec(*blocks("graphs.md", "python"), {})
    assert "error_bound" in capsys.readouterr().out


@pytest.mark.slow
def test_the_own_job_runs_in_all_three_ways(monkeypatch):
    Path("my_jobs.py").write_text(*blocks("own-jobs.md", "python"))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")
    text = (ROOT / "docs/own-jobs.md").read_text(encoding="utf-8")
    commands = re.findall(r"^    ((?:wikirank|python) .*)", text, re.M)
    *_, piped = (subprocess.check_output(command, shell=True) for command in commands)
    graph = b"".join(part.read_bytes() for part in Path("graph").iterdir())
    assert sorted(piped.splitlines()) == sorted(graph.splitlines())
    record = results(Path("mine"))[1]
    assert record["links"] == graph.count(b"\t") - record["pages"]
    assert record["phases"]["preprocess"]["counters"]["links"]["to years"] > 0


def test_the_python_example(capsys):
    (code,) = blocks("python.md", "python")
    exec(code, {})
    assert capsys.readouterr().out.startswith("0.360135")


def follow(page, capsys, more=lambda words: []):
    """Run a guide's commands in turn. Yields each one's exit status, and what it printed."""
    commands = re.findall(r"^    (\S.*)", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.M)
    assert len(commands) <= 10
    for command in commands:
        command, _, file = command.partition(" > ")
        program, *words = shlex.split(command)
        if program != "wikirank":
            subprocess.run(command, shell=True, check=True)
            continue
        status, printed = main([*words, *more(words)]), capsys.readouterr().out
        if file:
            Path(file).write_text(printed, encoding="utf-8")
        yield status, printed


def test_the_students_guide(capsys):
    shutil.copytree(ROOT / "examples", "examples")
    statuses, printed = zip(*follow("course.md", capsys), strict=True)
    assert statuses == (0, 0, 0, 0, 0, 0, 0, 1, 0)
    assert l1(results(Path("simple"))[0], iterated(sample_graph("course"), 10)) < 1e-14
    assert "Watched pages" in Path("tables.md").read_text(encoding="utf-8")
    assert "left out" in printed[3] and "sweeps" in printed[5].lower() and "damping" in printed[7]
    assert json.loads(printed[8])["dollars_per_hour"] > 0


@pytest.mark.posix("its commands are for a POSIX shell")
def test_the_engineers_guide(capsys, tmp_path, monkeypatch):
    tables = {
        path.name.split(".")[0].split("-")[1]: gzip.decompress(path.read_bytes())
        for path in (SAMPLE / "sql").iterdir()
    }

    def publish(date):
        renamed = {
            name: text.replace(b"samplewiki", b"simplewiki") for name, text in tables.items()
        }
        mirror.publish("simplewiki", date, {name: gzip.compress(renamed[name]) for name in tables})

    with serving(tmp_path / "cache", monkeypatch) as mirror:
        publish("20260101")
        Path("earlier").mkdir()  # as the month before has left it
        steps = follow(
            "monthly.md", capsys, lambda words: ["--mirror", mirror.url] * ("--wiki" in words)
        )
        done = [next(steps), next(steps)]
        # A month later every page's link to one target has gone.
        tables["pagelinks"] = re.sub(rb"\(\d+,0,7\),", b"", tables["pagelinks"])
        publish("20260201")
        statuses, printed = zip(*done, *steps, strict=True)
    assert statuses == (0,) * 7
    assert l1(results(Path("earlier"))[0], converged(sample_graph("wiki"))) < 1e-9
    assert json.loads(Path("record.json").read_bytes())["wikis"][0]["date"] == "20260201"
    assert pq.read_table("current/pages.parquet")["score"][0].as_py() == 1
    assert "fell" in printed[3].lower() and "rank_given" in printed[5]
    assert printed[6].count("\nOcean\t") == 5

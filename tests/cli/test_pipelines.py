"""Standard input and other pipes, --stdout, --json and --overwrite."""

import gzip
import io
import itertools
import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import pytest
from command import cli, results
from graphs import converged, l1, random_links

import wikirank
from wikirank.output import replacing
from wikirank.run import main

LINKS = random_links(4)
TEXT = "".join(f"{source}\t{target}\n" for source, target in LINKS).encode()
EXACT = ["--runner", "memory", "--tolerance", "1e-12"]


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    Path("links").write_bytes(TEXT)
    yield
    assert os.listdir(folder) == []


@pytest.fixture
def pipe_in(monkeypatch):
    return lambda data: monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))


def printed_ranks(text):
    return {name: float(rank) for name, rank in map(str.split, text.splitlines())}


def test_from_a_pipe_to_a_pipe_leaves_nothing(pipe_in, capsys):
    pipe_in(gzip.compress(TEXT))
    assert main(["-", *EXACT, "--stdout", "-q"]) == 0
    assert l1(printed_ranks(capsys.readouterr().out), converged(LINKS)) < 1e-11
    assert os.listdir() == ["links"]


def test_a_side_file_on_standard_input(pipe_in, capsys):
    pipe_in(b"1\t3\n2\t1\n")
    assert main(["links", "--personalize", "-", *EXACT, "--stdout"]) == 0
    expected = converged(LINKS, personalization={"1": 3, "2": 1})
    assert l1(printed_ranks(capsys.readouterr().out), expected) < 1e-11
    assert main(["-", "--personalize", "-"]) == 2
    assert "named twice" in capsys.readouterr().err


def test_the_other_commands_read_pipes_too(pipe_in, capsys):
    pipe_in(TEXT)
    assert main(["prepare", "-", "-o", "graph", "-q"]) == 0
    pipe_in(b"1\n")
    assert main(["related", "graph", "-", "--top", "1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)[0]["seed"] == "1"
    main(["graph", "-o", "out", "-q"])
    pipe_in(Path("out/ranks.tsv").read_bytes())
    assert main(["compare", "out", "-", "--tolerance", "1e-15"]) == 0


@pytest.mark.posix("Windows has no named pipes among its files")
def test_a_named_pipe_in_python():
    os.mkfifo("pages")
    threading.Thread(target=Path("pages").write_text, args=["1\n"], daemon=True).start()
    result = wikirank.rank("links", personalize="pages", runner="memory", tolerance=1e-12)
    assert l1(result.ranks, converged(LINKS, personalization={"1": 1})) < 1e-11


def test_a_piped_run_resumes_only_with_the_same_data(pipe_in, capsys):
    for data, status in ((TEXT, 0), (TEXT, 0), (TEXT.replace(b"1", b"2"), 2)):
        pipe_in(data)
        assert main(["-", "--iterations", "1", "-o", "out", "--resume", "-q"]) == status
    assert "the input changed" in capsys.readouterr().err


def test_the_sample_never_passes_for_piped_data():
    done = cli("-q", "-r", "memory", "--output", "-", input="a b\n")
    assert "sample. To read standard input, name - " in done.stderr
    assert "--stdout" in done.stderr and Path("-", "run.json").exists()


def test_json_is_the_record_with_its_folder(capsys):
    assert main(["links", *EXACT, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert results(Path(printed.pop("output")))[1] == printed


def files_of(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize("swaps", [True, False])
def test_overwrite_replaces_a_whole_run_or_nothing(swaps, monkeypatch):
    """It is stopped before each of its moves in turn, and then resumed."""
    if not swaps:
        monkeypatch.setattr(replacing, "_exchanged", lambda *_: False)
    again = {"runner": "memory", "damping": 0.5, "output": "out", "overwrite": True}
    for count in itertools.count(1):
        wikirank.rank("links", **again | {"damping": 0.85, "export": "csv"})
        before, calls = files_of("out"), itertools.count(1)

        def stopping(move, calls=calls, count=count):
            def moved(*paths):
                if next(calls) == count:
                    raise KeyboardInterrupt
                return move(*paths)

            return moved

        with monkeypatch.context() as patch:
            for owner, name in ((Path, "replace"), (Path, "rename"), (replacing, "_exchanged")):
                patch.setattr(owner, name, stopping(getattr(owner, name)))
            try:
                wikirank.rank("links", **again)
                break
            except KeyboardInterrupt:
                assert files_of("out") == before
        wikirank.rank("links", resume=count % 2 == 0, **again)
        assert results(Path("out"))[1]["settings"]["damping"] == 0.5
        assert "pages.csv" not in files_of("out") and sorted(os.listdir()) == ["links", "out"]
    assert count > 7


@pytest.mark.parametrize("swaps", [True, False])
def test_results_that_a_kill_left_half_deleted_never_return(swaps, monkeypatch):
    def killed(*_, **__):
        if results(Path("out"))[1]["settings"]["damping"] == 0.5:
            raise KeyboardInterrupt
        unlink(*_, **__)

    unlink, words = Path.unlink, ["links", *EXACT, "-o", "out", "-q", "--overwrite"]
    if not swaps:
        monkeypatch.setattr(replacing, "_exchanged", lambda *_: False)
    assert main(words) == 0
    with monkeypatch.context() as patch:
        patch.setattr(Path, "unlink", killed)
        assert main([*words, "--damping", "0.5"]) == 130
    assert not os.path.exists(".out.wikirank-new")
    assert main([*words, "--damping", "0.5", "--resume"]) == 0
    assert l1(results(Path("out"))[0], converged(LINKS, damping=0.5)) < 1e-11
    assert sorted(os.listdir()) == ["links", "out"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_standard_output_is_named():
    with open("/dev/full", "wb") as full:
        words = [sys.executable, "-m", "wikirank.run", "links", *EXACT, "--stdout", "-q"]
        done = subprocess.run(words, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1 and "Standard output cannot be written" in done.stderr


@pytest.mark.parametrize("left", [".out.wikirank-new", ".out.wikirank-old"])
def test_what_a_kill_left_never_replaces_later_results(left):
    words = ["links", *EXACT, "-o", "out", "-q", "--overwrite"]
    main(["links", *EXACT, "-o", left, "-q"])
    if left == ".out.wikirank-old":
        main(words[:-1])
    assert main([*words, "--damping", "0.5"]) == 0
    assert sorted(os.listdir()) == ["links", "out"]


@pytest.mark.parametrize("moves", range(1, 5))
def test_overwrite_goes_on_after_a_first_run_that_was_killed_as_it_published(moves, monkeypatch):
    def killed(source, target):
        move(source, target)
        if source.parent.name == "results" and next(calls) == moves:
            raise KeyboardInterrupt

    words, move, calls = ["links", *EXACT, "-o", "out", "-q"], Path.replace, itertools.count(-1)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", killed)
        assert main(words) == 130
    assert main([*words, "--overwrite", "--damping", "0.5"]) == 0
    assert l1(results(Path("out"))[0], converged(LINKS, damping=0.5)) < 1e-11


def test_results_that_a_kill_left_aside_are_put_back():
    main(["links", *EXACT, "-o", "out", "-q"])
    before = files_of("out")
    os.rename("out", ".out.wikirank-old")
    assert main(["missing", "-o", "out", "--overwrite"]) == 2
    assert files_of("out") == before


@pytest.mark.parametrize("name", ["notes.txt", "run.json", "pages.csv", "blocks.tsv"])
@pytest.mark.parametrize("is_a_run", [True, False])
def test_overwrite_deletes_nothing_but_a_run(name, is_a_run):
    if is_a_run:
        main(["links", *EXACT, "-o", "out", "-q"])
    Path("out").mkdir(exist_ok=True)
    Path("out", name).write_text('{"mine": 1}')
    before = files_of("out")
    assert main(["links", *EXACT, "-o", "out", "--overwrite"]) == 2
    assert files_of("out") == before


@pytest.mark.parametrize("name", ["passes/flags.txt", "passes/pass-001/part-00000.xlsx"])
def test_overwrite_deletes_kept_passes_but_no_notes_among_them(name, capsys):
    command = ["links", "--iterations", "1", "--keep-passes", "-o", "out", "--overwrite", "-q"]
    assert main(command) == 0
    Path("out", name).write_text("mine")
    assert main(command) == 2
    assert str(Path(name)) in capsys.readouterr().err
    Path("out", name).unlink()
    assert main(command) == 0


@pytest.mark.parametrize("beside", ["notes.txt", "run.json"])
def test_overwrite_leaves_a_work_folder_that_is_not_ours(beside):
    Path("out/.work").mkdir(parents=True)
    for name in (".work/state.json", beside):
        Path("out", name).write_text('{"mine": 1}')
    assert main(["links", *EXACT, "-o", "out", "--overwrite"]) == 2
    assert files_of("out/.work") == {"state.json": b'{"mine": 1}'}


def test_overwrite_goes_on_after_a_first_run_that_was_killed_as_it_tidied_up():
    words = ["links", *EXACT, "-o", "out", "-q", "--overwrite"]
    main(words)
    Path("out/.work/results").mkdir(parents=True)
    assert main([*words, "--damping", "0.5"]) == 0
    assert l1(results(Path("out"))[0], converged(LINKS, damping=0.5)) < 1e-11


def test_resume_never_puts_an_earlier_run_in_the_place_of_a_later_one():
    words, left = ["links", *EXACT, "-q", "-o"], Path(".out.wikirank-new")
    main([*words, str(left)])
    record = results(left)[1] | {"started": "2020-01-01T00:00:00+00:00"}
    (left / "run.json").write_text(json.dumps(record))
    main([*words, "out"])
    assert main([*words, "out", "--overwrite", "--resume"]) == 0
    assert results(Path("out"))[1]["started"] > record["started"]


def test_overwrite_leaves_a_users_work_folder_in_a_run():
    main(["links", *EXACT, "-o", "out", "-q"])
    Path("out/.work").mkdir()
    Path("out/.work/notes.txt").write_text("mine")
    assert main(["links", *EXACT, "-o", "out", "--overwrite"]) == 2
    assert main(["links", *EXACT, "-o", "out", "--resume"]) == 0
    assert files_of("out/.work") == {"notes.txt": b"mine"}


def test_a_half_dropped_run_resumes_whole(monkeypatch):
    def killed(path, **_):
        if path.name == "results":
            rmtree(path)
            raise KeyboardInterrupt

    words, rmtree = ["links", "--iterations", "2", "--keep-passes", "-o", "out"], shutil.rmtree
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("wikirank.driver.render", lambda *_: 1 / 0)
        wikirank.rank("links", iterations=2, keep_passes=True, output="out")
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "rmtree", killed)
        patch.setattr(Path, "glob", lambda folder, _: sorted(folder.iterdir(), reverse=True))
        assert main([*words, "--overwrite"]) == 130
    assert main([*words, "--resume"]) == 0
    assert sorted(os.listdir("out/passes")) == ["pass-001", "pass-002", "preprocess", "top-k"]


def test_a_run_that_came_meanwhile_is_not_replaced(monkeypatch, capsys):
    def redone_by_hand(*_):
        record = results(Path("out"))[1] | {"started": "2999-01-01T00:00:00+00:00"}
        Path("out/run.json").write_text(json.dumps(record))
        return "report"

    main(["links", *EXACT, "-o", "out", "-q"])
    monkeypatch.setattr("wikirank.driver.render", redone_by_hand)
    assert main(["links", *EXACT, "-o", "out", "--overwrite", "--damping", "0.5"]) == 2
    assert "a later run" in capsys.readouterr().err
    assert l1(results(Path("out"))[0], converged(LINKS)) < 1e-11


def test_a_second_overwrite_is_kept_out_to_the_last_move(monkeypatch, capsys):
    words = ["links", *EXACT, "-o", "out", "--overwrite", "-q"]
    assert main(words) == 0
    others = []
    monkeypatch.setattr(replacing, "_exchanged", lambda *_: others.append(main(words)))
    assert (main(words), others) == (0, [2])
    assert "Another wikirank is running" in capsys.readouterr().err
    assert l1(results(Path("out"))[0], converged(LINKS)) < 1e-11


def test_overwrite_starts_a_failed_first_run_again(monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("wikirank.driver.render", lambda *_: 1 / 0)
        wikirank.rank("links", runner="memory", output="out")
    assert main(["links", *EXACT, "-o", "out", "--overwrite", "-q"]) == 0

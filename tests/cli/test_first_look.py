"""What a newcomer sees: the help, hints, progress and a narrow terminal."""

import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest

from wikirank.output import progress_bar
from wikirank.run import main
from wikirank.settings import Settings, flag


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("edges").write_text("a b\nb c\nc a\nc b\n")


def helped(capsys, *words):
    with pytest.raises(SystemExit, match="0"):
        main(list(words))
    return capsys.readouterr().out


def test_the_help_is_short_and_names_every_flag_and_command(capsys):
    text = helped(capsys, "--help")
    assert len(text.splitlines()) <= 40
    assert max(map(len, text.splitlines())) < 80
    flags = {flag(one.name) for one in fields(Settings)} - {"--accelerate"}
    for shown in (text, helped(capsys, "--help-all")):
        assert set(re.findall(r"--[\w-]+", shown)) >= flags
    assert "wikirank compare" in text
    assert "wikirank report" in text


def test_compare_and_report_are_commands_unless_a_file_has_the_name(capsys):
    assert main(["edges", "-q", "-o", "out"]) == 0
    Path("out/report.html").unlink()
    assert main(["report", "out"]) == 0
    assert Path("out/report.html").exists()
    assert main(["compare", "out", "out/ranks.tsv", "--tolerance", "0"]) == 0
    assert "PASS" in capsys.readouterr().out
    Path("edges").rename("compare")
    assert main(["compare", "-q", "-o", "again"]) == 0
    assert Path("again/ranks.tsv").read_text() == Path("out/ranks.tsv").read_text()


def test_a_misspelt_flag_gets_the_nearest(capsys):
    assert main(["edges", "--tolerence=1e-3"]) == 2
    assert "Did you mean --tolerance?" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "suggested"),
    [("--iterations 2", True), ("--iterations 90", False), ("--tolerance 0.1", False)],
)
def test_a_large_error_bound_suggests_a_tolerance(flags, suggested, capsys):
    assert main(["edges", "--runner", "memory", *flags.split()]) == 0
    assert ("--tolerance" in capsys.readouterr().out) == suggested


@pytest.mark.parametrize("width", [30, 45, 60])
def test_a_narrow_terminal_breaks_no_number(width, capsys, monkeypatch):
    def numbers(*words):
        assert main(list(words)) == 0
        text = re.sub(r"\x1b\[[\d;]*m", "", capsys.readouterr().out)
        return set(re.findall(r"\d[\d.,e+-]*\d", text)), text

    Path("edges").write_text(f"a b\nb c\nc a\nc {'long_name_' * 9}\n")
    assert main(["edges", "-q", "-o", "out", "--iterations", "2", "--method", "jacobi"]) == 0
    commands = [
        ["edges", "-o", "out", "--iterations", "2", "--method", "jacobi", "--resume"],
        ["compare", "out", "out", "--tolerance", "1.2345e-6"],
    ]
    wide = [numbers(*words)[0] for words in commands]
    for name, value in {"FORCE_COLOR": "1", "TERM": "xterm", "COLUMNS": str(width)}.items():
        monkeypatch.setenv(name, value)
    for words, expected in zip(commands, wide, strict=True):
        found, text = numbers(*words)
        assert found == expected
        assert all(len(line) <= width for line in text.splitlines() if "report.html" not in line)


def test_reading_shows_bytes_speed_and_time_left(capsys, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(progress_bar.time, "monotonic", lambda: clock[0])
    with progress_bar.TerminalProgress(quiet=False) as shown:
        shown.stage("Reading")
        shown.reading(100_000_000, 9_000_000_000)
        clock[0] = 10
        shown.reading(600_000_000, 9_000_000_000)
    assert capsys.readouterr().err == "Reading: 600 MB of 9 GB, 50 MB/s, 3 min left\n"


@pytest.mark.parametrize("words", [[], ["compare"], ["report"]])
def test_ctrl_c_during_start_up_prints_no_traceback(words):
    script = """
import runpy, signal, sys

class Interrupter:
    def find_spec(self, name, *_):
        if name == "argparse":
            signal.raise_signal(signal.SIGINT)

sys.meta_path.insert(0, Interrupter())
runpy.run_module("wikirank.run", run_name="__main__")
"""
    done = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "")

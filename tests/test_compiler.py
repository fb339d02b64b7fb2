"""When the compiler is loaded, what it says, and what happens without it."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from command import cli, results
from graphs import SAMPLE, iterated, l1, sample_graph

import wikirank


def python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_small_inputs_never_load_it():
    code = f"""
import sys, wikirank
for dump in ("html", "xml", "sql"):
    wikirank.rank({str(SAMPLE)!r} + "/" + dump, runner="memory")
wikirank.rank({str(SAMPLE / "html")!r}, iterations=1)
print("llvmlite" in sys.modules)"""
    assert python(code) == "False\n"


@pytest.mark.slow
def test_once_compiled_every_kernel_runs_without_numba(tmp_path):
    pytest.importorskip("numba")
    (tmp_path / "edges").write_text("1 2\n2 3\n")
    code = f"""
import sys, tempfile, wikirank
for dump in ("html", "xml", "sql"):
    with tempfile.TemporaryDirectory() as out:
        wikirank.rank({str(SAMPLE)!r} + "/" + dump, runner="memory", output=out)
graph = wikirank.load({str(tmp_path / "edges")!r})
graph.related(["1", "2"]), graph.links()
print("llvmlite" in sys.modules, "numba" in sys.modules)"""
    python(code, WIKIRANK_KERNELS="always")
    assert python(code, WIKIRANK_KERNELS="always") == "True False\n"


def test_without_it_and_without_isal_everything_runs(tmp_path):
    """The dumps are bz2 and gzip. The graph is prepared without them, and opened with them too."""
    code = f"""
import sys
sys.modules.update(numba=None, llvmlite=None, isal=None)
import wikirank
for dump in ("html", "xml", "sql"):
    out = {str(tmp_path)!r} + "/" + dump
    wikirank.rank({str(SAMPLE)!r} + "/" + dump, runner="memory", rules="wiki", output=out)
folder = wikirank.load({str(SAMPLE / "sql")!r}).save({str(tmp_path / "graph")!r})
print(ascii(wikirank.load(folder).related("Trade").to_pylist()))"""
    related = python(code, WIKIRANK_KERNELS="always")
    for dump in ("html", "xml", "sql"):
        assert l1(results(tmp_path / dump)[0], iterated(sample_graph("wiki"), 10)) < 1e-14
    assert related == f"{wikirank.load(tmp_path / 'graph').related('Trade').to_pylist()!a}\n"


@pytest.mark.slow
def test_a_damaged_or_full_cache_costs_a_compilation(tmp_path, monkeypatch):
    pytest.importorskip("numba")
    from wikirank import kernels
    from wikirank.kernels.machinery import store
    from wikirank.kernels.machinery.marks import kernel

    def twice(number):
        return 2 * number

    def compiles():
        said = []
        with kernels.announcing(said.append):
            assert kernel(twice)(21) == 42
        return bool(said)

    monkeypatch.setattr(store, "_folders", lambda: [tmp_path])
    assert compiles() and not compiles()
    (path,) = tmp_path.iterdir()
    whole, middle = path.read_bytes(), path.stat().st_size // 8
    for damaged in (b"", whole[:-100], whole[:middle] + bytes(512) + whole[middle + 512 :]):
        path.write_bytes(damaged)
        assert compiles() and not compiles()

    def full(path, data):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    path.unlink()
    monkeypatch.setattr(Path, "write_bytes", full)
    assert compiles() and not os.listdir(path.parent)


@pytest.mark.slow
@pytest.mark.parametrize("has_home", [True, False])
def test_a_read_only_installation_compiles_once_and_says_so(has_home, tmp_path):
    pytest.importorskip("numba")
    package = shutil.copytree(
        Path(wikirank.__file__).parent,
        tmp_path / "site" / "wikirank",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    # A file in the folder's place stops root too, which modes do not.
    (package / "kernels" / "__pycache__").touch()
    (tmp_path / "edges").write_text("1 2\n2 3\n")
    environment = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA")}
    environment |= {"PYTHONPATH": str(package.parent), "WIKIRANK_KERNELS": "always"}
    environment["XDG_CACHE_HOME"] = str(tmp_path / ("cache" if has_home else "edges"))
    runs = [
        cli("edges", "-r", "memory", cwd=tmp_path, env=environment) for _ in range(1 + has_home)
    ]
    assert [one.returncode for one in runs] == [0] * len(runs)
    assert [one.stderr.count("Compiling") for one in runs] == [1, 0][: len(runs)]

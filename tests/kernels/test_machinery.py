"""How kernels take arguments and give results, with Numba's runtime and without."""

import os
import runpy

import numpy as np
import pytest

from wikirank.kernels.machinery import compiler, store
from wikirank.kernels.machinery.marks import helper, kernel


@helper
def _scaled(value, factor):
    return value * factor


def fill(arrays, factor, is_wanted):
    given, out = arrays
    for row in range(len(given)):
        out[row] = _scaled(given[row, 1], factor) if is_wanted else 0.0
    return len(given), -given.shape[1]


@pytest.mark.parametrize("stands_alone", [True, False])
def test_arguments_arrive_whole_and_results_return(stands_alone, monkeypatch, tmp_path):
    monkeypatch.setattr(store, "_folders", lambda: [tmp_path])
    if not stands_alone:  # as under a Numba that builds its functions otherwise
        monkeypatch.setattr(compiler, "_stands_alone", lambda module: False)
    given, out = np.arange(24, dtype=np.int32).reshape(6, 4)[::-2, 1:], np.zeros(3)
    assert kernel(fill)((given, out), 0.5, True) == (3, -3)
    assert out.tolist() == [11, 7, 3]
    assert len(os.listdir(tmp_path)) == stands_alone


def test_code_is_kept_for_the_source_that_it_was_compiled_from(monkeypatch, tmp_path):
    """The file changes after its import, as when a package is upgraded under a notebook."""
    monkeypatch.setattr(store, "_folders", lambda: [tmp_path])
    (path := tmp_path / "numbers.py").write_text("@kernel\ndef get(): return 1, 2, 3, 4, 5\n")
    earlier = runpy.run_path(str(path), {"kernel": kernel})
    path.write_text("@kernel\ndef get(): return 6\n")
    assert earlier["get"]() == (1, 2, 3, 4, 5)
    assert runpy.run_path(str(path), {"kernel": kernel})["get"]() == 6


def test_it_does_without_a_home_folder(monkeypatch):
    def homeless(*_, **__):
        raise RuntimeError("Could not determine home directory.")

    monkeypatch.setattr("platformdirs.user_cache_path", homeless)
    assert len(list(store._folders())) == 1


@pytest.mark.skipif(not os.environ.get("NUMBA_BOUNDSCHECK"), reason="for scripts/test-kernels")
def test_bounds_are_checked_when_asked_for():
    with pytest.raises(IndexError, match="fill"):
        kernel(fill)((np.zeros((3, 2)), np.zeros(2)), 1.0, True)

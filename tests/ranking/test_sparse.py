"""`ranking.sparse` calls SciPy's private kernels; this checks it against SciPy's public ones."""

from importlib.machinery import ExtensionFileLoader
from types import ModuleType

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import spsolve_triangular

from wikirank.ranking import public_sparse
from wikirank.ranking import sparse as our_sparse
from wikirank.ranking.blocks import GroupedLinks, _gauss_seidel, _jacobi
from wikirank.ranking.sparse import group, make_distinct

SIZE = 30


@pytest.fixture(autouse=True, params=["private", "public"])
def kernels(request, monkeypatch):
    if request.param == "public":
        monkeypatch.setattr(our_sparse, "_kernels", public_sparse)


def test_kernels_that_have_changed_are_not_used(monkeypatch):
    monkeypatch.setattr(our_sparse, "module_from_spec", lambda spec: ModuleType("changed"))
    monkeypatch.setattr(ExtensionFileLoader, "exec_module", lambda loader, module: None)
    assert our_sparse._load_kernels() is public_sparse


@pytest.fixture(params=range(5))
def rng(request):
    return np.random.default_rng(request.param)


def test_grouping_is_a_stable_sort(rng):
    keys, first, second = rng.integers(SIZE, size=(3, 200))
    ends, *columns = group(keys, SIZE, first, second)
    order = keys.argsort(kind="stable")
    assert np.array_equal(columns, [first[order], second[order]])
    assert np.array_equal(np.diff(ends), np.bincount(keys, minlength=SIZE))


def test_making_rows_distinct(rng):
    rows, columns = rng.integers(SIZE, size=(2, 400))
    expected = sparse.coo_array((np.ones(400), (rows, columns)), shape=(SIZE, SIZE)).tocsr()
    ends, grouped = group(rows, SIZE, columns)
    assert np.array_equal(make_distinct(ends, grouped), expected.indices)
    assert np.array_equal(ends, expected.indptr)


def test_sweeps_are_the_textbooks(rng):
    targets, sources = np.nonzero(rng.random((SIZE, SIZE)) < 0.2)
    weights, constant, start = rng.random((3, SIZE)) / 10
    ours = GroupedLinks.group(sources, targets, SIZE).matrix(weights)
    matrix = sparse.csr_array((weights[sources], (targets, sources)), shape=(SIZE, SIZE))
    assert _jacobi(ours, constant)(start) == pytest.approx(constant + matrix @ start)
    lower = (sparse.eye_array(SIZE) - sparse.tril(matrix)).tocsr()
    expected = spsolve_triangular(lower, constant + sparse.triu(matrix, 1) @ start)
    assert _gauss_seidel(ours, constant)(start) == pytest.approx(expected)

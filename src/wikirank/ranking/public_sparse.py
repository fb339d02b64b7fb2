"""The kernels that `sparse` calls, made of NumPy's and SciPy's public functions. They are slower.

The names and arguments are those of `scipy.sparse._sparsetools`. Results go into the arguments.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve_triangular

Array = np.ndarray


def csr_matvec(height: int, width: int, *arrays: Array) -> None:
    ends, columns, weights, vector, out = arrays
    matrix = sparse.csr_array((weights[: ends[-1]], columns[: ends[-1]], ends), (height, width))
    if out is vector:
        out[:] = spsolve_triangular((sparse.eye_array(height) - matrix).tocsr(), vector)
    else:
        out += matrix @ vector


def csr_matvecs(height: int, width: int, count: int, *arrays: Array) -> None:
    csr_matvec(height, width, *arrays)


def coo_tocsr(height: int, width: int, count: int, *arrays: Array) -> None:
    rows, columns, values, ends, grouped_columns, grouped_values = arrays
    order = rows.argsort(kind="stable")
    ends[:] = rows[order].searchsorted(np.arange(height + 1))
    grouped_columns[:], grouped_values[:] = columns[order], values[order]


def csr_has_canonical_format(height: int, ends: Array, columns: Array) -> bool:
    return bool((np.diff(_keys(ends, columns)) > 0).all())


def csr_sort_indices(height: int, ends: Array, columns: Array, unused: Array) -> None:
    columns[:] = np.sort(_keys(ends, columns)) & 0xFFFFFFFF


def csr_sum_duplicates(height: int, width: int, ends: Array, columns: Array, unused: Array) -> None:
    keys = np.unique(_keys(ends, columns))
    ends[:] = (keys >> 32).searchsorted(np.arange(height + 1))
    columns[: len(keys)] = keys & 0xFFFFFFFF


def _keys(ends: Array, columns: Array) -> Array:
    return np.repeat(np.arange(len(ends) - 1, dtype=np.int64), np.diff(ends)) << 32 | columns

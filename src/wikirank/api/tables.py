"""Links from a DataFrame, an Arrow table, a dict of columns or a NumPy array, by way of Arrow."""

from collections.abc import Mapping, Sized
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from wikirank.api.given import GivenGraph, from_matrix
from wikirank.api.keys import Keys, names_of
from wikirank.errors import InputError, UsageError
from wikirank.readers.graphs.frames import choose_columns, frame_links
from wikirank.readers.lists.columns import listed
from wikirank.readers.lists.headers import named_ends
from wikirank.readers.names import checked_name
from wikirank.readers.records import BadRecord, Tally
from wikirank.settings import Settings

_AS_MATRIX = "scipy.sparse.csr_array(array)"
#: A dict with more keys than this is taken for pages with their links.
_MOST_COLUMNS = 100


def holds_columns(mapping: Mapping[Any, Any], settings: Settings) -> bool:
    """`{"source": [...], "target": [...]}` is a table, and not two pages with their links."""
    if settings.columns:
        return True
    if len(mapping) > _MOST_COLUMNS:
        return False
    if not all(isinstance(column, Sized) for column in mapping.values()):
        return False
    ends = named_ends([str(key).encode(errors="replace") for key in mapping])
    return bool(ends) and len(set(map(len, mapping.values()))) == 1


def from_array(array: np.ndarray, settings: Settings) -> GivenGraph:
    array = np.asarray(array)
    rows, width = array.shape
    if rows == width and width != 2 and not settings.columns:
        if width == 3:
            raise InputError(
                "The array may be a matrix or three links with weights. "
                f"Give {_AS_MATRIX}, or add columns=(1, 2, 3)."
            )
        return from_matrix(array, settings)
    if width > 3 and not settings.columns:
        raise InputError(
            f"The array has the shape {array.shape}. Give a square matrix, or a row for each link: "
            "perhaps array.T, or with columns=(1, 2)."
        )
    graph = _from_columns("the array", [("", column) for column in array.T], settings)
    if rows == 2 and not settings.columns and np.isin(array, (0, 1)).all():
        doubt = f"it was read as two links; if it is a matrix, give {_AS_MATRIX}"
        graph.remarks.warnings.append(doubt)
    return graph


def from_table(table: Any, settings: Settings) -> GivenGraph:
    if hasattr(table, "iloc") and len(table) > 1 and _is_labelled_matrix(table, settings):
        return from_matrix(table.to_numpy(), settings, table.index)
    if hasattr(table, "items"):  # pandas, or a dict
        columns = [(str(name), column) for name, column in table.items()]
    else:
        columns = _arrow_columns(table)
    return _from_columns("the table", columns, settings)


def _is_labelled_matrix(frame: Any, settings: Settings) -> bool:
    if settings.columns or not frame.index.equals(frame.columns):
        return False
    # Two or three links in columns without names also have 0, 1, 2 as both index and columns.
    return len(frame) > 3 or list(frame.index) != list(range(len(frame)))


def _arrow_columns(table: Any) -> list[tuple[str, Any]]:
    if hasattr(table, "collect_schema"):  # polars, lazy or not
        table = table.lazy().collect().to_arrow()
    try:
        table = pa.table(table)
    except (TypeError, ValueError, pa.ArrowException):
        kind = type(table).__name__
        raise UsageError(f"A {kind} cannot be ranked. Make it an Arrow or pandas table.") from None
    return list(zip(table.column_names, table.columns, strict=True))


def _from_columns(name: str, columns: list[tuple[str, Any]], settings: Settings) -> GivenGraph:
    arrays = [_plain_array(column) for _, column in columns]
    skipped = Tally()
    try:
        frame = pa.table(
            [
                pa.array(map(_name_or_none, column), pa.large_string()) if array is None else array
                for (_, column), array in zip(columns, arrays, strict=True)
            ],
            names=[title for title, _ in columns],
        )
        choice, remarks = choose_columns(frame, settings)
        # Of two columns there is nothing to choose.
        remarks.guessed &= len(columns) > 2
        numbers = [_holds_numbers(frame.schema.types[end]) for end in choice[:2]]
        if remarks.guessed and numbers[0] != numbers[1]:
            listing = listed(remarks.column_names, len(columns))
            raise BadRecord(f"name the source and the target with columns=. {listing}")
        table = frame_links(frame, choice, settings, skipped)
    except BadRecord as error:
        raise InputError(f"{name}: {error.problem}") from None
    except pa.ArrowException as error:
        raise InputError(f"{name}: {error}. Give columns of names or numbers.") from None
    ends = (choice.source, choice.target)
    keys = Keys(are_numbers=all(numbers))
    if any(arrays[end] is None for end in ends):
        keys = Keys(names_of(chain.from_iterable(columns[end][1] for end in ends), name))
    return GivenGraph(name, table, keys, remarks, skipped)


def _plain_array(column: Any) -> Any:
    """None for a column of objects that Arrow cannot hold as they are."""
    if isinstance(column, pa.ChunkedArray):
        return column
    if isinstance(next(iter(column), None), tuple):  # pages, which Arrow would take for lists
        return None
    try:
        return pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError, UnicodeEncodeError):
        return None


def _name_or_none(page: object) -> str | None:
    try:
        return checked_name(page)
    except ValueError:
        return None


def _holds_numbers(kind: Any) -> bool:
    kind = getattr(kind, "value_type", kind)  # of categories, or of lists
    return bool(pa.types.is_integer(kind) or pa.types.is_floating(kind))

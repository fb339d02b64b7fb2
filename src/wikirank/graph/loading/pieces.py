"""A chunk of input as columns of integers. Any thread or process can make one."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from wikirank.system.arrow import text_array, text_buffers, to_numpy, whole

_ZERO = ord("0")
_MOST_DIGITS = 18


@dataclass
class Piece:
    """The records of one chunk as columns. `Numbering` turns places in `names` into ids."""

    #: The chunk's distinct names. None if every name is a whole number, and so its own place.
    names: Any
    #: Columns of places in `names`.
    name_columns: dict[str, np.ndarray]
    #: Columns of other values.
    value_columns: dict[str, np.ndarray] = field(default_factory=dict)


def numbers_or_names(**columns: Any) -> Piece:
    arrays = {key: _as_array(column) for key, column in columns.items()}
    if all(map(_are_numbers, arrays.values())):
        numbers = {key: to_numpy(array.cast(pa.int64())) for key, array in arrays.items()}
        return Piece(None, {key: narrow(column) for key, column in numbers.items()})
    return with_names(**arrays)


def _are_numbers(names: Any) -> bool:
    """Whether each name is a whole number that would be printed just so."""
    if not len(names):
        return True
    text, offsets = text_buffers(names)
    lengths = np.diff(offsets)
    return bool(
        lengths.max() <= _MOST_DIGITS
        and (text - np.uint8(_ZERO) < 10).all()
        and not ((text[offsets[:-1]] == _ZERO) & (lengths > 1)).any()
    )


def with_names(**columns: Any) -> Piece:
    arrays = list(map(_as_array, columns.values()))
    encoded = pa.concat_arrays([text_array([]), *arrays]).dictionary_encode()
    places = np.split(to_numpy(encoded.indices), np.cumsum([len(array) for array in arrays]))
    return Piece(encoded.dictionary, dict(zip(columns, places, strict=False)))


def _as_array(column: Any) -> Any:
    return text_array(column) if isinstance(column, list) else whole(column)


def narrow(numbers: np.ndarray) -> np.ndarray:
    return numbers.astype(np.int32) if numbers.max(initial=0) < 2**31 else numbers

"""A chunk of input as columns. Any thread or process can make them."""

from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from wikirank.readers.records import Page
from wikirank.system.arrow import pa, text_array, text_buffers, to_numpy, whole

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
        if all(column.max(initial=0) < 2**31 for column in numbers.values()):
            numbers = {key: column.astype(np.int32) for key, column in numbers.items()}
        return Piece(None, numbers)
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


class PageColumns(NamedTuple):
    """What a list of `Page`s holds. Names are Arrow arrays, and `target` has all pages' links."""

    title: Any
    redirect: Any
    target: Any
    is_redirect: np.ndarray
    version: np.ndarray
    page_id: np.ndarray
    wikidata_id: np.ndarray
    links: np.ndarray


def as_columns(pages: list[Page]) -> PageColumns:
    return PageColumns(
        title=text_array([page.name for page in pages]),
        redirect=text_array([page.redirect or b"" for page in pages]),
        target=text_array(list(chain.from_iterable(page.links for page in pages))),
        is_redirect=np.array([page.redirect is not None for page in pages], bool),
        version=np.array([page.version for page in pages], bytes),
        page_id=np.array([page.page_id for page in pages], np.int64),
        wikidata_id=np.array([page.wikidata_id for page in pages], np.int64),
        links=np.array([len(page.links) for page in pages], np.int32),
    )


def joined_columns(first: PageColumns, second: PageColumns) -> PageColumns:
    return PageColumns._make(
        np.concatenate(pair) if isinstance(pair[0], np.ndarray) else pa.concat_arrays(pair)
        for pair in zip(first, second, strict=True)
    )

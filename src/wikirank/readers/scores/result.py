"""What a file of names with numbers holds, and wikirank's own plain form of it, as in ranks.tsv."""

import os
from codecs import BOM_UTF8
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from wikirank.errors import InputError
from wikirank.readers.files.text import MAX_RECORD_BYTES
from wikirank.storage import File, LocalStore
from wikirank.system.arrow import from_numpy, text_array, text_buffers, to_numpy, whole


@dataclass(frozen=True)
class Scores:
    """Pages with a rank or a weight each, in the order of their file."""

    #: An Arrow array of UTF-8 names, each once.
    names: Any
    #: Finite, and from 0 up.
    values: np.ndarray
    #: What was assumed or left out in reading, a phrase each.
    remarks: tuple[str, ...] = ()
    #: Under --rounded: half a unit of each value's last printed digit.
    slack: np.ndarray | None = None

    def slack_of(self, chosen: Any) -> Any:
        return np.zeros_like(self.values[chosen]) if self.slack is None else self.slack[chosen]

    def __len__(self) -> int:
        return len(self.values)

    def as_lines(self) -> bytes:
        """`name TAB value` lines. Like `repr`, Arrow writes the shortest digits that read back."""
        tab, line_end, nothing = text_array([b"\t", b"\n", b""])
        values = from_numpy(self.values).cast(pa.large_string()).cast(pa.large_binary())
        lines = pc.binary_join_element_wise(self.names, tab, values, line_end, nothing)
        return text_buffers(lines)[0].tobytes()


def _opened(file: File) -> Any:
    if isinstance(file.store, LocalStore):
        return pa.OSFile(os.fsencode(file.name))
    with file.store.open(file.name) as stream:
        return pa.BufferReader(stream.read())


def read_own(file: File) -> Scores:
    """Every name stays as it is. Trusts that no name repeats."""
    types = {"name": pa.large_string(), "rank": pa.float64()}
    try:
        with _opened(file) as stream:
            is_marked = stream.read(len(BOM_UTF8)) == BOM_UTF8
            stream.seek(0)
            table = csv.read_csv(
                stream,
                csv.ReadOptions(column_names=list(types), block_size=MAX_RECORD_BYTES),
                csv.ParseOptions(delimiter="\t", quote_char=False),
                csv.ConvertOptions(column_types=types, null_values=[]),
            )
    except (OSError, ValueError) as error:
        raise InputError(f"{file.name} cannot be read ({error}). Copy it again.") from None
    names, ranks = whole(table["name"]).cast(pa.large_binary()), to_numpy(table["rank"])
    if not (len(ranks) and ranks.min() >= 0 and np.isfinite(ranks.max())):
        raise InputError(f"{file.name} is damaged. Copy it again.")
    if is_marked:  # Arrow drops a byte-order mark, but here it is the start of the first name.
        names = pa.concat_arrays([text_array([BOM_UTF8 + names[0].as_py()]), names[1:]])
    return Scores(names, ranks)

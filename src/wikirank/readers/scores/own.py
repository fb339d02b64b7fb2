"""wikirank's own files of `name TAB rank` lines, such as ranks.tsv. Nothing is guessed."""

import os
from codecs import BOM_UTF8

import numpy as np
import pyarrow as pa
from pyarrow import csv

from wikirank.errors import InputError
from wikirank.readers.files.text import MAX_RECORD_BYTES
from wikirank.readers.scores.result import Scores
from wikirank.storage import File
from wikirank.system.arrow import TEXT, text_array, to_numpy, whole


def read_own(file: File) -> Scores:
    """Every name stays as it is. Trusts that the file is on this machine, and no name repeats."""
    types = {"name": pa.large_string(), "rank": pa.float64()}
    try:
        with pa.OSFile(os.fsencode(file.name)) as stream:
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
    names, ranks = whole(table["name"]).cast(TEXT), to_numpy(table["rank"])
    if not (len(ranks) and ranks.min() >= 0 and np.isfinite(ranks.max())):
        raise InputError(f"{file.name} is damaged. Copy it again.")
    if is_marked:  # Arrow drops a byte-order mark, but here it is the start of the first name.
        names = pa.concat_arrays([text_array([BOM_UTF8 + names[0].as_py()]), names[1:]])
    return Scores(names, ranks)

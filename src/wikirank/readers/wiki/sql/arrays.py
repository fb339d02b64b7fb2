"""A chunk of a table as arrays, without the compiler."""

from itertools import chain

import numpy as np

from wikirank.readers.records import BadRecord, Layout, Tally
from wikirank.readers.wiki.sql import tables
from wikirank.readers.wiki.sql.meaning import meaning_of
from wikirank.readers.wiki.sql.number_rows import read_links
from wikirank.readers.wiki.sql.tables import TableRows


def read_arrays(chunk: bytes, layout: Layout, tally: Tally) -> TableRows:
    """Ids and numbers are int64, and titles a list of bytes."""
    if layout.get("needs_linktarget") and (links := read_links(chunk, layout, tally)):
        return TableRows(links[0], None, links[1])
    runs, meaning = list(tables.read_columns(chunk, layout, tally)), meaning_of(layout)
    rows = TableRows(_integers([run.ids for run in runs]))
    if meaning.title:
        rows = rows._replace(titles=[title for run in runs for title in run.titles])
    if meaning.number or meaning.wikidata:
        rows = rows._replace(numbers=_integers([run.numbers for run in runs]))
    return rows


def _integers(runs: list[list[bytes]]) -> np.ndarray:
    try:
        return np.fromiter(map(int, chain.from_iterable(runs)), np.int64)
    except (ValueError, OverflowError):
        raise BadRecord("an id does not fit 64 bits; download or dump the table again") from None

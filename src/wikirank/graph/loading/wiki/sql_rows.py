"""A chunk of an SQL table as NumPy's numbers and Arrow's titles, by way of the kernel if it can."""

from functools import reduce
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wikirank.readers.records import BadRecord, Layout, Tally
from wikirank.readers.wiki import namespaces
from wikirank.readers.wiki.sql.arrays import read_arrays
from wikirank.readers.wiki.sql.tables import WIKIDATA_ID, WIKIDATA_PROPERTY, TableRows, meaning_of
from wikirank.system.arrow import from_buffers, from_numpy, text_array, text_buffers, to_numpy

_SPACE = ord(" ")


def parse(chunk: bytes, layout: Layout, tally: Tally, compiled: bool) -> TableRows:
    if compiled:
        counts = Tally()
        columns = _columns(chunk, layout) or _columns_amid_statements(chunk, layout, counts)
        if columns and (rows := _Interpreter(columns, layout, counts).rows()) is not None:
            tally.update(counts)
            return rows
    rows = read_arrays(chunk, layout, tally)
    return rows if rows.titles is None else rows._replace(titles=text_array(rows.titles))


def _insert(layout: Layout) -> bytes:
    return f"INSERT INTO `{layout['name']}` VALUES".encode()


def _columns_amid_statements(chunk: bytes, layout: Layout, tally: Tally) -> dict[str, Any] | None:
    """For a dump's first and last chunks. The plain reader gets only what surrounds the rows."""
    insert = _insert(layout)
    start = 0 if chunk.startswith((b"(", insert)) else chunk.find(b"\n" + insert) + 1
    end = len(chunk) if chunk.endswith(b"),\n") else chunk.rfind(b");\n") + len(b");\n")
    if end - start == len(chunk) or not (columns := _columns(chunk[start:end], layout)):
        return None
    # With the first INSERT, so that the reader sees that it is not within a comment or a statement.
    before = chunk[: start + len(insert)] if start else b""
    try:
        has_rows = any(len(read_arrays(text, layout, tally).ids) for text in (before, chunk[end:]))
    except BadRecord:
        return None
    return None if has_rows else columns


def _columns(chunk: bytes, layout: Layout) -> dict[str, Any] | None:
    """The wanted columns, as NumPy's numbers and Arrow's text. None if the kernel declines."""
    from wikirank.kernels.sql_rows import DECLINED, NOTHING, NUMBER, TEXT, read_rows

    columns, meaning = layout["columns"], meaning_of(layout)
    if layout["row_columns"] != columns:
        return None
    kind_of = dict.fromkeys(meaning.numbers, NUMBER) | dict.fromkeys(meaning.texts, TEXT)
    kinds = np.array([kind_of.get(column, NOTHING) for column in columns])
    numbers = [column for column in columns if kind_of.get(column) == NUMBER]
    texts = [column for column in columns if kind_of.get(column) == TEXT]
    most = len(chunk) // (2 * len(columns) + 2)
    values = np.empty((len(numbers), most), np.int64)
    text = np.empty((len(texts), len(chunk)), np.uint8)
    ends = np.empty((len(texts), most + 1), np.int64)
    ends[:, 0] = 0
    insert = np.frombuffer(_insert(layout), np.uint8)
    count = read_rows(np.frombuffer(chunk, np.uint8), insert, kinds, values, text, ends)
    if count == DECLINED:
        return None
    found = dict(zip(numbers, values[:, :count], strict=True))
    return found | dict(zip(texts, map(from_buffers, text, ends[:, : count + 1]), strict=True))


class _Interpreter:
    """Applies a table's `Meaning` to whole arrays, as `readers.wiki.sql.tables` does to lists."""

    def __init__(self, columns: dict[str, Any], layout: Layout, tally: Tally) -> None:
        self._columns, self._meaning, self._tally = columns, meaning_of(layout), tally
        self._namespaces = namespaces.ranked(layout)

    def rows(self) -> TableRows | None:
        """None if a title is empty, holds white space or is not UTF-8: the plain reader's job."""
        columns, meaning = self._columns, self._meaning
        for column, reason in meaning.ranked_only.items():
            if column in columns and not (ranked := self._is_ranked(column)).all():
                self._tally[reason] += len(ranked) - int(np.count_nonzero(ranked))
                self._keep(ranked)
        numbers = columns.get(meaning.number or "")
        if meaning.wikidata:
            name, value = meaning.wikidata
            self._keep(pc.equal(columns[name], text_array([WIKIDATA_PROPERTY])[0]))
            self._keep(pc.match_substring_regex(columns[value], f"^{WIKIDATA_ID}$"))
            numbers = to_numpy(pc.binary_slice(columns[value], 1, 20).cast(pa.int64()))
        if not meaning.title:
            return TableRows(columns[meaning.id], None, numbers)
        namespace, title = meaning.title
        ranked = self._is_ranked(namespace)
        if meaning.interwiki in columns:
            ranked &= np.diff(text_buffers(columns[meaning.interwiki])[1]) == 0
        titles = self._names(columns[namespace], columns[title], ranked)
        return None if titles is None else TableRows(columns[meaning.id], titles, numbers)

    def _is_ranked(self, column: str) -> np.ndarray:
        return reduce(np.logical_or, (self._columns[column] == own for own in self._namespaces))

    def _keep(self, marks: Any) -> None:
        is_numpy = isinstance(marks, np.ndarray)
        places = np.flatnonzero(marks if is_numpy else to_numpy(marks.cast(pa.uint8())))
        for name, column in self._columns.items():
            indices = places if isinstance(column, np.ndarray) else from_numpy(places)
            self._columns[name] = column.take(indices)

    def _names(self, numbers: np.ndarray, titles: Any, ranked: np.ndarray) -> Any:
        """Each title with its namespace's prefix, or empty unless it is `ranked`."""
        if not ranked.all():
            places = np.where(ranked, np.arange(len(ranked)), len(ranked))
            titles = pa.concat_arrays([titles, text_array([b""])]).take(from_numpy(places))
        text, ends = text_buffers(titles)
        if text.min(initial=255) <= _SPACE or (ranked & (ends[1:] == ends[:-1])).any():
            return None
        try:
            titles.view(pa.large_string()).validate(full=True)
        except pa.ArrowInvalid:
            return None
        if self._namespaces == [namespaces.ARTICLES]:
            return titles
        prefixes = text_array([*map(namespaces.prefix, self._namespaces), b""])
        which = np.searchsorted(self._namespaces, numbers)
        which[~ranked] = len(self._namespaces)
        return pc.binary_join_element_wise(prefixes.take(from_numpy(which)), titles, prefixes[-1])

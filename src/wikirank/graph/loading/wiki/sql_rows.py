"""A chunk of an SQL table as columns: the pairs of `readers.sql.tables`, compiled or plain."""

from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wikirank.readers.records import NOT_FROM_ARTICLES, OTHER_NAMESPACES, BadRecord, Layout, Tally
from wikirank.readers.wiki import namespaces
from wikirank.readers.wiki.sql import tables
from wikirank.system.arrow import from_buffers, from_numpy, text_array, text_buffers, to_numpy

_SPACE = ord(" ")


class TableRows(NamedTuple):
    """Each row's id, with its title, a number, or both."""

    ids: np.ndarray
    titles: Any = None
    #: Whether a page is a redirect, a link's target id, or a page's Wikidata id.
    numbers: Any = None


def parse(chunk: bytes, layout: Layout, tally: Tally, compiled: bool) -> TableRows:
    if compiled and (columns := _columns(chunk, layout)) is not None:
        counts = Tally()
        try:
            rows = _Table(columns, layout, counts).rows()
        except _OddTitle:
            return _plain(chunk, layout, tally)
        tally.update(counts)
        return rows
    return _plain(chunk, layout, tally)


def _plain(chunk: bytes, layout: Layout, tally: Tally) -> TableRows:
    pairs = list(tables.read(chunk, layout, tally))
    ids, values = _ids([pair[0] for pair in pairs]), [pair[1] for pair in pairs]
    if layout["table"] == "page":
        is_redirect = np.array([value.startswith(b"R") for value in values], bool)
        return TableRows(ids, text_array([value[1:] for value in values]), is_redirect)
    if layout["table"] == "page_props" or layout.get("needs_linktarget"):
        return TableRows(ids, None, _ids(values))
    return TableRows(ids, text_array(values))


def _ids(texts: list[bytes]) -> np.ndarray:
    try:
        return np.fromiter(map(int, texts), np.int64, len(texts))
    except (ValueError, OverflowError) as error:
        raise BadRecord(f"a row's id is not a number ({error}). Download the file again.") from None


def _columns(chunk: bytes, layout: Layout) -> dict[str, Any] | None:
    """The wanted columns, as NumPy's numbers and Arrow's text. None if the kernel declines."""
    from wikirank.kernels.sql_rows import DECLINED, NOTHING, NUMBER, TEXT, read_rows

    columns = layout["columns"]
    if layout["row_columns"] != columns:
        return None
    numbers, texts = (
        [one for one in columns if one in kind] for kind in tables.wanted_columns(layout)
    )
    kinds = np.array(
        [NUMBER if one in numbers else TEXT if one in texts else NOTHING for one in columns]
    )
    most = len(chunk) // (2 * len(columns) + 2)
    values = np.empty((len(numbers), most), np.int64)
    text, ends = (
        np.empty((len(texts), len(chunk)), np.uint8),
        np.empty((len(texts), most + 1), np.int64),
    )
    ends[:, 0] = 0
    insert = np.frombuffer(f"INSERT INTO `{layout['name']}` VALUES".encode(), np.uint8)
    count = read_rows(np.frombuffer(chunk, np.uint8), insert, kinds, values, text, ends)
    if count == DECLINED:
        return None
    found = dict(zip(numbers, values[:, :count], strict=True))
    return found | dict(zip(texts, map(from_buffers, text, ends[:, : count + 1]), strict=True))


class _OddTitle(Exception):
    """A title that is empty, holds white space or is not UTF-8. The plain reader mends it."""


class _Table:
    """What `readers.sql.tables` does to a table's columns, on whole arrays."""

    def __init__(self, columns: dict[str, Any], layout: Layout, tally: Tally) -> None:
        self._columns, self._table, self._tally = columns, layout["table"], tally
        self._namespaces = namespaces.ranked(layout)

    def rows(self) -> TableRows:
        return getattr(self, f"_{self._table}")(self._columns)

    def _page(self, columns: dict[str, Any]) -> TableRows:
        self._keep_ranked("page_namespace", "pages: in other namespaces")
        titles = self._titles("page_namespace", "page_title")
        return TableRows(columns["page_id"], titles, columns["page_is_redirect"] != 0)

    def _pagelinks(self, columns: dict[str, Any]) -> TableRows:
        if "pl_from_namespace" in columns:
            self._keep_ranked("pl_from_namespace", NOT_FROM_ARTICLES)
        if "pl_title" not in columns:
            return TableRows(columns["pl_from"], None, columns["pl_target_id"])
        self._keep_ranked("pl_namespace", OTHER_NAMESPACES)
        return TableRows(columns["pl_from"], self._titles("pl_namespace", "pl_title"))

    def _redirect(self, columns: dict[str, Any]) -> TableRows:
        if "rd_interwiki" in columns:
            columns["rd_namespace"][np.diff(text_buffers(columns["rd_interwiki"])[1]) > 0] = -1
        return TableRows(columns["rd_from"], self._titles("rd_namespace", "rd_title"))

    def _linktarget(self, columns: dict[str, Any]) -> TableRows:
        return TableRows(columns["lt_id"], self._titles("lt_namespace", "lt_title"))

    def _page_props(self, columns: dict[str, Any]) -> TableRows:
        self._keep(pc.equal(columns["pp_propname"], text_array([b"wikibase_item"])[0]))
        self._keep(pc.match_substring_regex(columns["pp_value"], "^[Qq][1-9][0-9]{0,17}$"))
        numbers = pc.binary_slice(columns["pp_value"], 1, 20).cast(pa.int64())
        return TableRows(columns["pp_page"], None, to_numpy(numbers))

    def _is_ranked(self, column: str) -> np.ndarray:
        return np.logical_or.reduce([self._columns[column] == one for one in self._namespaces])

    def _keep_ranked(self, column: str, reason: str) -> None:
        ranked = self._is_ranked(column)
        if dropped := len(ranked) - int(np.count_nonzero(ranked)):
            self._tally[reason] += dropped
            self._keep(ranked)

    def _keep(self, marks: Any) -> None:
        is_numpy = isinstance(marks, np.ndarray)
        places = np.flatnonzero(marks if is_numpy else to_numpy(marks.cast(pa.uint8())))
        for name, column in self._columns.items():
            self._columns[name] = column.take(
                places if isinstance(column, np.ndarray) else from_numpy(places)
            )

    def _titles(self, namespace_column: str, title_column: str) -> Any:
        """Each with its prefix, or empty if its namespace is not ranked."""
        titles, ranked = self._columns[title_column], self._is_ranked(namespace_column)
        if not ranked.all():
            nothing = text_array([b""])
            places = np.where(ranked, np.arange(len(ranked)), len(ranked))
            titles = pa.concat_arrays([titles, nothing]).take(from_numpy(places))
        text, ends = text_buffers(titles)
        if text.min(initial=255) <= _SPACE or (ranked & (ends[1:] == ends[:-1])).any():
            raise _OddTitle
        try:
            titles.view(pa.large_string()).validate(full=True)
        except pa.ArrowInvalid:
            raise _OddTitle from None
        if self._namespaces == [namespaces.ARTICLES]:
            return titles
        prefixes = text_array([*map(namespaces.prefix, self._namespaces), b""])
        which = np.searchsorted(self._namespaces, self._columns[namespace_column])
        which[~ranked] = len(self._namespaces)
        return pc.binary_join_element_wise(prefixes.take(from_numpy(which)), titles, prefixes[-1])

"""Tables as CSV, Parquet or JSON lines, such as `pages`: each with its rank, degrees and ids.

Rows pass through Arrow a batch at a time, so memory does not grow with the graph.
"""

import csv
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from wikirank.output.standing import standings
from wikirank.system.version import __version__

#: The rows that are formatted at once, and that make a row group in Parquet.
_GROUP_ROWS = 1 << 18
#: Arrow's strings have 32-bit offsets, and escapes can make a name six times as long. Only names
#: of a kilobyte each make a group this large.
_MOST_GROUP_BYTES = 256 << 20
#: What a spreadsheet takes for a formula. In CSV such a name gets a "'" in front. So does one that
#: has quotes before the formula already, so that a reader can always take the added one off.
_FORMULA = r"^['\s]*[-+=@]"
_NAME_COLUMNS = {"name", "title", "source", "target", "alias"}


def page_tables(
    batches: Iterable[Any], wiki: bool, titled: bool, ranks: np.ndarray | None = None
) -> tuple[Any, Iterator[Any]]:
    """The schema and the parts of `pages`, from Arrow record batches of any size, best page first.

    They have the columns name, rank, links_in and links_out. For a `wiki` they also have page_id
    and wikidata_id, as numbers with 0 for unknown, and if `titled`, title. --score gives `ranks`.
    """
    schema, scores = _schema(wiki, titled), {} if ranks is None else standings(ranks)
    for name in scores:
        schema = schema.append(pa.field(name, pa.float64()))
    return typed_tables(batches, schema, scores)


def write_pages(
    folder: Path,
    pages: tuple[Any, Iterator[Any]],
    settings: Mapping[str, Any],
    wikis: Sequence[Mapping[str, str | None]],
    error_bound: float,
    edits: Sequence[str] = (),
) -> Path:
    """Write the `page_tables`. Parquet has room for what they are of, under run.json's keys."""
    schema, tables = pages
    about = {"wikis": wikis, "settings": settings, "edits": edits, "error_bound": error_bound}
    metadata = {"wikirank": json.dumps({"wikirank_version": __version__, **about})}
    return write_table(
        folder / f"pages.{settings['export']}", schema.with_metadata(metadata), tables
    )


def typed_tables(
    batches: Iterable[Any], schema: Any, whole: Mapping[str, np.ndarray] | None = None
) -> tuple[Any, Iterator[Any]]:
    """The schema, and the batches' rows with its types, in parts that are fit for writing.

    Some columns may be given `whole`, and not in the batches.
    """
    return schema, (
        _formatted(table, first, schema, whole or {}) for first, table in _groups(batches)
    )


def write_table(path: Path, schema: Any, tables: Iterable[Any]) -> Path:
    writers = {".csv": _write_csv, ".parquet": _write_parquet, ".jsonl": _write_jsonl}
    writers[path.suffix](path, schema, tables)
    return path


def first_titles(folder: Path, format: str, count: int) -> dict[str, str]:
    """The titles of the best pages of a titled export, by name. Empty if it is gone or damaged."""
    path = folder / f"pages.{format}"
    try:
        if format == "parquet":
            with pq.ParquetFile(path) as table:
                rows = next(table.iter_batches(count, columns=["name", "title"])).to_pylist()
        else:
            with path.open(encoding="utf-8", newline="") as file:
                lines = csv.DictReader(file) if format == "csv" else map(json.loads, file)
                rows = list(islice(lines, count))
        return {row["name"]: row["title"] for row in rows}
    except (OSError, ValueError, KeyError, StopIteration, csv.Error):
        return {}


def page_ids(folder: Path, format: str, ranks: np.ndarray) -> Any:
    """The export's column `page_id`. None if it has none, or no longer has these ranks in order."""
    path, types = folder / f"pages.{format}", {"rank": pa.float64(), "page_id": pa.int64()}
    try:
        with path.open("rb") as file:
            if format == "parquet":
                table = pq.read_table(file, columns=list(types))
            elif format == "csv":
                options = pyarrow.csv.ConvertOptions(
                    column_types=types, include_columns=list(types)
                )
                table = pyarrow.csv.read_csv(file, convert_options=options)
            else:
                from pyarrow.json import ParseOptions, read_json

                options = ParseOptions(pa.schema(types), unexpected_field_behavior="ignore")
                table = read_json(file, parse_options=options)
        ids = table["page_id"].cast(pa.int64()).combine_chunks()
        is_true = np.array_equal(table["rank"].to_numpy(), ranks)
    except (OSError, KeyError, ValueError, pa.ArrowException):
        return None
    return ids if is_true and ids.null_count < len(ids) else None


def _schema(wiki: bool, titled: bool) -> Any:
    columns = [("name", pa.string()), ("rank", pa.float64())]
    columns += [(name, pa.int64()) for name in ("position", "links_in", "links_out")]
    if wiki:
        columns += [("page_id", pa.int64()), ("wikidata_id", pa.string())]
    if titled:
        columns.append(("title", pa.string()))
    return pa.schema(columns)


def _groups(batches: Iterable[Any]) -> Iterator[tuple[int, Any]]:
    """Tables of up to _GROUP_ROWS rows, each with the position of its first."""
    waiting, rows, position = [], 0, 1
    for batch in batches:
        while batch.num_rows:
            waiting.append(batch.slice(0, _GROUP_ROWS - rows))
            batch = batch.slice(waiting[-1].num_rows)
            rows += waiting[-1].num_rows
            if rows == _GROUP_ROWS:
                yield from _small_enough(position, pa.Table.from_batches(waiting))
                waiting, rows, position = [], 0, position + rows
    if waiting:
        yield from _small_enough(position, pa.Table.from_batches(waiting))


def _small_enough(position: int, table: Any) -> Iterator[tuple[int, Any]]:
    """The table, halved until each part is within _MOST_GROUP_BYTES."""
    if table.nbytes <= _MOST_GROUP_BYTES or table.num_rows == 1:
        yield position, table
    else:
        half = table.num_rows // 2
        yield from _small_enough(position, table.slice(0, half))
        yield from _small_enough(position + half, table.slice(half))


def _formatted(table: Any, first: int, schema: Any, whole: Mapping[str, np.ndarray]) -> Any:
    columns = []
    for field in schema:
        if field.name in whole:
            column = pa.array(whole[field.name][first - 1 :][: table.num_rows])
        elif field.name == "position":
            column = pa.array(np.arange(first, first + table.num_rows))
        elif field.name == "page_id":
            column = _known(table[field.name])
        elif field.name == "wikidata_id":
            column = _joined("Q", _known(table[field.name]).cast(pa.string()))
        elif field.type == pa.string():
            column = _text(table[field.name])
        else:
            column = table[field.name].cast(field.type)
        columns.append(column)
    return pa.table(columns, schema=schema)


def _known(ids: Any) -> Any:
    return pc.if_else(pc.equal(ids, 0), None, ids.cast(pa.int64()))


def _text(names: Any) -> Any:
    try:
        return names.cast(pa.string())
    except pa.ArrowInvalid:
        return pa.array([name.decode(errors="backslashreplace") for name in names.to_pylist()])


def _joined(*parts: Any) -> Any:
    return pc.binary_join_element_wise(*parts, "")


def _write_parquet(path: Path, schema: Any, tables: Iterable[Any]) -> None:
    # In the other columns hardly any value comes twice, so dictionaries would only cost time.
    repeating = ["links_in", "links_out", "source", "target"]
    with pq.ParquetWriter(path, schema, use_dictionary=repeating) as writer:
        for table in tables:
            writer.write_table(table)


def _write_csv(path: Path, schema: Any, tables: Iterable[Any]) -> None:
    with path.open("wb") as file:
        file.write(",".join(schema.names).encode() + b"\n")
        for table in tables:
            for name in _NAME_COLUMNS.intersection(schema.names):
                texts = table[name]
                is_formula = pc.match_substring_regex(texts, _FORMULA)
                marked = pc.if_else(is_formula, _joined("'", texts), texts)
                table = table.set_column(schema.get_field_index(name), name, marked)
            pyarrow.csv.write_csv(table, file, pyarrow.csv.WriteOptions(include_header=False))


def _write_jsonl(path: Path, schema: Any, tables: Iterable[Any]) -> None:
    with path.open("wb") as file:
        for table in tables:
            parts: list[Any] = []
            for name in schema.names:
                parts += [f'{"," if parts else "{"}"{name}":', _json_values(table[name])]
            lines = _joined(*parts, "}\n").combine_chunks()
            _, offsets, text = lines.buffers()
            file.write(memoryview(text)[: np.frombuffer(offsets, np.int32)[len(lines)]])


def _json_values(column: Any) -> Any:
    if column.type == pa.float64():
        # A whole number would come out without a point, and readers would give it another type.
        values = column.cast(pa.string())
        values = pc.if_else(pc.ascii_is_decimal(values), _joined(values, ".0"), values)
    elif column.type != pa.string():
        values = column.cast(pa.string())
    elif pc.any(pc.match_substring_regex(column, r"[\x00-\x1f]")).as_py():
        return pa.array([json.dumps(text, ensure_ascii=False) for text in column.to_pylist()])
    else:
        escaped = pc.replace_substring(pc.replace_substring(column, "\\", "\\\\"), '"', '\\"')
        values = _joined('"', escaped, '"')
    return values.fill_null("null")

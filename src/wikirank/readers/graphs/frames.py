"""Links in Arrow columns, from a Parquet file or a caller's table."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wikirank.readers.link_table import LinkTable, link_table
from wikirank.readers.link_weights import WEIGHT_COLUMN_REMEDY, bad_weight
from wikirank.readers.lists import columns
from wikirank.readers.lists.edges import BOTH_WAYS
from wikirank.readers.lists.guessing import meaning
from wikirank.readers.lists.table import pairs
from wikirank.readers.names import NAME_RULE, NO_NAME_PATTERN, is_utf8
from wikirank.readers.records import BadRecord, Remarks, Tally, excerpt
from wikirank.settings import Settings
from wikirank.system.arrow import whole

#: The link columns are chosen by this much of the table.
SAMPLE_ROWS = 200
#: Page numbers below this many times the count of link ends are marked in an array, not hashed.
_DENSE_SPREAD = 4


def choose_columns(frame: Any, settings: Settings) -> tuple[columns.Choice, Remarks]:
    """For an Arrow table or batch. `Choice.weight` is None unless the weights are used."""
    names = [name for name in frame.schema.names if not name.startswith("__index_level_")]
    if len(names) < 2:
        raise BadRecord(f"a table of links needs two columns. {columns.listed(names, len(names))}")
    rows = text_rows(frame.select(range(len(names)))[:SAMPLE_ROWS])
    remarks = Remarks(column_names=names)
    choice = meaning.choose_columns(rows, len(names), remarks, settings)
    links = pairs(columns.rows_where(rows, choice.where), list(choice[:2]))
    if has_lists := pa.types.is_nested(frame.schema.types[choice.target]):
        links = []
    remarks.guessed = not (choice.ends_named or has_lists)
    remarks.first_links = b"\n".join(map(b"\t".join, links))
    remarks.numbered = all(name.isdigit() for link in links for name in link)
    weight = choice.weight
    if weight is not None and not choice.weight_named:
        holds_numbers = _is_number(frame.schema.types[weight])
        weight = weight if holds_numbers or settings.weighted else None
    if weight is not None:
        remarks.notes.append(columns.weight_note(columns.label(weight, names), settings.weighted))
    elif settings.weighted:
        remarks.notes.append(columns.NO_WEIGHTS)
    choice = choice._replace(weight=weight if settings.weighted else None)
    remarks.how = columns.told(choice, names, settings.undirected)
    return choice, remarks


def text_rows(frame: Any) -> list[list[bytes]]:
    return list(map(list, zip(*map(_texts, frame.columns), strict=True)))


def frame_links(
    frame: Any, choice: columns.Choice, settings: Settings, tally: Tally, first_row: int = 1
) -> LinkTable:
    """The links of an Arrow table or batch. A column of lists gives each row several targets."""
    names = frame.schema.names
    for place, values in choice.where:
        cells = pa.array(_texts(frame.column(place)), pa.binary())
        rows_before = len(frame)
        frame = frame.filter(pc.is_in(cells, pa.array(map(str.encode, values), pa.binary())))
        tally[columns.OTHER_ROWS] += rows_before - len(frame)
    sources, targets = _array(frame.column(choice.source)), _array(frame.column(choice.target))
    ends = [_pages(sources, columns.label(choice.source, names), first_row, None)]
    rows = None  # the row of each target, where a row has several
    if pa.types.is_list(targets.type) or pa.types.is_large_list(targets.type):
        rows, targets = pc.list_parent_indices(targets).to_numpy(), pc.list_flatten(targets)
    ends.append(_pages(targets, columns.label(choice.target, names), first_row, rows))
    if ends[0].type != ends[1].type:
        ends = [end.cast(pa.large_string()).cast(pa.large_binary()) for end in ends]
    pages, places = _numbered(pa.concat_arrays(ends))
    if not isinstance(pages, np.ndarray):
        _check_names(pages, places, len(sources), first_row, rows)

    def of_each_link(values: Any) -> Any:
        return values if rows is None else values[rows]

    weights, both_ways = None, settings.undirected
    if choice.weight is not None:
        where = columns.label(choice.weight, names)
        weights = of_each_link(_weights(_array(frame.column(choice.weight)), where, first_row))
    if choice.direction is not None:
        words = pc.utf8_lower(_array(frame.column(choice.direction)).cast(pa.string()))
        flags = pc.is_in(words, pa.array([word.decode() for word in BOTH_WAYS]))
        both_ways = of_each_link(flags.to_numpy(zero_copy_only=False))
    starts = of_each_link(places[: len(sources)])
    return link_table(pages, starts, places[len(sources) :], weights, both_ways, tally)


def _numbered(ends: Any) -> tuple[Any, Any]:
    """The distinct pages, and the place of each end among them."""
    is_integer = pa.types.is_integer(ends.type)
    if is_integer and len(ends) and (numbers := ends.to_numpy()).max() < _DENSE_SPREAD * len(ends):
        # Numbers that lie close together are found faster by marking than by hashing.
        seen = np.zeros(numbers.max() + 1, bool)
        seen[numbers] = True
        places = numbers if seen.all() else (np.cumsum(seen, dtype=np.int32) - 1)[numbers]
        return np.flatnonzero(seen), places.astype(np.int32, copy=False)
    encoded = ends.dictionary_encode()
    pages = encoded.dictionary.to_numpy() if is_integer else encoded.dictionary
    return pages, encoded.indices.to_numpy()


def _texts(column: Any) -> list[bytes]:
    try:
        return [text or b"" for text in column.cast(pa.string()).cast(pa.binary()).to_pylist()]
    except pa.ArrowException:
        return [b""] * len(column)


def _array(column: Any) -> Any:
    array = whole(column)
    return array.dictionary_decode() if pa.types.is_dictionary(array.type) else array


def _is_number(kind: Any) -> bool:
    tests = pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal
    return any(test(kind) for test in tests)


def _pages(column: Any, where: str, first_row: int, rows: Any) -> Any:
    """The column as int64 from 0 up, or else as bytes."""
    if column.null_count or pa.types.is_floating(column.type):
        missing = column.is_null(nan_is_null=True).to_numpy(zero_copy_only=False)
        if missing.any():
            row = missing.argmax() if rows is None else rows[missing.argmax()]
            raise BadRecord(
                f"link {first_row + row} has no name in {where}: it is None or NaN. "
                "Drop such rows, or fill them in."
            )
    if pa.types.is_temporal(column.type) or pa.types.is_nested(column.type):
        raise BadRecord(
            f"{where} holds {column.type}, not names. "
            "Name the source and the target with --columns."
        )
    try:
        # A column of whole numbers becomes floats in pandas once it has had a gap.
        column = column.cast(pa.int64()) if _is_number(column.type) else column
    except pa.ArrowInvalid:
        if not pa.types.is_integer(column.type):
            raise BadRecord(
                f"{where} holds fractions, not names. Name the source and the target with "
                "--columns, or make the column text."
            ) from None
    if column.type == pa.int64() and (pc.min(column).as_py() or 0) >= 0:
        return column
    try:
        return column.cast(pa.large_string()).cast(pa.large_binary())
    except pa.ArrowException as error:
        raise BadRecord(f"{where} is not UTF-8 text ({error}). Make it text.") from None


def _check_names(pages: Any, places: Any, count: int, first_row: int, rows: Any) -> None:
    """`places` are those of `count` sources, and then of the targets."""
    try:
        pages.cast(pa.large_string())
    except pa.ArrowInvalid:  # Arrow takes a file's word that a column is UTF-8
        name = next(name for name in pages.to_pylist() if not is_utf8(name))
        raise BadRecord(f"the name {excerpt(name)} is not UTF-8. Save the table again.") from None
    bad = pc.match_substring_regex(pages, NO_NAME_PATTERN).to_numpy(zero_copy_only=False)
    if bad.any():
        row = place = int(bad[places].argmax())
        if place >= count:
            row = place - count if rows is None else rows[place - count]
        raise BadRecord(
            f"link {first_row + row} has the name {excerpt(pages[int(places[place])].as_py())}. "
            f"{NAME_RULE} Rename the page, or drop the row."
        )


def _weights(column: Any, where: str, first_row: int) -> Any:
    try:
        numbers = column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
    except pa.ArrowException as error:
        raise BadRecord(f"{where} holds no weights ({error}). {WEIGHT_COLUMN_REMEDY}") from None
    if (row := bad_weight(numbers)) is not None:
        value = column[row].as_py()
        raise BadRecord(
            f"link {first_row + row} has the weight {value} in {where}. {WEIGHT_COLUMN_REMEDY}"
        )
    return np.asarray(numbers)

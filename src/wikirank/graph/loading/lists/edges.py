"""A chunk of an edge list as a piece. Each fast way declines what it is not sure of."""

from contextlib import suppress
from typing import Any

import numpy as np

from wikirank.graph.loading.pieces import Piece, numbers_or_names
from wikirank.readers.lists import edges
from wikirank.readers.lists.edges import ListLayout
from wikirank.readers.records import Tally
from wikirank.system.arrow import csv, pa, to_numpy

_ZERO = ord("0")


def parse(chunk: bytes, layout: ListLayout, tally: Tally, compiled: bool) -> Piece:
    piece = None
    if layout["regular"] and not layout["drop"]:
        if _is_two_columns(chunk, layout):
            piece = (_compiled_pairs if compiled else _arrow_pairs)(chunk, layout)
        piece = piece or _arrow_columns(chunk, layout)
    if piece:
        return _both_ways(piece) if layout["undirected"] else piece
    sources, targets, loose, weights = edges.columns(chunk, layout, tally)
    piece = numbers_or_names(source=sources, target=targets, page=loose)
    if weights is not None:
        piece.value_columns["weight"] = np.array(weights, float)
    return piece


def _is_two_columns(chunk: bytes, layout: ListLayout) -> bool:
    """Also false if a header could pass for a link, as `0 1` would."""
    headers = (header.encode() for header in layout["headers"] if header[:1].isdigit())
    are_first = max(layout["link_columns"]) == 1
    plain = are_first and layout["width"] == 2 and layout["weight_column"] is None
    return plain and not any(header in chunk for header in headers)


def _compiled_pairs(chunk: bytes, layout: ListLayout) -> Piece | None:
    from wikirank.kernels.number_pairs import DECLINED, SPARE_BYTES, read_pairs

    columns = np.empty((2, len(chunk) // len(b"1 2\n")), np.int32)
    spare = np.zeros(SPARE_BYTES, np.uint8)
    lines = read_pairs(np.frombuffer(chunk, np.uint8), ord(layout["separator"]), columns, spare)
    if lines == DECLINED:
        return None
    source, target = (columns[column, :lines].copy() for column in layout["link_columns"])
    return Piece(None, {"source": source, "target": target})


def _arrow_pairs(chunk: bytes, layout: ListLayout) -> Piece | None:
    text = np.frombuffer(chunk, np.uint8)
    table = _read_csv(chunk, layout, pa.int32(), 2)
    if table is None:
        return None
    # Arrow would also read "007", "+7", " 7" and "0x7" as 7, but each is a name of its own.
    digit = text - np.uint8(_ZERO) < 10
    marks_a_line = 3 if chunk.endswith(b"\r\n") else 2
    if len(text) - np.count_nonzero(digit) != marks_a_line * len(table) or chunk[-1:] != b"\n":
        return None
    if marks_a_line == 3 and np.count_nonzero(text == ord("\r")) != len(table):
        return None
    zero_then_digit = (text[:-1] == _ZERO) & digit[1:]
    if zero_then_digit[0] or (zero_then_digit[1:] > digit[:-2]).any():
        return None
    return Piece(None, {"source": to_numpy(table[0]), "target": to_numpy(table[1])})


def _arrow_columns(chunk: bytes, layout: ListLayout) -> Piece | None:
    regular = edges.as_regular(chunk, layout)
    if (
        not regular
        or (table := _read_csv(regular[0], layout, pa.large_binary(), regular[2])) is None
    ):
        return None
    piece = numbers_or_names(source=table[0], target=table[1])
    if layout["weight_column"] is None:
        return piece
    with suppress(pa.ArrowInvalid):
        weights = to_numpy(table[2].cast(pa.large_string()).cast(pa.float64()))
        if ((weights > 0) & (weights < np.inf)).all():
            piece.value_columns["weight"] = weights
            return piece
    return None


def _read_csv(text: bytes, layout: ListLayout, kind: Any, width: int) -> Any:
    """Sources, targets and any weights; or None if some line does not fit or a field is empty."""
    columns = [str(number) for number in range(width)]
    places = (*layout["link_columns"], layout["weight_column"])
    wanted = [str(place) for place in places if place is not None]
    if not set(wanted) <= set(columns):
        return None
    try:
        table = csv.read_csv(
            pa.py_buffer(text),
            csv.ReadOptions(use_threads=False, block_size=len(text) + 1, column_names=columns),
            csv.ParseOptions(
                delimiter=layout["separator"], quote_char=False, ignore_empty_lines=False
            ),
            csv.ConvertOptions(
                column_types=dict.fromkeys(columns, kind),
                include_columns=wanted,
                null_values=[""],
                strings_can_be_null=True,
            ),
        )
    except pa.ArrowInvalid:
        return None
    return None if any(column.null_count for column in table.columns) else table


def _both_ways(piece: Piece) -> Piece:
    sources, targets = piece.name_columns["source"], piece.name_columns["target"]
    apart = sources != targets
    piece.name_columns["source"] = np.concatenate([sources, targets[apart]])
    piece.name_columns["target"] = np.concatenate([targets, sources[apart]])
    for key, values in piece.value_columns.items():
        piece.value_columns[key] = np.concatenate([values, values[apart]])
    return piece

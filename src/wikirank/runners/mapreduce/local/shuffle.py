"""The shuffle of the inline and local runners, and the bytes that Hadoop would count for it.

mrjob's own sorts everything in memory (inline) or can lose the order of values (local), and it
reports no bytes.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from wikirank.runners.mapreduce.sorting import line_batches, sorted_lines

#: Hadoop ends each mapper's output for each reducer with two end marks and a checksum.
_SEGMENT_BYTES = 6
#: In a shorter line every length fits one byte.
_SHORT_LINE = 126
_TAB = ord("\t")


@dataclass
class Shuffle:
    """The sizes of one job's shuffle."""

    records: int = 0
    #: As Hadoop's "Map output bytes".
    map_output_bytes: int = 0
    #: As Hadoop's "Map output materialized bytes" without compression.
    materialized_bytes: int = 0
    reducers: int = 0


def shuffle(
    map_outputs: Sequence[Path],
    reducers: int,
    reducer_input: Callable[[int], Path],
    sort_values: bool,
    scratch: Path,
) -> Shuffle:
    """Sort the mappers' lines and deal them out to at most `reducers` files, keeping keys whole."""
    sizes = Shuffle()

    def measured() -> Iterator[list[bytes]]:
        for path in map_outputs:
            for lines in line_batches(path):
                _measure(lines, 2 if sort_values else 1, sizes)
                yield lines
            path.unlink()

    lines = sorted_lines(measured(), scratch)
    line = next(lines, None)  # sorting has now read, and so counted, every line
    while line is not None or not sizes.reducers:
        with reducer_input(sizes.reducers).open("wb", buffering=1 << 20) as file:
            sizes.reducers += 1
            if line is not None:
                line = _deal(line, lines, -(-sizes.records // reducers), file.writelines)
    sizes.materialized_bytes += _SEGMENT_BYTES * len(map_outputs) * sizes.reducers
    return sizes


def _deal(
    line: bytes, lines: Iterator[bytes], count: int, write: Callable[[list[bytes]], None]
) -> bytes | None:
    """Write `count` lines and the rest of the last key. Returns the first line of the next key."""
    write([line])
    while count > 1 and (batch := list(islice(lines, min(count - 1, 64)))):
        write(batch)
        line, count = batch[-1], count - len(batch)
    key = line[: line.find(b"\t") + 1] or line
    for line in lines:
        if not line.startswith(key):
            return line
        write([line])
    return None


def _measure(lines: list[bytes], key_fields: int, sizes: Shuffle) -> None:
    """Hadoop stores a key and a value, each after its length, and frames the pair with two more.

    For a short line the first two lengths replace the tab and the line end.
    """
    text = sum(map(len, lines))
    framing = 2 * len(lines)
    for line in lines:
        key = line.find(_TAB)
        if key_fields > 1 and key >= 0:
            key = line.find(_TAB, key + 1)
        if len(line) > _SHORT_LINE or key < 0:
            key = len(line) - 1 if key < 0 else key
            value = max(0, len(line) - key - 2)
            key, value = key + _length_bytes(key), value + _length_bytes(value)
            text += key + value - len(line)
            framing += _length_bytes(key) + _length_bytes(value) - 2
    sizes.records += len(lines)
    sizes.map_output_bytes += text
    sizes.materialized_bytes += text + framing


def _length_bytes(length: int) -> int:
    """The size of Hadoop's variable-length integer."""
    return 1 if length < 128 else 1 + (length.bit_length() + 7) // 8

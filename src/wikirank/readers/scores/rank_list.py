"""Read a list of names and ranks, as a run writes it or as people hand it in."""

import math
import re
from codecs import BOM_UTF8
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wikirank.errors import InputError
from wikirank.readers.files.text import CHUNK_BYTES, find_encoding, to_utf8, whole_records
from wikirank.readers.files.unpack import peek, unpacked
from wikirank.readers.records import BadRecord, excerpt
from wikirank.readers.scores.columns import Columns, detect, has_more_columns, is_heading
from wikirank.storage import File
from wikirank.system.arrow import TEXT, from_numpy, text_array, text_buffers, to_numpy

_SAMPLE_LINES = 1000
_MOST_HEADINGS = 3
_ALL_BUT_LAYOUT = bytes(set(range(256)) - set(b"\t\n"))
_PADDING = re.compile(rb"^ | \t", re.M)


@dataclass(frozen=True)
class RankList:
    #: An Arrow array of UTF-8 names, each once.
    names: Any
    ranks: np.ndarray
    #: What was assumed or left out in reading, a phrase each.
    remarks: tuple[str, ...] = ()
    #: Under --rounded: half a unit of each rank's last printed digit.
    slack: np.ndarray | None = None

    def slack_of(self, chosen: Any) -> Any:
        return np.zeros_like(self.ranks[chosen]) if self.slack is None else self.slack[chosen]

    def __len__(self) -> int:
        return len(self.ranks)

    def as_lines(self) -> bytes:
        """`name TAB rank` lines that read back exactly."""
        tab, line_end, nothing = text_array([b"\t", b"\n", b""])
        ranks = from_numpy(self.ranks).cast(pa.large_string()).cast(TEXT)
        lines = pc.binary_join_element_wise(self.names, tab, ranks, line_end, nothing)
        return text_buffers(lines)[0].tobytes()


@dataclass(frozen=True)
class _Rows:
    file: File
    line_numbers: range | np.ndarray
    names: Any
    ranks: np.ndarray
    #: The ranks as they were printed.
    digits: list[bytes]


def read_list(
    files: Sequence[File], encoding: str | None = None, exact: bool = False, rounded: bool = False
) -> RankList:
    """The files are parts of one list. `exact` is for a run's own ranks.tsv: nothing is guessed."""
    columns = Columns(exact=True) if exact else detect(_sample(files, encoding))
    remarks = ["read the first column as the rank"] if columns.rank_first else []
    if columns.trimming and columns.trimming.numbered:
        remarks.append("took the first column for row numbers")
    parts = [
        rows if rounded else replace(rows, digits=[])
        for file in files
        for rows in _read(file, encoding, columns, remarks)
        if len(rows.ranks)
    ]
    if not parts:
        raise InputError(f"{files[0].name} holds no ranks. Write each line as name TAB rank.")
    names = pa.concat_arrays([rows.names for rows in parts])
    ranks = np.concatenate([rows.ranks for rows in parts])
    if not exact and has_more_columns(names[:_SAMPLE_LINES].to_pylist(), columns):
        raise InputError(
            f"{_place(parts, 0)}: this list seems to have more than two columns. "
            "Write each line as name TAB rank."
        )
    _check_unique(names, parts)
    last = names[-1].as_py()
    is_total = last.lower().rstrip(b":") in (b"sum", b"total") and len(ranks) > 2
    if not exact and is_total and math.isclose(ranks[-1], ranks[:-1].sum(), rel_tol=1e-4):
        remarks.append(f"took the last row, {excerpt(last)}, for a total")
        names, ranks = names[:-1], ranks[:-1]
    slack = _half_units([one for rows in parts for one in rows.digits], ranks) if rounded else None
    return RankList(names, ranks, tuple(dict.fromkeys(remarks)), slack)


def _half_units(digits: list[bytes], ranks: np.ndarray) -> np.ndarray:
    """A bare 0 says nothing of its precision, so it gets the finest of the other ranks'."""
    exponents = [Decimal(one.decode()).as_tuple().exponent for one in digits[: len(ranks)]]
    slack = 0.5 * 10.0 ** np.clip(np.array(exponents, float), -300, 0)
    slack[ranks == 0] = slack[ranks > 0].min() if ranks.any() else 0
    return slack


def _chunks(file: File, encoding: str | None) -> Iterator[bytes]:
    """Whole lines of UTF-8, each ending in LF."""
    compression, head, _ = peek(file)
    with unpacked(file, compression) as stream:
        blocks = iter(partial(stream.read, CHUNK_BYTES), b"")
        try:
            for chunk in whole_records(to_utf8(blocks, find_encoding(head, encoding))):
                if b"\r" in chunk:
                    chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
                yield chunk if chunk.endswith(b"\n") else chunk + b"\n"
        except BadRecord as error:
            raise InputError(f"{file.name}: {error.problem}") from None


def _sample(files: Sequence[File], encoding: str | None) -> list[bytes]:
    chunks = chain.from_iterable(_chunks(file, encoding) for file in files)
    lines = (line for chunk in chunks for line in chunk.split(b"\n") if not _is_blank(line))
    return list(islice(lines, _SAMPLE_LINES))


def _is_blank(line: bytes) -> bool:
    return not line.strip(b' \t,;"\x1a')


def _read(
    file: File, encoding: str | None, columns: Columns, remarks: list[str]
) -> Iterator[_Rows]:
    first = 1
    headings_left = 0 if columns.exact else _MOST_HEADINGS
    for chunk in _chunks(file, encoding):
        _check_text(chunk, file, first)
        count = chunk.count(b"\n")
        rows = _regular(chunk, count, columns)
        if rows:
            headings_left = 0
            yield _Rows(file, range(first, first + count), *rows)
            first += count
            continue
        numbers, names, digits = [], [], []
        for number, line in enumerate(chunk.split(b"\n"), first):
            # Files that were joined with `cat` have a mark each.
            line = line.removeprefix(BOM_UTF8)
            # A name may start with #, but then a tab and a rank follow.
            if _is_blank(line) or (line.startswith(b"# ") and b"\t" not in line.rstrip()):
                continue
            try:
                name, rank = columns.parse(line)
            except ValueError as error:
                is_row = columns.trimming and columns.trimming.is_row(line)
                if is_row or not (is_heading(line) and (headings_left or line.startswith(b"#"))):
                    raise InputError(f"{file.name}, line {number}: {error}") from None
                if not line.startswith(b"#"):
                    headings_left -= 1
                    remarks.append(f"took line {number}, {excerpt(line)}, for a header")
                continue
            headings_left = 0
            numbers.append(number)
            names.append(name)
            digits.append(rank)
        ranks = np.array(list(map(float, digits)))
        yield _Rows(file, np.array(numbers), text_array(names), ranks, digits)
        first += count


def _regular(
    chunk: bytes, lines: int, columns: Columns
) -> tuple[Any, np.ndarray, list[bytes]] | None:
    """The names and ranks at once, if no line needs a closer look. Most chunks are so."""
    if not columns.plain or chunk.translate(None, _ALL_BUT_LAYOUT) != b"\t\n" * lines:
        return None
    if not columns.exact and (BOM_UTF8 in chunk or (b" " in chunk and _PADDING.search(chunk))):
        return None
    fields = chunk.replace(b"\n", b"\t").split(b"\t")
    names, digits = fields[:-1:2], fields[1::2]
    with suppress(ValueError):
        ranks = np.fromiter(map(float, digits), np.float64, lines)
        if all(names) and ranks.min() >= 0 and ranks.max() < math.inf:
            return text_array(names), ranks, digits
    return None


def _check_text(chunk: bytes, file: File, first: int) -> None:
    try:
        chunk.decode()
    except UnicodeDecodeError as error:
        number = first + chunk.count(b"\n", 0, error.start)
        raise InputError(
            f"{file.name}, line {number}: not UTF-8. Save the list as UTF-8 text, or name its "
            "encoding, for example --encoding cp1252."
        ) from None


def _check_unique(names: Any, parts: list[_Rows]) -> None:
    # Names are numbered as they first appear, so the first repeat is the first to fall behind.
    codes = to_numpy(pc.dictionary_encode(names).indices)
    if codes[-1] != len(codes) - 1:
        again = int(np.argmax(codes != np.arange(len(codes))))
        raise InputError(
            f"{_place(parts, again)}: {excerpt(names[again].as_py())} is listed already, at "
            f"{_place(parts, codes[again])}. List each page once, from one pass."
        )


def _place(parts: list[_Rows], row: int) -> str:
    for rows in parts:
        if row < len(rows.ranks):
            break
        row -= len(rows.ranks)
    return f"{rows.file.name}, line {rows.line_numbers[row]}"

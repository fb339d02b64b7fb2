"""The small files that steer a run: personalisation weights and block sizes."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from wikirank.errors import InputError
from wikirank.readers.files.text import find_encoding, to_utf8
from wikirank.readers.lists.headers import MOST_LINES, Rows, are_column_names, column
from wikirank.readers.lists.lines import all_quoted, data_lines, split
from wikirank.readers.records import BadRecord, excerpt

_WEIGHT_NAME = re.compile(rb"weights?|score|value|prob(ability)?|(page)?rank", re.IGNORECASE)


def numbered_lines(path: Path, encoding: str | None = None) -> Iterator[tuple[int, bytes]]:
    """The UTF-8 lines of a small text file, less blank ones and comments."""
    try:
        data = path.read_bytes()
        text = b"".join(to_utf8([data], find_encoding(data, encoding)))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None
    except BadRecord as error:
        raise InputError(f"{path}: {error.problem}") from None
    for number, raw in enumerate(text.splitlines(), 1):
        for line in data_lines(raw):
            if line.decode(errors="ignore").encode() != line:
                raise InputError(f"{path}, line {number}: not UTF-8. Save the file as UTF-8.")
            yield number, line


def read_weights(
    path: Path, encoding: str | None, names_have_spaces: bool, numbered: bool = False
) -> dict[str, float]:
    """One page a line, each with an optional weight after a tab, comma, semicolon or space.

    Where names have spaces, a space will not do: "Apollo 11" is a page. Where the pages are
    `numbered`, a first column of whole numbers cannot be the weights.
    """
    lines = _from_header_on(list(numbered_lines(path, encoding)))
    texts = [line for _, line in lines]
    separator = _weight_separator(texts, ";," if names_have_spaces else ";, ")
    quoted = all_quoted(texts)
    rows = [_fields(line, separator, quoted) for line in texts]
    header = rows[0] if rows and _is_header(rows[0], rows[1:]) else []
    start = int(bool(header))
    page_column, weight_column = _columns(header, rows[start:], numbered)
    weights: dict[str, float] = {}
    body = (column(rows[start:], page_column), column(rows[start:], weight_column))
    for (number, _), name, text in zip(lines[start:], *body, strict=True):
        weight = _number(text) if text else 1.0
        if not 0 <= weight < math.inf:
            raise InputError(
                f"{path}, line {number}: {excerpt(text)} is no weight. Give a number from 0 up."
            )
        if name:
            weights[name.decode()] = weights.get(name.decode(), 0.0) + weight
        elif text:
            raise InputError(f"{path}, line {number}: this weight has no page. Name one.")
    if not any(weights.values()):
        raise InputError(f"{path} gives no page a weight above 0. List one page a line.")
    return weights


def _from_header_on(lines: list[tuple[int, bytes]]) -> list[tuple[int, bytes]]:
    """A spreadsheet may put a title, or `sep=;`, above the header."""
    for place, (_, line) in enumerate(lines[:MOST_LINES]):
        names = re.split(rb'["\s]*[\t,;]["\s]*', line.strip(b'"'))
        if len(names) > 1 and are_column_names(names[:2]):
            return lines[place:]
    return lines[1:] if lines and re.fullmatch(rb"sep=.", lines[0][1]) else lines


def _fields(line: bytes, separator: str, quoted: bool) -> list[bytes]:
    row = split(line, separator, separator in ",;" or quoted)
    if separator == " " and len(row) > 2 and _are_weights(row[-1:]):
        return line.strip().rsplit(None, 1)
    while row and not row[-1]:
        row.pop()
    return row


def _weight_separator(lines: list[bytes], candidates: str) -> str:
    """Names may hold commas and spaces, so those split only if numbers or a header show it."""

    def fits(separator: str) -> bool:
        rows = [_fields(line, separator, False) for line in lines]
        if separator != " " and all(line.endswith(separator.encode()) for line in lines):
            return True
        if len(rows[0]) > 1 and _is_header(rows[0], rows[1:]):
            return True
        parted = [row for row in rows if len(row) > 1]
        if separator == " ":
            return bool(parted) and _are_weights(column(parted, 1))
        # Not "10,000 Maniacs" or "1,2-Dichloroethane", alone among other names.
        places = range(3) if len(parted) == len(rows) else [1]
        return any(_are_weights(column(parted, place)) for place in places)

    if not lines or any(b"\t" in line.strip() for line in lines):
        return "\t"
    return next(filter(fits, candidates), "\t")


def _is_header(row: list[bytes], below: Rows) -> bool:
    if len(row) < 2:
        return False
    if not row[0] or are_column_names(row[:2]) or any(map(_WEIGHT_NAME.fullmatch, row[1:])):
        return not _are_weights(row[1:2]) or not row[0]
    return bool(_WEIGHT_NAME.fullmatch(row[0])) and _are_weights(column(below, 0))


def _columns(header: list[bytes], rows: Rows, numbered: bool) -> tuple[int, int]:
    """The column of the pages, and that of their weights, which may be past the last."""
    width = max([2, *map(len, rows)])
    weights = [place for place, name in enumerate(header) if _WEIGHT_NAME.fullmatch(name)]
    if weights or (len(header) > 2 and not header[0]):
        others = [place for place, name in enumerate(header) if name and place not in weights]
        page = next(iter(others), 0)  # else the index of a pandas Series
        return page, next(iter(weights), page + 1)
    first, second = column(rows, 0), column(rows, 1)
    numeric = [place for place in range(1, width) if _are_weights(column(rows, place))]
    if _are_weights(first) and all(second):
        has_fractions = not all(map(bytes.isdigit, first))
        pages_second = numbered and has_fractions and all(map(bytes.isdigit, second))
        if pages_second or not (numbered or numeric):
            return 1, 0
    return 0, numeric[0] if len(numeric) == 1 else 1


def _are_weights(texts: list[bytes]) -> bool:
    return bool(texts) and not any(math.isnan(_number(text)) for text in texts)


def _number(text: bytes) -> float:
    try:
        return float(text.replace(b",", b"."))
    except ValueError:
        return math.nan

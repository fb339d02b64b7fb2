"""The rows of an INSERT statement, in MySQL's syntax.

Rows in mysqldump's own spelling are matched a statement at a time by one regex call. Any other
spelling, and any damage, is left to a slower loop that takes a row at a time.
"""

import re
from collections.abc import Iterator, Set

from wikirank.readers.records import BadRecord, excerpt

#: Some columns of a run of rows, by name. Numbers are decimal; a NULL text is empty.
RowValues = dict[str, list[bytes]]

_QUOTED = rb"[^'\\\n]*(?:\\.[^'\\\n]*)*"
_USUAL_NUMBER = rb"(-?[0-9]{1,18})"
_USUAL_TEXT = rb"(?:(?:_binary )?'(%b)'|NULL)" % _QUOTED
_USUAL_OTHER = rb"(?:[-+.0-9e]+|'%b'|NULL|_binary '%b')" % (_QUOTED, _QUOTED)
_ANY_VALUE = rb"""\s* (?:_[a-z0-9]+\s*)? (
      '[^'\\\n]*(?:(?:\\.|'')[^'\\\n]*)*' | "[^"\\\n]*(?:(?:\\.|"")[^"\\\n]*)*"
    | 0x(?:[0-9a-f]{2})* | x'(?:[0-9a-f]{2})*'
    | NULL | TRUE | FALSE | [-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?
) \s*"""
_INTEGER = re.compile(rb"""(['"]?)(-?[0-9]{1,20})\1""")
_ESCAPE = {quote: re.compile(rb"\\(.)|" + quote * 2) for quote in (b"'", b'"')}
_ESCAPED = {b"0": b"\0", b"b": b"\b", b"n": b"\n", b"r": b"\r", b"t": b"\t", b"Z": b"\x1a"}
_ESCAPED |= {b"%": b"\\%", b"_": b"\\_"}
#: Looking for an int in bytes is several times faster than looking for bytes.
_BACKSLASH = ord("\\")
_NEXT_ROW = re.compile(rb"\s*\(")


class RowParser:
    """Takes the `numbers` and `texts` columns out of rows that have the given `columns`."""

    def __init__(self, columns: tuple[str, ...], numbers: Set[str], texts: Set[str]) -> None:
        self._columns = columns
        self._texts = texts
        self._wanted = [column for column in columns if column in numbers | texts]
        usual = b",".join(
            _USUAL_NUMBER if column in numbers else _USUAL_TEXT if column in texts else _USUAL_OTHER
            for column in columns
        )
        # The second branch swallows the rest, so that the search cannot step over a bad row.
        self._usual = re.compile(rb"\(%b\)(?:,\s*|;\s*\Z)|(?s:.+)" % usual)
        values = b",".join([_ANY_VALUE] * len(columns))
        self._any = re.compile(rb"\s*\(%b\)\s*([,;])" % values, re.VERBOSE | re.IGNORECASE)

    def parse(self, data: bytes, start: int, limit: int) -> tuple[RowValues, int]:
        """Rows from the one at `start` on, and where they end: after a comma or a semicolon.

        `limit` is the end of the data, or of a line that ends a statement.
        """
        # Unlike findall, split makes no tuple for each row, which nearly halves the time.
        flat = self._usual.split(memoryview(data)[start:limit])
        stride = len(self._wanted) + 1
        if not any(flat[-stride:]):
            return self._parse_slowly(data, start)
        columns = {name: flat[i::stride] for i, name in enumerate(self._wanted, 1)}
        for name in self._texts & columns.keys():
            columns[name] = [
                _unescape(text) if text and _BACKSLASH in text else text or b""
                for text in columns[name]
            ]
        while data[limit - 1] not in b",;":
            limit -= 1
        return columns, limit

    def _parse_slowly(self, data: bytes, position: int) -> tuple[RowValues, int]:
        columns: RowValues = {name: [] for name in self._wanted}
        for row in self._matches(data, position):
            for name, literal in zip(self._columns, row.groups(), strict=False):
                if name in self._texts:
                    columns[name].append(_text(literal))
                elif name in columns:
                    columns[name].append(_number(literal, name, row))
            position = row.end()
        return columns, position

    def _matches(self, data: bytes, position: int) -> Iterator[re.Match[bytes]]:
        while next_row := _NEXT_ROW.match(data, position):
            start = next_row.end() - 1
            row = self._any.match(data, start)
            if not row:
                raise BadRecord(
                    f"the row at {excerpt(data[start : start + 100])} is cut short or does not "
                    f"have the table's {len(self._columns)} values; "
                    "download or dump the table again",
                    start,
                )
            yield row
            if row[0].endswith(b";"):
                return
            position = row.end()


def _number(literal: bytes, column: str, row: re.Match[bytes]) -> bytes:
    integer = _INTEGER.fullmatch({b"TRUE": b"1", b"FALSE": b"0"}.get(literal.upper(), literal))
    if not integer or abs(int(integer[2])) >= 2**63:
        raise BadRecord(
            f"{column} is not a whole number of 64 bits in the row {excerpt(row[0])}; "
            "download or dump the table again",
            row.start(),
        )
    return b"%d" % int(integer[2])


def _text(literal: bytes) -> bytes:
    if literal[:1] in b"'\"":
        return _unescape(literal[1:-1], quote=literal[:1])
    if literal[:2].lower() in (b"0x", b"x'"):
        return bytes.fromhex(literal[2:].rstrip(b"'").decode())
    return b"" if literal.upper() == b"NULL" else literal


def _unescape(text: bytes, quote: bytes = b"'") -> bytes:
    return _ESCAPE[quote].sub(lambda found: _ESCAPED.get(found[1], found[1] or quote), text)

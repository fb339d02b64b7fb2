"""How a list of ranks is written, and how to take a line of it apart."""

import ast
import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from wikirank.readers.lists.guessing.sniffing import best_fit, share
from wikirank.readers.records import excerpt
from wikirank.readers.scores.trimming import Trimming, find_trimming

#: In order of trust: a name often holds a space or a comma, and never a tab.
_SEPARATORS = (b"\t", b";", b"|", b",", b" = ", b": ", b" ", b":")
_NUMBER = re.compile(rb"[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
_FRACTION = re.compile(rb"[-+]?\d*([.,]\d+([eE][-+]?\d+)?|[eE]-\d+)")
_DECIMAL_COMMA = re.compile(rb'[ ,]"?\d+,\d+([eE][-+]?\d+)?"?$')
_LOOKS_RANKED = re.compile(rb"\d[.,]\d+([eE][-+]?\d+)?\W*$|(^|\W)(nan|inf|infinity)\W*$", re.I)
_PYTHON_TEXT = re.compile(rb"""u?('([^'\\]|\\.)+'|"([^"\\]|\\.)+")""")
_REMEDY = "Write each line as name TAB rank."


@dataclass(frozen=True)
class Columns:
    separator: bytes = b"\t"
    #: Every name is in quotes, as mrjob's JSON protocol writes them.
    quoted: bool = False
    #: Every name is as Python's `repr` writes it.
    python_quoted: bool = False
    trimming: Trimming | None = None
    rank_first: bool = False
    decimal_comma: bool = False
    #: A run's own file, where even the spaces around a name belong to it.
    exact: bool = False

    @property
    def plain(self) -> bool:
        return self == Columns(exact=self.exact)

    @property
    def _is_csv(self) -> bool:
        return self.separator in b",;" and (not self.trimming or self.trimming.numbered)

    def parse(self, line: bytes) -> tuple[bytes, bytes]:
        """A name and its rank's digits. A ValueError says what is wrong and what to do."""
        row = self.trimming(line) if self.trimming else line
        name, number = _halves(row, self.separator, self.rank_first)
        name = name if self.exact else name.strip()
        if not name or not number:
            raise ValueError(f"{excerpt(line)} is not a name and a rank. {_REMEDY}")
        if b"\t" in name:
            raise ValueError(f"{excerpt(line)} has more than two columns. {_REMEDY}")
        if self.decimal_comma:
            number = number.replace(b",", b".")
        if not _NUMBER.fullmatch(number) or b"," in number or not 0 <= float(number) < math.inf:
            raise ValueError(
                f"{excerpt(number)} is no rank. Write each line as name TAB rank, "
                "with a number from 0 up, such as 0.0012."
            )
        if self.python_quoted:
            name = _as_python_reads(name)
        elif self.quoted or self._is_csv:
            name = _unquoted(name)
        return name, number


def detect(lines: Sequence[bytes]) -> Columns:
    """From a sample of lines. Ones that do not fit are for `Columns.parse` to refuse."""
    lines = [line for line in lines if not line.startswith(b"#")] or lines
    if trimming := find_trimming(lines):
        lines = list(map(trimming, lines))
    separator, rank_first = _separator(lines)
    rows = [_halves(line, separator, rank_first) for line in lines]
    rows = [(name.strip(), number) for name, number in rows if name and _NUMBER.fullmatch(number)]
    return Columns(
        separator,
        quoted=bool(rows) and all(_is_quoted(name) for name, _ in rows),
        python_quoted=all(_PYTHON_TEXT.fullmatch(name) for name, _ in rows)
        and any(name.endswith(b"'") for name, _ in rows),
        trimming=trimming,
        rank_first=rank_first,
        decimal_comma=not any(b"." in number for _, number in rows)
        and any(b"," in number for _, number in rows),
    )


def has_more_columns(names: Sequence[bytes], columns: Columns) -> bool:
    """Some names hold the separator. If all do, it is a third column that they hold."""
    is_quoted = columns.quoted or columns.python_quoted
    return not is_quoted and all(columns.separator in name for name in names)


def is_heading(line: bytes) -> bool:
    """Whether a line that does not parse may be a title or a header, and not a damaged row."""
    last = re.split(rb"[\t;,|]", line)[-1].strip()
    damaged = last != line.strip() and re.match(rb"[-+.]?\d", last) and last != b"0"
    return not damaged and line.count(b'"') % 2 == 0 and not _LOOKS_RANKED.search(line)


def _separator(lines: Sequence[bytes]) -> tuple[bytes, bool]:
    """The first separator that sets a number apart on most lines, and whether that comes first."""

    def fitting(separator: bytes, rank_first: bool, pattern: re.Pattern[bytes]) -> float:
        return share(lines, lambda line: pattern.fullmatch(_halves(line, separator, rank_first)[1]))

    def is_rank_first(separator: bytes) -> bool:
        """Pages may be numbered, so only fractions show that the first column holds the ranks."""
        first = fitting(separator, True, _FRACTION)
        return first >= 0.5 and first > fitting(separator, False, _FRACTION)

    decimal = not fitting(b",", False, _FRACTION) and share(lines, _DECIMAL_COMMA.search) >= 0.5
    separators = [one for one in _SEPARATORS if not (decimal and one == b",")]
    best, _ = best_fit(separators, lambda one: fitting(one, is_rank_first(one), _NUMBER), 0.5)
    return best, is_rank_first(best)


def _halves(line: bytes, separator: bytes, rank_first: bool) -> tuple[bytes, bytes]:
    line = line.rstrip().rstrip(separator[:1])  # a spreadsheet may add empty columns
    if rank_first:
        number, found, name = line.lstrip().partition(separator)
    else:
        name, found, number = line.rpartition(separator)
    return (name, number.strip(b' "\t')) if found else (b"", b"")


def _as_python_reads(name: bytes) -> bytes:
    try:
        return (
            str(ast.literal_eval(name.decode())).encode() if _PYTHON_TEXT.fullmatch(name) else name
        )
    except (SyntaxError, ValueError):
        return name


def _is_quoted(name: bytes) -> bool:
    return len(name) > 2 and name[0] == name[-1] == ord('"')


def _unquoted(name: bytes) -> bytes:
    """JSON's quoting or CSV's. Quotes that fit neither belong to the name."""
    if not _is_quoted(name):
        return name
    inner = name[1:-1]
    if b"\\" in inner:
        try:
            return str(json.loads(name)).encode()
        except ValueError:
            pass
    return name if b'"' in inner.replace(b'""', b"") else inner.replace(b'""', b'"')

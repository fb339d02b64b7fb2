"""What programs print around a name and its rank: brackets, row numbers or a sentence."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from wikirank.readers.lists.guessing.sniffing import share
from wikirank.readers.lists.headers import MOST_LINES

#: A rank that cannot be a page's number. With a decimal comma, a third column looks the same.
_FRACTION = rb"\d*(?:\.\d+(?:[eE][-+]?\d+)?|[eE]-\d+)"
_ROW_NUMBER = rb'\s*"?(?P<number>\d+)"?'


@dataclass(frozen=True)
class Trimming:
    """Cuts a line down to its name and its rank. Other lines, such as a header, stay whole."""

    pattern: re.Pattern[bytes]
    kept: bytes = rb"\g<row>"
    #: It cuts off row numbers. What is left may be CSV, which Spark's output never is.
    numbered: bool = False

    def __call__(self, line: bytes) -> bytes:
        match = self.pattern.fullmatch(line)
        return match.expand(self.kept) if match else line

    def is_row(self, line: bytes) -> bool:
        """Whether a line starts as rows do, and so is no heading even if it does not parse."""
        return bool(re.match(_ROW_NUMBER if self.numbered else rb"\s*\(", line))


_SPARK = (
    Trimming(re.compile(rb"\s*\((?P<row>.+,\s*[\d.eE+-]+)\),?")),
    Trimming(re.compile(rb"(.+) has rank: +(\S+?) ?\.?"), rb"\1\t\2"),
)
# A bare number must be set off as the rank is, or "1 May TAB 0.5" would lose its day.
_NUMBERED = tuple(
    Trimming(re.compile(_ROW_NUMBER + rest), numbered=True)
    for rest in (
        rb"[.):]\s+(?P<row>\S.*[\s,;:=]%s)" % _FRACTION,
        rb'(?P<gap>[\t,;])(?P<row>.+(?P=gap) *"?%s"?)[,;]*' % _FRACTION,
        rb" +(?P<row>[^\t]*[^\s,;:=] +%s)" % _FRACTION,
    )
)


def find_trimming(lines: Sequence[bytes]) -> Trimming | None:
    """The trimming that fits a sample of lines, but for their headings."""
    for trimming in (*_SPARK, *_NUMBERED):
        matches = [trimming.pattern.fullmatch(line) for line in lines]
        rows = [match for match in matches if match]
        fits = rows and len(lines) - len(rows) <= min(MOST_LINES, len(rows))
        if fits and (not trimming.numbered or _are_numbered(rows, lines[:MOST_LINES])):
            return trimming
    return None


def _are_numbered(rows: list[re.Match[bytes]], headings: Sequence[bytes]) -> bool:
    """Rows count up from 0 or 1. A sorted pandas index does not, but its header cell is empty."""
    if share(rows, lambda row: re.match(_FRACTION + rb"[\s,;]", row["row"])) > 0.5:
        return False  # a page's number, its rank and a third column
    numbers = [int(row["number"]) for row in rows]
    counting = numbers[0] < 2 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    has_index = any(re.match(rb'("")?[\t,;]|  +[^\d ]', line) for line in headings)
    return (counting and len(rows) > 1) or (has_index and len(set(numbers)) == len(numbers))

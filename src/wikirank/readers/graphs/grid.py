"""Tell a dense matrix from a list of links, and find the names of its columns."""

import io
from collections.abc import Iterable, Iterator
from itertools import islice

from wikirank.readers.lists.guessing.sniffing import share
from wikirank.readers.lists.headers import MOST_LINES, Rows, are_numbers
from wikirank.readers.lists.lines import split

#: So many rows and columns are looked at.
SAMPLE = 40
#: No list of links has more columns of numbers than this.
_WIDE = 20
#: In a matrix with names, over this share of rows is named as a column is, and of cells is numbers.
_MOST = 0.6
#: Over these shares of zeros, a wide table and a small square one are matrices.
_ZEROS_IF_WIDE = 0.1
_ZEROS_IF_SMALL = 0.3
#: A larger number is taken for a time, in seconds since 1970.
_LEAST_TIME = 1e8


def numbered_rows(lines: Iterable[tuple[int, bytes]]) -> Iterator[tuple[int, list[bytes]]]:
    """The cells of each line that has some, with its number."""
    for number, line in lines:
        line = line.strip(b"[] \r\n").removesuffix(b"],")
        if not line.startswith((b"#", b"%", b"sep=")):
            separator = next((mark for mark in "\t;," if mark.encode() in line), " ")
            if any(cells := split(line, separator, True)):
                yield number, cells


def column_names(rows: Rows) -> tuple[int, list[bytes]] | None:
    """The place of the row that names the columns as the rows below it are named, and the names."""
    for place, row in enumerate(rows[:MOST_LINES]):
        below = [later for later in rows[place + 1 :] if later[0]]
        if len(below) < 2 or len(below[0]) < 3:
            continue
        has_corner = len(row) >= len(below[0]) or not row[0]
        names = list(filter(None, row[has_corner:]))
        known = {name.lower() for name in names}
        firsts = [later[0].lower() for later in below]
        cells = [cell for later in below for cell in later[1:SAMPLE] if cell]
        if (
            not (has_corner and are_numbers(row[:1]))
            and len(set(firsts)) == len(firsts) > min(len(names), SAMPLE) / 2
            and (has_corner or all(len(later) == len(names) + 1 for later in below))
            and known.issuperset(firsts[:2])
            # pandas numbers the rows of a list of links, and its columns too.
            and not any(first.isdigit() and first not in known for first in firsts)
            and share(firsts, known.__contains__) > _MOST
            and (not cells or share(cells, lambda cell: are_numbers([cell])) > _MOST)
        ):
            return place, names
    return None


def is_matrix(head: bytes, whole: bool) -> bool:
    """`whole` says that `head` is all of the file."""
    lines = numbered_rows(enumerate(io.BytesIO(head)))
    rows = [row for _, row in islice(lines, SAMPLE)]
    if len(rows) < 3 or max(map(len, rows)) < 3:
        return False
    if column_names(rows):
        return True
    if rows[0] == [b"%d" % len(rows[1])]:  # a line with the size
        del rows[0]
    rows = [without_last_blank(row) for row in rows]
    size = len(rows[0])
    if size < 3 or not all(len(row) == size and are_numbers(row[:SAMPLE]) for row in rows):
        return False
    values = [[float(cell.replace(b",", b".")) for cell in row[:SAMPLE]] for row in rows]
    zeros = sum(row.count(0) for row in values) / sum(map(len, values))
    has_fractions = any(value % 1 for row in values for value in row[:2])
    if size > _WIDE:
        return zeros > _ZEROS_IF_WIDE or has_fractions
    if len(rows) != size or not whole:
        return False
    # Three or four rows of as many numbers may well be links with weights and times.
    if has_fractions or all(value in (0, 1) for row in values for value in row):
        return True
    empty_diagonal = not any(row[place] for place, row in enumerate(values))
    has_times = any(value > _LEAST_TIME for row in values for value in row)
    return size > 3 and not has_times and (empty_diagonal or zeros > _ZEROS_IF_SMALL)


def without_last_blank(row: list[bytes]) -> list[bytes]:
    """For rows that end in a separator."""
    return row if row[-1] else row[:-1]

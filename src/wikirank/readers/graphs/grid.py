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


def numbered_rows(lines: Iterable[tuple[int, bytes]]) -> Iterator[tuple[int, list[bytes]]]:
    """The cells of each line that has some, with its number."""
    for number, line in lines:
        line = line.strip(b"[] \r\n").removesuffix(b"],")
        if not line.startswith((b"#", b"%", b"sep=")):
            separator = next((one for one in "\t;," if one.encode() in line), " ")
            if any(cells := split(line, separator, True)):
                yield number, cells


def column_names(rows: Rows) -> tuple[int, list[bytes]] | None:
    """The place of the row that names the columns as the rows below it are named, and the names."""
    for place, row in enumerate(rows[:MOST_LINES]):
        below = [one for one in rows[place + 1 :] if one[0]]
        if len(below) < 2 or len(below[0]) < 3:
            continue
        has_corner = len(row) >= len(below[0]) or not row[0]
        names = list(filter(None, row[has_corner:]))
        known = {name.lower() for name in names}
        firsts = [one[0].lower() for one in below]
        cells = [cell for one in below for cell in one[1:SAMPLE] if cell]
        if (
            not (has_corner and are_numbers(row[:1]))
            and len(set(firsts)) == len(firsts) > min(len(names), SAMPLE) / 2
            and (has_corner or all(len(one) == len(names) + 1 for one in below))
            and known.issuperset(firsts[:2])
            # pandas numbers the rows of a list of links, and its columns too.
            and not any(first.isdigit() and first not in known for first in firsts)
            and share(firsts, known.__contains__) > 0.6
            and (not cells or share(cells, lambda cell: are_numbers([cell])) > 0.6)
        ):
            return place, names
    return None


def is_matrix(head: bytes, whole: bool) -> bool:
    lines = numbered_rows(enumerate(io.BytesIO(head)))
    rows = [row for _, row in islice(lines, SAMPLE)]
    if len(rows) < 3 or max(map(len, rows)) < 3:
        return False
    if column_names(rows):
        return True
    if rows[0] == [b"%d" % len(rows[1])]:  # its size
        del rows[0]
    rows = [without_last_blank(row) for row in rows]
    size = len(rows[0])
    if size < 3 or not all(len(row) == size and are_numbers(row[:SAMPLE]) for row in rows):
        return False
    values = [[float(cell.replace(b",", b".")) for cell in row[:SAMPLE]] for row in rows]
    zeros = sum(row.count(0) for row in values) / sum(map(len, values))
    not_pages = any(value % 1 for row in values for value in row[:2])
    if size > _WIDE:
        return zeros > 0.1 or not_pages
    if len(rows) != size or not whole:
        return False
    # Three or four rows of as many numbers may well be links with weights and times.
    if not_pages or all(value in (0, 1) for row in values for value in row):
        return True
    empty_diagonal = not any(row[place] for place, row in enumerate(values))
    has_times = any(value > 1e8 for row in values for value in row)
    return size > 3 and not has_times and (empty_diagonal or zeros > 0.3)


def without_last_blank(row: list[bytes]) -> list[bytes]:
    """For rows that end in a separator."""
    return row if row[-1] else row[:-1]

"""The statements of a one-table MySQL dump: its schema, its rows, and its first and last lines."""

import re
from collections.abc import Callable, Iterator

from wikirank.readers.records import DUMP_ENDS, DUMP_STARTS, BadRecord, Layout, Tally, excerpt
from wikirank.readers.wiki.sql.rows import RowParser, RowValues

_NAME = rb"""(?:[`"]?[\w$-]+[`"]?\.)?[`"]?(?P<table>[\w$-]+)[`"]?"""
_CREATE = re.compile(rb"CREATE\s+TABLE\s+(?:IF\s+NOT\s+EXISTS\s+)?%b\s*\(?" % _NAME, re.IGNORECASE)
_INSERT = re.compile(
    rb"(?:INSERT|REPLACE)\s+(?:(?:IGNORE|DELAYED|LOW_PRIORITY)\s+)*INTO\s+%b\s*"
    rb"(?:\((?P<columns>[^()]*)\)\s*)?(?:VALUES?\b|\Z)" % _NAME,
    re.IGNORECASE,
)
_COMMENT = rb"(?:--|\#)[^\n]*|/\*(?s:.*?)\*/"
_FILLER = re.compile(rb"\s+|\xef\xbb\xbf|%b" % _COMMENT)
_STRING = rb"'[^'\\\n]*(?:\\.[^'\\\n]*)*'"
_TOKEN = re.compile(rb"%b|%b|`?[\w$]+|[(),]|/\*|'" % (_COMMENT, _STRING))
_KEYS = "CHECK|CONSTRAINT|FOREIGN|FULLTEXT|INDEX|KEY|PRIMARY|SPATIAL|UNIQUE"
_NO_ROWS = "ADD|ALTER|BEGIN|COMMIT|CREATE|DELIMITER|DROP|LOCK|MODIFY|SET|START|TRUNCATE|UNLOCK|USE"
_HAS_ROWS = re.compile(rb"\bVALUES?\s*\(|\),\(", re.IGNORECASE)
_LAST_LINE_OF_STATEMENT = re.compile(rb";[ \t\r]*\n")

#: What mysqldump writes first and last. Without comments, and in old versions, which have no
#: closing comment, there is still a setting that it saves and restores.
_FRAMES = {
    "comments": (
        re.compile(rb"^-- (?:MySQL|MariaDB) dump (?!(?:[0-9]\.[0-9]+|10\.(?:[0-9]|10))\b)", re.M),
        re.compile(rb"^-- Dump completed", re.M),
    ),
    "settings": (
        re.compile(rb"^/\*!40101 SET @OLD_SQL_MODE=", re.M),
        re.compile(rb"^/\*!40101 SET SQL_MODE=@OLD_SQL_MODE", re.M),
    ),
}


def describe(head: bytes) -> Layout:
    """The table's `name` and `columns`, the `row_columns` of its first INSERT, and the `frame`."""
    creates = _statements(_CREATE, head)
    inserts = _statements(_INSERT, head)
    if not creates and not inserts:
        raise BadRecord("no CREATE TABLE or INSERT statement: this is not a MySQL dump of a table")
    first, *others = sorted(creates + inserts, key=re.Match.start)
    name = first["table"].decode()
    for statement in others:
        # The head may end in the middle of a name.
        if statement.end() < len(head):
            _check_table(statement, name)
    listed = _listed_columns(inserts[0]) if inserts else []
    columns = _created_columns(creates[0]) if creates else listed
    if creates and not columns:
        raise BadRecord("CREATE TABLE is cut short; download the file again", creates[0].start())
    row_columns = listed or columns
    return {"name": name, "columns": columns, "row_columns": row_columns, "frame": _frame(head)}


def rows(
    chunk: bytes, layout: Layout, tally: Tally, parser: Callable[[list[str], int], RowParser]
) -> Iterator[RowValues]:
    """Runs of rows. `parser(columns, offset)` gives the parser for rows with those columns."""
    other = _other_lines(layout["columns"])
    # The chunk may start within a statement whose INSERT is in an earlier one.
    columns = layout["row_columns"]
    is_open = False
    position = limit = 0
    while position < len(chunk):
        if chunk.startswith(b"(", position):
            if limit <= position:
                last_line = _LAST_LINE_OF_STATEMENT.search(chunk, position)
                limit = last_line.end() if last_line else len(chunk)
            found, position = parser(columns, position).parse(chunk, position, limit)
            is_open = chunk[position - 1 : position] == b","
            yield found
            continue
        if match := _FILLER.match(chunk, position):
            _count_frame(match[0], layout["frame"], tally)
        elif is_open:
            raise _unreadable("an INSERT statement breaks off before", chunk, position)
        elif match := _INSERT.match(chunk, position):
            _check_table(match, layout["name"])
            columns = _listed_columns(match) or layout["columns"]
            is_open = True
        elif match := _CREATE.match(chunk, position):
            _check_table(match, layout["name"])
            if _created_columns(match) not in ([], layout["columns"]):
                problem = (
                    "the table is created again with other columns; give each dump its own file"
                )
                raise BadRecord(problem, position)
        elif not (match := other.match(chunk, position)) or _HAS_ROWS.search(match[0]):
            raise _unreadable("not a statement or a row:", chunk, position)
        position = match.end()
    if is_open and columns != layout["row_columns"]:
        problem = "INSERT statements list the columns in different ways; dump the table again"
        raise BadRecord(problem, max(len(chunk) - 1, 0))


def is_complete(layout: Layout, tail: bytes) -> bool:
    """Whether a file with these last bytes ends as its start says it should."""
    if frame := layout["frame"]:
        first, last = _FRAMES[frame]
        ends = [match.end() for match in last.finditer(tail)]
        return bool(ends) and not first.search(tail, ends[-1])
    for line in map(bytes.strip, reversed(tail.splitlines())):
        if line and not line.startswith((b"--", b"#")):
            return bool(re.search(rb"(?:;|\*/)(?:\s*(?:--|#)[^';]*)?$", line))
    return True


def _statements(pattern: re.Pattern[bytes], head: bytes) -> list[re.Match[bytes]]:
    """The matches of a pattern outside comments and strings."""
    # One match passes over all rows up to the next byte that could start a statement or a comment.
    rows = rb"(?:%b|[^'#/CIR-]++)++" % _STRING
    skipped = rb"%b|%b|/\*(?s:.*)|'[^\n]*" % (_COMMENT, rows)
    search = re.compile(rb"%b|%b" % (pattern.pattern, skipped), re.IGNORECASE)
    return [match for match in search.finditer(head) if match["table"]]


def _created_columns(create: re.Match[bytes]) -> list[str]:
    """The columns of a CREATE TABLE, or none if the data ends before they do."""
    columns: list[str] = []
    depth, expects_name = 1, True
    for token in (match[0] for match in _TOKEN.finditer(create.string, create.end())):
        depth += (token == b"(") - (token == b")")
        if depth == 0:
            return columns
        if token in (b"/*", b"'") or token.upper() == b"CREATE":
            break
        if token == b",":
            expects_name = depth == 1
        elif expects_name and not _FILLER.match(token):
            expects_name = False
            if (word := token.decode(errors="replace")).upper() not in _KEYS.split("|"):
                columns.append(word.lstrip("`").lower())
    return []


def _listed_columns(insert: re.Match[bytes]) -> list[str]:
    return [name.decode().lower() for name in re.findall(rb"[\w$]+", insert["columns"] or b"")]


def _other_lines(columns: list[str]) -> re.Pattern[bytes]:
    """What is known to hold no rows: housekeeping, and the lines of the CREATE TABLE."""
    words = "|".join([_NO_ROWS, _KEYS, "ENGINE|DEFAULT", *map(re.escape, columns)]).encode()
    start = rb"""[`"]?(?:%b)\b|\)(?!\s*,)""" % words
    rest = rb"(?:%b|--[^\n]*|/\*[^*\n]*\*/|[^;'\n])*" % _STRING
    return re.compile(rb";|VALUES\b|(?:%b)%b" % (start, rest), re.IGNORECASE)


def _check_table(statement: re.Match[bytes], name: str) -> None:
    if (table := statement["table"].decode()) != name:
        raise BadRecord(
            f"the file holds a second table, `{table}` after `{name}`; give each table its own "
            "file, as in `mysqldump DATABASE page > page.sql`",
            statement.start(),
        )


def _frame(head: bytes) -> str | None:
    return next((frame for frame, (first, _) in _FRAMES.items() if first.search(head)), None)


def _count_frame(comment: bytes, frame: str | None, tally: Tally) -> None:
    for key, mark in zip((DUMP_STARTS, DUMP_ENDS), _FRAMES[frame] if frame else (), strict=False):
        if mark.match(comment):
            tally[key] += 1


def _unreadable(problem: str, chunk: bytes, position: int) -> BadRecord:
    place = excerpt(chunk[position : position + 100])
    return BadRecord(f"{problem} {place}; download or dump the table again", position)

"""`wikirank report FOLDER`: write a finished run's report.html again."""

import sys
from pathlib import Path

from wikirank.cli.parser import CommandParser
from wikirank.errors import UsageError, WikirankError
from wikirank.output.folder import write_whole
from wikirank.output.record import load_record
from wikirank.output.units import printable
from wikirank.report.page import render


def main(argv: list[str] | None = None) -> int:
    parser = CommandParser(
        prog="wikirank report",
        description="Write report.html again, from the run.json of a finished run.",
    )
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="a run's output folder")
    try:
        path = _rebuild(parser.parse_args(argv).folder)
    except WikirankError as error:
        print(f"wikirank: {error}", file=sys.stderr)
        return error.exit_status
    print(printable(str(path)))
    return 0


def _rebuild(folder: Path) -> Path:
    path = folder / "report.html"
    record = load_record(folder)
    try:
        write_whole(path, render(record, folder))
    except OSError as error:
        raise UsageError(
            f"{error.filename or path}: {error.strerror}. Copy the run to a folder of your own."
        ) from None
    return path

"""What `related` and `explain` share: their flags, their graph, and how they print rows."""

import io
import json
import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from wikirank.cli import options
from wikirank.driver import sources
from wikirank.output.progress import Progress
from wikirank.output.terminal import show
from wikirank.output.wording import duration
from wikirank.settings import SHOWN_ROWS, Settings
from wikirank.system.machine import limit_blas_threads

if TYPE_CHECKING:
    from wikirank.graph import Graph

#: If reading took longer, `prepare` is worth a mention.
LONG_SECONDS = 3


def add_flags(parser: ArgumentParser, rows: str) -> None:
    add = parser.add_argument
    add("--top", type=int, default=SHOWN_ROWS, metavar="K", help=f"{rows} (default: %(default)s)")
    add("--damping", type=float, metavar="D", help="default: 0.85")
    add("--json", action="store_true", help="print the rows as a list of objects")
    add("--quiet", "-q", action="store_true", help="print nothing but the rows and warnings")
    options.add_reading_flags(parser)


def settings_of(args: Namespace, inputs: list[str]) -> Settings:
    settings = Settings(runner="memory", **options.given_settings(args))
    sources.check_before_any_call(settings, bool(inputs), is_graph=False)
    return settings


def graph_of(names: list[str], settings: Settings, progress: Progress) -> "Graph":
    limit_blas_threads()
    from wikirank.driver.graphs import read_graph  # late, as it loads NumPy and Arrow

    began = time.perf_counter()
    inputs = sources.gather(names, settings, None, progress)
    graph = read_graph(inputs, settings, progress)
    if not inputs.graph and (seconds := time.perf_counter() - began) > LONG_SECONDS:
        progress.say(
            f"Tip: reading took {duration(seconds)}. Store the graph with `wikirank prepare INPUT "
            "--output DIR`, and further questions to DIR need not wait for it."
        )
    return graph


def is_for_people(args: Namespace) -> bool:
    return not args.json and sys.stdout is not None and sys.stdout.isatty()


def print_rows(table: Any, args: Namespace, drawn: Callable[[list[dict[str, Any]]], str]) -> None:
    """An Arrow table as JSON, as it is `drawn` for a terminal, or else as TSV with a header."""
    rows = table.to_pylist()
    if is_for_people(args):
        show(drawn(rows))
    elif args.json:
        show(json.dumps(rows, indent=1) + "\n")
    else:
        if isinstance(sys.stdout, io.TextIOWrapper):  # a pipe on Windows would get a code page
            sys.stdout.reconfigure(encoding="utf-8")
        lines = [table.column_names, *(map(_cell, row.values()) for row in rows)]
        show("".join("\t".join(cells) + "\n" for cells in lines))


def _cell(value: object) -> str:
    return "" if value is None else str(value)

"""The command line: `python -m wikirank.run`, or `wikirank`."""

import atexit
import gc
import os
import sys
from importlib import import_module

_SUBCOMMANDS = ("prepare", "related", "explain", "compare", "report")
_INTERRUPTED = 130
#: Python looks for garbage every 700 new objects or so, and finds none in those of its imports.
_OBJECTS_BETWEEN_SEARCHES = 100_000


def main(argv: list[str] | None = None) -> int:
    """Everything is imported in here, so that Ctrl-C during start-up prints no traceback."""
    words = sys.argv[1:] if argv is None else argv
    if argv is None:  # the process is ours, and need not search for garbage as it ends
        atexit.register(gc.freeze)
        gc.set_threshold(_OBJECTS_BETWEEN_SEARCHES)
    command = "rank"
    if words and words[0] in _SUBCOMMANDS and not _is_input(words):
        command, *words = words
    try:
        return int(import_module(f"wikirank.cli.{command}").main(words))
    except KeyboardInterrupt:
        return _INTERRUPTED


def _is_input(words: list[str]) -> bool:
    """A file may be called "report". A folder of ours that is followed by more is no input."""
    marks = (os.path.join(words[0], name) for name in ("run.json", "wikirank-graph.json"))
    is_followed = len(words) > 1 and not words[1].startswith("-")
    return os.path.exists(words[0]) and not (is_followed and any(map(os.path.exists, marks)))


if __name__ == "__main__":
    sys.exit(main())

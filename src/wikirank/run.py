"""The command line: `python -m wikirank.run`, or `wikirank`."""

import atexit
import gc
import os
import sys
from importlib import import_module

_SUBCOMMANDS = ("prepare", "related", "explain", "compare", "report")
_INTERRUPTED = 130


def main(argv: list[str] | None = None) -> int:
    """Everything is imported in here, so that Ctrl-C during start-up prints no traceback."""
    words = sys.argv[1:] if argv is None else argv
    if argv is None:  # the process is ours, and need not search for garbage as it ends
        atexit.register(gc.freeze)
    command = "rank"
    if words and words[0] in _SUBCOMMANDS and not os.path.exists(words[0]):
        command, *words = words
    try:
        return int(import_module(f"wikirank.cli.{command}").main(words))
    except KeyboardInterrupt:
        return _INTERRUPTED


if __name__ == "__main__":
    sys.exit(main())

"""Printing to stdout and stderr."""

import io
import os
import sys
from typing import TextIO


def show(text: str) -> None:
    """Print a result, also where stdout lacks some letters."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    _write(text, sys.stdout)


def tell(line: str) -> None:
    """Print a line of progress, a warning or an error."""
    _write(line + "\n", sys.stderr)


def _write(text: str, stream: TextIO | None) -> None:
    """A run goes on when nobody listens any more, as after `| head`."""
    if stream is not None:
        try:
            print(text, end="", file=stream, flush=True)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())

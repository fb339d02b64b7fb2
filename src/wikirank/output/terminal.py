"""Printing to stdout and stderr."""

import codecs
import errno
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from wikirank.errors import JobError

#: Windows reports a closed pipe as EINVAL.
_NOBODY_LISTENS = (errno.EPIPE, errno.EINVAL)


def show(text: str) -> None:
    """Print a result, also where stdout lacks some letters."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        if codecs.lookup(sys.stdout.encoding).name != "utf-8":
            text = re.sub("(?m)^─+$", lambda rule: "-" * len(rule[0]), text)
            # Windows gives pipes and files an old code page, which lacks most names' letters.
            if sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING"):
                sys.stdout.reconfigure(encoding="utf-8")
        sys.stdout.reconfigure(errors="backslashreplace")
    _write(text, sys.stdout)


def show_file(path: Path) -> None:
    """Print a file's bytes as they are."""
    if sys.stdout is not None:
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                with _unless_nobody_listens(sys.stdout):
                    sys.stdout.flush()
                    sys.stdout.buffer.write(block)
                    sys.stdout.buffer.flush()


def tell(line: str) -> None:
    """Print a line of progress, a warning or an error."""
    _write(line + "\n", sys.stderr)


def _write(text: str, stream: TextIO | None) -> None:
    """A run goes on when nobody listens any more, as after `| head`."""
    if stream is not None:
        with _unless_nobody_listens(stream):
            print(text, end="", file=stream, flush=True)


@contextmanager
def _unless_nobody_listens(stream: TextIO) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_failure = error.errno not in _NOBODY_LISTENS
        if is_failure and stream is sys.stderr:
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if is_failure:
            raise JobError(f"Standard output cannot be written: {error.strerror}.") from None

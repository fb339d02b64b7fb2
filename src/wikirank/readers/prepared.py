"""Tell a prepared graph from other input, without loading what it takes to open one."""

import os
from collections.abc import Sequence

from wikirank.errors import UsageError

#: The folder's description, with the size of every other file and the place of every column.
MANIFEST = "wikirank-graph.json"


def prepared_folder(names: Sequence[str]) -> str | None:
    """The prepared graph that the inputs name, if they do. Even one that has lost its manifest."""
    for name in names:
        folder = os.path.abspath(os.path.expanduser(name.removeprefix("file://")))
        for marks in ([MANIFEST], ["pages.arrow", "links.arrow", "checksums.bin"]):
            if all(os.path.exists(os.path.join(folder, mark)) for mark in marks):
                if len(names) > 1:
                    raise UsageError(
                        f"{name} is a prepared graph, which is ranked alone. Name only it."
                    )
                return folder
    return None

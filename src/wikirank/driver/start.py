"""`--start`: from an earlier run or any list of ranks to the clean file that runners read."""

import math
from pathlib import Path

from wikirank.errors import InputError
from wikirank.output.progress import Progress
from wikirank.output.record import load_record
from wikirank.settings import Settings


def read_start(settings: Settings, progress: Progress) -> bytes | None:
    """Lines of `name TAB rank` that sum to 1, or None without --start."""
    path = settings.start
    if path is None:
        return None
    # Late, as they load NumPy and Arrow.
    from wikirank.readers.scores.ranks import is_run, read_ranks, read_run
    from wikirank.readers.scores.result import Scores

    progress.stage("Reading the ranks to start from")
    try:
        if is_run(path):
            ranks = read_run(path, load_record(Path(path)).pages)
        else:
            ranks = read_ranks(path, settings.encoding)
    except InputError as error:
        raise InputError(f"--start: {error}") from None
    total = float(ranks.values.sum())
    if not 0 < total < math.inf:
        raise InputError(f"--start: the ranks in {path} sum to {total:g}. Name an earlier run.")
    return Scores(ranks.names, ranks.values / total).as_lines()

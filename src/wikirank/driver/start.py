"""`--start`: from an earlier run or any list of ranks to the clean file that runners read."""

import math

from wikirank.errors import InputError
from wikirank.output.progress import Progress
from wikirank.settings import Settings


def read_start(settings: Settings, progress: Progress) -> bytes | None:
    """Lines of `name TAB rank` that sum to 1, or None without --start."""
    if settings.start is None:
        return None
    # Late, as they load NumPy and Arrow.
    from wikirank.compare.sides import load_side
    from wikirank.readers.scores.rank_list import RankList

    progress.stage("Reading the ranks to start from")
    try:
        pages = load_side(settings.start, encoding=settings.encoding).pages
    except InputError as error:
        raise InputError(f"--start: {error}") from None
    total = float(pages.ranks.sum())
    if not 0 < total < math.inf:
        raise InputError(
            f"--start: the ranks in {settings.start} sum to {total:g}. Name an earlier run."
        )
    return RankList(pages.names, pages.ranks / total).as_lines()

"""Whether the graph will fit in memory, judged while it is read."""

from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from functools import cached_property

from wikirank.errors import UsageError
from wikirank.output.wording import size
from wikirank.settings import Settings
from wikirank.system.machine import usable_memory, used_memory

#: Ranks, shares, sums and degrees, less what sealing the links gives back.
_BYTES_A_PAGE = 32
#: Blocks and MPI's slices are cut from a second copy of the links, turned round.
_REARRANGED_BYTES_A_LINK = 30
#: An estimate from less would be too rough.
_LEAST_LINKS = 1 << 21


@contextmanager
def refusing_too_large() -> Iterator[None]:
    """For when memory runs out all the same."""
    try:
        yield
    except MemoryError:
        raise _too_large("an allocation failed") from None
    except BrokenExecutor:
        raise _too_large("a reader process was killed, most likely for that reason") from None


def _too_large(detail: str) -> UsageError:
    return UsageError(
        f"The graph will not fit in memory: {detail}. Use --runner local, which works on disk, "
        "or --runner hadoop or emr."
    )


class MemoryCheck:
    """Refuses a graph as soon as the memory in use, and what is still to come, pass the limit."""

    def __init__(self, settings: Settings) -> None:
        rearranged = settings.blocked or settings.runner == "mpi"
        self._more_a_link = _REARRANGED_BYTES_A_LINK if rearranged else 0
        self._checked_links = 0

    def check(self, links: int, bytes_a_link: int, pages: int, share: float, read: float) -> None:
        """`links` are about this `share` of all, and `read` is the share of the input so far."""
        if not share or abs(links - self._checked_links) < _LEAST_LINKS:
            return
        if links / share < 2 * _LEAST_LINKS:  # it takes less than the libraries do
            return
        self._checked_links = links
        to_come = links / share * (bytes_a_link + self._more_a_link) - links * bytes_a_link
        needed = used_memory() + to_come + pages * _BYTES_A_PAGE
        if needed > self._usable:
            raise _too_large(
                f"going by the first {read:.1%} of the input it needs about {size(needed)}, "
                f"and {size(self._usable)} is free"
            )

    @cached_property
    def _usable(self) -> int:
        return usable_memory()

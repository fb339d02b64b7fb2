"""Work on all cores. NumPy, SciPy and Arrow let go of the GIL in their loops."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from os import getpid
from typing import TypeVar

from wikirank.system.machine import cores

A = TypeVar("A")
B = TypeVar("B")


def in_threads(work: Callable[[A], B], items: Sequence[A]) -> list[B]:
    """As `map`. The caller works too, and each thread takes item after item.

    A future for each item would cost too much, as a pass may take only milliseconds.
    """
    results: dict[int, B] = {}
    places = iter(range(len(items)))

    def take_turns() -> None:
        for place in places:
            results[place] = work(items[place])

    helpers = [_pool(getpid()).submit(take_turns) for _ in range(min(cores(), len(items)) - 1)]
    try:
        take_turns()
    finally:
        deque(places, 0)  # after a failure or Ctrl-C, nothing more is begun
        wait(helpers)
    for helper in helpers:
        helper.result()
    return [results[place] for place in range(len(items))]


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process: threads do not survive a fork."""
    return ThreadPoolExecutor(cores())

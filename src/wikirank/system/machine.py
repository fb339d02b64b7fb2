"""What this machine has to offer, and work on all its cores."""

import math
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

_MEMBERSHIP, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
_REUSED_BYTES = 12 << 20
A = TypeVar("A")
B = TypeVar("B")


@cache
def cores() -> int:
    """The cores that this process may use, within a container's quota."""
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    version_1 = _limits("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")
    for quota in (*_limits("cpu", "cpu.max"), *version_1):
        limits.append(math.ceil(quota[0] / quota[1]))
    return min(limits)


def _limits(controller: str, *names: str) -> Iterator[list[int]]:
    """The numbers in these files of our control group, of version 1 or 2, and of those above it."""
    with suppress(OSError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                for group in (Path(path), *Path(path).parents):
                    folder = _GROUPS / controllers / group.relative_to("/")
                    with suppress(OSError):
                        words = " ".join((folder / name).read_text() for name in names).split()
                        if words and all(map(str.isdigit, words)):  # no limit is "max" or -1
                            yield list(map(int, words))


def limit_blas_threads() -> None:
    """Call before NumPy is imported. OpenBLAS's idle threads spin on the cores that ours need."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def exit_when_parent_dies(driver: int) -> None:
    """End this process when the process `driver` dies. If killed outright, it cannot end us."""
    import psutil

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(driver)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def kill_family(parent: int) -> None:
    """End a process and all that it has started, also where there are no process groups."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(parent)
        # Parents first, or one could go on as if its child had finished.
        for member in (process, *process.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                member.kill()


def reuse_freed_memory() -> None:
    """Have glibc keep blocks of a few MB once they are freed, as fresh memory is slow to touch.

    It does that by itself for blocks up to the size of the largest that has been freed so far.
    """
    bytes(_REUSED_BYTES)


def release_memory() -> None:
    """Give back what glibc has kept of the memory that was freed. Other systems need no telling."""
    import ctypes

    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)


def used_memory() -> int:
    import psutil

    return psutil.Process().memory_info().rss


def usable_memory() -> int:
    """The bytes that this process can hope for, given the machine, its container and `ulimit`."""
    import psutil

    process = psutil.Process()
    limits = [psutil.virtual_memory().available + process.memory_info().rss]
    for name in ("memory.max", "memory.limit_in_bytes"):
        limits += [limit for (limit,) in _limits("memory", name)]
    if hasattr(process, "rlimit"):
        limits.append(process.rlimit(psutil.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def in_threads(work: Callable[[A], B], items: Sequence[A]) -> list[B]:
    """As `map`. The caller works too, and each thread takes item after item.

    A future for each item would cost too much, as a pass may take only milliseconds.
    """
    if len(items) == 1:
        return [work(items[0])]
    results: dict[int, B] = {}
    places = iter(range(len(items)))

    def take_turns() -> None:
        for place in places:
            results[place] = work(items[place])

    helpers = [_pool(os.getpid()).submit(take_turns) for _ in range(min(cores(), len(items)) - 1)]
    try:
        take_turns()
    finally:
        deque(places, 0)  # after a failure or Ctrl-C, nothing more is begun
        wait(helpers)
    for helper in helpers:
        helper.result()
    return [results[place] for place in range(len(items))]


def in_threads_ahead(work: Callable[[A], B], items: Sequence[A]) -> Iterator[B]:
    """As `map`, with threads working a few items ahead of the caller."""
    coming: deque[Future[B]] = deque()
    for item in items:
        coming.append(_pool(os.getpid()).submit(work, item))
        if len(coming) > 2 * cores():
            yield coming.popleft().result()
    yield from (future.result() for future in coming)


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process: threads do not survive a fork."""
    return ThreadPoolExecutor(cores())

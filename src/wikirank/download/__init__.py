"""`--wiki`: a wiki's SQL tables, from a mirror of Wikimedia's dumps into the user's cache."""

import queue
import shutil
import threading
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from functools import partial

import filelock

from wikirank.download import dumps, transfer
from wikirank.download.cache import TableFile, cache_folder, dump_folder
from wikirank.download.dumps import Dump
from wikirank.download.mirror import CONNECTIONS, Mirror
from wikirank.errors import UsageError
from wikirank.output.progress import Progress
from wikirank.output.wording import size
from wikirank.settings import Settings

_SECONDS_BETWEEN_REPORTS = 0.2


def plan(settings: Settings, dates: Mapping[str, str] | None = None) -> list[TableFile]:
    """What `fetch` would give. Only listings and status files are asked for."""
    with closing(Mirror(settings.mirror, Progress())) as mirror:
        return [table for dump in _choose(mirror, settings, dates) for table in dump.tables]


def fetch(
    settings: Settings, progress: Progress, dates: Mapping[str, str] | None = None
) -> tuple[list[str], dict[str, str]]:
    """The paths of the tables, downloaded if need be, and each wiki's date.

    `dates` are those that an earlier attempt at the run took.
    """
    with closing(Mirror(settings.mirror, progress)) as mirror:
        progress.stage("Looking for the dump")
        chosen = _choose(mirror, settings, dates)
        tables = [table for dump in chosen for table in dump.tables]
        for dump in chosen:
            progress.say(_described(dump))
        if not all(table.cached for table in tables):
            with _own_cache(progress):
                _fill_cache(mirror, chosen, progress)
    return [str(table.path) for table in tables], {dump.wiki: dump.date for dump in chosen}


def _choose(mirror: Mirror, settings: Settings, dates: Mapping[str, str] | None) -> list[Dump]:
    with_ids = bool(settings.export or settings.by_wikidata)
    wanted = {wiki: settings.date or (dates or {}).get(wiki) for wiki in settings.wiki or ()}
    return [dumps.choose(mirror, wiki, date, with_ids) for wiki, date in wanted.items()]


def _described(dump: Dump) -> str:
    total = size(sum(table.size for table in dump.tables))
    is_cached = all(table.cached for table in dump.tables)
    where = f", already in {dump_folder(dump.wiki, dump.date)}" if is_cached else ""
    return f"{dump.wiki} of {dump.date}: {len(dump.tables)} tables, {total}{where}."


@contextmanager
def _own_cache(progress: Progress) -> Iterator[None]:
    """One run downloads at a time, so that together they keep to the limit on connections."""
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(cache_folder() / ".lock")
        try:
            held = lock.acquire(blocking=False)
        except filelock.Timeout:
            progress.say(f"Waiting for another run that is downloading to {cache_folder()}.")
            held = lock.acquire()
        with held:
            yield
    except OSError as error:
        raise UsageError(
            f"{error.filename or cache_folder()}: {error.strerror or error}. "
            "Set WIKIRANK_CACHE to a folder that can hold the download."
        ) from None


def _fill_cache(mirror: Mirror, chosen: list[Dump], progress: Progress) -> None:
    for dump in chosen:
        folder = dump_folder(dump.wiki, dump.date)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / ".status").write_bytes(dump.status)
        (folder / ".status").replace(folder / dumps.STATUS_FILE)
    progress.stage("Checking the cache")
    tables = [table for dump in chosen for table in dump.tables]
    missing = [table for table in tables if not (table.cached or table.accept(table.path))]
    if not missing:
        return
    needed = sum(max(table.size - table.partial_bytes, 0) for table in missing)
    progress.say(f"Downloading {size(needed)} from {mirror.url} to {cache_folder()}.")
    if needed > (free := shutil.disk_usage(cache_folder()).free):
        raise UsageError(
            f"The download needs {size(needed)}, but {cache_folder()} has {size(free)} free. "
            "Delete older dumps there, or set WIKIRANK_CACHE to a folder on another disk."
        )
    for table in missing:
        table.path.unlink(missing_ok=True)
        if not table.checksum:
            progress.say(f"The dump lists no checksum for {table.name}; its size is checked.")
    progress.stage("Downloading")
    _download(mirror, missing, progress)


def _download(mirror: Mirror, tables: list[TableFile], progress: Progress) -> None:
    """The largest first, as it takes as long as all the others."""
    # The threads share it, and each table goes to one of them.
    waiting = iter(sorted(tables, key=lambda table: table.size, reverse=True))
    before = {table: min(table.partial_bytes, table.size) for table in tables}
    have = dict(before)
    total = max(sum(table.size - before[table] for table in tables), 1)
    outcomes: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()

    def work() -> None:
        try:
            for table in waiting:
                transfer.download(mirror, table, partial(have.__setitem__, table))
            outcomes.put(None)
        except BaseException as error:
            outcomes.put(error)

    # Daemons, unlike a pool's threads, do not keep Ctrl-C waiting for a silent mirror.
    threads = [threading.Thread(target=work, daemon=True) for _ in range(CONNECTIONS)]
    for thread in threads:
        thread.start()
    try:
        working = len(threads)
        while working:
            with suppress(queue.Empty):
                if failure := outcomes.get(timeout=_SECONDS_BETWEEN_REPORTS):
                    raise failure
                working -= 1
            progress.check_interrupted()
            progress.reading(sum(max(have[table] - before[table], 0) for table in tables), total)
    finally:
        mirror.stopped.set()
        for thread in threads:
            thread.join(_SECONDS_BETWEEN_REPORTS)

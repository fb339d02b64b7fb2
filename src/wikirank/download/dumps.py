"""Which dump to take, from a mirror's listing of dates and each date's `dumpstatus.json`."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from wikirank.download.cache import TableFile, cache_folder, dump_folder
from wikirank.download.mirror import DownloadError, Mirror
from wikirank.errors import InputError, UsageError, did_you_mean
from wikirank.readers.wiki import dump_names
from wikirank.readers.wiki.sql.tables import TABLES

STATUS_FILE = "dumpstatus.json"

_WIKIPEDIA_BEGAN = 2001
#: For each table, the job that writes it, as the status file names it.
_JOBS = {table: f"{table.replace('_', '')}table" for table in TABLES}
_DATED_FOLDER = re.compile(rb"""href=["']?(?:[^"'\s>]*/)?([0-9]{8})/?["'\s>]""", re.IGNORECASE)
#: No folder and no dot in front, so that a name cannot lead out of its place in the cache.
_FILE_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,150}\.sql(\.[a-z0-9]{1,4})?")
_CHECKSUMS = {"sha1": re.compile("[0-9a-f]{40}"), "md5": re.compile("[0-9a-f]{32}")}


@dataclass(frozen=True)
class Dump:
    """The tables that a run needs of one wiki and date, and the status file that lists them."""

    wiki: str
    date: str
    tables: list[TableFile]
    status: bytes


class _Unfinished(Exception):
    """Why a date will not do."""


def choose(mirror: Mirror, wiki: str, date: str | None, with_ids: bool) -> Dump:
    """The dump of that date, or else the newest that has all the tables done."""
    if date and not _is_date(date):
        raise UsageError(f"--date must be a dump's date as YYYYMMDD, not {date!r}.")
    if date and (dump := _cached(mirror, wiki, date, with_ids)):
        return dump
    try:
        return _of_date(mirror, wiki, date, with_ids) if date else _newest(mirror, wiki, with_ids)
    except DownloadError as error:
        folders = sorted(cache_folder().glob(f"{wiki}/*/{STATUS_FILE}"), reverse=True)
        for kept in (path.parent.name for path in folders):
            if _is_date(kept) and _cached(mirror, wiki, kept, with_ids):
                raise DownloadError(f"{error} --date {kept} works offline.") from None
        raise


def _cached(mirror: Mirror, wiki: str, date: str, with_ids: bool) -> Dump | None:
    with suppress(OSError, _Unfinished, InputError):
        status = (dump_folder(wiki, date) / STATUS_FILE).read_bytes()
        dump = _parse(mirror, wiki, date, status, with_ids)
        # Copying a cache changes its files' times. They are checked again, but not downloaded.
        if all(table.path.stat().st_size == table.size for table in dump.tables):
            return dump
    return None


def _of_date(mirror: Mirror, wiki: str, date: str, with_ids: bool) -> Dump:
    try:
        return _listed(mirror, wiki, date, with_ids)
    except _Unfinished as why:
        others = ""
        with suppress(DownloadError):
            if dates := [other for other in _dates(mirror, wiki) if other != date]:
                others = f" The mirror also has {', '.join(dates[:8])}."
        raise InputError(
            f"The dump of {wiki} of {date} cannot be used: {why}.{others} "
            "Leave out --date to take the newest that is done."
        ) from None


def _newest(mirror: Mirror, wiki: str, with_ids: bool) -> Dump:
    reasons = []
    for date in _dates(mirror, wiki):
        try:
            return _listed(mirror, wiki, date, with_ids)
        except _Unfinished as why:
            reasons.append(f"{date}: {why}")
    raise InputError(
        f"{mirror.url}/{wiki}/ has no finished dump "
        f"({'; '.join(reasons[:3]) or 'it lists no dates'}). Try later, or try another --mirror."
    )


def _dates(mirror: Mirror, wiki: str) -> list[str]:
    """Newest first. `latest/` will not do: some mirrors lack it, and it can mix two dates."""
    if (listing := mirror.read(f"{wiki}/")) is None:
        raise InputError(_unknown_wiki(mirror, wiki))
    found = {date.decode() for date in _DATED_FOLDER.findall(listing)}
    return sorted(filter(_is_date, found), reverse=True)


def _unknown_wiki(mirror: Mirror, wiki: str) -> str:
    known = dump_names.wikipedias()
    completed = re.sub("(_?wikipedia|_?wiki)?$", "wiki", wiki, count=1)
    if wiki in known:
        hint = " Not every mirror has every wiki; check --mirror."
    else:
        hint = did_you_mean(completed, [completed] if completed in known else known)
    return (
        f"{mirror.url} has no wiki called {wiki}.{hint} --wiki takes the name of a database, which "
        "is a language's code and a project, such as enwiki, simplewiki or frwiktionary."
    )


def _listed(mirror: Mirror, wiki: str, date: str, with_ids: bool) -> Dump:
    if (status := mirror.read(f"{wiki}/{date}/{STATUS_FILE}")) is None:
        raise _Unfinished(f"the mirror has no {STATUS_FILE} for it")
    return _parse(mirror, wiki, date, status, with_ids)


def _parse(mirror: Mirror, wiki: str, date: str, status: bytes, with_ids: bool) -> Dump:
    try:
        jobs = json.loads(status)["jobs"]
        needed = {table: jobs.get(job, {}) for table, job in _JOBS.items()}
        if _JOBS["linktarget"] not in jobs:  # older dumps name the targets in pagelinks
            del needed["linktarget"]
        if not with_ids:
            del needed["page_props"]
        if waiting := [table for table, job in needed.items() if not _is_done(job)]:
            verb = "are" if len(waiting) > 1 else "is"
            raise _Unfinished(f"{', '.join(waiting)} {verb} not done")
        files = [file for job in needed.values() for file in job["files"].items()]
        return Dump(wiki, date, [_table(mirror, wiki, date, *file) for file in files], status)
    except (ValueError, LookupError, TypeError, AttributeError):
        raise _Unfinished(f"its {STATUS_FILE} cannot be read") from None


def _is_done(job: Any) -> bool:
    return job.get("status") == "done" and bool(job.get("files"))


def _table(mirror: Mirror, wiki: str, date: str, name: str, listed: Any) -> TableFile:
    folder = f"{mirror.url}/{wiki}/{date}"
    if not _FILE_NAME.fullmatch(name):
        raise InputError(
            f"{folder}/{STATUS_FILE} lists {name[:200]!r}, which is not the name of a table's "
            "file. Try another --mirror."
        )
    algorithm = next((kind for kind in _CHECKSUMS if listed.get(kind)), "")
    checksum = listed[algorithm].lower() if algorithm else ""
    size = listed["size"]
    if type(size) is not int or size <= 0:
        raise ValueError(size)
    if algorithm and not _CHECKSUMS[algorithm].fullmatch(checksum):
        raise ValueError(checksum)
    # The status file's own `url` is a path on Wikimedia's server, and could lead anywhere.
    return TableFile(wiki, date, name, f"{folder}/{name}", size, algorithm, checksum)


def _is_date(text: str) -> bool:
    try:
        return len(text) == 8 and datetime.strptime(text, "%Y%m%d").year >= _WIKIPEDIA_BEGAN
    except ValueError:
        return False

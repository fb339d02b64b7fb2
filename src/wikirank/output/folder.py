"""The output folder: claiming it, resuming in it, and publishing whole files."""

import json
import os
import re
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from wikirank.errors import UsageError, WikirankError
from wikirank.output.record import RunRecord, load_record
from wikirank.settings import EXPORTS
from wikirank.storage import is_remote, remote_store_for

#: The version of all that an unfinished run keeps: its state, its journal and its passes.
#: Earlier versions still resume.
WORK_VERSION = 2

#: In the work folder, once the mrjob runners have finished a job.
JOURNAL = "journal.json"
#: Among the results, under --keep-passes.
KEPT_PASSES = "passes"

_DEFAULT_PARENT = Path("wikirank-out")
#: What the work folder may hold if a run was killed before it first saved its state.
_BEFORE_THE_STATE = {"results", "lock", ".state.json.partial"}
# run.json comes last: a folder that has it is complete.
_RESULT_FILES = (
    *("ranks.tsv", "top.tsv", "blocks.tsv"),
    *(f"pages.{kind}" for kind in EXPORTS),
    *(KEPT_PASSES, "report.html", "run.json"),
)
#: In a stored identity, this matches any value.
_ANY = "*"
_WAITS_FOR_A_READER = (0.01, 0.03, 0.1, 0.3, 1, 3)


def write_whole(path: Path, text: str) -> None:
    """After a kill at any moment, the file is as it was or as it should be."""
    partial = path.with_name(f".{path.name}.partial")
    partial.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")
    _move(partial, path)


def _move(source: Path, target: Path) -> None:
    """Windows refuses while another program, such as a virus scanner, has either file open."""
    for seconds in _WAITS_FOR_A_READER if sys.platform == "win32" else ():
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(seconds)
    source.replace(target)


def take_lock(path: Path, folder: Path, held: ExitStack) -> None:
    """Keep other threads and processes out. The system frees the lock if this process dies."""
    import filelock  # takes about 15 ms, which commands that claim no folder are spared

    # The fallback is a marker file, which would outlive a killed run and block its --resume.
    lock = filelock.FileLock(path, blocking=False, fallback_to_soft=False)
    try:
        held.enter_context(lock)
    except filelock.Timeout:
        raise UsageError(f"Another wikirank is running in {folder}. Wait for it.") from None
    except OSError as error:
        if error.filename:
            raise
        # The file could be opened, but this file system has no locks. Run without.


class OutputFolder:
    """A run's folder. One run works in it at a time, and results appear in it only whole."""

    def __init__(self, output: str | None) -> None:
        #: Where the results are copied to at the end, if that is not on this machine.
        self.uri = output.rstrip("/") if output and is_remote(output) else None
        if self.uri:
            self.path = _DEFAULT_PARENT / re.sub(r"[^\w.-]+", "-", self.uri)
        else:
            local = os.path.expanduser((output or "").removeprefix("file://"))
            self.path = Path(local) if output else _new_name()
        self.work = self.path.absolute() / ".work"
        self.results = self.work / "results"
        self._state = self.work / "state.json"
        self._lock = ExitStack()
        self._began = time.perf_counter()
        self._earlier_seconds = 0.0
        self.started = datetime.now(UTC).isoformat(timespec="seconds")
        #: Under --wiki, the date of each wiki's dump. It is saved with the state.
        self.dates: dict[str, str] = {}

    def __str__(self) -> str:
        return self.uri or str(self.path)

    @property
    def seconds(self) -> float:
        return self._earlier_seconds + time.perf_counter() - self._began

    @property
    def can_resume(self) -> bool:
        return os.path.exists(self._state)

    @property
    def has_jobs(self) -> bool:
        return (self.work / JOURNAL).exists()

    def stored_dates(self) -> dict[str, str]:
        """The `dates` of an earlier attempt, finished or not."""
        if (self.path / "run.json").exists():
            wikis = load_record(self.path).wikis
            return {wiki["name"]: wiki["date"] for wiki in wikis if wiki["name"] and wiki["date"]}
        return dict(self._load_state().get("dates", {})) if self.can_resume else {}

    def stored_start(self) -> str | None:
        """When the run here began, finished or not. None if this is no run of wikirank."""
        with suppress(OSError, WikirankError):
            if (self.path / "run.json").exists():
                return load_record(self.path).started
            return str(self._load_state()["started"])
        return None

    def give_up(self) -> None:
        """Drop an unfinished run, unless it is still at work."""
        if self.can_resume and self.stored_start():
            take_lock(self.work / "lock", self.path, self._lock)
            self._remove_work()

    def finish_publishing(self) -> None:
        """For a run that was killed while it moved its results here, or while it tidied up."""
        is_complete = any((folder / "run.json").exists() for folder in (self.results, self.path))
        if is_complete and self._has_own_work() and self.stored_start():
            take_lock(self.work / "lock", self.path, self._lock)
            self.publish()

    def _has_own_work(self) -> bool:
        names = (path.name for path in self.work.rglob("*"))
        return self.can_resume or (self.work.is_dir() and _BEFORE_THE_STATE.issuperset(names))

    def check_free(self) -> None:
        """Refuse a folder that holds anything, before any work."""
        try:
            self._check_free()
        except OSError as error:
            raise UsageError(f"{self}: {error.strerror or error}. Check --output.") from None

    def _check_free(self) -> None:
        if (self.path / "run.json").exists():
            raise UsageError(
                f"{self.path} holds a finished run. Name another --output, or add --overwrite."
            )
        if self.can_resume:
            self._load_state()  # if that is damaged, --resume is no remedy
            raise UsageError(
                f"{self.path} holds an unfinished run. Add --resume, or name another --output."
            )
        if self.path.exists() and not self._is_empty():
            raise UsageError(f"{self.path} is not an empty folder. Name another --output.")
        if self.uri and remote_store_for(self.uri).find(self.uri):
            raise UsageError(f"{self.uri} is not empty. Name another --output.")

    def _is_empty(self) -> bool:
        """Empty, but perhaps for what Finder leaves, and a run before it has saved its state."""
        if not self.path.is_dir() or set(os.listdir(self.path)) - {".work", ".DS_Store"}:
            return False
        return {path.name for path in self.work.glob("*")} <= _BEFORE_THE_STATE

    def finished_run(self, identity: dict[str, str]) -> RunRecord | None:
        """For --resume: the record, if the run is done already."""
        if not (self.path / "run.json").exists():
            return None
        record = load_record(self.path)
        self._check_same(record.identity, identity)
        if self._has_own_work():  # it was interrupted while it tidied up
            self.publish()
        return record

    @contextmanager
    def claimed(self, identity: dict[str, str]) -> Iterator[None]:
        """Start a run here, or take up the one that was interrupted."""
        if not self.can_resume:
            self.check_free()
        self._made = [path for path in (self.path, *self.path.parents) if not path.exists()]
        try:
            self.results.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise UsageError(f"{self.path}: {error.strerror}. Name another --output.") from None
        with self._lock:
            take_lock(self.work / "lock", self.path, self._lock)
            if self.can_resume:
                state = self._load_state()
                self._check_same(state["identity"], identity)
                self.started, self._earlier_seconds = state["started"], state["seconds"]
            else:
                self.check_free()  # another run may have finished here meanwhile
            self._identity = identity
            self.save_state()
            try:
                yield
            finally:
                if self.can_resume:
                    with suppress(OSError):
                        self.save_state()

    def save_state(self) -> None:
        state = {"version": WORK_VERSION, "started": self.started, "seconds": self.seconds}
        state |= {"identity": self._identity, "dates": self.dates}
        write_whole(self._state, json.dumps(state))

    def allow_change(self, flag: str) -> None:
        """Let the next attempt correct a flag that this one failed on."""
        self._identity = self._identity | {flag: _ANY}

    def _load_state(self) -> dict[str, Any]:
        try:
            state = dict(json.loads(self._state.read_bytes()))
            if state["version"] <= WORK_VERSION:
                state["identity"] = dict(state["identity"])
                state["started"], state["seconds"] = str(state["started"]), float(state["seconds"])
        except (ValueError, KeyError, TypeError):
            raise UsageError(
                f"Cannot resume: {self._state} is damaged. Start again with a new --output."
            ) from None
        if state["version"] > WORK_VERSION:
            raise UsageError(f"A newer wikirank began {self.path}. Upgrade to resume it.")
        return state

    def publish(self) -> None:
        for name in _RESULT_FILES:
            if (self.results / name).exists():
                _move(self.results / name, self.path / name)
        if self.uri:
            paths = [self.path.absolute() / name for name in _RESULT_FILES]
            files = [str(path) for path in paths if path.is_file()]
            remote_store_for(self.uri).put(files, self.uri)
        self._remove_work()

    def abandon(self) -> None:
        """Leave nothing of a run that is not worth resuming."""
        self._remove_work()
        with suppress(OSError):
            for path in self._made:
                path.rmdir()

    def _remove_work(self) -> None:
        """Empty the folder under the lock, so that no other run takes up half of it.

        Windows and NFS keep the lock's file until it is released. Only then can the folder go,
        and `rmdir` leaves it alone if another run has begun in it meanwhile.
        """
        # First the journal, which vouches for the rest. Last the state, which shows whose it is.
        paths = [] if self.work.is_symlink() else [self.work / JOURNAL, *self.work.glob("*")]
        for path in paths:
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            elif path.name not in (self._state.name, "lock"):
                with suppress(OSError):
                    path.unlink()
        shutil.rmtree(self.work, ignore_errors=True)
        with suppress(OSError):
            self._lock.close()
            self.work.rmdir()

    def _check_same(self, then: dict[str, str], now: dict[str, str]) -> None:
        keys = sorted(then.keys() | now)
        if changed := [key for key in keys if then.get(key) not in (now.get(key), _ANY)]:
            raise UsageError(
                f"Cannot resume {self}: {' and '.join(changed)} changed since it began. "
                "Repeat the first command with --resume, or name another --output."
            )


def _new_name() -> Path:
    """The random part keeps apart the runs that start in one second."""
    return _DEFAULT_PARENT / f"{datetime.now():%Y%m%d-%H%M%S}-{os.urandom(2).hex()}"

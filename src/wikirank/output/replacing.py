"""--overwrite: a run works beside the finished one, and then the two folders change places."""

import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from wikirank.errors import InputError, UsageError
from wikirank.output.folder import KEPT_PASSES, OutputFolder, take_lock
from wikirank.output.record import RunRecord, load_record

#: For Linux's `renameat2`.
_FROM_HERE, _EXCHANGE = -100, 2
#: What --keep-passes writes for each job.
_KEPT_FILE = re.compile(r"[^/]+/((map|part)-\d{5,}|counters\.tsv|flags\.txt)|.*\.DS_Store")


@contextmanager
def folder_for(output: str | None, overwrite: bool, resume: bool) -> Iterator[OutputFolder]:
    """The folder that a run works in. Unless it resumes, that is free."""
    folder = OutputFolder(output)
    with ExitStack() as stack:
        if overwrite:
            if folder.uri:
                raise UsageError(f"{folder} cannot be replaced in one step. Name another --output.")
            target = Path(os.path.realpath(folder.path))
            stack.enter_context(_one_at_a_time(target))
            _clear_up(target)
            folder.finish_publishing()
            if (target / "run.json").exists():
                folder = _Replacement(folder.path, target)
            if not resume:  # so that a monthly job need not be tended after a failure
                folder.give_up()
        if not resume:
            folder.check_free()
        yield folder


@contextmanager
def _one_at_a_time(target: Path) -> Iterator[None]:
    """This lock lies outside both folders, so it holds while they change places."""
    with ExitStack() as held:
        if target.parent.is_dir():
            take_lock(_beside(target, "lock"), target, held)
            held.callback(_remove, _beside(target, "lock"))
        yield


def _clear_up(target: Path) -> None:
    """After a run that was killed. What is left in "new" may replace only an earlier run."""
    swap, old, new = (_beside(target, ending) for ending in ("swap", "old", "new"))
    shutil.rmtree(swap, ignore_errors=True)
    if swap.exists():
        raise UsageError(
            f"{swap} holds results that were replaced, and cannot be deleted. Do that."
        )
    if not target.exists() and (old / "run.json").exists():
        old.rename(target)  # it was killed between its two moves
    has_run = (target / "run.json").exists()
    if has_run:
        _discard(old, target)
    if not has_run or _began_later(target, new):
        _discard(new, target)


def _began_later(one: Path, other: Path) -> bool:
    start, other_start = (OutputFolder(str(path)).stored_start() for path in (one, other))
    return bool(start and other_start and start > other_start)


def _discard(path: Path, target: Path) -> None:
    """Delete a run's folder under a name that nothing resumes, in case only half of it goes."""
    if (path / "run.json").exists() or OutputFolder(str(path)).can_resume:
        shutil.rmtree(path.rename(_beside(target, "swap")))


def _remove(lock: Path) -> None:
    with suppress(OSError):  # Windows removes it only once it is released
        lock.unlink()


def _beside(target: Path, ending: str) -> Path:
    return target.parent / f".{target.name}.wikirank-{ending}"


class _Replacement(OutputFolder):
    """An ordinary, hidden folder until its run is complete."""

    def __init__(self, named: Path, target: Path) -> None:
        super().__init__(str(_beside(target, "new")))
        self._named, self._target = named, target
        self._check_replaceable()

    def __str__(self) -> str:
        return str(self._named)

    def give_up(self) -> None:
        _discard(self.path, self._target)

    def finished_run(self, identity: dict[str, str]) -> RunRecord | None:
        if (record := super().finished_run(identity)) and self.path != self._target:
            self._take_its_place()
        return record

    def publish(self) -> None:
        super().publish()
        self._take_its_place()

    def _check_replaceable(self) -> None:
        remedy = "Name another --output."
        try:
            settings = load_record(self._target).settings
        except InputError:
            raise UsageError(
                f"{self} is no run of wikirank, so it is not replaced. {remedy}"
            ) from None
        ours = {"ranks.tsv", "top.tsv", "report.html", "run.json", ".DS_Store"}
        ours |= {
            f"pages.{settings.get('export')}",
            *["blocks.tsv"] * (settings.get("method") != "simple"),
            *[KEPT_PASSES] * bool(settings.get("keep_passes")),
        }
        others = set(os.listdir(self._target)) - ours
        kept = self._target / KEPT_PASSES
        others |= {
            str(path.relative_to(self._target))
            for path in kept.rglob("*")
            if not (path.is_dir() or _KEPT_FILE.fullmatch(path.relative_to(kept).as_posix()))
        }
        if others:
            raise UsageError(
                f"{self} holds {min(others)}, which --overwrite would delete. Move that, or name "
                "another --output."
            )
        if os.path.ismount(self._target) or Path.cwd().is_relative_to(self._target):
            raise UsageError(
                f"{self} is the current folder or a mounted one, and cannot be moved. {remedy}"
            )

    def _take_its_place(self) -> None:
        self._check_replaceable()  # the run may have taken hours
        if _began_later(self._target, self.path):
            raise UsageError(
                f"{self} holds a later run, by the clock, so it is not replaced. To keep this "
                f"one's results, move them out of {self.path}."
            )
        shutil.copymode(self._target, self.path)
        # The earlier results must never lie in "new", where --resume looks for the new ones.
        self.path.rename(old := _beside(self._target, "swap"))
        if not _exchanged(old, self._target):
            old.rename(self.path)
            shutil.rmtree(old := _beside(self._target, "old"), ignore_errors=True)
            self._target.rename(old)
            try:
                self.path.rename(self._target)
            finally:
                if not self._target.exists():
                    old.rename(self._target)
        self.path = self._target
        with suppress(OSError):
            (old / "run.json").unlink()  # first, so that what a kill leaves is not put back
        shutil.rmtree(old, ignore_errors=True)


def _exchanged(first: Path, second: Path) -> bool:
    """Swap two folders in one step, where the system and the file system can."""
    if sys.platform == "linux":
        import ctypes

        with suppress(AttributeError):
            rename = ctypes.CDLL(None).renameat2
            return not rename(_FROM_HERE, bytes(first), _FROM_HERE, bytes(second), _EXCHANGE)
    return False

"""Files on HDFS, through the `hadoop fs` command. Each call starts a JVM, so calls are few."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

from wikirank.errors import UsageError
from wikirank.storage import File
from wikirank.storage.read_ahead import ReadAhead
from wikirank.storage.streams import Blocks, blocks_of, stream_of

_LISTED_FILE = re.compile(r"-\S+ +\S+ +\S+ +.*? (\d+) (\d{4}-\d\d-\d\d \d\d:\d\d) (.+)")
_FILES_A_CALL = 500


def find_hadoop() -> list[str]:
    """The `hadoop` command, looked for where mrjob looks, and where YARN tells its tasks."""
    names = ("HADOOP_PREFIX", "HADOOP_HOME", "HADOOP_INSTALL", "HADOOP_COMMON_HOME")
    homes = filter(None, map(os.environ.get, names))
    for folder in [*(os.path.join(home, "bin") for home in homes), None]:
        if found := shutil.which("hadoop", path=folder):
            return [found]
    raise UsageError(
        "There is no `hadoop` command on PATH or under HADOOP_HOME. Set one of them, "
        "or start a cluster on this machine: scripts/with-hadoop COMMAND."
    )


def path_of(uri: str) -> str:
    """The path alone. Hadoop spells one file `hdfs:/a`, `hdfs:///a` and `hdfs://host:port/a`."""
    return re.sub(r"^\w+:(//[^/]*)?", "", uri)


class HdfsStore:
    """HDFS, or whatever else this Hadoop can open: on an EMR node, S3."""

    def __init__(
        self,
        hadoop: Sequence[str] | None = None,
        options: Sequence[str] = (),
        environment: Mapping[str, str] | None = None,
    ) -> None:
        self._fs = [*(hadoop or find_hadoop()), "fs", *options]
        self._environment = environment
        self._made: set[str] = set()
        self._ahead = ReadAhead(self.open_all, self._tail)

    def __getstate__(self) -> dict[str, Any]:
        """Worker processes are handed files with their store, but not what it has read ahead."""
        return {name: value for name, value in vars(self).items() if name != "_ahead"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _ahead=ReadAhead(self.open_all, self._tail))

    def find(self, pattern: str) -> list[File]:
        try:
            listing = self._call("-ls", "-R", pattern).decode()
        except FileNotFoundError:
            return []
        root = path_of(pattern).rstrip("/")
        host = pattern.removesuffix(path_of(pattern))
        files = []
        for match in filter(None, map(_LISTED_FILE.fullmatch, listing.splitlines())):
            path = path_of(match[3])
            below = "/".join(path.split("/")[root.count("/") + 1 :])
            files.append(File(host + path, int(match[1]), match[2], self, below))
        files.sort(key=lambda file: file.name)
        self._ahead.expect(files)
        return files

    def checksums(self, pattern: str) -> dict[str, str]:
        """HDFS's own, by file name. It keeps them, so no data is read."""
        try:
            lines = self._call("-checksum", pattern).decode().splitlines()
        except FileNotFoundError:
            return {}
        rows = (line.split("\t") for line in lines if "\t" in line)
        return {path.rpartition("/")[2]: " ".join(rest).strip() for path, *rest in rows}

    def open(self, name: str) -> BinaryIO:
        return self._ahead.open(name)

    def open_all(self, names: Sequence[str]) -> BinaryIO:
        """The files as one stream, at the cost of one JVM."""
        return self.open_glob(*map(_literal, names))

    def open_glob(self, *patterns: str) -> BinaryIO:
        """All matching files as one stream, at the cost of one JVM."""
        return stream_of(self._output("-cat", *patterns))

    def tail(self, name: str) -> bytes:
        return self._ahead.tail(name)

    def put(self, paths: Sequence[str], folder: str) -> None:
        if folder not in self._made:
            self._call("-mkdir", "-p", folder)
            self._made.add(folder)
        # `-put` reads local names as URIs.
        uris = [Path(path).absolute().as_uri() for path in paths]
        for start in range(0, len(uris), _FILES_A_CALL):
            self._call("-put", "-f", *uris[start : start + _FILES_A_CALL], folder)

    @contextmanager
    def create(self, name: str) -> Iterator[BinaryIO]:
        """A file to write, which gets its name only once it is whole."""
        # An upload to S3 is whole or absent, and renaming it there would copy it.
        direct = ["-d"] if name.startswith("s3") else []
        with tempfile.TemporaryFile() as errors:
            command = [*self._fs, "-put", "-f", *direct, "-", name]
            process: Any = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=errors, stderr=errors, env=self._environment
            )
            try:
                yield process.stdin
            except BrokenPipeError:
                pass  # the command has failed, and says why
            except BaseException:
                process.kill()
                raise
            finally:
                with suppress(BrokenPipeError):
                    process.stdin.close()
                process.wait()
            if process.returncode:
                errors.seek(0)
                raise _failure(errors.read())

    def remove(self, names: Sequence[str]) -> None:
        self._call("-rm", "-R", "-f", "-skipTrash", *names)

    def _tail(self, name: str) -> bytes:
        """`-tail` takes one file, and no glob."""
        return self._call("-tail", name)

    def _call(self, *args: str) -> bytes:
        return b"".join(self._output(*args))

    def _output(self, *args: str) -> Blocks:
        """What a command prints, as it comes. If the command fails, so does the last read."""
        with (
            tempfile.TemporaryFile() as errors,
            subprocess.Popen(
                [*self._fs, *args],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=errors,
                env=self._environment,
            ) as process,
        ):
            try:
                yield b""
                yield from blocks_of(process.stdout)
                if process.wait():
                    errors.seek(0)
                    raise _failure(errors.read())
            finally:
                process.kill()


def _literal(name: str) -> str:
    return re.sub(r"[\\*?\[\]{}]", r"\\\g<0>", name)


def _failure(stderr: bytes) -> OSError:
    lines = stderr.decode(errors="replace").strip().splitlines() or ["no message"]
    # The shell's own complaint starts with the command's name. Log lines may follow it.
    cause = ([line for line in lines if re.match(r"-?[a-z]+: ", line)] or lines)[-1]
    kind = FileNotFoundError if "No such file" in cause else OSError
    return kind(f"hadoop fs: {cause}")

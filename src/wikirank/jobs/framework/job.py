"""What all jobs share: how they are launched, and how their counters get to the driver."""

import json
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mrjob.job import MRJob
from mrjob.util import to_lines

from wikirank.errors import InputError, WikirankError
from wikirank.jobs.framework.counters import COUNTS, SKIPPED, SUMMARY
from wikirank.jobs.framework.protocols import FieldsProtocol
from wikirank.readers.records import BadRecord, Tally

if TYPE_CHECKING:
    from wikirank.readers.source import Source

#: mrjob lets a job launch itself. This module does that, and is named so that no task loads it.
_LAUNCHER = "wikirank.runners.mapreduce.launch"
_TAB = ord("\t")
_SWITCHES = {
    "--summary": "also write the counters at the end of each part file, for when logs are late",
    "--wiki-rules": "follow redirects, and drop the links that reach no article",
    "--weighted": "links have weights",
    "--ids": "keep page and Wikidata ids",
    "--by-wikidata": "the pages are Wikidata's items",
    "--started": "the input includes the ranks of --start",
}


class Job(MRJob):
    """A job of one step. A line that starts with a tab is a note to the driver, not a record."""

    INPUT_PROTOCOL: type = FieldsProtocol
    INTERNAL_PROTOCOL: type = FieldsProtocol
    OUTPUT_PROTOCOL: type = FieldsProtocol
    #: The job's flags that take no value, from `_SWITCHES`.
    SWITCHES: tuple[str, ...] = ()
    #: What a reducer adds up in `counts`. Each is reported at its end, even as 0.
    COUNTERS: tuple[str, ...] = ()

    #: For inline and local: the dumps to read, in place of the input paths.
    sources: Sequence["Source"] = ()
    #: The path or URI of the archive that tasks run. One is made if none is given.
    bundle: str | None = None
    #: In a mapper: the file being read.
    input_file = os.environ.get("mapreduce_map_input_file", "")  # noqa: SIM112
    #: Which of the job's mappers or reducers this is, from 0. Reducer 3 writes part-00003.
    task_number: int | str | None = os.environ.get("mapreduce_task_partition")  # noqa: SIM112

    def configure_args(self) -> None:
        super().configure_args()
        for flag in ("--summary", *self.SWITCHES):
            self.add_passthru_arg(flag, action="store_true", help=_SWITCHES[flag])

    # Counters

    def count(self, name: str, amount: int) -> None:
        """Add to a counter. Call it once a task, even with 0: a missing counter is an error."""
        self.increment_counter(COUNTS, name, amount)

    def increment_counter(self, group: str, counter: str, amount: int = 1) -> None:
        super().increment_counter(group, counter, amount)
        self._summary[f"{group}\t{counter}"] += amount

    # Running a task

    def own_number(self) -> int:
        if self.task_number is None:
            raise LookupError("the task's environment has no mapreduce_task_partition")
        return int(self.task_number)

    def __init__(self, args: Sequence[str] | None = None) -> None:
        super().__init__(args)
        self.local_flags: list[str] = []
        self._reset()

    def _reset(self) -> None:
        self._summary: Counter[str] = Counter()
        #: What this task passed over, by reason.
        self.skipped = Tally()
        self.counts = dict.fromkeys(self.COUNTERS, 0)

    def run_mapper(self, step_num: int = 0) -> None:
        self._run_task("mapper", self.map_pairs)

    def run_reducer(self, step_num: int = 0) -> None:
        self._run_task("reducer", self.reduce_pairs)

    def _run_task(self, kind: str, process: Callable[[Any], Iterator[tuple[Any, Any]]]) -> None:
        """As mrjob's, which spends more time on finding its streams than on writing a record."""
        self._reset()
        read, encode = self.pick_protocols(0, kind)
        write = self.stdout.write
        records = self.mapper_records(read) if kind == "mapper" else self._records(read, True)
        for key, value in process(records):
            write(encode(key, value) + b"\n")
        if kind == "reducer":
            for name in self.COUNTERS:
                self.count(name, self.counts[name])
        for reason, amount in (+self.skipped).items():
            self.increment_counter(SKIPPED, reason, amount)
        if self.options.summary:
            # A mapper's summary is shuffled to a reducer, which adds it to its own.
            write(SUMMARY + json.dumps(self._summary).encode() + b"\n")
        self.stdout.flush()

    def input_lines(self) -> Iterable[bytes]:
        lines: Iterable[bytes] = self._read_input() if self.options.args else self.stdin
        return lines

    def mapper_records(self, read: Callable[[bytes], Any]) -> Iterator[Any]:
        return self._records(read, False)

    def _records(self, read: Callable[[bytes], Any], add_summaries: bool) -> Iterator[Any]:
        for line in self.input_lines():
            if line[0] != _TAB:
                yield read(line.rstrip(b"\r\n"))
            elif add_summaries:
                self._summary.update(json.loads(line.removeprefix(SUMMARY)))

    # Launching

    @classmethod
    def run(cls) -> None:
        """Run the job by itself, with mrjob's usual flags."""
        try:
            cls().execute()
        except BadRecord as error:
            _exit(error.problem, InputError.exit_status)
        except (WikirankError, OSError) as error:
            _exit(str(error), getattr(error, "exit_status", InputError.exit_status))
        except KeyboardInterrupt:
            sys.exit(130)

    def make_runner(self) -> Any:
        return import_module(_LAUNCHER).make_runner(self)

    def parse_output(self, chunks: Iterator[bytes]) -> Iterator[Any]:
        """mrjob leaves the line end on here, though tasks never see it."""
        read = self.output_protocol().read
        return (read(line.rstrip(b"\n")) for line in to_lines(chunks) if line[0] != _TAB)

    def use_local_file(self, flag: str, path: str) -> None:
        """For inline and local, whose tasks can read it in place. mrjob cuts a path at a "#"."""
        setattr(self.options, flag.removeprefix("--"), path)
        self.local_flags.append(f"{flag}={path}")


def _exit(message: str, status: int) -> None:
    print(f"{Path(sys.argv[0]).name}: {message}", file=sys.stderr)
    sys.exit(status)

"""What the chain asks of a method, and what the simple and the blocked methods share."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from io import BytesIO

from wikirank.errors import unknown_pages
from wikirank.jobs.framework import counters
from wikirank.jobs.framework.dumps import split_flags
from wikirank.jobs.framework.job import Job
from wikirank.output.folder import write_whole
from wikirank.ranking.totals import Plan
from wikirank.readers.lists import links
from wikirank.readers.source import Source
from wikirank.runners.mapreduce.chain.journal import Journal
from wikirank.runners.mapreduce.engine import JobResult, Step, step_reading
from wikirank.runners.request import NO_START, Request
from wikirank.storage import LocalStore

#: Ends the name of a job that runs again once the blocks are chosen. What it skips counts then.
DRAFT = "-draft"

#: The driver goes through this much itself in less time than a cluster takes to start a job.
SMALL_BYTES = 8 << 20

#: Release 0.2.0 counted a smaller sum of first ranks too roughly to divide by it.
_LEAST_ROUGH_MASS = 1e-8

Lines = Callable[[], Iterable[bytes]]


@dataclass(frozen=True)
class RankedPages:
    """Where the results are, once the last job is done."""

    #: As `jobs.simple.rows.DegreesJob` writes them.
    rows: Lines
    #: The top-k job's output, if there is one.
    top: Lines | None = None


class Method:
    """The jobs before, of and after a pass. A subclass's constructor runs those before."""

    #: The graph's pages, links and dangling pages.
    counts: counters.Counters
    #: What the first pass starts from.
    first: JobResult
    dangling_mass: float
    #: Output that every pass needs.
    kept: Sequence[JobResult] = ()
    blocks: int | None = None
    inner_links: int | None = None
    driver_seconds = 0.0

    def __init__(self, request: Request, journal: Journal) -> None:
        self.request, self.settings, self.journal = request, request.settings, journal
        self.warnings: list[str] = []
        #: The flag that personalises a job.
        self.teleport = {"--teleport": request.work / "teleport.json"} if request.teleport else {}

    def pass_step(self, name: str, last: JobResult, plan: Plan) -> tuple[JobResult, Step]:
        """The job whose output the pass reads, and its step, less the flags of every pass."""
        raise NotImplementedError

    def ranked_pages(self, last: JobResult, scale: float) -> RankedPages:
        raise NotImplementedError

    def output_of(self, jobs: Sequence[JobResult], step: Step, description: str) -> Lines:
        """Run a step that picks what the driver needs out of the graph, unless that is small."""
        if step.input_bytes <= SMALL_BYTES:
            lines = (line for job in jobs for line in self.journal.lines(job))
            return lambda: _run_here(step, lines)
        runs = f"once, if the graph takes more than {SMALL_BYTES >> 20} MiB"
        done = self.journal.run(replace(step, runs=runs), description)
        return lambda: self.journal.lines(done)

    def check_personalized(self, pages: JobResult, finder: type[Job]) -> None:
        """Write the file that `teleport` names, and make sure that its pages exist."""
        journal, chances = self.journal, self.request.teleport
        if not chances or journal.has_value("teleport"):
            return
        path = self.teleport["--teleport"]
        journal.value("teleport file", lambda: write_whole(path, json.dumps(chances)))

        def find(name: str, *flags: str) -> Lines:
            step = step_reading([pages], name, finder, flags=flags, files=self.teleport)
            return self.output_of([pages], step, "Looking for the personalised pages")

        def nearest(missing: str) -> Iterator[str]:
            yield from _names(find("find-similar", f"--like={list(chances).index(missing)}"))

        def check() -> None:
            found = set(_names(lines))
            if missing := [name for name in chances if name not in found]:
                raise unknown_pages("--personalize", missing, nearest(missing[0]))

        lines = find("find-pages")
        journal.value("teleport", check)

    def read_start(self, job: type[Job], *flags: str) -> list[JobResult]:
        """The job that read the file of --start, if there is one."""
        if self.request.start is None:
            return []
        files = LocalStore().find(str(self.request.start))
        sources = [Source(file, links.LAYOUT, text_bytes=file.size) for file in files]
        size = sum(source.text_bytes for source in sources)
        flags = (*split_flags("links"), *flags)
        step = Step(name="read-start", job=job, flags=flags, sources=sources, input_bytes=size)
        return [self.journal.run(step, "Reading the ranks to start from")]

    def start_total(self, matched: counters.Counters, pages: int) -> float | None:
        """The sum of the listed ranks, and of 1/N for each other page. None: start from 1/N."""
        listed, least = matched.exact(counters.MATCHED_MASS), 0.0
        if counters.ROUGH_MATCHED_MASS in matched.counts:
            listed, least = matched.mass(counters.ROUGH_MATCHED_MASS), _LEAST_ROUGH_MASS
        total = listed + (pages - matched[counters.MATCHED_PAGES]) / pages
        if matched[counters.MATCHED_PAGES] and total > least:
            return total
        self.warnings.append(NO_START)
        return None


def _names(lines: Lines) -> Iterator[str]:
    return (line.partition(b"\t")[0].decode() for line in lines() if not line.startswith(b"\t"))


def _run_here(step: Step, lines: Iterable[bytes]) -> list[bytes]:
    """The output of the step as one mapper and one reducer, in this process."""
    job = step.job(list(step.flags))
    for flag, path in step.files.items():
        job.use_local_file(flag, str(path))
    mapped, reduced = BytesIO(), BytesIO()
    job.sandbox(lines, mapped).run_mapper()
    mapped.seek(0)
    job.sandbox(iter(sorted(mapped)), reduced).run_reducer()
    reduced.seek(0)
    return reduced.readlines()

"""The jobs of `jobs.tables`, in their order: from any input to links between numbered pages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from wikirank.errors import InputError
from wikirank.jobs.blocked.version_1 import ReadGraphJob
from wikirank.jobs.framework import counters
from wikirank.jobs.tables.job import BATCH_LOW_BITS, ID_LOW_BITS
from wikirank.jobs.tables.joining import JoinLinksJob
from wikirank.jobs.tables.merging import MergeToGraphJob, MergeToTablesJob
from wikirank.jobs.tables.numbering import NumberPagesJob
from wikirank.jobs.tables.reading import ReadPagesJob
from wikirank.jobs.tables.sql import ReadTablesJob
from wikirank.jobs.tables.titles import FollowRedirectsJob, MatchTitlesJob
from wikirank.runners.mapreduce.chain.journal import Journal
from wikirank.runners.mapreduce.chain.preprocessing import ROUNDS, graph_layouts, read_input
from wikirank.runners.mapreduce.engine import JobResult, step_reading
from wikirank.runners.request import Request

#: There is a bucket for so much of the input's text. It holds a few million links at most.
BUCKET_BYTES = 64 << 20
#: A smaller input gets smaller buckets, so that it still fills a cluster of this many tasks.
_SPREAD, _LEAST_BUCKET_BYTES = 32, 8 << 20
#: A byte of tables makes as much work as about this many bytes of lines.
UNPACKED = 8


@dataclass(frozen=True)
class Handles:
    """A graph whose links are between handles."""

    #: Its output opens with a SAMPLE of the names, and holds the READ_LINKS.
    read: JobResult
    #: These say which name each handle stands for.
    names: Sequence[JobResult]
    #: The handles are the ids of tables, so a link's two are in different buckets.
    are_ids: bool
    #: Under wiki rules: the job that has the WRITTEN titles.
    titles: JobResult | None = None


class TableJobs:
    """Runs the jobs, and tells each how the rows were dealt into buckets."""

    def __init__(self, request: Request, journal: Journal) -> None:
        self._request, self._journal, self._inputs = request, journal, request.inputs
        self._merging = request.settings.by_wikidata
        size = self._inputs.text_bytes
        spread = min(_SPREAD, size // _LEAST_BUCKET_BYTES)
        self.buckets = max(1, spread, math.ceil(size / BUCKET_BYTES))
        #: All that have run.
        self.jobs: list[JobResult] = []

    def handles(self) -> Handles:
        """Read the input, apply the wiki rules to its titles, and merge the wikis."""
        found = self._read()
        if not self._merging:
            return found
        merged = self._merge(found, MergeToTablesJob)
        return Handles(merged, [merged], are_ids=True)

    def handles_of_graph(self, graph: JobResult) -> Handles:
        """The same, from the preprocess job's output."""
        files = graph_layouts(self._request.work)
        read = self._run([graph], "read", ReadGraphJob, "Reading the graph", False, files=files)
        self.buckets = read.counters[counters.BUCKETS]
        self.jobs.append(graph)
        return Handles(read, [read], are_ids=False)

    def merged_graph(self) -> JobResult:
        """Under --by-wikidata, the graph for the simple method."""
        graph = self._merge(self._read(), MergeToGraphJob)
        self._journal.retire(*self.jobs[:-1])
        return graph

    def number(
        self, graph: Handles, ranges: Path, start: Sequence[JobResult], suffix: str = ""
    ) -> JobResult:
        jobs, name = [*graph.names, *start], f"number-pages{suffix}"
        more = {"flags": _flags(started=bool(start)), "files": {"--ranges": ranges}}
        return self._run(jobs, name, NumberPagesJob, "Numbering the pages", graph.are_ids, **more)

    def join(self, graph: Handles, pages: Sequence[JobResult], suffix: str = "") -> JobResult:
        """The links between `pages`. If those are numbered, the first job has their STRETCHES."""
        titles = [graph.titles] if graph.titles else []
        by_wikidata = self._merging and bool(titles)

        def run(jobs: list[JobResult], name: str, ends: str) -> JobResult:
            flags = [f"--ends={ends}", *_flags(wiki_rules=bool(titles), by_wikidata=by_wikidata)]
            doing = "Joining the links with the pages"
            return self._run(jobs, name + suffix, JoinLinksJob, doing, graph.are_ids, flags=flags)

        if not graph.are_ids:
            return run([graph.read, *pages, *titles], "join", "both")
        half = run([graph.read, *pages], "join-sources", "sources")
        return run([half, *pages, *titles], "join-targets", "targets")

    def _read(self) -> Handles:
        inputs, is_wiki = self._inputs, self._inputs.rules == "wiki"
        are_ids = inputs.format == "sql"
        flags = self._bucket_flags(are_ids) + _flags(
            wiki_rules=is_wiki,
            weighted=inputs.weighted and not is_wiki,
            ids=is_wiki and bool(self._merging or self._request.settings.export),
            by_wikidata=self._merging,
        )
        job = ReadTablesJob if are_ids else ReadPagesJob
        read = read_input(inputs, self._journal, "read", job, flags)
        if not read.counters[counters.READ_NAMES]:
            raise inputs.without_pages()
        self.jobs.append(read)
        self.buckets = read.counters[counters.BUCKETS]
        if not is_wiki:
            return Handles(read, [read], are_ids)
        rounds = self._follow_titles(read, are_ids)
        return Handles(read, rounds, are_ids, titles=rounds[0])

    def _follow_titles(self, read: JobResult, are_ids: bool) -> list[JobResult]:
        flags = _flags(by_wikidata=self._merging)
        doing = "Matching the titles"
        rounds = [self._run([read], "match-titles", MatchTitlesJob, doing, are_ids, flags=flags)]
        if not rounds[0].counters[counters.PAGES]:
            raise _without_items() if self._merging else self._inputs.without_pages()
        while rounds[-1].counters[counters.OPEN_REDIRECTS]:
            name, doing = f"follow-{len(rounds)}", "Following redirects"
            more = {"flags": [*flags, f"--round={len(rounds)}"], "runs": ROUNDS}
            rounds.append(self._run(rounds, name, FollowRedirectsJob, doing, are_ids, **more))
            if not rounds[-1].counters[counters.NEWLY_SETTLED]:
                break
        return rounds

    def _merge(self, wikis: Handles, job: type) -> JobResult:
        jobs = [self.join(wikis, wikis.names, "-by-wiki"), wikis.names[0]]
        flags = _flags(weighted=self._inputs.weighted)
        return self._run(jobs, "merge", job, "Merging by Wikidata id", True, flags=flags)

    def _run(
        self, jobs: list[JobResult], name: str, job: type, doing: str, are_ids: bool, **more: Any
    ) -> JobResult:
        distinct = {done.output: done for done in jobs}
        step = step_reading(list(distinct.values()), name, job, **more)
        flags = [*self._bucket_flags(are_ids), *step.flags]
        step = replace(step, flags=flags, input_bytes=step.input_bytes * UNPACKED)
        self.jobs.append(self._journal.run(step, doing))
        return self.jobs[-1]

    def _bucket_flags(self, are_ids: bool) -> list[str]:
        bits = ID_LOW_BITS if are_ids else BATCH_LOW_BITS
        return [f"--buckets={self.buckets}", f"--low-bits={bits}"]


def _flags(**switches: bool) -> list[str]:
    return ["--" + name.replace("_", "-") for name, is_on in switches.items() if is_on]


def _without_items() -> InputError:
    remedy = "Check the page_props table, or leave it out."
    return InputError(f"--by-wikidata: no page has a Wikidata id. {remedy}")

"""The simple method's jobs from the input to the graph: one, or under wiki rules several."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from wikirank.jobs.framework.counters import NEWLY_SETTLED, OPEN_REDIRECTS
from wikirank.jobs.framework.dumps import LINKS_EVERYWHERE, split_flags, write_layouts
from wikirank.jobs.framework.job import Job
from wikirank.jobs.preprocess import PreprocessJob
from wikirank.jobs.simple.rows import KeepIdsJob
from wikirank.jobs.simple.weighted import WeightedPreprocessJob
from wikirank.jobs.wiki import sql, titles
from wikirank.readers.inputs import Inputs
from wikirank.runners.mapreduce.chain.journal import Journal
from wikirank.runners.mapreduce.engine import JobResult, Step, step_reading
from wikirank.runners.request import Request

ROUNDS = "until no redirect can be followed further; perhaps never"


def run(request: Request, journal: Journal) -> tuple[JobResult, list[JobResult]]:
    """The graph, and the job that holds its pages' ids, if an export needs them."""
    if request.inputs.rules == "wiki":
        return _apply_wiki_rules(request, journal)
    job = WeightedPreprocessJob if request.inputs.weighted else PreprocessJob
    return read_input(request.inputs, journal, "preprocess", job), []


def read_input(
    inputs: Inputs, journal: Journal, name: str, job: type[Job], flags: Sequence[str] = ()
) -> JobResult:
    """Run the job whose mappers read the dumps."""
    flags, size = [*split_flags(inputs.format), *flags], inputs.text_bytes
    step = Step(name=name, job=job, flags=flags, sources=inputs.sources, input_bytes=size)
    done = journal.run(step, "Reading the input")
    inputs.check_whole(done.counters.skipped)
    return _not_empty(inputs, done)


def graph_layouts(work: Path) -> dict[str, Path]:
    """The flag for a `DumpJob` that reads an earlier job's output."""
    return {"--layouts": Path(write_layouts(LINKS_EVERYWHERE, work, "links.json"))}


def _apply_wiki_rules(request: Request, journal: Journal) -> tuple[JobResult, list[JobResult]]:
    inputs, ids = request.inputs, ["--ids"] if request.settings.export else []

    def follow(jobs: list[JobResult], name: str, job: type, doing: str, **more: Any) -> JobResult:
        return _not_empty(inputs, journal.run(step_reading(jobs, name, job, **more), doing))

    if inputs.format == "sql":
        first = read_input(inputs, journal, "link-targets", sql.LinkTargetsJob)
        read = follow([first], "pages", sql.PagesJob, "Joining the tables", flags=ids)
    else:
        first = read = read_input(inputs, journal, "titles", titles.TitlesJob, ids)
    # The rows of SQL were joined by id, so no reducer has seen all of a title's records yet.
    # A stored run of an earlier release has counted its redirects already, and goes on without.
    settled = read
    if inputs.format == "sql" and OPEN_REDIRECTS not in read.counters.counts:
        settled = follow([read], "settle-titles", sql.SettleTitlesJob, "Settling the titles")
    rounds: list[JobResult] = []
    leads = settled
    while leads.counters[OPEN_REDIRECTS]:
        name = f"redirects-{len(rounds) + 1}"
        leads = follow([leads], name, titles.RedirectsJob, "Following redirects", runs=ROUNDS)
        rounds.append(leads)
        if not leads.counters[NEWLY_SETTLED]:
            break
    links = follow([read, *rounds[-1:]], "links", titles.ResolveLinksJob, "Resolving links")
    layouts = graph_layouts(request.work)
    graph = follow([links], "preprocess", PreprocessJob, "Building the graph", files=layouts)
    kept = keep_ids(request, journal, read)
    journal.retire(first, read, settled, *rounds, links)
    return graph, kept


def keep_ids(request: Request, journal: Journal, noted: JobResult) -> list[JobResult]:
    if not request.settings.export:
        return []
    return [journal.run(step_reading([noted], "ids", KeepIdsJob), "Keeping the pages' ids")]


def _not_empty(inputs: Inputs, done: JobResult) -> JobResult:
    """A Hadoop reducer that gets no input reports no counters, so the bytes must tell."""
    if done.cost.output_bytes == 0:
        raise inputs.without_pages()
    return done

"""A run's tables as Markdown, to hand in: every row, with exact bytes and ranks."""

import sys
from collections.abc import Iterator
from pathlib import Path

from wikirank.output import wording
from wikirank.output.record import Cost, RunRecord
from wikirank.output.topic import Topic, as_markdown
from wikirank.output.wording import counted, duration
from wikirank.report import page, page_passes, page_ranks, topics

_EVERY_ROW = sys.maxsize
_BLOCK_HEADERS = (
    "block",
    "pages",
    "best page",
    "rank",
    "first page",
    "rank",
    "second page",
    "rank",
)


def render(record: RunRecord, folder: Path) -> str:
    sentences = [
        f"{counted(record.pages, 'page')} ({record.dangling:,} dangling) and "
        f"{counted(record.links, 'link')}, with the {wording.how_run(record)} and a damping of "
        f"{record.settings['damping']}. After {counted(len(record.passes), 'pass')} the error "
        f"bound is {wording.scientific(record.error_bound)} (L1).",
        *([wording.bill_line(record.cluster)] if record.cluster else []),
        *(f"Warning: {warning}" for warning in record.warnings),
        *(f"Note: {note}" for note in record.notes if note not in record.warnings),
    ]
    heading = f"# PageRank of {as_markdown(page.subject(record))}{page.changes_of(record)}"
    blocks = [heading, *map(as_markdown, sentences)]
    blocks += [topic.markdown for topic in _topics(record, folder) if topic]
    return "\n\n".join(blocks) + "\n"


def _topics(record: RunRecord, folder: Path) -> Iterator[Topic | None]:
    phases = [(wording.PHASE_NAMES.get(name, name), cost) for name, cost in record.phases.items()]
    whole = f"The whole run took {duration(record.seconds)}."
    yield _costs("Phases", whole, "phase", list(phases))
    if record.bytes_source:
        # A record of release 0.2.0 or of MPI has no jobs.
        jobs: list[tuple[str, Cost]] = [(job.name, job) for job in record.jobs]
        jobs = jobs or [(f"pass-{done.number:03d}", done) for done in record.passes]
        yield _costs("Bytes by job", page_passes.about_bytes(record), "job", jobs)
    columns = page_passes.COLUMNS.items()
    exact = {"dangling_mass": ("dangling mass", "{:.12g}".format)}
    exact |= {"residual": ("residual", "{:.6g}".format), "sweeps": ("sweeps", "{:.2f}".format)}
    shown = {field: column for field, column in columns if field not in topics.BYTE_FIGURES}
    yield topics.passes(record, shown | exact)
    yield topics.watched(record, repr, _EVERY_ROW)
    yield topics.counters(record, _EVERY_ROW)
    if record.in_block_share is not None and (rows := page_ranks.block_rows(folder)):
        sentence = f"{record.in_block_share:.1%} of the links stay inside one."
        yield Topic("Blocks", sentence, _BLOCK_HEADERS, rows, text=(2, 4, 6))
    best = [[str(place), top.name, repr(top.rank)] for place, top in enumerate(record.top, 1)]
    yield Topic(
        "Top pages", "Best first, ties by name.", ["place", "page", "rank"], best, text=(1,)
    )
    if skipped := [[reason, f"{count:,}"] for reason, count in record.skipped.items()]:
        yield Topic("Skipped", "What was not counted, by reason.", ["reason", "count"], skipped)


def _costs(title: str, sentence: str, kind: str, costs: list[tuple[str, Cost]]) -> Topic:
    figures = {field: f"{label} bytes" for field, label in topics.BYTE_FIGURES.items()}
    if kind == "job":
        figures |= {"mappers": "mappers", "reducers": "reducers"}
    known = [field for field in figures if any(getattr(cost, field) for _, cost in costs)]
    rows = []
    for name, cost in costs:
        counts = (getattr(cost, field) for field in known)
        cells = ("-" if count is None else f"{count:,}" for count in counts)
        rows.append([name, duration(cost.seconds), *cells])
    return Topic(title, sentence, [kind, "time", *(figures[field] for field in known)], rows)

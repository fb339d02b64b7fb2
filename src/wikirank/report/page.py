"""report.html: one page that needs no script, no network and no other file."""

from itertools import islice
from pathlib import Path
from typing import Any

from wikirank.output.record import RunRecord
from wikirank.output.wording import bill_line, counted, duration, how_run, scientific, size
from wikirank.report import articles, page_passes, page_ranks
from wikirank.report.markup import Html, document, name, note, section, table, tag, warning
from wikirank.settings import flag

_MOST_INPUTS = 12
_MOST_VALUES = 10

_STOPS = {
    "iterations": "It ran a fixed number of passes.",
    "tolerance": "It stopped on reaching the tolerance.",
    "residual": "It stopped on reaching the residual.",
}
_SHORT_OF_THE_GOAL = {
    "cap": "The cap on passes came before the goal. Raise --iterations, or leave it out.",
    "rounding": "Rounding keeps the error bound above the goal. Ask for a larger --tolerance.",
}


def render(record: RunRecord, folder: Path) -> str:
    """Every run waits for this, so it reads no file that grows with the pages."""
    ranked, changes = subject(record), changes_of(record)
    notes = [text for text in record.notes if text not in record.warnings]
    if record.stopped_by in _SHORT_OF_THE_GOAL:
        notes.insert(0, _SHORT_OF_THE_GOAL[record.stopped_by])
    notes += [bill_line(record.cluster)] if record.cluster else []
    stop = _STOPS.get(record.stopped_by, "")
    header = [
        tag("h1", "PageRank of ", name(ranked), changes),
        tag("p", f"With the {how_run(record)}. {stop}", kind="lead"),
        *map(warning, record.warnings),
        _figures(record),
        *map(note, notes),
    ]
    sections = [
        page_ranks.top_pages(record, folder),
        page_passes.convergence(record),
        page_ranks.distribution(record),
        page_passes.watched(record),
        page_passes.counters(record),
        page_passes.bytes_moved(record),
        page_passes.time_by_phase(record),
        page_passes.time_by_pass(record),
        page_passes.sweeps(record),
        page_ranks.blocks(record, folder),
        _input(record),
        _settings(record),
        page_passes.pass_table(record),
    ]
    started = record.started.replace("T", " ").replace("+00:00", " UTC")
    footer = f"wikirank {record.wikirank_version}. The run began {started}."
    return document(f"PageRank of {ranked}{changes}", header, sections, footer)


def subject(record: RunRecord) -> str:
    """The wiki, or else the files."""
    return articles.subject(record) or _files(record)


def changes_of(record: RunRecord) -> str:
    """What makes these other ranks than a reader would expect of that input."""
    picks_rows = record.settings.get("where") or record.settings.get("drop_edges")
    changes = {
        "filtered": picks_rows or "filtered" in record.edits,
        "reversed": "reversed" in record.edits,
        "personalised": record.settings.get("personalize") is not None,
    }
    return "".join(f", {word}" for word, holds in changes.items() if holds)


def _files(record: RunRecord) -> str:
    first = Path(record.inputs[0]["name"]).name if record.inputs else "a graph"
    more = len(record.inputs) - 1
    return f"{first} and {counted(more, 'more file')}" if more > 0 else first


def _figures(record: RunRecord) -> Html:
    figures = {
        "pages": f"{record.pages:,}",
        "links": f"{record.links:,}",
        "dangling pages": f"{record.dangling:,}",
        "passes": f"{len(record.passes):,}",
        "error bound": scientific(record.error_bound),
        "time": duration(record.seconds),
    }
    tiles = (tag("div", tag("dt", label), tag("dd", value)) for label, value in figures.items())
    return tag("dl", *tiles, kind="figures")


def _input(record: RunRecord) -> Html:
    total = size(sum(file["bytes"] for file in record.inputs))
    sentence = f"{counted(len(record.inputs), 'file')} of {total}."
    if len(record.wikis) > 1:
        sentence += f" They are of {', '.join(map(articles.label, record.wikis))}."
    if record.kept_share is not None:
        sentence += f" {record.kept_share:.2%} of the edge lines were kept."
    sentence += (
        " What was skipped is counted by reason." if record.skipped else " Nothing was skipped."
    )
    # Without their folders: a report is handed on, and run.json has the whole paths.
    shown = record.inputs[:_MOST_INPUTS]
    files = [[name(Path(file["name"]).name), size(file["bytes"])] for file in shown]
    if more := len(record.inputs) - len(files):
        files.append([f"and {more:,} more", ""])
    content = [table(["file", "size"], files)]
    if record.skipped:
        rows = [[reason, f"{count:,}"] for reason, count in record.skipped.items()]
        content.append(table(["skipped", "count"], rows))
    return section("Input", sentence, *content)


def _settings(record: RunRecord) -> Html:
    settings = dict(record.settings)
    settings["no_accelerate"] = not settings.pop("accelerate", True)
    settings["jobs"] = settings.get("jobs") and Path(settings["jobs"]).name
    if not record.wikis:
        settings.pop("namespaces", None)
    rows = [
        [tag("code", flag(setting)), name(_value(value))]
        for setting, value in settings.items()
        if value is not None and (value is not False or setting == "header")
    ]
    sentence = "As given, or as wikirank chose them."
    return section("Settings", sentence, table(["flag", "value"], rows, text=[0, 1]))


def _value(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, dict | list | tuple):
        return str(value)
    first = islice(value, _MOST_VALUES)
    words = [f"{key} ({value[key]:.3g})" if isinstance(value, dict) else str(key) for key in first]
    more = len(value) - len(words)
    return ", ".join(words) + (f" and {more:,} more" if more > 0 else "")

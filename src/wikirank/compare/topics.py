"""The parts of a comparison, as plain text that each view lays out in its own way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean

from wikirank.compare.agreement import Absent, Agreement
from wikirank.compare.sides import SUM_SLACK, Side
from wikirank.output import wording
from wikirank.output.record import RunRecord
from wikirank.output.wording import abridged, counted, duration, scientific, size

#: The records of the sides that are runs, by their label. Only those have times, passes and bytes.
Runs = dict[str, RunRecord]

_LONGEST_NAME = 60
#: Summing a distance over many pages rounds by about this much.
_ROUNDING = 1e-12
_MOST_PASSES = 16
#: Course assignments on blocked PageRank stop at this residual.
_COURSE_RESIDUAL = 1e-3
_BOUNDS = (1e-3, 1e-6, 1e-9)

BYTE_TOPICS = {
    "shuffle_bytes": ("Shuffle by pass", "From map to reduce, or between MPI ranks."),
    "map_output_bytes": (
        "Map output by pass",
        "Before framing and compression, so it is comparable across runners.",
    ),
    "output_bytes": ("Output by pass", "From reduce to storage."),
}


@dataclass(frozen=True)
class Topic:
    """A titled table, with a sentence above it and notes below."""

    title: str
    sentence: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    #: The columns that hold text; the others hold figures.
    text: Sequence[int] = (0,)


def overview(sides: Sequence[Side]) -> Topic:
    rows = [
        [
            side.label,
            wording.how_run(side.record) if side.record else "list of ranks",
            f"{len(side.pages):,}",
            f"{side.record.links:,}" if side.record else "-",
        ]
        for side in sides
    ]
    notes = [note for side in sides for note in _reading_notes(side)]
    sentence = f"The baseline is {sides[0].label}."
    return Topic("Runs", sentence, ["run", "kind", "pages", "links"], rows, notes, text=(0, 1))


def _reading_notes(side: Side) -> Iterator[str]:
    if side.pages.remarks:
        yield f"In {side.label}, wikirank {'; '.join(side.pages.remarks)}."
    if abs(side.total - 1) > SUM_SLACK:
        cause = " It may list only the best pages, or lose the rank of dangling pages."
        text = f"The ranks of {side.label} sum to {side.total:.6g}, not 1."
        yield text + cause if side.total < 1 else text


def agreement_topic(agreements: Sequence[Agreement]) -> Topic:
    rows = [
        [
            agreement.other.label,
            scientific(agreement.l1),
            f"{agreement.overlap:,} of {agreement.top:,}",
            "-" if agreement.correlation is None else f"{agreement.correlation:.6f}",
            f"{agreement.shared:,}",
        ]
        for agreement in agreements
    ]
    return Topic(
        "Agreement",
        "With the baseline. L1 is the sum of the differences in rank; "
        "the correlation is Spearman's, over the shared pages.",
        ["run", "L1", "top-k overlap", "correlation", "shared"],
        rows,
        [note for agreement in agreements for note in _agreement_notes(agreement)],
    )


def _agreement_notes(agreement: Agreement) -> Iterator[str]:
    if agreement.absent_from_other.count:
        yield _lacks(agreement.other, agreement.baseline, agreement.absent_from_other, agreement)
    if agreement.absent_from_baseline.count:
        yield _lacks(agreement.baseline, agreement.other, agreement.absent_from_baseline, agreement)
    if agreement.shared and agreement.l1 != agreement.shared_l1:
        distance = scientific(agreement.shared_l1)
        yield f"Over the shared pages alone, {agreement.other.label} has an L1 of {distance}."
    ours, theirs = agreement.baseline.record, agreement.other.record
    if ours and theirs and agreement.l1 > ours.error_bound + theirs.error_bound + _ROUNDING:
        yield (
            f"The distance of {agreement.other.label} is more than the two error bounds allow, "
            "so the runs differ in their graph, --damping or --personalize."
        )


def _lacks(side: Side, having: Side, absent: Absent, agreement: Agreement) -> str:
    examples = ", ".join(map(quoted, absent.examples))
    examples += ", ..." if absent.count > len(absent.examples) else ""
    text = f"{side.label} lacks {counted(absent.count, 'page')} of {having.label} ({examples}). "
    if absent.excused:
        return text + "They count only by how far they rank above its last page."
    text += "They count with rank 0."
    if not side.record and agreement.shared == len(side.pages):
        text += f" If it is meant to list only the best pages, add --top {len(side.pages)}."
    return text


def quoted(name: str) -> str:
    return f"'{name}'" if len(name) <= _LONGEST_NAME else f"'{name[:_LONGEST_NAME]}...'"


def phase_seconds(runs: Runs) -> dict[str, dict[str, float]]:
    """By phase, the seconds of each run that has the phase."""
    found: dict[str, dict[str, float]] = {name: {} for name in wording.PHASE_NAMES.values()}
    for label, run in runs.items():
        for name, phase in run.phases.items():
            found.setdefault(wording.PHASE_NAMES.get(name, name), {})[label] = phase.seconds
    found["mean pass"] = {
        label: fmean(pass_.seconds for pass_ in run.passes) for label, run in runs.items()
    }
    found["whole run"] = {label: run.seconds for label, run in runs.items()}
    return {phase: seconds for phase, seconds in found.items() if seconds}


def times(runs: Runs) -> Topic:
    base = next(iter(runs))
    nodes = {label: run.settings.get("nodes") or 0 for label, run in runs.items()}
    rows = []
    for phase, seconds in phase_seconds(runs).items():
        for index, (label, taken) in enumerate(seconds.items()):
            speed_up = efficiency = ""
            if label != base and taken and seconds.get(base):
                ratio = seconds[base] / taken
                speed_up = f"{ratio:,.2f}x" if ratio >= 0.1 else f"{ratio:.2g}x"
                if nodes[base] and nodes[label]:
                    efficiency = f"{ratio * nodes[base] / nodes[label]:.0%}"
            rows.append([phase if index == 0 else "", label, duration(taken), speed_up, efficiency])
    headers = ["phase", "run", "time", "speed-up"]
    sentence = f"Speed-up is the time of {base} over that of the run."
    if any(row[-1] for row in rows):
        headers.append("efficiency")
        sentence += " Efficiency is the speed-up over the ratio of nodes."
    rows = [row[: len(headers)] for row in rows]
    return Topic("Time by phase", sentence, headers, rows, list(_time_caveats(runs)), text=(0, 1))


def _time_caveats(runs: Runs) -> Iterator[str]:
    if len({(run.pages, run.links) for run in runs.values()}) > 1:
        yield "The graphs differ in size, so the times are not for the same work."
    if len({len(run.passes) for run in runs.values()}) > 1:
        yield "The runs differ in their number of passes: see the mean pass too."
    if any(run.settings["runner"] == "emr" for run in runs.values()):
        yield "On EMR the whole run includes starting the cluster; the phases do not."


def convergence(runs: Runs) -> Topic:
    rows = []
    for label, run in runs.items():
        reached = [[pass_.number for pass_ in run.passes if pass_.residual < _COURSE_RESIDUAL]]
        for bound in _BOUNDS:
            reached.append([pass_.number for pass_ in run.passes if pass_.error_bound <= bound])
        firsts = [f"{numbers[0]:,}" if numbers else "-" for numbers in reached]
        rows.append([label, *firsts, f"{len(run.passes):,}", scientific(run.error_bound)])
    bounds = [f"bound {scientific(bound, 0)}" for bound in _BOUNDS]
    capped = [label for label, run in runs.items() if run.stopped_by == "cap"]
    return Topic(
        "Passes to converge",
        "The first pass to reach each residual or error bound. A dash: the run stopped before.",
        ["run", f"residual {_COURSE_RESIDUAL}", *bounds, "passes run", "last bound"],
        rows,
        [f"{label} reached its cap on passes before its goal." for label in capped],
    )


def bytes_by_pass(runs: Runs, field: str) -> Topic | None:
    """None if no run has this figure."""
    columns = {
        label: [getattr(pass_, field) for pass_ in run.passes] for label, run in runs.items()
    }
    having = {label: counts for label, counts in columns.items() if set(counts) != {None}}
    if not having:
        return None
    rows: list[Sequence[str]] = [
        [f"{index + 1:,}", *(_cell(counts[index : index + 1]) for counts in having.values())]
        for index in range(max(map(len, having.values())))
    ]
    total = ["total", *map(_cell, having.values())]
    title, sentence = BYTE_TOPICS[field]
    if without := [label for label in runs if label not in having]:
        sentence += f" There is none for {', '.join(without)}."
    caveats = _shuffle_caveats({label: runs[label] for label in having})
    notes = list(caveats) if field == "shuffle_bytes" else []
    rows = [*abridged(rows, _MOST_PASSES), total]
    return Topic(title, sentence, ["pass", *having], rows, notes, text=())


def _cell(counts: list[int | None]) -> str:
    if not counts:
        return ""
    return "missing" if None in counts else size(sum(filter(None, counts)))


def _shuffle_caveats(runs: Runs) -> Iterator[str]:
    comparable = all(run.bytes_source != "mpi" for run in runs.values())
    advice = " Compare the map output instead." if comparable else ""
    if len({run.bytes_source for run in runs.values()}) > 1:
        sources = ", ".join(f"{label}: {run.bytes_source}" for label, run in runs.items())
        yield f"These bytes come from different sources ({sources}).{advice}"
    compressed = [label for label, run in runs.items() if run.map_output_compressed]
    if 0 < len(compressed) < len(runs):
        yield f"The shuffle is compressed only in {', '.join(compressed)}.{advice}"

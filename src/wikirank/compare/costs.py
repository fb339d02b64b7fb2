"""The topics that only runs have: time, passes and bytes. Each takes records by their label."""

from collections.abc import Iterator

from wikirank.compare.topic import Topic
from wikirank.output.record import RunRecord
from wikirank.output.units import duration, size
from wikirank.output.wording import PHASE_NAMES, abridged, scientific

Runs = dict[str, RunRecord]

_MOST_PASSES = 16
#: Course assignments on blocked PageRank stop at this residual.
_COURSE_RESIDUAL = 1e-3
_BOUNDS = (1e-3, 1e-6, 1e-9)

_BYTE_TOPICS = {
    "shuffle_bytes": ("Shuffle by pass", "From map to reduce, or between MPI ranks."),
    "map_output_bytes": (
        "Map output by pass",
        "Before framing and compression, so it is comparable across runners.",
    ),
    "output_bytes": ("Output by pass", "From reduce to storage."),
}


def phase_seconds(runs: Runs) -> dict[str, dict[str, float]]:
    """By phase, the seconds of each run that has the phase."""
    names = dict.fromkeys([*PHASE_NAMES, *(name for run in runs.values() for name in run.phases)])
    found = {
        PHASE_NAMES.get(name, name): {
            label: run.phases[name].seconds for label, run in runs.items() if name in run.phases
        }
        for name in names
    }
    found["mean pass"] = {
        label: sum(pass_.seconds for pass_ in run.passes) / len(run.passes)
        for label, run in runs.items()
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
        reached += [
            [pass_.number for pass_ in run.passes if pass_.error_bound <= bound]
            for bound in _BOUNDS
        ]
        firsts = [f"{numbers[0]:,}" if numbers else "-" for numbers in reached]
        rows.append([label, *firsts, f"{len(run.passes):,}", scientific(run.error_bound)])
    goals = [
        f"residual {_COURSE_RESIDUAL}",
        *(f"bound {scientific(bound, 0)}" for bound in _BOUNDS),
    ]
    return Topic(
        "Passes to converge",
        "The first pass to reach each residual or error bound. A dash: the run stopped before.",
        ["run", *goals, "passes run", "last bound"],
        rows,
        [
            f"{label} reached its cap on passes before its goal."
            for label, run in runs.items()
            if run.stopped_by == "cap"
        ],
    )


def bytes_by_pass(runs: Runs, field: str) -> Topic | None:
    """None if no run has this figure."""
    columns = {
        label: [getattr(pass_, field) for pass_ in run.passes] for label, run in runs.items()
    }
    having = {label: counts for label, counts in columns.items() if set(counts) != {None}}
    if not having:
        return None
    rows = [
        [f"{index + 1:,}", *(_cell(counts[index : index + 1]) for counts in having.values())]
        for index in range(max(map(len, having.values())))
    ]
    total = ["total", *map(_cell, having.values())]
    title, sentence = _BYTE_TOPICS[field]
    if without := [label for label in runs if label not in having]:
        sentence += f" There is none for {', '.join(without)}."
    notes = (
        _shuffle_caveats({label: runs[label] for label in having})
        if field == "shuffle_bytes"
        else ()
    )
    return Topic(
        title,
        sentence,
        ["pass", *having],
        [*abridged(rows, _MOST_PASSES), total],
        list(notes),
        text=(),
    )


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

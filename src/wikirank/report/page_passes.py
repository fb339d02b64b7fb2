"""The parts of report.html that show the work: convergence, bytes, time and sweeps."""

from collections.abc import Callable

from wikirank.output import wording
from wikirank.output.record import RunRecord
from wikirank.output.wording import duration, size
from wikirank.report import axes, charts, topics
from wikirank.report.charts import Series
from wikirank.report.markup import Html, folded, section, table, tag, topic_section
from wikirank.report.topics import BYTE_FIGURES

_MOST_PASSES = 100
#: A chart of shorter passes would only show the machine's noise.
_LEAST_SECONDS = 0.001

COLUMNS: dict[str, tuple[str, Callable[[float], str]]] = {
    "number": ("pass", "{:,}".format),
    "seconds": ("time", duration),
    "compute_seconds": ("compute", duration),
    "communicate_seconds": ("communicate", duration),
    **{field: (label, size) for field, label in BYTE_FIGURES.items()},
    "dangling_mass": ("dangling mass", "{:.6f}".format),
    "l1_change": ("change", wording.scientific),
    "residual": ("residual", wording.scientific),
    "error_bound": ("error bound", wording.scientific),
    "sweeps": ("sweeps", "{:.1f}".format),
}


def by_pass(record: RunRecord, field: str, label: str, style: int) -> Series:
    return Series(label, [(pass_.number, getattr(pass_, field)) for pass_ in record.passes], style)


def _series(record: RunRecord, *fields: str) -> list[Series]:
    return [by_pass(record, field, COLUMNS[field][0], n) for n, field in enumerate(fields)]


def convergence(record: RunRecord) -> Html:
    # Pages that a personalised walk never reaches keep the residual high, however exact the ranks.
    has_residual = record.settings.get("personalize") is None or record.settings.get("residual")
    series = _series(record, "error_bound", "l1_change", *["residual"] * bool(has_residual))
    flags = [flag for flag in ("tolerance", "residual") if record.settings.get(flag)]
    goal = (f"--{flags[0]}", record.settings[flags[0]]) if flags else None
    chart = charts.lines("Convergence by pass", series, axes.decades, goal=goal, tall=True)
    caption = "Change is the total movement of the ranks in a pass"
    caption += "; residual is the mean relative one." if has_residual else "."
    if unchanged := next((pass_.number for pass_ in record.passes if not pass_.l1_change), None):
        caption = f"Pass {unchanged:,} changed nothing; a log scale cannot show 0. {caption}"
    sentence = "The errors of all pages add up to at most the error bound (L1)."
    return section("Convergence", sentence, chart, tag("p", caption, kind="caption"))


def about_bytes(record: RunRecord) -> str:
    sentence = wording.BYTES_SOURCES.get(str(record.bytes_source), "")
    if record.bytes_source != "mpi":
        sentence = f"Shuffle goes from map to reduce, output from reduce to storage. {sentence}"
    return sentence + (" Map output is compressed." if record.map_output_compressed else "")


def bytes_moved(record: RunRecord) -> Html:
    if not record.bytes_source:
        return Html()
    sentence = about_bytes(record)
    if missing := sum(pass_.shuffle_bytes is None for pass_ in record.passes):
        sentence += f" Shuffle bytes are missing for {wording.counted(missing, 'pass')}."
    fields = ["shuffle_bytes", "output_bytes"]
    if any(pass_.side_bytes for pass_ in record.passes):
        fields.append("side_bytes")
        sentence += " Side read is what tasks read from storage beside their input."
    series = _series(record, *fields)
    return section("Bytes by pass", sentence, charts.lines("Bytes by pass", series, charts.BYTES))


def time_by_phase(record: RunRecord) -> Html:
    phases = {wording.PHASE_NAMES.get(name, name): phase for name, phase in record.phases.items()}
    bars = [(name, phase.seconds, 0) for name, phase in phases.items()]
    rest = record.seconds - sum(phase.seconds for phase in phases.values())
    sentence = f"The whole run took {duration(record.seconds)}."
    if rest > 0:
        bars.append(("other", rest, 2))
        sentence += " Other is the time outside the phases, such as starting up."
    content = [charts.time_bars({"": bars})]
    if record.bytes_source:
        figures = dict(BYTE_FIGURES)
        if not any(phase.side_bytes for phase in phases.values()):
            del figures["side_bytes"]
        rows = []
        for name, phase in phases.items():
            rows.append([name, *(size(getattr(phase, field)) for field in figures)])
        content.append(table(["phase", *figures.values()], rows))
    else:
        sentence += " This runner shuffles nothing, so there are no bytes to show."
    return section("Time by phase", sentence, *content)


def time_by_pass(record: RunRecord) -> Html:
    seconds = sorted(pass_.seconds for pass_ in record.passes)
    if len(seconds) < 2 or seconds[len(seconds) // 2] < _LEAST_SECONDS:
        return Html()
    series = _series(record, "seconds", "compute_seconds", "communicate_seconds")
    sentence = "The wall time of each pass."
    if record.passes[0].communicate_seconds is not None:
        sentence += " Computing and communicating are means over the MPI ranks."
    return section("Time by pass", sentence, charts.lines("Time by pass", series, charts.SECONDS))


def sweeps(record: RunRecord) -> Html:
    chart = charts.lines("Sweeps by pass", _series(record, "sweeps"), charts.COUNTS)
    sentence = "A sweep is one round inside a block. This is the mean over the blocks."
    return chart and section("Sweeps by pass", sentence, chart)


def watched(record: RunRecord) -> Html:
    if not (topic := topics.watched(record, "{:.6g}".format, _MOST_PASSES)):
        return Html()
    series = [
        Series(page, [(pass_.number, pass_.watched[page]) for pass_ in record.passes], style)
        for style, page in enumerate(record.passes[0].watched)
    ]
    return topic_section(topic, charts.lines(topic.title, series, axes.decades))


def counters(record: RunRecord) -> Html:
    return topic_section(topic) if (topic := topics.counters(record, _MOST_PASSES)) else Html()


def pass_table(record: RunRecord) -> Html:
    topic = topics.passes(record, COLUMNS)
    drawn = table(topic.headers, wording.abridged(topic.rows, _MOST_PASSES), text=())
    sentence = "The figures behind the charts. run.json holds all of them, unrounded."
    summary = wording.counted(len(topic.rows), "pass")
    return section(topic.title, sentence, folded(summary, drawn), kind="wide")

"""A comparison as one self-contained page, with the runs overlaid in each chart."""

import numpy as np

from wikirank.compare.comparison import Comparison
from wikirank.compare.sides import Side
from wikirank.compare.topics import BYTE_TOPICS, Topic, phase_seconds
from wikirank.output.results import distribution_positions
from wikirank.report import axes, charts
from wikirank.report.charts import Series
from wikirank.report.markup import Html, document, folded, name, note, section, table, tag
from wikirank.report.page_passes import by_pass
from wikirank.system.version import __version__


def render(comparison: Comparison) -> str:
    sides, topics = comparison.sides, dict(comparison.topics)
    sections = [_section(topics.pop("runs")), _section(topics.pop("agreement"))]
    # A side has one colour in every chart.
    styles = {side.label: index for index, side in enumerate(sides)}
    runs = {side.label: side.record for side in sides if side.record}

    def overlaid(field: str, title: str, scale: charts.Scale) -> Html:
        series = [by_pass(run, field, label, styles[label]) for label, run in runs.items()]
        return charts.lines(title, series, scale)

    for key, topic in topics.items():
        if key in BYTE_TOPICS:
            sections.append(_section(topic, overlaid(key, topic.title, charts.BYTES)))
        elif key == "time":
            groups = {
                phase: [(label, taken, styles[label]) for label, taken in seconds.items()]
                for phase, seconds in phase_seconds(runs).items()
            }
            sentence = "The table's times, on one scale."
            bars = charts.time_bars(groups)
            sections += [_section(topic), section("Time at a glance", sentence, bars)]
        else:
            chart = overlaid("error_bound", "Error bound by pass", axes.decades)
            sentence = "The error bound after each pass, on a log scale."
            sections += [_section(topic), section("Convergence", sentence, chart)]
    series = [_distribution(side, styles[side.label]) for side in sides]
    chart = charts.lines("Rank by place", series, axes.decades, "place", axes.places)
    sentence = "Rank by place, on log scales. Results that agree lie on one line."
    sections.append(section("Distribution of ranks", sentence, chart))
    answers = comparison.verdicts
    others = answers[0].name if len(answers) == 1 else f"{len(answers)} others"
    header = [
        tag("h1", name(sides[0].label), " against ", name(others)),
        tag("p", "A comparison of PageRank results.", kind="lead"),
        *map(note, comparison.verdict_lines),
    ]
    title = f"{sides[0].label} against {others}"
    return document(title, header, sections, f"wikirank {__version__}")


def _section(topic: Topic, chart: str = "") -> Html:
    drawn = table(topic.headers, topic.rows, topic.text)
    figures = folded("The figures", drawn) if chart else drawn
    return section(topic.title, topic.sentence, chart, figures, *map(note, topic.notes))


def _distribution(side: Side, style: int) -> Series:
    falling = np.sort(side.pages.values)[::-1]
    places = distribution_positions(len(falling))
    return Series(side.label, [(place, float(falling[place - 1])) for place in places], style)

"""Charts as inline SVG.

They have no viewBox: places are percentages and text is in pixels, so that a chart narrows to fit
a phone while its labels keep their size.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby

from wikirank.output.wording import duration, size
from wikirank.report import axes
from wikirank.report.axes import Axis
from wikirank.report.markup import Html, escape, name, tag
from wikirank.report.style import SERIES_STYLES

Point = tuple[float, float]
Scale = Callable[[Sequence[float]], Axis]

BYTES: Scale = partial(axes.from_zero, label=size, least_step=1)
SECONDS: Scale = partial(axes.from_zero, label="{:,g} s".format, least_step=1e-4)
COUNTS: Scale = partial(
    axes.from_zero, label=lambda n: f"{n:,g}" if n < 1e6 else f"{n / 1e6:g}M", least_step=1
)

#: With more points than this, dots would hide the line.
_MOST_DOTS = 30
#: A longer line is thinned, as a chart has hardly more pixels across.
_MOST_POINTS = 400


@dataclass(frozen=True)
class Series:
    """One line of a chart."""

    label: str
    #: A value of None leaves a gap in the line.
    points: Sequence[tuple[float, float | None]]
    style: int = 0


def lines(
    title: str,
    series: Sequence[Series],
    y_scale: Scale,
    x_label: str = "pass",
    x_scale: Scale = axes.whole_numbers,
    goal: tuple[str, float] | None = None,
    tall: bool = False,
) -> Html:
    """Empty if there is nothing to draw. `goal` is a level to mark, with its label."""
    # A log scale cannot show 0.
    least = math.ulp(0) if y_scale is axes.decades else 0
    drawn = [(line, stretches) for line in series if (stretches := _stretches(line, least))]
    if not drawn:
        return Html()
    values = [y for _, stretches in drawn for stretch in stretches for _, y in stretch]
    x_axis = x_scale([x for line in series for x, _ in line.points])
    y_axis = y_scale([*values, goal[1]] if goal else values)
    parts = _frame(x_axis, y_axis, x_label)
    if goal:
        y = f"{100 - 100 * y_axis.share(goal[1]):.2f}%"
        parts.append(f'<line class="goal" x2="100%" y1="{y}" y2="{y}"/>')
        parts.append(f'<text x="6" y="{y}" dy="-5">{escape(goal[0])}</text>')
    parts += [_line(line, stretches, x_axis, y_axis) for line, stretches in drawn]
    plot = Html(f'<svg role="img" aria-label="{escape(title)}">{"".join(parts)}</svg>')
    legend = tag("figcaption", *(_key(line) for line, _ in drawn))
    return tag("figure", legend, tag("div", plot, kind="plot"), kind="tall" if tall else "")


def time_bars(groups: dict[str, list[tuple[str, float, int]]]) -> Html:
    """Bars of (label, seconds, style) on one scale, under each heading that is not empty."""
    longest = max((seconds for bars in groups.values() for _, seconds, _ in bars), default=0) or 1
    rows = []
    for heading, bars in groups.items():
        if heading:
            rows.append(tag("h3", heading))
        for label, seconds, style in bars:
            bar = Html(
                f'<svg class="s{style % SERIES_STYLES}" aria-hidden="true">'
                f'<rect width="{100 * seconds / longest:.2f}%" height="100%" rx="2"/></svg>'
            )
            cells = tag("span", name(label)), bar, tag("span", duration(seconds))
            rows.append(tag("div", *cells, kind="bar"))
    return tag("figure", *rows, kind="bars")


def _stretches(series: Series, least: float) -> list[list[Point]]:
    """The unbroken runs of points that the axis can show."""
    runs = groupby(
        series.points, lambda point: point[1] is not None and least <= point[1] < math.inf
    )
    return [[(x, y or 0.0) for x, y in points] for shown, points in runs if shown]


def _frame(x_axis: Axis, y_axis: Axis, x_label: str) -> list[str]:
    parts = []
    for value, label in y_axis.ticks:
        y = f"{100 - 100 * y_axis.share(value):.2f}%"
        parts.append(f'<line class="grid" x2="100%" y1="{y}" y2="{y}"/>')
        parts.append(f'<text x="-7" y="{y}" dy="4" text-anchor="end">{label}</text>')
    for value, label in x_axis.ticks:
        x = f"{100 * x_axis.share(value):.2f}%"
        parts.append(f'<text x="{x}" y="100%" dy="19" text-anchor="middle">{label}</text>')
    parts.append(f'<text x="50%" y="100%" dy="36" text-anchor="middle">{escape(x_label)}</text>')
    return parts


def _line(series: Series, stretches: list[list[Point]], x_axis: Axis, y_axis: Axis) -> str:
    path, dots = [], []
    for stretch in stretches:
        placed = [
            (100 * x_axis.share(x), 100 - 100 * y_axis.share(y)) for x, y in _thinned(stretch)
        ]
        path.append("M" + " ".join(f"{x:.2f},{y:.2f}" for x, y in placed))
        if len(series.points) <= _MOST_DOTS or len(placed) == 1:
            dots += [f'<circle cx="{x:.2f}%" cy="{y:.2f}%" r="2.5"/>' for x, y in placed]
    return (
        f'<g class="s{series.style % SERIES_STYLES}">'
        '<svg viewBox="0 0 100 100" preserveAspectRatio="none">'
        f'<path class="line" d="{"".join(path)}"/></svg>{"".join(dots)}</g>'
    )


def _thinned(points: list[Point]) -> list[Point]:
    """The lowest and highest of each few points, so that no spike is lost."""
    if len(points) <= _MOST_POINTS:
        return points
    width = math.ceil(2 * len(points) / _MOST_POINTS)
    kept = {points[0], points[-1]}
    for start in range(0, len(points), width):
        few = sorted(points[start : start + width], key=lambda point: point[1])
        kept |= {few[0], few[-1]}
    return sorted(kept)


def _key(series: Series) -> Html:
    stroke = Html(
        f'<svg class="s{series.style % SERIES_STYLES}" aria-hidden="true">'
        '<path class="line" d="M0,4H24"/></svg>'
    )
    return tag("span", stroke, name(series.label))

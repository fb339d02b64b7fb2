"""A comparison: its topics in order, and what is said of each answer, for people and as JSON."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from wikirank.compare import topics
from wikirank.compare.agreement import Agreement, agree
from wikirank.compare.sides import Side, Unreadable
from wikirank.compare.topics import Topic, quoted
from wikirank.output.wording import counted


@dataclass(frozen=True)
class Verdict:
    """Whether an answer is close enough to the baseline, and why."""

    name: str
    #: "pass", "fail" or "unreadable". None for a readable answer without a tolerance to meet.
    verdict: str | None
    reason: str
    agreement: Agreement | None = None

    def __str__(self) -> str:
        return f"{str(self.verdict).upper()} {self.name}: {self.reason}"


def judge(agreement: Agreement, tolerance: float | None) -> Verdict:
    name = agreement.other.label
    if tolerance is None:
        return Verdict(name, None, "No --tolerance was given.", agreement)
    distance = f"L1 {agreement.l1:.6g}"
    if agreement.allowance:
        distance += f", beyond the {agreement.allowance:.3g} that rounding may explain,"
    if not agreement.within(tolerance):
        return Verdict(name, "fail", _why_not(agreement, distance, tolerance), agreement)
    partial = agreement.absent_from_other.count or agreement.absent_from_baseline.count
    extent = f", with only {counted(agreement.shared, 'page')} in common" if partial else ""
    return Verdict(name, "pass", f"{distance} is within {tolerance:g}{extent}.", agreement)


def _why_not(agreement: Agreement, distance: str, tolerance: float) -> str:
    if not agreement.pages_fit:
        missing, extra = agreement.absent_from_other.count, agreement.absent_from_baseline.count
        return (
            f"its pages are not those of {agreement.baseline.label} "
            f"({missing:,} missing, {extra:,} extra)."
        )
    text = f"{distance} is more than {tolerance:g}."
    if agreement.furthest:
        name, ours, theirs = agreement.furthest
        text += f" Furthest off is {quoted(name)}: {theirs:.10g} against {ours:.10g}."
    return text


def as_json(baseline: str, verdicts: Sequence[Verdict]) -> str:
    results = [
        {"name": answer.name, "verdict": answer.verdict, "reason": answer.reason}
        | _figures(answer.agreement)
        for answer in verdicts
    ]
    return json.dumps({"baseline": baseline, "results": results}, indent=1) + "\n"


def _figures(agreement: Agreement | None) -> dict[str, Any]:
    if agreement is None:
        return {}
    return {
        "l1": agreement.l1 if math.isfinite(agreement.l1) else None,  # JSON has no infinity
        "rounding_allowance": agreement.allowance,
        "pages": len(agreement.other.pages),
        "missing_pages": agreement.absent_from_other.count,
        "extra_pages": agreement.absent_from_baseline.count,
        "top": agreement.top,
        "top_overlap": agreement.overlap,
        "correlation": agreement.correlation,
        "remarks": list(agreement.other.pages.remarks),
    }


@dataclass(frozen=True)
class Comparison:
    """All that is found out, for the terminal, Markdown, JSON or a page to show."""

    #: The sides that could be read, the baseline first.
    sides: Sequence[Side]
    #: By key: "runs", "time", "passes", the byte fields of a pass, and "agreement".
    topics: dict[str, Topic]
    #: One for each side but the baseline, in the order given.
    verdicts: list[Verdict]

    @property
    def verdict_lines(self) -> list[str]:
        return [str(answer) for answer in self.verdicts if answer.verdict]


def compare(
    given: Sequence[Side | Unreadable], tolerance: float | None, top: int | None
) -> Comparison:
    sides = [side for side in given if isinstance(side, Side)]
    verdicts = [
        judge(agree(sides[0], side, top), tolerance)
        if isinstance(side, Side)
        else Verdict(side.label, "unreadable", side.problem)
        for side in given[1:]
    ]
    found = {"runs": topics.overview(sides)}
    runs = {side.label: side.record for side in sides if side.record}
    if len(runs) > 1:
        found |= {"time": topics.times(runs), "passes": topics.convergence(runs)}
        for field in topics.BYTE_TOPICS:
            if topic := topics.bytes_by_pass(runs, field):
                found[field] = topic
    agreements = [answer.agreement for answer in verdicts if answer.agreement]
    found["agreement"] = topics.agreement_topic(agreements)
    return Comparison(sides, found, verdicts)

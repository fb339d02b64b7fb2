"""A comparison: its topics in order, and what is said of each answer, for people and as JSON."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from wikirank.compare import topics
from wikirank.compare.agreement import Agreement, agree
from wikirank.compare.run_topics import run_topics
from wikirank.compare.sides import Side, Unreadable
from wikirank.compare.topics import quoted
from wikirank.output.topic import Topic
from wikirank.output.wording import counted

if TYPE_CHECKING:  # they load SciPy and Parquet
    from wikirank.compare.diagnosis import Diagnosis
    from wikirank.compare.movers import Moves


@dataclass(frozen=True)
class Verdict:
    """Whether an answer is close enough to the baseline, and why."""

    name: str
    #: "pass", "fail" or "unreadable". None for a readable answer without a tolerance to meet.
    verdict: str | None
    reason: str
    agreement: Agreement | None = None
    #: Under --diagnose, the usual mistake that explains a failure.
    cause: str | None = None
    moves: "Moves | None" = None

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


def as_json(comparison: "Comparison") -> str:
    results = [
        {"name": answer.name, "verdict": answer.verdict, "reason": answer.reason}
        | ({"cause": answer.cause} if comparison.is_diagnosed else {})
        | _figures(answer.agreement)
        | (answer.moves.as_json if answer.moves else {})
        for answer in comparison.verdicts
    ]
    printed: dict[str, Any] = {"baseline": comparison.sides[0].label, "results": results}
    printed |= {"warnings": comparison.warnings} if comparison.is_diagnosed else {}
    return json.dumps(printed, indent=1) + "\n"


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
    #: By key, in order: "verdicts" or "agreement", "runs", those of `run_topics`, and movers.
    topics: dict[str, Topic]
    #: One for each side but the baseline, in the order given.
    verdicts: list[Verdict]
    is_diagnosed: bool = False
    warnings: Sequence[str] = ()

    @property
    def verdict_lines(self) -> list[str]:
        return [str(answer) for answer in self.verdicts if answer.verdict]


def compare(
    given: Sequence[Side | Unreadable],
    tolerance: float | None,
    top: int | None,
    diagnosis: "Diagnosis | None" = None,
    movers: int | None = None,
) -> Comparison:
    sides = [side for side in given if isinstance(side, Side)]
    verdicts = [
        judge(agree(sides[0], side, top), tolerance)
        if isinstance(side, Side)
        else Verdict(side.label, "unreadable", side.problem)
        for side in given[1:]
    ]
    warnings = []
    if diagnosis:
        verdicts = [_diagnosed(answer, diagnosis) for answer in verdicts]
        passed = (answer.agreement for answer in verdicts if answer.verdict == "pass")
        warnings = diagnosis.warnings([agreement.other for agreement in filter(None, passed)])
    runs = {side.label: side.record for side in sides if side.record}
    # Whoever asks which pages moved would have to scroll past the times and bytes.
    of_runs = run_topics(runs) if len(runs) > 1 and not movers else {}
    agreements = list(filter(None, (answer.agreement for answer in verdicts)))
    if tolerance is None:
        agreement = topics.agreement_topic(agreements)
        found = {"runs": topics.overview(sides), **of_runs, "agreement": agreement}
    else:
        notes = topics.verdict_notes(sides[0], agreements)
        found = {"verdicts": _verdict_topic(sides[0], verdicts, notes, bool(diagnosis))}
        if of_runs:
            found |= {"runs": topics.overview([side for side in sides if side.record]), **of_runs}
    if movers:
        verdicts = [_with_moves(answer, movers) for answer in verdicts]
        found |= {
            f"movers of {answer.name}": answer.moves.topic for answer in verdicts if answer.moves
        }
    return Comparison(sides, found, verdicts, bool(diagnosis), warnings)


def _with_moves(answer: Verdict, count: int) -> Verdict:
    from wikirank.compare.movers import moves

    found = answer.agreement
    return replace(answer, moves=moves(found.baseline, found.other, count)) if found else answer


def _diagnosed(answer: Verdict, diagnosis: "Diagnosis") -> Verdict:
    if answer.verdict != "fail" or not answer.agreement:
        return answer
    cause, sentence = diagnosis.explain(answer.agreement)
    return replace(answer, cause=cause, reason=f"{answer.reason} {sentence}")


def _verdict_topic(
    baseline: Side, verdicts: list[Verdict], notes: list[str], with_causes: bool
) -> Topic:
    rows = []
    for answer in verdicts:
        cause = [answer.cause or ("unknown" if answer.verdict == "fail" else "")] * with_causes
        figures = ["-"] * len(topics.AGREEMENT_HEADERS)
        if answer.agreement:
            figures = topics.agreement_cells(answer.agreement)
        rows.append([answer.name, str(answer.verdict), *cause, *figures])
    headers = ["answer", "verdict", *["cause"] * with_causes, *topics.AGREEMENT_HEADERS]
    sentence = f"The baseline is {baseline.label}. {topics.ABOUT_AGREEMENT}"
    return Topic("Verdicts", sentence, headers, rows, notes, text=range(2 + with_causes))

"""The topics that every side has: what it is, and how far it agrees with the baseline."""

from collections.abc import Iterator, Sequence

from wikirank.compare.agreement import Absent, Agreement
from wikirank.compare.sides import SUM_SLACK, Side
from wikirank.compare.topic import Topic
from wikirank.output.wording import counted, how_run, scientific

_LONGEST_NAME = 60
#: Summing a distance over many pages rounds by about this much.
_ROUNDING = 1e-12


def overview(sides: Sequence[Side]) -> Topic:
    rows = [
        [
            side.label,
            how_run(side.record) if side.record else "list of ranks",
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
    examples = ", ".join(map(quoted, absent.examples)) + (
        ", ..." if absent.count > len(absent.examples) else ""
    )
    text = f"{side.label} lacks {counted(absent.count, 'page')} of {having.label} ({examples}). "
    if absent.excused:
        return text + "They count only by how far they rank above its last page."
    text += "They count with rank 0."
    if not side.record and agreement.shared == len(side.pages):
        text += f" If it is meant to list only the best pages, add --top {len(side.pages)}."
    return text


def quoted(name: str) -> str:
    return f"'{name}'" if len(name) <= _LONGEST_NAME else f"'{name[:_LONGEST_NAME]}...'"

"""The parts of a comparison that are about the ranks: what each side is, and how they agree."""

from collections.abc import Iterator, Sequence

from wikirank.compare.agreement import Absent, Agreement
from wikirank.compare.differences import differences
from wikirank.compare.sides import SUM_SLACK, Side
from wikirank.output import wording
from wikirank.output.topic import Topic
from wikirank.output.wording import counted, scientific

_LONGEST_NAME = 60
#: Summing a distance over many pages rounds by about this much.
_ROUNDING = 1e-12
AGREEMENT_HEADERS = ("L1", "top-k overlap", "correlation", "shared")
ABOUT_AGREEMENT = (
    "L1 is the sum of the differences in rank; "
    "the correlation is Spearman's, over the shared pages."
)


def overview(sides: Sequence[Side]) -> Topic:
    own_flags = differences({side.label: side.record for side in sides if side.record})
    rows = [
        [
            side.label,
            wording.how_run(side.record) if side.record else "list of ranks",
            f"{len(side.pages):,}",
            f"{side.record.links:,}" if side.record else "-",
            own_flags.get(side.label, ""),
        ]
        for side in sides
    ]
    headers = ["run", "kind", "pages", "links", *["what differs"] * any(own_flags.values())]
    rows = [row[: len(headers)] for row in rows]
    sentence = f"The baseline is {sides[0].label}."
    return Topic("Runs", sentence, headers, rows, reading_notes(sides), text=(0, 1, 4))


def reading_notes(sides: Sequence[Side]) -> list[str]:
    return [note for side in sides for note in _reading_notes(side)]


def verdict_notes(baseline: Side, agreements: Sequence[Agreement]) -> list[str]:
    """Among several answers, it is no news that one stops where --top lets it."""
    notes = list(_reading_notes(baseline))
    for agreement in agreements:
        is_top = agreement.absent_from_other.excused and len(agreements) > 1
        notes += _reading_notes(agreement.other, is_top)
        if not is_top or agreement.absent_from_baseline.count:
            notes += _agreement_notes(agreement)
    return notes


def _reading_notes(side: Side, is_top: bool = False) -> Iterator[str]:
    if side.pages.remarks:
        yield f"In {side.label}, wikirank {'; '.join(side.pages.remarks)}."
    if abs(side.total - 1) > SUM_SLACK and not (is_top and side.total < 1):
        cause = " It may list only the best pages, or lose the rank of dangling pages."
        text = f"The ranks of {side.label} sum to {side.total:.6g}, not 1."
        yield text + cause if side.total < 1 else text


def agreement_cells(agreement: Agreement) -> list[str]:
    return [
        scientific(agreement.l1),
        f"{agreement.overlap:,} of {agreement.top:,}",
        "-" if agreement.correlation is None else f"{agreement.correlation:.6f}",
        f"{agreement.shared:,}",
    ]


def agreement_topic(agreements: Sequence[Agreement]) -> Topic:
    rows = [[agreement.other.label, *agreement_cells(agreement)] for agreement in agreements]
    notes = [note for agreement in agreements for note in _agreement_notes(agreement)]
    sentence = f"With the baseline. {ABOUT_AGREEMENT}"
    return Topic("Agreement", sentence, ["run", *AGREEMENT_HEADERS], rows, notes)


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
    text += "It counts with rank 0." if absent.count == 1 else "They count with rank 0."
    if not side.record and agreement.shared == len(side.pages):
        text += f" If it is meant to list only the best pages, add --top {len(side.pages)}."
    return text


def quoted(name: str) -> str:
    return f"'{name}'" if len(name) <= _LONGEST_NAME else f"'{name[:_LONGEST_NAME]}...'"

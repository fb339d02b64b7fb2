"""A comparison: its topics in order, and its verdicts."""

from collections.abc import Sequence
from dataclasses import dataclass

from wikirank.compare import topics
from wikirank.compare.agreement import agree
from wikirank.compare.sides import Side, Unreadable
from wikirank.compare.topics import Topic
from wikirank.compare.verdicts import Verdict, judge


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

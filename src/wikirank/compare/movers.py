"""--movers: the pages whose rank rose or fell most between two results."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from wikirank.compare.agreement import name_at, places_among
from wikirank.compare.sides import Side
from wikirank.graph.names import Names
from wikirank.graph.writing import best_pages
from wikirank.output.export import page_ids
from wikirank.output.standing import TIED
from wikirank.output.topic import Topic
from wikirank.output.wording import counted, scientific


class Mover(NamedTuple):
    """A page by its later name, with its two ranks."""

    name: str
    before: float
    after: float


@dataclass(frozen=True)
class Moves:
    """What has changed from the baseline to one other side. The largest moves come first."""

    label: str
    risers: list[Mover]
    fallers: list[Mover]
    notes: list[str]

    @property
    def as_json(self) -> dict[str, Any]:
        lists = {"risers": self.risers, "fallers": self.fallers}
        return {key: [mover._asdict() for mover in movers] for key, movers in lists.items()}

    @property
    def topic(self) -> Topic:
        rows = [
            [name, scientific(before), scientific(after), *_change(before, after)]
            for name, before, after in (*self.risers, *self.fallers)
        ]
        sentence = "The pages whose rank rose most since the baseline, then those whose fell most."
        sentence = sentence if rows else "No page is known to have moved."
        headers = ["page", "before", "after", "difference", "factor"]
        return Topic(f"Movers of {self.label}", sentence, headers, rows, self.notes)


def _change(before: float, after: float) -> list[str]:
    sign = "+" if after > before else "-"
    digits = 5 if abs(after - before) < before / 10 else 3  # else a small move would read "1"
    factor = f"{after / before:.{digits}g}" if before else "-"
    return [sign + scientific(abs(after - before)), factor]


def moves(baseline: Side, other: Side, count: int) -> Moves:
    """Among the pages that both sides have, the `count` that moved most in each direction."""
    places, notes = _earlier_places(baseline, other)
    later = np.flatnonzero(places >= 0)
    earlier = places[later]
    before, after = baseline.pages.values[earlier], other.pages.values[later]
    bounds = sum(side.record.error_bound for side in (baseline, other) if side.record)
    noise = TIED * np.maximum(before, after)
    noise += baseline.pages.slack_of(earlier) + other.pages.slack_of(later)

    def furthest(gains: np.ndarray) -> list[Mover]:
        moved = np.flatnonzero(gains > noise + bounds)
        best = moved[best_pages(Names(other.pages.names), later[moved], gains[moved], count)]
        names = (name_at(other.pages, page) for page in later[best])
        return list(map(Mover, names, before[best].tolist(), after[best].tolist()))

    risers, fallers = furthest(after - before), furthest(before - after)
    if bounds and min(len(risers), len(fallers)) < count and (abs(after - before) > noise).any():
        notes.append(
            f"A difference of up to {scientific(bounds, 1)} lies within the error bounds, and is "
            "no move. Runs with a lower --tolerance show smaller ones."
        )
    new, gone = len(other.pages) - len(later), len(baseline.pages) - len(later)
    if new or gone:
        notes.append(f"Left out: {counted(new, 'new page')}, and {gone:,} that it no longer has.")
    return Moves(other.label, risers, fallers, notes)


def _earlier_places(baseline: Side, other: Side) -> tuple[np.ndarray, list[str]]:
    """For each later page, its place in the baseline or -1; and a note on how they were joined."""
    by_name = places_among(other.pages.names, baseline.pages.names)
    if not _are_of_one_wiki(baseline, other):
        return by_name, []
    if (earlier := _ids(baseline)) is None or (later := _ids(other)) is None:
        hint = "Pages were joined by name. To follow renamed ones, keep an --export of both runs."
        return by_name, [hint]
    by_id = places_among(later, earlier)
    # A name that a renamed page left behind may now be another page's.
    is_free = (by_id < 0) & ~np.isin(by_name, by_id)
    renamed = np.count_nonzero((by_id >= 0) & (by_id != by_name))
    note = f"Pages were joined by their ids, which found {counted(int(renamed), 'renamed page')}."
    return np.where(is_free, by_name, by_id), [note]


def _are_of_one_wiki(*sides: Side) -> bool:
    """Ids mean nothing in another wiki, and under --by-wikidata the names last."""
    records = [side.record for side in sides]
    wikis = [run.wikis for run in records if run and not run.settings.get("by_wikidata")]
    names = {wiki.get("name") for own in wikis for wiki in own} - {None}
    return len(wikis) == len(sides) and all(wikis) and len(names) < 2


def _ids(side: Side) -> Any:
    kind = side.record and side.record.settings.get("export")
    return page_ids(side.folder, kind, side.pages.values) if kind and side.folder else None

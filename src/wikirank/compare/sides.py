"""What is compared: the output folder of a run, or a plain list of ranks."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from wikirank.errors import InputError
from wikirank.output.record import RunRecord, load_record
from wikirank.output.wording import counted
from wikirank.readers.scores.rank_list import RankList, read_list
from wikirank.storage import is_remote
from wikirank.storage.choose import find_files

#: Ranks that were rounded for printing may miss their sum by this share.
SUM_SLACK = 1e-3


@dataclass(frozen=True)
class Side:
    label: str
    pages: RankList
    #: None for a plain list.
    record: RunRecord | None = None

    @property
    def total(self) -> float:
        return float(self.pages.ranks.sum())


@dataclass(frozen=True)
class Unreadable:
    label: str
    problem: str


def load_sides(
    paths: Sequence[str], encoding: str | None = None, rounded: bool = False
) -> list[Side | Unreadable]:
    """Scaled to sum to 1. Only an unreadable baseline, which is the first, is an error."""
    loaded: list[Side | Unreadable] = []
    for path, label in zip(paths, _labels(paths), strict=True):
        try:
            side = load_side(path, label, encoding, rounded)
            loaded.append(_divided(side, len(side.pages)) if _sums_to_n(side) else side)
        except InputError as error:
            if not loaded:
                raise
            loaded.append(Unreadable(label, str(error)))
    sides = [side for side in loaded if isinstance(side, Side)]
    fullest = max(sides, key=lambda side: len(side.pages))

    def scaled(side: Side) -> Side:
        # The baseline if it will do, so that one answer has no say in another's verdict.
        whole = sides[0] if len(sides[0].pages) > len(side.pages) or sides[0].record else fullest
        return _divided(side, len(whole.pages)) if _is_top_of_n(side, whole) else side

    return [scaled(side) if isinstance(side, Side) else side for side in loaded]


def _labels(paths: Sequence[str]) -> list[str]:
    """The shortest ends of the paths that tell them apart."""
    parts = [Path(os.path.abspath(path)).parts for path in paths]
    labels = []
    for index, own in enumerate(parts):
        others = [other for other in parts if other != own]
        length = 1
        while any(other[-length:] == own[-length:] for other in others):
            length += 1
        repeats = parts[:index].count(own)
        labels.append(os.path.join(*own[-length:]) + (f" ({repeats + 1})" if repeats > 0 else ""))
    return labels


def load_side(
    path: str, label: str = "", encoding: str | None = None, rounded: bool = False
) -> Side:
    """As it is written, at whatever scale."""
    if is_remote(path):
        raise InputError(f"{path} is not on this machine. Copy it here first.")
    folder = Path(path)
    if folder.name == "run.json":
        raise InputError(f"{path} is a part of a run. Name its folder.")
    if os.path.exists(folder / "run.json"):
        record = load_record(folder)
        pages = read_list(find_files(str(folder / "ranks.tsv")), exact=True)
        if len(pages) != record.pages:
            raise InputError(
                f"{folder / 'ranks.tsv'} has {counted(len(pages), 'page')}, but the run had "
                f"{record.pages:,}. Copy it again."
            )
        return Side(label, pages, record)
    if os.path.exists(folder / ".work"):
        raise InputError(f"{path} holds an unfinished run. Finish it with --resume.")
    if not os.path.isdir(path):
        return Side(label, read_list(find_files(path), encoding, rounded=rounded))
    parts = [file for part in sorted(folder.glob("part-*")) for file in find_files(str(part))]
    if not parts:
        raise InputError(
            f"{path} has no run.json and no part-* files. "
            "Name the output folder of a run or a job, or a list of ranks."
        )
    return Side(label, read_list(parts, encoding, rounded=rounded))


def _sums_to_n(side: Side) -> bool:
    count = len(side.pages)
    return not side.record and count > 1 and math.isclose(side.total, count, rel_tol=SUM_SLACK)


def _is_top_of_n(side: Side, fullest: Side) -> bool:
    """The best pages of ranks that sum to N: only the other side knows N."""
    count = len(fullest.pages)
    if side.record or len(side.pages) >= count or side.total <= 1 + SUM_SLACK:
        return False
    return math.isclose(side.pages.ranks.max(), count * fullest.pages.ranks.max(), rel_tol=0.1)


def _divided(side: Side, count: int) -> Side:
    remark = f"divided the ranks by {count:,}, as they were scaled to sum to the number of pages"
    pages = side.pages
    slack = None if pages.slack is None else pages.slack / count
    remarks = (*pages.remarks, remark)
    return replace(side, pages=RankList(pages.names, pages.ranks / count, remarks, slack))

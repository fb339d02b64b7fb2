"""A prepared graph of English Wikipedia's shape, against a run from its generated SQL tables.

python benchmarks/prepared.py [DIVISOR]      by default 10. The full size, 1, takes 20 GB of disk
"""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from generated_english import tables
from measure import Command, Targets, l1, print_table, read_ranks, side_by_side, wikirank

#: By divisor: the share of a run from the dump that ranking the prepared graph may take.
RANKING_SHARE = {1: 0.15, 10: 0.25}
DAMPING = ("--damping", "0.9")


def asking(*words: object) -> Command:
    return lambda _: [sys.executable, "-m", "wikirank.run", *words, "--quiet"]


def from_cache(folder: Path, command: Command) -> Command:
    """Read the files first, so that neither command pays for a disk that the other has warmed."""

    def warmed(out: Path) -> Sequence[object]:
        subprocess.run(["cat", *folder.iterdir()], stdout=subprocess.DEVNULL, check=True)
        return command(out)

    return warmed


def main(divisor: int) -> int:
    dump, repeats, targets = tables(divisor), 1 if divisor < 10 else 3, Targets()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        reading = {
            "a run from the dump": wikirank(dump, "--runner=memory", "--tolerance=1e-9"),
            "prepare": wikirank("prepare", dump),
        }
        reading = {name: from_cache(dump, command) for name, command in reading.items()}
        runs = side_by_side(reading, scratch, repeats)
        plain, prepare = runs.values()
        graph, record = prepare.output, plain.record
        best = record.top[0].name
        asked = {
            "the prepared graph": wikirank(graph),
            "the same with another damping": wikirank(graph, *DAMPING),
            "explain the best page": asking("explain", graph, best),
            "related --quick": asking("related", graph, best, "--quick"),
        }
        runs |= side_by_side(asked, scratch, 3)
        disk = sum(file.stat().st_size for file in graph.iterdir())
        ranks = (run.output / "ranks.tsv" for run in (plain, runs["the prepared graph"]))
        targets.at_most("L1 from the dump's ranks", l1(*map(read_ranks, ranks)), 1e-12)
    print_table(
        [f"{record.pages:,} pages, {record.links:,} links", "seconds", "of a run", "MB"],
        [
            [
                name,
                f"{run.seconds:.1f}",
                f"{run.seconds / plain.seconds:.3f}",
                f"{run.peak_bytes / 1e6:,.0f}",
            ]
            for name, run in runs.items()
        ],
    )
    limits = {"prepare": 1.3, "the same with another damping": RANKING_SHARE.get(divisor)}
    if divisor == 1:
        limits |= {"explain the best page": 0.02, "related --quick": 0.02}
        targets.at_most("prepare, peak MB", prepare.peak_bytes / 1e6, 7000)
    for name, limit in limits.items():
        if limit:
            targets.at_most(f"{name}, of a run", runs[name].seconds / plain.seconds, limit)
    targets.at_most("bytes a link on disk", disk / record.links, 10)
    return targets.report()


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 10))

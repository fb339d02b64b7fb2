"""The memory runner against graph libraries: from the file to ranks on disk.

python benchmarks/peers.py [--small] [PEER ...]      --small: cnr-2000 only

If WIKIRANK_BASELINE names a checkout of release 0.2.0, that runs on cnr-2000 too.
"""

import gzip
import os
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from pickle import dumps, loads

import generated
import numpy as np
import pandas as pd
from measure import (
    Command,
    Measured,
    Targets,
    estimated_peak,
    generated_data,
    print_table,
    real_data,
    side_by_side,
    wikirank,
)
from scipy.sparse import csr_array

PEERS = [name for name in sys.argv[1:] if name != "--small"] or [
    "graph-mate",
    "python-graphblas",
    "igraph",
    "NetworKit",
    "scikit-network",
    "networkx",
]
#: networkx would need minutes and about 10 GB for the largest graph.
NETWORKX_LINKS = 5_000_000
REPEATS = 3
#: These take several times as long as the fastest on the largest graph, and run on it once.
SLOW = ("igraph", "NetworKit", "scikit-network")


def solve(graph: Path) -> tuple[np.ndarray, int, int]:
    """The exact ranks by summing the series, how many terms get within 1e-9, and the links."""
    sources, targets = pd.read_csv(graph, sep="\t", header=None).to_numpy().T
    pages = max(sources.max(), targets.max()) + 1
    weights = 0.85 / np.bincount(sources)[sources]
    step = csr_array((weights, (targets, sources)), shape=(pages, pages))

    def sums() -> Iterator[np.ndarray]:
        term = total = np.ones(pages)
        while term.sum() > 1e-14 * total.sum():
            term = step @ term
            total = total + term
            yield total / total.sum()

    for exact in sums():  # noqa: B007
        pass
    steps = next(n for n, ranks in enumerate(sums(), 1) if np.abs(ranks - exact).sum() <= 1e-9)
    return exact, steps, len(sources)


def error(measured: Measured, exact: np.ndarray) -> float:
    path = measured.output / "ranks.tsv" if measured.output.is_dir() else measured.output
    table = pd.read_csv(path, sep="\t", header=None)
    return float(np.abs(table.sort_values(0)[1].to_numpy() - exact).sum())


def race(title: str, graph: Path, scratch: Path) -> dict[str, Measured]:
    solved = generated_data(f"{graph.name}.ranks", lambda to: to.write_bytes(dumps(solve(graph))))
    exact, steps, links = loads(solved.read_bytes())

    def peer(name: str) -> Command:
        script = Path(__file__).with_name("peer.py")
        return lambda out: [sys.executable, script, name, graph, out, steps]

    commands = {"wikirank": wikirank(graph, "--runner", "memory", "--tolerance", "1e-9")}
    commands |= {name: peer(name) for name in PEERS if name != "networkx" or links < NETWORKX_LINKS}
    if (baseline := os.environ.get("WIKIRANK_BASELINE")) and title == "cnr-2000":
        own = commands["wikirank"]
        commands["baseline"] = lambda out: ["env", f"PYTHONPATH={baseline}/src", *own(out)]
    once = {
        name: commands.pop(name)
        for name in list(commands)
        if name == "networkx" or (name in SLOW and links > NETWORKX_LINKS)
    }
    runs = side_by_side(
        commands, scratch, REPEATS if links > NETWORKX_LINKS else 3 * REPEATS
    ) | side_by_side(once, scratch, 1)
    ours = runs["wikirank"]
    print_table(
        [
            f"{title}: {len(exact):,} pages, {links:,} links",
            "seconds",
            "ratio",
            "peak MB",
            "L1 error",
        ],
        [
            [
                name,
                f"{one.seconds:.2f}",
                f"{one.seconds / ours.seconds:.1f}",
                f"{one.peak_bytes / 1e6:,.0f}",
                f"{error(one, exact):.0e}",
            ]
            for name, one in runs.items()
        ],
    )
    return runs


def main() -> int:
    targets = Targets()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        # Unpacked, as not every peer reads gzip.
        (scratch / "cnr").write_bytes(
            gzip.decompress(real_data("graphs/cnr-2000.tsv.gz").read_bytes())
        )
        runs = race("cnr-2000", scratch / "cnr", scratch)
        if baseline := runs.get("baseline"):
            targets.at_most(
                "cnr-2000: time / baseline's", runs["wikirank"].seconds / baseline.seconds, 0.75
            )
        if "--small" in sys.argv:
            return targets.report()
        graph = generated_data("power-law-30", partial(generated.power_law, 30_000_000))
        mixed = generated_data("power-law-30-shuffled", partial(generated.shuffled, graph))
        for title, path in {"shuffled ids": mixed, "ordered ids": graph}.items():
            runs = race(f"power law, {title}", path, scratch)
            large = runs.pop("wikirank")
            share = large.seconds / min(one.seconds for one in runs.values())
            targets.at_most(f"30 million links, {title}: time / fastest peer's", share, 0.75)
        targets.at_most("peak bytes a link", large.peak_bytes / large.record.links, 16)
        estimate, share = estimated_peak([graph])
        targets.at_most(
            f"error of the memory estimate at {share}", abs(estimate / large.peak_bytes - 1), 0.25
        )
    return targets.report()


if __name__ == "__main__":
    sys.exit(main())

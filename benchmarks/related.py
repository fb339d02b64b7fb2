"""`Graph.related` on real wikis, against igraph's personalised PageRank seed by seed.

python benchmarks/related.py
"""

import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import igraph
import numpy as np
from measure import Targets, print_table, real_data
from scipy.sparse import diags_array

import wikirank

GRAPHS = {"simple-2007": "html/simple-2007.bz2", "enwiki-2002": "graphs/enwiki-2002/graph.txt.gz"}
SEEDS, TOP, TOLERANCE, REPEATS = 200, 20, 1e-6, 3


def exact_ranks(matrix: Any, seeds: np.ndarray) -> np.ndarray:
    """A column for each seed, by summing the series until its terms vanish."""
    step = (diags_array(0.85 / np.maximum(matrix.sum(axis=1), 1)) @ matrix).T.tocsr()
    term = np.zeros((matrix.shape[0], len(seeds)))
    term[seeds, np.arange(len(seeds))] = 1
    total = term.copy()
    while term.sum(axis=0).max() > 1e-15:
        total += (term := step @ term)
    return total / total.sum(axis=0)


def timed(works: dict[str, Callable[[], Any]]) -> dict[str, tuple[float, Any]]:
    """The median seconds of each, and its result. They take turns."""
    seconds: dict[str, list[float]] = {name: [] for name in works}
    results = {}
    for _ in range(REPEATS):
        for name, work in works.items():
            began = time.perf_counter()
            results[name] = work()
            seconds[name].append(time.perf_counter() - began)
    return {name: (statistics.median(seconds[name]), results[name]) for name in works}


def measure(name: str, targets: Targets) -> None:
    graph = wikirank.load(real_data(GRAPHS[name]))
    pages, matrix = graph.pages(), graph.to_scipy()
    names = pages["name"].to_pylist()
    place = {page: number for number, page in enumerate(names)}
    linking = np.flatnonzero(pages["links_out"].to_numpy())
    seeds = np.random.default_rng(1).choice(linking, SEEDS, replace=False)
    listed, exact = [names[seed] for seed in seeds], exact_ranks(matrix, seeds)
    peer = igraph.Graph(len(names), np.transpose(matrix.nonzero()).tolist(), directed=True)

    def as_columns(table: Any) -> np.ndarray:
        ranks, column = np.zeros_like(exact), {seed: at for at, seed in enumerate(listed)}
        rows = [place[page] for page in table["page"].to_pylist()]
        ranks[rows, [column[seed] for seed in table["seed"].to_pylist()]] = table["rank"].to_numpy()
        return ranks

    runs = timed(
        {
            "igraph": lambda: [peer.personalized_pagerank(reset_vertices=int(s)) for s in seeds],
            "related": lambda: graph.related(listed, TOP, TOLERANCE),
            "related --quick": lambda: graph.related(listed, TOP, quick=True),
        }
    )
    errors = {"igraph": np.abs(np.transpose(runs["igraph"][1]) - exact).sum(axis=0).max()}
    # The tables leave out the seed itself, whose rank is what the others lack of 1.
    whole = as_columns(graph.related(listed, len(names), TOLERANCE))
    whole[seeds, np.arange(SEEDS)] = 1 - whole.sum(axis=0)
    errors["related"] = np.abs(whole - exact).sum(axis=0).max()

    exact[seeds, np.arange(SEEDS)] = 0
    # A page that ties with the twentieth is as right as that one.
    is_top = (exact >= np.sort(exact, axis=0)[-TOP] * (1 - 1e-9)) & (exact > 0)
    wanted = np.minimum(is_top.sum(axis=0), TOP).sum()
    rows, found = [], {}
    for who, (seconds, table) in runs.items():
        bound = share = ""
        if who != "igraph":
            found[who] = (is_top & (as_columns(table) > 0)).sum() / wanted
            bound, share = f"{table['error_bound'].to_numpy().max():.1e}", f"{found[who]:.1%}"
        rows.append(
            [who, f"{seconds:.2f}", f"{errors[who]:.1e}" if who in errors else "", bound, share]
        )
    print_table(
        [f"{name}, {SEEDS} seeds", "seconds", "largest L1 error", "bound", "true top 20"], rows
    )
    if name == "simple-2007":
        targets.at_least(
            f"{name}: times as fast as igraph", runs["igraph"][0] / runs["related"][0], 3
        )
    targets.at_most(f"{name}: L1 error", errors["related"], TOLERANCE)
    targets.at_least(f"{name}: share that --quick finds", found["related --quick"], 0.95)


if __name__ == "__main__":
    checked = Targets()
    for graph_name in GRAPHS:
        measure(graph_name, checked)
    sys.exit(checked.report())

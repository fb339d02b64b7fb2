"""A fiftieth of English Wikipedia's tables on three real Hadoop nodes, against the memory runner.

    scripts/with-hadoop --nodes 3 python benchmarks/three_nodes.py

The nodes share this machine, so this shows that the ranks are right and how many bytes move. It
says little about speed. The tables are on HDFS beforehand, as they would be on S3.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
from generated_english import tables
from measure import Targets, l1, print_table, read_ranks, run, wikirank

from wikirank.output.record import Cost, RunRecord
from wikirank.output.wording import size

DIVISOR = 50
BLOCKED = ("--method", "gauss-seidel", "--tolerance", "1e-6")


def main() -> int:
    if "WIKIRANK_LOCAL_HADOOP" not in os.environ:
        sys.exit(__doc__)
    folder = tables(DIVISOR)
    subprocess.run(["hadoop", "fs", "-put", folder, "/tables"], check=True)
    with tempfile.TemporaryDirectory() as scratch:
        hadoop = run(wikirank("hdfs:///tables", "--runner", "hadoop", *BLOCKED), Path(scratch))
        memory = run(wikirank(folder, "--runner", "memory", "--tolerance", "1e-12"), Path(scratch))
        record, exact = hadoop.record, memory.record
        distance = l1(*(read_ranks(one.output / "ranks.tsv") for one in (hadoop, memory)))
    print_counters(record)
    print(f"\nCPU time of all containers: {containers_cpu_seconds():.0f} s")
    print(f"\nL1 from the memory runner's ranks: {distance:.2e}; bound {record.error_bound:.2e}")

    targets = Targets()
    targets.at_least("nodes", record.settings["nodes"], 3)
    targets.at_most("distance / bound", distance / (record.error_bound + exact.error_bound), 1)
    counts = [(one.pages, one.links, one.dangling, one.skipped) for one in (record, exact)]
    targets.at_most("counts that differ", sum(a != b for a, b in zip(*counts, strict=True)), 0)
    return targets.report()


def containers_cpu_seconds() -> float:
    """Unlike Hadoop's own counter, this has all of each Python's time. Other load leaves it be."""
    files = Path(os.environ["HADOOP_HOME"]).parent.glob("node-*.pid")
    times = [psutil.Process(int(file.read_text())).cpu_times() for file in files]
    return sum(one.children_user + one.children_system for one in times)


def print_counters(record: RunRecord) -> None:
    print(f"{record.pages:,} pages and {record.links:,} links", *record.notes, sep="\n")
    rows = [(name, phase.jobs, *figures(phase)) for name, phase in record.phases.items()]
    rows += [(f"pass {one.number}", 1, *figures(one)) for one in record.passes]
    headers = ("map output", "shuffled", "read on the side", "written")
    print_table(("phase", "jobs", "seconds", "mappers", "reducers", *headers), rows)


def figures(cost: Cost) -> tuple[object, ...]:
    amounts = (cost.map_output_bytes, cost.shuffle_bytes, cost.side_bytes, cost.output_bytes)
    return (f"{cost.seconds:.0f}", cost.mappers, cost.reducers, *map(size, amounts))


if __name__ == "__main__":
    sys.exit(main())

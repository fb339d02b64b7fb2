"""Words and figures that the report and the comparison share."""

from collections.abc import Sequence

from wikirank.output.record import RunRecord

PHASE_NAMES = {
    "preprocess": "preprocess",
    "partition": "partition",
    "pagerank": "PageRank",
    "top_k": "top-k",
}
BYTES_SOURCES = {
    "computed": "Bytes are computed from the real map output, as Hadoop would count them.",
    "hadoop counters": "Bytes are Hadoop's own counters.",
    "mpi": "Shuffle bytes are those of the partial ranks that the MPI ranks exchange.",
}


def counted(count: int, thing: str) -> str:
    """
    >>> counted(1, "page"), counted(1200, "pass")
    ('1 page', '1,200 passes')
    """
    ending = "" if count == 1 else "es" if thing.endswith("s") else "s"
    return f"{count:,} {thing}{ending}"


def scientific(value: float, decimals: int = 2) -> str:
    """
    >>> scientific(0.00123), scientific(1e-6, 0), scientific(0)
    ('1.23e-3', '1e-6', '0')
    """
    digits, _, power = f"{value:.{decimals}e}".partition("e")
    return "0" if not value else f"{digits}e{int(power)}" if int(power or 0) else digits


def how_run(record: RunRecord) -> str:
    """Such as "emr runner on 5 nodes, jacobi method in 68 blocks"."""
    settings = record.settings
    node = "rank" if settings["runner"] == "mpi" else "node"
    nodes = f" on {counted(settings['nodes'], node)}" if settings.get("nodes") else ""
    blocks = f" in {counted(settings['blocks'], 'block')}" if settings.get("blocks") else ""
    return f"{settings['runner']} runner{nodes}, {settings['method']} method{blocks}"


def abridged(rows: Sequence[Sequence[str]], most: int) -> list[Sequence[str]]:
    """The first and last rows of a long table, with a row of dots between."""
    if len(rows) <= most:
        return list(rows)
    return [*rows[: most // 2], ["..."] + [""] * (len(rows[0]) - 1), *rows[-most // 4 :]]

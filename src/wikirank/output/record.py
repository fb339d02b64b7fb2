"""The record of a run: what `run.json` holds."""

import json
import operator
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, TypeVar

from wikirank.errors import InputError

FORMAT_VERSION = 1

#: How many of the best pages the record describes; `top.tsv` may hold more.
RECORDED_TOP = 100

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Cost:
    """The time and bytes of some work. A byte figure is None where there is none to be had."""

    seconds: float
    #: Map to reduce: Hadoop's "Reduce shuffle bytes", after compression; under MPI, bytes sent.
    shuffle_bytes: int | None = None
    #: Reduce to storage.
    output_bytes: int | None = None
    #: Hadoop's "Map output bytes": before framing and compression.
    map_output_bytes: int | None = None
    #: Hadoop's "Map output materialized bytes".
    materialized_bytes: int | None = None
    #: What tasks read from storage beside their input, as blocked passes read their links.
    side_bytes: int | None = None
    mappers: int | None = None
    reducers: int | None = None
    #: The counters that the user has added to the jobs, by group and name.
    counters: dict[str, dict[str, int]] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, kw_only=True)
class Job(Cost):
    """One MapReduce job."""

    name: str


@dataclass(frozen=True, kw_only=True)
class Phase(Cost):
    """A part of a run: "preprocess", "partition", "pagerank" (all passes) or "top_k"."""

    jobs: int | None = None


@dataclass(frozen=True, kw_only=True)
class Pass(Cost):
    """One round of PageRank."""

    number: int
    #: The total rank of the pages without out-links, after the pass.
    dangling_mass: float
    #: The sum of |new - old|.
    l1_change: float
    #: The mean of |new - old| / new.
    residual: float
    #: The L1 distance from the ranks after this pass to the exact ones is at most this.
    error_bound: float
    #: Blocked methods: the mean number of sweeps a block.
    sweeps: float | None = None
    #: MPI: the mean over the ranks.
    compute_seconds: float | None = None
    communicate_seconds: float | None = None
    #: The ranks of the pages of --watch, after the pass.
    watched: dict[str, float] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, kw_only=True)
class Machines:
    """Some equal machines of a cluster."""

    #: "master" or "workers".
    role: str
    type: str
    count: int
    spot: bool = False


@dataclass(frozen=True, kw_only=True)
class Cluster:
    """What a run rented on EMR. Hours and dollars are summed over resumed attempts."""

    region: str
    #: Those of the last attempt. Empty for a supplied cluster that does not tell.
    machines: list[Machines]
    #: From the request to the end of the cluster; for a supplied one, while the run used it.
    hours: float
    machine_hours: float | None
    #: None where no price is known.
    dollars_per_hour: float | None
    estimated_dollars: float | None
    #: Where the price is from.
    price_source: str | None


@dataclass(frozen=True)
class TopPage:
    name: str
    rank: float
    in_links: int
    out_links: int


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    """All that is known of a finished run. The tables, the report and `compare` show this."""

    format_version: int = FORMAT_VERSION
    wikirank_version: str
    #: When the run began: UTC, ISO 8601.
    started: str
    #: The fields of `wikirank.settings.Settings`, with `format`, `rules`, `blocks` and `nodes`
    #: as they were chosen.
    settings: dict[str, Any]
    #: Each input file's `name`, `bytes` and `stamp` (which changes when the file does).
    inputs: list[dict[str, Any]]
    pages: int
    links: int
    dangling: int
    error_bound: float
    #: What ended the passes: "iterations", "tolerance", "residual", or, short of the goal,
    #: "cap" or "rounding".
    stopped_by: str
    #: Counts by reason, "<things>: <why>".
    skipped: dict[str, int]
    #: Wall time, summed over resumed attempts. It includes starting a cluster; phases do not.
    seconds: float
    phases: dict[str, Phase]
    passes: list[Pass]
    #: Where the byte figures come from: "computed", "hadoop counters", "mpi" or None.
    bytes_source: str | None
    map_output_compressed: bool = False
    #: The best pages, at most RECORDED_TOP of them, best first.
    top: list[TopPage] = field(default_factory=list)
    #: The rank of the first page that `top` leaves out.
    next_rank: float | None = None
    #: [position, rank] at about 200 positions from 1 to `pages`, evenly spaced on a log scale.
    distribution: list[tuple[int, float]] = field(default_factory=list)
    #: Blocked methods: the share of links with both ends in one block.
    in_block_share: float | None = None
    #: With --drop-edges: the share of the edge lines that were kept.
    kept_share: float | None = None
    #: What `--resume` compares: digests of the input and of each setting that shapes the result.
    identity: dict[str, str] = field(default_factory=dict)
    #: What else the user should know, a sentence each.
    notes: list[str] = field(default_factory=list)
    #: Doubts about the input, a sentence each.
    warnings: list[str] = field(default_factory=list)
    #: Each wiki's `name`, `date` (YYYYMMDD) and `host`, or None where the files do not tell.
    wikis: list[dict[str, str | None]] = field(default_factory=list)
    #: "filtered" if pages were taken out of the graph, and "reversed" if its links were turned.
    edits: list[str] = field(default_factory=list)
    #: How each kind of file was read, a sentence each.
    read_as: list[str] = field(default_factory=list)
    #: The mrjob runners: every job, in order.
    jobs: list[Job] = field(default_factory=list)
    cluster: Cluster | None = None

    @property
    def converged(self) -> bool:
        return self.stopped_by not in ("cap", "rounding")

    def to_json(self) -> str:
        return json.dumps(self, default=vars, indent=1, ensure_ascii=False) + "\n"


def load_record(folder: Path) -> RunRecord:
    """Read the `run.json` of an output folder."""
    path = folder / "run.json"
    try:
        stored = json.loads(path.read_bytes())
        if stored["format_version"] > FORMAT_VERSION:
            raise InputError(f"{path} was written by a newer wikirank. Upgrade to read it.")
        stored["pages"] = operator.index(stored["pages"])
        stored["phases"] = {name: _build(Phase, phase) for name, phase in stored["phases"].items()}
        stored["passes"] = [_build(Pass, done) for done in stored["passes"]]
        stored["top"] = [_build(TopPage, page) for page in stored["top"]]
        stored["distribution"] = [tuple(point) for point in stored["distribution"]]
        stored["jobs"] = [_build(Job, job) for job in stored.get("jobs", ())]
        if cluster := stored.get("cluster"):
            cluster["machines"] = [_build(Machines, group) for group in cluster["machines"]]
            stored["cluster"] = _build(Cluster, cluster)
        return _build(RunRecord, stored)
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Name the output folder of a finished run."
        ) from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise not_a_record(folder, repr(error)[:200]) from None


def not_a_record(folder: Path, why: str) -> InputError:
    return InputError(
        f"{folder / 'run.json'} is not a wikirank run record ({why}). Restore it, or run again."
    )


def _build(kind: type[T], stored: dict[str, Any]) -> T:
    """Leave out unknown keys: a release may add some without a new format version."""
    known = {entry.name for entry in fields(kind)}  # type: ignore[arg-type]
    return kind(**{key: value for key, value in stored.items() if key in known})

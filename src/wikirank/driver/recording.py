"""From a runner's outcome to the run's record."""

from typing import Any

from wikirank.output.record import RunRecord
from wikirank.runners.request import Outcome, Request
from wikirank.system.version import __version__


def make_record(
    request: Request, outcome: Outcome, identity: dict[str, str], started: str, seconds: float
) -> RunRecord:
    reading = outcome.reading
    return RunRecord(
        wikirank_version=__version__,
        started=started,
        settings=_applied_settings(request, outcome),
        inputs=request.inputs.described,
        read_as=request.inputs.read_as,
        pages=outcome.pages,
        links=outcome.links,
        dangling=outcome.dangling,
        error_bound=outcome.passes[-1].error_bound,
        stopped_by=outcome.stopped_by,
        skipped=reading.skipped,
        # An attempt that was killed outright could not record its own time.
        seconds=max(seconds, sum(phase.seconds for phase in outcome.phases.values())),
        phases=outcome.phases,
        passes=outcome.passes,
        bytes_source=outcome.bytes_source,
        map_output_compressed=outcome.map_output_compressed,
        top=outcome.summary.top,
        next_rank=outcome.summary.next_rank,
        distribution=outcome.summary.distribution,
        in_block_share=_share(outcome.inner_links, outcome.links),
        kept_share=reading.kept_share,
        identity=identity,
        notes=reading.notes + outcome.notes,
        warnings=[*reading.warnings, *request.warnings, *outcome.warnings],
        wikis=reading.wikis,
        edits=reading.edits,
        jobs=outcome.jobs,
        cluster=outcome.cluster,
    )


def _applied_settings(request: Request, outcome: Outcome) -> dict[str, Any]:
    """The settings, with what wikirank chose where the user left it open."""
    settings = request.settings
    chosen: dict[str, Any] = {
        "iterations": len(outcome.passes) if outcome.stopped_by == "iterations" else None,
        "blocks": outcome.blocks,
        "partition": "range" if settings.blocked and not settings.partition else None,
        "nodes": outcome.nodes,
        "exchange": "collective" if settings.runner == "mpi" and not settings.exchange else None,
        "personalize": None if isinstance(settings.personalize, str) else request.teleport,
    }
    if cluster := outcome.cluster:
        types = {group.role: group.type for group in cluster.machines}
        chosen |= {"region": cluster.region, "instance_type": types.get("workers")}
        chosen["master_instance_type"] = types.get("master")
    chosen = {name: value for name, value in chosen.items() if value}
    return vars(settings) | outcome.reading.settings | chosen


def _share(part: int | None, whole: int) -> float | None:
    return None if part is None else part / whole if whole else 1.0

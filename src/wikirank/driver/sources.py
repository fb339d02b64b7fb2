"""The files of a run: those that the user named, or the tables that --wiki downloads."""

from collections.abc import Collection, Sequence

from wikirank.errors import UsageError
from wikirank.output.folder import OutputFolder
from wikirank.output.progress import Progress
from wikirank.output.units import size
from wikirank.readers.inputs import Inputs
from wikirank.readers.inputs.finding import find_inputs
from wikirank.settings import Settings, flag


def gather(
    names: Sequence[str], settings: Settings, folder: OutputFolder, progress: Progress
) -> Inputs:
    """A run that is resumed keeps to the dumps that it began with."""
    if settings.wiki:
        from wikirank import download

        names, folder.dates = download.fetch(settings, progress, folder.stored_dates())
    progress.stage("Looking at the input")
    return find_inputs(names, settings)


def without_downloading(settings: Settings) -> tuple[list[str], str | None]:
    """For a look at --wiki: the tables' paths, or else their URLs and what a run would fetch."""
    from wikirank import download

    tables = download.plan(settings)
    if all(table.cached for table in tables):
        return [str(table.path) for table in tables], None
    needed = size(sum(table.size for table in tables if not table.cached))
    lines = [f"A run would download {needed}, and read these as an SQL dump under wiki rules:"]
    for table in tables:
        lines.append(f"  {table.url}  {'already here' if table.cached else size(table.size)}")
    return [table.url for table in tables], "\n".join(lines) + "\n"


def preview(names: Sequence[str], settings: Settings) -> str:
    from wikirank.driver.preview import preview

    if settings.wiki:
        names, download = without_downloading(settings)
        if download:
            return download
    return preview(find_inputs(names, settings), settings)


def check_before_any_call(settings: Settings, has_input: bool) -> None:
    """What can be refused without a look at a mirror, a bucket or a cluster."""
    if settings.wiki and has_input:
        raise UsageError("--wiki downloads its own input. Leave out either it or the other input.")
    if settings.learner_lab:
        from wikirank.runners.mapreduce.emr.launcher import check_settings

        check_settings(settings)


def implied_by_wiki(settings: Settings, given: Collection[str]) -> str | None:
    """A sentence on the settings that --wiki chose, as the user had not `given` them."""
    values = {"runner": settings.runner, "tolerance": settings.tolerance}
    chosen = [
        f"{flag(name)} {value}" for name, value in values.items() if value and name not in given
    ]
    if not (settings.wiki and chosen):
        return None
    return f"--wiki uses {' '.join(chosen).replace('e-0', 'e-')} unless told otherwise."

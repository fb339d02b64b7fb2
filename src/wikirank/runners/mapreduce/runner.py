"""The mrjob runners: the chain of jobs on the engine that --runner names."""

from importlib import import_module

from wikirank.errors import InputError
from wikirank.readers.inputs import Inputs
from wikirank.runners.mapreduce.chain.journal import Journal
from wikirank.runners.mapreduce.chain.run import Chain
from wikirank.runners.request import Outcome, Request


def rank(request: Request) -> Outcome:
    place = "local" if request.settings.runner == "inline" else request.settings.runner
    module = import_module(f"{__package__}.{place}.engine")
    with getattr(module, f"{place.capitalize()}Engine")(request) as engine:
        journal = Journal(request, engine)
        try:
            chain = Chain(request, journal)
            chain.run_jobs()
            outcome = chain.finish(engine)
        except InputError as error:
            if not _has_sound_jobs(journal, request.inputs, error):
                journal.discard()
            raise
        journal.discard_output()
    return outcome


def _has_sound_jobs(journal: Journal, inputs: Inputs, error: InputError) -> bool:
    """Finished jobs are kept, unless the input has turned out to be empty, cut or changed."""
    jobs = list(journal.jobs.values())
    try:
        inputs.check_whole(jobs[0].counters.skipped if jobs else {})
        inputs.check_unchanged()
    except InputError:
        return False
    return bool(jobs) and error.args != inputs.without_pages().args

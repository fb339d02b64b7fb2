"""The mrjob runners: the chain of jobs on the engine that --runner names."""

from importlib import import_module

from wikirank.errors import InputError, UnsoundInputError
from wikirank.runners.mapreduce.chain.journal import Journal
from wikirank.runners.mapreduce.chain.run import Chain
from wikirank.runners.request import Outcome, Request


def rank(request: Request) -> Outcome:
    if not request.inputs.graph:
        return _run_jobs(request)
    from wikirank.runners.mapreduce.on_graph import rank_graph  # only this needs NumPy and Arrow

    return rank_graph(request, _run_jobs)


def _run_jobs(request: Request) -> Outcome:
    place = "local" if request.settings.runner == "inline" else request.settings.runner
    module = import_module(f"{__package__}.{place}.engine")
    with getattr(module, f"{place.capitalize()}Engine")(request) as engine:
        journal = Journal(request, engine)
        try:
            with request.inputs.suspecting_changes():
                chain = Chain(request, journal)
                chain.run_jobs()
            outcome = chain.finish(engine)
        except InputError as error:
            if isinstance(error, UnsoundInputError) or not journal.jobs:
                journal.discard()
            raise
        journal.discard_output()
    return outcome

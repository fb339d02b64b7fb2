"""`Job.make_runner`: mrjob's runners as we have mended them, and jobs that run by themselves."""

import shutil
import tempfile
import weakref
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from mrjob.conf import find_mrjob_conf, load_opts_from_mrjob_conf

from wikirank.errors import InputError, UsageError
from wikirank.jobs.framework.dumps import DumpJob, write_layouts
from wikirank.jobs.framework.job import Job
from wikirank.jobs.framework.protocols import GraphProtocol
from wikirank.jobs.framework.task import JOB_FLAG
from wikirank.jobs.pagerank import PageRankJob
from wikirank.readers.inputs.finding import find_inputs
from wikirank.readers.records import BadRecord
from wikirank.runners.mapreduce.bundle import write_bundle
from wikirank.runners.mapreduce.cluster import staging
from wikirank.settings import Settings
from wikirank.storage import find_files
from wikirank.system.bundled import DEFAULT_CONF

_FOLDERS = {"inline": "local", "local": "local", "hadoop": "hadoop", "emr": "emr"}


def make_runner(launched: Job) -> Any:
    job, alias = _prepared(launched), launched.options.runner or "inline"
    if alias not in _FOLDERS:
        raise UsageError(f"wikirank's jobs do not run on {alias}. Use {', '.join(_FOLDERS)}.")
    kwargs = job._runner_kwargs()
    given = kwargs["conf_paths"]
    own = filter(None, [find_mrjob_conf()]) if given is None else given
    kwargs["conf_paths"] = [*_default_conf(alias), *own]
    if alias != "inline":
        kwargs["mr_job_script"] = job.bundle or str(write_bundle(_scratch(launched)))
        kwargs["bootstrap_mrjob"] = False
        job_class = f"{type(job).__module__}.{type(job).__name__}"
        kwargs["extra_args"] += [*job.local_flags, JOB_FLAG, job_class]
    module = import_module(f"{__package__}.{_FOLDERS[alias]}.runner")
    runner = getattr(module, f"{alias.capitalize()}Runner")(job, **kwargs)
    runner.launched_by = launched  # whose scratch folders must last as long as it does
    return runner


@cache
def _default_conf(alias: str) -> list[str]:
    """Left out if it has nothing for the runner: parsing it takes longer than a small job does."""
    found = load_opts_from_mrjob_conf(alias, str(DEFAULT_CONF))
    return [str(DEFAULT_CONF)] if any(options for _, options in found) else []


def _prepared(job: Job) -> Job:
    """Run alone, a job must find out for itself what the driver would tell it."""
    given = job.options
    if isinstance(job, DumpJob) and not given.layouts:
        return _with_layouts(job, _scratch(job))
    if isinstance(job, PageRankJob) and (not given.pages or given.dangling_mass is None):
        return _with_graph_totals(job)
    return job


def _scratch(job: Job) -> Path:
    folder = tempfile.mkdtemp(prefix="wikirank-")
    weakref.finalize(job, shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _input_names(job: Job) -> list[str]:
    """The input paths. Standard input is saved first, so that it can be read twice."""
    if job.options.args not in ([], ["-"]):
        return list(job.options.args)
    with (_scratch(job) / "stdin").open("wb") as file:
        shutil.copyfileobj(job.stdin, file)
    return [file.name]


def _with_layouts(job: Job, scratch: Path) -> Job:
    names = _input_names(job)
    inputs = find_inputs(names, Settings(format=job.options.format))
    if inputs.rules == "wiki":
        raise UsageError(f"{names[0]} takes several jobs to read. Use python -m wikirank.run.")
    if not inputs.text_bytes:
        raise InputError(f"{names[0]} is empty.")
    scheme = {"hadoop": "hdfs://", "emr": "s3://"}.get(job.options.runner)
    layouts = {source.file.name: source.layout for source in inputs.sources}
    if scheme:
        staged = list(staging.stage(inputs.sources, scratch, (scheme,), job.skipped))
        layouts = staging.layouts_by_file(staged)
    ready = type(job)([*job._cl_args, "--layouts", write_layouts(layouts, scratch)])
    if scheme:
        ready.options.args = [name for name, _ in staged]
    else:
        ready.sources = inputs.sources
    return ready


def _with_graph_totals(job: Job) -> Job:
    names = _input_names(job)
    pages, unranked, mass = 0, 0, 0.0
    for file in (file for name in names for file in find_files(name)):
        if file.below.startswith(("_", ".")):
            continue
        with file.store.open(file.name) as lines:
            try:
                for _, node in GraphProtocol().read_all(lines):
                    pages += 1
                    if not node.links:
                        unranked += node.rank is None
                        mass += node.rank or 0.0
            except BadRecord as error:
                raise InputError(f"{file.name}: {error.problem}") from None
    if not pages:
        raise InputError(f"{names[0]} holds no graph. Give the output of the preprocess job.")
    totals = ["--pages", str(pages), "--dangling-mass", repr(mass + unranked / pages)]
    ready = type(job)([*totals, *job._cl_args])
    ready.options.args = names
    return ready

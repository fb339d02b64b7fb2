"""The memory runner: one machine, integer arrays, all cores."""

from wikirank.ranking.convergence import Convergence
from wikirank.runners.memory.array_run import ArrayRun
from wikirank.runners.memory.blocked_worker import BlockedWorker
from wikirank.runners.memory.simple_worker import SimpleWorker
from wikirank.runners.memory.workers import Worker, iterate
from wikirank.runners.request import Outcome, Request
from wikirank.system.machine import in_threads


def rank(request: Request) -> Outcome:
    settings = request.settings
    run = ArrayRun(request)
    graph = run.graph
    worker: Worker
    with run.timed("partition" if run.blocks else "preprocess"):
        if run.blocks:
            (whole,) = run.arrangement.slices(graph, run.vectors, 1)
            worker = BlockedWorker(whole, graph.page_count, settings, in_threads)
            del whole
        else:
            degrees = graph.out_degrees, graph.in_degrees
            worker = SimpleWorker(graph.take_stripes(), *degrees, run.vectors, settings, in_threads)
    request.progress.stage("Ranking")
    convergence = Convergence(settings, run.dangling_mass, run.blocks)
    passes = []
    with run.timed("pagerank"):
        for done in iterate(worker, convergence):
            passes.append(done)
            request.progress.passed(done)
    ranks = worker.ranks
    del worker
    ranks *= convergence.scale
    return run.finish(ranks, passes, stopped_by=convergence.stopped_by)

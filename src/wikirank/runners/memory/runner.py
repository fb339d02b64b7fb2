"""The memory runner: one machine, integer arrays, all cores."""

from wikirank.errors import UsageError
from wikirank.graph import Converged, Graph
from wikirank.output.progress import Progress
from wikirank.ranking.convergence import Convergence
from wikirank.runners.memory.array_run import ArrayRun
from wikirank.runners.memory.simple_worker import SimpleWorker
from wikirank.runners.memory.workers import Vectors, Worker, iterate
from wikirank.runners.request import Outcome, Request
from wikirank.settings import DEFAULT_DAMPING, Settings
from wikirank.system.machine import in_threads


def converge(graph: Graph, damping: float, progress: Progress) -> Converged:
    """The graph's ranks. It keeps those for the default damping, and a prepared one has them."""
    if graph.converged and graph.converged.damping == damping:
        return graph.converged
    settings, vectors = Settings.from_given({"damping": damping}, True), Vectors(None, None)
    degrees = graph.out_degrees, graph.in_degrees
    worker = SimpleWorker(graph.stripes_with_shares(), *degrees, vectors, settings, in_threads)
    dangling_mass = graph.dangling_count / graph.page_count
    convergence = Convergence(settings, graph.is_weighted, dangling_mass, None)
    progress.stage("Ranking")
    for done in iterate(worker, convergence):
        progress.passed(done)
    if convergence.stopped_by != "tolerance":
        raise UsageError(
            f"With --damping {damping} the ranks stay up to {done.error_bound:.1e} from the exact "
            "ones. Choose a lower damping."
        )
    converged = Converged(worker.ranks, damping, done.error_bound)
    if damping == DEFAULT_DAMPING:
        graph.converged = converged
    return converged


def rank(request: Request) -> Outcome:
    settings = request.settings
    run = ArrayRun(request)
    graph = run.graph
    worker: Worker
    with run.timed("partition" if run.blocks else "preprocess"):
        if run.blocks:
            from wikirank.runners.memory.blocked_worker import BlockedWorker

            (whole,) = run.arrangement.slices(graph, run.vectors, 1)
            worker = BlockedWorker(whole, graph.page_count, settings, in_threads)
            del whole
        else:
            degrees = graph.out_degrees, graph.in_degrees
            worker = SimpleWorker(graph.take_stripes(), *degrees, run.vectors, settings, in_threads)
    request.progress.stage("Ranking")
    convergence = Convergence(
        settings, graph.is_weighted, run.dangling_mass, run.blocks, run.watched
    )
    passes = []
    with run.timed("pagerank"):
        for done in iterate(worker, convergence, watched=list(run.watched.values())):
            passes.append(done)
            request.progress.passed(done)
    ranks = worker.ranks
    del worker
    ranks *= convergence.scale
    return run.finish(ranks, passes, stopped_by=convergence.stopped_by)

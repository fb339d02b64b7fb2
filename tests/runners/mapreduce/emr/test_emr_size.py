"""Many files, large files, and the limits of EMR that they meet."""

import gzip
import json
import re
from pathlib import Path

import boto3
import networkx as nx
import pytest
from botocore.exceptions import ClientError
from graphs import iterated, l1

from wikirank.errors import JobError
from wikirank.jobs.preprocess import PreprocessJob
from wikirank.readers.files.text import CHUNK_BYTES
from wikirank.runners.mapreduce.cluster import capacity, input

slow = pytest.mark.slow


def text_of(links):
    return "".join(f"{one}\t{other}\n" for one, other in links).encode()


@pytest.fixture
def small_is_large(monkeypatch):
    monkeypatch.setattr(input, "UNPACKED_FROM_BYTES", 1000)
    monkeypatch.setattr(capacity, "_LEAST_BYTES_A_TASK", 400)


@pytest.fixture
def first_step(wikirank, emr):
    """The files that the first step would read, which is submitted but not run."""

    def run(*flags, **more):
        emr.before["preprocess"] = lambda cluster, _: emr.end(cluster, "USER_REQUEST", "Far enough")
        contents = []

        def look(request):
            args = request["Steps"][0]["HadoopJarStep"]["Args"]
            inputs = [args[place + 1] for place, word in enumerate(args) if word == "-input"]
            contents.extend(
                emr.objects.read(uri) for one in inputs for uri in emr.objects.matching(one)
            )

        emr.gateway.hooks["AddJobFlowSteps"].append(look)
        assert "Far enough" in wikirank(*flags, **more).stderr
        return sorted(contents)

    return run


def test_the_mock_enforces_the_apis_limits(emr):
    client, cluster_id = boto3.client("emr"), emr.supply_cluster()

    def add(name, args):
        step = {"Name": name, "HadoopJarStep": {"Jar": "a.jar", "Args": args}}
        client.add_job_flow_steps(JobFlowId=cluster_id, Steps=[step])

    add("n" * 256, ["x" * 100] * 102)
    for name, args in (("n" * 257, []), ("step", ["x" * 100] * 103)):
        with pytest.raises(ClientError, match="ValidationException"):
            add(name, args)


@slow
@pytest.mark.parametrize("place", ["here", "s3"])
def test_any_number_of_files_fit_a_step(first_step, emr, place):
    files = {f"{'long-' * 10}{n}.tsv": text_of([(n, n + 1), (n + 1, 0)]) for n in range(130)}
    emr.objects.make_bucket("data")
    Path("many").mkdir()
    for name, data in (files | {"README.txt": b"Not a list.", "_SUCCESS": b""}).items():
        Path("many", name).write_bytes(data)
        emr.objects.write(f"s3://data/many/{name}", data)

    assert first_step(input="many" if place == "here" else "s3://data/many") == sorted(
        files.values()
    )


@slow
def test_files_that_no_patterns_can_name_are_copied_on_the_cluster(
    wikirank, emr, links, monkeypatch
):
    monkeypatch.setattr(input, "INPUT_CHARACTERS", 150)
    emr.objects.make_bucket("data")
    for number in range(8):
        data = text_of(links[number // 2 :: 4] if number % 2 else [("not", "wanted")])
        emr.objects.write(f"s3://data/{'deep/' * 5}{number}.gz", gzip.compress(data))

    ran = wikirank(input=f"s3://data/{'deep/' * 5}[1357].gz")

    assert l1(ran.ranks, iterated(links, 1)) < 1e-12
    assert emr.step_names()[:2] == ["copy-input", "preprocess"]


def test_a_step_that_is_too_long_is_refused_before_the_launch(wikirank, emr, conf):
    conf(jobconf={"long.setting": "x" * 10_000})

    ran = wikirank()

    assert (ran.status, emr.clusters) == (2, [])
    assert "EMR allows 10,240" in ran.stderr


@slow
def test_a_large_gzip_file_is_unpacked_on_the_cluster(wikirank, emr, links, small_is_large):
    emr.objects.make_bucket("data")
    emr.objects.write("s3://data/links.gz", gzip.compress(text_of(links)))

    ran = wikirank("--nodes", "1", input="s3://data/links.gz")

    assert l1(ran.ranks, iterated(links, 1)) < 1e-12
    assert "Jobs: unpack-input, preprocess" in ran.stderr
    assert ran.record["phases"]["preprocess"]["mappers"] == 3
    assert any("unpack-input" in note for note in ran.record["notes"])
    uploads = [call["path"] for call in emr.gateway.parameters("S3 PUT")]
    assert not [path for path in uploads if "links" in path]


@slow
def test_a_large_gzip_file_that_is_cut_is_named(wikirank, emr, small_is_large):
    emr.objects.make_bucket("data")
    emr.objects.write("s3://data/links.gz", gzip.compress(b"some\tlink\n" * 2_000_000)[:-9])

    ran = wikirank(input="s3://data/links.gz")

    assert (ran.status, emr.step_names()) == (2, ["unpack-input"])
    assert "s3://data/links.gz: it is cut short or corrupt" in ran.stderr


@slow
def test_an_idle_cluster_ends_and_the_run_resumes(wikirank, emr, links):
    def dawdle(_):
        if emr.clusters and [step.state for step in emr.clusters[-1].steps] == ["COMPLETED"]:
            emr.seconds_skipped = 21 * 60

    emr.gateway.hooks["S3 LIST"].append(dawdle)
    ended = wikirank()
    assert (ended.status, emr.step_names()) == (1, ["preprocess"])
    assert "raise max_mins_idle" in ended.stderr

    assert l1(wikirank("--resume").ranks, iterated(links, 1)) < 1e-12
    assert emr.step_names() == ["pass-001", "top-k"]


def test_the_dry_run_shows_the_first_step_as_it_is_sent(wikirank, emr, first_step):
    planned = json.loads(wikirank("--dry-run").stdout)["first_step_args"]
    first_step()

    (sent,) = emr.clusters[0].steps
    pattern = re.sub("ACCOUNT_ID|RUN_ID|ATTEMPT", "[0-9a-f]+", re.escape("\0".join(planned)))
    assert re.fullmatch(pattern, "\0".join(sent.args))
    assert "textinputformat.record.delimiter=${line.separator}" in planned


@slow
def test_a_local_gzip_file_is_cut_and_a_second_source_is_kept_apart(
    wikirank, emr, links, monkeypatch
):
    """The file of --start is read by a step of its own, and every pass reads on the side."""
    monkeypatch.setattr(capacity, "_LEAST_BYTES_A_TASK", 1 << 19)
    weighted = [(one, other, 1 + int(one) % 3 + int(other) % 5) for one, other in set(links)]
    text = "".join(f"{one}\t{other}\t{weight}\n" for one, other, weight in weighted)
    padding = "# a long comment" * 1000 + "\n"
    Path("links.gz").write_bytes(
        gzip.compress((text + padding * (3 * CHUNK_BYTES // 16000)).encode())
    )
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(weighted)
    expected = nx.pagerank(graph, tol=1e-15, max_iter=1000)
    Path("start.tsv").write_text("".join(f"{page}\t{rank!r}\n" for page, rank in expected.items()))
    flags = "--weighted --start start.tsv --method jacobi --blocks 2 --reducers 2 --nodes 1"

    ran = wikirank(*flags.split(), input="links.gz")

    assert l1(ran.ranks, expected) < 1e-10
    assert emr.step_names()[:2] == ["read", "read-start"]
    assert emr.jobs[0].splits > 1
    assert ran.record["passes"][0]["side_bytes"]


@slow
def test_a_job_by_itself_takes_many_files_too(emr):
    emr.objects.make_bucket("data")
    for number in range(200):
        emr.objects.write(f"s3://data/{'long-' * 10}{number}", text_of([(number, 0), (0, number)]))
    emr.before["preprocess"] = lambda cluster, _: emr.end(cluster, "USER_REQUEST", "Far enough")
    job = PreprocessJob(["-r", "emr", "--label", "preprocess", "s3://data"])

    with pytest.raises(JobError, match="Far enough"), job.make_runner() as runner:
        runner.run()

    assert f"s3://data/{'long-' * 10}*" in emr.clusters[0].steps[0].args

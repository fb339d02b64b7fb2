"""The steps that the EMR runner submits, run by real Hadoop with S3A against moto."""

import gzip
import shutil
import subprocess
from pathlib import Path
from xml.sax.saxutils import escape

import pytest
from graphs import converged, l1, random_links

from wikirank import rank
from wikirank.runners.mapreduce.cluster import capacity, input

pytestmark = [
    pytest.mark.hadoop,
    pytest.mark.skipif(not shutil.which("hadoop"), reason="run it under scripts/with-hadoop"),
]


@pytest.fixture
def logs(emr, tmp_path):
    """Has the mock run its steps on Hadoop, and collects what the client printed for each."""
    # Endpoint, region and keys are all given, so that AWS's SDK has nothing to look for.
    settings = {
        "fs.s3.impl": "org.apache.hadoop.fs.s3a.S3AFileSystem",
        "fs.s3a.endpoint": f"http://127.0.0.1:{emr.gateway.port}",
        "fs.s3a.endpoint.region": "us-east-1",
        "fs.s3a.path.style.access": "true",
        "fs.s3a.aws.credentials.provider": "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider",
        "fs.s3a.access.key": "testing",
        "fs.s3a.secret.key": "testing",
    }
    site = tmp_path / "s3a.xml"
    properties = "".join(
        f"<property><name>{name}</name><value>{escape(value)}</value></property>"
        for name, value in settings.items()
    )
    site.write_text(f"<configuration>{properties}</configuration>")
    printed = []

    def run(args, node):
        assert args[0] == "hadoop-streaming"
        # Tasks run the Python that the bootstrap installed, which has neither wikirank nor mrjob.
        words = [word.replace("python3.11 ", f"{node.root}/bin/python3.11 ") for word in args[1:]]
        done = subprocess.run(
            ["mapred", "streaming", "-conf", site, *words], capture_output=True, text=True
        )
        printed.append(done.stderr)
        print(done.stderr)
        return done.returncode == 0, done.stderr

    emr.hadoop = run
    return printed


def test_a_blocked_run_from_a_gzip_file_on_s3(wikirank, emr, logs, monkeypatch):
    links = random_links(2)
    # A lone CR is part of a comment here. Hadoop's own delimiter would make a link of the rest.
    text = "".join(f"{one}\t{other}\n" for one, other in links) * 30 + "# a note\rnot\ta link\n"
    emr.objects.make_bucket("data")
    emr.objects.write("s3://data/links.gz", gzip.compress(text.encode()))
    monkeypatch.setattr(input, "UNPACKED_FROM_BYTES", 1000)
    monkeypatch.setattr(capacity.Capacity, "bytes_a_mapper", lambda *_: 1000)
    flags = ["--method", "jacobi", "--blocks", "2", "--mappers", "2", "--reducers", "2"]

    ran = wikirank(*flags, input="s3://data/links.gz")

    Path("links.tsv").write_bytes(text.encode())
    expected = rank("links.tsv", method="jacobi", blocks=2, iterations=1, runner="memory")
    assert l1(ran.ranks, expected.ranks) < 1e-12
    assert l1(ran.ranks, converged(links)) <= ran.record["error_bound"]
    assert emr.step_names()[0] == "unpack-input"
    assert len(logs) == len(emr.step_names())
    assert ran.record["phases"]["preprocess"]["mappers"] == 2
    (recorded,) = ran.record["passes"]
    assert recorded["reducers"] == 2
    assert 0 < recorded["shuffle_bytes"] == recorded["materialized_bytes"]
    assert emr.states == ["TERMINATED"]
    assert all("/logs/" in uri for uri in emr.objects.all() if not uri.startswith("s3://data/"))

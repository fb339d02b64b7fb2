"""Logs and summaries in the states that S3 may show them in."""

import gzip

import pytest

from wikirank.errors import JobError
from wikirank.jobs.framework.counters import Counters
from wikirank.runners.mapreduce.emr.logs import StepLogs
from wikirank.runners.mapreduce.emr.summaries import check_summaries, read_summaries
from wikirank.storage.s3 import S3Store

CLIENT = b"2026-01-01 00:59:59,000 INFO org.apache.hadoop.mapreduce.Job (main): "
LOGS = StepLogs("j-1", "s-1", "s3://data/j-1")


@pytest.fixture
def objects(emr):
    emr.objects.make_bucket("data")
    return emr.objects


def test_counters_count_only_once_their_block_is_whole(objects):
    store = S3Store()
    block = CLIENT + b"Counters: 2\n\twikirank\n\t\tpages=3\n\t\tlinks=4\n"
    objects.write(f"{LOGS.folder}syslog.gz", gzip.compress(block[:-11]))
    assert LOGS.counters(store) is None

    objects.write(f"{LOGS.folder}syslog.2026-01-01-00.gz", gzip.compress(block))
    objects.write(
        f"{LOGS.folder}syslog.gz", gzip.compress(CLIENT + b"Output directory: s3://a/b\n")
    )
    assert LOGS.counters(store) == {"wikirank": {"pages": 3, "links": 4}}


def test_a_log_that_cannot_be_read_is_missing(objects):
    objects.write(f"{LOGS.folder}syslog.gz", b"encrypted")
    assert LOGS.counters(S3Store()) is None


def test_a_part_without_its_summary_is_an_error(objects):
    objects.write("s3://data/job/part-00000", b"a\t0.5\n")
    with pytest.raises(JobError, match="part-00000 does not end in its reducer's summary"):
        read_summaries(S3Store(), "s3://data/job")


def test_names_are_compared_as_hadoop_shows_them():
    ours = Counters({"pages": 0}, {"a, b": 1, "x" * 70: 2})
    check_summaries("job", ours, Counters({}, {"a; b": 1, "x" * 63: 2}), "logs")

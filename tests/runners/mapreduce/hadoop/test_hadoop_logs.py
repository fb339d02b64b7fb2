"""What is read from the log of Hadoop's client."""

import pytest

from wikirank.errors import InputError, JobError
from wikirank.runners.mapreduce.cluster import client_log
from wikirank.runners.mapreduce.cluster.client_log import cost_from_counters

CUT = "Error: java.io.EOFException: Unexpected end of input stream"


def failed(kind, reason):
    return (
        f"2026-01-01 00:00:00,000 INFO mapreduce.Job: Task Id : attempt_17_0001_{kind}_000003_0, "
        f"Status : FAILED\n{reason}\n2026-01-01 00:00:01,000 INFO mapreduce.Job:  map 100%\n"
    )


def test_speculative_attempts_are_not_counted_as_tasks():
    counters = {
        "Job Counters ": {
            "Launched map tasks": 23,
            "Killed map tasks": 2,
            "Launched reduce tasks": 10,
        },
        "Map-Reduce Framework": {"Shuffled Maps ": 180},
    }
    cost = cost_from_counters(counters, "INFO mapreduce.JobSubmitter: number of splits:20\n")
    assert (cost.mappers, cost.reducers) == (20, 9)
    assert cost_from_counters(counters).mappers is None


@pytest.mark.parametrize(
    ("reason", "remedy"),
    [
        (
            "[2026-01-01]Container [pid=7] is running 9B beyond the 'PHYSICAL' memory limit.",
            "reduce.memory.mb",
        ),
        ("Container [pid=7] is running beyond virtual memory limits.", "reduce.memory.mb"),
        ("Error: java.lang.RuntimeException: subprocess failed with code 137", "reduce.memory.mb"),
        ("Error: Java heap space", "reduce.java.opts"),
        ("AttemptID:attempt_17_0001_r_000003_0 Timed out after 600 secs", "task.timeout"),
    ],
)
def test_kills_and_timeouts_are_explained(reason, remedy):
    printed = failed("r", reason)
    assert client_log.is_told_in_full(printed)
    message = str(client_log.of_job(printed, True, ""))
    assert reason.rstrip(".") in message
    assert f"mapreduce.{remedy}" in message


@pytest.mark.parametrize(
    ("printed", "reads_input", "kind"),
    [
        (failed("m", CUT), True, InputError),
        (failed("m", CUT), False, JobError),
        (failed("r", CUT), True, JobError),
        (failed("m", CUT) + failed("m", "Error: Java heap space"), True, JobError),
        (failed("m", "Error: subprocess failed with code 65"), False, JobError),
    ],
)
def test_only_a_mapper_of_the_input_can_find_it_damaged(printed, reads_input, kind):
    assert type(client_log.of_job(printed, reads_input, "")) is kind


def test_a_bad_record_in_an_earlier_jobs_output_is_not_bad_input():
    stderr = 'wikirank: bad input: {"file": "part-00000", "problem": "no rank", "offset": 0}'
    assert type(client_log.of_task(stderr, "log", True)) is InputError
    assert type(client_log.of_task(stderr, "log", False)) is JobError

"""mrjob's Hadoop runner, with fewer JVMs a job, clear errors, and no job left behind."""

import os
import re
import subprocess
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from mrjob.hadoop import HadoopJobRunner, fully_qualify_hdfs_path
from mrjob.logs.step import _interpret_hadoop_jar_command_stderr

from wikirank.errors import InputError, JobError, UsageError, WikirankError
from wikirank.runners.mapreduce.cluster import client_log
from wikirank.runners.mapreduce.cluster.capacity import Machine
from wikirank.storage.hdfs import find_hadoop

_PROGRESS = re.compile(r"map (\d+)% reduce (\d+)%")
_RESOURCES = re.compile(r"Configured Resources : <memory:(\d+), vCores:(\d+)")
_AGGREGATED_STDERR = re.compile(r"^LogType:stderr$(.*?)^End of LogType:stderr", re.M | re.S)


class HadoopRunner(HadoopJobRunner):
    """Runs one job with `hadoop jar`, and follows what the client prints."""

    def __init__(self, job: Any, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        #: Called with the share of the job that is done.
        self.on_progress: Callable[[float], None] = lambda share: None
        #: Settings that yield to the user's configuration and to the job's own.
        self.default_jobconf: dict[str, Any] = {}
        #: Whether the job reads the user's files, and not only the output of earlier jobs.
        self.reads_input = True
        #: The log of Hadoop's client.
        self.printed = ""

    def find_hadoop(self) -> list[str]:
        """The configured command, or the one that is installed. mrjob would only guess."""
        return self._opts["hadoop_bin"] or find_hadoop()

    def scratch_root(self) -> str:
        return fully_qualify_hdfs_path(self._opts["hadoop_tmp_dir"]).rstrip("/")

    def jobconf(self) -> dict[str, Any]:
        return dict(self._opts["jobconf"])

    def nodes(self) -> list[Machine]:
        """The running workers. Empty if YARN does not tell."""
        listing = self._ask("yarn", "node", "-list", "-showDetails")
        return [Machine(int(memory), int(cores)) for memory, cores in _RESOURCES.findall(listing)]

    def _default_python_bin(self, local: bool = False) -> list[str]:
        """The cluster of scripts/with-hadoop is this machine, so our own Python is on its node."""
        local = local or bool(os.environ.get("WIKIRANK_LOCAL_HADOOP"))
        command: list[str] = super()._default_python_bin(local)
        return command

    def learn_from(self, other: "HadoopRunner") -> None:
        """mrjob would start a JVM for the version, and search for the jar, before every job."""
        self.fs.hadoop._hadoop_version = other.get_hadoop_version()
        self._hadoop_streaming_jar = other.get_hadoop_streaming_jar()

    def _find_binaries_and_jars(self) -> None:
        self.find_hadoop()
        if not self.get_hadoop_streaming_jar():
            raise UsageError(
                "Hadoop's streaming jar was not found. Set HADOOP_HOME, or set "
                "hadoop_streaming_jar in your mrjob.conf."
            )

    def _jobconf_for_step(self, step_num: int) -> dict[str, Any]:
        return self.default_jobconf | super()._jobconf_for_step(step_num)

    def _upload_local_files(self) -> None:
        """mrjob starts two JVMs to make folders even when it has nothing to put in them."""
        named = self._working_dir_mgr.paths()
        self._uploaded = self._upload_mgr.path_to_uri() or any("://" not in path for path in named)
        if self._uploaded:
            super()._upload_local_files()

    def _cleanup_hadoop_tmp(self) -> None:
        if getattr(self, "_uploaded", False):
            super()._cleanup_hadoop_tmp()

    def _run_hadoop(
        self, hadoop_args: list[str], env: dict[str, str], record_callback: Any
    ) -> tuple[int, dict[str, Any]]:
        """mrjob forks a terminal, which is unsafe beside threads, and leaves the job running."""
        with subprocess.Popen(
            hadoop_args,
            env=env,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,  # so that Ctrl-C reaches us alone
        ) as client:
            try:
                found = _interpret_hadoop_jar_command_stderr(self._watch(client), record_callback)
            except BaseException:
                client.kill()
                self._kill_job()
                raise
        if client.returncode:
            raise self._failure()
        return 0, found

    def _watch(self, client: Any) -> Iterator[bytes]:
        for line in client.stdout:
            self.printed += (text := line.decode(errors="replace"))
            if progress := _PROGRESS.search(text):
                self.on_progress((int(progress[1]) + int(progress[2])) / 200)
            yield line

    def _job_number(self) -> str | None:
        found = client_log.JOB_NUMBER.search(self.printed)
        return found[1] if found else None

    def _kill_job(self) -> None:
        if number := self._job_number():
            self._ask("mapred", "job", "-kill", f"job_{number}")

    def _ask(self, command: str, *args: str) -> str:
        """What `mapred` or `yarn` prints, or nothing if it cannot be run."""
        beside = Path(self.get_hadoop_bin()[0]).with_name(command)
        with suppress(OSError, subprocess.TimeoutExpired):
            return subprocess.run(
                [str(beside) if beside.exists() else command, *args],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                errors="replace",
                timeout=120,
            ).stdout
        return ""

    def _failure(self) -> WikirankError:
        number = self._job_number()
        if number and not client_log.is_told_in_full(self.printed):
            for stderr, log in self._task_errors(f"application_{number}"):
                if error := client_log.of_task(stderr, log, self.reads_input):
                    return error
        logs = f"\nIts logs: yarn logs -applicationId application_{number}" if number else ""
        error = client_log.of_job(self.printed, self.reads_input, logs)
        if isinstance(error, InputError):
            return InputError(f"{', '.join(self._input_paths[:3])}: {error}")
        said = re.findall("ERROR .*", self.printed) or self.printed.splitlines() or ["no message"]
        return error or JobError(f"The Hadoop job failed: {said[0].strip()}{logs}")

    def _task_errors(self, application: str) -> Iterator[tuple[str, str]]:
        """What tasks printed, and where: on this machine if it is a node, else as YARN kept it."""
        for folder in self._hadoop_log_dirs():
            if "://" not in folder:
                for path in sorted(Path(folder).glob(f"**/{application}/*/stderr"), reverse=True):
                    yield path.read_text(errors="replace"), str(path)
        command = ("yarn", "logs", "-applicationId", application, "-log_files", "stderr")
        for stderr in _AGGREGATED_STDERR.findall(self._ask(*command)):
            yield stderr, f"shown by: {' '.join(command)}"

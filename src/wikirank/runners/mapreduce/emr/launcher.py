"""From wikirank's settings to the mrjob runner that starts the cluster and runs no job itself."""

from pathlib import Path

from mrjob.conf import find_mrjob_conf

from wikirank.errors import UsageError
from wikirank.jobs.top_k import TopKJob
from wikirank.runners.mapreduce.emr import learner_lab
from wikirank.runners.mapreduce.emr.runner import EmrRunner
from wikirank.runners.mapreduce.engine import mrjob_flags
from wikirank.settings import Settings, flag

_LAB_CONF = Path(__file__).with_name("learner_lab.conf")
#: The settings that describe a new cluster, and so contradict --cluster-id.
_SHAPING = ("nodes", "instance_type", "master_instance_type", "spot")


def emr_flags(settings: Settings) -> list[str]:
    """Only what was given, so that the rest is left to mrjob.conf."""
    given = {
        "--region": settings.region,
        "--cluster-id": settings.cluster_id,
        "--instance-type": settings.instance_type,
        "--master-instance-type": settings.master_instance_type,
        "--num-core-instances": settings.nodes,
        "--num-task-instances": 0 if settings.nodes else None,
        # It would win over --python-bin if the user's file set it.
        "--task-python-bin": settings.python_bin,
    }
    own = [f"{name}={value}" for name, value in given.items() if value is not None]
    if not settings.learner_lab:
        return mrjob_flags(settings) + own
    # Later files win, and once one is named mrjob no longer looks for the user's.
    found = [] if settings.conf_path else filter(None, [find_mrjob_conf()])
    files = [f"--conf-path={path}" for path in (_LAB_CONF, *found)]
    return files + mrjob_flags(settings) + own


def check_settings(settings: Settings) -> None:
    """Refuse what can be refused without a call to AWS, or a look at the input."""
    make_launcher(settings, "check").cleanup(["LOCAL_TMP"])


def make_launcher(settings: Settings, run: str) -> EmrRunner:
    job = TopKJob([*emr_flags(settings), f"--label=wikirank-{run}"])
    job.bundle = "unused"
    launcher: EmrRunner = job.make_runner()
    launcher.cluster_name = f"wikirank-{run}"
    launcher.spot = settings.spot
    shaping = [flag(name) for name in _SHAPING if getattr(settings, name)]
    if shaping and not launcher.cluster.is_ours:
        raise UsageError(
            f"{shaping[0]} describes a new cluster, but {launcher.cluster.id} exists. "
            "Leave out one of the two."
        )
    if settings.learner_lab:
        launcher.account.use_region(learner_lab.region(launcher.account))
        if launcher.cluster.is_ours:
            learner_lab.check(launcher.machines())
    return launcher

"""What a request for a cluster needs today, beyond what mrjob wrote for EMR 6.0."""

import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from wikirank.errors import UsageError
from wikirank.runners.mapreduce.emr import machines
from wikirank.runners.mapreduce.emr.account import MANAGED_TAG

#: All that tasks import and the bundle cannot carry, as compiled code does not load from a zip.
TASK_PACKAGES = ("lxml>=6.0", "numpy>=2.0", "scipy>=1.13")

#: The idle timeouts that EMR accepts.
_LEAST_IDLE_SECONDS, _MOST_IDLE_SECONDS = 60, 7 * 24 * 3600
_SYSTEM_PYTHON = re.compile(r"(?:/usr/bin/)?(python(?:3(?:\.(\d+))?)?)")


def install_python(python: Sequence[str]) -> list[str]:
    """Bootstrap commands. mrjob's own would ask yum for Python 3.4."""
    if not (found := _SYSTEM_PYTHON.fullmatch(python[0])):
        return []  # the user's own image or bootstrap provides it
    if not found[2] or int(found[2]) < 11:  # EMR's own python3 is 3.9
        raise UsageError(
            f"Tasks need Python 3.11 or later, and {python[0]} on EMR is older. "
            "Use --python-bin python3.11."
        )
    return [f"sudo dnf install -y {found[1]} {found[1]}-pip"]


def install_packages(python: Sequence[str]) -> str:
    """mrjob installs nothing for the tasks (mrjob issue 1996)."""
    pip = [*python, "-m", "pip", "install", "--only-binary=:all:", *TASK_PACKAGES]
    return f"sudo {shlex.join(pip)}"


def complete(request: dict[str, Any], opts: Mapping[str, Any], spot: bool) -> dict[str, Any]:
    instances = request["Instances"]
    # mrjob keeps a cluster alive only together with its own idle script, which was written for
    # an older Amazon Linux. EMR's policy works even if the master node is stuck.
    instances["KeepJobFlowAliveWhenNoSteps"] = True
    idle = min(max(round(opts["max_mins_idle"] * 60), _LEAST_IDLE_SECONDS), _MOST_IDLE_SECONDS)
    request["AutoTerminationPolicy"] = {"IdleTimeout": idle}
    # mrjob tags a cluster after making it, which is too late for the v2 service policy.
    tags = {MANAGED_TAG: "true", **opts["tags"]}
    request["Tags"] = [{"Key": key, "Value": str(value or "")} for key, value in tags.items()]
    request.setdefault("Applications", [{"Name": "Hadoop"}])
    if spot:
        _use_spot_workers(instances)
    return request


def _use_spot_workers(instances: dict[str, Any]) -> None:
    """EMR waits without end for spot core nodes, and ends a cluster that loses them all.

    So one core node stays on demand, and the others become task nodes. The data is on S3.
    """
    groups = instances.get("InstanceGroups", [])
    core = next((group for group in groups if group["InstanceRole"] == "CORE"), None)
    tasks = [group for group in groups if group["InstanceRole"] == "TASK"]
    if core and core["InstanceCount"] > 1:
        moved = {"Name": "task", "InstanceRole": "TASK", "InstanceCount": core["InstanceCount"] - 1}
        groups.append(core | moved)
        tasks.append(groups[-1])
        core["InstanceCount"] = 1
    # mrjob knows spot only with a bid. Without one, EMR pays at most the on-demand price.
    for workers in tasks or machines.worker_groups(instances):
        if "InstanceFleetType" in workers:
            workers["TargetSpotCapacity"] = machines.count_of(workers)
            workers["TargetOnDemandCapacity"] = 0
        else:
            workers["Market"] = "SPOT"

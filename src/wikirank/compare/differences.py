"""What tells runs apart."""

import json
from pathlib import Path
from typing import Any

from wikirank.output.record import RunRecord
from wikirank.settings import GRAPH_SETTINGS, READING_SETTINGS, Settings, flag

#: The records of the sides that are runs, by their label. Only those have times, passes and bytes.
Runs = dict[str, RunRecord]

#: These change neither the ranks nor the work.
_WITHOUT_EFFECT = {"top", "export", "score", "watch", "keep_passes", "price", "budget", "mirror"}
#: These change with the graph, even where the user gives the same flags.
_OF_THE_GRAPH = {*READING_SETTINGS, *GRAPH_SETTINGS, "encoding", "input", "personalize", "start"}
_LONGEST_VALUE = 40


def differences(runs: Runs) -> dict[str, str]:
    """For each run, its flags and input in so far as some other run has others."""
    return _differing(runs, _WITHOUT_EFFECT)


def set_ups(runs: Runs) -> dict[str, str]:
    """The same, less all that makes the graph."""
    is_given = any(flag("blocks") in run.identity for run in runs.values())
    found = _differing(runs, _WITHOUT_EFFECT | _OF_THE_GRAPH | (set() if is_given else {"blocks"}))
    alike = "the defaults" if any(found.values()) else "all runs"
    return {label: flags or alike for label, flags in found.items()}


def _differing(runs: Runs, ignored: set[str]) -> dict[str, str]:
    settings = {label: _settings(run) for label, run in runs.items()}
    dumps = {label: _dumps(run) for label, run in runs.items()}
    if all(dumps.values()) and len(set(dumps.values())) == len(runs):  # shorter than their files
        settings = {label: own | {"input": dumps[label]} for label, own in settings.items()}
    names = dict.fromkeys(name for own in settings.values() for name in own if name not in ignored)
    differing = [
        name for name in names if len({json.dumps(own.get(name)) for own in settings.values()}) > 1
    ]
    return {
        label: " ".join(filter(None, (_spelled(name, own.get(name)) for name in differing)))
        for label, own in settings.items()
    }


def _dumps(run: RunRecord) -> str:
    known = (wiki for wiki in run.wikis if wiki.get("name") and wiki.get("date"))
    return ", ".join(f"{wiki['name']} of {wiki['date']}" for wiki in known)


def _settings(run: RunRecord) -> dict[str, Any]:
    """With the defaults for the settings that an earlier release did not have."""
    files = [Path(file["name"]).name for file in run.inputs]
    found = {"input": files, **vars(Settings()), **run.settings}
    found["no_accelerate"] = not found.pop("accelerate")
    return found


def _spelled(name: str, value: Any) -> str:
    if value is None or isinstance(value, bool):
        return flag(name) if value else ""
    text = " ".join(map(str, value)) if isinstance(value, list | tuple | dict) else str(value)
    text = text if len(text) <= _LONGEST_VALUE else f"...{text[-_LONGEST_VALUE:]}"
    return text if name == "input" else f"{flag(name)} {text}"

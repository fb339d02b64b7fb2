"""A job's bytes and tasks, from Hadoop's own counters."""

import re
from collections.abc import Mapping
from typing import Any

from wikirank.output.record import Cost


def compresses_map_output(jobconf: Mapping[str, Any]) -> bool:
    """If so, the counters give the shuffle's bytes after compression."""
    return str(jobconf.get("mapreduce.map.output.compress")).lower() == "true"


def cost_from_counters(counters: dict[str, dict[str, int]], printed: str = "") -> Cost:
    """`printed` is the log of Hadoop's client. Figures that are absent give None."""
    # "File Output Format Counters " and "Shuffled Maps " end in a space.
    groups = {
        name.strip(): {counter.strip(): amount for counter, amount in group.items()}
        for name, group in counters.items()
    }
    framework = groups.get("Map-Reduce Framework", {})
    # The counters of launched tasks include retries and speculative attempts. But there is a
    # mapper for each split, and each reducer fetches from every mapper.
    splits = re.search(r"number of splits: ?(\d+)", printed)
    mappers, fetches = int(splits[1]) if splits else None, framework.get("Shuffled Maps")
    return Cost(
        seconds=0,
        shuffle_bytes=framework.get("Reduce shuffle bytes"),
        output_bytes=groups.get("File Output Format Counters", {}).get("Bytes Written"),
        map_output_bytes=framework.get("Map output bytes"),
        materialized_bytes=framework.get("Map output materialized bytes"),
        mappers=mappers,
        reducers=fetches // mappers if mappers and fetches is not None else None,
    )

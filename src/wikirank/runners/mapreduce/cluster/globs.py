"""Few patterns that name many files, as a job's command line is short.

Hadoop's `*` stays within a folder, and a pattern that matches a folder takes in its files.
"""

import re
from collections.abc import Iterable
from itertools import groupby

from wikirank.storage import File, Store


def covering(names: Iterable[str], store: Store) -> list[str]:
    """Patterns that match these files of the store and no others.

    The names are URIs without glob characters.
    """
    patterns = []
    for _, alike in groupby(sorted(set(names), key=lambda name: (_kind(name), name)), _kind):
        group = list(alike)
        found = store.find(_pattern(group)) if len(group) > 1 else []
        patterns += _narrowed(group, visible(found) - set(group))
    return patterns


def visible(files: Iterable[File]) -> set[str]:
    """The names of the files that Hadoop reads. It passes over such as _SUCCESS and .crc."""
    return {file.name for file in files if file.name.rpartition("/")[2][0] not in "_."}


def _kind(name: str) -> tuple[list[str], int]:
    """One pattern can hold only names of one bucket or host, at one depth."""
    return name.split("/")[:3], name.count("/")


def _pattern(names: list[str]) -> str:
    """
    >>> _pattern(["s3://b/2024/part-01.gz", "s3://b/2025/part-02.gz"])
    's3://b/202*/part-0*.gz'
    """
    columns = zip(*(name.split("/") for name in names), strict=True)
    return "/".join(_segment(sorted(set(column))) for column in columns)


def _segment(spellings: list[str]) -> str:
    start = _shared_start(spellings)
    if len(spellings) == 1:
        return start
    end = _shared_start([spelling.removeprefix(start)[::-1] for spelling in spellings])[::-1]
    return f"{start}*{end}"


def _shared_start(texts: list[str]) -> str:
    first, last = min(texts), max(texts)
    pairs = enumerate(zip(first, last, strict=False))
    return first[: next((place for place, (low, high) in pairs if low != high), len(first))]


def _narrowed(names: list[str], unwanted: set[str]) -> list[str]:
    """Splits the sorted names where they first differ, until a pattern takes in nothing else."""
    pattern = _pattern(names)
    matches = re.compile(re.escape(pattern).replace(r"\*", "[^/]*") + "(/.*)?").fullmatch
    unwanted = set(filter(matches, unwanted))
    if len(names) == 1 or not unwanted:
        return [pattern]
    shared = len(_shared_start(names))
    branches = groupby(names, lambda name: name[: shared + 1])
    return [narrower for _, branch in branches for narrower in _narrowed(list(branch), unwanted)]

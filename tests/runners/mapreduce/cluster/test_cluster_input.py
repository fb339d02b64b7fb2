"""Naming many files, and giving them names that Hadoop understands."""

import gzip
import os
import random
from fnmatch import fnmatchcase

import pytest

from wikirank.readers.inputs.finding import find_inputs
from wikirank.readers.records import Tally
from wikirank.runners.mapreduce.cluster import globs, staging
from wikirank.settings import Settings
from wikirank.storage import File


class Listing:
    """Finds files as Hadoop does: segment by segment, with all below a folder that matches."""

    def __init__(self, names):
        self.names = names

    def find(self, pattern):
        wanted = pattern.split("/")
        return [
            File(name, 1, "", self)
            for name in self.names
            if len(parts := name.split("/")) >= len(wanted) and all(map(fnmatchcase, parts, wanted))
        ]


@pytest.mark.parametrize("seed", range(40))
def test_patterns_match_each_wanted_file_once_and_no_other(seed):
    chance = random.Random(seed)

    def word():
        return "".join(chance.choices("ab1", k=chance.randint(1, 3)))

    names = {
        f"s3://{chance.choice('xy')}/{''.join(f'{word()}/' for _ in range(chance.randrange(3)))}"
        f"{word()}.gz"
        for _ in range(60)
    }
    wanted = [name for name in sorted(names) if chance.random() < 0.8]
    store = Listing(names)

    patterns = globs.covering(wanted, store)

    assert sorted(file.name for one in patterns for file in store.find(one)) == wanted


def test_a_crawls_thousands_of_files_take_one_pattern():
    wanted = [f"s3://b/day={day}/part-{part}.gz" for day in range(100) for part in range(30)]
    store = Listing([*wanted, "s3://b/day=1/_SUCCESS", "s3://b/day=1/README"])
    assert globs.covering(wanted, store) == ["s3://b/day=*/part-*.gz"]


@pytest.mark.parametrize("forbidden", [["symlink"], ["symlink", "link"]])
def test_staging_needs_no_right_to_make_links(tmp_path, monkeypatch, forbidden):
    def refuse(*_):
        raise OSError("A required privilege is not held by the client")

    for name in forbidden:
        monkeypatch.setattr(os, name, refuse)
    (tmp_path / "my links").write_bytes(packed := gzip.compress(b"a\tb\nb\ta\n"))
    sources = find_inputs([str(tmp_path / "my links")], Settings()).sources

    ((name, _),) = staging.stage(sources, tmp_path, ("hdfs://",), Tally())

    assert name == str(tmp_path / "0-my-links.gz")
    assert (tmp_path / name).read_bytes() == packed

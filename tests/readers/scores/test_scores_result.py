"""wikirank's own files, as it wrote them and as an editor leaves them."""

import pytest

from wikirank import InputError
from wikirank.readers.scores.ranks import read_run
from wikirank.readers.scores.result import read_own
from wikirank.storage import find_files


def own(path, content):
    path.write_bytes(content)
    return read_own(find_files(str(path))[0])


def test_every_name_stays_as_it_is(tmp_path):
    names = ["\ufeffa", " a ", '"a"', "# a", "NA", "null", "007", "a\\n", "é\u2028", "Total"]
    lines = "".join(f"{name}\t{place / 7!r}\n" for place, name in enumerate(names))
    ranks = own(tmp_path / "ranks.tsv", lines.encode())
    assert ranks.names.to_pylist() == [name.encode() for name in names]
    assert ranks.values.tolist() == [place / 7 for place in range(len(names))]
    assert own(tmp_path / "again.tsv", ranks.as_lines()).names == ranks.names


@pytest.mark.parametrize("content", [b"", b"a\n", b"a\t\n", b"a\tnan\n", b"a\t-1\n", b"\xff\t1\n"])
def test_damage_is_refused(tmp_path, content):
    with pytest.raises(InputError, match="Copy it again"):
        own(tmp_path / "ranks.tsv", content)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_ranks_of_a_run_may_have_been_saved_anew(tmp_path, encoding):
    (tmp_path / "ranks.tsv").write_bytes("a\t0.75\r\nb\t0.25\r\n".encode(encoding))
    assert read_run(str(tmp_path), 2).as_lines() == b"a\t0.75\nb\t0.25\n"


def test_a_repeat_in_the_ranks_of_a_run_is_named(tmp_path):
    (tmp_path / "ranks.tsv").write_bytes(b"a\t0.5\na\t0.5\n")
    with pytest.raises(InputError, match="line 2: 'a' is listed already"):
        read_run(str(tmp_path), 2)

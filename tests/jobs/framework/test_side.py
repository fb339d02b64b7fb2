import pytest

from wikirank.jobs.framework.side import open_part


def test_parts_are_read_by_their_number(tmp_path):
    for number, data in enumerate([b"a\n", b"", b"c\n"]):
        (tmp_path / f"part-0000{number}").write_bytes(data)
    (tmp_path / "_SUCCESS").write_bytes(b"no part")

    for part, lines in ((2, [b"c\n"]), (1, []), (0, [b"a\n"])):
        with open_part(str(tmp_path), part) as stream:
            assert list(stream) == lines
    with pytest.raises(FileNotFoundError), open_part(str(tmp_path), 3) as stream:
        stream.read()

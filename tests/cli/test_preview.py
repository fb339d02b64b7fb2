"""--preview shows how the input would be read."""

import pytest
from command import cli
from graphs import SAMPLE

from wikirank import InputError
from wikirank.driver.preview import preview
from wikirank.readers.inputs.finding import find_inputs
from wikirank.settings import Settings


def shown(path, **given):
    settings = Settings(**given)
    return preview(find_inputs([str(path)], settings), settings)


def test_the_command_ranks_nothing(tmp_path):
    (tmp_path / "list.csv").write_text("cost;to;from\n2;b;a\n3;c;a\n")
    done = cli("list.csv", "--preview", "--weighted", "--columns", "from,to,cost", cwd=tmp_path)
    assert done.returncode == 0
    for part in (
        "list.csv",
        "edges",
        "semicolons",
        "source: column 3 ('from')",
        "'b' (2), 'c' (3)",
    ):
        assert part in done.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["list.csv"]


@pytest.mark.parametrize(
    ("dump", "part"), [("html", " -> "), ("xml", " -> "), ("sql", "pagelinks")]
)
def test_dumps(dump, part):
    text = shown(SAMPLE / dump)
    assert f"{dump}, under the" in text
    assert part in text
    assert "Warnings" not in text


def test_doubts_and_errors_show_before_a_run(tmp_path):
    path = tmp_path / "list"
    path.write_text("4 3\n0 1\n1 2\n2 0\n")
    assert "may be the counts" in shown(path)
    path.write_text("a b 1\nb a -1\n")
    with pytest.raises(InputError, match="line 2"):
        shown(path, weighted=True)


def test_only_the_start_is_read_and_names_stay_text(tmp_path):
    links = "".join(f"{page} {page + 1}\n" for page in range(400_000)).encode()
    (tmp_path / "list").write_bytes(b"\x1b[2J 0\n" + links + b"\xff \xff\n")
    text = shown(tmp_path / "list")
    assert "'0' -> '1'" in text
    assert "\x1b" not in text

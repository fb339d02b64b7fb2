"""A new dump format takes its reader and one entry."""

import sys
from types import SimpleNamespace

import pytest
from graphs import converged, l1

import wikirank
from wikirank.readers import formats
from wikirank.readers.records import Page
from wikirank.run import main


def read(chunk, layout, tally):
    for line in chunk.splitlines():
        _, name, kind, *names = line.split(b"|")
        yield Page(name, names) if kind == b"article" else Page(name, [], names[0])


@pytest.fixture
def dump(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "toy", SimpleNamespace(describe=lambda head: {}, read=read))
    entry = formats.Format(module="toy", recognises=formats.starts_with(b"TOY"), rules=("wiki",))
    monkeypatch.setitem(formats.FORMATS, "toy", entry)
    (tmp_path / "dump").write_text("TOY|A|article|R|Missing\nTOY|R|redirect|B\nTOY|B|article\n")
    return tmp_path / "dump"


@pytest.mark.parametrize("settings", [{"runner": "memory"}, {}, {"method": "jacobi"}], ids=str)
def test_it_is_recognised_and_ranked_under_its_rules(dump, settings):
    result = wikirank.rank(dump, damping=0.1, iterations=3, **settings)
    assert l1(result.ranks, converged([("A", "B")], 0.1)) <= result.error_bound < 1e-3
    assert result.skipped == {"links: to missing pages": 1, "pages: redirects": 1}


def test_the_command_offers_and_previews_it(dump, capsys):
    assert main([str(dump), "--format", "toy", "--preview"]) == 0
    assert "toy, under the wiki rules" in capsys.readouterr().out

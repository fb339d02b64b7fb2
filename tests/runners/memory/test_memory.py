import random
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from graphs import SAMPLE, iterated, l1, sample_graph

import wikirank
from wikirank.graph import rows, writing
from wikirank.graph.loading import chunks, memory_check
from wikirank.graph.loading.wiki import from_tables
from wikirank.readers import source
from wikirank.runners.memory import simple_worker


@pytest.fixture(params=["never", "always"])
def small_parts(request, monkeypatch):
    """Make a small graph take the paths of a large one, without kernels and with them."""
    monkeypatch.setenv("WIKIRANK_KERNELS", request.param)
    monkeypatch.setattr(source, "CHUNK_BYTES", 97)
    monkeypatch.setattr(rows, "_STRIPE_LINKS", 40)
    monkeypatch.setattr(rows, "_LEAST_STRIPE_LINKS", 10)
    monkeypatch.setattr(simple_worker, "_SPAN_PAGES", 7)
    monkeypatch.setattr(writing, "_BATCH_PAGES", 3)


@pytest.mark.parametrize("seed", range(30))
def test_fast_paths_read_what_the_plain_reader_does(seed, small_parts, tmp_path):
    rng = random.Random(seed)
    names = [str(rng.randrange(10 ** rng.randint(1, [2, 9, 18, 6][seed % 4]))) for _ in range(40)]
    odd = ["007", "00", "+7", "-7", "0x7", "7.0", "1e1", "9" * 19, "x"][: seed % 5 * 3]
    links = [(rng.choice(names), rng.choice(names)) for _ in range(300)]
    links += [rng.sample([name, "7"], 2) for name in odd]
    rng.shuffle(links)
    separator, end = rng.choice("\t, "), rng.choice(["\n", "\r\n"])
    extra = rng.choice(["", f"{separator}0.5"])
    lines = [f"{a}{separator}{b}{extra}" for a, b in links]
    for stray in ("", "# 1 2", f" {lines[0]} "):
        lines.insert(rng.randrange(len(lines)), stray)
    (tmp_path / "edges").write_text(end.join(lines), newline="")
    ranks = wikirank.rank(tmp_path / "edges", runner="memory", iterations=3).ranks
    assert l1(ranks, iterated(list(map(tuple, links)), 3)) < 1e-14
    assert list(ranks) == sorted(ranks, key=lambda name: (-ranks[name], name))


def test_ties_among_numbers_go_by_name_as_text():
    pages = [0, 1, 2, 10, 19, 100, 9]
    ring = zip(pages, pages[1:] + pages[:1], strict=True)
    assert list(wikirank.rank(ring, runner="memory").ranks) == sorted(map(str, pages))


@pytest.mark.slow
@pytest.mark.parametrize("dump", ["xml", "sql"])
def test_parsing_in_other_processes(dump, small_parts, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 5000)
    monkeypatch.setattr(chunks, "_WORTH_PROCESSES_BYTES", 0)
    monkeypatch.setattr(chunks, "cores", lambda: 3)
    result = wikirank.rank(SAMPLE / dump, runner="memory", iterations=2)
    assert l1(result.ranks, iterated(sample_graph("wiki"), 2)) < 1e-14


def test_a_graph_that_will_not_fit_is_refused_early(small_parts, monkeypatch, tmp_path):
    monkeypatch.setattr(memory_check, "usable_memory", lambda: 10_000)
    monkeypatch.setattr(memory_check, "_LEAST_LINKS", 20)
    (tmp_path / "edges").write_text("1 2\n" * 10_000)
    with pytest.raises(wikirank.UsageError, match=r"first 0\.\d% .* Use runner='local'"):
        wikirank.rank(tmp_path / "edges", runner="memory", output=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("wiki", ["sql/chwiki-*", "sql/ltgwiki-2017", "sql/two-wikis/zuwiki-*"])
@pytest.mark.parametrize("namespaces", [[0], [0, 10, 14]])
def test_kernels_change_nothing_on_real_tables(wiki, namespaces, real_data, monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 2000)

    def ranked(kernels):
        monkeypatch.setenv("WIKIRANK_KERNELS", kernels)
        return wikirank.rank(real_data / wiki, runner="memory", namespaces=namespaces)

    plain, compiled = ranked("never"), ranked("always")
    assert l1(compiled.ranks, plain.ranks) < 1e-14
    assert (compiled.links, compiled.skipped) == (plain.links, plain.skipped)


def test_ids_may_be_any_number():
    ids = np.array([0, -5, 3, 2**40, 7])
    values = from_tables.IdMap(-4, expected=5, compiled=False)
    values.update(ids, np.array([1, 2, -3, 4, 0]))
    asked = np.array([*ids, 1, 8, 9, -1, 2**41])
    assert values[asked].tolist() == [1, 2, -3, 4, 0, -4, -4, -4, -4, -4]


def test_the_bound_includes_rounding_and_a_goal_below_it_stops_early():
    graph = nx.barbell_graph(6, 0).to_directed()
    settings = {"runner": "memory", "damping": 0.99, "personalize": ["0"], "tolerance": 1e-14}
    result = wikirank.rank(list(graph.edges), **settings)
    rows = [
        [
            Fraction(row == page)
            - Fraction(0.99) * graph.has_edge(page, row) / graph.out_degree(page)
            for page in graph
        ]
        + [(1 - Fraction(0.99)) * (row == 0)]
        for row in graph
    ]
    for page in graph:  # Gauss-Jordan elimination, without rounding
        pivot = [one / rows[page][page] for one in rows[page]]
        rows = [[a - row[page] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows[page] = pivot
    error = sum(abs(Fraction(result.ranks[str(page)]) - rows[page][-1]) for page in graph)
    assert error <= result.error_bound < 1e-12
    assert not result.converged
    assert len(result.passes) < 1000


def test_a_hub_of_many_links_is_added_up_without_rounding(tmp_path):
    pages, damping = 30_000, Fraction(0.85)
    (tmp_path / "star").write_text("".join(f"{page} 0\n" for page in range(pages)))
    result = wikirank.rank(tmp_path / "star", runner="memory", tolerance=1e-14)
    exact = damping + (1 - damping) / pages
    assert abs(Fraction(result.ranks["0"]) - exact) <= result.error_bound <= 1e-14


@pytest.mark.parametrize("dump", ["sql", "edges"])
def test_large_chunks_give_the_same_graph(dump, monkeypatch, tmp_path):
    pytest.importorskip("numba")
    (tmp_path / "edges").write_text("".join(f"{n}\t{n * n % 900}\n" for n in range(900)))
    given = SAMPLE / dump if dump == "sql" else tmp_path / dump
    expected = wikirank.rank(given, runner="memory")
    monkeypatch.setenv("WIKIRANK_KERNELS", "always")
    monkeypatch.setattr(source, "CHUNK_BYTES", 100)
    monkeypatch.setattr(chunks, "_WORTH_LARGE_CHUNKS_BYTES", 0)
    result = wikirank.rank(given, runner="memory")
    assert result.skipped == expected.skipped and l1(result.ranks, expected.ranks) < 1e-15

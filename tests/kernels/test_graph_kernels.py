"""Number pairs, names, ids and tiles against plain Python and SciPy."""

import math
import re

import numpy as np
import pytest
from fuzzing import generators, mutated
from scipy import sparse

from wikirank.graph import tiles
from wikirank.graph.gathering import gatherer
from wikirank.graph.links import Links
from wikirank.graph.loading.wiki.from_tables import _links_among
from wikirank.graph.loading.wiki.id_map import IdMap
from wikirank.graph.names import name_table
from wikirank.kernels.number_pairs import DECLINED, SPARE_BYTES, read_pairs
from wikirank.readers.records import Tally
from wikirank.system.arrow import text_array


def test_pairs_are_read_or_declined():
    usual = re.compile(rb"((0|[1-9]\d{0,8})\t(0|[1-9]\d{0,8})\r?\n)+")
    for chance in generators(2000):
        numbers = [chance.randrange(10 ** chance.randint(1, 9)) for _ in range(6)]
        text = mutated(b"%d\t%d\n%d\t%d\r\n%d\t%d\n" % tuple(numbers), chance, [b"0", b"\n", b"\t"])
        text = b"7\t80\n" * chance.randrange(3) + text + b"90\t0\n" * chance.choice([0, 1, 9])
        columns, spare = np.empty((2, len(text) // 4), np.int32), np.zeros(SPARE_BYTES, np.uint8)
        lines = read_pairs(np.frombuffer(text, np.uint8), ord("\t"), columns, spare)
        assert (lines != DECLINED) == bool(usual.fullmatch(text))
        if lines != DECLINED:
            assert columns[:, :lines].T.ravel().tolist() == list(map(int, text.split()))


def test_names_get_the_ids_that_a_dictionary_gives():
    for chance in generators(20):
        plain, compiled = name_table(False), name_table(True)
        for _ in range(10):
            count = chance.choice([0, 3, 300])
            names = [
                bytes(chance.choices(b"ab\0\xff", k=chance.randrange(7))) for _ in range(count)
            ]
            method, given = chance.choice(["add", "find"]), text_array([b"cut off", *names])[1:]
            assert (
                getattr(compiled, method)(given).tolist() == getattr(plain, method)(given).tolist()
            )
        assert compiled.names().equals(plain.names())


@pytest.mark.parametrize("order", ["in order", "shuffled", "repeated"])
def test_a_packed_map_of_ids_is_the_plain_one(order):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        ids = np.flatnonzero(rng.random(rng.integers(200)) < rng.random()) + 1
        ids = np.append(ids, np.array([-7, 0, 2**40])[: seed % 4])
        values = np.arange(len(ids), dtype=np.int32)
        if order != "in order":
            ids = rng.choice(ids, len(ids), replace=order == "repeated")
        asked = np.array([*range(-9, 300), 2**40, 2**63 - 1, -(2**63)])
        plain, compiled = IdMap(-4, 10, False), IdMap(-4, 10, True)
        for either in (plain, compiled):
            either.update(ids, values)
            either.pack()
        assert compiled._is_packed or order != "in order"
        assert compiled[asked].tolist() == plain[asked].tolist()


def test_the_same_rows_are_links_and_the_others_are_counted_alike():
    for count in range(0, 200, 7):
        rows = np.random.default_rng(count).integers(-4, 5, (2, count), np.int32)
        expected = [(s, t) for s, t in rows.T.tolist() if min(s, t) >= 0 and s != t]
        tallies = Tally(), Tally()
        for compiled in (False, True):
            sources, targets, _ = _links_among(Links(*rows.copy()), tallies[compiled], compiled)
            assert list(zip(sources.tolist(), targets.tolist(), strict=True)) == expected
        assert tallies[0] == tallies[1] and tallies[0].total() == count - len(expected)


@pytest.mark.parametrize("compiled", [False, True], ids=["rows", "tiles"])
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("pages", [1, 50, 65_536, 200_000])
def test_stripes_are_scipys_matrix(compiled, weighted, pages, monkeypatch):
    monkeypatch.setattr(tiles, "_BATCH_LINKS", 700)
    rng = np.random.default_rng(pages)
    sources, targets = rng.choice(rng.integers(pages, size=300), (2, 3000)).astype(np.int32)
    weights, shares = rng.random(3000), rng.random(pages)
    links = gatherer(weighted, compiled)
    for part in np.split(np.arange(3000), [0, 10, 1000, 2900]):
        links.add(Links(sources[part], targets[part], weights[part] if weighted else None))
    matrix = sparse.csr_array((weights, (targets, sources)), shape=(pages, pages))
    if not weighted:
        matrix.data[:] = 1

    stripes = links.finish(pages)
    sums, out_degrees = np.zeros(pages), np.zeros(pages, np.int32)
    for stripe in stripes:
        stripe.add_shares(shares, sums[stripe.pages])
        stripe.count_sources(out_degrees)
    assert np.allclose(sums, matrix @ shares, rtol=1e-13, atol=0)
    several, their_sums = rng.random((pages, 5)), np.zeros((pages, 5))
    for stripe in stripes:
        stripe.add_shares(several, their_sums[stripe.pages])
    assert np.allclose(their_sums, matrix @ several, rtol=1e-13, atol=0)
    assert np.array_equal(out_degrees, np.bincount(matrix.indices, minlength=pages))
    in_degrees = np.concatenate([stripe.in_degrees() for stripe in stripes])
    assert np.array_equal(in_degrees, np.diff(matrix.indptr))
    found = Links.joined([stripe.links() for stripe in stripes])
    assert sorted(zip(found.targets, found.sources, strict=True)) == sorted(
        set(zip(targets, sources, strict=True))
    )


@pytest.mark.parametrize("compiled", [False, True], ids=["rows", "tiles"])
def test_the_weights_of_a_repeated_link_add_up_with_one_rounding(compiled):
    weights, links = np.array([0.1] * 50_000 + [1e-9, 7e5, 0.3] * 100), gatherer(True, compiled)
    targets = np.arange(len(weights), dtype=np.int32) % 2
    links.add(Links(np.zeros_like(targets), targets, weights))
    (stripe,) = links.finish(2)
    assert stripe.weights.tolist() == [math.fsum(weights[::2]), math.fsum(weights[1::2])]

import random
from statistics import correlation

import numpy as np
import pytest

from wikirank.compare.agreement import agree
from wikirank.compare.sides import Side
from wikirank.readers.scores.result import Scores
from wikirank.system.arrow import text_array


def side(ranks):
    names = text_array([name.encode() for name in ranks])
    return Side("list", Scores(names, np.array(list(ranks.values()))))


def best(ranks, k):
    return set(sorted(ranks, key=ranks.get, reverse=True)[:k])


def mean_places(ranks):
    return [sorted(ranks).index(rank) + (ranks.count(rank) + 1) / 2 for rank in ranks]


def drawn(rng, value):
    return {f"p{n}": value() for n in rng.sample(range(60), 50)}


@pytest.mark.parametrize("seed", range(10))
def test_distance_and_overlap_by_their_definitions(seed):
    rng = random.Random(seed)
    a, b = drawn(rng, rng.random), drawn(rng, rng.random)
    found = agree(side(a), side(b), top=20)
    assert found.l1 == pytest.approx(sum(abs(a.get(p, 0) - b.get(p, 0)) for p in a | b))
    assert found.l1 == pytest.approx(agree(side(b), side(a)).l1)
    assert found.overlap == len(best(a, 20) & best(b, 20))
    assert found.absent_from_other.count == len(a.keys() - b)
    assert found.furthest[0] == max(a.keys() & b, key=lambda p: abs(a[p] - b[p]))


@pytest.mark.parametrize("seed", range(10))
def test_correlation_is_that_of_mean_places_whatever_the_noise(seed):
    rng = random.Random(seed)
    a, b = (drawn(rng, lambda: rng.randrange(8) / 100) for _ in range(2))
    noisy = {name: rank * (1 + rng.uniform(-1e-15, 1e-15)) for name, rank in b.items()}
    shared = sorted(a.keys() & b)
    expected = correlation(mean_places([a[p] for p in shared]), mean_places([b[p] for p in shared]))
    assert agree(side(a), side(noisy)).correlation == pytest.approx(expected)
    same = agree(side(b), side(noisy), top=10)
    assert (same.correlation, same.overlap) == (1, 10)


def test_equal_ranks_earn_no_overlap_and_have_no_correlation():
    ranks = {"a": 0.1, "b": 0.2, "c": 0.3, "d": 0.4}
    found = agree(side(ranks), side(dict.fromkeys(ranks, 0.25)), top=2)
    assert (found.overlap, found.correlation) == (0, None)


FULL = {"a": 0.4, "b": 0.25, "c": 0.25, "d": 0.1}


@pytest.mark.parametrize(
    ("pages", "top", "passes"),
    [
        ("ab", None, False),
        ("ab", 2, True),
        ("ac", 2, True),
        ("ab", 3, False),
        ("bc", 2, False),
        ("ad", 2, False),
        ("abc", None, False),
        ("abcd", 100, True),
    ],
)
def test_a_short_list_passes_only_if_allowed_and_truly_the_best(pages, top, passes):
    short = side({name: FULL[name] for name in pages})
    assert agree(side(FULL), short, top).within(0.11) == passes
    assert agree(short, side(FULL), top).within(0.11) == passes


def test_lists_with_nothing_in_common_never_pass():
    found = agree(side({"a": 0.1}), side({"b": 0.1}), top=1)
    assert (found.shared, found.correlation, found.within(9)) == (0, None, False)

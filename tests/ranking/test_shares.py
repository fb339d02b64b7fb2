"""The plain and the array way from weights to shares give the same."""

import numpy as np
import pytest

from wikirank.ranking.weights import link_shares, page_shares


def test_weights_at_the_ends_of_the_scale():
    (shares,) = link_shares([(np.array([0, 1, 0]), np.array([1e308, 5e-324, 1e308]))], 2)
    assert shares.tolist() == [0.5, 1, 0.5]
    assert (page_shares([1e308, 1e308]), page_shares([5e-324]), page_shares([])) == (
        [0.5, 0.5],
        [1],
        [],
    )


@pytest.mark.parametrize("seed", range(10))
def test_both_ways_agree_at_any_scale(seed):
    random = np.random.default_rng(seed)
    weights = random.random(200) * 10.0 ** random.integers(-300, 300)
    sources = random.integers(0, 5, len(weights))
    parts = [(sources[part], weights[part]) for part in (slice(70), slice(70, None))]
    shares = np.concatenate(list(link_shares(parts, 5)))
    for page in range(5):
        expected = page_shares(weights[sources == page].tolist())
        assert shares[sources == page].tolist() == pytest.approx(expected, rel=1e-15)

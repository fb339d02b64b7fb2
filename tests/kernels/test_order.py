"""The order of the result files against Python's own sorting."""

import numpy as np
import pytest

from wikirank.graph.names import Names
from wikirank.graph.writing import best_first
from wikirank.system.arrow import text_array


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("are_numbers", [False, True])
def test_ranks_that_differ_in_their_last_bits_are_no_ties(are_numbers, compiled):
    for count in (0, 1, 2, 3, 4, 50, 256, 1000):
        rng = np.random.default_rng(count)
        ranks = rng.choice([0, 5e-324, 1e-9, 0.25, 3.0, *rng.random(count // 4)], count)
        ranks = (ranks.view(np.int64) + rng.choice([0, 0, 1, 2, 700], count)).view(float)
        ranks[:1] = -0.0
        numbers = np.sort(rng.choice(5000, count, replace=False))
        texts = [b"%d" % n for n in (numbers if are_numbers else rng.permutation(numbers))]
        names = Names(numbers if are_numbers else text_array(texts))
        expected = sorted(range(count), key=lambda page: (-ranks[page], texts[page]))
        assert best_first(names, ranks, compiled).tolist() == expected

"""The compiled step of a pass, and the compiled lines of ranks.tsv, against the plain ones."""

import numpy as np
import pytest
from fuzzing import generators

import wikirank
from wikirank.graph.names import Names
from wikirank.kernels.rank_lines import DECLINED, MOST_BYTES, write_lines
from wikirank.readers.scores.result import Scores
from wikirank.runners.memory import simple_worker
from wikirank.system.arrow import text_array, text_buffers


def compiled_lines(names, ranks):
    numbers, (text, ends) = np.zeros(0, np.int64), text_buffers(names.all())
    if names.are_numbers:
        numbers, text = names.values, text[:0]
    out = np.empty(len(text) + MOST_BYTES * len(ranks), np.uint8)
    length = write_lines(numbers, text, ends, ranks.view(np.int64), out)
    return None if length == DECLINED else out[:length].tobytes()


def test_lines_are_arrows_to_the_byte():
    round_ones = [float(f"{digit}e-{power}") for digit in (1, 5, 9.5) for power in range(1, 308)]
    edges = np.array([*round_ones, *(2.0**-power for power in range(1, 1022))])
    edges = [edges, np.nextafter(edges, 0), np.nextafter(edges, 1), [0, 2.0**-1022, 1 - 2.0**-53]]
    for chance in generators(5):
        rng = np.random.default_rng(chance.getrandbits(32))
        any_bits = rng.integers(1 << 52, 1023 << 52, 20_000).view(float)
        short = rng.integers(1, 2**20, 5000) / 2.0 ** rng.integers(20, 70, 5000)
        ranks = np.concatenate([*edges, any_bits, short, 10 ** rng.uniform(-12, 0, 20_000)])
        numbers = rng.integers(10 ** rng.integers(1, 19, len(ranks)))
        texts = text_array([b"\xc3\xa9" * (number % 5) + b"x" for number in numbers.tolist()])
        for names in (Names(numbers), Names(texts)):
            assert compiled_lines(names, ranks) == Scores(names.all(), ranks).as_lines()


@pytest.mark.parametrize("rank", [1.0, 5e-324, -0.0, -0.5, np.nan, np.inf])
def test_other_ranks_are_declined(rank):
    assert compiled_lines(Names(np.arange(2)), np.array([0.5, rank])) is None


@pytest.mark.parametrize("goal", [{"iterations": 4}, {"tolerance": 1e-13, "damping": 0.95}])
@pytest.mark.parametrize("options", [{}, {"weighted": True}, {"personalize": {3: 1, 40: 2}}])
def test_passes_are_the_plain_ones(goal, options, monkeypatch):
    monkeypatch.setattr(simple_worker, "_SPAN_PAGES", 50)
    rng = np.random.default_rng(5)
    sources = rng.integers(300, size=700)
    targets, weights = sources + rng.integers(9, size=700), rng.integers(1, 9, size=700)
    links, runs = np.column_stack([sources, targets, weights]), []
    for choice in ("never", "always"):
        monkeypatch.setenv("WIKIRANK_KERNELS", choice)
        runs.append(wikirank.rank(links, runner="memory", **goal, **options))
    plain, compiled = runs
    assert list(compiled.items()) == list(plain.items())
    for one, other in zip(plain.passes[:25], compiled.passes[:25], strict=True):
        for figure in ("dangling_mass", "l1_change", "residual", "error_bound"):
            assert getattr(other, figure) == pytest.approx(getattr(one, figure), rel=1e-9)

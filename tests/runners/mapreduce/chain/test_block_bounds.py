"""The driver's sums at the size of all Wikipedias together."""

from pathlib import Path

import numpy as np
import pytest

import wikirank
from wikirank.jobs.blocked.packing import positions
from wikirank.jobs.tables.numbering import RANGE_SHIFT
from wikirank.jobs.tables.table import Table
from wikirank.output.progress import Progress
from wikirank.runners.mapreduce.chain import block_bounds
from wikirank.runners.request import Request
from wikirank.settings import Settings

#: 60 million pages in 3,000 ranges. The later a page, the more links it has.
NUMBERS = np.arange(60_000)
STRETCHES = Table(
    range=NUMBERS // 20,
    first=NUMBERS % 20 * 1000,
    pages=NUMBERS * 0 + 1000,
    work=1000 + 2 * NUMBERS,
)
WORK = int(STRETCHES["work"].sum())


def starts(**settings):
    request = Request(Settings(method="jacobi", **settings), None, None, Path(), Path(), Progress())
    return block_bounds.starts(request, STRETCHES.take(NUMBERS[::-1]), WORK - 60_000_000, False)


def test_billions_of_links_are_cut_into_blocks_of_equal_work():
    assert WORK > 3 * 10**9
    found = starts()
    work = np.add.reduceat(STRETCHES["work"], np.array(found["blocks"]) // 1000)
    assert work == pytest.approx(2_000_000, rel=0.07)
    last_page = np.array([(2999 << RANGE_SHIFT) + 19_999])
    assert positions(last_page, np.array(found["ranges"])).tolist() == [59_999_999]


def test_a_block_that_32_bits_cannot_index_is_refused():
    with pytest.raises(wikirank.UsageError, match="more --blocks"):
        starts(blocks=1)

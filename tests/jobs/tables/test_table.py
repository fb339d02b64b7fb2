import numpy as np
import pytest

from wikirank.jobs.tables import table
from wikirank.jobs.tables.records import FOR_DRIVER, PackedProtocol
from wikirank.jobs.tables.table import Table, texts


def hadoops_hash(key):
    """WritableComparator.hashBytes, less the sign, as HashPartitioner takes it."""
    number = 1
    for byte in PackedProtocol().write(key, []).partition(b"\t")[0]:
        number = 31 * number + byte
    return number % 2**31


@pytest.mark.parametrize("reducers", [2, 9, 31, 40])
def test_hadoop_deals_the_keys_out_in_turn_and_the_drivers_to_the_first_reducer(reducers):
    assert (np.diff([hadoops_hash(key) for key in range(2000)]) % reducers == 1).all()
    assert hadoops_hash(FOR_DRIVER) == 0
    lines = [PackedProtocol().write(key, []) for key in range(FOR_DRIVER, 2000)]
    assert lines == sorted(lines)


def test_columns_of_any_kind_and_length_come_back_from_short_records(monkeypatch):
    monkeypatch.setattr(table, "RECORD_ROWS", 3)
    given = Table(
        names=texts([b"", b"a\tb", "é".encode(), b""]),
        wide=np.array([-(2**63), 2**63 - 1, -1, 0, 2**32, 3 * 10**9, 5]),
        rising=np.arange(2**40, 2**40 + 8),
        doubles=np.array([np.nan, -0.0, 5e-324, 1e308]),
        singles=np.array([-1.5, 1e-30], np.float32),
        nothing=np.zeros(0, np.float32),
    )
    records = list(given.records(b"kind"))
    found = Table.joined(records)
    assert len(records) == 3
    assert found["names"].tolist() == given["names"].tolist()
    for name in given.without("names"):
        assert (found[name].dtype, found[name].tobytes()) == (
            given[name].dtype,
            given[name].tobytes(),
        )

import pytest

from wikirank.jobs.tables import job, numbering, reading, sql, table
from wikirank.runners.mapreduce.chain import block_bounds, method, table_jobs


@pytest.fixture
def in_pieces(monkeypatch):
    """Make a small input take many buckets, batches, ranges and records, as a large one does."""
    monkeypatch.setattr(table_jobs, "BUCKET_BYTES", 1000)
    monkeypatch.setattr(block_bounds, "RANGE_ROWS", 10)
    monkeypatch.setattr(method, "SMALL_BYTES", 0)
    monkeypatch.setattr(numbering, "_STRETCH_WORK", 9)
    monkeypatch.setattr(reading, "SAMPLED", 3)
    monkeypatch.setattr(table, "RECORD_ROWS", 23)
    for module in (job, table_jobs):
        monkeypatch.setattr(module, "ID_LOW_BITS", 2)
    for module in (job, reading, sql):
        monkeypatch.setattr(module, "BATCH_ROWS", 70)

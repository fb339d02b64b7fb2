"""Formats that need to seek, and changes to a file, on a mock of S3."""

import io
import zipfile

import pyarrow as pa
import pytest
import reading
from pyarrow import parquet
from runners.mapreduce.emr.gateway import serving
from runners.mapreduce.emr.service import Objects

from wikirank import InputError
from wikirank.readers.inputs.finding import find_inputs
from wikirank.settings import Settings


@pytest.mark.slow
def test_parquet_and_zip_on_s3(monkeypatch):
    table, archive = io.BytesIO(), io.BytesIO()
    parquet.write_table(pa.table({"src": ["A", "A"], "dst": ["B", "C"]}), table)
    with zipfile.ZipFile(archive, "w") as files:
        files.writestr("1.txt", "B C\n")
        files.writestr("2.txt", "C A\n")
    with serving(monkeypatch):
        Objects().make_bucket("data")
        Objects().write("s3://data/in/table", table.getvalue())
        Objects().write("s3://data/in/archive", archive.getvalue())
        assert reading.read("s3://data/in").links == reading.ABC
        inputs = find_inputs(["s3://data/in"], Settings())
        inputs.check_unchanged()
        Objects().write("s3://data/in/archive", archive.getvalue()[::-1])
        with pytest.raises(InputError, match="archive changed while it was read"):
            inputs.check_unchanged()

"""The base of the jobs whose mappers read a dump."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from wikirank import kernels
from wikirank.jobs.framework.job import Job
from wikirank.readers import formats
from wikirank.readers.files.text import CHUNK_BYTES, whole_records
from wikirank.readers.lists import links
from wikirank.readers.records import BadRecord, Layout
from wikirank.storage.hdfs import path_of


class DumpJob(Job):
    """`mapper` gets the records of a reader: for SQL an id and a value, else a name and a Page."""

    def configure_args(self) -> None:
        super().configure_args()
        self.add_file_arg("--layouts", help="from the driver: how each input file is written")
        self.arg_parser.add_argument("--format", choices=formats.choices(), default="auto")
        self.arg_parser.add_argument("--split-at", choices=formats.SPLITS, default="lines")

    def jobconf(self) -> dict[str, Any]:
        return {"textinputformat.record.delimiter": formats.SPLITS[self.options.split_at][0]}

    def mapper_records(self, read: Callable[[bytes], Any]) -> Iterator[Any]:
        self.layout = self._find_layout()
        self.input_file = self.layout.get("file", self.input_file)
        stdin = iter(partial(self.stdin.read, CHUNK_BYTES), b"")
        blocks = self._read_input() if self.options.args else stdin
        offset = 0
        for chunk in whole_records(blocks, formats.record_end(self.layout)):
            try:
                yield from self.read_chunk(chunk)
            except BadRecord as error:
                raise BadRecord(error.problem, offset + error.offset) from None
            offset += len(chunk)

    def read_chunk(self, chunk: bytes) -> Iterator[Any]:
        records = formats.read(chunk, self.layout, self.skipped)
        is_sql = self.layout["format"] == "sql"
        return records if is_sql else ((page.name, page) for page in records)

    def _find_layout(self) -> Layout:
        for source in self.sources:
            if source.file.name == self.input_file:
                if source.format != "html":
                    return source.layout
                # An inline task is in the driver's process, and so may use its compiled kernels.
                size = sum(other.text_bytes for other in self.sources)
                return source.layout | {"compiled": kernels.wanted(size)}
        if not self.options.layouts:  # a mapper run by hand, in a pipe
            return {"format": "html", "rules": "course", "separator": ":"}
        layouts: dict[str, Layout] = json.loads(Path(self.options.layouts).read_bytes())
        path = path_of(self.input_file)
        for key in (path, self.input_file.removeprefix("file://"), path.rpartition("/")[2], "*"):
            if key in layouts:
                return layouts[key]
        raise LookupError(f"the driver did not describe {self.input_file}")


def write_layouts(layouts: dict[str, Layout], folder: Path, name: str = "layouts.json") -> str:
    (folder / name).write_text(json.dumps(layouts))
    return str(folder / name)


def split_flags(format: str) -> list[str]:
    return ["--split-at", formats.named(format).split_at or "lines"]


#: For a job that reads the output of `jobs.wiki.titles.ResolveLinksJob`.
LINKS_EVERYWHERE = {"*": links.LAYOUT}

"""Notes on pages: lines that may lie among a job's records, and that most jobs pass over."""

from collections.abc import Callable, Iterator
from typing import Any

from wikirank.jobs.framework.job import Job
from wikirank.jobs.framework.protocols import FieldsProtocol, GraphProtocol

#: Starts a note. The page's name, a kind and further fields follow, split by tabs.
NOTE = b"\tpage "
IDS = b"ids"  # and its page id, its Wikidata id's number, and perhaps its title
START = b"start"  # and its rank in the file of --start

Record = tuple[bytes, list[bytes]]


def ids_note(name: bytes, *ids: bytes) -> Record:
    return NOTE + name, [IDS, *ids]


class NotedGraphJob(Job):
    """`mapper` gets a name and a Node, or for a note a name and a list of fields."""

    INPUT_PROTOCOL: type = GraphProtocol

    def mapper_records(self, read: Callable[[bytes], Any]) -> Iterator[Any]:
        read_note = FieldsProtocol().read
        for line in self.input_lines():
            if line.startswith(NOTE):
                yield read_note(line[len(NOTE) :].rstrip(b"\r\n"))
            elif not line.startswith(b"\t"):
                yield read(line.rstrip(b"\r\n"))

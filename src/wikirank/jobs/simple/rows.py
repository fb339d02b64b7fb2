"""The jobs that say what the result files need of each page, and leave its links behind."""

from collections import Counter
from collections.abc import Iterator

from wikirank.jobs.framework.combining import MAX_HELD
from wikirank.jobs.framework.notes import IDS, NOTE, NotedGraphJob, Record
from wikirank.jobs.framework.protocols import FieldsProtocol, Node
from wikirank.readers.wiki import ties

_PAGE = b"page"
_LINKS_IN = b"in"


class KeepIdsJob(NotedGraphJob):
    """Pick the notes of ids out of a job's output, so that the rest of it can be deleted."""

    INPUT_PROTOCOL = FieldsProtocol

    def mapper(self, name: bytes, fields: list[bytes]) -> Iterator[Record]:
        if fields[0] == IDS:
            yield name, fields

    def reducer(self, name: bytes, notes: Iterator[list[bytes]]) -> Iterator[Record]:
        # A note's fields are its kind, two ids, and for merged wikis the one title.
        kinds, page_ids, items, *titles = zip(*notes, strict=True)
        ids = [ties.greatest(page_ids), ties.greatest(items)]
        yield NOTE + name, [kinds[0], *ids, *(title[0] for title in titles)]


class DegreesJob(NotedGraphJob):
    """Write a row for each page: name, rank, links in, links out, and any ids."""

    SWITCHES = ("--weighted",)

    def mapper_init(self) -> None:
        self.links_in: Counter[bytes] = Counter()

    def mapper(self, name: bytes, value: Node | list[bytes]) -> Iterator[Record]:
        if not isinstance(value, Node):
            yield name, value
            return
        links = value.links[::2] if self.options.weighted else value.links
        yield name, [_PAGE, b"%r" % value.rank, b"%d" % len(links)]
        self.links_in.update(links)
        if len(self.links_in) >= MAX_HELD:
            yield from self.mapper_final()

    def mapper_final(self) -> Iterator[Record]:
        for name, count in self.links_in.items():
            yield name, [_LINKS_IN, b"%d" % count]
        self.links_in.clear()

    def reducer(self, name: bytes, values: Iterator[list[bytes]]) -> Iterator[Record]:
        links_in, found = 0, {}
        for kind, *fields in values:
            if kind == _LINKS_IN:
                links_in += int(fields[0])
            else:
                found[kind] = fields
        if _PAGE in found:  # the driver notices any page that is lost
            rank, links_out = found[_PAGE]
            yield name, [rank, b"%d" % links_in, links_out, *found.get(IDS, ())]

"""Where a run's input lies for the cluster, and what it takes to get it there."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from wikirank.jobs.framework.gather import GatherJob
from wikirank.readers.records import Layout, Tally
from wikirank.readers.source import Source
from wikirank.runners.mapreduce.cluster import globs, staging
from wikirank.runners.mapreduce.cluster.capacity import Capacity
from wikirank.runners.mapreduce.cluster.staging import Way
from wikirank.runners.mapreduce.engine import Step
from wikirank.runners.request import Request
from wikirank.storage import RemoteStore

#: Below this much text, a job of its own to unpack a gzip file takes longer than it saves.
UNPACKED_FROM_BYTES = 64 << 20
#: Converted parts wait on this machine until there are so many bytes to upload at once.
_BYTES_AN_UPLOAD = 1 << 30
#: What a step's inputs may take up on EMR, which allows 10,240 characters for all its arguments.
INPUT_CHARACTERS = 5000
_INPUT_CHARACTERS_ON_HADOOP = 100_000


@dataclass
class _Place:
    """Where a source's text is for the mappers."""

    way: Way
    stem: str
    #: A URI, or a pattern for `files`.
    name: str
    files: list[str] = field(default_factory=list)
    #: What was skipped while it was converted.
    skipped: Tally = field(default_factory=Tally)
    ready: bool = False


class ClusterInput:
    """Each source is uploaded, converted or unpacked once, however many jobs read it."""

    def __init__(
        self, request: Request, store: RemoteStore, folder: str, scratch: Path, capacity: Capacity
    ) -> None:
        self._request, self._store, self._capacity = request, store, capacity
        self._folder, self._scratch = folder, scratch
        self._scheme = folder.partition("://")[0]
        self._part_bytes = capacity.bytes_a_mapper(request.inputs.text_bytes)
        self._places: dict[tuple[str, str], _Place] = {}
        self._gatherings = 0

    def way_of(self, source: Source) -> Way:
        return self._place(source).way

    def upload(self, sources: Sequence[Source]) -> None:
        """Upload the sources that are not there yet. Converting one can raise InputError."""
        waiting: list[Path] = []
        for source in sources:
            if (place := self._place(source)).ready:
                continue
            self._request.progress.stage(f"Uploading {Path(source.file.name).name}")
            stem = self._scratch / place.stem
            if place.way is Way.UPLOADED:
                waiting.append(staging.alias(source, stem))
            else:
                for part in staging.write_parts(source, stem, place.skipped, self._part_bytes):
                    place.files.append(f"{self._folder}/{part.name}")
                    waiting.append(part)
                    if sum(path.lstat().st_size for path in waiting) >= _BYTES_AN_UPLOAD:
                        self._put(waiting)
            place.ready = True
        self._put(waiting)

    def needs_unpacking(self, source: Source) -> bool:
        return (
            self._place(source).name == source.file.name
            and source.text_bytes >= UNPACKED_FROM_BYTES
            and staging.is_large_gzip(source, self._part_bytes)
        )

    def gathering(self, step: Step) -> Step | None:
        """The job that must run before this step, if any. Its copies count as made from now on."""
        self.upload(step.sources)
        if any(map(self.needs_unpacking, step.sources)):
            # Also those of later steps, as each file keeps only one task busy.
            everything = (*step.sources, *self._request.inputs.sources)
            return self._gather("unpack-input", everything, unpack=True)
        if not self._fit(self.names(step.sources)):
            return self._gather("copy-input", step.sources, unpack=False)
        return None

    def names(self, sources: Sequence[Source]) -> list[str]:
        """The values of `-input`: one a source, or if those are too many, patterns."""
        places = [place for place in map(self._place, sources) if place.files or not place.ready]
        if self._fit(names := [place.name for place in places]):
            return names
        files = [name for place in places for name in place.files or [place.name]]
        return globs.covering(files, self._store)

    def layouts(self, sources: Sequence[Source]) -> dict[str, Layout]:
        staged = [(name, source) for source in sources for name in self._place(source).files]
        return staging.layouts_by_file(staged)

    def skipped(self, sources: Sequence[Source]) -> Tally:
        return sum((self._place(source).skipped for source in sources), Tally())

    def _place(self, source: Source) -> _Place:
        key = (source.file.name, source.format)
        if key not in self._places:
            way = staging.way_of(source, (f"{self._scheme}://",), self._part_bytes)
            stem = staging.stem_of(source, len(self._places))
            if way is Way.CONVERTED:
                place = _Place(way, stem, f"{self._folder}/{stem}-*.gz")
            elif way is Way.UPLOADED:
                name = f"{self._folder}/{stem}{staging.ENDINGS[source.compression]}"
                place = _Place(way, stem, name, [name])
            else:
                place = _Place(way, stem, source.file.name, [source.file.name], ready=True)
            self._places[key] = place
        return self._places[key]

    def _fit(self, names: list[str]) -> bool:
        most = INPUT_CHARACTERS if self._scheme == "s3" else _INPUT_CHARACTERS_ON_HADOOP
        return sum(len(f"-input {name} ") for name in names) <= most

    def _gather(self, name: str, sources: Sequence[Source], unpack: bool) -> Step | None:
        orders = []
        for source in sources:
            place = self._place(source)
            if self.needs_unpacking(source) if unpack else place.name == source.file.name:
                ending = "" if unpack else staging.ENDINGS[source.compression]
                place.name = f"{self._folder}/{place.stem}{ending}"
                place.files = [place.name]
                order = {"file": source.file.name, "copy": place.name, "unpack": unpack}
                orders.append(json.dumps(order) + "\n")
        if not orders:
            return None
        # Each file of orders gets a mapper.
        tasks = min(len(orders), self._capacity.slots)
        paths = [self._scratch / f"orders-{number}" for number in range(tasks)]
        for number, path in enumerate(paths):
            path.write_bytes("".join(orders[number::tasks]).encode())
        self._gatherings += 1
        folder = f"{self._folder}.orders-{self._gatherings}"
        self._store.put(list(map(str, paths)), folder)
        return Step(name=name, job=GatherJob, folders=[folder])

    def _put(self, waiting: list[Path]) -> None:
        if waiting:
            self._store.put(list(map(str, waiting)), self._folder)
        while waiting:
            waiting.pop().unlink()

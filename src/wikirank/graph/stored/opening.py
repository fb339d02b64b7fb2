"""Open a prepared graph. Each part is checked and mapped when it is first used."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from functools import cached_property
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from wikirank.errors import InputError
from wikirank.graph import Converged, Graph, count_degrees
from wikirank.graph.gathering import gatherer, wants_kernels
from wikirank.graph.links import BAND_PAGES, Links, Stripe
from wikirank.graph.names import Names, Redirects
from wikirank.graph.out_links import OutLinks
from wikirank.graph.stored import CHECKSUMS, LINKS, PAGES, REDIRECTS, TILES, VERSION
from wikirank.graph.stored.checked import BLOCK_BYTES, CheckedFile, damaged, manifest_checksum
from wikirank.ranking.vectors import Floats
from wikirank.readers.inputs.reading import Reading
from wikirank.readers.link_weights import bad_weight
from wikirank.readers.prepared import MANIFEST
from wikirank.system.arrow import from_buffers, text_array
from wikirank.system.machine import in_threads
from wikirank.system.stored_types import misfit

#: Checking all of a graph up to this size takes no time to speak of, so damage shows at once.
_SMALL_BYTES = 64 << 20
#: Far more than the places of the columns of 2**31 pages take.
_MOST_MANIFEST_BYTES = 64 << 20
_SUM_SLACK = 1e-6


class StoredGraph(Graph):
    """A graph whose arrays are views of its files."""

    def __init__(self, folder: str) -> None:
        self.folder = Path(folder)
        with self._blaming(MANIFEST):
            manifest = _read_manifest(self.folder / MANIFEST)
            self._pages, self._links = int(manifest["pages"]), int(manifest["links"])
            self.is_weighted, self.is_rescaled = (
                bool(manifest["weighted"]),
                bool(manifest["rescaled"]),
            )
            self._accuracy = float(manifest["damping"]), float(manifest["error_bound"])
            stored, known = manifest["reading"], (key.name for key in fields(Reading))
            self.reading = Reading(**{key: stored[key] for key in known if key in stored})
            itemgetter("format", "rules")(self.reading.settings)  # which must be there
            if misfit(vars(self.reading), Reading):
                raise ValueError
            self._batches = {file["name"]: list(file["batches"]) for file in manifest["files"]}
            self._files = dict(self._open_files(manifest))
            self._files[PAGES].require(self._pages > 0)
        self.size = sum(file["bytes"] for file in manifest["files"])
        #: Differs between graphs, but not between copies of one.
        self.stamp = f"{manifest['checksum']:08x}{manifest['checksums']:08x}"
        if self.size <= _SMALL_BYTES:
            for file in self._files.values():
                file.check_all()

    def _open_files(self, manifest: dict[str, Any]) -> Iterator[tuple[str, CheckedFile]]:
        listed = (self.folder / CHECKSUMS).read_bytes()
        if zlib.crc32(listed) != manifest["checksums"]:
            raise damaged(self.folder / CHECKSUMS, "was cut or altered")
        checksums = np.frombuffer(listed, "<u4")
        for file in manifest["files"]:
            own, checksums = np.split(checksums, [-(-file["bytes"] // BLOCK_BYTES)])
            if file["name"] in (PAGES, REDIRECTS, LINKS, TILES):
                yield file["name"], CheckedFile(self.folder / file["name"], file["bytes"], own)

    @contextmanager
    def _blaming(self, name: str) -> Iterator[None]:
        """For reading by what the manifest says, which may have any shape."""
        try:
            yield
        except OSError as error:
            raise damaged(
                Path(error.filename or self.folder), f"cannot be read ({error.strerror})"
            ) from None
        except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
            raise damaged(self.folder / name, "was cut or altered") from None

    @property
    def page_count(self) -> int:
        return self._pages

    @cached_property
    def names(self) -> Names:  # type: ignore[override]
        return self._names(PAGES, "name", self._pages)

    @cached_property
    def out_degrees(self) -> np.ndarray:  # type: ignore[override]
        return self._degrees("links_out")

    @cached_property
    def in_degrees(self) -> np.ndarray:  # type: ignore[override]
        return self._degrees("links_in")

    @cached_property
    def converged(self) -> Converged:  # type: ignore[override]
        ranks = self._numbers(PAGES, "rank", "<f8", self._pages)
        self._files[PAGES].require(ranks.min() > 0 and abs(ranks.sum() - 1) < _SUM_SLACK)
        return Converged(ranks, *self._accuracy)

    @cached_property
    def columns(self) -> dict[str, np.ndarray | Names]:  # type: ignore[override]
        with self._blaming(PAGES):
            stored = self._batches[PAGES][0]
        ids = (name for name in ("page_id", "wikidata_id") if name in stored)
        columns: dict[str, Any] = {
            name: self._numbers(PAGES, name, "<i8", self._pages) for name in ids
        }
        return columns | (
            {"title": self._names(PAGES, "title", self._pages)} if "title" in stored else {}
        )

    @cached_property
    def redirects(self) -> Redirects:  # type: ignore[override]
        pages = self._numbers(REDIRECTS, "page", "<i4")
        self._files[REDIRECTS].require(_all_below(pages, self._pages))
        return Redirects(self._names(REDIRECTS, "alias", len(pages)), pages)

    @cached_property
    def stripes(self) -> list[Stripe]:  # type: ignore[override]
        if self._has_tiles:
            stripes = in_threads(self._tile, range(self._bands))
        else:
            gathered = gatherer(self.is_weighted, wants_kernels(self._links))
            for links in self.links_by_source():
                gathered.add(links)
            stripes = list(gathered.finish(self._pages))
        degrees = self.out_degrees, self.in_degrees
        self._files[PAGES].require(np.array_equal(count_degrees(stripes, self._pages), degrees))
        return stripes

    def stripe_of(self, page: int) -> Stripe:
        return self._tile(page // BAND_PAGES) if self._has_tiles else super().stripe_of(page)

    @cached_property
    def out_links(self) -> OutLinks:
        with self._blaming(LINKS):
            return _StoredOutLinks(self._files[LINKS], self._batches[LINKS], self)

    def links_by_source(self) -> Iterator[Links]:
        for first in range(0, self._pages, BAND_PAGES):
            pages = np.arange(first, min(first + BAND_PAGES, self._pages), dtype=np.int32)
            yield Links(np.repeat(pages, self.out_degrees[pages]), *self.out_links.of(pages))

    @property
    def _bands(self) -> int:
        return -(-self._pages // BAND_PAGES)

    @property
    def _has_tiles(self) -> bool:
        return TILES in self._files and wants_kernels(self._links)

    def _tile(self, number: int) -> Stripe:
        """Checked for all that `kernels.tiles` trusts."""
        from wikirank.graph.tiles import Tile

        file, first = self._files[TILES], number * BAND_PAGES
        pages = slice(first, min(first + BAND_PAGES, self._pages))
        with self._blaming(TILES):
            spans = self._batches[TILES][number]
            bands = file.array(spans["sources"][0], "<i8", self._bands + 1)
            file.require(bands[0] == 0 and (np.diff(bands) >= 0).all() and bands.min() >= 0)
            sources, targets = (
                file.array(spans[end][1], "<u2", bands[-1]) for end in ("sources", "targets")
            )
            weights = (
                file.array(spans["weights"][1], "<f8", bands[-1]) if self.is_weighted else None
            )
        # An offset has 16 bits, so it can pass the end only of the last band.
        file.require(_all_below(sources[bands[-2] :], self._pages - (self._bands - 1) * BAND_PAGES))
        file.require(pages.stop < self._pages or _all_below(targets, pages.stop - first))
        file.require(weights is None or _are_weights(weights, self))
        return Tile(pages, sources, targets, weights, bands)

    def _numbers(self, name: str, column: str, kind: str, length: int | None = None) -> np.ndarray:
        with self._blaming(name):
            return self._files[name].array(self._batches[name][0][column][0], kind, length)

    def _degrees(self, column: str) -> np.ndarray:
        degrees = self._numbers(PAGES, column, "<i4", self._pages)
        self._files[PAGES].require(
            degrees.min() >= 0 and degrees.sum(dtype=np.int64) == self._links
        )
        return degrees

    def _names(self, name: str, column: str, count: int) -> Names:
        if not count:
            return Names(text_array([]))
        with self._blaming(name):
            file, (ends, text) = self._files[name], self._batches[name][0][column]
            names = from_buffers(file.array(text, np.uint8), file.array(ends, "<i8", count + 1))
            names.validate(full=True)
            names.view(pa.large_string()).validate(full=True)
        return Names(names)


class _StoredOutLinks(OutLinks):
    """Reads and checks only the blocks that hold the links that are asked for."""

    def __init__(self, file: CheckedFile, batches: list[Any], graph: Graph) -> None:
        self._file, self._graph = file, graph
        self._degrees, self._pages = graph.out_degrees, graph.page_count
        counts = np.add.reduceat(
            self._degrees, np.arange(0, self._pages, BAND_PAGES), dtype=np.int64
        )
        #: By column, where each band's values would begin if the links before it lay just in front.
        self._origins = {}
        for column, width in [("targets", 4), ("weights", 8)][: 1 + graph.is_weighted]:
            starts, sizes = np.array([batch[column][1] for batch in batches], np.int64).T
            file.require(np.array_equal(sizes, counts * width))
            self._origins[column] = starts - (counts.cumsum() - counts) * width

    def of(self, pages: np.ndarray) -> tuple[np.ndarray, Floats | None]:
        def values(column: str, kind: str) -> np.ndarray:
            starts = self._starts[pages] * np.dtype(kind).itemsize
            starts += self._origins[column][pages // BAND_PAGES]
            return self._file.items(starts, self._degrees[pages], kind)

        targets = values("targets", "<i4")
        self._file.require(_all_below(targets, self._pages))
        weights = values("weights", "<f8") if self._graph.is_weighted else None
        self._file.require(weights is None or _are_weights(weights, self._graph))
        return targets, weights


def _read_manifest(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        manifest = dict(json.loads(file.read(_MOST_MANIFEST_BYTES)))
    if manifest["format_version"] > VERSION:
        raise InputError(f"{path} was written by a newer wikirank. Upgrade to read it.")
    if manifest["checksum"] != manifest_checksum(manifest):
        raise damaged(path, "was altered")
    return manifest


def _are_weights(weights: Floats, graph: Graph) -> bool:
    """Only a share of a rescaled graph can have become 0."""
    return bad_weight(weights) is None and bool(graph.is_rescaled or weights.all())


def _all_below(numbers: np.ndarray, end: int) -> bool:
    return bool(numbers.min(initial=0) >= 0 and int(numbers.max(initial=0)) < end)

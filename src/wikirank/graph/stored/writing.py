"""Save a graph as a folder, which appears whole or not at all."""

import json
import os
import shutil
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import pyarrow as pa

from wikirank.errors import UsageError
from wikirank.graph import Converged, Graph
from wikirank.graph.links import BAND_PAGES
from wikirank.graph.names import Names
from wikirank.graph.stored import CHECKSUMS, LINKS, PAGES, REDIRECTS, TILES, VERSION
from wikirank.graph.stored.checked import block_checksums, manifest_checksum
from wikirank.readers.prepared import MANIFEST
from wikirank.storage import is_remote
from wikirank.system.arrow import from_numpy
from wikirank.system.machine import in_threads
from wikirank.system.version import __version__

#: Arrow arrays, by their column's name.
Batch = dict[str, Any]


def free_folder(name: str) -> Path:
    """Where a graph may be saved: a new or empty folder on this machine."""
    if is_remote(name):
        raise UsageError(
            f"A prepared graph is kept on this machine, and {name} is not. Name a folder."
        )
    path = Path(os.path.realpath(os.path.expanduser(name.removeprefix("file://"))))
    if path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise UsageError(f"{name} is not an empty folder. Name another.")
    if path == Path.cwd() or os.path.ismount(path):
        raise UsageError(
            f"{name} cannot be replaced by the finished graph. Name a new folder in it."
        )
    nearest = next(parent for parent in path.parents if parent.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise UsageError(
            f"{name} cannot be made, as {nearest} is no folder to write to. Name another."
        )
    return path


@contextmanager
def appearing_whole(path: Path) -> Iterator[Path]:
    """A hidden folder to write to, which then takes this name."""
    path.parent.mkdir(parents=True, exist_ok=True)
    prefix = f".{path.name}.partial-"
    for other in path.parent.iterdir():  # what a killed attempt left may be gigabytes
        process = other.name.removeprefix(prefix).partition("-")[0]
        if (
            other.name.startswith(prefix)
            and process.isdigit()
            and not psutil.pid_exists(int(process))
        ):
            shutil.rmtree(other, ignore_errors=True)
    partial = path.with_name(f"{prefix}{os.getpid()}-{os.urandom(2).hex()}")
    partial.mkdir()
    try:
        yield partial
        if free_folder(str(path)).exists():
            path.rmdir()  # Windows renames nothing onto a folder
        partial.rename(path)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def write_graph(graph: Graph, converge: Callable[[], Converged], folder: Path) -> None:
    """The ranks are worked out between the two large files, while the disk catches up."""
    files = {}
    if all(hasattr(stripe, "bands") for stripe in graph.stripes):
        files[TILES] = _write(folder / TILES, map(_tile, graph.stripes))
    converged = converge()
    pages = {"name": graph.names, "rank": converged.ranks, "links_in": graph.in_degrees}
    pages |= {"links_out": graph.out_degrees, **graph.columns}
    redirects = {"alias": graph.redirects.aliases, "page": graph.redirects.pages}
    files[PAGES] = _write(folder / PAGES, [_columns(pages)])
    files[REDIRECTS] = _write(folder / REDIRECTS, [_columns(redirects)])
    files[LINKS] = _write(folder / LINKS, _links(graph))
    checksums = np.concatenate(in_threads(block_checksums, [folder / name for name in files]))
    (folder / CHECKSUMS).write_bytes(checksums.tobytes())
    manifest: dict[str, Any] = {
        "format_version": VERSION,
        "wikirank_version": __version__,
        "pages": graph.page_count,
        "links": graph.link_count,
        "weighted": graph.is_weighted,
        "rescaled": graph.is_rescaled,
        "damping": converged.damping,
        "error_bound": converged.error_bound,
        "reading": asdict(graph.reading),
        "files": [{"name": name, **described} for name, described in files.items()],
        "checksums": zlib.crc32(checksums.tobytes()),
    }
    manifest["checksum"] = manifest_checksum(manifest)
    lines = ",\n".join(
        f" {json.dumps(key)}: {json.dumps(value)}" for key, value in manifest.items()
    )
    (folder / MANIFEST).write_text(f"{{\n{lines}\n}}\n", encoding="ascii")


def _columns(columns: dict[str, Any]) -> Batch:
    return {
        name: column.all().view(pa.large_string())
        if isinstance(column, Names)
        else from_numpy(column)
        for name, column in columns.items()
    }


def _links(graph: Graph) -> Iterator[Batch]:
    """A row for each page, and a batch for each band."""
    for band, links in enumerate(graph.links_by_source()):
        degrees = graph.out_degrees[band * BAND_PAGES : (band + 1) * BAND_PAGES]
        yield _lists(np.append(0, np.cumsum(degrees)), targets=links.targets, weights=links.weights)


def _tile(tile: Any) -> Batch:
    """A row for each band of sources."""
    offsets = {"sources": tile.source_offsets, "targets": tile.target_offsets}
    return _lists(tile.bands, **offsets, weights=tile.weights)


def _lists(ends: np.ndarray, **columns: np.ndarray | None) -> Batch:
    return {
        name: pa.LargeListArray.from_arrays(from_numpy(ends.astype(np.int64)), from_numpy(column))
        for name, column in columns.items()
        if column is not None
    }


def _write(path: Path, batches: Iterable[Batch]) -> dict[str, Any]:
    """Write an Arrow file. Returns its size, and for each batch where each column's buffers lie.

    With those places, opening a graph needs no parser, which would read bytes that are not checked.
    """
    tables = (pa.RecordBatch.from_arrays(list(batch.values()), list(batch)) for batch in batches)
    first = next(tables)
    with path.open("wb") as file, pa.ipc.new_file(file, first.schema) as writer:
        for table in chain([first], tables):
            writer.write_batch(table)
    with pa.memory_map(os.fsencode(path)) as mapped:
        whole = mapped.read_buffer()
        reader = pa.ipc.open_file(whole)
        places = [
            {name: _spans(batch.column(name), whole.address) for name in batch.schema.names}
            for batch in map(reader.get_batch, range(reader.num_record_batches))
        ]
    return {"bytes": whole.size, "batches": places}


def _spans(column: Any, file_address: int) -> list[list[int]]:
    """The first byte and the size of a column's offsets, if it has any, and of its values."""

    def span(buffer: Any, size: int) -> list[int]:
        return [buffer.address - file_address, size] if size else [0, 0]

    if pa.types.is_primitive(column.type):
        return [span(column.buffers()[1], len(column) * column.type.byte_width)]
    offsets = column.buffers()[1]
    if not len(column):
        return [[0, 0], [0, 0]]
    count = int(np.frombuffer(offsets, np.int64, len(column) + 1)[-1])
    width = column.type.value_type.byte_width if pa.types.is_large_list(column.type) else 1
    return [span(offsets, 8 * (len(column) + 1)), span(column.buffers()[-1], count * width)]

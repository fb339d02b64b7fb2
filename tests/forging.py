"""Damage to a prepared graph that its checksums do not show."""

import json
import zlib

from wikirank.graph.stored import checked
from wikirank.readers.prepared import MANIFEST


def forge(folder, change):
    """Alter the graph, and make all its checksums fit again."""
    manifest = json.loads((folder / MANIFEST).read_text())
    change(manifest)
    listed = b"".join(
        checked.block_checksums(folder / file["name"]).tobytes() for file in manifest["files"]
    )
    (folder / "checksums.bin").write_bytes(listed)
    manifest["checksums"] = zlib.crc32(listed)
    manifest["checksum"] = checked.manifest_checksum(manifest)
    (folder / MANIFEST).write_text(json.dumps(manifest))

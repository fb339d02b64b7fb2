"""Notice input that changed after it was first looked at."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from wikirank.errors import InputError
from wikirank.storage import File, is_remote


def check_unchanged(found: Mapping[str, Sequence[File]]) -> None:
    """`found` has the files that were read, under each name that the user gave."""
    for name, files in found.items():
        if not files:
            continue
        # On a cluster's storage a listing is slow, so one must do for all the files.
        patterns = [name] if is_remote(name) else [file.name for file in files]
        now: dict[str, File] = {}
        for pattern in patterns:
            with suppress(FileNotFoundError):
                now |= {file.name: file for file in files[0].store.find(pattern)}
        for file in files:
            same = now.get(file.name)
            if not same or (same.size, same.stamp) != (file.size, file.stamp):
                raise InputError(
                    f"{file.name} {'changed' if same else 'was removed'} while it was read. "
                    "Start again once nothing writes to it."
                )

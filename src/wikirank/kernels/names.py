"""Numbering names: a hash table with open addressing, over one array of all their bytes.

A slot holds 31 bits of a name's hash above its id plus 1, or 0 if it is free. Those bits spare
nearly all comparisons that would fail, and let the table grow without reading a name again.
"""

import numpy as np

from wikirank.kernels.machinery.marks import helper, kernel
from wikirank.kernels.processor import prefetch, uint64

ABSENT = -1

#: Memory is asked for so many names before it is needed.
_AHEAD = 8
_ID_BITS = 32
_ID_MASK = (1 << _ID_BITS) - 1
_FNV_PRIME = np.uint64(0x100000001B3)
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)

Array = np.ndarray


@kernel
def hashes(text: Array, ends: Array, seed: int, found: Array) -> None:
    """FNV-1a, stirred. Apart from the look-ups, so that those can wait for memory side by side.

    Trusts that `ends` rises, within `text`, and has one place more than `found`.
    """
    for name in range(len(found)):
        bits = uint64(seed)
        for at in range(ends[name], ends[name + 1]):
            bits = (bits ^ uint64(text[uint64(at)])) * _FNV_PRIME
        found[name] = (bits ^ bits >> uint64(29)) * _GOLDEN_RATIO >> uint64(33)


@kernel
def look_up(
    names: tuple[Array, Array, Array], table: tuple[Array, Array, Array], count: int, adding: bool,
    ids: Array,
) -> int:  # fmt: skip
    """Give each name's id to its place in `ids`. Returns how many names the table then has.

    Trusts that the number of slots is a power of two, that some stay free even if all names are
    added, that the table's text and ends have room for them all, and that ids stay below 2**31.
    """
    (text, ends, hashed), (known_text, known_ends, slots) = names, table
    for name in range(len(ids)):
        if name + 3 * _AHEAD < len(ids):
            _fetch_ahead(hashed, name, known_text, known_ends, slots)
        start, length = ends[name], ends[name + 1] - ends[name]
        slot, found = hashed[name] & len(slots) - 1, ABSENT
        while slots[uint64(slot)]:
            entry = slots[uint64(slot)]
            known = (entry & _ID_MASK) - 1
            if (
                entry >> _ID_BITS == hashed[name]
                and known_ends[known + 1] - known_ends[known] == length
                and _same(text, start, known_text, known_ends[known], length)
            ):
                found = known
                break
            slot = slot + 1 & len(slots) - 1
        if found == ABSENT and adding:
            found, count, end = count, count + 1, known_ends[count]
            slots[slot], known_ends[count] = hashed[name] << _ID_BITS | count, end + length
            for at in range(length):
                known_text[uint64(end + at)] = text[uint64(start + at)]
        ids[name] = found
    return count


@kernel
def move_slots(old: Array, new: Array) -> None:
    """Trusts that `new` is all zeros, and a power of two longer than `old`."""
    for entry in old:
        if entry:
            slot = entry >> _ID_BITS & len(new) - 1
            while new[slot]:
                slot = slot + 1 & len(new) - 1
            new[slot] = entry


@helper
def _fetch_ahead(hashed: Array, name: int, text: Array, ends: Array, slots: Array) -> None:
    """A look-up waits for memory three times: for the slot, the name's place, and its text."""
    last_slot = len(slots) - 1
    prefetch(slots, hashed[uint64(name + 3 * _AHEAD)] & last_slot)
    prefetch(ends, slots[uint64(hashed[uint64(name + 2 * _AHEAD)] & last_slot)] & _ID_MASK)
    entry = slots[uint64(hashed[uint64(name + _AHEAD)] & last_slot)]
    prefetch(text, ends[uint64(max((entry & _ID_MASK) - 1, 0))])


@helper
def _same(one: Array, start: int, other: Array, other_start: int, length: int) -> bool:
    at = 0
    while at < length and one[uint64(start + at)] == other[uint64(other_start + at)]:
        at += 1
    return at == length

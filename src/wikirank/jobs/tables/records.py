"""Binary records as lines.

Hadoop Streaming passes any bytes but line ends, so those are escaped. That costs 1%, where Base64
would cost 33%.
"""

import struct
import zlib
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from wikirank.ranking.vectors import Integers

#: The kind of record, then its parts.
Parts = Sequence[bytes]

#: The key of records for the driver. They open a job's output, so it need not read the rest.
FOR_DRIVER = -1
#: Sorts before every other key, and Hadoop's hash of it is 0: it goes to the first reducer.
DRIVER_KEY = b"!1;44IEF"

# Hadoop hashes a key as a number in base 31, so keys in that base go round the reducers in turn.
_KEY_BASE = 31
_KEY_DIGITS = 5
MOST_KEYS = _KEY_BASE**_KEY_DIGITS
_ZERO = ord("0")

_ESCAPE = b"\x1b"
#: An escaped byte follows _ESCAPE with this bit flipped.
_FLIP = 0x40
_SAMPLED_STEPS = 1024


class PackedProtocol:
    """`key TAB`, then the number of parts, their lengths and the parts. The key is a number."""

    def read(self, line: bytes) -> tuple[int, Parts]:
        key, _, escaped = line.partition(b"\t")
        number = sum((digit - _ZERO) * _KEY_BASE**place for place, digit in enumerate(key[::-1]))
        return FOR_DRIVER if key == DRIVER_KEY else number, unpack_parts(escaped)

    def write(self, key: int, parts: Parts) -> bytes:
        data = b"".join([struct.pack(f"<B{len(parts)}I", len(parts), *map(len, parts)), *parts])
        for byte in _ESCAPE + b"\n\r":
            data = data.replace(bytes([byte]), _ESCAPE + bytes([byte ^ _FLIP]))
        digits = [_ZERO + key // _KEY_BASE**place % _KEY_BASE for place in range(_KEY_DIGITS)]
        return b"%s\t%s" % (DRIVER_KEY if key == FOR_DRIVER else bytes(digits[::-1]), data)


def unpack_parts(escaped: bytes) -> Parts:
    # By position, as `replace` is slow for patterns of more than one byte.
    places = np.flatnonzero(np.frombuffer(escaped, np.uint8) == _ESCAPE[0])
    plain = np.frombuffer(escaped.replace(_ESCAPE, b""), np.uint8).copy()
    plain[places - np.arange(len(places))] ^= _FLIP
    data = plain.tobytes()
    lengths = struct.unpack_from(f"<{data[0]}I", data, 1)
    ends = accumulate(lengths, initial=1 + 4 * len(lengths))
    return [data[start:end] for start, end in pairwise(ends)]


def pack_integers(values: Integers) -> bytes:
    """Any 64-bit integers, a byte position at a time, as high bytes are mostly 0 or alike.

    Where that makes them smaller, the steps from one to the next are stored instead.
    """
    values = np.ascontiguousarray(values, "<i8")
    sample = values[:_SAMPLED_STEPS]
    stepwise = _bits(np.diff(sample)) + len(sample) < _bits(sample[1:])
    if stepwise:
        steps = np.diff(values, prepend=0)
        values = (steps << 1) ^ (steps >> 63)  # 0, -1, 1, -2 ... become 0, 1, 2, 3 ...
    used = int(np.bitwise_or.reduce(values, initial=1))
    places = [place for place in range(8) if used >> 8 * place & 0xFF]
    planes = values.view(np.uint8).reshape(-1, 8).T[places]
    # Looking only for runs packs these as well as a full search does, in a third of the time.
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    header = bytes([stepwise, sum(1 << place for place in places)])
    return header + packer.compress(planes.tobytes()) + packer.flush()


def unpack_integers(data: bytes) -> Integers:
    stepwise, places = data[0], [place for place in range(8) if data[1] >> place & 1]
    planes = np.frombuffer(zlib.decompress(data[2:]), np.uint8).reshape(len(places), -1)
    values = np.zeros(planes.shape[1], "<i8")
    for place, plane in zip(places, planes, strict=True):
        values.view(np.uint8)[place::8] = plane
    if stepwise:
        values = ((values.view("<u8") >> 1).view("<i8") ^ -(values & 1)).cumsum()
    return values


def _bits(values: Integers) -> int:
    return int(np.frexp(values.astype(np.float32))[1].sum())

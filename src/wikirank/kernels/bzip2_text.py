"""Unpacking a bz2 block, second half: from the rows that `bzip2_rows` reads to the text."""

import numpy as np
from numpy import uint8, uint32

from wikirank.kernels.machinery.marks import kernel
from wikirank.kernels.processor import int64, prefetch, uint64

UNUSUAL = -1

#: The walk follows this many pieces at once, and cuts them at each STRIDE-th row.
LANES = 20
STRIDE = 256
#: Room for twice the steps that a lane needs in a full block. With a power of two, all lanes would
#: compete for the same lines of the processor's cache.
LANE_BYTES = 90_048

#: After this many equal bytes comes a count of further ones.
RUN_START = 4


@kernel
def walk(
    rows: np.ndarray, firsts: np.ndarray, origin: int, trails: np.ndarray, pieces: np.ndarray,
    lanes: np.ndarray,
) -> int:  # fmt: skip
    """Undo the Burrows-Wheeler transform, in pieces.

    Each row leads to the row of the byte before it. One such chain of loads would wait for memory
    at every step, so it is cut at every STRIDE-th row, and LANES pieces are followed in turn. A
    lane writes backwards into its part of `trails`. `pieces` gets each piece's start and end there,
    and the piece that precedes it in the text. A lane with nothing left to do walks on unrecorded.

    Trusts that `rows` is as `read_rows` has filled it, that `firsts` has for each byte the number
    of rows with a lower one, and that `origin` is a filled row. `pieces` has a row for each cut and
    one more, `trails` has LANES * LANE_BYTES bytes, and `lanes` has 2 * LANES places.
    """
    phase, idle = origin % STRIDE, len(pieces) - 1
    left, begun = idle, min(idle, LANES)
    for lane in range(LANES):
        lanes[lane] = lane % idle * STRIDE + phase
        lanes[LANES + lane] = min(lane, idle)
        pieces[min(lane, idle), 1] = (lane + 1) * LANE_BYTES
    for step in range(LANE_BYTES - 1, -1, -1):
        for lane in range(LANES):
            row = rows[lanes[lane]]
            trails[uint64(lane * LANE_BYTES + step)] = row
            before = uint32(firsts[uint8(row)] + (row >> uint32(8)))
            lanes[lane] = before
            prefetch(rows, before)
            if before % STRIDE == phase and lanes[LANES + lane] != idle:
                piece = lanes[LANES + lane]
                pieces[piece, 0] = pieces[begun, 1] = lane * LANE_BYTES + step
                pieces[piece, 2] = before // STRIDE
                lanes[LANES + lane] = begun
                if begun < idle:
                    lanes[lane] = begun * STRIDE + phase
                    begun += 1
                left -= 1
        if not left:
            return 0
    return UNUSUAL


@kernel
def join(trails: np.ndarray, pieces: np.ndarray, origin: int, text: np.ndarray) -> int:
    """Fill `text` with the pieces, from its end. A periodic text goes round its cycle again.

    Trusts that `walk` has succeeded with these `trails`, `pieces` and `origin`.
    """
    piece, left = origin // STRIDE, len(text)
    while left:
        start, length = pieces[piece, 0], pieces[piece, 1] - pieces[piece, 0]
        left -= length
        if left < 0:
            return UNUSUAL
        for step in range(length):
            text[uint64(left + step)] = trails[uint64(start + step)]
        piece = pieces[piece, 2]
    return 0 if piece == origin // STRIDE else UNUSUAL


@kernel
def expand_runs(text: np.ndarray, starts: np.ndarray, words: np.ndarray, out: np.ndarray) -> int:
    """Undo the first run-length coding into `out`, and return how many bytes that makes.

    Runs are rare. A loop without branches marks in `starts` where one may begin, and `words`, which
    is the same memory, lets the search pass over eight bytes at a time.

    Trusts that `starts` is as long as `text`, rounded up to whole words. It checks `out`'s length.
    """
    places = max(0, len(text) - RUN_START + 1)
    for at in range(places):
        byte = text[at]
        starts[at] = (byte == text[at + 1]) & (byte == text[at + 2]) & (byte == text[at + 3])
    done = filled = 0
    while done < len(text):
        at = done
        while at < places and not starts[uint64(at)]:
            at = at + 1 if words[uint64(at >> 3)] else (at | 7) + 1
        if at + RUN_START == len(text) and at < places:
            return UNUSUAL
        length = (at + RUN_START if at < places else len(text)) - done
        more = int64(text[uint64(at + RUN_START)]) if at < places else 0
        if filled + length + more > len(out):
            return UNUSUAL
        for step in range(length):
            out[uint64(filled + step)] = text[uint64(done + step)]
        done, filled = done + length + 1, filled + length
        for step in range(more):
            out[uint64(filled + step)] = text[uint64(at)]
        filled += more
    return filled


@kernel
def mirror(data: np.ndarray, out: np.ndarray) -> None:
    """Reverse the bits of each byte. That turns bz2's CRC into gzip's, which processors know.

    Trusts that `out` is at least as long as `data`.
    """
    for at in range(len(data)):
        byte = data[at]
        byte = uint8(byte >> 4 | byte << 4)
        byte = uint8(byte >> 2 & 0x33 | (byte & 0x33) << 2)
        out[at] = byte >> 1 & 0x55 | (byte & 0x55) << 1

"""Turn the targets of many links into names at once. The plain title rules decide every doubt."""

import unicodedata
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from wikirank.kernels import link_titles
from wikirank.readers.wiki.xml.titles import Dropped, Titles
from wikirank.system.arrow import from_buffers, from_numpy, text_array, to_numpy

#: Why a link is dropped, by number. 0: it is not.
REASONS = (None, *Dropped)
#: The place of the empty name, which dropped links have.
NO_NAME = 0

_DECIDED_BY_PREFIX = (Dropped.OTHER_NAMESPACE, Dropped.OTHER_WIKI)
#: These are part of a title, or not, depending on what stands beside them.
_DEPENDS_ON_NEIGHBOURS = "%;~:# _"
#: Hangul's vowels and final consonants join the letter before them, as accents do.
_JAMO = range(0x1100, 0x1200)
_CODES = 1 << 16


class Resolved(NamedTuple):
    #: An Arrow array.
    names: Any
    #: For each link, a place in `names`.
    places: np.ndarray
    #: For each link, a place in REASONS.
    reasons: np.ndarray


class LinkNames:
    """`Titles.article` for arrays, on a wiki whose articles are ranked. Threads may share one.

    The kernel knows nothing of Unicode. It learns each character from the plain rules, once a
    target that holds the character has been left to them.
    """

    def __init__(self, titles: Titles, *, embeds: bool) -> None:
        self._article = lru_cache(1 << 14)(partial(titles.article, embeds=embeds))
        self._capitals = np.zeros(_CODES, np.uint16)
        self._seen = set(_DEPENDS_ON_NEIGHBOURS)
        self._learn("".join(map(chr, range(128))))

    def resolve(
        self,
        text: np.ndarray,
        starts: np.ndarray,
        ends: np.ndarray,
        titles: Any,
        sources: np.ndarray,
    ) -> Resolved:
        """Each link's target is `text[start:end]`, in valid UTF-8, on the page `titles[source]`."""
        made, kinds = self._normalise(text, starts, ends)
        reasons = np.zeros(len(starts), np.uint8)
        prefixed = np.flatnonzero(kinds == link_titles.STAND_IN)
        reasons[prefixed] = self._reasons_of_prefixes(made.take(from_numpy(prefixed)))

        left = np.flatnonzero((kinds != link_titles.NAME) & (reasons == 0))
        spans, view = zip(starts[left].tolist(), ends[left].tolist(), strict=True), text.data
        targets = [str(view[start:end], "utf-8") for start, end in spans]
        self._learn("".join(targets))
        found = list(map(self._article, targets))
        reasons[left] = [0 if isinstance(end, bytes) else REASONS.index(end) for end in found]
        plain = text_array([b"", *(end if isinstance(end, bytes) else b"" for end in found)])

        places = len(plain) + np.arange(len(made))
        places[left] = 1 + np.arange(len(left))
        to_own_page = left[np.array([end == b"" for end in found], bool)]
        places[to_own_page] = len(plain) + len(made) + sources[to_own_page]
        places[reasons != 0] = NO_NAME
        return Resolved(pa.concat_arrays([plain, made, titles]), places, reasons)

    def _normalise(
        self, text: np.ndarray, starts: np.ndarray, ends: np.ndarray
    ) -> tuple[Any, np.ndarray]:
        count = len(starts)
        made = np.empty(int((ends - starts).sum()) + link_titles.MOST_GROWTH * count, np.uint8)
        offsets, kinds = np.empty(count + 1, np.int64), np.empty(count, np.uint8)
        link_titles.normalise(text, starts, ends, self._capitals, made, offsets, kinds)
        return from_buffers(made, offsets), kinds

    def _reasons_of_prefixes(self, stand_ins: Any) -> np.ndarray:
        encoded = stand_ins.dictionary_encode()
        found = (self._article(target.decode()) for target in encoded.dictionary.to_pylist())
        reasons = [REASONS.index(end) if end in _DECIDED_BY_PREFIX else 0 for end in found]
        return np.array(reasons, np.uint8)[to_numpy(encoded.indices)]

    def _learn(self, text: str) -> None:
        for character in set(text) - self._seen:
            self._seen.add(character)
            code, inside = ord(character), f"({character})"
            if code >= _CODES or code in _JAMO or unicodedata.category(character).startswith("M"):
                continue
            first = self._article(character + "x")
            if self._article(inside) == inside.encode() and isinstance(first, bytes):
                self._capitals[code] = ord(first.decode()[0])

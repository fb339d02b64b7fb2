"""The ordinary pages of a chunk of XML as columns, by way of the kernels."""

import json
from functools import lru_cache
from typing import Any

import numpy as np

from wikirank.graph.loading.wiki.link_names import NO_NAME, REASONS, LinkNames
from wikirank.graph.loading.wiki.page_columns import PageColumns
from wikirank.kernels import wikitext as wikitext_kernel
from wikirank.kernels import xml_pages
from wikirank.kernels.xml_pages import ARTICLE, NOT_RANKED, REDIRECT, UNUSUAL
from wikirank.readers import records
from wikirank.readers.records import Layout, Tally
from wikirank.readers.wiki import namespaces
from wikirank.readers.wiki.xml import pages, wikitext
from wikirank.system.arrow import from_buffers, from_numpy

#: Room is made for this much, and what does not fit is left to the plain reader.
_LEAST_BYTES_A_PAGE = 128
_LEAST_BYTES_A_LINK = 4
_LEAST_BYTES_A_PART = 16


def read(chunk: bytes, layout: Layout, tally: Tally) -> tuple[PageColumns, bytes]:
    """The ordinary pages, and the XML of all others. The articles must be among those ranked."""
    of_links, of_redirects = _link_names(json.dumps(layout))
    text, bounds, starts, ends = _split(chunk)
    numbers = np.empty((len(starts), 4), np.int64)
    xml_pages.classify(text, starts, ends, np.array(namespaces.ranked(layout)), numbers)
    kinds, page_ids, times, revisions = numbers.T

    def spans(field: int, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return starts[rows, field], ends[rows, field]

    articles = np.flatnonzero(kinds == ARTICLE)
    kept, links, counts = _find_links(text, *spans(xml_pages.TEXT, articles))
    kinds[articles[counts == UNUSUAL]] = UNUSUAL
    articles, counts = articles[counts != UNUSUAL], counts[counts != UNUSUAL]
    redirects = np.flatnonzero(kinds == REDIRECT)
    rows = np.concatenate([articles, redirects])
    titles = _texts(text, *spans(xml_pages.TITLE, rows))

    sources = np.repeat(np.arange(len(articles)), counts)
    names, places, reasons = of_links.resolve(kept, links[0], links[1], titles, sources)
    is_link = _count_dropped(reasons, links[2], tally)
    targets = names.take(from_numpy(places[is_link]))

    sources_of_redirects = np.arange(len(articles), len(rows))
    names, places, _ = of_redirects.resolve(
        text, *spans(xml_pages.TARGET, redirects), titles, sources_of_redirects
    )
    leads = names.take(from_numpy(np.append(np.full(len(articles), NO_NAME), places)))

    tally[records.NOT_RANKED] += int(np.count_nonzero(kinds == NOT_RANKED))
    columns = PageColumns(
        titles,
        leads,
        targets,
        is_redirect=kinds[rows] == REDIRECT,
        version=_versions(times[rows], revisions[rows]),
        page_id=page_ids[rows],
        wikidata_id=np.zeros(len(rows), np.int64),
        links=np.bincount(sources[is_link], minlength=len(rows)).astype(np.int32),
    )
    others = np.flatnonzero(kinds == UNUSUAL).tolist()
    return columns, b"".join(chunk[bounds[row] : bounds[row + 1]] for row in others)


@lru_cache(8)
def _link_names(layout: str) -> tuple[LinkNames, LinkNames]:
    titles = pages.title_rules(json.loads(layout))
    return LinkNames(titles, embeds=True), LinkNames(titles, embeds=False)


def _split(chunk: bytes) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    room = len(chunk) // _LEAST_BYTES_A_PAGE + 2
    text, bounds = np.empty(len(chunk), np.uint8), np.empty(room + 1, np.int64)
    starts, ends = np.empty((2, room, xml_pages.FIELDS), np.int32)
    count = xml_pages.split(np.frombuffer(chunk, np.uint8), text, bounds, starts, ends)
    return text, bounds, starts[:count], ends[:count]


def _tag_rows() -> np.ndarray:
    kinds = dict.fromkeys(wikitext.NESTED, wikitext_kernel.NESTED)
    kinds |= dict.fromkeys(wikitext.OPAQUE.split("|"), wikitext_kernel.OPAQUE)
    kinds |= {"gallery": wikitext_kernel.GALLERY, "includeonly": wikitext_kernel.INCLUDE_ONLY}
    for name in wikitext.TRANSPARENT.replace("/?", "").split("|"):
        kinds[name] = kinds["/" + name] = wikitext_kernel.TRANSPARENT
    rows = np.array([bytes([kind, len(name)]) + name.encode() for name, kind in kinds.items()])
    return rows.view(np.uint8).reshape(len(kinds), -1)


_TAGS = _tag_rows()


def _find_links(
    text: np.ndarray, starts: np.ndarray, ends: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    kept, counts = np.empty(len(text), np.uint8), np.empty(len(starts), np.int64)
    parts = np.empty((len(text) // _LEAST_BYTES_A_PART + 1, 2), np.int32)
    links = np.empty((3, len(text) // _LEAST_BYTES_A_LINK), np.int32)
    found = wikitext_kernel.find_links(text, starts, ends, _TAGS, kept, parts, links, counts)
    return kept, links[:, :found], counts


def _count_dropped(reasons: np.ndarray, is_closed: np.ndarray, tally: Tally) -> np.ndarray:
    """Which links count."""
    for reason, count in zip(REASONS[1:], np.bincount(reasons)[1:].tolist(), strict=False):
        tally[str(reason)] += count
    tally[wikitext.NOT_CLOSED] += int(np.count_nonzero((reasons == 0) & (is_closed == 0)))
    return (reasons == 0) & (is_closed != 0)


def _texts(text: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> Any:
    """The spans of `text` as an Arrow array."""
    offsets = np.append(0, np.cumsum(ends - starts, dtype=np.int64))
    data = text[np.repeat(starts - offsets[:-1], ends - starts) + np.arange(offsets[-1])]
    return from_buffers(data, offsets)


def _versions(times: np.ndarray, revisions: np.ndarray) -> np.ndarray:
    """Both numbers in decimal, with leading zeros."""
    parts = [(times, xml_pages.TIME_DIGITS), (revisions, xml_pages.REVISION_DIGITS)]
    digits = np.hstack(
        [part[:, None] // 10 ** np.arange(width)[::-1] % 10 for part, width in parts]
    )
    return (digits + ord("0")).astype(np.uint8).view(f"S{digits.shape[1]}").ravel()

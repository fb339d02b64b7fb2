"""A wiki's pages as columns."""

from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from wikirank.readers.records import Page
from wikirank.system.arrow import text_array


class PageColumns(NamedTuple):
    """What a list of `Page`s holds. Names are Arrow arrays, and `target` has all pages' links."""

    title: Any
    redirect: Any
    target: Any
    is_redirect: np.ndarray
    version: np.ndarray
    page_id: np.ndarray
    wikidata_id: np.ndarray
    links: np.ndarray


def as_columns(pages: list[Page]) -> PageColumns:
    return PageColumns(
        title=text_array([page.name for page in pages]),
        redirect=text_array([page.redirect or b"" for page in pages]),
        target=text_array(list(chain.from_iterable(page.links for page in pages))),
        is_redirect=np.array([page.redirect is not None for page in pages], bool),
        version=np.array([page.version for page in pages], bytes),
        page_id=np.array([page.page_id for page in pages], np.int64),
        wikidata_id=np.array([page.wikidata_id for page in pages], np.int64),
        links=np.array([len(page.links) for page in pages], np.int32),
    )


def joined(first: PageColumns, second: PageColumns) -> PageColumns:
    return PageColumns._make(
        np.concatenate(pair) if isinstance(pair[0], np.ndarray) else pa.concat_arrays(pair)
        for pair in zip(first, second, strict=True)
    )

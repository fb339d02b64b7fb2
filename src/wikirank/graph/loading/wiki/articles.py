"""The wiki rules on arrays. `jobs.wiki` does the same in MapReduce."""

from dataclasses import dataclass

import numpy as np

from wikirank.graph.links import Gatherer, Links
from wikirank.graph.names import Names
from wikirank.readers import records
from wikirank.readers.records import Tally

#: In place of the page that a link leads to: why there is none.
MISSING, DEAD_REDIRECT = -1, -2


@dataclass(frozen=True)
class Articles:
    """One wiki's pages, with their links once redirects are followed."""

    names: Names
    links: Gatherer
    #: 0 where the dump does not tell.
    page_ids: np.ndarray
    wikidata_ids: np.ndarray


def follow_redirects(
    articles: np.ndarray, redirects: np.ndarray, targets: np.ndarray, titles: int
) -> np.ndarray:
    """For each of the `titles`, the place in `articles` that it leads to, MISSING or DEAD_REDIRECT.

    The result has one more place at its end, so that the title -1 is MISSING too. A redirect may be
    listed several times, and leads nowhere if its `targets` disagree. An article beats a redirect.
    """
    leads = np.full(titles + 1, -1, np.int32)
    leads[redirects] = targets
    leads[redirects[leads[redirects] != targets]] = -1
    leads[articles] = articles
    for _ in range(titles.bit_length()):  # each round halves every chain
        further = leads[leads]
        if np.array_equal(further, leads):
            break
        leads = further
    page_of = np.full(titles + 1, MISSING, np.int32)
    page_of[articles] = np.arange(len(articles))
    ends_at = page_of[leads]  # a cycle ends at a redirect, which is no page
    ends_at[redirects[ends_at[redirects] == MISSING]] = DEAD_REDIRECT
    return ends_at


def drop_dead_links(links: Links, tally: Tally) -> Links:
    """The links that lead to another page. The others are counted."""
    reasons = {
        records.MISSING_TARGETS: links.targets == MISSING,
        records.DEAD_REDIRECTS: links.targets == DEAD_REDIRECT,
        records.SELF_LINKS: links.targets == links.sources,
    }
    for reason, marks in reasons.items():
        tally[reason] += int(np.count_nonzero(marks))
    return links.only(~np.logical_or.reduce(list(reasons.values())))


def distinct(ids: np.ndarray, count: int) -> np.ndarray:
    """The ids, which lie in range(count), in order and each once."""
    marks = np.zeros(count, bool)
    marks[ids] = True
    return np.flatnonzero(marks).astype(np.int32)


def joined(columns: list[np.ndarray], kind: type = np.int32) -> np.ndarray:
    return np.concatenate(columns) if columns else np.zeros(0, kind)

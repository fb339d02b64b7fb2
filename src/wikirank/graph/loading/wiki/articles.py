"""The wiki rules on arrays. `jobs.wiki` and `jobs.tables` do the same in MapReduce."""

from dataclasses import dataclass

import numpy as np

from wikirank.graph.links import Gatherer, Links
from wikirank.graph.names import Names, Redirects
from wikirank.readers import records
from wikirank.readers.records import Tally
from wikirank.readers.wiki import ties

#: In place of the page that a link leads to: why there is none.
MISSING, DEAD_REDIRECT = -1, -2
DEAD_ENDS = {MISSING: records.MISSING_TARGETS, DEAD_REDIRECT: records.DEAD_REDIRECTS}


@dataclass(frozen=True)
class Articles:
    """One wiki's pages, with their links once redirects are followed."""

    names: Names
    redirects: Redirects
    links: Gatherer
    #: 0 where the dump does not tell.
    page_ids: np.ndarray
    wikidata_ids: np.ndarray


@dataclass(frozen=True)
class Titles:
    """What each title of a wiki turned out to be. Titles are numbered from 0."""

    #: For each record of the dump, whether it is an article's and counts.
    is_article: np.ndarray
    #: The title of each page.
    articles: np.ndarray
    #: For each title, the page that it leads to, MISSING or DEAD_REDIRECT. One more place at the
    #: end makes the title -1 MISSING too.
    ends_at: np.ndarray

    @classmethod
    def settle(
        cls,
        titles: np.ndarray,
        versions: np.ndarray | None,
        is_redirect: np.ndarray,
        targets: np.ndarray,
        count: int,
        tally: Tally,
    ) -> "Titles":
        """From the columns of the dump's records. Only redirects have `targets`, -1 for none."""
        counts = ties.winning_rows(titles, versions, ~is_redirect)
        is_article, redirects = counts & ~is_redirect, titles[counts & is_redirect]
        articles = _distinct(titles[is_article], count)
        redirect_count = len(_distinct(redirects, count))
        tally[records.REDIRECTS] += redirect_count
        tally[records.SUPERSEDED] += len(titles) - len(articles) - redirect_count
        leads = np.full(count + 1, -1, np.int32)
        ties.agree_by_key(leads, redirects, targets[counts[is_redirect]], -1)
        leads[articles] = articles
        page_of = np.full(count + 1, MISSING, np.int32)
        page_of[articles] = np.arange(len(articles))
        ends_at = page_of[_followed(leads)]  # a cycle ends at a redirect, which is no page
        ends_at[redirects[ends_at[redirects] == MISSING]] = DEAD_REDIRECT
        return cls(is_article, articles, ends_at)

    def named(self, titles: Names, with_redirects: bool) -> tuple[Names, Redirects]:
        """The pages' names, and if wanted the redirects that lead to them."""
        if not with_redirects:
            return titles.only(self.articles), Redirects.none()
        leads_to_page = self.ends_at >= 0
        leads_to_page[self.articles] = False
        aliases = np.flatnonzero(leads_to_page)
        return titles.only(self.articles), Redirects(titles.only(aliases), self.ends_at[aliases])

    def greatest(self, titles: np.ndarray, ids: np.ndarray) -> np.ndarray:
        """Each page's id, from the records' `titles` and `ids`."""
        pages = self.ends_at[titles[self.is_article]]
        found: np.ndarray = ties.greatest_by_key(pages, ids[self.is_article], len(self.articles))
        return found


def _followed(leads: np.ndarray) -> np.ndarray:
    for _ in range(len(leads).bit_length()):  # each round halves every chain
        further = leads[leads]
        if np.array_equal(further, leads):
            break
        leads = further
    return leads


def _distinct(ids: np.ndarray, count: int) -> np.ndarray:
    """The ids, which lie in range(count), in order and each once."""
    marks = np.zeros(count, bool)
    marks[ids] = True
    return np.flatnonzero(marks).astype(np.int32)


def drop_dead_links(links: Links, tally: Tally) -> Links:
    """The links that lead to another page. The others are counted."""
    reasons = {reason: links.targets == target for target, reason in DEAD_ENDS.items()}
    reasons[records.SELF_LINKS] = links.targets == links.sources
    for reason, marks in reasons.items():
        tally[reason] += int(np.count_nonzero(marks))
    return links.only(~np.logical_or.reduce(list(reasons.values())))


def joined(columns: list[np.ndarray], kind: type = np.int32) -> np.ndarray:
    return np.concatenate(columns) if columns else np.zeros(0, kind)

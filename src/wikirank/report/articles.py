"""The wikis that a run ranked, and where their pages are on the web."""

import re
from urllib.parse import quote

from wikirank.output.record import RunRecord
from wikirank.readers.wiki.namespaces import has_numbered_prefix

_MOST_WIKIS = 3


def subject(record: RunRecord) -> str | None:
    """Such as "dewiki (2024-08-01) and frwiki (2024-07-20)". None if no wiki has a name."""
    labels = [label(wiki) for wiki in record.wikis]
    if not any(wiki.get("name") or wiki.get("host") for wiki in record.wikis):
        return None
    if len(labels) > _MOST_WIKIS:
        labels[_MOST_WIKIS - 1 :] = [f"{len(labels) - _MOST_WIKIS + 1:,} more wikis"]
    return " and ".join(filter(None, [", ".join(labels[:-1]), labels[-1]]))


def label(wiki: dict[str, str | None]) -> str:
    name, date = wiki.get("name") or wiki.get("host") or "a wiki", wiki.get("date")
    return f"{name} ({date[:4]}-{date[4:6]}-{date[6:]})" if date else name


def address(record: RunRecord, page: str) -> str | None:
    """The page's article, or under --by-wikidata its item, which lists the articles."""
    if record.settings.get("by_wikidata"):
        host = "www.wikidata.org"
    else:
        host = (record.wikis[0].get("host") if record.wikis else None) or ""
    if not re.fullmatch("[A-Za-z0-9.-]+", host) or has_numbered_prefix(page):
        return None
    return f"https://{host}/wiki/{quote(page, safe='/:,()', errors='replace')}"

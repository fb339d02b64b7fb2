"""Check a wiki's finished graph for signs that its files are incomplete or mismatched."""

from collections.abc import Mapping

from wikirank.readers import records
from wikirank.readers.inputs import Inputs

#: Small wikis link to many articles that nobody has written yet: two thirds, in Latgalian.
_USUAL_SHARE_MISSING = 0.8
_TOO_FEW_TO_JUDGE = 10


def about_wikis(inputs: Inputs, links: int, skipped: Mapping[str, int]) -> list[str]:
    """Warnings about the finished graph of a wiki, which has so many `links`."""
    return [
        *_missing_pages(inputs, links, skipped),
        *_missing_titles(inputs, skipped),
        *_shared_ids(skipped),
    ]


def _missing_titles(inputs: Inputs, skipped: Mapping[str, int]) -> list[str]:
    """On its way to `linktarget`, a wiki stops filling `pl_title` before it drops the column."""
    columns = (set(source.layout.get("columns", ())) for source in inputs.sources)
    untitled = skipped.get(records.UNTITLED_LINKS, 0)
    if not untitled or not any(names >= {"pl_title", "pl_target_id"} for names in columns):
        return []
    return [
        f"{untitled:,} links were dropped for an empty pl_title, as in a dump made while the wiki "
        "moved to the table linktarget. Take a later dump."
    ]


def _missing_pages(inputs: Inputs, links: int, skipped: Mapping[str, int]) -> list[str]:
    missing = skipped.get(records.MISSING_TARGETS, 0)
    others = (records.DUPLICATE_LINKS, records.SELF_LINKS, records.LINKS_WITHOUT_WIKIDATA_ID)
    found = links + sum(skipped.get(reason, 0) for reason in others)
    # A merged link stands for up to one in each wiki.
    found += links * max(len(inputs.wikis) - 1, 0)
    if missing < _TOO_FEW_TO_JUDGE or missing <= _USUAL_SHARE_MISSING * (missing + found):
        return []
    return [
        f"Most links find no page: {missing:,} lead to pages that the dump does not have, and only "
        f"{links:,} count. Check that the files are all of one wiki and date, and that no part "
        "is missing."
    ]


def _shared_ids(skipped: Mapping[str, int]) -> list[str]:
    if not (count := skipped.get(records.SHARED_IDS)):
        return []
    return [
        f"Articles with different titles share a page id ({count:,} such ids), so the links from "
        "those ids were dropped. Check that the files are all of one wiki and date."
    ]

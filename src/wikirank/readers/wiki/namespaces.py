"""MediaWiki's namespaces, and how pages outside the articles are named.

SQL tables give a namespace only by its number. So a name starts with the English prefix, which is
valid on every wiki, and is the same whichever kind of dump it came from.
"""

import re

from wikirank.readers.records import Layout

ARTICLES, FILES, CATEGORIES = 0, 6, 14

#: The namespaces of every wiki. Talk pages have the odd numbers.
CORE = {
    -2: "Media",
    -1: "Special",
    1: "Talk",
    2: "User",
    3: "User_talk",
    4: "Project",
    5: "Project_talk",
    6: "File",
    7: "File_talk",
    8: "MediaWiki",
    9: "MediaWiki_talk",
    10: "Template",
    11: "Template_talk",
    12: "Help",
    13: "Help_talk",
    14: "Category",
    15: "Category_talk",
}
#: Extensions' namespaces, which have the same number on every wiki that has them.
EXTENSIONS = {
    710: "TimedText",
    711: "TimedText_talk",
    828: "Module",
    829: "Module_talk",
    2600: "Topic",
}


def prefix(number: int) -> bytes:
    """What the names of a namespace's pages start with. Each wiki has its own use for 100 and up.

    >>> prefix(0), prefix(14), prefix(104)
    (b'', b'Category:', b'Namespace104:')
    """
    if number == ARTICLES:
        return b""
    return f"{CORE.get(number) or EXTENSIONS.get(number) or f'Namespace{number}'}:".encode()


def has_numbered_prefix(name: str) -> bool:
    """Whether the name's prefix is wikirank's own, which the wiki does not know."""
    return re.match("Namespace[0-9]+:", name) is not None


def ranked(layout: Layout) -> list[int]:
    """The namespaces that --namespaces chose."""
    return list(layout.get("ranked_namespaces", [ARTICLES]))

"""The pages that an HTML page's content links to."""

from collections.abc import Callable
from functools import lru_cache, partial
from urllib.parse import unquote

from lxml import etree

from wikirank.readers.names import BREAKS

# The same as //div[...]//a/@href, which visits every text node on the way.
_ANCHORS = etree.XPath(
    '/descendant::div[@id="bodyContent"]/descendant::a/@href', smart_strings=False, regexp=False
)
_SIDEBAR = b'<div id="column-one"'
_PROBE = "wikirank:probe"


def page_name(href: str, drop_section: bool) -> bytes:
    """The name of the page that `href` leads to, or b"" if that is not a page of the dump.

    >>> page_name("../../../k/m/%C2%B2/Km%C2%B2.html", False).decode()
    'Km²'
    """
    path = unquote(href.partition("#")[0] if drop_section else href)
    name = path.rpartition("/")[2].removesuffix(".html").encode()
    is_page = path.startswith(".") and path.endswith(".html") and not BREAKS.search(name)
    return name if is_page else b""


# With a string as its only argument, a cache needs no key of its own.
_CACHED_NAME = [lru_cache(1 << 16)(partial(page_name, drop_section=drop)) for drop in (False, True)]


class AnchorFinder:
    """Reads pages with lxml; or if `compiled`, the tidy ones with a kernel. For one thread."""

    def __init__(self, *, drop_sections: bool, compiled: bool) -> None:
        self._lxml = etree.HTMLParser(
            encoding="utf-8",
            huge_tree=True,
            collect_ids=False,
            remove_comments=True,
            default_doctype=False,
        )
        self._name = _CACHED_NAME[drop_sections]
        self._tidy_names = _kernel(drop_sections) if compiled else lambda html: None

    def tree(self, html: bytes) -> etree._Element:
        return _parse(html, self._lxml)

    def names(self, text: bytes, start: int, end: int) -> list[bytes]:
        """The `page_name` of each anchor inside div#bodyContent of the page in text[start:end].

        The head and the sidebar are most of a page, so only what lies between them is parsed where
        that gives the same answer.
        """
        if (named := text.find(b"bodyContent", start, end)) < 0:
            return []
        body = named - len(b'<div id="')
        if text.startswith(b'<div id="bodyContent"', body) and _is_markup(text, start, body):
            sidebar = text.rfind(_SIDEBAR, body, end)
            if sidebar > 0 and _is_markup(text, body, sidebar):
                content = text[body:sidebar]
                if (names := self._tidy_names(content)) is not None:
                    return names
                # If the probe lands inside the div, it is still open and runs on into the sidebar.
                hrefs = _anchors(content + f'<a href="{_PROBE}">'.encode(), self._lxml)
                if hrefs[-1:] != [_PROBE]:
                    return list(map(self._name, hrefs))
            start = body
        return list(map(self._name, _anchors(text[start:end], self._lxml)))


def _kernel(drop_sections: bool) -> Callable[[bytes], list[bytes] | None]:
    import numpy as np

    from wikirank.kernels.html_anchors import UNUSUAL, find_names

    def tidy_names(html: bytes) -> list[bytes] | None:
        lines = np.empty(len(html), np.uint8)
        length = find_names(np.frombuffer(html, np.uint8), drop_sections, lines)
        if length == UNUSUAL:
            return None
        return str(lines.data[:length], "utf-8", "replace").encode().split(b"\n")[:-1]

    return tidy_names


def _is_markup(text: bytes, start: int, place: int) -> bool:
    """Whether `place` lies outside every comment and script that opens after `start`."""
    for opening, closing in ((b"<!--", b"-->"), (b"<script", b"</script")):
        opened = text.rfind(opening, start, place)
        if opened >= 0 and text.find(closing, opened, place) < 0:
            return False
    return True


def _anchors(html: bytes, parser: etree.HTMLParser) -> list[str]:
    root = _parse(html, parser)
    # libxml2 stops building a tree at a depth of 2048, which unclosed tags can reach.
    if root is None or parser.error_log.filter_from_fatals():
        collector = etree.HTMLParser(encoding="utf-8", huge_tree=True, target=_AnchorCollector())
        return _parse(html, collector) or []
    hrefs: list[str] = _ANCHORS(root)
    return hrefs


def _parse(html: bytes, parser: etree.HTMLParser) -> etree._Element:
    if not html.isascii():
        html = html.decode(errors="replace").encode()
    return etree.fromstring(html, parser)


class _AnchorCollector:
    """A parser target that finds what _ANCHORS finds, more slowly, at any depth."""

    def __init__(self) -> None:
        self._hrefs: list[str] = []
        self._open_divs = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "div" and (self._open_divs or attributes.get("id") == "bodyContent"):
            self._open_divs += 1
        elif tag == "a" and self._open_divs and "href" in attributes:
            self._hrefs.append(attributes["href"])

    def end(self, tag: str) -> None:
        if tag == "div" and self._open_divs:
            self._open_divs -= 1

    def close(self) -> list[str]:
        return self._hrefs

"""The links of a page's wikitext, found in MediaWiki's two steps and in linear time.

First comments and extension tags are taken out. Then each `[[` is a link if its `]]` comes before
the next `[[`. Templates are not expanded, so a link written in an argument counts as it stands.
"""

import re
from collections.abc import Callable, Iterator

from wikirank.readers.records import Tally
from wikirank.readers.wiki.xml.titles import Dropped

NOT_CLOSED = "links: broken markup"

#: Tags whose content is not wikitext.
OPAQUE = (
    "categorytree|ce|charinsert|chem|graph|hiero|inputbox|mapframe|maplink|math|nowiki|pre|score"
    "|source|syntaxhighlight|templatedata|templatestyles|timeline"
)
#: Tags whose content is wikitext of its own: no comment or link reaches in or out.
NESTED = ("gallery", "imagemap", "indicator", "poem", "ref", "references")
_WITH_CONTENT = [*OPAQUE.split("|"), *NESTED, "includeonly"]
#: Tags that vanish when a page is viewed, while their content stays.
TRANSPARENT = "/?noinclude|/?onlyinclude"

_OPENING = re.compile(
    rf"<(?:!--|({'|'.join(_WITH_CONTENT)}|{TRANSPARENT})(?=\s|/?>))", re.IGNORECASE | re.ASCII
)
_CLOSING = {tag: re.compile(rf"</{tag}\s*>", re.IGNORECASE | re.ASCII) for tag in _WITH_CONTENT}
#: Stands where a tag was. No title may hold it, which is why `[[A<nowiki/>]]` is not a link.
_MARKER = "\x7f"

# Everything after the opening brackets is optional, so a match never fails and never backtracks.
_LINK = re.compile(
    r"""\[\[ ([^\[\]|]*)
        (?: \| (?!\[\[). [^\[\]]* (?: (?: \[(?!\[) | \](?!\]) ) [^\[\]]* )* )?
        (\]\])?""",
    re.VERBOSE | re.DOTALL,
)
_REDIRECT = re.compile(r"\s*#([^\s\[:]*)\s*(?::\s*)?\[\[([^\[\]|\n]*)(?:\|[^\n]*?)?\]\]")
#: No dump lists what its wiki calls a redirect, so these are MediaWiki's words for the larger
#: languages. They are needed for exports that do not mark their redirects.
_REDIRECT_WORDS = """
redirect aanstuur alih adkas ailgyfeirio athsheoladh átirányítás birzuzendu doorverwijzing đổi
istiqamətləndirmə ohjaus omdiriger omdirigering patrz pāradresācija peradresavimas presmeruj
preusmeri preusmeritev preusmjeri przekieruj přesměruj redirección redireccion redirecionamento
redirecteaza redirection redirecciona ridrejto rinvia rinvio rimando suuna tilvísun uudelleenohjaus
weiterleitung yönlendir yönlendirme alidirekti ανακατευθυνση ανακατεύθυνση айдау виж перенапр
перенаправление перенаправлення перанакіраваньне пренасочване пренасочување преусмери
վերահղում הפניה تحويل تغییرمسیر تغییر_مسیر अनुप्रेषित पुनर्प्रेषित পুনর্নির্দেশ เปลี่ยนทาง 넘겨주기
გადამისამართება 転送 リダイレクト 重定向 重新導向
"""
# By way of capitals, which brings Turkish and Greek spellings together.
_REDIRECT_CAPITALS = frozenset(word.replace("İ", "I") for word in _REDIRECT_WORDS.upper().split())


def links(
    text: str, name: bytes, resolve: Callable[[str], bytes | Dropped], tally: Tally
) -> list[bytes]:
    """The articles that the page `name` links to, with duplicates and self links.

    `resolve` is the wiki's `Titles.article`.
    """
    found = []
    for part in _parts(text):
        for target, closed in _LINK.findall(part.replace("{{!}}", "|")):
            article = resolve(target)
            if not isinstance(article, bytes):
                # This also takes an image that is still open at the first link of its caption.
                tally[str(article)] += 1
            elif closed:
                found.append(article or name)
            else:
                tally[NOT_CLOSED] += 1
    return found


def redirect(text: str) -> tuple[str, str] | None:
    """The word and the target of a text that starts with `#word [[target]]`."""
    match = _REDIRECT.match(text)
    return (match[1], match[2]) if match else None


def is_redirect_word(word: str) -> bool:
    return word.upper().replace("İ", "I") in _REDIRECT_CAPITALS


def _parts(text: str) -> Iterator[str]:
    """The content of each nested tag, and then the text less its comments and tags."""
    kept = []
    kept_to = position = 0
    # Searching again for an end tag that is known to be absent would take quadratic time.
    never_closed = set()
    while opening := _OPENING.search(text, position):
        tag = (opening[1] or "").lower()
        if not tag:
            end = text.find("-->", opening.end())
            position = len(text) if end < 0 else end + len("-->")
        elif (end := text.find(">", opening.end())) < 0:
            # No tag can follow, but a comment that runs to the end of the text can.
            position = text.find("<!--", opening.end())
            if position < 0:
                break
            continue
        elif tag not in _CLOSING or text[end - 1] == "/":
            position = end + 1
        elif tag not in never_closed and (closing := _CLOSING[tag].search(text, end)):
            position = closing.end()
            if tag in NESTED:
                yield from _nested_parts(tag, text[end + 1 : closing.start()])
        elif tag == "includeonly":
            position = len(text)
        else:
            never_closed.add(tag)
            position = end + 1
            continue
        kept.append(text[kept_to : opening.start()])
        if tag in _CLOSING and tag != "includeonly":
            kept.append(_MARKER)
        kept_to = position
    yield "".join(kept) + text[kept_to:]


def _nested_parts(tag: str, content: str) -> Iterator[str]:
    # The depth is bounded: a tag cannot hold its own kind, as the first end tag closes it.
    if tag == "gallery":
        # Each line is `file|caption`, and each caption is parsed alone.
        for line in content.split("\n"):
            yield from _parts(line.partition("|")[2])
    else:
        yield from _parts(content)

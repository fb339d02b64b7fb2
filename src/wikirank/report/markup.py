"""The pieces of an HTML page. Every plain string is escaped; only `Html` passes as it is."""

from collections.abc import Collection, Iterable, Sequence

from wikirank.errors import printable
from wikirank.output.topic import Topic
from wikirank.report.style import STYLE

# Should escaping ever fail, a browser still runs nothing and fetches nothing.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_LONGEST_NAME = 300


class Html(str):
    """Markup that is safe to put in a page."""


def escape(text: str) -> str:
    """
    >>> escape('<b a="1">'), escape(Html("<b>"))
    ('&lt;b a=&quot;1&quot;&gt;', '<b>')
    """
    if isinstance(text, Html):
        return text
    text = printable(text).replace("&", "&amp;").replace('"', "&quot;")
    return text.replace("<", "&lt;").replace(">", "&gt;")


def tag(element: str, *content: str, kind: str = "") -> Html:
    attribute = f' class="{kind}"' if kind else ""
    return Html(f"<{element}{attribute}>{''.join(map(escape, content))}</{element}>")


def name(text: str) -> Html:
    """A name in an element of its own, so that right-to-left text cannot reorder its neighbours."""
    return tag("bdi", text[:_LONGEST_NAME] + ("…" if len(text) > _LONGEST_NAME else ""))


def link(address: str | None, content: str) -> Html:
    """A link that sends no referrer, so the site does not learn where the report is."""
    text = escape(content)
    return Html(f'<a href="{escape(address)}" rel="noreferrer">{text}</a>' if address else text)


def section(title: str, sentence: str, *content: str, kind: str = "") -> Html:
    """Where the page has two columns, a "wide" one takes both, and a "long" one two rows."""
    lead = tag("p", sentence, kind="lead")
    return tag("section", tag("h2", title), lead, *content, kind=kind)


def note(sentence: str) -> Html:
    return tag("p", sentence, kind="note")


def warning(sentence: str) -> Html:
    return tag("p", tag("strong", "Warning: "), sentence, kind="note warning")


def folded(summary: str, *content: str) -> Html:
    return tag("details", tag("summary", summary), *content)


def table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], text: Collection[int] = (0,)
) -> Html:
    """The columns in `text` hold text, the others figures. A wide table scrolls sideways."""

    def row(element: str, cells: Sequence[str]) -> str:
        drawn = (
            f"<{element}{' class=text' if index in text else ''}>{escape(cell)}</{element}>"
            for index, cell in enumerate(cells)
        )
        return f"<tr>{''.join(drawn)}</tr>\n"

    head = f"<thead>{row('th', headers)}</thead>" if any(headers) else ""
    body = "".join(row("td", cells) for cells in rows)
    return Html(f'<div class="scroll"><table>{head}<tbody>\n{body}</tbody></table></div>')


def topic_section(topic: Topic, chart: str = "") -> Html:
    """With a chart, its table is folded away."""
    drawn = table(topic.headers, topic.rows, topic.text)
    figures = folded("The figures", drawn) if chart else drawn
    return section(topic.title, topic.sentence, chart, figures, *map(note, topic.notes))


def document(title: str, header: Sequence[str], sections: Sequence[Html], footer: str) -> str:
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        tag("title", title),
        f"<style>{STYLE}</style>\n</head>\n<body>",
        tag("header", *header),
        "<main>",
        *filter(None, sections),
        "</main>",
        tag("footer", footer),
        "</body>\n</html>\n",
    ]
    return "\n".join(lines)

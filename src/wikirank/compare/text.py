"""A comparison for the terminal, and as Markdown."""

import re
from collections.abc import Sequence

from wikirank.compare.comparison import Comparison
from wikirank.output.screen import Screen
from wikirank.output.wording import printable

# Markdown's own marks, and what GitHub adds: formulas, mentions, emoji and bare links.
_MARKUP = re.compile(r"[\\`*\[\]<>|&~$#@]|(?<![^\W_])_|_(?![^\W_])|:(?=\S)|(?<=www)\.")


def for_terminal(comparison: Comparison) -> str:
    out = Screen()
    for index, topic in enumerate(comparison.topics.values()):
        out.line(("\n" if index > 0 else "") + topic.title, "bold")
        out.line(printable(topic.sentence), "dim")
        rows = [[printable(cell) for cell in row] for row in topic.rows]
        out.table([printable(header) for header in topic.headers], rows, topic.text)
        for note in topic.notes:
            out.line(f"Note: {printable(note)}", "yellow")
    for index, verdict in enumerate(comparison.verdict_lines):
        out.line(("\n" if index == 0 else "") + printable(verdict), "bold")
    return out.text


def as_markdown(comparison: Comparison) -> str:
    blocks = []
    for topic in comparison.topics.values():
        rule = [":--" if index in topic.text else "--:" for index in range(len(topic.headers))]
        lines = [_row(topic.headers), f"|{'|'.join(rule)}|", *map(_row, topic.rows)]
        blocks += [f"## {topic.title}", _escape(topic.sentence), "\n".join(lines)]
        blocks += [f"Note: {_escape(note)}" for note in topic.notes]
    blocks += map(_escape, comparison.verdict_lines)
    return "\n\n".join(blocks) + "\n"


def _row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(map(_escape, cells))} |"


def _escape(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(text))

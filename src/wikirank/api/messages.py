"""Messages are written once, with the command's flags. In Python they name the keywords."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields

from wikirank.errors import WikirankError, WikirankWarning
from wikirank.readers import formats
from wikirank.settings import CHOICES, PARTITIONS, RUNNERS, SEPARATOR_NAMES, Settings

_SWITCHES = {field.name for field in fields(Settings) if isinstance(field.default, bool)}
_SWITCHES |= {"header", "resume", "overwrite", "quick", "relative"}
_KEYWORDS = {*_SWITCHES, *(field.name for field in fields(Settings)), "output"}
#: A quoted name or another program's command, which stay; or else a flag and the word after it.
_FLAG = re.compile(
    r"`[^`]*`|(?<!\w)'[^'\n]*'|\baws .*"
    r"|(?<![^\s(])--(?P<no>no-)?(?P<name>[a-z]+(?:-[a-z]+)*)(?![\w/=])"
    r"(?P<rest> (?P<word>'[^']*'(?:=\w+)?|\S*[^\s.,;:)]))?"
)
_RUNNER = rf"(?<= )(?:{'|'.join(RUNNERS)})\b"
_OTHER_RUNNERS = re.compile(rf"runner='\w+'(?:(?:,| or) {_RUNNER})+")


def in_keywords(text: str) -> str:
    """
    >>> in_keywords("Add --format edges, --no-header or --columns 2,1. See --page-list for more.")
    "Add format='edges', header=False or columns='2,1'. See `page_list` for more."
    >>> in_keywords("Use --runner local, hadoop or emr.")
    "Use runner='local', 'hadoop' or 'emr'."
    """
    while (spelled := _FLAG.sub(_as_keyword, text)) != text:  # a flag's next word may be a flag
        text = spelled
    return _OTHER_RUNNERS.sub(lambda found: re.sub(_RUNNER, r"'\g<0>'", found[0]), text)


def _as_keyword(found: re.Match[str]) -> str:
    name = (found["name"] or "").replace("-", "_")
    if name not in _KEYWORDS:
        return found[0]
    if name in _SWITCHES:
        return f"{name}={not found['no']}{found['rest'] or ''}"
    value = _value(name, found["word"] or "")
    return f"`{name}`{found['rest'] or ''}" if value is None else f"{name}={value}"


def _value(name: str, word: str) -> str | None:
    """None if the word is the sentence's own."""
    choices = CHOICES | {"format": formats.choices(), "partition": PARTITIONS}
    if name == "separator" and (word in SEPARATOR_NAMES or not word[:1].isalpha()):
        return repr(SEPARATOR_NAMES.get(word, word.strip("'"))) if word else None
    if re.fullmatch(r"[\d.]+(e-?\d+)?", word):
        return word
    is_text = word in choices.get(name, ()) or re.fullmatch(r"\d[\d,]+|.+=\w+|cp\d+", word)
    return repr(word.replace("'", "")) if is_text else None


@contextmanager
def naming_keywords() -> Iterator[None]:
    try:
        yield
    except WikirankError as error:
        error.args = tuple(in_keywords(part) if type(part) is str else part for part in error.args)
        raise


def warn(doubts: Iterable[str], stacklevel: int = 3) -> None:
    for doubt in doubts:
        warnings.warn(doubt, WikirankWarning, stacklevel=stacklevel)

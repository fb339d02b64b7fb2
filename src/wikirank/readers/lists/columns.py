"""Which columns of a table hold a link's source, target and weight."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from wikirank.errors import did_you_mean
from wikirank.readers.lists import headers
from wikirank.readers.records import BadRecord
from wikirank.settings import Settings

_WEIGHT_NAME = re.compile(r"(edge|link)?[ _-]?weights?(:\w+)?", re.IGNORECASE)
#: Messages show so many columns, and so much of each name.
_SHOWN_COLUMNS = 30
_SHOWN_LETTERS = 40

NO_WEIGHTS = "--weighted found no weights, so each link weighs 1 and repeats add up"


class Choice(NamedTuple):
    """Columns, counted from 0."""

    source: int
    target: int
    #: The column that holds the weights, or would under --weighted.
    weight: int | None
    #: Whether the user or the header named the link's ends, and the weight.
    ends_named: bool
    weight_named: bool
    #: The column that says of each link whether it is directed.
    direction: int | None = None


def choose(
    names: Sequence[str], width: int, settings: Settings, usual: Sequence[int] = (0, 1)
) -> Choice:
    """Go by --columns, else by the header's `names`, else take the `usual` columns.

    Raises BadRecord if --columns asks for a column that the table lacks.
    """
    given = [_place(column, names, width) for column in settings.columns or ()]
    if len(set(given)) < len(given):
        raise BadRecord(f"--columns names one column twice. {listed(names, width)}")
    named = given[:2] or headers.named_ends([name.encode() for name in names])
    source, target = named or usual
    free = [place for place in range(width) if place not in (source, target)]
    weights = given[2:] or [place for place in free if is_weight_name(name_of(place, names))]
    following = [place for place in free if place > max(source, target)]
    weight = next(iter(weights or following), None)
    return Choice(source, target, weight, bool(named), bool(weights))


def is_weight_name(name: str) -> bool:
    return bool(_WEIGHT_NAME.fullmatch(name))


def name_of(place: int, names: Sequence[str]) -> str:
    return names[place] if place < len(names) else ""


def place_of(name: str, names: Sequence[str]) -> int | None:
    if name in names:
        return names.index(name)
    folded = [other.casefold() for other in names]
    return folded.index(name.casefold()) if name.casefold() in folded else None


def _place(column: str | int, names: Sequence[str], width: int) -> int:
    if isinstance(column, int):
        if column > width:
            raise BadRecord(f"--columns: there is no column {column}. {listed(names, width)}")
        return column - 1
    if (place := place_of(column, names)) is None:
        raise BadRecord(
            f"--columns: there is no column {column!r}.{did_you_mean(column, names)} "
            f"{listed(names, width)}"
        )
    return place


def listed(names: Sequence[str], width: int) -> str:
    """A sentence that says what --columns can choose from."""
    if not names:
        return f"The list has no header, and its columns are numbered 1 to {width}."
    numbered = enumerate(names[:_SHOWN_COLUMNS], 1)
    shown = ", ".join(f"{number} {name[:_SHOWN_LETTERS]!r}" for number, name in numbered)
    return f"The columns are {shown}{', ...' if len(names) > _SHOWN_COLUMNS else ''}."


def label(place: int, names: Sequence[str]) -> str:
    name = name_of(place, names)[:_SHOWN_LETTERS]
    return f"column {place + 1} ({name!r})" if name else f"column {place + 1}"


def weight_note(column: str, weighted: bool) -> str:
    """What became of a column, or an attribute, that holds weights."""
    if weighted:
        return f"weights were read from {column}"
    return f"{column} is unused; if it holds the links' weights, add --weighted"

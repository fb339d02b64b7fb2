"""A part of a comparison, as plain text that each view lays out in its own way."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Topic:
    """A titled table, with a sentence above it and notes below."""

    title: str
    sentence: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    #: The columns that hold text; the others hold figures.
    text: Sequence[int] = (0,)

"""The lists of pages that a user gives: to jump to, to keep, to exclude or to ask about."""

import math
import os
from collections.abc import Iterable, Mapping
from itertools import starmap
from numbers import Real
from typing import Any

from wikirank.errors import InputError, UsageError
from wikirank.readers.inputs import Inputs
from wikirank.settings import Settings
from wikirank.storage import find_files


def teleport_chances(settings: Settings, inputs: Inputs) -> dict[str, float] | None:
    """For --personalize: each page's chance of being jumped to."""
    if settings.personalize is None:
        return None
    weights = listed_pages(settings.personalize, settings, inputs)
    total = sum(weights.values())
    if not 0 < total < math.inf:
        raise UsageError("--personalize needs a page with a weight above 0, and a finite total.")
    return {name: weight / total for name, weight in weights.items()}


def listed_pages(given: Any, settings: Settings, inputs: Inputs) -> dict[str, float]:
    """The names, in order, with their weights. One text is a file's path or else a name."""
    if isinstance(given, str) and os.path.isfile(given):
        pages = _from_file(given, settings.encoding, inputs)
    else:
        pages = starmap(_checked, weighted_pages([given] if isinstance(given, str) else given))
    is_wiki = inputs.rules == "wiki"
    weights: dict[str, float] = {}
    for page, weight in pages:
        # Titles are written with spaces, and named with underscores.
        name = page.replace(" ", "_") if is_wiki else page
        weights[name] = weights.get(name, 0.0) + weight
    return weights


def _from_file(path: str, encoding: str | None, inputs: Inputs) -> Iterable[tuple[str, float]]:
    # Late, as the reader loads NumPy and Arrow.
    from wikirank.readers.scores.layout import ListKind
    from wikirank.readers.scores.reader import read_scores

    # Where names have spaces, a space sets no weight apart: "Apollo 11" is a page.
    separators = (b"\t", b";", b",") if inputs.names_have_spaces else (b"\t", b";", b",", b" ")
    kind = ListKind("weight", separators, printed=False, numbered=inputs.names_may_be_numbers)
    weights = read_scores(find_files(os.path.abspath(path)), kind, encoding)
    if not weights.values.any():
        raise InputError(f"{path} gives no page a weight above 0. List one page a line.")
    return zip(map(bytes.decode, weights.names.to_pylist()), weights.values.tolist(), strict=True)


def _checked(page: Any, weight: Any) -> tuple[str, float]:
    if not (isinstance(weight, Real) and 0 <= float(weight) < math.inf):
        raise UsageError(f"--personalize: {page!r} has the weight {weight!r}. Give 0 or more.")
    return page.decode(errors="replace") if isinstance(page, bytes) else str(page), float(weight)


def weighted_pages(given: Any) -> Iterable[tuple[Any, Any]]:
    """Each page and its weight, from a mapping, a Series, an array or some pages.

    A Series of numbers weighs the pages in its index, and an array of floats the pages 0, 1, ...
    """
    if isinstance(given, Mapping):
        return given.items()
    if getattr(given, "ndim", 1) != 1 or hasattr(given, "columns"):
        raise UsageError("personalize takes one column: some pages, or a Series of their weights.")
    as_list = getattr(given, "tolist", None) or getattr(given, "to_pylist", None)
    values = as_list() if as_list else list(given)
    if hasattr(given, "items") and hasattr(given, "index"):  # a pandas Series
        if all(isinstance(value, Real) for value in values) and not _is_column_of_pages(given):
            return zip(given.index.tolist(), values, strict=True)
    elif hasattr(given, "dtype") and all(type(value) in (float, bool) for value in values):
        return ((page, weight) for page, weight in enumerate(values) if weight != 0)
    return ((page, 1.0) for page in values)


def _is_column_of_pages(series: Any) -> bool:
    """As `links["source"]` is: whole numbers, under a name, by rows that are only counted."""
    name = "" if series.name is None else str(series.name).lower()
    is_counted = series.index.name is None and series.index.dtype.kind in "iu"
    return series.dtype.kind in "iu" and is_counted and name not in ("", "weight", "count")

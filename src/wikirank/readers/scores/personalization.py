"""From what `--personalize` was given to each page's chance of being jumped to."""

import math
import os
from collections.abc import Iterable, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

from wikirank.errors import UsageError
from wikirank.readers.inputs import Inputs
from wikirank.readers.scores.weights import read_weights
from wikirank.settings import Settings


def teleport_chances(settings: Settings, inputs: Inputs) -> dict[str, float] | None:
    given = settings.personalize
    if given is None:
        return None
    if isinstance(given, str):
        is_file, spaced = os.path.isfile(given), inputs.names_have_spaces
        # Of a table's names nothing is known yet, so they may be numbers.
        numbered = any(one.remarks.numbered or one.format == "links" for one in inputs.sources)
        given = (
            read_weights(Path(given), settings.encoding, spaced, numbered) if is_file else [given]
        )
    weights: dict[str, float] = {}
    for page, weight in weighted_pages(given):
        if not (isinstance(weight, Real) and 0 <= float(weight) < math.inf):
            raise UsageError(f"--personalize: {page!r} has the weight {weight!r}. Give 0 or more.")
        # Titles are written with spaces, and named with underscores.
        name = page.decode(errors="replace") if isinstance(page, bytes) else str(page)
        name = name.replace(" ", "_") if inputs.rules == "wiki" else name
        weights[name] = weights.get(name, 0.0) + float(weight)
    total = sum(weights.values())
    if not 0 < total < math.inf:
        raise UsageError("--personalize needs a page with a weight above 0, and a finite total.")
    return {name: weight / total for name, weight in weights.items()}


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

"""Links from a networkx graph, a dict of lists or a matrix. None of their libraries is imported."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wikirank.api.keys import Keys, names_of
from wikirank.errors import InputError, UsageError
from wikirank.readers.link_table import LinkTable, link_table
from wikirank.readers.link_weights import WEIGHT_RULE, bad_weight, float_or_nan, is_weight
from wikirank.readers.lists import columns
from wikirank.readers.names import NAME_RULE, checked_name
from wikirank.readers.records import BadRecord, Remarks, Tally
from wikirank.settings import Settings

#: A source, a target, and a weight or None.
Link = tuple[Any, Any, Any]


@dataclass(frozen=True)
class GivenGraph:
    """A graph or table that the caller gave, converted to links that the runners can read."""

    #: What messages call it.
    name: str
    table: LinkTable
    keys: Keys
    remarks: Remarks
    skipped: Tally = field(default_factory=Tally)


def from_networkx(graph: Any, settings: Settings) -> GivenGraph:
    """Its columns are `source`, `target` and the links' attributes, as in `to_pandas_edgelist`."""
    edges = list(graph.edges(data=True))
    attributes = list(dict.fromkeys(key for *_, data in edges for key in data))
    names = ["source", "target", *map(str, attributes)]
    try:
        choice = columns.choose(names, len(names), settings)
    except BadRecord as error:
        raise InputError(f"the graph: {error.problem}") from None
    if {choice.source, choice.target} != {0, 1}:
        raise UsageError("A graph's links run between the columns 'source' and 'target'.")
    weight = attributes[choice.weight - 2] if choice.weight and choice.weight_named else None
    links = [(edge[choice.source], edge[choice.target], edge[2].get(weight)) for edge in edges]
    undirected = settings.undirected or not (graph.is_directed() or settings.directed)
    weights_in = f"the attribute {weight!r}"
    return from_objects("the graph", graph, links, undirected, weights_in, settings)


def from_dict(links_of: Mapping[Any, Any], settings: Settings) -> GivenGraph:
    """Each page's links are a list, or a dict of weights or of networkx's attributes."""
    links: list[Link] = []
    for page, targets in links_of.items():
        if isinstance(targets, Mapping):
            for target, data in targets.items():
                weight = data.get("weight") if isinstance(data, Mapping) else data
                links.append((page, target, weight))
        elif isinstance(targets, Iterable) and not isinstance(targets, str | bytes):
            links += [(page, target, None) for target in targets]
        else:
            raise InputError(f"the dict: {page!r} links to {targets!r}. Give a list of pages.")
    weights = "what the inner dicts hold"
    return from_objects("the dict", links_of, links, settings.undirected, weights, settings)


def from_objects(
    name: str,
    pages: Iterable[Any],
    links: list[Link],
    undirected: bool,
    weights_in: str,
    settings: Settings,
) -> GivenGraph:
    """`pages` may lack some ends of `links`. Notes say that the weights are `weights_in`."""
    places = {page: place for place, page in enumerate(pages)}
    try:
        ends = [places.setdefault(page, len(places)) for link in links for page in link[:2]]
        by_name = names_of(places, name)
    except (TypeError, InputError):
        for link in links:  # to name the link at fault, if there is one
            _check_ends(name, link)
        raise
    weights = _weights(name, links) if settings.weighted else None
    names, skipped = [text.encode() for text in by_name], Tally()
    table = link_table(names, ends[::2], ends[1::2], weights, undirected, skipped)
    notes = [columns.NO_WEIGHTS] if settings.weighted else []
    if any(weight is not None for *_, weight in links):
        notes = [] if settings.weighted else [columns.weight_note(weights_in, False)]
    return GivenGraph(name, table, Keys(by_name), Remarks(notes=notes), skipped)


def _check_ends(name: str, link: Link) -> None:
    try:
        for page in link[:2]:
            checked_name(page)
            hash(page)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} has a link from {link[0]!r} to {link[1]!r}. {NAME_RULE}"
        ) from None


def _weights(name: str, links: list[Link]) -> list[float]:
    """A link without a weight weighs 1, as in networkx."""
    weights = []
    for source, target, weight in links:
        weights.append(1.0 if weight is None else float_or_nan(weight))
        if not is_weight(weights[-1]):
            raise _weight_error(name, source, target, weight)
    return weights


def from_matrix(matrix: Any, settings: Settings, pages: Iterable[Any] | None = None) -> GivenGraph:
    """An entry that is not 0 is a link from its row to its column."""
    from scipy.sparse import coo_array

    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"the matrix has the shape {matrix.shape}. Give one row and one column for each page."
        )
    try:
        entries = coo_array(matrix, dtype=np.float64).tocsr().tocoo()  # which adds up repeats
    except (TypeError, ValueError):
        raise InputError("the matrix holds more than numbers. Give 0 for no link.") from None
    entries.eliminate_zeros()
    rows, cols, values = entries.row, entries.col, entries.data
    # Without weights, a negative entry is a link like any other.
    if (at := bad_weight(values if settings.weighted else np.abs(values))) is not None:
        raise _weight_error("the matrix", int(rows[at]), int(cols[at]), float(values[at]))
    names: Any = np.arange(matrix.shape[0])
    keys = Keys(are_numbers=True)
    if pages is not None:
        keys = Keys(names_of(pages, "the matrix"))
        names = [name.encode() for name in keys.objects]
    weights = values if settings.weighted else None
    table = link_table(names, rows, cols, weights, settings.undirected, Tally())
    unused = not settings.weighted and (values != 1).any()
    notes = [columns.weight_note("the size of the entries", False)] if unused else []
    return GivenGraph("the matrix", table, keys, Remarks(notes=notes))


def _weight_error(name: str, source: object, target: object, weight: object) -> InputError:
    link = f"the link from {source!r} to {target!r}"
    return InputError(f"{name}: {link} weighs {weight!r}. Give {WEIGHT_RULE}.")

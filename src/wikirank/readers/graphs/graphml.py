"""GraphML. Nested graphs become one, and a link to a port is a link to its node."""

import re
from collections.abc import Iterator
from typing import Any

from wikirank.readers.graphs import documents
from wikirank.readers.graphs.documents import LABEL_ATTRIBUTES, WEIGHT_ATTRIBUTES, Edge, first_of
from wikirank.readers.link_table import LinkTable
from wikirank.readers.records import Remarks, Tally
from wikirank.readers.source import Source
from wikirank.settings import Settings


def describe(source: Source, head: bytes, settings: Settings) -> Remarks:
    undirected = re.search(rb"""edgedefault\s*=\s*["']undirected""", head)
    weights = re.search(rb"""(?i)attr\.name\s*=\s*["']weight["']""", head)
    attribute = weights and "the attribute 'weight'"
    return documents.remarks(source, bool(undirected), attribute, settings)


def tables(source: Source, settings: Settings, tally: Tally) -> Iterator[LinkTable]:
    outer = documents.graph_element(source)
    graphs = list(outer.iter("graph"))
    if any(graph.find("hyperedge") is not None for graph in graphs):
        raise documents.unreadable("GraphML", "hyperedges are not supported")
    names, edge_defaults = _keys(outer.getparent())
    default_weight = first_of(edge_defaults, WEIGHT_ATTRIBUTES, 1)
    edges = (edge for graph in graphs for edge in _edges(graph, names, default_weight))
    yield documents.graph_table(_labels(graphs, names), edges, settings, tally)


def _keys(root: Any) -> tuple[dict[str, str], dict[str, str]]:
    """The name of each attribute that is read, by its key's id, and the defaults for edges."""
    names, scopes, defaults = {}, {}, {}
    for key in root.iterchildren("key"):
        id = key.get("id")
        name = key.get("attr.name", id or "")
        if name.lower() in LABEL_ATTRIBUTES + WEIGHT_ATTRIBUTES:
            names[id], scopes[id] = name, key.get("for")
            if (default := key.findtext("default")) is not None:
                defaults[id] = default
    return names, {names[id]: default for id, default in defaults.items() if scopes[id] == "edge"}


def _labels(graphs: list[Any], names: dict[str, str]) -> dict[str, str]:
    """A node that is declared twice has the attributes of both declarations."""
    nodes: dict[str, dict[str, str]] = {}
    for graph in graphs:
        for node in graph.iterchildren("node"):
            if node.get("yfiles.foldertype") == "group" and node.find("graph") is None:
                raise documents.unreadable("GraphML", f"the group {node.get('id')!r} has no graph")
            nodes.setdefault(node.get("id"), {}).update(_attributes(node, names))
    return {id: first_of(attributes, LABEL_ATTRIBUTES, "") for id, attributes in nodes.items()}


def _edges(graph: Any, names: dict[str, str], default_weight: Any) -> Iterator[Edge]:
    undirected_by_default = graph.get("edgedefault") == "undirected"
    for edge in graph.iterchildren("edge"):
        directed = edge.get("directed")
        undirected = directed in ("false", "0") if directed else undirected_by_default
        weight = first_of(_attributes(edge, names), WEIGHT_ATTRIBUTES, default_weight)
        yield Edge(edge.get("source"), edge.get("target"), weight, undirected)


def _attributes(element: Any, names: dict[str, str]) -> dict[str, str]:
    attributes = {}
    for data in element.iterchildren("data"):
        if len(data):  # it holds elements, such as the graphics among which yEd keeps a label
            if label := data.findtext(".//NodeLabel"):
                attributes["label"] = label
        elif name := names.get(data.get("key")):
            attributes[name] = data.text or ""
    return attributes

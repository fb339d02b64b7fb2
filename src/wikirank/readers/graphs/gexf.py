"""Gephi's GEXF, of any version. Times and hierarchies are ignored."""

import re
from collections.abc import Iterator
from typing import Any

from wikirank.readers.graphs import documents
from wikirank.readers.graphs.documents import Edge
from wikirank.readers.link_table import LinkTable
from wikirank.readers.records import Remarks, Tally
from wikirank.readers.source import Source
from wikirank.settings import Settings


def describe(source: Source, head: bytes, settings: Settings) -> Remarks:
    directed = re.search(rb"""type\s*=\s*["']directed""", head)
    weights = re.search(rb"""weight\s*=\s*["']""", head)
    attribute = weights and "the attribute 'weight'"
    return documents.remarks(source, not directed, attribute, settings)


def tables(source: Source, settings: Settings, tally: Tally) -> Iterator[LinkTable]:
    graph = documents.graph_element(source)
    labels = {node.get("id"): node.get("label", "") for node in graph.iter("node")}
    yield documents.graph_table(labels, _edges(graph), settings, tally)


def _edges(graph: Any) -> Iterator[Edge]:
    default_type = graph.get("defaultedgetype", "undirected")  # as the format prescribes
    weight_ids = {
        attribute.get("id")
        for attribute in graph.iterfind("attributes[@class='edge']/attribute")
        if attribute.get("title", "").lower() == "weight"
    }
    for edge in graph.iter("edge"):
        undirected = edge.get("type", default_type) != "directed"
        yield Edge(edge.get("source"), edge.get("target"), _weight(edge, weight_ids), undirected)


def _weight(edge: Any, weight_ids: set[str]) -> float:
    """A declared attribute that is titled "weight" overrides the edge's own."""
    weight = edge.get("weight", "1")
    if weight_ids:
        for value in edge.iterfind("attvalues/attvalue"):
            if value.get("for", value.get("id")) in weight_ids:
                weight = value.get("value", "")
    try:
        return float(weight)
    except ValueError as error:
        raise documents.unreadable("GEXF", error) from None

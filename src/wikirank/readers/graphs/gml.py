"""GML, parsed by networkx.

networkx would refuse repeated links, and a mix of directions. So the text is first marked as a
directed multigraph, and what it says itself is renamed: `directed` becomes `said_directed`.
"""

import re
import warnings
from collections.abc import Iterator
from typing import Any

from wikirank.readers.graphs import documents
from wikirank.readers.graphs.documents import LABEL_ATTRIBUTES, WEIGHT_ATTRIBUTES, Edge, first_of
from wikirank.readers.link_table import LinkTable
from wikirank.readers.records import Remarks, Tally
from wikirank.readers.source import Source
from wikirank.settings import Settings

# Strings and comments come first, so that nothing inside them is taken for a key.
_TO_MEND = re.compile(
    r"""(?P<string>"[^"]*")|(?P<comment>\#[^\n]*)|(?P<creator>\bCreator[ \t]+[^\s"][^\n\]]*)
    |(?P<graph>\bgraph\s*\[)|\b(?P<key>directed|multigraph|key)\s+(?P<value>\d+)\b""",
    re.VERBOSE,
)


def describe(source: Source, head: bytes, settings: Settings) -> Remarks:
    directed = re.search(rb"\bdirected\s+1", head)
    weights = re.search(rb"\btarget\s+\S+[^\]]{0,200}?\b(weight|value)\s", head)
    attribute = weights and f"the attribute {weights[1].decode()!r}"
    return documents.remarks(source, not directed, attribute, settings)


def tables(source: Source, settings: Settings, tally: Tally) -> Iterator[LinkTable]:
    graph = _parsed(documents.decoded(documents.whole_text(source)))
    labels = {id: str(first_of(data, LABEL_ATTRIBUTES, "")) for id, data in graph.nodes(data=True)}
    yield documents.graph_table(labels, _edges(graph), settings, tally)


def _parsed(text: str) -> Any:
    import networkx

    try:
        with warnings.catch_warnings(action="ignore"):
            return networkx.parse_gml(_TO_MEND.sub(_mended, text), label=None)
    except MemoryError:
        raise
    except Exception as error:  # networkx lets all kinds of errors out of a broken document
        raise documents.unreadable("GML", error) from None


def _edges(graph: Any) -> Iterator[Edge]:
    directed_by_default = graph.graph.get("said_directed")
    for source, target, data in graph.edges(data=True):
        directed = data.get("said_directed", directed_by_default)  # Gephi says it for each link
        yield Edge(source, target, first_of(data, WEIGHT_ATTRIBUTES, 1), not directed)


def _mended(found: re.Match[str]) -> str:
    if found["string"]:
        return " ".join(found[0].splitlines())
    if found["graph"]:
        return found[0] + " directed 1 multigraph 1 "
    # Older versions of Gephi write their own name without quotes, which is left out here.
    return f"said_{found['key']} {found['value']}" if found["key"] else ""

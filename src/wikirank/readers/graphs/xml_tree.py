"""The XML of GraphML and GEXF, parsed safely: no entity is expanded, and nothing is fetched."""

from typing import Any

from wikirank.readers.graphs.documents import decoded, whole_text
from wikirank.readers.records import BadRecord
from wikirank.readers.source import Source

_ENTITIES = "it declares XML entities, which are not read. Save it without them."
#: Entities are declared at the top. This much is searched for them before the parser sees any.
_PROLOG_BYTES = 1 << 16


def graph_element(source: Source) -> Any:
    """The file's one <graph>, in which every node has an id and every edge has two ends."""
    graphs = _root(whole_text(source)).findall("graph")
    if len(graphs) != 1:
        raise BadRecord(f"it holds {len(graphs)} graphs. Save one graph to a file.")
    for element in graphs[0].iter("node", "edge"):
        for name in ("id",) if element.tag == "node" else ("source", "target"):
            if not element.get(name):
                raise BadRecord(f"line {element.sourceline}: the {element.tag} has no {name}.")
    return graphs[0]


def _root(text: bytes) -> Any:
    """Tags lose their namespaces, which differ between versions and are often left out."""
    from lxml import etree

    if b"<!ENTITY" in text[:_PROLOG_BYTES]:
        raise BadRecord(_ENTITIES)
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        load_dtd=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        root = etree.fromstring(text, parser)
    except etree.XMLSyntaxError as error:
        decoded(text)  # a code page is the likelier cause, if there is one
        raise BadRecord(
            f"this XML is cut short or broken ({error.msg}). Export or download it again."
        ) from None
    declarations = root.getroottree().docinfo.internalDTD
    declares_entities = declarations is not None and declarations.entities()
    if declares_entities or next(root.iter(etree.Entity), None) is not None:
        raise BadRecord(_ENTITIES)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root

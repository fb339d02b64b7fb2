"""GraphML, GEXF, GML and Pajek, as networkx, Gephi and others write them."""

import gzip
import random

import networkx as nx
import pytest
import reading
from reading import both_ways, pairs

from wikirank import InputError, UsageError
from wikirank.readers.graphs import documents

WRITERS = {
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "pajek": nx.write_pajek,
}
NAMES = ["Zürich", "New York", "AT&T", "O'Hare", "007", "<b>", "directed 0", "#1"]

GEPHI_GEXF = """<?xml version='1.0' encoding='UTF-8'?>
<gexf xmlns="http://gexf.net/1.3" version="1.3" xmlns:viz="http://gexf.net/1.3/viz">
<meta><creator>Gephi 0.10.1</creator></meta><graph defaultedgetype="directed" mode="static">
<attributes class="node"><attribute id="m" title="Class" type="bigdecimal"/></attributes><nodes>
<node id="0" label="a"><viz:size value="4.0"/><viz:color r="1" g="2" b="3"/></node>
<node id="1" label="b"/><node id="2" label="c"/><node id="3" label="d"/></nodes><edges>
<edge id="0" source="0" target="1" weight="2.0"/><edge source="1" target="2" type="undirected"/>
</edges></graph></gexf>"""
GEPHI_GRAPHML = """<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key attr.name="label" attr.type="string" for="node" id="label"/>
<key attr.name="weight" attr.type="double" for="edge" id="weight"><default>1</default></key>
<key attr.name="r" attr.type="int" for="node" id="r"/><graph edgedefault="undirected">
<node id="0"><data key="label">a</data><data key="r">0.5</data></node>
<node id="1"><data key="label">b</data></node><node id="2"><data key="label">c</data></node>
<node id="3"><data key="label">d</data></node>
<edge id="7" source="0" target="1" directed="true"><data key="weight">2.0</data></edge>
<edge id="7" source="1" target="2"/></graph></graphml>"""
GEPHI_GML = """graph\n[\n Creator Gephi\n node\n [\n id 0\n label "a"\n graphics [ x -1.5 ]\n ]
node [ id 1 label "b" ] node [ id 2 label "c" ] node [ id 3 label "d" ]
edge [ id 0 source 0 target 1 value 2.0 directed 1 ] edge [ source 1 target 2 directed 0 ] ]"""
PAJEK = """% by hand\n*Network test\n*Vertices 4\n1 "a" 0.1 0.2 0.5\n2 b\n4 "d"\n3 "c" ic Red
*Arcs\n1 2 2.0 c Blue\n\n*Edges\n2 3"""


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph, nx.MultiDiGraph, nx.MultiGraph])
@pytest.mark.parametrize("format", WRITERS)
def test_what_networkx_writes(format, kind, tmp_path):
    rng, graph = random.Random(format), kind()
    graph.add_nodes_from([*NAMES, "alone"])
    for _ in range(25):
        graph.add_edge(rng.choice(NAMES), rng.choice(NAMES), weight=rng.randrange(1, 9) / 2)
    WRITERS[format](graph, tmp_path / "graph")
    expected = {}
    for source, target, weight in graph.to_directed().edges(data="weight"):
        expected[source, target] = expected.get((source, target), 0) + weight
    found = reading.read(tmp_path / "graph", weighted=True)
    assert (found.format, found.pages, found.weights) == (format, set(graph), expected)
    assert not found.warnings
    assert "add --weighted" in reading.read(tmp_path / "graph").notes


@pytest.mark.parametrize("text", [GEPHI_GEXF, GEPHI_GRAPHML, GEPHI_GML, PAJEK], ids=range(4))
def test_labels_weights_and_mixed_directions(read, text):
    expected = {("a", "b"): 2, ("b", "c"): 1, ("c", "b"): 1}
    for data in (text.encode(), gzip.compress(text.replace("\n", "\r\n").encode("utf-16"))):
        found = read(data, weighted=True)
        assert (found.pages, found.weights) == (set("abcd"), expected)
    assert read(text, directed=True).links == pairs("a>b b>c")
    assert read(text, undirected=True).links == both_ways(pairs("a>b b>c"))
    with pytest.raises(InputError, match=r"list: the link from .* has the weight"):
        read(text.replace("2.0", "-2.0"), weighted=True)
    with pytest.raises(UsageError, match="--columns does not apply"):
        read(text, columns="2,1")
    with pytest.raises(UsageError, match="--header does not apply"):
        read(text, header=True)


@pytest.mark.parametrize("text", [GEPHI_GEXF, GEPHI_GRAPHML, GEPHI_GML, PAJEK[:-2]], ids=range(4))
def test_a_cut_document_is_refused(read, text):
    with pytest.raises(InputError, match="cut short"):
        read(text if text.startswith("%") else text[:-12])


@pytest.mark.parametrize("text", [GEPHI_GRAPHML, GEPHI_GML, PAJEK], ids=range(3))
def test_a_code_page_is_named(read, text):
    data = text.replace('"d"', '"é"').replace(">d<", ">é<").encode("cp1252")
    with pytest.raises(InputError, match="--encoding cp1252"):
        read(data)
    assert "é" in read(data, encoding="cp1252").pages


def test_pages_with_one_label_stay_apart(read):
    assert read(GEPHI_GML.replace('"d"', '"a"')).pages == {"a (0)", "b", "c", "a (3)"}


@pytest.mark.parametrize(
    "links",
    ["*Arcslist / 1 2 3 / 2 3", "*Matrix / 0 1 1 / 0 0 1 / 0 0 0", "*arcs / 1 2 / 1 3 / 2 3"],
)
def test_pajek_without_labels(read, links):
    assert read(f"*vertices 3 / {links}").links == pairs("1>2 1>3 2>3")
    with pytest.raises(InputError, match=r"no vertex '3'|not 2 by 2"):
        read(f"*vertices 2 / {links}")


def test_nested_graphml(read):
    inner = '<node id="g"><graph edgedefault="directed"><node id="a"/><node id="b"/>'
    inner += '<edge source="a" target="b"/></graph></node><edge source="b" target="g"/>'
    found = read(f'<graphml><graph edgedefault="directed">{inner}</graph></graphml>')
    assert found.links == pairs("a>b b>g")


def graphml(body, keys=""):
    return f'<graphml>{keys}<graph edgedefault="directed">{body}</graph></graphml>'


def test_graphml_defaults_ports_and_undeclared_nodes(read):
    key = '<key id="w" for="edge" attr.name="Weight"><default>2.5</default></key>'
    body = '<node id="a"><port name="p"/></node><edge source="a" sourceport="p" target="b"/>'
    body += '<edge source="b" target="a"><data key="w">4</data></edge>'
    assert read(graphml(body, key), weighted=True).weights == {("a", "b"): 2.5, ("b", "a"): 4}


def test_yed_keeps_labels_among_the_graphics(read):
    shape = '<y:ShapeNode xmlns:y="urn:y"><y:NodeLabel>New\nYork</y:NodeLabel></y:ShapeNode>'
    body = f'<node id="n0"><data key="g">{shape}</data></node><edge source="n0" target="n1"/>'
    assert read(graphml(body)).pages == {"New York", "n1"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (graphml('<node id="a"><graph><hyperedge/></graph></node>'), "hyperedges"),
        (graphml('<node id="a" yfiles.foldertype="group"/>'), "the group 'a' has no graph"),
        (graphml('<edge source="a"/>'), "the edge has no target"),
        (graphml('<node id="a&#9;b"/>'), "tab or line break"),
        (GEPHI_GEXF.replace('"2.0"', '"heavy"'), "cannot be read as GEXF .*heavy"),
        (PAJEK.replace('"d"', '"d'), "quotes closed"),
    ],
    ids=range(6),
)
def test_a_malformed_document_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_declared_gexf_weight_overrides_the_edges_own(read):
    text = """<gexf><graph defaultedgetype="directed">
    <attributes class="edge"><attribute id="w" title="Weight"/></attributes><edges>
    <edge source="a" target="b" weight="9"><attvalues><attvalue for="w" value="5"/></attvalues>
    </edge></edges></graph></gexf>"""
    assert read(text, weighted=True).weights == {("a", "b"): 5}


def test_only_double_quotes_are_special_in_pajek_labels(read):
    text = """*Vertices 3\n1 O'Hare\n2 "C:\\my files\\" 0.5\n3 a\\b\n*Arcs\n"1" "2" c Blue"""
    found = read(text, weighted=True)
    assert found.pages == {"O'Hare", "C:\\my files\\", "a\\b"}
    assert found.weights == {("O'Hare", "C:\\my files\\"): 1}


@pytest.mark.parametrize("root", ["graphml", "gexf"])
def test_entities_are_not_expanded(read, saved, root):
    other = saved("other text", "other")
    for entity in (f'SYSTEM "{other.as_uri()}"', '"text"'):
        with pytest.raises(InputError, match="declares XML entities"):
            read(f"<!DOCTYPE {root} [<!ENTITY e {entity}>]><{root}><graph>&e;</graph></{root}>")


def test_a_document_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(documents, "MOST_BYTES", 100)
    with pytest.raises(InputError, match="read in memory"):
        read(GEPHI_GML)

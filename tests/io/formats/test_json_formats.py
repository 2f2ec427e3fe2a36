"""The kinds of JSON other than HIF."""

import json

import networkx as nx
import pytest

import cigam_bayes as cb
from tests.io.samples import assert_is, by_edge, read, said, weights_of

NAMED = [{"name": name} for name in "abcd"]
COUNTED = [{"id": number, "name": name} for number, name in enumerate("abcd", start=1)]


def links(first, second, third, ends=("source", "target")):
    pairs = [(first, second, 2), (second, third, 3)]
    return [dict(zip((*ends, "value"), pair, strict=True)) for pair in pairs]


NODE_LINK = {
    "ids": {"nodes": [{"id": name} for name in "abcd"], "edges": links(*"abc")},
    "positions": {"links": links(0, 1, 2), "nodes": NAMED},
    "positions beside ids": {"nodes": [{"id": name} for name in "abcd"], "links": links(0, 1, 2)},
    "counted": {"graph": {}, "nodes": COUNTED, "links": links(1, 2, "3")},
    "names": {"nodes": COUNTED, "links": links(*"abc")},
    "after D3 ran": {"nodes": NAMED, "links": links(*NAMED[:3])},
    "vis": {"nodes": list("abcd"), "edges": links(*"abc", ends=("from", "to"))},
    "wrapped": {"graph": {"nodes": {name: {} for name in "abcd"}, "edges": links(*"abc")}},
    "Cytoscape": {
        "elements": {
            "nodes": [{"data": {"id": str(90 - i), "name": name}} for i, name in enumerate("abcd")],
            "edges": [{"data": link} for link in links("90", "89", "88")],
        }
    },
}
XGI = {
    "hypergraph-data": {"name": "x"},
    "node-data": {"1": {"age": 30}, "2": {}, "3": {}, "4": {}},
    "edge-data": {"0": {"weight": 2, "timestamp": "2020"}, "1": {"weight": 3}},
    "edge-dict": {"0": ["1", "2", 3], "1": ["2", "3"]},
}
HYPERGRAPHX = [
    {"hypergraph_type": "Hypergraph", "hypergraph_metadata": {"weighted": True}},
    {"type": "node", "idx": 1, "metadata": {"age": 30}},
    {"type": "node", "idx": 4, "metadata": {}},
    {"type": "edge", "interaction": [1, 2, 3], "metadata": {"weight": 2}},
    {"type": "edge", "interaction": [2, 3], "metadata": {"weight": 3}},
]
DIRECTED = [
    {"hypergraph_type": "DirectedHypergraph"},
    *HYPERGRAPHX[1:3],
    {"type": "edge", "interaction": [[1, 2], [3]], "metadata": {"weight": 2}},
    {"type": "edge", "interaction": [[3], [2]], "metadata": {"weight": 3}},
]


@pytest.mark.parametrize("document", NODE_LINK.values(), ids=NODE_LINK)
def test_node_link(document):
    graph = read(json.dumps(document))
    assert_is(graph, ["ab", "bc"], "d")
    assert weights_of(graph) == by_edge(ab=2, bc=3)


def test_links_alone():
    assert_is(read(json.dumps(links(*"abc"))), ["ab", "bc"])


def test_half_a_character_is_a_label_like_any_other():
    assert read(json.dumps(links("a", "b", "\ud800"))).degrees.tolist() == [1, 2, 1]


def test_node_link_with_tuples_and_direction():
    source = nx.DiGraph(nx.grid_2d_graph(2, 2))
    nodes = [{"id": node} for node in source]
    edges = [{"source": a, "target": b} for a, b in source.edges]
    graph = read(json.dumps({"directed": True, "nodes": nodes, "links": edges}))
    assert_is(graph, source.edges)
    assert "ignores direction" in said(graph)


@pytest.mark.parametrize(
    "document", [XGI, HYPERGRAPHX, DIRECTED, list(map(json.dumps, HYPERGRAPHX))]
)
def test_hypergraph_libraries(document):
    graph = read(json.dumps(document))
    assert_is(graph, [(1, 2, 3), (2, 3)], [4])
    assert graph.weights.tolist() == [2, 3] and graph.node_attributes["age"][1] == 30


def test_what_xgi_itself_writes():
    xgi = pytest.importorskip("xgi")
    document = xgi.to_hypergraph_dict(xgi.Hypergraph([["a", "b", "c"], ["c", "d"]]))
    assert_is(read(json.dumps(document)), ["abc", "cd"])


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"links": [{"source": 1, "target": 2}, {"source": 1}]}, "Link 1 lacks"),
        ({"links": [{"source": 1, "target": None}]}, "None cannot be a node"),
        ({"edge-dict": {"0": "ab"}}, "an array of its nodes"),
        ({"people": []}, "Nor is it node-link JSON"),
    ],
)
def test_faults(document, message):
    with pytest.raises(cb.InputError, match=message):
        read(json.dumps(document))

"""The weights that readers find, and what they say of them."""

import json
import warnings

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import cigam_bayes as cb
from tests.io.formats.test_hif import document
from tests.io.samples import assert_is, by_edge, read, said, saved, weights_of

GRAPH = nx.Graph([("a", "b", {"weight": 2.5}), ("b", "c", {"weight": 1.0})])
MATRIX = nx.to_numpy_array(GRAPH)
SOURCES = {
    "NetworkX": GRAPH,
    "directed": nx.DiGraph(
        [("a", "b", {"value": 2}), ("b", "a", {"value": 0.5}), ("b", "c", {"value": 1})]
    ),
    "GraphML": "\n".join(nx.generate_graphml(GRAPH)),
    "GraphML with a default": (
        '<graphml><key id="w" for="edge" attr.name="weight" attr.type="double"><default>1</default>'
        '</key><graph><edge source="a" target="b"><data key="w">2.5</data></edge>'
        '<edge source="b" target="c"/></graph></graphml>'
    ),
    "GML": "\n".join(nx.generate_gml(GRAPH)),
    "GEXF without ones": "\n".join(nx.generate_gexf(GRAPH)).replace(' weight="1.0"', ""),
    "Pajek": "*Vertices 3\n1 a\n2 b\n3 c\n*Arcs\n1 2 2\n2 1 0.5\n2 3\n",
    "Pajek matrix": "*Vertices 3\n1 a\n2 b\n3 c\n*Matrix\n0 2.5 0\n2.5 0 1\n0 1 0\n",
    "HIF": document(["ab", "bc"], edges=[{"edge": 0, "weight": 2.5}, {"edge": 1, "weight": 1}]),
    "node-link": json.dumps(
        {"links": [{"source": a, "target": b, **d} for a, b, d in GRAPH.edges(data=True)]}
    ),
}


@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
def test_every_reader_passes_weights_on(source):
    graph = read(source)
    assert weights_of(graph) == by_edge(ab=2.5, bc=1)
    assert f"Weights are from {graph._weighting.source}" in said(graph)
    assert "ignores weights" not in said(graph)
    assert read(source, weight=False)._weighting.source == ""
    assert "no edge by min_weight" in said(read(source, min_weight=1.5))
    assert "1 of the nodes ('c')" in said(read(source, min_weight=1.5))


@pytest.mark.parametrize(
    "source",
    [
        MATRIX,
        np.triu(MATRIX),
        np.triu(MATRIX) / 5 + 0.8 * np.tril(MATRIX),
        MATRIX + 1e-15 * np.triu(MATRIX),
        scipy.sparse.csr_array(MATRIX),
        saved(scipy.io.mmwrite, scipy.sparse.coo_array(MATRIX), symmetry="symmetric"),
        saved(scipy.io.savemat, {"A": scipy.sparse.csc_array(MATRIX)}),
    ],
    ids=range(7),
)
def test_a_symmetric_matrix_counts_once_and_directions_are_summed(source):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        graph = read(source)
    assert graph.weights == pytest.approx([2.5, 1]) and graph._weighting.source == "the matrix"


def test_zeros_and_ones_are_no_weights():
    assert read(MATRIX > 0)._weighting.source == ""


def test_memberships_weigh_an_edge_only_if_they_agree():
    agreeing = np.array([[2, 0], [2, 3], [2, 3]])
    assert read(agreeing, format="incidence").weights.tolist() == [2, 3]
    graph = read(agreeing + np.eye(3, 2, dtype=int), format="incidence")
    assert graph.weights.tolist() == [1, 1] and "differ within an edge" in said(graph)


def test_faults_are_named_by_their_line():
    graph = read("*Vertices 3\n*Edges\n1 2 0\n1 1 -5\n1 2 4\n2 1 -1\n2 3 nan\n")
    assert graph._weighting.faults == (
        "The open file: 2 weights are negative or missing: line 6 has -1, line 7 has none."
    )


def test_a_threshold_on_a_network_or_on_repeats():
    edges = [("a", "b"), ("b", "a"), ("c", "d")]
    assert_is(read(cb.Hypergraph(edges), min_weight=2), ["ab"], "cd")
    with pytest.warns(cb.InputWarning, match=r"and dropped: 2 of the nodes \('c', 'd'\).*nodes="):
        assert weights_of(cb.read(edges, min_weight=2)) == by_edge(ab=2)
    assert_is(read(edges, min_weight=2, nodes=list("abcd")), ["ab"], "cd")


def test_an_attribute_of_words_is_no_weight():
    graph = read(nx.Graph([("a", "b", {"value": "friend"})]))
    assert graph._weighting.source == "" and "holds no numbers" in said(graph)

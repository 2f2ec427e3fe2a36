"""DataFrames, arrays, and the objects of NetworkX and XGI, in both directions."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import cigam_bayes as cb
from tests.io.samples import (
    GROUPS,
    MEMBERSHIPS,
    NUMBERED,
    PAIRS,
    PEOPLE,
    adjacency,
    assert_is,
    incidence,
    joined,
    padded,
    quietly,
    read,
    said,
)


def from_zero(edges):
    return [[PEOPLE.index(node) for node in edge] for edge in edges]


EDGES = pd.DataFrame(PAIRS, columns=["source", "target"])
MEMBERS = pd.DataFrame(MEMBERSHIPS, columns=["paper", "author"])
TYPED = [(1, "1"), ((0, 1), 1), (2.5, "1")]
SOURCES = {
    "edges": (EDGES.assign(weight=2.5), PAIRS),
    "edges, filtered": (EDGES.iloc[[5, 1, 3]], [PAIRS[5], PAIRS[1], PAIRS[3]]),
    "edges, as categories": (EDGES.astype("category"), PAIRS),
    "edges, counted": (EDGES.value_counts().to_frame(), PAIRS),
    "edges, counted in a Series": (EDGES.value_counts(), PAIRS),
    "edges, no names": (pd.DataFrame(NUMBERED), NUMBERED),
    "edges, typed labels": (pd.DataFrame(TYPED, columns=["u", "v"]), TYPED),
    "edges from NetworkX": (nx.to_pandas_edgelist(nx.Graph(PAIRS)), PAIRS),
    "memberships": (MEMBERS, GROUPS),
    "memberships, indexed": (MEMBERS.set_index("paper"), GROUPS),
    "memberships in a Series": (MEMBERS.set_index("paper")["author"], GROUPS),
    "lists in a Series": (MEMBERS.groupby("paper")["author"].apply(list), GROUPS),
    "lists": (pd.DataFrame({"year": 2020, "team": list(map(list, GROUPS))}), GROUPS),
    "lists as text": (pd.DataFrame(joined("; "), columns=["authors"]), GROUPS),
    "text in a Series": (pd.Series([text for (text,) in joined("; ")]), GROUPS),
    "padded rows": (pd.DataFrame(padded(GROUPS)), GROUPS),
    "adjacency": (pd.DataFrame(adjacency(), PEOPLE, PEOPLE), PAIRS),
    "adjacency from NetworkX": (nx.to_pandas_adjacency(nx.Graph(NUMBERED)), NUMBERED),
    "adjacency, no names": (pd.DataFrame(adjacency()), from_zero(PAIRS)),
    "a crosstab": (pd.crosstab(MEMBERS.author, MEMBERS.paper), GROUPS),
    "a crosstab, turned": (pd.crosstab(MEMBERS.paper, MEMBERS.author), GROUPS),
    "array of pairs": (np.array(NUMBERED), NUMBERED),
    "array of names": (np.array(PAIRS), PAIRS),
    "array, adjacency": (adjacency(), from_zero(PAIRS)),
    "array of truth values": (adjacency() > 0, from_zero(PAIRS)),
    "array, incidence": (incidence(), from_zero(GROUPS)),
    "sparse, adjacency": (scipy.sparse.csr_matrix(adjacency()), from_zero(PAIRS)),
    "sparse, a triangle": (scipy.sparse.dok_array(np.triu(adjacency())), from_zero(PAIRS)),
    "sparse, incidence": (scipy.sparse.csc_array(incidence()), from_zero(GROUPS)),
    "a graph": (nx.Graph(TYPED), TYPED),
    "a graph's edges": (nx.Graph(PAIRS).edges, PAIRS),
    "a multigraph's edges": (nx.MultiDiGraph(PAIRS).edges, PAIRS),
}


@pytest.mark.parametrize("reader", [cb.read, cb.Hypergraph])
@pytest.mark.parametrize("name", SOURCES)
def test_an_object_needs_no_option(name, reader):
    source, edges = SOURCES[name]
    assert_is(quietly(reader, source), edges)


def test_a_frame_with_a_missing_node_is_refused():
    with pytest.raises(cb.InputError, match="row 2: The node is missing"):
        read(pd.DataFrame({"source": ["a", None], "target": ["b", "a"]}))


def test_a_stored_zero_is_no_edge_and_the_matrix_is_left_alone():
    matrix = scipy.sparse.coo_array(([1.0, 0.0], ([0, 1], [1, 2])), shape=(3, 3))
    assert_is(read(matrix), [(0, 1)], [2])
    assert matrix.nnz == 2


def test_a_directed_multigraph_is_cleaned_and_keeps_isolated_nodes():
    source = nx.MultiDiGraph([(1, 2), (1, 2), (2, 1), (3, 3)])
    graph = read(source)
    assert_is(graph, [(1, 2)], [3])
    assert "ignores direction." in said(graph)


def test_a_bipartite_graph_is_a_hypergraph_unless_asked():
    source = nx.davis_southern_women_graph()
    graph = read(source)
    assert_is(graph, [source[event] for event in source.graph["bottom"]])
    assert "format='edgelist'" in said(graph)
    assert_is(read(source, format="edgelist"), source.edges)


@pytest.mark.parametrize("edges", [PAIRS, GROUPS, [*TYPED, (("edge", 0), 1, "x")]])
def test_to_networkx_and_back(edges):
    graph = cb.Hypergraph(edges, nodes=["alone"])
    assert read(graph.to_networkx()) == graph
    assert read(graph.to_networkx(bipartite=True)) == graph


def test_a_plain_graph_cannot_hold_groups():
    with pytest.raises(cb.InputError, match="project"):
        cb.Hypergraph(GROUPS).to_networkx(bipartite=False)


@pytest.mark.parametrize("edges", [GROUPS, TYPED])
def test_to_xgi_and_back(edges):
    pytest.importorskip("xgi")
    graph = cb.Hypergraph(edges, nodes=["alone"])
    assert read(graph.to_xgi()) == graph


def test_xgi_attributes_and_direction():
    xgi = pytest.importorskip("xgi")
    source = xgi.DiHypergraph([([1, 2], [3]), ([3], [4])])
    source.add_node(5, age=30)
    graph = read(source)
    assert_is(graph, [(1, 2, 3), (3, 4)], [5])
    assert graph.node_attributes["age"][5] == 30 and "direction" in said(graph)

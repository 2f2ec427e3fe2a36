"""The clean-up steps, against their definitions on sets."""

from itertools import combinations

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cigam_bayes as cb
from tests.io.samples import GROUPS, PEOPLE, assert_is, read

graphs = st.lists(st.sets(st.integers(0, 9), min_size=2, max_size=4), max_size=14).map(
    lambda edges: cb.Hypergraph(edges, nodes=range(10))
)
fates = st.sampled_from(["shrink", "drop"])


def without_low_degrees(nodes, edges, k, fate):
    nodes = {node for node in nodes if sum(node in edge for edge in edges) >= k}
    edges = [frozenset(edge) for edge in edges if fate == "shrink" or set(edge) <= nodes]
    return nodes, {edge & nodes for edge in edges if len(edge & nodes) > 1}


@given(graphs, st.integers(0, 4), fates)
def test_drop_low_degree(graph, k, fate):
    nodes, edges = without_low_degrees(graph.nodes, graph.edges, k, fate)
    assert_is(graph.drop_low_degree(k, edges=fate), edges, nodes)


@given(graphs, st.integers(0, 4), fates)
def test_k_core(graph, k, fate):
    state = graph.nodes, graph.edges
    while (smaller := without_low_degrees(*state, k, fate)) != state:
        state = smaller
    assert_is(graph.k_core(k, edges=fate), state[1], state[0])


def test_the_k_core_of_a_graph_is_that_of_networkx():
    source = nx.les_miserables_graph()
    assert_is(read(source).k_core(5), nx.k_core(source, 5).edges)


@given(graphs)
def test_projection_and_the_largest_component(graph):
    pairs = nx.Graph(pair for edge in graph.edges for pair in combinations(edge, 2))
    pairs.add_nodes_from(graph.nodes)
    assert_is(graph.project(), pairs.edges, graph.nodes)
    assert graph.project().n_edges == len(pairs.edges)
    largest = max(nx.connected_components(pairs), key=lambda part: (len(part), -min(part)))
    inside = [edge for edge in graph.edges if edge[0] in largest]
    assert_is(graph.largest_component(), inside, largest)


def test_a_cap_drops_whole_edges_and_keeps_every_node():
    capped = cb.Hypergraph(GROUPS).cap_edge_size(3)
    assert_is(capped, [edge for edge in GROUPS if len(edge) <= 3], ["Fay"])
    assert "from 6 nodes and 5 edges to 6 and 4" in capped.notes[-1]


def test_attributes_follow_their_nodes():
    graph = read(GROUPS, nodes=pd.DataFrame({"age": range(6)}, index=PEOPLE))
    assert graph.drop_low_degree(3).node_attributes["age"].to_dict() == {"Ann": 0, "Bo": 1}


def test_steps_on_an_empty_hypergraph():
    empty = cb.Hypergraph([])
    assert empty.k_core(1).drop_low_degree(1).project().largest_component() == empty


def test_bad_arguments():
    graph = cb.Hypergraph(GROUPS)
    with pytest.raises(cb.InputError, match="'shrink', 'drop'"):
        graph.k_core(2, edges="keep")
    with pytest.raises(cb.InputError, match="at least 2"):
        graph.cap_edge_size(1)

from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from cigam_bayes import Hypergraph, InputError, structural_features
from cigam_bayes.network import centralities
from tests.support import random_hypergraph


def clique_expansion(graph):
    expansion = nx.empty_graph(graph.nodes)
    shared = Counter(pair for edge in graph.edges for pair in combinations(edge, 2))
    expansion.add_weighted_edges_from((*pair, count) for pair, count in shared.items())
    return expansion


@pytest.mark.parametrize("sizes", [[2], [3], [2, 3, 5]])
def test_the_clique_centralities_match_networkx(sizes):
    edges = random_hypergraph(np.random.default_rng(0), 14, sizes, 0.4 / sizes[-1] ** 2).edges
    graph = Hypergraph([("x", "y", "z")[: sizes[0]], *edges], nodes=["alone"])
    expansion, table = clique_expansion(graph), structural_features(graph)
    assert table["degree"].equals(graph.degrees)
    pagerank = nx.pagerank(expansion, tol=1e-13, max_iter=1000)
    assert table["pagerank"].to_dict() == pytest.approx(pagerank, rel=1e-8)

    main = expansion.subgraph(max(nx.connected_components(expansion), key=len))
    vector = nx.eigenvector_centrality(main, weight="weight", tol=1e-13, max_iter=10_000)
    shares = {node: vector.get(node, 0) / sum(vector.values()) for node in graph.nodes}
    assert table["eigenvector"].to_dict() == pytest.approx(shares, rel=1e-7)
    assert ("h_eigenvector" in table) == (sizes == [3])


@pytest.mark.parametrize("size", [2, 3, 5])
def test_the_h_eigenvector_solves_its_equation(size):
    graph = random_hypergraph(np.random.default_rng(1), 10, [size], 0.4)
    x = structural_features(graph, "h_eigenvector")["h_eigenvector"].to_numpy()
    sums = np.zeros(10)
    for edge in map(list, graph.edges):
        sums[edge] += x[edge].prod() / x[edge]
    ratios = sums / x ** (size - 1)
    assert x.sum() == pytest.approx(1)
    assert ratios == pytest.approx(ratios[0], rel=1e-8)


@pytest.mark.parametrize("size", [3, 400])
def test_a_sunflower_has_its_known_h_eigenvector(size):
    """With m petals the centre is m^(1/k) times any other node. At size 400 products underflow."""
    petals = [["centre", *((petal, i) for i in range(size - 1))] for petal in range(5)]
    x = structural_features(petals)["h_eigenvector"]
    assert (x["centre"] / x.drop("centre")).to_numpy() == pytest.approx(5 ** (1 / size))


@pytest.mark.parametrize("graph", [nx.path_graph(2), nx.cycle_graph(40)])
def test_a_regular_bipartite_graph_has_equal_centralities(graph):
    table = structural_features(list(graph.edges))
    assert table[["pagerank", "eigenvector"]].to_numpy() == pytest.approx(1 / len(graph), rel=1e-12)


def test_logs_are_on_the_scale_of_the_degrees():
    graph = Hypergraph([(0, 1), (0, 2, 3), (4, 5)], nodes=[6])
    table = structural_features(graph, ["eigenvector", "degree"], log=True)
    assert table.columns.tolist() == ["log_eigenvector", "log_degree"]
    assert table["log_degree"].to_numpy() == pytest.approx(np.log1p(graph.degrees))
    assert np.expm1(table["log_eigenvector"]).sum() == pytest.approx(7)


@pytest.mark.parametrize(
    ("edges", "names", "message"),
    [
        ([(0, 1)], "closeness", "Choose one of 'degree'"),
        ([(0, 1)], [], "names is empty"),
        ([(0, 1), (0, 1, 2)], ["h_eigenvector"], "sizes 2, 3"),
        ([], None, "no edge"),
    ],
)
def test_bad_requests_are_named(edges, names, message):
    with pytest.raises(InputError, match=message):
        structural_features(edges, names)


@pytest.mark.parametrize("name", ["eigenvector", "h_eigenvector"])
def test_an_unsettled_eigenvector_is_not_returned(name, monkeypatch):
    monkeypatch.setattr(centralities, "_MAX_STEPS", 20)
    with pytest.raises(InputError, match=f"'{name}' did not settle"):
        structural_features([(i, i + 1, i + 2) for i in range(500)], name)

from itertools import product

import networkx as nx
import numpy as np
import pytest

from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.results.screening.hollowness import is_bipartite, is_hollow, top_links


def test_counts_by_hand():
    training = Hypergraph([(0, 3), (0, 4), (1, 3), (1, 4)], nodes=range(5))
    hidden = Hypergraph([(0, 1, 2), (2, 3)], nodes=range(5))
    # The top nodes are 0 and 1. Hidden edges hold 4 of 10 pairs, and 2 of the 6 that lead outward.
    assert top_links(training, hidden, -np.arange(5.0)) == pytest.approx([1, 0.4, 1 / 3])


def test_draws_that_disagree_on_the_top_side_do_not_hide_it():
    graph = Hypergraph(product(range(0, 20, 2), range(1, 20, 2)), nodes=range(20))
    side = np.arange(20.0) % 2
    assert is_hollow(top_links(graph, graph, np.array([side, 1 - side])))
    assert not is_hollow(top_links(graph, graph, np.full(20, 0.5)))


def test_a_single_hub_is_not_hollow():
    star = Hypergraph([(0, leaf) for leaf in range(1, 30)])
    assert not is_hollow(top_links(star, star, star.degrees.to_numpy()))


@pytest.mark.parametrize("seed", range(20))
def test_bipartite_agrees_with_networkx(seed):
    graph = nx.gnm_random_graph(12, 9, seed=seed)
    assert is_bipartite(Hypergraph(list(graph.edges), nodes=graph)) == nx.is_bipartite(graph)

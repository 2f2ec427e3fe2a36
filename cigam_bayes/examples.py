"""Real networks that need no file."""

from cigam_bayes.network.hypergraph import Hypergraph

__all__ = ["les_miserables"]


def les_miserables() -> Hypergraph:
    """Characters of Les Misérables who appear together (Knuth 1993), as NetworkX ships them."""
    import networkx as nx

    graph = nx.les_miserables_graph()
    return Hypergraph(graph.edges, nodes=graph.nodes)

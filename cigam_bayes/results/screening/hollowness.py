"""Whether the top-ranked nodes link to one another, as a core's must.

CIGAM sees only an edge's top member, so it also gains by ranking one side of a bipartite graph
first. Counting the pairs within the top nodes tells that from a core.
"""

import math

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.stats import poisson

from cigam_bayes.aliases import FloatArray
from cigam_bayes.network.hypergraph import Hypergraph

# The top nodes are the fewest that touch this share of the training edges.
_TOUCHED = 0.9
_LEVEL = 0.05


def top_links(training: Hypergraph, hidden: Hypergraph, r: FloatArray) -> FloatArray:
    """Pairs of top nodes within hidden edges, averaged over the (draw, node) ranks.

    Three counts: those observed, those expected at the rate of any two nodes, and those expected
    at the rate of a top node with another node. Draws are taken one by one, because they may
    disagree on which side is on top.
    """
    n, sizes, counts = hidden.n_nodes, hidden.edge_sizes, []
    overall_rate = sizes @ (sizes - 1) / (n * (n - 1))
    for ranks in np.atleast_2d(r):
        position = np.argsort(np.argsort(-ranks, kind="stable"))
        leaders = np.minimum.reduceat(position[training.members], training.offsets[:-1])
        n_top = int(np.quantile(leaders, _TOUCHED, method="lower")) + 1
        is_top = position[hidden.members] < n_top
        inside = np.add.reduceat(is_top, hidden.offsets[:-1], dtype=np.int64)
        outward_rate = inside @ (sizes - inside) / (n_top * (n - n_top))
        pairs = math.comb(n_top, 2)
        counts.append([inside @ (inside - 1) / 2, pairs * overall_rate, pairs * outward_rate])
    return np.mean(counts, axis=0)


def is_hollow(links: FloatArray) -> bool:
    """Whether the top nodes meet less than any two do, and clearly less than they meet others."""
    observed, at_overall_rate, at_outward_rate = links
    return bool(observed < at_overall_rate and poisson.cdf(observed, at_outward_rate) < _LEVEL)


def is_bipartite(graph: Hypergraph) -> bool:
    """Whether all edges are pairs, and no cycle is odd."""
    if graph.edge_sizes.max() > 2:
        return False
    # Give each node two copies, and let edges cross between them. Only an odd cycle joins the two.
    n, (first, second) = graph.n_nodes, graph.members.reshape(-1, 2).T
    links = np.ones(2 * graph.n_edges), (np.r_[first, second], np.r_[second, first] + n)
    _, component = connected_components(coo_array(links, shape=(2 * n, 2 * n)), directed=False)
    return bool(np.all(component[:n] != component[n:]))

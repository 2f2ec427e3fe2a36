"""What the results use of a network's weights."""

import numpy as np

from cigam_bayes.aliases import FloatArray
from cigam_bayes.models.common.weight_law import weights_vary
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.results.view import View


def varying_weights(graph: Hypergraph) -> FloatArray | None:
    """The edges' weights, unless all that are known are equal."""
    known = graph.weights[np.isfinite(graph.weights)]
    return graph.weights if weights_vary(graph) and len(known) and np.ptp(known) else None


def strengths(graph: Hypergraph) -> FloatArray | None:
    """The sum of the weights of each node's edges, where the weights vary."""
    if (weights := varying_weights(graph)) is None:
        return None
    totals = np.bincount(graph.members, np.repeat(weights, graph.edge_sizes), graph.n_nodes)
    return totals.astype(float)


def fitted_weights(view: View, draw: int) -> FloatArray | None:
    """Each edge's exp(slope · score) in one draw, with a mean of 1 in each size, if there are any.

    Scores grow with an edge's size, so on one scale a few large edges would outweigh all others.
    """
    if view.log_fitted_weights is None:
        return None
    logs, sizes = view.log_fitted_weights(draw), view.graph.edge_sizes
    highest = np.full(sizes.max() + 1, -np.inf)
    np.maximum.at(highest, sizes, logs)
    weights = np.exp(logs - highest[sizes])
    return weights * np.bincount(sizes)[sizes] / np.bincount(sizes, weights)[sizes]


def capacity[Weight: (float, FloatArray)](heaviest: Weight) -> Weight:
    """The weight that a cut lets one candidate hold, from the heaviest of the fitted weights.

    It is 1 where they are equal, and soon so large that no block is near to full.
    """
    return heaviest**2

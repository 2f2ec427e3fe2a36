"""What a model says of edges at one value of its parameters.

Simulation, predictive checks and held-out scores are written against this alone.
"""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.models.common.weight_law import WeightLaw
from cigam_bayes.network.hypergraph import Hypergraph


class Law(Protocol):
    """Independent edges among given ranks. `rows` are (edge, member) node indices of one size."""

    @property
    def ranks(self) -> FloatArray:
        """(node,) the rank that orders all nodes. Of several ranks a node, a summary."""

    @property
    def sizes(self) -> IntArray: ...

    @property
    def weights(self) -> WeightLaw | None: ...

    def score(self, rows: IntArray) -> FloatArray:
        """What the members' ranks come to."""

    def log_p(self, rows: IntArray) -> FloatArray:
        """The log probability of each candidate."""

    def edge_term(self, graph: Hypergraph) -> float:
        """The log probability of these edges and no others."""

    def log_edges(self, tolerance: float = 0.0) -> FloatArray:
        """(size,) the log of the expected number of edges, to within `tolerance`."""

    def log_edges_at_most(self) -> FloatArray:
        """A quick upper bound on `log_edges`."""

    def degrees(self) -> FloatArray:
        """(node,) expected degrees."""

    def draw_edges(self, rng: np.random.Generator) -> Iterator[IntArray]:
        """Every edge of one network, in batches of rows."""


def weight_terms(law: Law, graph: Hypergraph, log_weights: FloatArray) -> FloatArray:
    """(edge,) the log density of each log weight, under a law that has weights."""
    assert law.weights is not None
    terms = np.empty(graph.n_edges)
    for size, rows in graph._blocks():
        these = graph.edge_sizes == size
        terms[these] = law.weights.log_density(size, law.score(rows), log_weights[these])
    return terms


def weight_information(law: Law, graph: Hypergraph, log_c: float) -> tuple[float, float]:
    """The share of the log weights' variance that scores explain, and of Fisher's information.

    `log_c` is the slope of log μ in the score.
    """
    assert law.weights is not None
    blocks = [rows for _, rows in graph._blocks()]
    signal = (law.weights.slope / law.weights.sd) ** 2
    spread = sum(len(rows) * law.score(rows).var() for rows in blocks) / graph.n_edges
    # A candidate tells μ² (1 − p) / p of its log μ, and an edge stands for 1 / p candidates.
    p = np.clip(np.exp(np.concatenate(list(map(law.log_p, blocks)))), 1e-12, 1 - 1e-12)
    presence = log_c**2 * np.mean((np.log1p(-p) / p) ** 2 * (1 - p))
    return float(signal * spread / (1 + signal * spread)), signal / (signal + presence)


def fitted_log_weights(law: Law, graph: Hypergraph) -> FloatArray:
    """(edge,) slope · score, under a law that has weights."""
    assert law.weights is not None
    scores = np.empty(graph.n_edges)
    for size, rows in graph._blocks():
        scores[graph.edge_sizes == size] = law.score(rows)
    return law.weights.slope * scores

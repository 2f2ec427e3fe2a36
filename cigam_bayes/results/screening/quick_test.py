"""The quick test for a core: some nodes stand out by more than chance, and they meet one another.

It sets the network against chance, because any model ranks any network, a random one too.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.models.common.counting import log_binomial
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.results.screening.heavy_top import heaviest_top
from cigam_bayes.results.screening.hollowness import is_bipartite, is_hollow, top_links
from cigam_bayes.results.screening.unevenness import (
    Unevenness,
    uneven_degrees,
    uneven_weights,
    weight_scores,
)
from cigam_bayes.results.view import View, once

# Strict, because every fit is tested, and a real core passes it by a wide margin.
LEVEL = 0.001
# Below this ratio, chance accounts for more than half of the differences between nodes.
_CLEAR_RATIO = 2.0
# Every tree is bipartite. Each independent cycle halves the chance of being so by accident.
_TELLING_CYCLES = 5
# From this share of the possible edges on, those that are absent mark a fringe and not a core.
NEARLY_COMPLETE = 0.97
_STANDS_OUT = 2.0  # standard errors of a node's mean weight

Outcome = Literal["core", "faint", "even", "full", "hollow", "bipartite"]
_PRECEDENCE = ("core", "faint", "hollow", "full", "even")


@dataclass(frozen=True, eq=False)
class QuickTest:
    """The `outcome`, and the `evidence` in the "degrees" or the "weights" that decided it.

    "even" is no more than chance. "full" is uneven degrees in a network that is all but complete.
    """

    outcome: Outcome
    basis: Literal["degrees", "weights"]
    evidence: Unevenness
    heavy_top: int = 0  # the size of a top whose heavy ties decided it, where the variance did not

    @property
    def has_core(self) -> bool:
        return self.outcome in ("core", "faint")


def quick_core_test(
    graph: Hypergraph, weights: FloatArray | None = None, order: IntArray | None = None
) -> QuickTest:
    """Test the degrees and any `weights`. Of two that agree, the one that tells more speaks.

    `order` has the nodes among whose first a few with heavy ties are sought; by default, it is
    that of their log weights.
    """
    degrees = uneven_degrees(graph)
    if is_bipartite(graph) and _independent_cycles(graph) >= _TELLING_CYCLES:
        return QuickTest("bipartite", "degrees", degrees)
    outcome = outcome_of(degrees, is_hollow(top_links(graph, graph, degrees.scores)))
    if outcome != "even" and filled(graph) >= NEARLY_COMPLETE:
        outcome = "full"
    tests = [QuickTest(outcome, "degrees", degrees)]
    if weights is not None:
        tests.append(_by_weights(graph, weights, order))
    return best_test(tests)


def best_test(tests: list[QuickTest]) -> QuickTest:
    return min(tests, key=lambda test: (_PRECEDENCE.index(test.outcome), -test.evidence.ratio))


def filled(graph: Hypergraph) -> float:
    """The share of the candidates, of the sizes that occur, that are edges."""
    if graph.two_mode:
        return graph.n_edges / math.prod(map(len, graph.sides.values()))
    sizes = graph.size_counts.index.to_numpy()
    by_size = log_binomial(graph.n_nodes, sizes) + graph.directed * np.log(sizes)
    return graph.n_edges * math.exp(-np.logaddexp.reduce(by_size))


def _by_weights(graph: Hypergraph, weights: FloatArray, order: IntArray | None) -> QuickTest:
    scores = weight_scores(graph, weights)
    heavy = uneven_weights(graph, scores)
    among_top = np.minimum.reduceat(heavy.scores[graph.members], graph.offsets[:-1]) > _STANDS_OUT
    outcome = outcome_of(heavy, bool(scores[among_top].sum() < 0))
    if outcome == "core":
        return QuickTest(outcome, "weights", heavy)
    if order is None:
        logs = np.repeat(np.log(weights) - np.log(weights).mean(), graph.edge_sizes)
        order = np.argsort(-np.bincount(graph.members, logs, graph.n_nodes))
    size, p_value = heaviest_top(graph, scores, order)
    if p_value < LEVEL:
        return QuickTest("core", "weights", heavy, size)
    return QuickTest(outcome, "weights", heavy)


def outcome_of(evidence: Unevenness, hollow: bool) -> Outcome:
    if evidence.p_value >= LEVEL:
        return "even"
    if hollow:
        return "hollow"
    return "core" if evidence.ratio >= _CLEAR_RATIO else "faint"


def _independent_cycles(graph: Hypergraph) -> int:
    pairs = np.ones(graph.n_edges), tuple(graph.members.reshape(-1, 2).T)
    n_parts, _ = connected_components(coo_array(pairs, shape=(graph.n_nodes,) * 2), directed=False)
    return graph.n_edges - graph.n_nodes + n_parts


@once
def core_test(view: View) -> QuickTest:
    """The quick test for a core, on as much of the network as the model read."""
    if view.joint_test is not None:
        return view.joint_test()
    return quick_core_test(view.graph, view.weights, view.core_first)

"""Folds of edges, and the score of hidden edges under a model fitted to the rest.

The gain of a hidden edge e of size k is log [p(e) / Σ p over the candidates of size k] +
log C(n, k): the nats by which the model beats a uniform guess among edges of that size. The
held-out score is the mean gain.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.errors import InputError, check_count
from cigam_bayes.model.counting import log_binomial
from cigam_bayes.model.specification import Design
from cigam_bayes.model.sufficient import layer_of, log_trials_by_size
from cigam_bayes.network.hypergraph import Hypergraph


@dataclass(frozen=True, eq=False)
class Fold:
    """Two hypergraphs on all the nodes, which share out the edges."""

    training: Hypergraph
    hidden: Hypergraph


def split_folds(graph: Hypergraph, n_folds: int, rng: np.random.Generator) -> list[Fold]:
    """Random folds that hide each edge once, and an even share of every size.

    An edge that is alone in its size is never hidden, so every fold trains on every size.
    """
    n_folds = check_count("folds", n_folds, 2)
    sizes = graph.edge_sizes
    shuffled = rng.permutation(np.flatnonzero(np.bincount(sizes)[sizes] > 1))
    if len(shuffled) < n_folds:
        raise InputError(
            f"Only {len(shuffled)} of the {graph.n_edges} edges can be hidden, too few for "
            f"{n_folds} folds. Use fewer folds, or a larger network."
        )
    fold_of = np.full(graph.n_edges, -1)
    by_size = shuffled[np.argsort(sizes[shuffled], kind="stable")]
    fold_of[by_size] = np.arange(len(by_size)) % n_folds
    return [
        Fold(graph._with_edges(fold_of != fold), graph._with_edges(fold_of == fold))
        for fold in range(n_folds)
    ]


def heldout_gains(
    hidden: Hypergraph, design: Design, r: FloatArray, log_c: FloatArray, zeta: FloatArray
) -> FloatArray:
    """The gain of each hidden edge under CIGAM, with p averaged over the draws.

    r is (draw, node), log_c (draw, layer) and zeta (draw, size); a point estimate may leave
    out the first axis.
    """
    r, log_c, zeta = np.atleast_2d(r), np.atleast_2d(log_c), np.atleast_2d(zeta)
    size_index = np.searchsorted(design.sizes, hidden.edge_sizes)
    starts = hidden.offsets[:-1]
    log_p = np.full(hidden.n_edges, -np.inf)
    log_total = np.full(len(design.sizes), -np.inf)
    known_layers, log_trials = None, []
    for ranks, slopes, depths in zip(r, log_c, zeta, strict=True):
        ranks = ranks.astype(float)
        falling = np.sort(ranks)[::-1]
        layers = layer_of(falling, design.breakpoints)
        if known_layers is None or not np.array_equal(layers, known_layers):
            known_layers, log_trials = layers, _log_trials(layers, design)
        totals = [
            logsumexp(trials + slopes[:, None] * (falling - depth))
            for trials, depth in zip(log_trials, depths, strict=True)
        ]
        log_total = np.logaddexp(log_total, totals)

        members = ranks[hidden.members]
        layer = layer_of(np.minimum.reduceat(members, starts), design.breakpoints)
        top = np.maximum.reduceat(members, starts)
        log_p = np.logaddexp(log_p, slopes[layer] * (top - depths[size_index]))
    return gains_over_uniform(hidden, log_p - log_total[size_index])


def gains_over_uniform(hidden: Hypergraph, log_shares: FloatArray) -> FloatArray:
    """The gain of each edge, from the log of its share of the probability in its size."""
    return log_shares + log_binomial(hidden.n_nodes, hidden.edge_sizes)


def _log_trials(layers: IntArray, design: Design) -> list[FloatArray]:
    # One level a node: the order within a tie changes no sum.
    return list(log_trials_by_size(np.ones_like(layers), layers, design.n_layers, design.sizes))

"""Folds of edges, and the score of hidden edges under a model fitted to the rest.

The gain of a hidden edge e of size k is log [p(e) / Σ p over the candidates of size k] +
log C(n, k): the nats by which the model beats a uniform guess among edges of that size. The
held-out score is the mean gain.

In a directed network a tie is hidden whole, with both its edges if it is returned. Its p is then
that of the way in which its nodes are tied, and Σ p that of their being tied at all.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Protocol, cast

import numpy as np

from cigam_bayes.aliases import FloatArray
from cigam_bayes.errors import InputError, check_count
from cigam_bayes.models.common.counting import log_binomial
from cigam_bayes.models.common.law import Law, weight_terms
from cigam_bayes.models.common.weight_law import WeightLaw, log_weights_of
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.network.ties import reverse_edges, ties_of

_TOLERANCE = 1e-4  # of Σ p


class TieLaw(Protocol):
    """A law of edges with direction or sides."""

    def log_ties(self, graph: Hypergraph, tolerance: float) -> FloatArray:
        """(2, tie) the log probability of each, and the log expected number of ties of its size."""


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
    ties = ties_of(graph)[0]
    sizes = graph.edge_sizes[ties]
    shuffled = rng.permutation(np.flatnonzero(np.bincount(sizes)[sizes] > 1))
    if len(shuffled) < n_folds:
        raise InputError(
            f"Only {len(shuffled)} of the {graph.n_edges} edges can be hidden, too few for "
            f"{n_folds} folds. Use fewer folds, or a larger network."
        )
    fold_of, reverse = np.full(graph.n_edges, -1), reverse_edges(graph)
    by_size = shuffled[np.argsort(sizes[shuffled], kind="stable")]
    fold_of[ties[by_size]] = np.arange(len(by_size)) % n_folds
    fold_of = np.where(reverse < 0, fold_of, np.maximum(fold_of, fold_of[reverse]))
    return [
        Fold(graph._with_edges(fold_of != fold), graph._with_edges(fold_of == fold))
        for fold in range(n_folds)
    ]


def heldout_gains(hidden: Hypergraph, laws: Iterable[Law]) -> FloatArray:
    """The gain of each hidden edge, with p averaged over the laws."""
    if hidden.directed or hidden.two_mode:
        return _tie_gains(hidden, cast(Iterable[TieLaw], laws))
    blocks, by_size = list(hidden._blocks()), np.argsort(hidden.edge_sizes, kind="stable")
    log_p, log_total = np.full((2, hidden.n_edges), -np.inf)
    for law in laws:
        log_p = np.logaddexp(log_p, np.concatenate([law.log_p(rows) for _, rows in blocks]))
        totals = law.log_edges(_TOLERANCE)[np.searchsorted(law.sizes, hidden.edge_sizes)]
        log_total = np.logaddexp(log_total, totals)
    return gains_over_uniform(hidden, log_p[np.argsort(by_size)] - log_total)


def _tie_gains(hidden: Hypergraph, laws: Iterable[TieLaw]) -> FloatArray:
    """Over a uniform guess at the tie's nodes, and at any sender among three or more."""
    sizes, n, cut = hidden.edge_sizes[ties_of(hidden)[0]], hidden.n_nodes, hidden._kind.n_first
    log_p, log_total = reduce(np.logaddexp, (law.log_ties(hidden, _TOLERANCE) for law in laws))
    if hidden.two_mode:
        return log_p - log_total + np.log(cut * (n - cut))
    return log_p - log_total + log_binomial(n, sizes) + np.log(sizes) * (sizes > 2)


def heldout_weight_gains(fold: Fold, laws: Sequence[Law]) -> FloatArray:
    """The nats by which each hidden weight is foretold better than by its edge's size alone.

    That is a normal law of log weights with the training edges' mean for each size, and their sd.
    """
    seen, hidden = log_weights_of(fold.training), log_weights_of(fold.hidden)
    sizes = fold.training.edge_sizes
    means = np.bincount(sizes, seen) / np.maximum(np.bincount(sizes), 1)
    sd = (seen - means[sizes]).std() or seen.std()
    plain = WeightLaw(np.arange(len(means)), means, 0.0, float(sd))
    total = reduce(np.logaddexp, (weight_terms(law, fold.hidden, hidden) for law in laws))
    return total - np.log(len(laws)) - plain.log_density(fold.hidden.edge_sizes, 0 * hidden, hidden)


def gains_over_uniform(hidden: Hypergraph, log_shares: FloatArray) -> FloatArray:
    """The gain of each edge, from the log of its share of the probability in its size."""
    return log_shares + log_binomial(hidden.n_nodes, hidden.edge_sizes)

"""One division into a core and a periphery: its densities, and whether chance could give it."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from cigam_bayes.aliases import BoolArray, FloatArray, IntArray
from cigam_bayes.models.common.counting import log_binomial
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.results.screening.heavy_top import log_choices, weight_surprise
from cigam_bayes.results.screening.unevenness import weight_scores

PARTS = ["core", "between", "periphery"]
# With few edges of many sizes, a probability for each class costs more than it can gain. A second
# account has one number: each core member multiplies a candidate's odds by exp(tilt).
_TILTS = np.geomspace(0.02, 12, 100)


@dataclass(frozen=True, eq=False)
class TwoBlocks:
    """The tables have a row for each edge size, and the columns `PARTS`."""

    edges: pd.DataFrame
    densities: pd.DataFrame  # weight for each candidate
    edge_densities: pd.DataFrame  # edges for each candidate
    correlation: float
    evidence: float


def two_blocks(
    graph: Hypergraph, in_core: BoolArray, weights: FloatArray | None = None
) -> TwoBlocks:
    """Sum the edges within and between the parts, and weigh the cut against chance.

    Chance is a uniform network, with any `weights` shuffled among the edges of each size.
    """
    n, s = graph.n_nodes, int(in_core.sum())
    inside = np.add.reduceat(in_core[graph.members].astype(np.int64), graph.offsets[:-1])
    values = np.ones(graph.n_edges) if weights is None else weights
    sizes, edges, densities, edge_densities = graph.size_counts.index, [], [], []
    free, tilted = 0.0, np.zeros(len(_TILTS))
    for k in sizes:
        chosen = graph.edge_sizes == k
        j, m = np.arange(k + 1), np.bincount(inside[chosen], minlength=k + 1)
        log_n = log_binomial(s, j) + log_binomial(n - s, k - j)
        log_all = log_binomial([n], k)
        free += _score(m, log_n) - _score(m.sum(keepdims=True), log_all)
        free -= float(log_binomial(m.sum() + k, k))  # the cost of stating each class's count
        tilted += _TILTS * (m @ j) - m.sum() * logsumexp(np.outer(_TILTS, j) + log_n - log_all, 1)
        log_pools = log_n[-1], np.logaddexp.reduce(log_n[1:-1]), log_n[0]
        totals = _by_part(np.bincount(inside[chosen], values[chosen], k + 1))
        edges.append(_by_part(m))
        densities.append(list(map(_density, totals, log_pools, strict=True)))
        edge_densities.append(list(map(_density, edges[-1], log_pools, strict=True)))
    # An average of likelihood ratios, over both accounts and over all cores, has a mean of about 1
    # in a uniform network. So one term of it passes 20 in under 5% of those, however it is chosen.
    gain = np.logaddexp(free, logsumexp(tilted) - math.log(len(_TILTS))) - math.log(2)
    if weights is not None:
        # The core may show in which edges there are, in their weights, or in both.
        heavy = weight_surprise(graph, weight_scores(graph, weights), in_core)
        gain = logsumexp([gain, heavy, gain + heavy - math.log1p(heavy)]) - math.log(3)
    correlation = math.nan
    if sizes.tolist() == [2]:
        correlation = block_correlation(
            values[inside == 2], math.comb(s, 2), values[inside == 0], math.comb(n - s, 2)
        )
    return TwoBlocks(
        edges=pd.DataFrame(edges, sizes, PARTS),
        densities=pd.DataFrame(densities, sizes, PARTS),
        edge_densities=pd.DataFrame(edge_densities, sizes, PARTS),
        correlation=correlation,
        evidence=float(gain - log_choices(n, s)),
    )


def _by_part(by_class: FloatArray | IntArray) -> list[float]:
    return [by_class[-1], by_class[1:-1].sum().item(), by_class[0]]


def _density(total: float, log_n: float) -> float:
    if log_n == -math.inf:
        return math.nan
    return total / round(math.exp(log_n)) if log_n < 25 else total * math.exp(-log_n)


def _score(m: IntArray, log_n: FloatArray) -> float:
    """The log likelihood of classes with m edges among N candidates, each at p = m / N."""
    log_p = np.minimum(np.log(m[m > 0]) - log_n[m > 0], 0)
    p = np.clip(np.exp(log_p), 1e-300, 1 - 1e-16)
    return float(m[m > 0] @ (log_p + (1 - p) / p * np.log1p(-p)))


def block_correlation(
    core: FloatArray, core_pairs: int, other: FloatArray, other_pairs: int
) -> float:
    """Borgatti and Everett's: of a pair's weight with being in the core, over pairs within a part.

    `core` and `other` are the weights of the edges there. Absent pairs weigh 0.
    """
    pairs, values = core_pairs + other_pairs, np.concatenate([core, other])
    if not (core_pairs and other_pairs and len(values)):
        return math.nan
    unit = values.max()  # so that no square overflows
    mean = np.sum(values / unit) / pairs
    squares = np.sum((values / unit - mean) ** 2) + (pairs - len(values)) * mean**2
    excess = np.sum(core / unit) - core_pairs * mean
    return excess / math.sqrt(squares * core_pairs * other_pairs / pairs) if squares else math.nan

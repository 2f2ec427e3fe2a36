"""The law of edges with γ, at one value of every parameter."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logsumexp

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.models.common.counting import TINY_LOG_P, log1m_exp, log_binomial
from cigam_bayes.models.common.prefix_tree import draw_size
from cigam_bayes.models.common.saturation import log_presence
from cigam_bayes.models.common.subset_sums import suffix_table
from cigam_bayes.models.common.weight_law import WeightLaw
from cigam_bayes.models.gamma.power_sums import log_totals, member_totals
from cigam_bayes.network.hypergraph import Hypergraph


def scores_of(ranks: FloatArray, gamma: FloatArray | float) -> FloatArray:
    """The score of each edge, from ranks whose second axis runs over its members."""
    return (1 - gamma) * ranks.max(axis=1) + gamma * ranks.sum(axis=1, dtype=float)


def log_p_of(log_mu: FloatArray) -> FloatArray:
    """log(1 − e^−μ)"""
    held = np.clip(log_mu, TINY_LOG_P, 700)
    return log1m_exp(-np.exp(held)) + np.minimum(log_mu - held, 0)


@dataclass(frozen=True, eq=False)
class GammaLaw:
    """See `Law`."""

    ranks: FloatArray  # (node,)
    sizes: IntArray
    log_c: float
    gamma: float
    zeta: FloatArray  # (size,)
    weights: WeightLaw | None = None

    def score(self, rows: IntArray) -> FloatArray:
        return scores_of(self.ranks[rows], self.gamma)

    def log_mu(self, rows: IntArray) -> FloatArray:
        zeta = self.zeta[np.searchsorted(self.sizes, rows.shape[1])]
        return self.log_c * (self.score(rows) - zeta)

    def log_p(self, rows: IntArray) -> FloatArray:
        return log_p_of(self.log_mu(rows))

    def log_rates(self) -> FloatArray:
        """(size,) log E[k], the log of Σ μ over all candidates."""
        log_top, _ = self._logs
        totals = [logsumexp(log_top + self._table[size - 1][1:]) for size in self.sizes]
        return np.array(totals) - self.log_c * self.zeta

    @np.errstate(over="ignore", invalid="ignore")
    def edge_term(self, graph: Hypergraph) -> float:
        """Σ log p over the edges, less Σ μ over the absent candidates."""
        total, absent = 0.0, np.exp(self.log_rates())
        for size, rows in graph._blocks():
            log_mu, index = self.log_mu(rows), np.searchsorted(self.sizes, size)
            total += float(log_p_of(log_mu).sum())
            is_full = is_complete(len(self.ranks), size, len(rows))
            absent[index] = 0 if is_full else max(absent[index] - np.exp(log_mu).sum(), 0)
        return float(total - absent.sum())

    def log_edges(self, tolerance: float = 0.0) -> FloatArray:
        return log_presence(self._log_moments, tolerance)

    def log_edges_at_most(self) -> FloatArray:
        return np.minimum(self.log_rates(), log_binomial(len(self.ranks), self.sizes))

    def degrees(self) -> FloatArray:
        def log_moments(s: complex) -> np.ndarray:
            unit = self._log_moments(complex(s).real).max()
            logs, levels = (s * part for part in self._logs), -s * self.log_c * self.zeta
            as_top, as_other = member_totals(next(logs), next(logs), self.sizes, levels - unit)
            with np.errstate(divide="ignore"):
                return unit + np.log(as_top + as_other)

        with np.errstate(over="ignore"):
            return np.exp(log_presence(log_moments))[np.argsort(self._order)]

    def draw_edges(self, rng: np.random.Generator) -> Iterator[IntArray]:
        log_top, log_other = self._logs
        for size, zeta in zip(self.sizes.tolist(), self.zeta, strict=True):
            top = log_top - self.log_c * zeta
            yield self._order[draw_size(size, top, log_other, self._table, rng)]

    @cached_property
    def _order(self) -> IntArray:
        return np.argsort(-self.ranks, kind="stable").astype(np.int32)

    @cached_property
    def _logs(self) -> tuple[FloatArray, FloatArray]:
        """What each position adds to log μ as the top member, and as another."""
        log_top = self.log_c * self.ranks[self._order]
        return log_top, self.gamma * log_top

    @cached_property
    def _table(self) -> list[FloatArray]:
        return suffix_table(self._logs[1], int(self.sizes[-1]) - 1)

    def _log_moments(self, s: complex) -> np.ndarray:
        log_top, log_other = self._logs
        return log_totals(s * log_top, s * log_other, self.sizes) - s * self.log_c * self.zeta


def is_complete(n_nodes: int, size: int, n_edges: int) -> bool:
    """Whether every candidate of this size is an edge."""
    return bool(log_binomial(n_nodes, size) < np.log(n_edges + 0.5))


def zeta_for(
    r: FloatArray, sizes: IntArray, log_c: float, gamma: float, log_rates: FloatArray
) -> FloatArray:
    """The ζ at which each size has this log E[k]."""
    return (GammaLaw(r, sizes, log_c, gamma, np.zeros(len(sizes))).log_rates() - log_rates) / log_c

"""The law of edges with several groups, at one value of every parameter."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain, combinations

import numpy as np

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.models.common.counting import log_binomial
from cigam_bayes.models.common.weight_law import WeightLaw
from cigam_bayes.models.gamma.law import GammaLaw, is_complete, log_p_of
from cigam_bayes.network.cleaning import first_occurrences
from cigam_bayes.network.hypergraph import Hypergraph

# Σ p has no closed form where groups overlap. Sizes with up to so many candidates are listed.
_MOST_LISTED = 60_000
# For the others, the overlap is measured on about so many edges from each group.
_OVERLAP_SAMPLE = 2000


@dataclass(frozen=True, eq=False)
class GroupedLaw:
    """See `Law`. An edge is present if any group's network has it."""

    r: FloatArray  # (group, node)
    sizes: IntArray
    log_c: float
    gamma: float
    zeta: FloatArray  # (group, size)
    weights: WeightLaw | None = None

    @property
    def ranks(self) -> FloatArray:
        """(node,) each node's highest rank in any group."""
        return self.r.max(axis=0)

    @cached_property
    def groups(self) -> tuple[GammaLaw, ...]:
        """The law of each group's own network."""
        pairs = zip(self.r, self.zeta, strict=True)
        return tuple(GammaLaw(r, self.sizes, self.log_c, self.gamma, zeta) for r, zeta in pairs)

    def log_mu_by_group(self, rows: IntArray) -> FloatArray:
        """(group, edge)"""
        top = self.r[:, rows[:, 0]]
        total = top.copy()
        for members in rows.T[1:]:
            ranks = self.r[:, members]
            np.maximum(top, ranks, out=top)
            total += ranks
        zeta = self.zeta[:, np.searchsorted(self.sizes, rows.shape[1]), None]
        return self.log_c * ((1 - self.gamma) * top + self.gamma * total - zeta)

    def log_mu(self, rows: IntArray) -> FloatArray:
        return _log_sum(self.log_mu_by_group(rows))

    def edge_shares(self, rows: IntArray) -> FloatArray:
        """(group, edge) μ[g] / μ, the part of each edge that a group accounts for."""
        logs = self.log_mu_by_group(rows)
        relative = np.exp(logs - logs.max(axis=0))
        return relative / relative.sum(axis=0)

    def score(self, rows: IntArray) -> FloatArray:
        """log μ / log c plus the groups' mean ζ: with one group, the score of the model with γ."""
        zeta = self.zeta[:, np.searchsorted(self.sizes, rows.shape[1])]
        return self.log_mu(rows) / self.log_c + zeta.mean()

    def log_p(self, rows: IntArray) -> FloatArray:
        return log_p_of(self.log_mu(rows))

    def log_rates(self) -> FloatArray:
        """(group, size) log E[g, k], the log of Σ μ[g] over all candidates."""
        return np.array([group.log_rates() for group in self.groups])

    @np.errstate(over="ignore", invalid="ignore")
    def edge_term(self, graph: Hypergraph) -> float:
        """Σ log p over the edges, less Σ μ over the absent candidates."""
        total, absent = 0.0, np.exp(self.log_rates()).sum(axis=0)
        for size, rows in graph._blocks():
            log_mu, index = self.log_mu(rows), np.searchsorted(self.sizes, size)
            total += float(log_p_of(log_mu).sum())
            is_full = is_complete(self._n_nodes, size, len(rows))
            absent[index] = 0 if is_full else max(absent[index] - np.exp(log_mu).sum(), 0)
        return float(total - absent.sum())

    def log_edges(self, tolerance: float = 0.0) -> FloatArray:
        """Exact for sizes whose candidates can be listed; else see `_distinct_shares`."""
        result: FloatArray = np.zeros(len(self.sizes))
        if not self._is_listed.all():
            own = np.array([group.log_edges(tolerance) for group in self.groups])
            result = _log_sum(own + np.log(self._distinct_shares))
        for index in np.flatnonzero(self._is_listed):
            rows = _all_candidates(self._n_nodes, int(self.sizes[index]))
            result[index] = _log_sum(self.log_p(rows))
        return result

    def log_edges_at_most(self) -> FloatArray:
        return np.minimum(_log_sum(self.log_rates()), log_binomial(self._n_nodes, self.sizes))

    def degrees(self) -> FloatArray:
        """As `log_edges`. An unlisted size has its overlap spread evenly over a group's edges."""
        degrees = np.zeros(self._n_nodes)
        for index, size in enumerate(self.sizes.tolist()):
            if self._is_listed[index]:
                rows = _all_candidates(self._n_nodes, size)
                p = np.repeat(np.exp(self.log_p(rows)), size)
                degrees += np.bincount(rows.ravel(), p, self._n_nodes)
                continue
            only = self.sizes[[index]]
            for group, share in zip(self.groups, self._distinct_shares[:, index], strict=True):
                own = GammaLaw(group.ranks, only, self.log_c, self.gamma, group.zeta[[index]])
                degrees += share * own.degrees()
        return degrees

    def draw_edges(self, rng: np.random.Generator) -> Iterator[IntArray]:
        for batches in zip(*(group.draw_edges(rng) for group in self.groups), strict=True):
            rows = np.sort(np.concatenate(batches), axis=1)
            yield rows[first_occurrences(rows, self._n_nodes)]

    @property
    def _n_nodes(self) -> int:
        return self.r.shape[1]

    @cached_property
    def _is_listed(self) -> np.ndarray:
        return log_binomial(self._n_nodes, self.sizes) < math.log(_MOST_LISTED)

    @cached_property
    def _distinct_shares(self) -> FloatArray:
        """(group, size) the mean of p / Σ p[h] over a group's edges, by Monte Carlo.

        Σ p = Σ over g of Σ p[g] · p / Σ p[h]. Each Σ p[g] is exact, and the ratio lies between
        1 / K and 1, so the error is a small part of the overlap. A group with too many edges to
        draw is thinned by raising ζ, and its sample is weighted back. The seed is fixed, so that
        one law always gives one answer.
        """
        rng, shares = np.random.default_rng(0), np.ones(self.zeta.shape)
        for number, group in enumerate(self.groups):
            # Lowering every μ is cheap to undo. Raising it, in a size with few edges, is needless.
            thinning = np.maximum(group.log_rates() - math.log(_OVERLAP_SAMPLE), 0)
            zeta = group.zeta + thinning / self.log_c
            thinned = GammaLaw(group.ranks, self.sizes, self.log_c, self.gamma, zeta)
            for index, rows in enumerate(thinned.draw_edges(rng)):
                if len(rows) and not self._is_listed[index]:
                    logs = self.log_mu_by_group(rows)
                    log_ps = log_p_of(logs)
                    ratios = np.exp(log_p_of(_log_sum(logs)) - _log_sum(log_ps))
                    back = log_ps[number] - log_p_of(logs[number] - thinning[index])
                    shares[number, index] = np.average(ratios, weights=np.exp(back - back.max()))
        return shares


def _log_sum(logs: FloatArray) -> FloatArray:
    """log Σ exp over the first axis; several times as quick as SciPy's."""
    peak = logs.max(axis=0)
    return peak + np.log(np.exp(logs - peak).sum(axis=0))


@lru_cache(maxsize=8)
def _all_candidates(n_nodes: int, size: int) -> IntArray:
    members = chain.from_iterable(combinations(range(n_nodes), size))
    return np.fromiter(members, np.int32).reshape(-1, size)

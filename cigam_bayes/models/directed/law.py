"""The laws of edges between two roles, at one value of every parameter.

An edge's first member has a rank a in the first role, and each other member a rank b in the second:

    log μ = level[size] + a · log c[0] + Σ b · log c[1],        p = 1 − exp(−μ)

In a directed network a pair is also tied both ways at once, at the rate
ν = reciprocity · √(μ(i → j) · μ(j → i)).
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logsumexp

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.models.common.counting import log_binomial
from cigam_bayes.models.common.prefix_tree import draw_size
from cigam_bayes.models.common.saturation import log_presence
from cigam_bayes.models.common.simulation import check_edge_limits
from cigam_bayes.models.common.subset_sums import suffix_table
from cigam_bayes.models.common.weight_law import WeightLaw, log_weights_of
from cigam_bayes.models.directed import candidate_sums
from cigam_bayes.models.directed.observed import observed
from cigam_bayes.network.cleaning import first_occurrences
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.network.kinds import Kind
from cigam_bayes.network.limits import MAX_EDGES
from cigam_bayes.network.ties import reverse_positions
from cigam_bayes.network.weighting import Weighting


@dataclass(frozen=True, eq=False)
class RoleWeights:
    """log weight ~ Normal(level[size] + slope[0] · a + slope[1] · Σ b, sd)."""

    level: FloatArray  # (size,)
    slope: FloatArray  # (role,)
    sd: float
    correlation: float = 0.0  # of the two residuals of a pair that is tied both ways


@dataclass(frozen=True, eq=False)
class RoleLaw(ABC):
    """See `common.law.Law`. An edge's score is slope · rank, or without weights log c · rank."""

    a: FloatArray  # (node of the first role,)
    b: FloatArray  # (node of the second role,)
    log_c: FloatArray  # (role,)
    sizes: IntArray
    level: FloatArray  # (size,)
    role_weights: RoleWeights | None = None

    @property
    @abstractmethod
    def first_of_b(self) -> int:
        """The number of the node whose rank is b[0]."""

    @property
    @abstractmethod
    def ranks(self) -> FloatArray: ...

    @abstractmethod
    def degrees(self) -> FloatArray: ...

    @abstractmethod
    def log_rates(self) -> FloatArray:
        """(size,) log Σ μ over all candidates."""

    @abstractmethod
    def log_candidates(self) -> FloatArray:
        """(size,) the log of their number."""

    @abstractmethod
    def log_edges(self, tolerance: float = 0.0) -> FloatArray: ...

    @abstractmethod
    def draw_edges(self, rng: np.random.Generator) -> Iterator[IntArray]:
        """One batch for each size, with the first role's member first."""

    @abstractmethod
    def edge_term(self, graph: Hypergraph) -> float: ...

    @property
    def weights(self) -> WeightLaw | None:
        own = self.role_weights
        return None if own is None else WeightLaw(self.sizes, own.level, 1.0, own.sd)

    def score(self, rows: IntArray) -> FloatArray:
        own = self.role_weights
        return self._combined(rows, self.log_c if own is None else own.slope)

    def log_mu(self, rows: IntArray) -> FloatArray:
        level = self.level[np.searchsorted(self.sizes, rows.shape[1])]
        return level + self._combined(rows, self.log_c)

    def log_p(self, rows: IntArray) -> FloatArray:
        return log_p_of(self.log_mu(rows))

    def log_totals(self) -> FloatArray:
        """The log sums that have a prior: that of each size's μ, and of any ν."""
        return self.log_rates()

    def log_edges_at_most(self) -> FloatArray:
        return np.minimum(self.log_rates(), self.log_candidates())

    def log_ties(self, graph: Hypergraph, tolerance: float) -> FloatArray:
        """See `common.heldout.TieLaw`."""
        log_p = self.log_p(observed(graph).blocks[2])
        return np.array([log_p, np.full_like(log_p, self.log_edges(tolerance)[0])])

    def weight_residuals(self, graph: Hypergraph) -> FloatArray:
        """(edge,) each log weight's distance from its mean, in standard deviations."""
        law, residuals = self.weights, log_weights_of(graph)
        assert law is not None
        for size, rows in observed(graph).blocks.items():
            residuals[graph.edge_sizes == size] -= law.mean(size, self.score(rows))
        return residuals / law.sd

    def weight_terms_given_returns(self, graph: Hypergraph) -> FloatArray:
        """(edge,) the log density of each log weight, given that of any opposite edge."""
        assert self.role_weights is not None
        sd, rho = self.role_weights.sd, self.role_weights.correlation
        z, returns = self.weight_residuals(graph), observed(graph).returns
        variances = np.ones(len(z))
        z[returns], variances[returns] = z[returns] - rho * z[returns[::-1]], 1 - rho**2
        return -(z**2 / variances + np.log(math.tau * sd**2 * variances)) / 2

    def weight_term(self, graph: Hypergraph) -> float:
        """The log density of the log weights; of two opposite edges, one given the other."""
        assert self.role_weights is not None
        sd, rho = self.role_weights.sd, self.role_weights.correlation
        z, (earlier, later) = self.weight_residuals(graph), observed(graph).returns
        z[later] = (z[later] - rho * z[earlier]) / math.sqrt(1 - rho**2)
        constant = len(z) * math.log(math.tau * sd**2) + len(later) * math.log1p(-(rho**2))
        return float(-(z @ z + constant) / 2)

    def draw_network(
        self, labels: Sequence[Hashable], kind: Kind, rng: np.random.Generator
    ) -> Hypergraph:
        """One network on these nodes, unless it is expected to pass the limits."""
        if logsumexp(self.log_edges_at_most(), b=self.sizes) > math.log(MAX_EDGES):
            check_edge_limits(self.log_edges(1e-3), self.sizes)
        blocks = list(self.draw_edges(rng))
        weights = weighting = None
        if self.role_weights is not None:
            weights = np.exp(np.concatenate([self.draw_log_weights(rows, rng) for rows in blocks]))
            weighting = Weighting("the simulation")
        members = np.concatenate(blocks, axis=None)
        sizes = np.repeat(self.sizes, list(map(len, blocks)))
        return Hypergraph._from_clean(
            members, sizes, labels, weights=weights, weighting=weighting, kind=kind
        )

    def draw_log_weights(self, rows: IntArray, rng: np.random.Generator) -> FloatArray:
        """For all the edges of one size."""
        law, own, z = self.weights, self.role_weights, rng.standard_normal(len(rows))
        assert law is not None and own is not None
        if own.correlation and rows.shape[1] == 2:
            reverse = reverse_positions(rows, len(self.a))
            later = np.flatnonzero((reverse >= 0) & (reverse < np.arange(len(rows))))
            z[later] *= math.sqrt(1 - own.correlation**2)
            z[later] += own.correlation * z[reverse[later]]
        return law.mean(rows.shape[1], self.score(rows)) + own.sd * z

    @cached_property
    def _log_rates(self) -> FloatArray:
        return self.log_rates()

    @cached_property
    def _x(self) -> FloatArray:
        return self.log_c[0] * self.a

    @cached_property
    def _y(self) -> FloatArray:
        return self.log_c[1] * self.b

    def _combined(self, rows: IntArray, slopes: FloatArray) -> FloatArray:
        others = self.b[rows[:, 1:] - self.first_of_b]
        others = others[:, 0] if rows.shape[1] == 2 else others.sum(axis=1)
        return slopes[0] * self.a[rows[:, 0]] + slopes[1] * others

    def _draw_by_mu(self, rng: np.random.Generator) -> Iterator[IntArray]:
        """For each size, every first member with every set of others, at the rate μ."""
        order = np.argsort(-self._y, kind="stable").astype(np.int32)
        table = suffix_table(self._y[order], int(self.sizes[-1]) - 1)
        for size, level in zip(self.sizes.tolist(), self.level, strict=True):
            rows = draw_size(size, self._x + level, self._y[order], table, rng, top_apart=True)
            rows[:, 1:] = np.sort(order[rows[:, 1:]], axis=1) + self.first_of_b
            yield rows

    @np.errstate(over="ignore")
    def _absent_rate(self, rows: IntArray, listed: IntArray | None) -> float:
        """Σ μ over the candidates of this size other than `rows`, which may be `listed`."""
        if listed is not None:
            return float(np.exp(self.log_mu(listed)).sum())
        total = np.exp(self._log_rates[np.searchsorted(self.sizes, rows.shape[1])])
        return max(float(total - np.exp(self.log_mu(rows)).sum()), 0.0)


@dataclass(frozen=True, eq=False)
class TwoModeLaw(RoleLaw):
    """Nodes are numbered through the first side, and on through the second."""

    @property
    def first_of_b(self) -> int:
        return len(self.a)

    @property
    def ranks(self) -> FloatArray:
        return np.concatenate([self.a, self.b])

    def log_rates(self) -> FloatArray:
        return self.level + logsumexp(self._x) + logsumexp(self._y)

    def log_candidates(self) -> FloatArray:
        return np.log([len(self.a) * len(self.b)])

    def log_edges(self, tolerance: float = 0.0) -> FloatArray:
        return np.log([candidate_sums.presence_by_row(*self._factors, tolerance).sum()])

    def degrees(self) -> FloatArray:
        ways = self._factors, self._factors[::-1]
        return np.concatenate([candidate_sums.presence_by_row(*way) for way in ways])

    def draw_edges(self, rng: np.random.Generator) -> Iterator[IntArray]:
        return self._draw_by_mu(rng)

    def edge_term(self, graph: Hypergraph) -> float:
        pairs = graph.members.reshape(-1, 2)
        return float(self.log_p(pairs).sum()) - self._absent_rate(pairs, observed(graph).absent)

    @property
    def _factors(self) -> tuple[FloatArray, FloatArray]:
        half = self.level[0] / 2
        return _exp(self._x + half)[:, None], _exp(self._y + half)[:, None]


@dataclass(frozen=True, eq=False)
class DirectedLaw(RoleLaw):
    """Pairs are always among the sizes. `log_p` is that of an edge, returned or not."""

    log_reciprocity: float = -math.inf

    @property
    def first_of_b(self) -> int:
        return 0

    @property
    def ranks(self) -> FloatArray:
        """The overall rank."""
        return (self._x + self._y) / self.log_c.sum()

    def log_nu(self, pairs: IntArray) -> FloatArray:
        return self.log_reciprocity + self.level[0] + self._z[pairs[:, 0]] + self._z[pairs[:, 1]]

    def log_p(self, rows: IntArray) -> FloatArray:
        if rows.shape[1] > 2:
            return super().log_p(rows)
        return log_p_of(np.logaddexp(self.log_mu(rows), self.log_nu(rows)))

    def log_both_ways(self, pairs: IntArray) -> FloatArray:
        """The log probability that each pair is tied both ways: by ν, or else by each μ."""
        log_nu = self.log_nu(pairs)
        apart = log_p_of(self.log_mu(pairs)) + log_p_of(self.log_mu(pairs[:, ::-1]))
        return np.logaddexp(log_p_of(log_nu), apart - _exp(log_nu))

    def log_one_way(self, pairs: IntArray) -> FloatArray:
        """The log probability that each pair is tied from its first member, and not back."""
        absent = _exp(self.log_mu(pairs[:, ::-1])) + _exp(self.log_nu(pairs))
        return log_p_of(self.log_mu(pairs)) - absent

    def log_rates(self) -> FloatArray:
        return self.level + candidate_sums.log_totals(self._x, self._y, self.sizes)

    def log_totals(self) -> FloatArray:
        return np.append(self.log_rates(), self.log_mutual_rate())

    def log_mutual_rate(self) -> float:
        """log Σ ν over all pairs."""
        return self.log_reciprocity + self.level[0] + candidate_sums.log_pair_total(self._z)

    def log_candidates(self) -> FloatArray:
        return math.log(len(self.a)) + log_binomial(len(self.a) - 1, self.sizes - 1)

    def log_edges_at_most(self) -> FloatArray:
        rates = self.log_rates()
        rates[0] = np.logaddexp(rates[0], math.log(2) + self.log_mutual_rate())
        return np.minimum(rates, self.log_candidates())

    def log_edges(self, tolerance: float = 0.0) -> FloatArray:
        pairs = self._presence([self._x, self._z_with_rate], [self._y, self._z], tolerance).sum()
        return np.append(np.log(pairs), self._log_larger_edges(tolerance))

    def _log_larger_edges(self, tolerance: float) -> FloatArray:
        def log_moments(power: complex) -> np.ndarray:
            totals = candidate_sums.log_totals(power * self._x, power * self._y, self.sizes[1:])
            return totals + power * self.level[1:]

        return log_presence(log_moments, tolerance) if len(self.sizes) > 1 else np.zeros(0)

    def log_tied_pairs(self, tolerance: float = 0.0) -> float:
        """The log of the expected number of pairs that are tied in some way."""
        left, right = [self._x, self._y, self._z_with_rate], [self._y, self._x, self._z]
        return math.log(self._presence(left, right, tolerance).sum() / 2)

    def log_ties(self, graph: Hypergraph, tolerance: float) -> FloatArray:
        seen = observed(graph)
        log_p, sizes = np.empty(len(seen.tie_sizes)), seen.tie_sizes
        log_p[(sizes == 2) & ~seen.is_returned] = self.log_one_way(seen.one_way)
        log_p[seen.is_returned] = self.log_both_ways(seen.mutual)
        for size, rows in seen.blocks.items():
            if size > 2:
                log_p[sizes == size] = self.log_p(rows)
        totals = np.append(self.log_tied_pairs(tolerance), self._log_larger_edges(tolerance))
        return np.array([log_p, totals[np.searchsorted(self.sizes, sizes)]])

    def role_degrees(self) -> FloatArray:
        """(role, node) the expected numbers of edges sent and received."""
        ways = (self._x, self._y), (self._y, self._x)
        degrees = np.array([self._presence([x, self._z_with_rate], [y, self._z]) for x, y in ways])
        if len(self.sizes) == 1:
            return degrees

        def log_moments(power: complex) -> np.ndarray:
            real = complex(power).real
            sizes, level = self.sizes[1:], self.level[1:]
            totals = candidate_sums.log_totals(real * self._x, real * self._y, sizes)
            unit = (totals + real * level).max()
            found = candidate_sums.member_totals(
                power * self._x, power * self._y, sizes, power * level - unit
            )
            with np.errstate(divide="ignore"):
                return unit + np.log(np.concatenate(found))

        return degrees + _exp(log_presence(log_moments)).reshape(2, -1)

    def degrees(self) -> FloatArray:
        return self.role_degrees().sum(axis=0)

    def draw_edges(self, rng: np.random.Generator) -> Iterator[IntArray]:
        for rows in self._draw_by_mu(rng):
            rows = rows[(rows[:, 1:] != rows[:, :1]).all(axis=1)]
            if rows.shape[1] == 2:
                mutual = self._draw_by_nu(rng)
                rows = np.concatenate([rows, mutual, mutual[:, ::-1]])
                rows = rows[first_occurrences(rows, len(self.a))]
            yield rows

    @np.errstate(over="ignore")
    def edge_term(self, graph: Hypergraph) -> float:
        seen = observed(graph)
        blocks = [seen.blocks.get(k, np.zeros((0, k), np.int32)) for k in self.sizes.tolist()]
        pairs, mutual, absent = blocks[0], seen.mutual, seen.absent
        total = self.log_both_ways(mutual).sum() - self._absent_rate(pairs, absent)
        total += log_p_of(self.log_mu(seen.one_way)).sum()
        if absent is None:
            total -= max(np.exp(self.log_mutual_rate()) - np.exp(self.log_nu(mutual)).sum(), 0)
        else:
            total -= (seen.absent_shares @ np.exp(self.log_nu(absent))).item()
        for rows in blocks[1:]:
            total += self.log_p(rows).sum() - self._absent_rate(rows, None)
        return float(total)

    @cached_property
    def _z(self) -> FloatArray:
        return (self._x + self._y) / 2

    @property
    def _z_with_rate(self) -> FloatArray:
        return self._z + self.log_reciprocity

    def _presence(
        self, left: list[FloatArray], right: list[FloatArray], tolerance: float = 0.0
    ) -> FloatArray:
        """For each node, Σ over the others of 1 − exp(−Σ of e^(level + left + right))."""
        own, other = (_exp(np.column_stack(logs) + self.level[0] / 2) for logs in (left, right))
        loops = -np.expm1(-(own * other).sum(axis=1))
        return np.maximum(candidate_sums.presence_by_row(own, other, tolerance) - loops, 1e-300)

    def _draw_by_nu(self, rng: np.random.Generator) -> IntArray:
        order = np.argsort(-self._z, kind="stable").astype(np.int32)
        z, level = self._z[order], max(self.log_reciprocity + self.level[0], -1e4)
        return order[draw_size(2, z + level, z, suffix_table(z, 1), rng)]


def log_p_of(log_mu: FloatArray) -> FloatArray:
    """log(1 − e^−μ)"""
    held = np.clip(log_mu, -37, 700)
    return np.log(-np.expm1(-np.exp(held))) + np.minimum(log_mu - held, 0)


def _exp(logs: FloatArray) -> FloatArray:
    """Held where a product of two would overflow."""
    return np.exp(np.minimum(logs, 300))

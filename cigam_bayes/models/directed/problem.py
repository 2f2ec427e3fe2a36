"""A network with two roles as both samplers see it: its edges in order, and the coordinates.

Edges fix the differences of r · log c within a role, and neither factor alone. So, for each role:

- A node has an unconstrained value u, and its rank is the share of the way from a lower bound to
  an upper one, by a map that is the identity but within `softness` of a bound.
- The bounds are mix[0] · log c + mix[1] · slope apart, which makes u about a log degree.
- No edge sees a shift of u with both bounds, so the mean of u, weighted by `share`, is pinned.

Each size has log Σ μ in place of its level, and log Σ ν stands for reciprocity. But where edges
are dense those sums follow hubs whose edges are certain anyway, so the log rate at the mean ranks
stands in; and as dense pairs fix μ + ν far better than either, its log and log(ν / μ) stand for
those two. The weights' levels are taken at the mean ranks too. None of this changes the posterior.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from cigam_bayes.aliases import BoolArray, FloatArray, IntArray
from cigam_bayes.models.common.lam_given_ranks import optimise_rate
from cigam_bayes.models.common.priors import PriorTerms
from cigam_bayes.models.common.rank_law import RATE_OFFSET
from cigam_bayes.models.common.weight_law import WeightScale, weight_scale
from cigam_bayes.models.directed.law import DirectedLaw, TwoModeLaw
from cigam_bayes.models.directed.observed import absent_pairs, nu_shares
from cigam_bayes.network.cleaning import spans
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.network.ties import reverse_edges

Arrays = dict[str, FloatArray]

# Equal weights both ways would take their correlation to 1, where the density has no bound.
MOST_CORRELATION = 0.98
_DENSE_SHARE, _HUB_SHARE = 0.05, 0.5


@dataclass(frozen=True, eq=False)
class Edges:
    """Pairs that run one way; those tied both ways, there and then back; larger edges by size.

    Members are numbered within their role.
    """

    first: IntArray  # (edge,)
    others: IntArray  # the other members of all the edges, end to end
    sizes: IntArray  # (edge,)
    n_one_way: int
    n_mutual: int  # pairs of nodes
    order: IntArray  # (edge,) each one's number in the network


@dataclass(frozen=True, eq=False)
class Role:
    """What the coordinates of one role's ranks are built from."""

    guess: FloatArray  # (node,) u, from degrees and weights
    information: FloatArray  # (node,) about 1 / variance of u
    mix: tuple[float, float] = (1.0, 0.0)
    ratio: float = 0.0  # a guess at slope / log c

    @property
    def share(self) -> FloatArray:
        return self.information / self.information.sum()

    @property
    def softness(self) -> FloatArray:
        return 1.5 / np.sqrt(self.information + 7)


@dataclass(frozen=True, eq=False)
class RoleProblem:
    """A rate is μ for one of the sizes, or lastly, in a directed network, ν."""

    directed: bool
    n_nodes: int
    sizes: IntArray
    edges: Edges
    absent: IntArray | None  # (pair, role), if they are listed
    roles: tuple[Role, Role]
    counts: FloatArray  # (rate,) a guess at each total
    dense: BoolArray  # (rate,)
    prior: PriorTerms
    log_weights: FloatArray  # (edge,) standardised; empty without weights
    scale: WeightScale | None

    @property
    def weighted(self) -> bool:
        return self.scale is not None

    @property
    def correlated(self) -> bool:
        return self.weighted and self.edges.n_mutual > 0

    @property
    def listed(self) -> tuple[IntArray, FloatArray]:
        """The absent pairs that are listed, and the share of its ν that each stands for."""
        absent = np.zeros((0, 2), np.int32) if self.absent is None else self.absent
        return absent, nu_shares(absent, self.n_nodes) if self.directed else np.zeros(len(absent))

    def start(self, rng: np.random.Generator) -> Arrays:
        """The Stan program's parameters near the guess, scattered so that chains start apart."""
        us, lower, upper, log_rate, log_ratio, log_c = [], *np.zeros((5, 2))
        for v, role in enumerate(self.roles):
            u = role.guess + rng.normal(size=len(role.guess)) / np.sqrt(role.information + 3)
            us.append(u := u - role.share @ u)
            lower[v], upper[v] = u.min() - 0.05, u.max() + rng.uniform(0.1, 0.5)
            width, ratio = upper[v] - lower[v], role.ratio * math.exp(rng.normal(0, 0.2))
            lam = max(optimise_rate((u - lower[v]) / width, None).lam, 0.5)
            lam *= math.exp(rng.normal(0, len(u) ** -0.5))
            log_rate[v] = math.log(lam / (width + RATE_OFFSET))
            log_ratio[v] = math.log(ratio) if self.weighted else 0.0
            log_c[v] = self.prior.log_c_minimum + width / (role.mix[0] + role.mix[1] * ratio)
        a, b = ((u - low) / (high - low) for u, low, high in zip(us, lower, upper, strict=True))
        of_size = np.searchsorted(self.sizes, self.edges.sizes)[: len(self.log_weights)]
        n_of_size = np.bincount(of_size, minlength=len(self.sizes))
        means = np.bincount(of_size, self.log_weights, len(self.sizes)) / np.maximum(n_of_size, 1)
        return {
            "lower_bound": lower,
            "upper_bound": upper,
            "log_rate": log_rate,
            "total": self.totals(np.log(self.counts), a, b, log_c),
            "log_ratio": log_ratio[: 2 * self.weighted],
            "log_noise": rng.normal(-0.7, 0.2, int(self.weighted)),
            "mean_weight": means[: len(means) * self.weighted],
            "free_correlation": rng.normal(0.3, 0.2, int(self.correlated)),
            "u_first": us[0],
            "u_second": us[1],
        }

    def in_users_units(self, found: Arrays) -> Arrays:
        """The model's variables other than ranks, from a sampler's standardised ones."""
        count = len(found["lam"])
        kept: Arrays = {name: found[name].reshape(count, -1) for name in ("log_c", "lam", "level")}
        if self.directed:
            kept["log_reciprocity"] = found["log_reciprocity"].reshape(count)
        if (scale := self.scale) is not None:
            kept["weight_slope"] = scale.spread * found["slope"].reshape(count, -1)
            kept["weight_sd"] = scale.spread * found["noise"].reshape(count)
            kept["weight_level"] = scale.centre + scale.spread * found["intercept"].reshape(
                count, -1
            )
        if self.correlated:
            kept["weight_correlation"] = found["correlation"].reshape(count)
        return kept

    def totals(
        self, log_totals: FloatArray, a: FloatArray, b: FloatArray, log_c: FloatArray
    ) -> FloatArray:
        """(rate,) the coordinates that stand for these logs of each rate's sum."""
        found = log_totals - self.dense * self._log_sums_about_mean(a, b, log_c)
        if self.directed and self.dense[-1]:
            found[[0, -1]] = np.logaddexp(found[0], found[-1]), found[-1] - found[0]
        return found

    def _log_sums_about_mean(self, a: FloatArray, b: FloatArray, log_c: FloatArray) -> FloatArray:
        """(rate,) each log total, if the rate at the mean ranks were 1."""
        a, b = a - self.roles[0].share @ a, b - self.roles[1].share @ b
        level = np.zeros(len(self.sizes))
        if not self.directed:
            return TwoModeLaw(a, b, log_c, self.sizes, level).log_rates()
        return DirectedLaw(a, b, log_c, self.sizes, level, log_reciprocity=0.0).log_totals()


def candidate_sizes(graph: Hypergraph) -> IntArray:
    """The sizes that occur, and always pairs."""
    return np.union1d(graph.size_counts.index.to_numpy(), [2]).astype(np.int64)


def role_problem(
    graph: Hypergraph,
    prior: PriorTerms,
    weighted: bool,
    sizes: IntArray | None = None,
    scale: WeightScale | None = None,
) -> RoleProblem:
    """`sizes` and `scale` replace those of the network's own edges and weights."""
    n, cut, edges = graph.n_nodes, graph._kind.n_first, _in_order(graph)
    sizes = candidate_sizes(graph) if sizes is None else sizes
    n_first, n_second = (n, n) if graph.directed else (cut, n - cut)
    log_weights = np.zeros(0)
    if weighted:
        scale = scale or role_weight_scale(graph)
        # Rounded, so that a change of unit gives the very same draws.
        log_weights = ((np.log(graph.weights[edges.order]) - scale.centre) / scale.spread).round(8)

    n_pairs = edges.n_one_way + 2 * edges.n_mutual
    partners = (n_second - graph.directed, n_first - graph.directed)
    roles, fullest = [], 0.0
    for members, count, most in zip(
        (edges.first, edges.others), (n_first, n_second), partners, strict=True
    ):
        in_pairs = np.bincount(members[:n_pairs], minlength=count)
        larger = np.bincount(members[n_pairs:], minlength=count)
        # A node's edges tell of its rank in so far as they could have been absent.
        filled = in_pairs / (most + 1)
        rate = -np.log1p(-filled) * (most + 1) + larger
        roles.append(Role(np.log(rate + 0.5), in_pairs * (1 - filled) + larger + 1))
        fullest = max(fullest, filled.max())
    if scale is not None:
        roles = _with_weights(roles, edges, log_weights, scale.least_sd)

    none = np.zeros(n_first), np.zeros(n_second), np.ones(2), sizes, np.zeros(len(sizes))
    log_candidates = (DirectedLaw if graph.directed else TwoModeLaw)(*none).log_candidates()
    counts = np.bincount(np.searchsorted(sizes, edges.sizes), minlength=len(sizes)).astype(float)
    filled = counts * np.exp(-np.logaddexp(0, log_candidates))
    dense = filled > _DENSE_SHARE
    dense[0] |= fullest > _HUB_SHARE
    counts *= 1 - np.log1p(-filled) / 2
    if graph.directed:  # most of the pairs tied both ways are put down to ν
        by_nu = 0.8 * counts[0] * edges.n_mutual / max(n_pairs, 1)
        counts = np.append(counts - 2 * by_nu * (sizes == 2), by_nu)
        dense = np.append(dense, dense[0] and 10 * edges.n_mutual > n_pairs)
    absent = absent_pairs(graph)
    return RoleProblem(
        directed=graph.directed,
        n_nodes=n,
        sizes=sizes,
        edges=edges,
        absent=None if absent is None else absent - np.array([0, cut], np.int32),
        roles=(roles[0], roles[1]),
        counts=counts + 0.5,
        dense=dense,
        prior=prior,
        log_weights=log_weights,
        scale=scale if weighted else None,
    )


def role_weight_scale(graph: Hypergraph) -> WeightScale:
    """As `weight_scale`. Two ranks a node can explain more weights, so the sd's floor is higher."""
    scale = weight_scale(graph)
    return replace(scale, least_sd=min(scale.least_sd * math.sqrt(1 + graph.directed), 0.5))


def _in_order(graph: Hypergraph) -> Edges:
    reverse, starts, sizes = reverse_edges(graph), graph.offsets[:-1], graph.edge_sizes
    first, second = graph.members[starts], graph.members[starts + 1]
    by_members = np.lexsort((second, first, sizes))
    one_way = by_members[((sizes == 2) & (reverse < 0))[by_members]]
    there = by_members[((reverse >= 0) & (first < second))[by_members]]
    order = np.concatenate([one_way, there, reverse[there], by_members[sizes[by_members] > 2]])
    others = graph.members[spans(starts[order] + 1, sizes[order] - 1)] - graph._kind.n_first
    return Edges(first[order], others, sizes[order], len(one_way), len(there), order)


def _with_weights(
    roles: list[Role], edges: Edges, log_weights: FloatArray, least_sd: float
) -> list[Role]:
    """Roles whose u has a variance near 1 / degree, whether presence or weight tells more.

    An edge tells openness · (log c)² + (slope / sd)² of a rank. The distance between the bounds is
    the tangent to the root of that, at a first fit of one additive effect for each node.
    """
    by_size = np.bincount(edges.sizes, log_weights) / np.maximum(np.bincount(edges.sizes), 1)
    residuals = log_weights - by_size[edges.sizes]
    members = edges.first, edges.others
    edge_of = np.arange(len(residuals)), np.repeat(np.arange(len(residuals)), edges.sizes - 1)
    degrees = [np.bincount(m, minlength=len(r.guess)) for m, r in zip(members, roles, strict=True)]
    effects = [np.zeros(len(role.guess)) for role in roles]
    for v in (0, 1) * 5:
        pull = np.bincount(members[v], residuals[edge_of[v]], len(effects[v])) - effects[v]
        step = pull / (np.bincount(members[v], np.bincount(edge_of[v])[edge_of[v]], len(pull)) + 1)
        effects[v] += step
        residuals -= np.bincount(edge_of[v], step[members[v]], len(residuals))
    sd = max(float(residuals.std()), least_sd + 0.1)

    found = []
    for role, degree, effect in zip(roles, degrees, effects, strict=True):
        share = degree / degree.sum()
        guess, effect = role.guess - share @ role.guess, effect - share @ effect
        noise, openness = (
            np.count_nonzero(degree) / degree.sum(),
            (role.information - 1).sum() / degree.sum(),
        )
        spread = math.sqrt(max(float(share @ guess**2 - noise), 0.01))
        # Weights count for what they share with the degrees, or alone where all edges exist.
        shared = max(float(share @ (guess * effect) / spread), 0)
        alone = math.sqrt(max(float(share @ effect**2 - noise * sd**2), 0.01))
        told = max(min(openness * shared + (1 - openness) * alone, alone), 0.02)
        angle = math.atan2(told / sd, math.sqrt(openness) * spread)
        mix = math.cos(angle) * math.sqrt(openness), math.sin(angle) / sd
        found.append(Role(mix[0] * guess + mix[1] * effect, degree + 1.0, mix, told / spread))
    return found

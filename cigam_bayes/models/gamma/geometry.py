"""The coordinates in which the model is sampled, by Stan and by the compiled sampler alike.

With ζ learned, edges pin the differences of r · log c, and neither r nor c alone. So:

- Each node has an unconstrained rank u. Two bounds lie at L and L + A, and r ≈ (u − L) / A, bent to
  stay in [0, 1] within the node's `softness` s of a bound:
  r = s · (softplus((u − L) / s) − softplus((u − L − A) / s)) / A. Moving a bound then changes c and
  every rank, but only the edges of the nodes beside it.
- A = κ · (mix[0] · log c + mix[1] · slope), where κ = (1 + (k̄ − 1) γ) / k̄ for the mean size k̄.
  A node's u is then about its log degree, whatever γ is and however much the edge weights tell.
- Each size has log E[k] in place of ζ[k]. But where a size is dense, E[k] follows hubs whose
  edges are certain anyway, so the log μ of an edge of middling ranks stands in.

No choice here changes the posterior; they only decide how fast it is sampled.
"""

import math
from dataclasses import dataclass

import numpy as np

from cigam_bayes.aliases import BoolArray, FloatArray, IntArray
from cigam_bayes.errors import InputError, either
from cigam_bayes.models.common.counting import log_binomial
from cigam_bayes.models.common.rank_law import RATE_OFFSET
from cigam_bayes.models.common.scalar_prior import ScalarPrior
from cigam_bayes.models.common.specification import Design
from cigam_bayes.models.common.weight_law import WeightScale, weight_scale
from cigam_bayes.models.gamma.law import GammaLaw, is_complete
from cigam_bayes.models.gamma.power_sums import MOST_SIZE
from cigam_bayes.network.hypergraph import Hypergraph

# A = softplus(SHARPNESS · span) / SHARPNESS, and λ = e^rate · (A + RATE_OFFSET).
SHARPNESS = 4.0
_DENSE_SHARE, _HUB_SHARE = 0.05, 0.5


@dataclass(frozen=True, eq=False)
class Geometry:
    """A network's edges by size, and what its coordinates are built from."""

    design: Design
    blocks: tuple[IntArray, ...]  # (edge, member) for each of the design's sizes
    log_weights: FloatArray  # standardised, in the order of the blocks; empty without weights
    scale: WeightScale | None
    dense: BoolArray  # (size,)
    complete: BoolArray  # (size,)
    mix: tuple[float, float]
    guess: FloatArray  # (node,) of u, from degrees and weights
    information: FloatArray  # (node,) about 1 / variance of each u

    @property
    def counts(self) -> IntArray:
        return np.array([len(block) for block in self.blocks])

    @property
    def mean_size(self) -> float:
        return float(self.counts @ self.design.sizes / self.counts.sum())

    @property
    def share(self) -> FloatArray:
        """Each node's part in the middling rank, and in the mean of u, which is pinned at zero."""
        return self.information / self.information.sum()

    @property
    def softness(self) -> FloatArray:
        return 1.5 / np.sqrt(self.information + 7)

    def kappa(self, gamma: float) -> float:
        return (1 + (self.mean_size - 1) * gamma) / self.mean_size


@dataclass(frozen=True, eq=False)
class Coordinates:
    """One point. With ranks that are not latent, `lower`, `rate` and `u` play no part."""

    upper: float
    lower: float
    rate: float
    gamma_logit: float
    log_ratio: float  # of the slope to the excess of log c over its minimum
    log_noise: float  # of the sd's excess over its minimum
    levels: FloatArray  # (size,)
    u: FloatArray  # (node,)


def geometry_of(graph: Hypergraph, design: Design, scale: WeightScale | None = None) -> Geometry:
    """The geometry for this network. `scale` replaces that of its own weights."""
    if design.sizes[-1] > MOST_SIZE:
        raise InputError(
            f"An edge of {design.sizes[-1]:,} members is past the {MOST_SIZE:,} that this model "
            "takes. Drop such edges with "
            + either(
                python=f"g.cap_edge_size({MOST_SIZE}) (--max-edge-size).",
                command_line=f"--max-edge-size {MOST_SIZE}.",
            )
        )
    n, found, degrees = graph.n_nodes, dict(graph._blocks()), graph.degrees.to_numpy()
    blocks = tuple(found.get(k, np.zeros((0, k), np.int32)) for k in design.sizes.tolist())
    counts = np.array([len(block) for block in blocks])
    complete = np.array([is_complete(n, block.shape[1], len(block)) for block in blocks])
    dense = np.log(counts + 1e-300) - log_binomial(n, design.sizes) > math.log(_DENSE_SHARE)

    # A node's edges tell of its u in so far as they could have been absent.
    telling, guess = np.zeros((2, n))
    for index, block in enumerate(blocks):
        own = np.bincount(block.ravel(), minlength=n)
        filled = own / (1 + np.exp(np.minimum(log_binomial(n - 1, block.shape[1] - 1), 600)))
        dense[index] |= filled.max() > _HUB_SHARE
        telling += own * (1 - filled) * (not complete[index])
        guess += own * np.divide(-np.log1p(-filled), filled, out=np.ones(n), where=filled > 1e-9)
    guess = np.log(guess + 0.5)
    log_weights, mix = np.zeros(0), (1.0, 0.0)
    if design.weighted:
        scale = scale or weight_scale(graph)
        by_size = np.argsort(graph.edge_sizes, kind="stable")
        log_weights = (np.log(graph.weights[by_size]) - scale.centre) / scale.spread
        # Rounded, so that a change of unit gives the very same draws.
        log_weights = log_weights.round(8)
        mix, guess[:] = _with_weights(blocks, log_weights, degrees, telling, guess, scale.least_sd)
        telling = degrees.astype(float)
    return Geometry(design, blocks, log_weights, scale, dense, complete, mix, guess, telling + 1)


def latent_start(
    geometry: Geometry, rng: np.random.Generator, least_gamma: float = 0.0
) -> Coordinates:
    """A point near the guess, scattered so that chains start apart."""
    design, (of_edges, of_weights) = geometry.design, geometry.mix
    u = geometry.guess + rng.normal(size=design.n_nodes) / np.sqrt(geometry.information + 3)
    u -= geometry.share @ u
    lower, upper = u.min() - 0.05, u.max() + rng.uniform(0.1, 0.5)
    r, width = (u - lower) / (upper - lower), upper - lower
    drawn = max(starting_gamma(design.prior.gamma, rng), least_gamma)
    gamma = drawn if isinstance(design.gamma, str) else design.gamma or 0.0
    ratio = (of_weights + 0.05) / (of_edges + 0.05) * math.exp(rng.normal(0, 0.2))
    log_c = width / geometry.kappa(gamma) / (of_edges + of_weights * ratio)
    lam = max(1 / r.mean() - 2, 0.5) * math.exp(rng.normal(0, 0.2))

    log_candidates = log_binomial(design.n_nodes, design.sizes)
    filled = geometry.counts * np.exp(-np.logaddexp(0, log_candidates))
    log_rates = np.log(geometry.counts + 0.5) + np.log1p(-np.log1p(-filled) / 2)
    log_rates += geometry.complete
    levels = levels_for(geometry, r, design.prior.log_c_minimum + log_c, gamma, log_rates)
    rate, gamma_logit = math.log(lam / (width + RATE_OFFSET)), design.prior.gamma.to_logit(drawn)
    log_noise = rng.normal(-0.7, 0.2)
    return Coordinates(upper, lower, rate, gamma_logit, math.log(ratio), log_noise, levels, u)


def starting_gamma(prior: ScalarPrior, rng: np.random.Generator) -> float:
    """A value about 1, or one from the middle of a prior that has little room there."""
    scatter = rng.uniform(-0.7, 0.7)
    if prior.quantile(0.01) < math.exp(scatter) < prior.quantile(0.99):
        return math.exp(scatter)
    return max(prior.quantile(0.5 + scatter / 2), 1e-6 * prior.upper)


def levels_for(
    geometry: Geometry, r: FloatArray, log_c: float, gamma: float, log_rates: FloatArray
) -> FloatArray:
    """Each size's coordinate, from its log E[k]."""
    if not geometry.dense.any():
        return log_rates
    sizes = geometry.design.sizes
    middling = (geometry.share @ r) * (1 + gamma * (sizes - 1))
    return log_rates - geometry.dense * GammaLaw(r, sizes, log_c, gamma, middling).log_rates()


def _with_weights(
    blocks: tuple[IntArray, ...],
    log_weights: FloatArray,
    degrees: IntArray,
    telling: FloatArray,
    guess: FloatArray,
    least_sd: float,
) -> tuple[tuple[float, float], FloatArray]:
    """The `mix`, and a guess at u from degrees and weights together.

    mix = (cos θ · √openness, sin θ / sd), where tan θ is the ratio of the signals in the weights
    and in the edges' presence. Each edge of a node then adds about 1 to the precision of its u.
    """
    sums, total = np.zeros(len(degrees)), degrees.sum()
    ends = np.cumsum([len(block) for block in blocks])[:-1]
    for block, values in zip(blocks, np.split(log_weights, ends), strict=True):
        centred = values - values.sum() / max(len(values), 1)
        sums += np.bincount(block.ravel(), np.repeat(centred, block.shape[1]), len(sums))
    heavy, guess = sums / (degrees + 1), guess - degrees @ guess / total
    noise, openness = np.count_nonzero(degrees) / total, telling.sum() / total
    spread = math.sqrt(degrees @ guess**2 / total)
    of_edges = math.sqrt(openness * max(spread**2 - noise, 0.01))
    # Weights count for what they share with the degrees, or by themselves where all edges exist.
    shared = max(float(degrees @ (guess * heavy) / total / max(spread, 0.1)), 0)
    alone = math.sqrt(max(float(degrees @ heavy**2 / total - noise), 0.01))
    told = openness * shared + (1 - openness) * alone
    sd = max(math.sqrt(max(1 - total / len(log_weights) * told**2, 0)), least_sd + 0.2)
    angle = math.atan2(told / sd, of_edges)
    mix = math.cos(angle) * math.sqrt(openness), math.sin(angle) / sd
    return mix, mix[0] * guess + mix[1] * heavy

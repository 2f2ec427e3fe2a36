"""Where chains start: scattered around a point that expects about as many edges as were seen.

Stan's own starts put c near 2, where a sparse hypergraph expects 1e80 edges and warm-up stalls.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit, logsumexp

from cigam_bayes.aliases import FloatArray
from cigam_bayes.errors import InputError, call, setting
from cigam_bayes.models.common.counting import log1m_exp
from cigam_bayes.models.common.rank_law import RATE_OFFSET
from cigam_bayes.models.common.specification import Design
from cigam_bayes.models.paper.optimisation.known_ranks import Optimum
from cigam_bayes.models.paper.stan_data import LARGEST_LOG
from cigam_bayes.network.hypergraph import Hypergraph

_SCATTER = 2.0  # standard errors
_OFF_THE_BOUND = 1e-6


@dataclass(frozen=True, eq=False)
class FromDegrees:
    """Latent ranks start near log(1 + degree)."""

    design: Design
    log_trials: FloatArray  # (group, position)
    log_degree: FloatArray
    n_edges: int

    @classmethod
    def of(cls, graph: Hypergraph, design: Design, log_trials: FloatArray) -> FromDegrees:
        start = cls(design, log_trials, np.log1p(graph.degrees.to_numpy()), graph.n_edges)
        _check_representable(start.log_c(start.ranks()))
        return start

    def __call__(self, rng: np.random.Generator) -> dict[str, Any]:
        r = expit(logit(self.ranks()) + rng.normal(0, 0.5, len(self.log_degree)))
        return {"lam": _lam(r, rng), "c0": _c0(np.array([self.log_c(r)]), self.design), "r": r}

    def ranks(self) -> FloatArray:
        return 0.05 + 0.9 * (self.log_degree - self.log_degree.min()) / self._spread()

    def log_c(self, r: FloatArray) -> float:
        """The log c that matches the edge count, or with learned ζ the spread of the degrees."""
        zeta = self.design.zeta
        if zeta is None:
            return self._spread()
        exponent = np.sort(r)[::-1] - zeta[: len(self.log_trials), None]

        def log_surplus(log_c: float) -> float:
            return logsumexp(self.log_trials + log_c * exponent) - np.log(self.n_edges)

        if log_surplus(0.01) <= 0:
            return 0.01
        return brentq(log_surplus, 0.01, 1 + log_surplus(0) / -exponent.max())

    def _spread(self) -> float:
        return max(float(np.ptp(self.log_degree)), 0.5)


@dataclass(frozen=True, eq=False)
class BetweenBounds:
    """The same start with ζ learned, in the coordinates of latent_learned_zeta.stan."""

    plain: FromDegrees

    def __call__(self, rng: np.random.Generator) -> dict[str, Any]:
        start, width = self.plain(rng), self.plain.log_c(self.plain.ranks())
        width *= np.exp(rng.normal(0, 0.25))
        lower = -float(self.bound_data()["share"] @ start["r"]) * width
        return {
            "upper_bound": lower + width,
            "lower_bound": lower,
            "log_lam_ratio": float(np.log(start["lam"] / (width + RATE_OFFSET))),
            "depth_z": rng.normal(0, 1, len(self.plain.log_trials)),
            "u": lower + start["r"] * width,
        }

    def bound_data(self) -> dict[str, Any]:
        """What stan/data/bounds.stan declares."""
        degrees = np.exp(self.plain.log_degree)
        softness = np.full(len(degrees), 0.5)
        return {"softness": softness, "share": degrees / degrees.sum(), "pin": float(degrees.sum())}


@dataclass(frozen=True, eq=False)
class FromMode:
    """Known ranks, or ranks from features, start a few standard errors from the posterior mode."""

    design: Design
    mode: Optimum
    r: FloatArray | None = None

    def __post_init__(self) -> None:
        _check_representable(self.mode.log_c[-1])

    def __call__(self, rng: np.random.Generator) -> dict[str, Any]:
        mode, n_layers = self.mode, self.design.n_layers
        n_learned = len(self.design.sizes) * self.design.learns_zeta
        covariance = mode.covariance
        shift = _SCATTER * rng.multivariate_normal(
            np.zeros(len(covariance)), covariance, method="eigh", check_valid="ignore"
        )
        # Where the data say little, a standard error is no guide to how far one may go.
        shift /= max(1, np.abs(shift[:n_layers] / (1 + mode.log_c)).max())
        start = {"c0": _c0(mode.log_c + shift[:n_layers], self.design)}
        if mode.weights is not None and mode.intercept is not None:
            moved = np.append(mode.weights, mode.intercept) + shift[n_layers + n_learned :]
            depth_z = rng.normal(0, 1, n_learned)
            return start | {"depth_z": depth_z, "weights": moved[:-1], "intercept": moved[-1]}
        assert self.r is not None
        depth_z = rng.normal(0, self._spread(), n_learned)
        return start | {"depth_z": depth_z, "lam": _lam(self.r, rng)}

    def depth_coordinates(self) -> dict[str, FloatArray]:
        """How the known-rank program makes its free depths, log(e^depth − 1), from depth_z.

        On a large network each depth is tied to c a hundred times as closely as c is known. Taking
        that line out spares warm-up its longest trajectories, which would be most of the run.
        """
        n_layers, covariance = self.design.n_layers, self.mode.covariance
        across = covariance[:n_layers, n_layers:]  # (layer, size)
        slope = np.linalg.lstsq(covariance[:n_layers, :n_layers], across, rcond=None)[0]
        variance = np.diag(covariance)[n_layers:]
        depth = self.mode.depth[: len(variance)]
        slope *= 9 * variance < depth**2  # near the bound p < 1, the line would mislead
        sd = np.sqrt(np.maximum(variance - (slope * across).sum(axis=0), 1e-12))
        sd = np.minimum(sd, self.design.depth_prior_mean[: len(sd)])
        depth = np.maximum(depth, sd)
        stretch = -1 / np.expm1(-depth)
        return {
            "depth_centre": depth + log1m_exp(-depth) - self.mode.log_c @ slope * stretch,
            "depth_slope": slope * stretch,
            "depth_scale": sd * stretch / self._spread(),
        }

    def _spread(self) -> float:
        """The spread given to depth_z: that of the best-known log c."""
        return float(
            np.clip(np.diag(self.mode.covariance)[: self.design.n_layers], 1e-8, 1).min() ** 0.5
        )


def _c0(log_c: FloatArray, design: Design) -> FloatArray:
    """Stan's c0 for these log c, reflected into order above the prior's minimum."""
    least = design.prior.log_c_minimum
    steps = np.abs(np.diff(log_c, prepend=least)) + _OFF_THE_BOUND
    return design.prior.c_minimum * np.expm1(np.minimum(np.cumsum(steps), LARGEST_LOG + 50))


def _lam(r: FloatArray, rng: np.random.Generator) -> float:
    # 1 / mean − 2 is zero at a mean rank of ½, and tends to the exponential's own rate.
    return max(1 / max(float(r.mean()), 1e-6) - 2, 0.5) * float(np.exp(rng.normal(0, 0.3)))


def _check_representable(log_c: float) -> None:
    if log_c > LARGEST_LOG:
        raise InputError(
            f"With this zeta, these edge sizes need a c of about e^{log_c:,.0f}, which is past "
            f"what Stan can hold. Use {setting(zeta='learn')}, or the order sampler for latent "
            f"ranks, or {call('optimize')} for given ones."
        )

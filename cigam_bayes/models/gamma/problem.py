"""A posterior of the model with γ, as both samplers take it: where to start, and what to report."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit

from cigam_bayes.aliases import FloatArray
from cigam_bayes.errors import InputError, option
from cigam_bayes.inference.draws import chain_of
from cigam_bayes.models.common.lam_given_ranks import draw_lam_given_ranks
from cigam_bayes.models.common.priors import LEVEL_SD
from cigam_bayes.models.common.specification import Design
from cigam_bayes.models.gamma.communities import competing_shifts
from cigam_bayes.models.gamma.geometry import (
    SHARPNESS,
    Coordinates,
    Geometry,
    geometry_of,
    latent_start,
    levels_for,
)
from cigam_bayes.models.gamma.law import GammaLaw
from cigam_bayes.models.gamma.optimum import GammaOptimum, optimise_gamma
from cigam_bayes.network.hypergraph import Hypergraph

# A chain that is meant for one community's mode starts well inside it, and high in γ's prior.
_OVERSHOOT, _GAMMA_QUANTILE = 2.0, 0.85


@dataclass(frozen=True, eq=False)
class GammaProblem:
    """Known ranks `r` and ranks from `features` start near their `mode`."""

    geometry: Geometry
    r: FloatArray | None = None
    features: FloatArray | None = None
    mode: GammaOptimum | None = None
    shifts: tuple[FloatArray, ...] = ()  # of latent u, which the chains take in turn

    def start(self, rng: np.random.Generator) -> Coordinates:
        """A chain's first point. The features' coefficients and intercept stand in for u."""
        if self.shifts:
            guess = self.geometry.guess + _OVERSHOOT * self.shifts[chain_of(rng) % len(self.shifts)]
            high_gamma = self.geometry.design.prior.gamma.quantile(_GAMMA_QUANTILE)
            return latent_start(replace(self.geometry, guess=guess), rng, high_gamma)
        if self.mode is None:
            return latent_start(self.geometry, rng)
        geometry, mode, design = self.geometry, self.mode, self.geometry.design
        coefficients, r = mode.coefficients, mode.r
        if self.features is not None:
            coefficients = coefficients + rng.normal(0, self._spread(), len(coefficients))
            r = expit(self.features @ coefficients[:-1] + coefficients[-1])
        scatter = np.exp(rng.normal(0, self._spread(), 4))
        excess = max(mode.log_c - design.prior.log_c_minimum, 0.02) * scatter[0]
        prior = design.prior.gamma
        margin = min(0.01, (prior.upper - prior.lower) / 10)
        drawn = float(np.clip(mode.gamma * scatter[1], prior.lower + margin, prior.upper - margin))
        gamma = drawn if design.learns_gamma else mode.gamma
        slope, noise = max(mode.slope, 0.01) * scatter[2], 1.0
        if geometry.scale is not None:
            noise = max(mode.sd - geometry.scale.least_sd, 0.01) * scatter[3]
        span = geometry.kappa(gamma) * np.dot(geometry.mix, (excess, slope))
        upper = span + math.log(-math.expm1(-SHARPNESS * span)) / SHARPNESS
        log_rates = GammaLaw(mode.r, design.sizes, mode.log_c, mode.gamma, mode.zeta).log_rates()
        levels = levels_for(geometry, r, design.prior.log_c_minimum + excess, gamma, log_rates)
        logs = prior.to_logit(drawn), math.log(slope / excess), math.log(noise)
        return Coordinates(upper, 0.0, 0.0, *logs, levels, coefficients)

    def scales(self) -> Coordinates:
        """A rough sd of each coordinate, erring low; zero for those that play no part."""
        geometry, design, small = self.geometry, self.geometry.design, self._spread()
        latent = self.mode is None
        by_nodes = latent / math.sqrt(design.n_nodes)
        u = geometry.softness / 1.5
        if self.mode is not None:
            u = np.full(len(self.mode.coefficients), small)
        scalars = 2 * small * design.learns_gamma, 2 * small * design.weighted
        levels = 1 / np.sqrt(geometry.counts * ~geometry.complete + 10)
        return Coordinates(small, by_nodes, by_nodes, *scalars, scalars[1] / 2, levels, u)

    def parameters(self, found: dict[str, FloatArray], rng: np.random.Generator) -> dict[str, Any]:
        """One chain's variables, with what was integrated out or left out drawn."""
        geometry, design, n_draws = self.geometry, self.geometry.design, len(found["log_c"])
        parts = {name: found[name].reshape(n_draws, -1) for name in ("log_c", "zeta")}
        if design.learns_gamma:
            parts["gamma"] = found["gamma"]
        if self.mode is None:
            parts["lam"] = found["lam"]
        else:
            parts["lam"] = draw_lam_given_ranks(
                found["mean_rank"], design.n_nodes, design.prior, rng
            )
        if self.features is not None:
            parts["weights"] = found["weights"].reshape(n_draws, -1)
            parts["intercept"] = found["intercept"]
        if (scale := geometry.scale) is not None:
            pooled = geometry.counts / found["noise"][:, None] ** 2
            precision = pooled + LEVEL_SD**-2
            residual = found["residual"].reshape(n_draws, -1)
            level = rng.normal(residual * pooled / precision, precision**-0.5)
            parts["weight_level"] = scale.centre + scale.spread * level
            parts["weight_slope"] = scale.spread * found["slope"]
            parts["weight_sd"] = scale.spread * found["noise"]
        return {name: values[None].copy() for name, values in parts.items()}

    def _spread(self) -> float:
        return 1 / math.sqrt(self.geometry.counts.sum() + 10)


def gamma_problem(
    graph: Hypergraph,
    design: Design,
    r: FloatArray | None = None,
    features: FloatArray | None = None,
) -> GammaProblem:
    """The posterior of known ranks `r`, of ranks from `features`, or of latent ranks."""
    if not design.learns_zeta:
        raise InputError(
            "With gamma, sampling learns zeta: a fixed one would tie the network's density to c "
            f"and gamma. Leave out {option('zeta')}; it serves simulate, log_likelihood and "
            "optimize."
        )
    geometry = geometry_of(graph, design)
    if r is None and features is None:
        return GammaProblem(geometry, shifts=competing_shifts(geometry))
    return GammaProblem(geometry, r, features, optimise_gamma(geometry, True, r, features))

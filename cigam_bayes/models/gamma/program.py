"""The Stan programs of the model with γ: their data, and their starts."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from cigam_bayes.inference.engines.interface import program_path
from cigam_bayes.inference.nuts import Outputs
from cigam_bayes.models.common import priors
from cigam_bayes.models.common.lam_given_ranks import draw_lam_given_ranks
from cigam_bayes.models.common.specification import Design
from cigam_bayes.models.common.stan_data import prior_data
from cigam_bayes.models.gamma.geometry import Geometry
from cigam_bayes.models.gamma.problem import GammaProblem
from cigam_bayes.models.one_rank import OneRankProgram
from cigam_bayes.network.cleaning import offsets_of


@dataclass(frozen=True, eq=False, kw_only=True)
class GammaProgram(OneRankProgram):
    design: Design

    def parameters(self, outputs: Outputs, rng: np.random.Generator) -> Outputs:
        values, design = super().parameters(outputs, rng), self.design
        if "mean_rank" in values:
            values["lam"] = draw_lam_given_ranks(
                values.pop("mean_rank"), design.n_nodes, design.prior, rng
            )
        return values | {"log_c": values["log_c"].reshape(-1, 1)}


def gamma_program(problem: GammaProblem) -> GammaProgram:
    """The program for the problem's kind of rank."""
    geometry, design = problem.geometry, problem.geometry.design
    data, metric = _model_data(geometry) | _coordinate_data(geometry), "dense_e"
    if problem.features is not None:
        name, outputs = "gamma_features", ["mean_rank", "weights", "intercept"]
        data |= {"n_features": problem.features.shape[1], "features": problem.features}
        data["coefficient_sd"] = design.prior.coefficient_sd
    elif problem.r is not None:
        name, outputs, data["r"] = "gamma_known", ["lam"], problem.r
    else:
        name, outputs, metric = "gamma_latent", ["lam", "r"], "diag_e"
    if design.learns_gamma:
        outputs.append("gamma")
    if design.weighted:
        outputs += ["weight_slope", "weight_sd", "weight_level"]
    return GammaProgram(
        path=program_path(name),
        data=data,
        start=partial(_inits, problem),
        outputs=("log_c", "zeta", *outputs),
        n_ranks=design.n_nodes,
        metric=metric,
        design=design,
    )


def _model_data(geometry: Geometry) -> dict[str, Any]:
    """What stan/data/gamma.stan declares."""
    design, prior, scale = geometry.design, geometry.design.prior, geometry.scale
    counts, filled = geometry.counts, np.flatnonzero(geometry.counts)
    return {
        "n": design.n_nodes,
        "n_sizes": len(design.sizes),
        "sizes": design.sizes,
        "open": 1.0 - geometry.complete,
        "n_edges": int(counts.sum()),
        "size_of": np.repeat(filled, counts[filled]) + 1,
        "n_blocks": len(filled),
        "size_index": filled + 1,
        "edge_start": offsets_of(counts[filled]) + 1,
        "member_start": offsets_of((counts * design.sizes)[filled]) + 1,
        "members": np.concatenate([block.T.ravel() for block in geometry.blocks]) + 1,
        "weighted": int(design.weighted),
        "log_weights": geometry.log_weights,
        "weight_centre": scale.centre if scale else 0.0,
        "weight_spread": scale.spread if scale else 1.0,
        **prior_data(prior),
        "learns_gamma": int(design.learns_gamma),
        "fixed_gamma": 0.0 if design.learns_gamma else design.gamma,
        "least_gamma": prior.gamma.lower,
        "most_gamma": prior.gamma.upper,
        "gamma_prior": prior.gamma.stan_terms(),
        "log_rate_sd": priors.LOG_TOTAL_SD,
        "least_noise": scale.least_sd if scale else 0.0,
        "level_sd": priors.LEVEL_SD,
        "slope_prior": prior.weight_slope.stan_terms(),
        "sd_prior": prior.weight_sd.stan_terms(),
    }


def _coordinate_data(geometry: Geometry) -> dict[str, Any]:
    """What stan/data/gamma_coordinates.stan declares."""
    return {
        "mean_size": geometry.mean_size,
        "mix": np.array(geometry.mix),
        "dense": geometry.dense.astype(float),
        "softness": geometry.softness,
        "share": geometry.share,
        "pin": float(geometry.information.sum()),
    }


def _inits(problem: GammaProblem, rng: np.random.Generator) -> dict[str, Any]:
    start, design = problem.start(rng), problem.geometry.design
    inits = {
        "upper_bound": float(start.upper),
        "gamma_logit": np.full(int(design.learns_gamma), start.gamma_logit),
        "log_ratio": np.full(int(design.weighted), start.log_ratio),
        "log_noise": np.full(int(design.weighted), start.log_noise),
        "size_level": start.levels,
    }
    if problem.features is not None:
        return inits | {"weights": start.u[:-1], "intercept": float(start.u[-1])}
    if problem.r is not None:
        lam = draw_lam_given_ranks(problem.r.mean(keepdims=True), design.n_nodes, design.prior, rng)
        return inits | {"lam": float(lam[0])}
    return inits | {"lower_bound": float(start.lower), "log_lam_ratio": start.rate, "u": start.u}

"""Exact draws from a design's priors."""

from dataclasses import dataclass

import numpy as np

from cigam_bayes.aliases import FloatArray
from cigam_bayes.errors import InputError
from cigam_bayes.model.blocks import Ladder, ladder_for
from cigam_bayes.model.priors import PriorTerms
from cigam_bayes.model.rank_law import rank_below
from cigam_bayes.model.specification import Design


@dataclass(frozen=True, eq=False)
class Parameters:
    """One value of every parameter."""

    lam: float
    log_c: FloatArray  # (layer,) rising
    zeta: FloatArray  # (size,) the design's own where it is fixed
    r: FloatArray  # (node,)

    def ladder(self, design: Design) -> Ladder:
        """The nodes in order, ready for simulation."""
        return ladder_for(design, self.r, self.log_c, self.zeta)


def draw_parameters(design: Design, rng: np.random.Generator) -> Parameters:
    """λ, c, a learned ζ and the ranks, from their joint prior."""
    lam = draw_lam(design.prior, rng)
    log_c, zeta = draw_edge_parameters(design, rng)
    return Parameters(lam, log_c, zeta, rank_below(rng.random(design.n_nodes), lam))


def draw_lam(prior: PriorTerms, rng: np.random.Generator) -> float:
    """λ from its Gamma prior."""
    if prior.lam_rate == 0:
        raise _improper("lam", "cb.Gamma(shape, rate)")
    return float(rng.gamma(prior.lam_power + 1, 1 / prior.lam_rate))


def draw_edge_parameters(design: Design, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
    """log c for each layer and ζ for each size, which do not depend on λ or the ranks."""
    prior = design.prior
    # One density on every layer, restricted to rising values, is the law of a sorted sample.
    unit = np.sort(rng.standard_exponential(design.n_layers))
    if prior.c_power > 0:
        log_c = prior.log_c_minimum + unit / (prior.c_power - 1)
    elif prior.c_rate > 0:
        log_c = np.log1p(unit / prior.c_rate)
    else:
        raise _improper("c", "cb.Pareto(minimum, shape) or cb.Exponential(rate)")
    if design.zeta is not None:
        return log_c, design.zeta
    return log_c, 1 + rng.exponential(design.depth_prior_mean) / log_c[-1]


def _improper(name: str, choices: str) -> InputError:
    return InputError(
        f"The prior on {name} is flat, so nothing can be drawn from it. "
        f"Use cb.Priors({name}=...) with {choices}."
    )

"""λ given the ranks: its best value, and draws of it.

The rank term shares no parameter with the edge term, so optimisers and programs may leave it out.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from cigam_bayes.aliases import FloatArray
from cigam_bayes.models.common.counting import log1m_exp
from cigam_bayes.models.common.priors import PriorTerms

# Below this λ the closed forms cancel, and their series are exact to about twelve digits.
_SMALL = 0.02
_GRID_POINTS = 1024
_NEGLIGIBLE = 25.0  # nats below the peak


@dataclass(frozen=True)
class Rate:
    """λ, which is 0 or inf on the boundary, and its standard error, which is then NaN."""

    lam: float
    error: float = math.nan


def optimise_rate(r: FloatArray, prior: PriorTerms | None) -> Rate:
    """The maximum of the rank term, or the posterior mode under a prior.

    A Gamma shape below 1 makes the density infinite at 0; the mode above 0 is returned if any.
    """
    n = len(r)
    power, rate = (0.0, 0.0) if prior is None else (prior.lam_power, prior.lam_rate)
    total = float(r.sum()) + rate
    if total == 0:
        return Rate(math.inf)

    def surplus(lam: float) -> float:
        return n * _mean(lam) - total

    # The score is power / λ + surplus(λ), and λ times it is concave: its peak, then its last root.
    highest = 2 * (n + abs(power)) / total
    peak = 0.0
    if surplus(0) > 0:
        peak = brentq(lambda lam: surplus(lam) - n * lam * _variance(lam), 0, highest, xtol=1e-300)
    if power + peak * surplus(peak) <= 0:
        return Rate(0.0)
    lam = brentq(lambda lam: power + lam * surplus(lam), peak, highest, xtol=1e-300, maxiter=500)
    return Rate(lam, lam / math.sqrt(n * lam * _variance(lam) * lam + power))


def _mean(lam: float) -> float:
    if lam < _SMALL:
        return 1 / 2 - lam / 12 + lam**3 / 720
    return 1 / lam + math.exp(-lam) / math.expm1(-lam)


def _variance(lam: float) -> float:
    if lam < _SMALL:
        return 1 / 12 - lam**2 / 240 + lam**4 / 6048
    return lam**-2 - math.exp(-lam) / math.expm1(-lam) ** 2


def rate_boundaries(lam: float, r: FloatArray) -> Iterator[str]:
    """A statement if λ is on a boundary."""
    if lam == 0:
        cause = "½ or more" if r.mean() >= 0.5 else "too near ½ for this prior"
        yield (
            f"λ is on the boundary λ → 0, which means uniform ranks: the mean rank, "
            f"{r.mean():.3g}, is {cause}. This does not affect c or ζ."
        )
    elif lam == math.inf:
        yield "λ is on the boundary λ → ∞, because every rank is 0."


def draw_lam_given_ranks(
    mean_rank: FloatArray, n_nodes: int, prior: PriorTerms, rng: np.random.Generator
) -> FloatArray:
    """One λ for each mean rank, by inverting its distribution function on a grid in log λ."""
    return np.array([_quantile(mean, n_nodes, prior, rng.random()) for mean in mean_rank])


def _quantile(mean_rank: float, n_nodes: int, prior: PriorTerms, probability: float) -> float:
    low, high = -200.0, 40.0
    # The density has one peak, so each pass can narrow the grid to where the mass is.
    for _ in range(3):
        grid = np.linspace(low, high, _GRID_POINTS)
        lam = np.exp(grid)
        log_density = (prior.lam_power + 1) * grid - prior.lam_rate * lam
        log_density += n_nodes * (grid - log1m_exp(-lam) - lam * mean_rank)
        log_density -= log_density.max()
        inside = np.flatnonzero(log_density > -_NEGLIGIBLE)
        low, high = grid[np.clip([inside[0] - 1, inside[-1] + 1], 0, _GRID_POINTS - 1)]
    density = np.exp(log_density)
    cumulative = np.concatenate([[0], np.cumsum(density[1:] + density[:-1])])
    return float(np.exp(np.interp(probability * cumulative[-1], cumulative, grid)))

"""R-hat and effective sample sizes for many quantities at once.

These are the estimators of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), and the tests
hold them to ArviZ's values. ArviZ takes one quantity at a time, too slow for 100,000 ranks.
Inside this module, draws have the shape (quantity, chain, draw).
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.special import ndtri

from cigam_bayes.aliases import FloatArray
from cigam_bayes.results.summaries.chunks import by_quantity
from cigam_bayes.results.summaries.ties import SortedRows, sort_with_ties

FEWEST_DRAWS = 4


@dataclass(frozen=True, eq=False)
class Convergence:
    """One value for each quantity; NaN where the draws are too few, constant or not finite."""

    r_hat: FloatArray
    ess_bulk: FloatArray
    ess_tail: FloatArray

    @property
    def ess(self) -> FloatArray:
        return np.minimum(self.ess_bulk, self.ess_tail)


def convergence(draws: FloatArray) -> Convergence:
    """Rank-normalised split R-hat, and bulk and tail ESS, of (chain, draw, quantity) draws.

    A single chain gets the R-hat of its two halves.
    """
    if draws.shape[1] < FEWEST_DRAWS or draws.shape[2] == 0:
        return Convergence(*np.full((3, draws.shape[2]), np.nan))
    scores = _score_table(draws.shape[0] * (draws.shape[1] // 2 * 2)).astype(draws.dtype)

    def measure(values: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore", invalid="ignore"):
            usable = np.isfinite(values).all(axis=(1, 2)) & (np.ptp(values, axis=(1, 2)) > 0)
            return np.where(usable, _measure(values, scores), np.nan)

    return Convergence(*by_quantity(measure, draws))


def ess_of_mean(draws: FloatArray) -> FloatArray:
    """The effective sample size behind the mean of each of (chain, draw, quantity) draws."""
    if draws.shape[1] < FEWEST_DRAWS:
        return np.full(draws.shape[2], np.nan)

    def measure(values: FloatArray) -> FloatArray:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return _ess(_split(values))

    return by_quantity(measure, draws)


def energy_fraction(energy: FloatArray) -> FloatArray:
    """E-BFMI of each chain, from (chain, draw) energies."""
    if energy.shape[1] < FEWEST_DRAWS:
        return np.full(len(energy), np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.square(np.diff(energy)).mean(axis=1) / energy.var(axis=1, ddof=1)


def sorted_quantile(rising: np.ndarray, prob: float) -> FloatArray:
    """A linearly interpolated quantile along the last axis, which is already sorted."""
    below, fraction = divmod(prob * (rising.shape[-1] - 1), 1)
    lower = rising[..., int(below)]
    return lower + fraction * (rising[..., int(below) + 1] - lower) if fraction else lower


def _measure(values: FloatArray, scores: FloatArray) -> FloatArray:
    halves = _split(values)
    ties = sort_with_ties(halves.reshape(len(halves), -1))
    rising = ties.rising.astype(np.float64)
    bulk = ties.unsort(_scores(ties, scores)).reshape(halves.shape)
    distances = sort_with_ties(np.abs(rising - _median(rising)[:, None]), in_runs=True)
    folded = ties.unsort(distances.unsort(_scores(distances, scores))).reshape(halves.shape)
    if halves.size < values.size:  # the quantiles also count each chain's middle draw
        rising = np.sort(np.hstack([rising, values[:, :, values.shape[2] // 2]]), kind="stable")
    below = (halves <= sorted_quantile(rising, p)[:, None, None] for p in (0.05, 0.95))
    tails = [_ess(indicator.astype(values.dtype)) for indicator in below]
    return np.array([np.fmax(_r_hat(bulk), _r_hat(folded)), _ess(bulk), np.minimum(*tails)], float)


def _median(rising: FloatArray) -> FloatArray:
    # Halving the sum rounds as NumPy's median does, which decides whether the middle pair ties.
    middle = rising.shape[1] // 2
    return (rising[:, middle - 1] + rising[:, middle]) / 2


def _split(values: FloatArray) -> FloatArray:
    half = values.shape[2] // 2
    if values.shape[2] % 2:
        values = np.delete(values, half, axis=2)
    return values.reshape(len(values), -1, half)


def _score_table(total: int) -> FloatArray:
    """The normal score of a value whose ties span places i to j, at index i + j."""
    return ndtri((np.arange(2 * total - 1) / 2 + 1 - 3 / 8) / (total + 1 / 4))


def _scores(ties: SortedRows, table: FloatArray) -> FloatArray:
    return table[ties.first + ties.last]


def _r_hat(values: FloatArray) -> FloatArray:
    n_draws = values.shape[2]
    means = values.mean(axis=2)
    centred = values - means[:, :, None]
    within = np.einsum("qcd,qcd->q", centred, centred) / (values.shape[1] * (n_draws - 1))
    return np.sqrt(means.var(axis=1, ddof=1) / within + (n_draws - 1) / n_draws)


def _ess(values: FloatArray) -> FloatArray:
    _, n_chains, n_draws = values.shape
    total = n_chains * n_draws
    means = values.mean(axis=2)
    length = fft.next_fast_len(2 * n_draws, real=True)
    spectrum = fft.rfft(values - means[:, :, None], length).view(values.dtype)
    squares = np.einsum("qcf,qcf->qf", spectrum, spectrum)
    covariance = fft.irfft(squares[:, ::2] + squares[:, 1::2], length)[:, :n_draws] / total
    within = covariance[:, :1] * n_draws / (n_draws - 1)
    variance = covariance[:, :1] + means.var(axis=1, ddof=1, keepdims=True)
    correlation = 1 - (within - covariance) / variance
    correlation[:, 0] = 1
    time = np.maximum(_autocorrelation_time(correlation), 1 / np.log10(total))
    return np.where(variance[:, 0] == 0, total, total / time)


def _autocorrelation_time(correlation: FloatArray) -> FloatArray:
    """Geyer's estimate: sum pairs of lags while they are positive, never letting them rise."""
    n_pairs = max((correlation.shape[1] - 1) // 2, 1)
    even = correlation[:, : 2 * n_pairs : 2]
    pairs = even + correlation[:, 1 : 2 * n_pairs : 2]
    summed = np.logical_and.accumulate(pairs > 0, axis=1)
    summed[:, -1] = False
    total = np.minimum.accumulate(pairs, axis=1).sum(axis=1, where=summed)
    stop = np.arange(len(pairs)), summed.sum(axis=1)
    return 2 * total - 1 + np.where((even[stop] > 0) | (pairs[stop] >= 0), even[stop], 0)

"""R-hat and effective sample sizes for many quantities at once.

These are the estimators of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), and the tests
hold them to ArviZ's values. ArviZ takes one quantity at a time, too slow for 100,000 ranks.
Inside this module, draws have the shape (quantity, chain, draw).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.special import ndtri

from cigam_bayes.arrays import FloatArray
from cigam_bayes.results.ties import sort_with_ties

FEWEST_DRAWS = 4
_CHUNK_VALUES = 2**17  # so that a chunk and its transforms stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Convergence:
    """One value for each quantity; NaN where the draws are too few, constant or not finite."""

    r_hat: FloatArray
    ess_bulk: FloatArray
    ess_tail: FloatArray

    @property
    def ess(self) -> FloatArray:
        return np.minimum(self.ess_bulk, self.ess_tail)


def quantity_chunks(draws: FloatArray) -> Iterator[tuple[slice, FloatArray]]:
    """Runs of the last axis of (chain, draw, quantity) draws, as (quantity, chain, draw) copies."""
    step = max(_CHUNK_VALUES // (draws.shape[0] * draws.shape[1]), 1)
    for start in range(0, draws.shape[2], step):
        chunk = slice(start, start + step)
        yield chunk, draws[:, :, chunk].transpose(2, 0, 1).astype(np.float64, order="C")


def convergence(draws: FloatArray) -> Convergence:
    """Rank-normalised split R-hat, and bulk and tail ESS, of (chain, draw, quantity) draws.

    A single chain gets the R-hat of its two halves.
    """
    result = np.full((3, draws.shape[2]), np.nan)
    if draws.shape[1] >= FEWEST_DRAWS:
        scores = _score_table(draws.shape[0] * (draws.shape[1] // 2 * 2))
        with np.errstate(divide="ignore", invalid="ignore"):
            for chunk, values in quantity_chunks(draws):
                usable = np.isfinite(values).all(axis=(1, 2)) & (np.ptp(values, axis=(1, 2)) > 0)
                result[:, chunk] = np.where(usable, _measure(values, scores), np.nan)
    return Convergence(*result)


def ess_of_mean(draws: FloatArray) -> FloatArray:
    """The effective sample size behind the mean of each of (chain, draw, quantity) draws."""
    result = np.full(draws.shape[2], np.nan)
    if draws.shape[1] >= FEWEST_DRAWS:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            for chunk, values in quantity_chunks(draws):
                result[chunk] = _ess(_split(values))
    return result


def energy_fraction(energy: FloatArray) -> FloatArray:
    """E-BFMI of each chain, from (chain, draw) energies."""
    if energy.shape[1] < FEWEST_DRAWS:
        return np.full(len(energy), np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.square(np.diff(energy)).mean(axis=1) / energy.var(axis=1, ddof=1)


def sorted_quantile(rising: FloatArray, prob: float) -> FloatArray:
    """A linearly interpolated quantile along the last axis, which is already sorted."""
    below, fraction = divmod(prob * (rising.shape[-1] - 1), 1)
    lower = rising[..., int(below)]
    return lower + fraction * (rising[..., int(below) + 1] - lower) if fraction else lower


def _measure(values: FloatArray, scores: FloatArray) -> FloatArray:
    halves = _split(values)
    bulk, rising = _normal_scores(halves, scores)
    folded, _ = _normal_scores(np.abs(halves - _median(rising)[:, None, None]), scores)
    if halves.size < values.size:  # the quantiles also count each chain's middle draw
        rising = np.sort(values.reshape(len(values), -1))
    tails = [_ess(halves <= sorted_quantile(rising, p)[:, None, None]) for p in (0.05, 0.95)]
    return np.array([np.fmax(_r_hat(bulk), _r_hat(folded)), _ess(bulk), np.minimum(*tails)])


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


def _normal_scores(values: FloatArray, table: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each quantity's draws replaced by their normal scores, and those draws sorted."""
    ties = sort_with_ties(values.reshape(len(values), -1))
    return ties.unsort(table[ties.first + ties.last]).reshape(values.shape), ties.rising


def _r_hat(values: FloatArray) -> FloatArray:
    n_draws = values.shape[2]
    means = values.mean(axis=2)
    centred = values - means[:, :, None]
    within = np.einsum("qcd,qcd->q", centred, centred) / (values.shape[1] * (n_draws - 1))
    return np.sqrt(means.var(axis=1, ddof=1) / within + (n_draws - 1) / n_draws)


def _ess(values: np.ndarray) -> FloatArray:
    _, n_chains, n_draws = values.shape
    total = n_chains * n_draws
    means = values.mean(axis=2)
    length = fft.next_fast_len(2 * n_draws, real=True)
    spectrum = fft.rfft(values - means[:, :, None], length).view(np.float64)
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

"""How slowly a chain moves, judged during warm-up."""

import numpy as np

from cigam_bayes.aliases import FloatArray


def autocorrelation_time(series: FloatArray) -> float:
    """1 + 2 Σ autocorrelations, up to the first lag at which they are no longer positive."""
    if len(series) < 2 or np.ptp(series) == 0:
        return 1.0
    power = np.abs(np.fft.rfft(series - series.mean(), 2 * len(series))) ** 2
    covariance = np.fft.irfft(power)[: len(series)]
    return float(2 * covariance[: np.argmax(covariance <= 0)].sum() / covariance[0] - 1)

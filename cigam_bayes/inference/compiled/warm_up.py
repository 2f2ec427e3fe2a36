"""What the warm-ups of the compiled samplers share."""

from collections.abc import Callable

import numpy as np

from cigam_bayes.aliases import FloatArray

_MOST_STEPS, _MOST_HALVINGS = 10, 20
_NEAR = 4.0  # the mean square of the gradient along the axes, which is about 1 in the posterior
_LEAST_RANGE = 1e-100  # of a series whose squares can be summed; its inverse is the greatest


def autocorrelation_time(series: FloatArray) -> float:
    """1 + 2 Σ autocorrelations, up to the first lag at which they are no longer positive."""
    spread = float(series.max()) - float(series.min()) if len(series) else 0.0
    if not _LEAST_RANGE < spread < 1 / _LEAST_RANGE:
        return 1.0
    power = np.abs(np.fft.rfft(series - series.mean(), 2 * len(series))) ** 2
    covariance = np.fft.irfft(power)[: len(series)]
    return float(2 * covariance[: np.argmax(covariance <= 0)].sum() / covariance[0] - 1)


def newton_steps(
    probe: Callable[[FloatArray, FloatArray], float], move: Callable[[], None], axes: FloatArray
) -> bool:
    """Bring a chain near the posterior by damped Newton steps, and say whether any was made.

    A large network's start lies hundreds of standard deviations out. A trajectory from there is
    rejected, and the step then shrinks until the chain stands still.

    `probe(shift, gradient)` gives the log density at a shift from the chain's point, and writes its
    gradient. `move()` takes the chain to the last point probed. The rows of `axes` whiten it.
    """
    gradient = np.zeros((1, axes.shape[1]))
    for step in range(_MOST_STEPS):
        here = probe(np.zeros_like(gradient), gradient)
        along_axes = gradient @ axes.T
        if np.mean(along_axes**2) < _NEAR:
            return step > 0
        shifts = (along_axes @ axes / 2**halvings for halvings in range(_MOST_HALVINGS))
        if not any(here < probe(shift, gradient) < np.inf for shift in shifts):
            return step > 0
        move()
    return True

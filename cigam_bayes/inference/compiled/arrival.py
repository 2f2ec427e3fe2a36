"""Bringing a chain near the posterior, early in warm-up.

A large network's start lies hundreds of standard deviations out. A trajectory from there gathers so
much speed that it is refused, and the step then shrinks until the chain stands still.
"""

from collections.abc import Callable

import numpy as np

from cigam_bayes.aliases import FloatArray

_MOST_STEPS, _MOST_HALVINGS = 10, 20
_NEAR = 4.0  # the mean square of the pulls along the axes, which is about 1 in the posterior


def climb(
    probe: Callable[[FloatArray, FloatArray], float], move: Callable[[], None], axes: FloatArray
) -> bool:
    """Newton steps, each halved until it gains. Whether any was made.

    `probe(shift, pulls)` gives the log density at a shift from the chain's point, and writes its
    gradient. `move()` takes the chain to the last point probed. The rows of `axes` whiten it.
    """
    pulls = np.zeros((1, axes.shape[1]))
    for step in range(_MOST_STEPS):
        here = probe(np.zeros_like(pulls), pulls)
        along_axes = pulls @ axes.T
        if np.mean(along_axes**2) < _NEAR:
            return step > 0
        shifts = (along_axes @ axes / 2**halvings for halvings in range(_MOST_HALVINGS))
        if not any(here < probe(shift, pulls) < np.inf for shift in shifts):
            return step > 0
        move()
    return True

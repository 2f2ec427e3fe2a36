"""Bringing a chain near the posterior, early in warm-up.

A large network's start lies hundreds of standard deviations out. A trajectory from there gathers so
much speed that its knots cross, and it is refused.
"""

import numpy as np

from cigam_bayes.inference.hmc.target import Target
from cigam_bayes.inference.hmc.transition import Walker
from cigam_bayes.inference.hmc.warps import Warp, fill_pulls

_MOST_STEPS, _MOST_HALVINGS = 10, 20
_NEAR = 4.0  # the mean square of the pulls along the axes, which is about 1 in the posterior


def climb(target: Target, walker: Walker, warp: Warp) -> bool:
    """Newton steps in the warp's coordinates, each halved until it gains. Whether any was made."""
    pulls = np.zeros((1, len(warp.axes)))
    for step in range(_MOST_STEPS):
        here = fill_pulls(target, walker, warp, np.zeros_like(pulls), pulls)
        along_axes = pulls @ warp.axes.T
        if np.mean(along_axes**2) < _NEAR:
            return step > 0
        shifts = (along_axes @ warp.axes / 2**halvings for halvings in range(_MOST_HALVINGS))
        if not any(fill_pulls(target, walker, warp, shift, pulls) > here for shift in shifts):
            return step > 0
        walker.point[:] = walker.moved
    return True

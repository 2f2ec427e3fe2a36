"""The global move: Hamiltonian Monte Carlo on the coordinates of `coordinates.py`."""

import math

import numpy as np

from cigam_bayes.arrays import FloatArray, IntArray
from cigam_bayes.inference.order.compilation import kernel
from cigam_bayes.inference.order.coordinates import Frame, decode, encode, gradient, log_jacobian
from cigam_bayes.inference.order.density import dot, log_density
from cigam_bayes.inference.order.state import Counts, Model, Values


@kernel
def copy_into(target: FloatArray, source: FloatArray) -> None:
    """target[:] = source, which compiles in a fraction of the time."""
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def trajectory(
    model: Model,
    values: Values,
    ends: IntArray,
    counts: Counts,
    frame: Frame,
    axes: FloatArray,
    step: float,
    n_steps: int,
    rng: np.random.Generator,
) -> tuple[float, float]:
    """One transition; gives its error in energy, and the log density of the state that it leaves.

    The rows of `axes` are directions, each one standard deviation long, that whiten the density.
    """
    r, log_c, zeta, lam = values
    moved = Values(np.empty(len(r)), np.empty(len(log_c)), np.empty(len(zeta)), np.empty(1))
    copy_into(moved.zeta, zeta)
    size = len(axes)
    point, slope, momentum = np.empty(size), np.empty(size), np.empty(size)
    for axis in range(size):
        momentum[axis] = rng.standard_normal()

    encode(model, values, ends, counts, frame, point)
    density = log_density(model, values, ends, counts)
    energy = dot(momentum, momentum, size) / 2 - density
    energy -= log_jacobian(model, values, frame.cuts, point)
    for leap in range(n_steps + 1):
        gradient(model, moved if leap else values, ends, counts, frame, point, slope)
        kick = step if 0 < leap < n_steps else step / 2
        for axis in range(size):
            momentum[axis] += kick * dot(axes[axis], slope, size)
        if leap < n_steps:
            for axis in range(size):
                for index in range(size):
                    point[index] += step * momentum[axis] * axes[axis, index]
            decode(model, moved, ends, counts, frame, point)

    new_density = log_density(model, moved, ends, counts)
    error = dot(momentum, momentum, size) / 2 - new_density - energy
    error -= log_jacobian(model, moved, frame.cuts, point)
    if not abs(error) < np.inf:
        return np.inf, density
    if rng.random() >= math.exp(-error):
        return error, density
    copy_into(r, moved.r)
    copy_into(log_c, moved.log_c)
    copy_into(zeta, moved.zeta)
    copy_into(lam, moved.lam)
    return error, new_density

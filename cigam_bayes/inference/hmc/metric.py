"""Learning the metric from a window of warm-up: its points, and the gradients at them.

With C the covariance of the points and G that of the gradients, Σ solves Σ G Σ = C. For a normal
law that is its covariance exactly, even from few draws, and at a kink it shortens the steps. It is
solved for each coordinate alone, and then in full over the few directions that the model names.
This is the low-rank metric that minimises the Fisher divergence, as in nutpie; see BlackJAX's
documentation of `low_rank_adaptation`, after Seyboldt, Carlson and Carpenter (2026).
"""

import numpy as np

from cigam_bayes.aliases import FloatArray
from cigam_bayes.inference.hmc.density import Density
from cigam_bayes.inference.hmc.transition import Metric

_DEGREE = 4  # of the polynomials in `smooth_directions`
_NEAR_ONE = 1.3  # an axis whose variance is within this factor of 1 is not worth its cost


def diagonal_metric(scale: FloatArray) -> Metric:
    return Metric(scale, np.zeros((0, len(scale))), np.zeros(0))


@np.errstate(all="ignore")
def learned_metric(
    density: Density, points: FloatArray, gradients: FloatArray, earlier: Metric
) -> Metric:
    """From (draw, coordinate) arrays. With few draws the scale stays nearer the `earlier` one.

    A chain that has run off, as one can in an improper posterior, has moments that overflow. It
    keeps the earlier metric, and is left for the diagnostics to report.
    """
    point_sd, gradient_sd = points.std(axis=0), gradients.std(axis=0)
    if not np.isfinite([point_sd, gradient_sd]).all():
        return earlier
    moves = (point_sd > 0) & (gradient_sd > 0) & (earlier.scale > 0)
    found = np.where(moves, np.sqrt(point_sd / gradient_sd) / earlier.scale, 1.0)
    scale = earlier.scale * found ** (len(points) / (len(points) + 3))
    correlated, directions = density.correlated, density.directions(points.mean(axis=0), scale)
    basis = np.vstack([np.zeros((len(correlated), len(scale))), directions])
    basis[np.arange(len(correlated)), correlated] = 1
    if len(points) < 20 or len(basis) == 0:
        return diagonal_metric(scale)

    unit = np.where(scale > 0, scale, 1)
    points = points @ (basis / unit).T.astype(points.dtype)
    gradients = gradients @ (basis * unit).T.astype(points.dtype)
    ridge = np.eye(len(basis)) * (len(basis) / len(points) / 4 if len(directions) else 0.01)
    of_points, of_gradients = (np.cov(each.T) + ridge for each in (points, gradients))
    if not np.isfinite([of_points, of_gradients]).all():
        return earlier
    root, inverse_root = matrix_power(of_gradients, 0.5), matrix_power(of_gradients, -0.5)
    covariance = inverse_root @ matrix_power(root @ of_points @ root, 0.5) @ inverse_root
    variances, axes = np.linalg.eigh(covariance)
    kept = np.abs(np.log(variances)) > np.log(_NEAR_ONE)
    return Metric(scale, np.ascontiguousarray(axes[:, kept].T @ basis), variances[kept])


def smooth_directions(u: FloatArray, scale: FloatArray) -> FloatArray:
    """Orthonormal rows, in units of `scale`, along which a vector of ranks `u` moves as a whole.

    They span the shifts by a polynomial in u, and the response of loose nodes to their prior.
    """
    t = 2 * (u - u.min()) / (np.ptp(u) + 1e-12) - 1
    powers = np.polynomial.legendre.legvander(t, _DEGREE).T
    shapes = np.vstack([powers / scale, powers[:2] * scale])
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-300
    _, strengths, rows = np.linalg.svd(shapes, full_matrices=False)
    return rows[strengths > 1e-2]


def matrix_power(matrix: FloatArray, exponent: float) -> FloatArray:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(values, 1e-12) ** exponent) @ vectors.T

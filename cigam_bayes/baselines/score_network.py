"""Logistic-CP's map from features to scores: Linear(d, d) → ReLU → Linear(d, 1)."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from cigam_bayes.aliases import FloatArray

# Scores, and the map from a gradient in them to the gradient in the parameters behind them.
Scored = tuple[FloatArray, Callable[[FloatArray], FloatArray]]

_STARTS = 3
_START_ITERATIONS = 150
_LARGEST_LOG_DEGREE = 30.0


def network_scores(weights: FloatArray, x: FloatArray) -> Scored:
    """Scores of the (node, feature) matrix x. The last of the (d + 1)² weights shifts them all."""
    d = x.shape[1]
    inner, bias, outer, shift = np.split(weights, [d * d, d * d + d, d * d + 2 * d])
    hidden = np.maximum(x @ inner.reshape(d, d) + bias, 0)

    def pull_back(gradient: FloatArray) -> FloatArray:
        at_hidden = (hidden > 0) * gradient[:, None]
        at_inner, at_bias = x.T @ at_hidden * outer, np.ones(len(x)) @ at_hidden * outer
        return np.concatenate([at_inner.ravel(), at_bias, gradient @ hidden, [gradient.sum()]])

    return hidden @ outer + shift, pull_back


def starting_weights(x: FloatArray, degrees: FloatArray, rng: np.random.Generator) -> FloatArray:
    """The best of a few Poisson regressions of the degrees.

    That is the model's own likelihood in the limit of small probabilities, and far cheaper.
    """
    d = x.shape[1]
    x, row_of, counts = np.unique(x, axis=0, return_inverse=True, return_counts=True)
    shares = np.bincount(row_of.ravel(), degrees) / degrees.sum()
    exposure = counts / counts.sum()

    def loss(weights: FloatArray) -> tuple[float, FloatArray]:
        z, pull_back = network_scores(weights, x)
        # Continued as a straight line, so that a wild trial step cannot overflow.
        capped = np.minimum(z, _LARGEST_LOG_DEGREE)
        rates = exposure * np.exp(capped)
        return float(rates @ (1 + z - capped) - shares @ z), pull_back(rates - shares)

    # The first start is linear over the data, so that no unit begins dead.
    starts = [np.concatenate([np.eye(d).ravel(), -x.min(axis=0), np.zeros(d + 1)])]
    for _ in range(_STARTS - 1):
        first_layer = rng.normal(size=d * d + d) / np.sqrt(d)
        starts.append(np.concatenate([first_layer, np.zeros(d + 1)]))
    options = {"maxiter": _START_ITERATIONS, "maxcor": 30}
    fits = (minimize(loss, w, jac=True, method="L-BFGS-B", options=options) for w in starts)
    return min(fits, key=lambda fit: fit.fun).x

"""The map from unconstrained ranks u to ranks r, and its Jacobian, compiled.

With bounds L and L + A, softness s, p = (u − L) / s and q = (u − L − A) / s,

    r = s · (softplus(p) − softplus(q)) / A,        dr/du = (σ(p) − σ(q)) / A.
"""

import math

from cigam_bayes.aliases import FloatArray
from cigam_bayes.inference.compiled.compilation import routine
from cigam_bayes.inference.compiled.elementary import exp, log_ratio, sum_of_logs

# Below this 1 − e^(−A / s) has lost its digits, and the density would seem to rise as A falls to 0.
_LEAST_WIDTH = 1e-11


@routine
def constrain(
    u: FloatArray,
    lower: float,
    width: float,
    softness: FloatArray,
    r: FloatArray,
    tails: FloatArray,
) -> None:
    """Fill the ranks, and `tails` with e^−|p|, e^−|q| and e^(−A / s)."""
    low, high, across = tails[0], tails[1], tails[2]
    for i in range(len(r)):
        low[i] = exp(-abs(u[i] - lower) / softness[i])
    for i in range(len(r)):
        high[i] = exp(-abs(u[i] - lower - width) / softness[i])
    for i in range(len(r)):
        height, a, b = u[i] - lower, low[i], high[i]
        inside = min(max(height, 0.0), width) + softness[i] * log_ratio(a, b)
        r[i] = min(max(inside / width, 0.0), 1.0)
    for i in range(len(r)):
        height, a, b = u[i] - lower, low[i], high[i]
        beyond = min(a, b) / max(a, b)
        across[i] = min(a * b if (height > 0) & (height < width) else beyond, 1 - 1e-12)


@routine
def log_jacobian(
    u: FloatArray,
    lower: float,
    width: float,
    softness: FloatArray,
    tails: FloatArray,
    factors: FloatArray,
) -> float:
    """Σ log dr/du, after `constrain`. `factors` is overwritten."""
    if width < _LEAST_WIDTH:
        return -math.inf
    n = len(u)
    for i in range(n):
        factors[i] = (1 - tails[2, i]) / ((1 + tails[0, i]) * (1 + tails[1, i]))
    total = sum_of_logs(factors, n) - n * math.log(width)
    for i in range(n):
        total -= (max(lower - u[i], 0.0) + max(u[i] - lower - width, 0.0)) / softness[i]
    return total


@routine
def transform_gradient(
    u: FloatArray,
    lower: float,
    width: float,
    softness: FloatArray,
    r: FloatArray,
    tails: FloatArray,
    lam: float,
    r_grad: FloatArray,
    u_grad: FloatArray,
) -> tuple[float, float]:
    """Write the gradient in u, with −λ Σ r and the Jacobian; give the derivatives in L and A."""
    low, high, across = tails[0], tails[1], tails[2]
    for i in range(len(r)):
        height, a, b = u[i] - lower, low[i], high[i]
        low[i] = (1.0 if height > 0 else a) / (1 + a)
        high[i] = (1.0 if height > width else b) / (1 + b)
    for i in range(len(r)):
        grad = (r_grad[i] - lam) / width
        u_grad[i] = grad * (low[i] - high[i]) + (1 - low[i] - high[i]) / softness[i]
    for i in range(len(r)):
        grad = (r_grad[i] - lam) / width
        across[i] = grad * (high[i] - r[i]) + (high[i] + across[i] / (1 - across[i])) / softness[i]
    of_lower = of_width = 0.0
    for i in range(len(r)):
        of_lower -= u_grad[i]
        of_width += across[i]
    return of_lower, of_width - len(r) / width


@routine
def unconstrain(r: FloatArray, width: float, softness: FloatArray, u: FloatArray) -> None:
    """The inverse of `constrain`, with the lower bound at zero."""
    for i in range(len(r)):
        s, rank = softness[i], min(max(r[i], 1e-15), 1 - 1e-15)
        gaps = math.expm1(-rank * width / s) / math.expm1((rank - 1) * width / s)
        u[i] = rank * width + s * math.log(gaps)

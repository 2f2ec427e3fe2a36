"""What the edges and their weights add to the log density, and to its derivatives.

A rate between two nodes is a product of their activities, so a pair needs no exponential. Unless
absent pairs are listed, all pairs have been counted as absent, and each edge gives its rate back.
"""

import math

from cigam_bayes.aliases import IntArray
from cigam_bayes.inference.compiled.compilation import routine
from cigam_bayes.inference.compiled.elementary import exp, over_expm1, p_over_mu, sum_of_logs
from cigam_bayes.inference.compiled.vectors import dot
from cigam_bayes.models.directed.hmc.target import (
    CHUNK,
    CORRELATION,
    LOG_C,
    NOISE,
    SLOPE,
    Buffers,
    Target,
)


@routine
def edge_terms(target: Target, at: Buffers, exact: bool) -> float:
    """Adds to `d_x` and `d_base`."""
    count = target.constants.n_one_way
    first, second = target.first[:count], target.others[:count]
    if len(target.light) and not exact:
        first, second = target.heavy[0], target.heavy[1]
        _light_pairs(target, at)
    total = _one_way_pairs(target, at, first, second, exact) + _larger_edges(target, at)
    if target.constants.directed:
        total += _mutual_pairs(target, at, exact)
    return total + _listed_absences(target, at)


@routine
def _top_rate(at: Buffers, rate: int) -> float:
    """μ for a pair, or ν, where all ranks are 1."""
    return exp(at.base[rate] + at.values[LOG_C] + at.values[LOG_C + 1])


@routine
def _light_pairs(target: Target, at: Buffers) -> None:
    """The gradient of about Σ μ / 2; see `light_pairs.py`."""
    n, size = target.role_starts[1], len(at.activity)
    of_s = dot(target.light, at.activity, n)
    of_t = dot(target.light[n:], at.activity[n:], size - n)
    half = _top_rate(at, 0) / 2
    for start, stop, factor in ((0, n, half * of_t), (n, size, half * of_s)):
        light, activity, d_x = target.light[start:], at.activity[start:], at.d_x[start:]
        for i in range(stop - start):
            d_x[i] += factor * light[i] * activity[i]
    at.d_base[0] += half * of_s * of_t


@routine
def _one_way_pairs(
    target: Target, at: Buffers, firsts: IntArray, seconds: IntArray, exact: bool
) -> float:
    """Σ log(p / μ). Their Σ log μ needs only the degrees, and is left to the caller."""
    count, activity, d_x = target.constants.n_one_way, at.activity, at.d_x
    given_back = 0.0 if target.constants.lists_absent else 1.0
    top, mu, work = _top_rate(at, 0), at.chunk[0], at.chunk[1]
    total = d_base = 0.0
    for start in range(0, len(firsts), CHUNK):
        first, second = firsts[start : start + CHUNK], seconds[start : start + CHUNK]
        size = len(first)
        for e in range(size):
            mu[e] = top * activity[first[e]] * activity[second[e]]
        if exact:
            for e in range(size):
                work[e] = p_over_mu(mu[e])
            total += sum_of_logs(work, size)
            for e in range(size):
                total += given_back * mu[e]
        for e in range(size):
            work[e] = over_expm1(mu[e]) - 1 + given_back * mu[e]
        for e in range(size):
            d_x[first[e]] += work[e]
            d_x[second[e]] += work[e]
            d_base += work[e]
    at.d_base[0] += d_base + count
    return total + count * at.base[0]


@routine
def _mutual_pairs(target: Target, at: Buffers, exact: bool) -> float:
    """Σ log P, where P = 1 − e^−ν + e^−ν · p(i → j) · p(j → i)."""
    constants, activity, d_x, n = target.constants, at.activity, at.d_x, len(at.geometric)
    given_back, last = 0.0 if constants.lists_absent else 1.0, len(at.base) - 1
    top_mu, top_nu, stop = (
        _top_rate(at, 0),
        _top_rate(at, last),
        constants.n_one_way + constants.n_mutual,
    )
    there, back, nu, both = at.chunk[0], at.chunk[1], at.chunk[2], at.chunk[3]
    total = 0.0
    for start in range(constants.n_one_way, stop, CHUNK):
        size = min(CHUNK, stop - start)
        first, second = target.first[start : start + size], target.others[start : start + size]
        for e in range(size):
            i, j = first[e], second[e] - n
            there[e] = top_mu * activity[i] * activity[n + j]
            back[e] = top_mu * activity[j] * activity[n + i]
            nu[e] = top_nu * at.geometric[i] * at.geometric[j]
            total += given_back * (there[e] + back[e] + nu[e])
        for e in range(size):  # each rate is replaced by the derivative in its logarithm
            p_there, p_back = there[e] * p_over_mu(there[e]), back[e] * p_over_mu(back[e])
            p_nu = nu[e] * p_over_mu(nu[e])
            both[e] = p_nu + (1 - p_nu) * p_there * p_back
            share = (1 - p_nu) / both[e]
            there[e] *= share * (1 - p_there) * p_back + given_back
            back[e] *= share * (1 - p_back) * p_there + given_back
            nu[e] *= share * (1 - p_there * p_back) + given_back
        if exact:
            total += sum_of_logs(both, size)
        d_mu = d_nu = 0.0
        for e in range(size):
            i, j = first[e], second[e] - n
            d_x[i] += there[e] + nu[e] / 2
            d_x[n + j] += there[e] + nu[e] / 2
            d_x[j] += back[e] + nu[e] / 2
            d_x[n + i] += back[e] + nu[e] / 2
            d_mu, d_nu = d_mu + there[e] + back[e], d_nu + nu[e]
        at.d_base[0] += d_mu
        at.d_base[last] += d_nu
    return total


@routine
def _larger_edges(target: Target, at: Buffers) -> float:
    """Σ log(p / μ) + μ, as for pairs."""
    total, position, log_c = 0.0, target.size_starts[1], at.values[LOG_C:]
    for index in range(1, len(target.n_others)):
        count, base = target.n_others[index], at.base[index]
        for e in range(target.size_starts[index], target.size_starts[index + 1]):
            received = 0.0
            for k in range(position, position + count):
                received += at.r[target.others[k]]
            mu = exp(base + log_c[0] * at.r[target.first[e]] + log_c[1] * received)
            ratio = p_over_mu(mu)
            total += base + math.log(ratio) + mu
            pull = 1 / ratio - 1
            at.d_base[index] += pull + 1
            at.d_x[target.first[e]] += pull
            for k in range(position, position + count):
                at.d_x[target.others[k]] += pull
            position += count
    return total


@routine
def _listed_absences(target: Target, at: Buffers) -> float:
    """Minus the rates of the absent pairs."""
    first, second, activity, d_x = target.absent[0], target.absent[1], at.activity, at.d_x
    top, of_mu, of_nu = _top_rate(at, 0), 0.0, 0.0
    for e in range(len(first)):
        mu = top * activity[first[e]] * activity[second[e]]
        d_x[first[e]] -= mu
        d_x[second[e]] -= mu
        of_mu += mu
    at.d_base[0] -= of_mu
    if target.constants.directed:
        n, last = len(at.geometric), len(at.base) - 1
        top = _top_rate(at, last)
        for e in range(len(first)):
            i, j = first[e], second[e] - n
            half = top * target.absent_share[e] * at.geometric[i] * at.geometric[j] / 2
            d_x[i] -= half
            d_x[j] -= half
            d_x[n + i] -= half
            d_x[n + j] -= half
            of_nu += 2 * half
        at.d_base[last] -= of_nu
    return -of_mu - of_nu


@routine
def weight_terms(target: Target, at: Buffers) -> tuple[float, float, float]:
    """The log density of the log weights, and its derivatives in their sd and correlation.

    Adds to `d_f`, and puts the derivative in each size's intercept in `d_mean_weight`.
    """
    z, r, slope, sd = at.residuals, at.r, at.values[SLOPE:], at.values[NOISE]
    position = 0
    for index in range(len(target.n_others)):
        count, intercept = target.n_others[index], at.intercept[index]
        for e in range(target.size_starts[index], target.size_starts[index + 1]):
            received = r[target.others[position]]
            for k in range(position + 1, position + count):
                received += r[target.others[k]]
            mean = intercept + slope[0] * r[target.first[e]] + slope[1] * received
            z[e] = (target.log_weights[e] - mean) / sd
            position += count

    n_mutual, rho = target.constants.n_mutual, at.values[CORRELATION]
    there, back = z[target.constants.n_one_way :], z[target.constants.n_one_way + n_mutual :]
    squares = dot(there, there, n_mutual) + dot(back, back, n_mutual)
    products, rest = dot(there, back, n_mutual), 1 - rho**2
    quadratic = dot(z, z, len(z)) + rho * (rho * squares - 2 * products) / rest
    d_rho = n_mutual * rho / rest + (products * (1 + rho**2) - rho * squares) / rest**2
    for e in range(n_mutual):  # z times the inverse of the correlation matrix
        there[e], back[e] = (there[e] - rho * back[e]) / rest, (back[e] - rho * there[e]) / rest

    position = 0
    for index in range(len(target.n_others)):
        count, d_intercept = target.n_others[index], 0.0
        for e in range(target.size_starts[index], target.size_starts[index + 1]):
            pull = z[e] / sd
            d_intercept += pull
            at.d_f[target.first[e]] += pull
            for k in range(position, position + count):
                at.d_f[target.others[k]] += pull
            position += count
        at.d_mean_weight[index] = d_intercept
    total = -quadratic / 2 - len(z) * math.log(sd) - n_mutual * math.log(rest) / 2
    return total, (quadratic - len(z)) / sd, d_rho

"""The log density of a state, from its tables.

Within a row, p = (p at position 0) · decay, where decay = c^(r − r[0]) falls with position and is
shared by the rows of a layer. So a table costs one exponential a position, not one a cell.
"""

import math

import numpy as np

from cigam_bayes.arrays import FloatArray, IntArray
from cigam_bayes.inference.order.compilation import kernel
from cigam_bayes.inference.order.state import Counts, Model, Values

# Below this p, five terms of the series of −log(1 − p) / p are exact to double precision.
_SERIES_P = 5e-4
# Below this log p, one term is.
TINY_LOG_P = -37.0


@kernel
def _series(p: float) -> float:
    return 1 + p * (1 / 2 + p * (1 / 3 + p * (1 / 4 + p * (1 / 5))))


@kernel
def cost_ratio(p: float) -> float:
    """−log(1 − p) / p: what a miss costs, as a multiple of p."""
    return _series(p) if p < _SERIES_P else -math.log1p(-p) / p


@kernel
def dot(first: FloatArray, second: FloatArray, n: int) -> float:
    """The dot product of the first n entries; four partial sums keep the processor busy."""
    a = b = c = d = 0.0
    for block in range(n // 4):
        i = 4 * block
        a += first[i] * second[i]
        b += first[i + 1] * second[i + 1]
        c += first[i + 2] * second[i + 2]
        d += first[i + 3] * second[i + 3]
    for i in range(n - n % 4, n):
        a += first[i] * second[i]
    return (a + b) + (c + d)


@kernel
def fill_decay(r: FloatArray, log_c: float, n: int, decay: FloatArray) -> None:
    """c^(r − r[0]) at the first n positions."""
    for i in range(n):
        decay[i] = math.exp(log_c * (r[i] - r[0]))


@kernel
def _fill_costs(top_p: float, decay: FloatArray, n: int, costs: FloatArray) -> None:
    """−log(1 − p) / top_p at the first n positions."""
    for i in range(n):
        costs[i] = decay[i] * _series(top_p * decay[i])
    for i in range(n):
        if top_p * decay[i] < _SERIES_P:
            break
        costs[i] = -math.log1p(-top_p * decay[i]) / top_p


@kernel
def miss_term(values: Values, ends: IntArray, log_unit: FloatArray, table: FloatArray) -> float:
    """Σ table · log(1 − p), for a table of misses or of trials."""
    r, log_c, zeta, _ = values
    decay, costs = np.empty(len(r)), np.empty(len(r))
    total = 0.0
    for layer in range(len(log_c)):
        n = ends[layer + 1]
        fill_decay(r, log_c[layer], n, decay)
        for group in range(len(zeta)):
            row = layer * len(zeta) + group
            top_log_p = log_c[layer] * (r[0] - zeta[group])
            if top_log_p > TINY_LOG_P:
                _fill_costs(math.exp(top_log_p), decay, n, costs)
            weight = dot(table[row], costs if top_log_p > TINY_LOG_P else decay, n)
            if weight != 0:
                total -= math.exp(log_unit[row] + top_log_p + math.log(weight))
    return total


@kernel
def fill_log_odds(values: Values, ends: IntArray, log_odds: FloatArray) -> None:
    """log [p / (1 − p)] in every cell: what turning one miss into a hit adds to the density."""
    r, log_c, zeta, _ = values
    decay, costs = np.empty(len(r)), np.empty(len(r))
    for layer in range(len(log_c)):
        n, slope = ends[layer + 1], log_c[layer]
        fill_decay(r, slope, n, decay)
        for group in range(len(zeta)):
            row, offset = log_odds[layer * len(zeta) + group], zeta[group]
            top_p = math.exp(slope * (r[0] - offset))
            _fill_costs(top_p, decay, n, costs)
            for i in range(n):
                row[i] = slope * (r[i] - offset) + top_p * costs[i]


@kernel
def lam_terms(model: Model, lam: float, n_nodes: int, rank_sum: float) -> float:
    """The rank term and the prior on λ."""
    normaliser = -n_nodes * math.log(-math.expm1(-lam) / lam)
    return normaliser + model.lam_power * math.log(lam) - lam * (model.lam_rate + rank_sum)


@kernel
def total_of(numbers: FloatArray) -> float:
    """The sum; NumPy's own takes far longer to compile."""
    total = 0.0
    for i in range(len(numbers)):
        total += numbers[i]
    return total


@kernel
def log_density(model: Model, values: Values, ends: IntArray, counts: Counts) -> float:
    """The log posterior density of (r, log c, depths, λ), up to a constant."""
    r, log_c, zeta, lam = values
    total = miss_term(values, ends, counts.log_unit, counts.misses)
    total += lam_terms(model, lam[0], len(r), total_of(r))
    for layer in range(len(log_c)):
        total += log_c[layer] * dot(counts.led[layer], r, ends[layer + 1])
        for group in range(len(zeta)):
            total -= log_c[layer] * zeta[group] * counts.hits[layer * len(zeta) + group]
        total += (1 - model.c_power) * log_c[layer]
        if model.c_rate > 0:
            total -= model.c_rate * math.expm1(log_c[layer])
    for group in range(len(model.depth_rate)):
        total -= model.depth_rate[group] * (zeta[group] - 1) * log_c[-1]
    return total

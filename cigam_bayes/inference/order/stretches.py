"""Local moves of the sorted values, at every scale from one node to a whole layer.

A stretch shifts one pivot value between two fixed ones, and carries the values on either side
along in proportion. The ordering and the layers' sizes stay, and so do the tables.
"""

import math

import numpy as np

from cigam_bayes.arrays import FloatArray, IntArray
from cigam_bayes.inference.order.compilation import kernel
from cigam_bayes.inference.order.density import cost_ratio
from cigam_bayes.inference.order.state import Counts, Values

# Where p cannot pass this, −log(1 − p) is p + p² / 2 to double precision.
_SPARSE_LOG_P = math.log(1e-8)
_SCALE_RATIO = 4
# Half the width of a uniform proposal, in standard deviations of its target.
_STRIDE = 3.5


@kernel
def stretch_values(
    bounds: FloatArray, values: Values, ends: IntArray, counts: Counts, rng: np.random.Generator
) -> None:
    """Stretches that tile every layer, at widths that grow fourfold."""
    r, log_c, zeta, lam = values
    log_unit, _, misses, led, _ = counts
    n, n_layers, n_groups, reference = len(r), len(log_c), len(zeta), r[0]

    # Given the tables, the density is a product over positions. With decay = c^(r − reference),
    # the sparse rows of a layer sum to  −linear · decay − quadratic · decay².
    linear, quadratic = np.zeros((n_layers, n)), np.zeros((n_layers, n))
    pull, stiffness = np.zeros(n), np.zeros(n)
    dense, n_dense = np.empty((n_layers, n_groups), np.int64), np.zeros(n_layers, np.int64)
    top_p, unit_cost = np.empty(len(misses)), np.empty(len(misses))
    for layer in range(n_layers):
        for i in range(ends[layer + 1]):
            pull[i] += log_c[layer] * led[layer, i]
            stiffness[i] += log_c[layer] ** 2 * led[layer, i]
        for group in range(n_groups):
            row = layer * n_groups + group
            log_p = log_c[layer] * (reference - zeta[group])
            p, cost = math.exp(log_p), math.exp(min(log_unit[row] + log_p, 700.0))
            top_p[row], unit_cost[row] = p, cost
            if log_c[layer] * (1 - zeta[group]) > _SPARSE_LOG_P:
                dense[layer, n_dense[layer]] = row
                n_dense[layer] += 1
                continue
            for i in range(ends[layer + 1]):
                linear[layer, i] += cost * misses[row, i]
                quadratic[layer, i] += cost * misses[row, i] * (p / 2)

    def term(i: int, rank: float, home: int) -> float:
        total = (pull[i] - lam[0]) * rank
        for layer in range(home, n_layers):
            decay = math.exp(log_c[layer] * (rank - reference))
            weight = linear[layer, i] + decay * quadratic[layer, i]
            for index in range(n_dense[layer]):
                row = dense[layer, index]
                weight += unit_cost[row] * misses[row, i] * cost_ratio(top_p[row] * decay)
            total -= weight * decay
        return total

    terms, new_terms, new_r = np.empty(n), np.empty(n), np.empty(n)
    for home in range(n_layers):
        first, last = ends[home], ends[home + 1]
        for i in range(first, last):
            terms[i] = term(i, r[i], home)
        width = 1 + int(2 * rng.random())
        while width <= last - first:
            for pivot in range(first + int(rng.random() * 2 * width), last, 2 * width):
                above, below = max(pivot - width, first - 1), min(pivot + width, last)
                high = r[above] if above >= first else bounds[home]
                low = r[below] if below < last else bounds[home + 1]
                upper, lower, gaps = pivot - above, below - pivot, below - above

                # The step depends only on what the move leaves alone, so it is symmetric.
                tightness = 1 / (high - low) + lam[0] / (4 * gaps)
                precision = tightness**2 * gaps**2 * (gaps + 1) / (upper * lower)
                for i in range(above + 1, below):
                    precision += stiffness[i] * (1 - abs(i - pivot) / width) ** 2
                target = r[pivot] + _STRIDE * (2 * rng.random() - 1) / math.sqrt(precision)
                if not (low < target < high and low < r[pivot] < high):
                    continue

                upper_scale = (high - target) / (high - r[pivot])
                lower_scale = (target - low) / (r[pivot] - low)
                change = (upper - 1) * math.log(upper_scale) + (lower - 1) * math.log(lower_scale)
                for i in range(above + 1, below):
                    if i < pivot:
                        new_r[i] = high - (high - r[i]) * upper_scale
                    else:
                        new_r[i] = low + (r[i] - low) * lower_scale
                    new_terms[i] = term(i, new_r[i], home)
                    change += new_terms[i] - terms[i]
                if rng.random() < math.exp(change):
                    for i in range(above + 1, below):
                        r[i], terms[i] = new_r[i], new_terms[i]
            width *= _SCALE_RATIO

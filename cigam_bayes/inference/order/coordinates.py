"""A few dozen coordinates for the parameters and the broad shape of the sorted values.

Knots cut each layer into segments, inside which the values keep their proportions. In order:

- The log length of each segment. Their shares divide up the layer, and their sum, over the layer's
  width, is the rise of log c from the layer before, so c is ordered and above its minimum. With
  one layer these are lengths in r · log c, which is all that the edges see.
- log(λ / log c[L]).
- With learned ζ, one number for each size: depth = softplus(number + offset). The offset is the
  depth at which the size's expected edges match its hits, so this number and no other sets the
  edge count, and softplus keeps p below 1.
"""

import math
from typing import NamedTuple

import numpy as np

from cigam_bayes.arrays import FloatArray, IntArray
from cigam_bayes.inference.order.compilation import kernel
from cigam_bayes.inference.order.density import TINY_LOG_P, dot, fill_decay, total_of
from cigam_bayes.inference.order.state import Counts, Model, Values


class Frame(NamedTuple):
    """What stays fixed while the coordinates move, and room to work."""

    cuts: IntArray  # (layer, segment + 1) how many of the layer's gaps lie above each knot
    fraction: FloatArray  # (position,) of the way down its segment
    decay: FloatArray  # (layer, position)
    mass: FloatArray  # (row,) Σ misses · decay
    push: FloatArray  # (position,)
    rank_slope: FloatArray  # (position,)


def segments_per_layer(n_nodes: int) -> int:
    """Enough for segments that grow about fourfold from the top node down."""
    return 3 + max(round(math.log(n_nodes / 2, 4)), 1)


@kernel
def _fit_depth(
    values: Values, counts: Counts, mass: FloatArray, group: int, weights: FloatArray
) -> tuple[float, float]:
    """A size's offset, by weighted least squares over the layers, and the total weight.

    Layer l expects exp(log_count − ratio · depth) edges, with ratio = log c[l] / log c[L].
    """
    r, log_c, zeta, _ = values
    moment, total = 0.0, 1e-12
    for layer in range(len(log_c)):
        row, ratio = layer * len(zeta) + group, log_c[layer] / log_c[-1]
        weight = counts.hits[row] + (0.5 if layer == len(log_c) - 1 else 0.0)
        weights[layer, 0] = weights[layer, 1] = 0.0
        if weight > 0 and mass[row] > 0:
            excess = counts.log_unit[row] + log_c[layer] * (r[0] - 1) + math.log(mass[row] / weight)
            weights[layer, 0], weights[layer, 1] = weight, excess
            moment += weight * ratio * excess
            total += weight * ratio**2
    return moment / total, total


@kernel
def _weigh(values: Values, ends: IntArray, misses: FloatArray, frame: Frame) -> None:
    r, log_c, zeta, _ = values
    for layer in range(len(log_c)):
        fill_decay(r, log_c[layer], ends[layer + 1], frame.decay[layer])
        for row in range(layer * len(zeta), (layer + 1) * len(zeta)):
            frame.mass[row] = dot(misses[row], frame.decay[layer], ends[layer + 1])


@kernel
def encode(
    model: Model, values: Values, ends: IntArray, counts: Counts, frame: Frame, point: FloatArray
) -> None:
    """Set the frame from the state, and `point` to the state's coordinates."""
    r, log_c, zeta, lam = values
    cuts, fraction, bounds = frame.cuts, frame.fraction, model.bounds
    n_layers, n_segments = len(cuts), cuts.shape[1] - 1
    for layer in range(n_layers):
        first, n_gaps = ends[layer], ends[layer + 1] - ends[layer] + 1
        rise = log_c[layer] - (log_c[layer - 1] if layer else model.log_c_minimum)
        cuts[layer, 0], high = 0, bounds[layer]
        for segment in range(n_segments):
            if segment < n_segments - 2:
                cut = max(int((n_gaps / 2) ** (segment / (n_segments - 3))), 1)
            else:
                cut = max(n_gaps * (segment - n_segments + 5) // 4, 1)
            cuts[layer, segment + 1] = cut
            low = r[first + cut - 1] if cut < n_gaps else bounds[layer + 1]
            for i in range(first + cuts[layer, segment], first + min(cut, n_gaps - 1)):
                fraction[i] = (high - r[i]) / (high - low)
            # A small layer leaves some segments without a gap. Their coordinates do nothing.
            used = cut > cuts[layer, segment]
            point[layer * n_segments + segment] = math.log(rise * (high - low)) if used else 0.0
            high = low
    point[n_layers * n_segments] = math.log(lam[0] / log_c[-1])

    weights = np.empty((n_layers, 2))
    _weigh(values, ends, counts.misses, frame)
    for group in range(len(model.depth_rate)):
        depth = (zeta[group] - 1) * log_c[-1]
        offset, _ = _fit_depth(values, counts, frame.mass, group, weights)
        point[n_layers * n_segments + 1 + group] = depth + math.log(-math.expm1(-depth)) - offset


@kernel
def decode(
    model: Model, values: Values, ends: IntArray, counts: Counts, frame: Frame, point: FloatArray
) -> None:
    """Set the values to those at `point`."""
    r, log_c, zeta, lam = values
    cuts, fraction, bounds = frame.cuts, frame.fraction, model.bounds
    n_layers, n_segments = len(cuts), cuts.shape[1] - 1
    lengths = np.empty(n_segments)
    for layer in range(n_layers):
        for segment in range(n_segments):
            used = cuts[layer, segment + 1] > cuts[layer, segment]
            lengths[segment] = math.exp(point[layer * n_segments + segment]) if used else 0.0
        rise = total_of(lengths) / (bounds[layer] - bounds[layer + 1])
        log_c[layer] = rise + (log_c[layer - 1] if layer else model.log_c_minimum)
        first, high = ends[layer], bounds[layer]
        for segment in range(n_segments):
            length = lengths[segment] / rise
            last = min(first + cuts[layer, segment + 1], ends[layer + 1])
            for i in range(first + cuts[layer, segment], last):
                r[i] = max(high - fraction[i] * length, bounds[layer + 1])
            high -= length
    lam[0] = log_c[-1] * math.exp(point[n_layers * n_segments])

    weights = np.empty((n_layers, 2))
    _weigh(values, ends, counts.misses, frame)
    for group in range(len(model.depth_rate)):
        free = point[n_layers * n_segments + 1 + group]
        free += _fit_depth(values, counts, frame.mass, group, weights)[0]
        zeta[group] = 1 + (max(free, 0.0) + math.log1p(math.exp(-abs(free)))) / log_c[-1]


@kernel
def log_jacobian(model: Model, values: Values, cuts: IntArray, point: FloatArray) -> float:
    """What turns `log_density` into a density of the coordinates, up to a constant."""
    _, log_c, zeta, lam = values
    total = math.log(lam[0])
    for layer in range(len(cuts)):
        rise = log_c[layer] - (log_c[layer - 1] if layer else model.log_c_minimum)
        total -= (cuts[layer, -1] - 1) * math.log(rise)
        for segment in range(cuts.shape[1] - 1):
            n_gaps = cuts[layer, segment + 1] - cuts[layer, segment]
            total += n_gaps * point[layer * (cuts.shape[1] - 1) + segment]
    for group in range(len(model.depth_rate)):
        total += math.log(-math.expm1((1 - zeta[group]) * log_c[-1]))
    return total


@kernel
def gradient(
    model: Model,
    values: Values,
    ends: IntArray,
    counts: Counts,
    frame: Frame,
    point: FloatArray,
    slope: FloatArray,
) -> None:
    """The gradient of `log_density + log_jacobian` at the point last encoded or decoded."""
    r, log_c, zeta, lam = values
    log_unit, _, misses, led, hits = counts
    cuts, fraction, decay, mass, push, rank_slope = frame
    n, n_layers, n_groups, n_segments = len(r), len(log_c), len(zeta), cuts.shape[1] - 1
    outer = log_c[-1]

    # The rank term and the priors on λ and c.
    lam_slope = n * (1 - lam[0] / math.expm1(lam[0])) + model.lam_power + 1
    lam_slope -= lam[0] * (model.lam_rate + total_of(r))
    slope[n_layers * n_segments] = lam_slope
    c_slope = np.empty(n_layers)
    for layer in range(n_layers):
        c_slope[layer] = 1 - model.c_power
        if model.c_rate > 0:
            c_slope[layer] -= model.c_rate * math.exp(log_c[layer])
    c_slope[-1] += lam_slope / outer

    # The slope in a cell's log p is  hits − misses · p / (1 − p).  `pushes` sums, over a layer's
    # rows, the second part divided by decay.
    pushes, row_weight = np.zeros((n_layers, n)), np.empty(len(misses))
    weights = np.empty((n_layers, 2))
    for group in range(n_groups):
        zeta_slope = 0.0
        for layer in range(n_layers):
            row, odds = layer * n_groups + group, mass[layer * n_groups + group]
            log_p = log_c[layer] * (r[0] - zeta[group])
            p, cost = math.exp(log_p), math.exp(min(log_unit[row] + log_p, 700.0))
            if log_p > TINY_LOG_P / 2:
                for i in range(ends[layer + 1]):
                    push[i] = misses[row, i] * (p * decay[layer, i]) / (1 - p * decay[layer, i])
                for i in range(ends[layer + 1]):
                    pushes[layer, i] += cost * push[i]
                odds += dot(push, decay[layer], ends[layer + 1])
            row_weight[row] = cost
            zeta_slope += log_c[layer] * (cost * odds - hits[row])
            c_slope[layer] += zeta[group] * (cost * odds - hits[row])
        if len(model.depth_rate) == 0:
            continue

        depth = (zeta[group] - 1) * outer
        c_slope[-1] -= zeta_slope * depth / outer**2
        free_slope = (model.depth_rate[group] - zeta_slope / outer) * math.expm1(-depth)
        free_slope += math.exp(-depth)
        slope[n_layers * n_segments + 1 + group] = free_slope
        offset, total = _fit_depth(values, counts, mass, group, weights)
        for layer in range(n_layers):
            row, ratio = layer * n_groups + group, log_c[layer] / outer
            share, excess = free_slope * weights[layer, 0] / total, weights[layer, 1]
            if weights[layer, 0] > 0:
                row_weight[row] -= share * ratio / mass[row]
                ratio_slope = share * (excess - 2 * ratio * offset)
                c_slope[layer] += ratio_slope / outer - share * ratio
                c_slope[-1] -= ratio_slope * ratio / outer

    for i in range(n):
        rank_slope[i] = -lam[0]
    for layer in range(n_layers):
        last, steepness = ends[layer + 1], log_c[layer]
        for row in range(layer * n_groups, (layer + 1) * n_groups):
            weight = row_weight[row]
            for i in range(last):
                pushes[layer, i] += weight * misses[row, i]
        for i in range(last):
            push[i] = led[layer, i] - pushes[layer, i] * decay[layer, i]
            rank_slope[i] += steepness * push[i]
        c_slope[layer] += dot(push, r, last)

    # A longer segment lowers every value below it. From the bottom up, so that sums accumulate.
    rise_slope = 0.0
    for layer in range(n_layers - 1, -1, -1):
        rise = log_c[layer] - (log_c[layer - 1] if layer else model.log_c_minimum)
        rise_slope += c_slope[layer]
        first, below = ends[layer], 0.0
        scale_slope = rise * rise_slope - (cuts[layer, -1] - 1)
        for segment in range(n_segments - 1, -1, -1):
            index, lowering = layer * n_segments + segment, below
            last = min(first + cuts[layer, segment + 1], ends[layer + 1])
            for i in range(first + cuts[layer, segment], last):
                lowering += rank_slope[i] * fraction[i]
                below += rank_slope[i]
            used = cuts[layer, segment + 1] > cuts[layer, segment]
            slope[index] = -lowering * math.exp(point[index]) / rise if used else 0.0
            scale_slope -= slope[index]
        total = rise * (model.bounds[layer] - model.bounds[layer + 1])
        for segment in range(n_segments):
            index = layer * n_segments + segment
            n_gaps = cuts[layer, segment + 1] - cuts[layer, segment]
            if n_gaps > 0:
                slope[index] += n_gaps + scale_slope * math.exp(point[index]) / total

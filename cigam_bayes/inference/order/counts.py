"""Filling the tables of trials, hits and misses for an ordering."""

import math

import numpy as np

from cigam_bayes.arrays import FloatArray, IntArray
from cigam_bayes.inference.order.compilation import kernel
from cigam_bayes.inference.order.state import Counts, Edges, Order

# Rows with fewer candidates than this hold whole numbers, so that a full cell has no misses.
_LOG_WHOLE = math.log(1e12)
# Smaller shares of a row would soon be subnormal numbers, which processors handle very slowly.
_VANISHING = 1e-280


@kernel
def layer_at(ends: IntArray, position: int) -> int:
    """The layer that holds a position."""
    layer = 0
    while position >= ends[layer + 1]:
        layer += 1
    return layer


@kernel
def span(members: IntArray, first: int, last: int, position: IntArray) -> tuple[int, int]:
    """The top and bottom positions among members[first:last]."""
    top = bottom = np.int64(position[members[first]])
    for index in range(first + 1, last):
        place = np.int64(position[members[np.uint64(index)]])
        top, bottom = min(top, place), max(bottom, place)
    return top, bottom


@kernel
def place_edges(edges: Edges, order: Order, n_groups: int) -> None:
    """Find every edge's cell afresh."""
    members, offsets, _, _, group = edges
    _, position, ends, cells = order
    for edge in range(len(cells)):
        top, bottom = span(members, offsets[edge], offsets[edge + 1], position)
        cells[edge, 0] = layer_at(ends, bottom) * n_groups + group[edge]
        cells[edge, 1] = top


@kernel
def _log_binomial(n: int, k: int) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1) if n >= k else -np.inf


@kernel
def _add_led(row: FloatArray, pool: int, size: int, total: float) -> None:
    """Share `total` among positions as the subsets of the first `pool` are shared by top member."""
    share = total * size / pool
    for i in range(pool - size + 1):
        if abs(share) < _VANISHING:
            break
        row[i] += share
        share *= (pool - i - size) / (pool - i - 1)


@kernel
def count_trials(sizes: IntArray, ends: IntArray, log_unit: FloatArray, trials: FloatArray) -> None:
    """The candidate edges in every cell, which depend on the layers' sizes alone."""
    n_groups = len(trials) // (len(ends) - 1)
    per_group = len(sizes) // n_groups
    for row in range(len(trials)):
        inner, pool = ends[row // n_groups], ends[row // n_groups + 1]
        first = row % n_groups * per_group
        unit = 0.0
        for index in range(first, first + per_group):
            unit = max(unit, _log_binomial(pool, sizes[index]))
        unit = log_unit[row] = unit if unit > _LOG_WHOLE else 0.0

        counts = trials[row]
        for i in range(len(counts)):
            counts[i] = 0.0
        for index in range(first, first + per_group):
            size = sizes[index]
            if pool > inner and pool >= size:
                _add_led(counts, pool, size, math.exp(_log_binomial(pool, size) - unit))
                if inner >= size:
                    _add_led(counts, inner, size, -math.exp(_log_binomial(inner, size) - unit))
        for i in range(pool):
            counts[i] = np.rint(counts[i]) if unit == 0 else max(counts[i], 0.0)


@kernel
def count_hits(cells: IntArray, counts: Counts) -> None:
    """Hits and misses, from the trials and each edge's cell."""
    log_unit, trials, misses, led, hits = counts
    n_groups = len(trials) // len(led)
    for row in range(len(trials)):
        for i in range(trials.shape[1]):
            misses[row, i] = 0.0
    for edge in range(len(cells)):
        misses[cells[edge, 0], cells[edge, 1]] += 1.0
    for layer in range(len(led)):
        for i in range(led.shape[1]):
            led[layer, i] = 0.0
        for row in range(layer * n_groups, (layer + 1) * n_groups):
            one, total = math.exp(-log_unit[row]), 0
            for i in range(led.shape[1]):
                led[layer, i] += misses[row, i]
                total += int(misses[row, i])
                misses[row, i] = max(trials[row, i] - one * misses[row, i], 0.0)
            hits[row] = total

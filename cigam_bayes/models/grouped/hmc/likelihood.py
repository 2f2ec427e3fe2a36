"""The edges' and the weights' terms at given ranks, with the prior on each log E[g, k]."""

import math
from typing import Any

import numpy as np

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.inference.compiled.compilation import inlined, routine
from cigam_bayes.inference.compiled.vectors import fill
from cigam_bayes.models.common.priors import LEVEL_SD, LOG_TOTAL_SD
from cigam_bayes.models.grouped.hmc.candidate_sums import (
    add_candidate_gradient,
    sort_nodes,
    sum_candidates,
)
from cigam_bayes.models.grouped.hmc.data import GAMMA, LOG_C, RATIO, SD, Buffers, GroupedData
from cigam_bayes.models.grouped.hmc.lanes import (
    WIDTH,
    Lanes,
    aligned,
    every,
    exp,
    exprel_near_zero,
    if_less,
    larger,
    load,
    log,
    max_across,
    rough_exp,
    smaller,
    store,
    sum_across,
)

# The absent candidates' μ is E less the edges' own, which past this is lost to rounding. Only a
# network that ranks can predict perfectly goes so far. It is held back, and the fit says so.
PRECISE_LOG_RATE = 24.0
_LARGEST_LOG_RATE = 200.0  # the prior there is below e^−600 of its peak
_LARGEST_ROUGH_SIZE = 8  # the μ of a larger edge can be too small for `rough_exp`
# Rows of `Buffers.by_group`.
_MIDDLING, _MIDDLING_GRAD, _OFFSET, _OFFSET_GRAD = range(4)
_LANE_NUMBERS = np.arange(float(WIDTH))


@routine
def log_likelihood(
    data: GroupedData, buffers: Buffers, levels: FloatArray, level_grads: FloatArray, exact: bool
) -> float:
    """Fill `r_grad`, `value_grads` and `level_grads`; if `exact`, give the terms' sum too."""
    n, n_sizes, log_c = data.n_nodes, len(data.sizes), buffers.values[LOG_C]
    by_group, grads, gamma = buffers.by_group, buffers.value_grads, buffers.values[GAMMA]
    fill(grads, 0.0)
    fill(by_group[_MIDDLING_GRAD], 0.0)
    for block in range(len(data.used)):
        sort_nodes(buffers, block, n)
        sum_candidates(buffers, block, n)
        r, r_grad = aligned(buffers.r[block]), aligned(buffers.r_grad[block])
        middling = every(0.0)
        for node in range(n):
            middling += load(data.share[block], node) * load(r, node)
            store(r_grad, node, 0.0)
        store(by_group[_MIDDLING], block, middling)

    total, mean_log_rate = 0.0, math.log(n / data.n_groups)
    for index in range(n_sizes):
        size, open_share = data.sizes[index], data.open[index]
        members_worth = 1 + gamma * (size - 1)
        fill(by_group[_OFFSET], -1e300)
        for group in range(data.n_groups):
            block, slot, at = (
                group // WIDTH,
                (size - 1) * WIDTH + group % WIDTH,
                group * n_sizes + index,
            )
            log_total = anchor = buffers.log_totals[block, slot]
            if data.dense[group, index]:
                anchor = log_c * by_group[_MIDDLING, group] * members_worth
            buffers.offsets[at] = by_group[_OFFSET, group] = levels[at] - anchor
            buffers.log_rates[at] = levels[at] + (log_total - anchor)
        total += _present_terms(data, buffers, index, exact)

        for group in range(data.n_groups):
            block, slot, at = (
                group // WIDTH,
                (size - 1) * WIDTH + group % WIDTH,
                group * n_sizes + index,
            )
            log_rate, offset_grad = buffers.log_rates[at], by_group[_OFFSET_GRAD, group]
            # Where every candidate is an edge, E would only cancel the edges' own μ.
            rate = open_share * math.exp(min(log_rate, _LARGEST_LOG_RATE))
            z = (log_rate - mean_log_rate) / LOG_TOTAL_SD
            beyond = open_share * max(log_rate - PRECISE_LOG_RATE, 0.0)
            total -= rate + z * z / 2 + beyond**2 if log_rate < _LARGEST_LOG_RATE else np.inf
            rate_grad = -rate - z / LOG_TOTAL_SD - 2 * beyond
            level_grads[at] = level_grad = offset_grad + rate_grad
            buffers.total_grads[block, slot] = -offset_grad
            if data.dense[group, index]:
                buffers.total_grads[block, slot] = rate_grad
                by_group[_MIDDLING_GRAD, group] -= level_grad * members_worth
                grads[GAMMA] -= level_grad * log_c * by_group[_MIDDLING, group] * (size - 1)

    # So far `r_grad` is the gradient in r · log c, which is all that μ depends on.
    for block in range(len(data.used)):
        add_candidate_gradient(buffers, block, n)
        r, r_grad = aligned(buffers.r[block]), aligned(buffers.r_grad[block])
        middling_grad, log_c_grad = load(by_group[_MIDDLING_GRAD], block), every(0.0)
        for node in range(n):
            both = load(r_grad, node) + middling_grad * load(data.share[block], node)
            log_c_grad += both * load(r, node)
            store(r_grad, node, log_c * both)
        grads[LOG_C] += sum_across(log_c_grad)
    return total


@routine
def _present_terms(data: GroupedData, buffers: Buffers, index: int, exact: bool) -> float:
    """The terms of one size's edges, a chunk at a time, and their gradient in its offsets."""
    size, n_edges = data.sizes[index], data.starts[index + 1] - data.starts[index]
    sums, total = buffers.sums, 0.0
    fill(buffers.by_group[_OFFSET_GRAD], 0.0)
    for first in range(0, n_edges, data.chunk):
        count = min(data.chunk, n_edges - first)
        members = data.members[data.member_starts[index] + first * size :]
        # With the size known, the compiler unrolls the loops over members.
        if exact or size > _LARGEST_ROUGH_SIZE:
            _set_relative_mus(data, buffers, members, size, count)
        elif size == 2:
            _set_rough_mus(data, buffers, members, 2, count)
        elif size == 3:
            _set_rough_mus(data, buffers, members, 3, count)
        else:
            _set_rough_mus(data, buffers, members, size, count)
        total += _presence(buffers, count, data.open[index], exact | (len(data.log_weights) > 0))
        if len(data.log_weights):
            total += _weight_terms(data, buffers, index)
        for eight in range((count + WIDTH - 1) // WIDTH):
            store(sums, eight, load(buffers.log_mu_grads, eight) / load(sums, eight))
        for block in range(len(data.used)):
            if size == 2:
                _spread_gradient(buffers, block, members, 2, count)
            elif size == 3:
                _spread_gradient(buffers, block, members, 3, count)
            else:
                _spread_gradient(buffers, block, members, size, count)
    return total


@inlined
def _top_and_total(r: Any, members: IntArray, size: int, edge: int) -> tuple[Lanes, Lanes]:
    """The highest of an edge's ranks, and their sum."""
    top = total = load(r, np.int64(members[np.uint64(edge * size)]))
    for slot in range(1, size):
        rank = load(r, np.int64(members[np.uint64(edge * size + slot)]))
        top, total = larger(top, rank), total + rank
    return top, total


@routine
def _set_relative_mus(
    data: GroupedData, buffers: Buffers, members: IntArray, size: int, count: int
) -> None:
    """Fill `peaks` with each edge's max log μ[g], and `mus` and their `sums` in units of that."""
    of_all = buffers.values[LOG_C] * buffers.values[GAMMA]
    of_top, peaks, sums = buffers.values[LOG_C] - of_all, buffers.peaks, buffers.sums
    for block in range(len(data.used)):
        r, mus = aligned(buffers.r[block]), aligned(buffers.mus[block])
        offset = load(buffers.by_group[_OFFSET], block)
        for edge in range(count):
            top, total = _top_and_total(r, members, size, edge)
            log_mu = of_top * top + (of_all * total + offset)
            store(mus, edge, log_mu)
            peaks[edge] = max(max_across(log_mu), peaks[edge]) if block else max_across(log_mu)
    for block in range(len(data.used)):
        mus = aligned(buffers.mus[block])
        for edge in range(count):
            mu = exp(load(mus, edge) - peaks[edge])
            store(mus, edge, mu)
            sums[edge] = sum_across(mu) + (sums[edge] if block else 0.0)


@inlined
def _set_rough_mus(
    data: GroupedData, buffers: Buffers, members: IntArray, size: int, count: int
) -> None:
    """The same to five digits, which is enough for leapfrog. A small edge's μ needs no unit."""
    of_all = buffers.values[LOG_C] * buffers.values[GAMMA]
    of_top, peaks, sums = buffers.values[LOG_C] - of_all, buffers.peaks, buffers.sums
    for block in range(len(data.used)):
        r, mus = aligned(buffers.r[block]), aligned(buffers.mus[block])
        offset = load(buffers.by_group[_OFFSET], block)
        for edge in range(count):
            top, total = _top_and_total(r, members, size, edge)
            store(mus, edge, rough_exp(of_top * top + (of_all * total + offset)))
    for edge in range(count):
        mu = load(aligned(buffers.mus[0]), edge)
        for block in range(1, len(data.used)):
            mu += load(aligned(buffers.mus[block]), edge)
        peaks[edge], sums[edge] = 0.0, sum_across(mu)


@routine
def _presence(buffers: Buffers, count: int, open_share: float, with_logs: bool) -> float:
    """Σ log p + μ, and its gradient in each log μ. Here the lanes are eight edges."""
    total = every(0.0)
    for eight in range((count + WIDTH - 1) // WIDTH):
        in_chunk = if_less(load(_LANE_NUMBERS, 0), float(count - eight * WIDTH), 1.0, 0.0)
        peak = if_less(in_chunk, 0.5, 0.0, load(buffers.peaks, eight))
        relative = if_less(in_chunk, 0.5, 1.0, load(buffers.sums, eight))
        mu = exp(peak) * relative
        absent = exp(0.0 - mu)
        p_over_mu = if_less(mu, 0.3, exprel_near_zero(0.0 - smaller(mu, 0.3)), (1.0 - absent) / mu)
        store(buffers.log_mu_grads, eight, open_share * mu + absent / p_over_mu)
        if with_logs:
            log_mu = peak + log(relative)
            store(buffers.log_mus, eight, log_mu)
            total += in_chunk * (log_mu + log(p_over_mu) + open_share * mu)
    return sum_across(total)


@inlined
def _spread_gradient(
    buffers: Buffers, block: int, members: IntArray, size: int, count: int
) -> None:
    """Share each edge's gradient among the groups, and pass it on to the members."""
    r, r_grad = aligned(buffers.r[block]), aligned(buffers.r_grad[block])
    mus, gamma, factors = aligned(buffers.mus[block]), buffers.values[GAMMA], buffers.sums
    offset_grad, gamma_grad = every(0.0), every(0.0)
    for edge in range(count):
        top, total = _top_and_total(r, members, size, edge)
        as_top = load(mus, edge) * factors[edge]
        as_other = gamma * as_top
        for slot in range(size):
            node = np.int64(members[np.uint64(edge * size + slot)])
            store(r_grad, node, load(r_grad, node) + if_less(load(r, node), top, as_other, as_top))
        offset_grad += as_top
        gamma_grad += as_top * (total - top)
    so_far = buffers.by_group[_OFFSET_GRAD]
    store(so_far, block, load(so_far, block) + offset_grad)
    buffers.value_grads[GAMMA] += buffers.values[LOG_C] * sum_across(gamma_grad)


@routine
def _weight_terms(data: GroupedData, buffers: Buffers, index: int) -> float:
    """One size's log weights, with their level integrated out.

    slope · score = ratio · (log μ − the groups' mean offset).
    """
    log_weights = data.log_weights[data.starts[index] : data.starts[index + 1]]
    log_mus, count, n_groups = buffers.log_mus, len(log_weights), data.n_groups
    ratio, sd = buffers.values[RATIO], buffers.values[SD]
    mean_offset = uncentred = 0.0
    for group in range(n_groups):
        mean_offset += buffers.by_group[_OFFSET, group] / n_groups
    for edge in range(count):
        uncentred += log_weights[edge] - ratio * log_mus[edge]
    uncentred /= count
    buffers.residuals[index] = mean = uncentred + ratio * mean_offset
    precision, of_mean = 1 / sd**2, 1 / (sd**2 + count * LEVEL_SD**2)
    squares = ratio_grad = 0.0
    for edge in range(count):
        residual = log_weights[edge] - ratio * log_mus[edge] - uncentred
        mean_grad = residual * precision + mean * of_mean
        squares += residual**2
        ratio_grad += mean_grad * (log_mus[edge] - mean_offset)
        buffers.log_mu_grads[edge] += ratio * mean_grad
    for group in range(n_groups):
        buffers.by_group[_OFFSET_GRAD, group] -= ratio * count * mean * of_mean / n_groups
    squares, of_level = squares * precision, count * mean**2 * of_mean
    buffers.value_grads[RATIO] += ratio_grad
    buffers.value_grads[SD] += (squares - count + 1) / sd + (of_level - 1) * sd * of_mean
    return (math.log(of_mean) - squares - of_level) / 2 - (count - 1) * math.log(sd)

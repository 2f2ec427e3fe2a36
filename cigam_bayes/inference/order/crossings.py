"""Moves that change how many nodes each layer holds.

They change the trials, so they use the edge term as  Σ log odds of the edges + Σ trials · log(1 − p),
whose second sum does not depend on which node is where.
"""

import math

import numpy as np

from cigam_bayes.arrays import FloatArray, IntArray
from cigam_bayes.inference.order.compilation import kernel
from cigam_bayes.inference.order.counts import count_trials, layer_at, span
from cigam_bayes.inference.order.density import cost_ratio, fill_log_odds, miss_term, total_of
from cigam_bayes.inference.order.hamiltonian import copy_into
from cigam_bayes.inference.order.state import Counts, Edges, Model, Order, Values


@kernel
def find_ends(r: FloatArray, bounds: FloatArray, ends: IntArray) -> None:
    """Where each layer ends among falling ranks."""
    i = ends[0] = 0
    for layer in range(1, len(ends)):
        while i < len(r) and r[i] >= bounds[layer]:
            i += 1
        ends[layer] = i


@kernel
def _edgeless_term(model: Model, values: Values, ends: IntArray, counts: Counts) -> float:
    """The log density of sorted ranks and no edges. Overwrites `ends` and the trials."""
    find_ends(values.r, model.bounds, ends)
    count_trials(model.sizes, ends, counts.log_unit, counts.trials)
    rank_term = -values.lam[0] * total_of(values.r)
    return rank_term + miss_term(values, ends, counts.log_unit, counts.trials)


@kernel
def warp_ranks(
    model: Model,
    edges: Edges,
    values: Values,
    order: Order,
    counts: Counts,
    log_odds: FloatArray,
    n_moves: int,
    rng: np.random.Generator,
) -> None:
    """Slide the ranks near a breakpoint across it, in order. Leaves the tables out of date.

    A map with two linear pieces, fixed at the ends of a window, takes a point to the breakpoint
    or, as often, the breakpoint to that point.
    """
    r, log_c, zeta, lam = values
    members, offsets, _, _, group = edges
    _, position, ends, cells = order
    n, bounds = len(r), model.bounds
    moved = Values(np.empty(n), log_c, zeta, lam)
    copy_into(moved.r, r)
    bottoms, first_row = np.empty(len(cells), np.int64), np.empty(n, np.int64)
    for edge in range(len(cells)):
        bottoms[edge] = span(members, offsets[edge], offsets[edge + 1], position)[1]

    current = 0.0
    for move in range(n_moves + 1):
        log_jacobian = 0.0
        if move > 0:
            layer = 1 + int(rng.random() * (len(log_c) - 1))
            source = target = bounds[layer]
            width = min((n / 2) ** (0.1 - rng.random()), 1.0)
            high = source + width * (bounds[layer - 1] - source)
            low = source - width * (source - bounds[layer + 1])
            shift = rng.random() * min(2 / math.sqrt(n * width), 0.9)
            target += shift * ((high if rng.random() < 0.5 else low) - source)
            if rng.random() < 0.5:
                source, target = target, source
            upper, lower = (high - target) / (high - source), (target - low) / (source - low)
            n_upper = n_lower = 0
            for i in range(n):
                moved.r[i] = r[i]
                if source <= r[i] < high:
                    moved.r[i], n_upper = high - (high - r[i]) * upper, n_upper + 1
                elif low < r[i] < source:
                    moved.r[i], n_lower = low + (r[i] - low) * lower, n_lower + 1
            log_jacobian = n_upper * math.log(upper) + n_lower * math.log(lower)

        proposed = _edgeless_term(model, moved, ends, counts)
        fill_log_odds(moved, ends, log_odds)
        for i in range(n):
            first_row[i] = layer_at(ends, i) * len(zeta)
        for edge in range(len(cells)):
            proposed += log_odds[first_row[bottoms[edge]] + group[edge], cells[edge, 1]]
        if move == 0 or rng.random() < math.exp(proposed - current + log_jacobian):
            current = proposed
            copy_into(r, moved.r)
    find_ends(r, bounds, ends)


@kernel
def _edge_log_odds(
    bounds: FloatArray, log_c: FloatArray, zeta: float, top: float, bottom: float
) -> float:
    layer = 0
    while bottom < bounds[layer + 1]:
        layer += 1
    log_p = log_c[layer] * (top - zeta)
    p = math.exp(log_p)
    return log_p + p * cost_ratio(p)


@kernel
def relocate_nodes(
    model: Model,
    edges: Edges,
    values: Values,
    order: Order,
    counts: Counts,
    n_moves: int,
    rng: np.random.Generator,
) -> None:
    """Offer random nodes a new rank in a neighbouring layer. Leaves the tables out of date.

    A node need not pass through the ranks in between, which may suit it far less than either end.
    """
    r, log_c, zeta, lam = values
    members, offsets, incident, starts, group = edges
    node, position, ends, _ = order
    n, bounds = len(r), model.bounds
    moved = Values(np.empty(n), log_c, zeta, lam)
    current = _edgeless_term(model, values, ends, counts)

    for _ in range(n_moves):
        mover = int(rng.random() * n)
        old = np.int64(position[mover])
        home = 0
        while r[old] < bounds[home + 1]:
            home += 1
        if len(log_c) == 2:
            away = 1 - home
        else:
            away = home + (1 if rng.random() < 0.5 else -1)
            if not 0 <= away < len(log_c):
                continue
        width = bounds[away] - bounds[away + 1]
        rank = bounds[away + 1] + width * rng.random()
        change = math.log(width / (bounds[home] - bounds[home + 1]))

        for index in range(starts[mover], starts[mover + 1]):
            edge = incident[index]
            top, bottom = 0.0, 1.0
            for member in range(offsets[edge], offsets[edge + 1]):
                if members[member] != mover:
                    other = r[position[members[member]]]
                    top, bottom = max(top, other), min(bottom, other)
            own = zeta[group[edge]]
            change += _edge_log_odds(bounds, log_c, own, max(top, rank), min(bottom, rank))
            change -= _edge_log_odds(bounds, log_c, own, max(top, r[old]), min(bottom, r[old]))

        copy_into(moved.r, r)
        new, direction = old, 1 if rank < r[old] else -1
        while 0 <= new + direction < n and (r[new + direction] - rank) * direction > 0:
            moved.r[new] = r[new + direction]
            new += direction
        moved.r[new] = rank
        proposed = _edgeless_term(model, moved, ends, counts)
        if rng.random() < math.exp(change + proposed - current):
            current = proposed
            copy_into(r, moved.r)
            for i in range(old, new, direction):
                node[i] = node[i + direction]
                position[node[i]] = i
            node[new], position[mover] = mover, new
    find_ends(r, bounds, ends)
